//! A detector that reports changes of rate as the events arrive, in fixed memory.
//!
//! All times are ticks of the caller's clock, and all rates are events a tick.
//! `docs/methods/streaming.md` gives the statistic and the bounds.
//!
//! ```
//! use evstat_core::stream::{Config, Detector, Direction, Threshold};
//!
//! // A microsecond clock, and one false alarm a day.
//! let config = Config::new(Threshold::FalseAlarmEvery(86_400_000_000));
//! let mut detector: Detector = Detector::new(config)?;
//! for millisecond in 0..1000 {
//!     assert_eq!(detector.event(1000 * millisecond)?, None);
//! }
//! // The sensor dies.
//! let alarm = detector.advance(1_100_000)?.expect("100 events are missing");
//! assert_eq!((alarm.direction, alarm.onset), (Direction::Down, 999_000));
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod aftershocks;
mod calibration;
mod channels;
mod checkpoint;
mod coincidence;
mod config;
mod detector;
mod excursion;
mod expectation;
mod float;
mod hull;
mod path;
mod picker;
mod report;
mod ring;
mod screen;
#[cfg(test)]
mod tests;
mod timer;

pub use aftershocks::{AftershockAlarm, AftershockDetector, AftershockModel};
pub(crate) use calibration::rises_over_falls;
pub use channels::Channels;
pub use coincidence::{Coincidence, CoincidenceConfig, Trigger};
pub use config::{Baseline, Config, Direction, Rules, Threshold};
pub use detector::{DEFAULT_CAPACITY, Detector, MAX_COUNT};
pub use picker::{HighPass, Pick, Picker, PickerConfig};
pub use report::{Alarm, Status, Transient};
pub use ring::Ring;
pub use timer::WrappingTimer;
