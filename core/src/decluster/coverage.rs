//! How much of a catalog's region and time the windows cover.

use super::index::within;
use super::tree::{Point, epicentre};
use super::{Label, Method, Options};
use crate::{Error, Quakes, Window};

/// This many probes find the share to about 0.02.
const PROBES: usize = 512;
/// Its multiples spread evenly over 0 to 1, and so pair every part of the time with every part
/// of the catalog.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;

/// The chance that an event, moved to a random time in `period`, lies in the window of another.
///
/// That is the share of region and time that the windows cover, where the region is weighted
/// by its events. Near 1, any further event would be removed too, so the number kept no longer
/// follows the rate.
///
/// `labels` are those that [`decluster`](super::decluster) gave with these `options`, and
/// `period` is in days. Events before it cover, and are not moved. There is no result for a
/// method without windows, or with no event to move. It takes 20 kB of stack.
pub fn coverage(
    quakes: Quakes<'_>,
    labels: &[Label],
    options: &Options<'_>,
    period: Window<'_>,
) -> Result<Option<f64>, Error> {
    options.check()?;
    let quakes = quakes.as_slice();
    let needed = quakes.len();
    let labels = labels
        .get(..needed)
        .ok_or(Error::BufferTooShort { needed })?;
    let (removed_events_claim, reach_back) = match options.method {
        Method::GkLinked | Method::GkBiggest => (true, 0.0),
        Method::GkMainshock => (false, 0.0),
        Method::GkLargestFirst => (false, options.foreshock_fraction),
        Method::Reasenberg | Method::DeTest => return Ok(None),
    };
    let first = quakes.partition_point(|quake| quake.time < period.start());
    if first == quakes.len() {
        return Ok(None);
    }
    let moved = |probe: usize| {
        let turns = probe as f64 * GOLDEN_RATIO;
        first + ((turns - libm::floor(turns)) * (quakes.len() - first) as f64) as usize
    };
    let places: [Point; PROBES] = core::array::from_fn(|probe| epicentre(&quakes[moved(probe)]));
    let times: [f64; PROBES] = core::array::from_fn(|probe| {
        period.clock_time(period.live_duration() * (probe as f64 + 0.5) / PROBES as f64)
    });

    let mut covered = [false; PROBES];
    for (event, (quake, label)) in quakes.iter().zip(labels).enumerate() {
        if !(removed_events_claim || label.is_kept()) {
            continue;
        }
        let window = options.windows.at(quake.magnitude);
        let from = times.partition_point(|&time| time < quake.time - reach_back * window.days);
        let to = times.partition_point(|&time| time <= quake.time + window.days);
        let is_near = within(epicentre(quake), window.km * options.distance_scale);
        for probe in from..to {
            covered[probe] = covered[probe] || (is_near(places[probe]) && moved(probe) != event);
        }
    }
    let count = covered.iter().filter(|&&covered| covered).count();
    Ok(Some(count as f64 / PROBES as f64))
}
