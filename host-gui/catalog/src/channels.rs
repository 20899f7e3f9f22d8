//! The energies of a detector's channels.

/// Which energies each number in a column of channels stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Channels {
    /// The name of the column of channel numbers.
    pub column: String,
    /// Where the energies come from, as a phrase: "the file's EBOUNDS".
    pub source: String,
    /// Each channel's number, and its lower and upper bound in keV, in order of number.
    pub bounds: Vec<(i64, f64, f64)>,
}

impl Channels {
    /// The lower and upper bound in keV, if the detector has this channel.
    pub fn kev(&self, channel: f64) -> Option<(f64, f64)> {
        let order = |&(number, ..): &(i64, f64, f64)| (number as f64).total_cmp(&(channel + 0.0));
        let (_, low, high) = self.bounds[self.bounds.binary_search_by(order).ok()?];
        Some((low, high))
    }
}
