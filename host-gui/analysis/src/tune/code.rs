//! A detector's settings as Rust and as C.

use anyhow::Result;
use evstat_catalog::clock::Clock;
use evstat_core::stream::{Baseline, Config, Direction, Threshold};

use crate::watch::Plan;

pub struct Code {
    /// The length of a tick, in the catalog's unit.
    pub tick: f64,
    pub rust: String,
    pub c: String,
}

impl Code {
    /// On a microsecond clock, unless the times have no unit or that would not serve them.
    pub fn of(plan: &Plan, clock: Clock) -> Result<Self> {
        let mut plan = plan.clone();
        let own = plan.config()?;
        let step = plan.tick * own.resolution as f64;
        let in_microseconds = |seconds: f64| {
            let mut finer = plan.clone();
            finer.tick = 1e-6 / seconds;
            (step >= finer.tick * (1.0 - 1e-6) && finer.config().is_ok()).then_some(finer)
        };
        plan = clock
            .unit
            .seconds()
            .and_then(in_microseconds)
            .unwrap_or(plan);
        let mut config = plan.config()?;
        if plan.settings.bin.is_some() {
            // The detector takes a bin's length from its ticks.
            config.resolution = 1;
        }
        let comment = format!("// A tick is {}.", clock.duration(plan.tick));
        let ((rust_threshold, c_threshold), rest) = (threshold(&config), others(&config));
        let calls = String::from_iter(rest.iter().map(|(rust, _)| format!("\n    .{rust}")));
        let fields = [&c_threshold]
            .into_iter()
            .chain(rest.iter().map(|(_, c)| c));
        let fields = String::from_iter(fields.map(|field| format!("    {field},\n")));
        Ok(Self {
            tick: plan.tick,
            rust: format!(
                "{comment}\nlet config = Config::new(Threshold::{rust_threshold}){calls};"
            ),
            c: format!("{comment}\nevstat_config config = {{\n{fields}}};"),
        })
    }
}

fn threshold(config: &Config) -> (String, String) {
    match config.threshold {
        Threshold::Raw(level) => (format!("Raw({level:?})"), format!(".threshold = {level:?}")),
        Threshold::FalseAlarmEvery(ticks) => (
            format!("FalseAlarmEvery({ticks})"),
            format!(".false_alarm_every = {ticks}u"),
        ),
        _ => Default::default(),
    }
}

/// A call in Rust and the fields in C, for each setting that is not at its default.
fn others(config: &Config) -> Vec<(String, String)> {
    let mut parts = Vec::new();
    let mut baseline = |name: &str, field: &str, value: String| {
        parts.push((
            format!("baseline(Baseline::{name} {{ {field}: {value} }})"),
            format!(
                ".baseline = EVSTAT_BASELINE_{}, .{field} = {value}",
                name.to_uppercase()
            ),
        ));
    };
    match config.baseline {
        Baseline::Known { rate } => baseline("Known", "rate", format!("{rate:.5e}")),
        Baseline::Tracking { memory } => baseline("Tracking", "memory", memory.to_string()),
        _ => {}
    }
    if config.direction != Direction::Both {
        let name = format!("{:?}", config.direction);
        let c = format!(".direction = EVSTAT_DIRECTION_{}", name.to_uppercase());
        parts.push((format!("direction(Direction::{name})"), c));
    }
    let numbers = [
        ("resolution", config.resolution.to_string(), "1"),
        ("hold_off", config.hold_off.to_string(), "0"),
        ("dispersion", format!("{:?}", config.dispersion), "1.0"),
        ("min_ratio", format!("{:?}", config.min_ratio), "1.0"),
        ("max_duration", config.max_duration.to_string(), "0"),
    ];
    let set = numbers
        .into_iter()
        .filter(|(_, value, default)| value != default);
    parts.extend(
        set.map(|(name, value, _)| (format!("{name}({value})"), format!(".{name} = {value}"))),
    );
    parts
}
