//! Tests of the real command line. They share one binary, which keeps linking short.

mod analyze;
mod architecture;
mod bins;
mod calibration;
mod changes;
mod clock;
mod coasts;
mod conditions;
#[cfg(unix)]
mod crosscheck;
mod earthquakes;
mod false_alarms;
mod fit;
mod formats;
mod groups;
mod instrument;
mod library;
mod magnitudes;
mod output;
mod period;
mod plots;
mod poisson;
mod power;
mod reading;
mod report;
mod ripley;
mod selection;
mod simulate;
mod sky;
mod stable;
mod tune;
mod waits;
mod watch;
#[cfg(feature = "window")]
mod window;
