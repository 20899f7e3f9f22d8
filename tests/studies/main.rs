//! The simulations behind the constants in the core and the tables in the manual.
//!
//! Run one with `cargo run --release -p evstat-tests --bin evstat-study -- NAME`. All are seeded.

mod assumptions;
mod bursts;
mod calibration;
mod patterns;
mod steady;
mod stream_delays;
mod stream_false_alarms;
mod stream_fit;
mod stream_steps;
mod ten_thousand;
mod triggers;

use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Study = fn() -> Outcome;

const STUDIES: &[(&str, Study)] = &[
    ("calibration", calibration::all),
    ("calibration-times", calibration::times),
    ("calibration-large", calibration::large),
    ("calibration-ten-thousand", ten_thousand::commands),
    ("calibration-large-etas", ten_thousand::etas),
    ("calibration-assumptions", assumptions::all),
    ("calibration-rounding", calibration::rounding),
    ("calibration-places", calibration::places),
    ("calibration-sky", calibration::sky),
    ("calibration-waits", patterns::waits),
    ("calibration-forecasts", patterns::forecasts),
    ("calibration-periods", patterns::periods),
    ("calibration-scans", patterns::scans),
    ("calibration-models", calibration::models),
    ("calibration-background", calibration::background),
    ("calibration-coverage", calibration::coverage),
    ("calibration-power", calibration::power),
    ("changes-bursts", bursts::bursts),
    ("changes-dips", bursts::dips),
    ("changes-steady", bursts::steady_rates),
    ("stream-fit", stream_fit::run),
    ("stream-steps", stream_steps::run),
    ("stream-false-alarms", stream_false_alarms::run),
    ("stream-delays", stream_delays::run),
];

fn main() -> ExitCode {
    let asked = std::env::args().nth(1).unwrap_or_default();
    let Some((_, study)) = STUDIES.iter().find(|(name, _)| *name == asked) else {
        let names: Vec<_> = STUDIES.iter().map(|(name, _)| *name).collect();
        eprintln!("error: name one study: {}", names.join(", "));
        return ExitCode::from(2);
    };
    match study() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
