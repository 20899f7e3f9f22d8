//! Whether a row was taken, and why not.

/// What became of a row. Only one that is taken changes anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Taken,
    /// It was taken before the state was saved.
    Seen,
    /// It lies before the window or in a gap.
    Unobserved,
    /// It lies at or after the window's end.
    AfterEnd,
    /// Its time has already passed.
    Backward,
    /// Its time is before the latest, and the next row will show whether the clock was reset.
    Doubted {
        /// Whether the row before had another time.
        is_new: bool,
    },
    /// Its channel has had this bin.
    Repeated,
    /// Its tick would overflow.
    TooFar,
    /// It lies so far after the window's end that it takes a second such row to end the feed.
    FarAfterEnd,
    /// The expected rate says nothing of its time.
    Uncovered,
    /// The expected rate is zero at its time.
    Unexpected,
}

impl Fate {
    /// Why the row is at fault, if it is.
    pub fn complaint(self) -> Option<&'static str> {
        match self {
            Self::Backward => Some(
                "the time runs backward, or its bin has passed. If the clock was reset or stepped, \
                 add `clock_resets`",
            ),
            Self::Doubted { is_new: true } => {
                Some("the time runs backward. If the next follows on from it, the clock was reset")
            }
            Self::Repeated => Some("its channel has had this bin: check `counts` and `channels`"),
            Self::TooFar => Some("the time is too far ahead for this `resolution`"),
            Self::FarAfterEnd => Some("the time is far past `end`; another such ends the watch"),
            Self::Uncovered => Some("the table or fit of `against` does not cover this time"),
            Self::Unexpected => Some("the table of `against` expects no event at this time"),
            _ => None,
        }
    }
}
