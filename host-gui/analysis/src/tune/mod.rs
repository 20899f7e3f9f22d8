//! Finds the detector's settings for a real sensor, from a quiet log of it.

mod code;
mod figures;
mod log;
mod quiet;
mod report;

use anyhow::{Result, bail, ensure};
use evstat_catalog::clock::{Clock, Duration};
use evstat_catalog::digits::counted;
use evstat_catalog::fault;
use evstat_catalog::feed::{Recording, RowKind};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Scalar;
use evstat_core::stream::{Baseline, Config, Detector};
use evstat_core::tuning::{Dispersion, Drift, Hazard, Scatter, WaitRange};

use crate::watch::{Alarm, DetectorSettings, Plan, Timebase};
use log::{Live, Log};
use quiet::Trial;

/// A log with more is not of a quiet sensor, as bursts too faint to find are then likely.
const MOST_BURSTS: usize = 3;
const LEAST_EVENTS: u64 = 500;
const LEAST_BLOCKS: u64 = 100;
/// With more events in a step of the clock, waits say nothing of a pulse's shape.
const COARSE: f64 = 0.05;
/// The last afterpulse in a log is not the latest that can come, so a hold-off lasts longer.
const HOLD_OFF_MARGIN: f64 = 3.0;
/// A baseline of fewer events is too noisy to find anything against.
const LEAST_MEMORY: f64 = 30.0;
/// A least ratio stands so many errors of a known rate clear of 1.
const RATIO_MARGIN: f64 = 5.0;

/// What a log shows, and the settings that follow. Times are ticks of the plan.
pub struct Tuning {
    /// Those given, with the changes that the log calls for.
    pub settings: DetectorSettings,
    plan: Plan,
    clock: Clock,
    events: u64,
    live_ticks: u64,
    /// Events a live tick.
    rate: f64,
    /// None for bins and coarse clocks.
    pulses: Option<Pulses>,
    block: u64,
    scatter: Scatter,
    dispersion: Option<Dispersion>,
    drift: Option<Drift>,
    /// The log's rate over the known one that was given.
    rate_over_known: Option<f64>,
    trial: Trial,
    /// Each burst or other change, and the times between which the log was not used.
    left_out: Vec<(Alarm, [f64; 2])>,
}

struct Pulses {
    hazard: Hazard,
    dead_time: Option<f64>,
    excess: Option<WaitRange>,
}

impl Pulses {
    fn of(hazard: Hazard) -> Self {
        let blurred_edge = || hazard.deficit().map(|deficit| deficit.within);
        Self {
            dead_time: hazard.dead_time().or_else(blurred_edge),
            excess: hazard.excess(),
            hazard,
        }
    }

    /// In ticks, for so many events a tick.
    fn hold_off(&self, rate: f64) -> Option<f64> {
        let with_margin = |within: f64| (HOLD_OFF_MARGIN * within).min(0.1 / rate).max(within);
        let ends = [
            self.dead_time,
            self.excess.map(|excess| with_margin(excess.within)),
        ];
        ends.into_iter().flatten().reduce(f64::max)
    }
}

/// Tunes the `given` settings.
pub fn run(recording: &Recording, given: &DetectorSettings) -> Result<Tuning> {
    ensure!(
        given.channels.is_empty(),
        Usage("each channel needs settings of its own: choose one with `where`, and leave out `channels`".into())
    );
    ensure!(
        given.rules != Some(1),
        Usage("`rules 1` has no settings to tune: leave it out".into())
    );
    let Recording { shape, rows } = recording;
    ensure!(
        shape.kind != RowKind::ExposedCounts,
        fault!(
            "cannot_analyse",
            "bins of unequal live time would pass for noise: tune on even bins, or on events"
        )
    );
    let first = Plan::new(given.settings(shape.clock)?, shape, rows);
    let mut log = Log::new(recording, &first);
    let (whole, mut left_out) = (log.live(0).ticks, Vec::new());
    loop {
        let (mut tuning, live) = of_log(&log, &first, recording, given)?;
        let Some(change) = quiet::first_change(&log, &live, tuning.plan.config()?)? else {
            tuning.left_out = left_out;
            return Ok(tuning);
        };
        let found = log.sequencer.alarm(&change.alarm);
        let span = change.span.map(|tick| log.sequencer.time(tick));
        log.leave_out(change.span);
        if left_out.len() == MOST_BURSTS || log.live(0).ticks < whole / 2 {
            bail!(fault!(
                "log_not_quiet",
                "the log has too many bursts, or too long a change, to tune on: the rate {}. \
                 Choose a quiet stretch with `start` and `end`, or record another log",
                found.change(tuning.clock)
            ));
        }
        left_out.push((found, span));
    }
}

/// Takes the log as quiet. `first` is the plan of the `given` settings.
fn of_log(
    log: &Log,
    first: &Plan,
    recording: &Recording,
    given: &DetectorSettings,
) -> Result<(Tuning, Live)> {
    let Recording { shape, rows } = recording;
    let clock = shape.clock;
    let plan_of = |settings: &DetectorSettings| -> Result<Plan> {
        Ok(Plan::new(settings.settings(clock)?, shape, rows))
    };
    let (tick, step) = (first.tick, first.config()?.resolution);
    let raw = log.live(0);
    check_length(&raw, step)?;

    let mut settings = given.clone();
    if given.threshold.is_none() && given.false_alarm_every.is_none() {
        settings.false_alarm_every = first
            .settings
            .false_alarm_every
            .map(|every| duration(every, clock, 1));
    }
    // A live feed cannot find its clock's step, or its bins' width.
    if let (None, Some(bin)) = (given.counts, shape.bin) {
        settings.counts = Some(duration(bin, clock, 6));
    } else if given.counts.is_none() && given.resolution.is_none() && shape.step == Some(tick) {
        settings.resolution = Some(duration(tick, clock, 6));
    }
    let has_pulses = settings.counts.is_none() && raw.rate() * (step as f64) < COARSE;
    let pulses = has_pulses.then(|| Pulses::of(log.hazard(step)));
    let mut hold_off = first.config()?.hold_off;
    if let Some(needed) = pulses
        .as_ref()
        .and_then(|pulses| pulses.hold_off(raw.rate()))
        && needed > hold_off as f64
    {
        let whole_steps = (needed / step as f64).ceil() * step as f64;
        let digits = if needed < 100.0 * step as f64 { 6 } else { 2 };
        let length = duration(whole_steps * tick, clock, digits);
        (settings.hold_off, hold_off) =
            (Some(length), (length.resolve(clock)? / tick).round() as u64);
    }

    let live = if hold_off > 0 {
        log.live(hold_off)
    } else {
        raw
    };
    check_length(&live, step)?;
    let (rate, block) = (live.rate(), live.block(step));
    let scatter = live.scatter(block, 1).pop().unwrap_or_default();
    let (dispersion, drift) = (scatter.dispersion(), scatter.drift());
    let factor = dispersion.map_or(1.0, |found| found.factor);
    let rate_over_known = first.settings.rate.map(|known| rate / tick / known);
    if let Some(drift) = drift {
        let memory = (drift.memory * block as f64)
            .max(LEAST_MEMORY * factor / rate)
            .max(8.0 * step as f64);
        if first
            .settings
            .track
            .is_none_or(|given| given > memory * tick)
        {
            (settings.rate, settings.track) = (None, Some(duration(memory * tick, clock, 2)));
        }
    } else if let Some(ratio) = rate_over_known {
        correct_known_rate(
            &mut settings,
            ratio,
            (factor / live.events as f64).sqrt(),
            rate / tick,
            clock,
        );
    }
    if let Some(found) = dispersion {
        let needed = dispersion_setting(&found, plan_of(&settings)?.config()?, rate)?;
        settings.dispersion = Some(rounded_up(needed, 3));
    }

    let plan = plan_of(&settings)?;
    let trial = quiet::trial(log, &live, plan.config()?, dispersion)?;
    let tuning = Tuning {
        settings,
        clock: plan.clock(shape, rows),
        plan,
        events: live.events,
        live_ticks: live.ticks,
        rate,
        pulses,
        block,
        scatter,
        dispersion,
        drift,
        rate_over_known,
        trial,
        left_out: Vec::new(),
    };
    Ok((tuning, live))
}

fn check_length(live: &Live, step: u64) -> Result<()> {
    let blocks = live.ticks / live.block(step);
    if live.events < LEAST_EVENTS || blocks < LEAST_BLOCKS {
        bail!(fault!(
            "log_too_short",
            "the log is too short to tune on: it has {}, and needs {LEAST_EVENTS} at least, over \
             {LEAST_BLOCKS} or more bins or steps of its clock. Record a longer one",
            counted(live.events as usize, "event"),
        ));
    }
    Ok(())
}

/// Takes the log's rate where the known one is off, and allows for its being off again.
fn correct_known_rate(
    settings: &mut DetectorSettings,
    ratio: f64,
    error: f64,
    rate: f64,
    clock: Clock,
) {
    let bias = (ratio - 1.0).abs();
    let is_off = bias > 3.0 * error;
    if is_off {
        let text = match clock.unit.seconds() {
            Some(seconds) => format!("{}/s", rounded_up(rate / seconds, 5)),
            None => rounded_up(rate, 5).to_string(),
        };
        settings.rate = Scalar::parse(&text).ok();
    }
    // A rate that is far off is a slip, which says nothing of the background's model.
    let doubt = if is_off && bias < 0.1 {
        bias.max(error)
    } else {
        2.0 * error
    };
    let least = 1.0 + rounded_up(RATIO_MARGIN * doubt, 1);
    settings.min_ratio = Some(settings.min_ratio.map_or(least, |given| given.max(least)));
}

/// The dispersion for a detector with these other settings, at so many events a tick.
fn dispersion_setting(found: &Dispersion, config: Config, rate: f64) -> Result<f64> {
    let steady = config
        .baseline(Baseline::Known { rate })
        .dispersion(found.factor.max(0.01));
    let threshold = <Detector>::new(steady)?.status().threshold / steady.dispersion;
    let events = rate * config.resolution as f64;
    Ok(found.setting(config.direction, threshold, events).max(0.01))
}

/// To so many significant digits. An error in the last digits of a double is no reason to go up.
fn rounded_up(value: f64, digits: i32) -> f64 {
    let exponent = value.log10().floor() as i32 + 1 - digits;
    let mantissa = (value / 10f64.powi(exponent) * (1.0 - 1e-7)).ceil();
    format!("{mantissa}e{exponent}").parse().unwrap_or(value)
}

/// A length in the catalog's unit as a user would write it, rounded up.
fn duration(length: f64, clock: Clock, digits: i32) -> Duration {
    const UNITS: [(f64, &str); 6] = [
        (86_400.0, "d"),
        (3600.0, "h"),
        (1.0, "s"),
        (1e-3, "ms"),
        (1e-6, "us"),
        (1e-9, "ns"),
    ];
    let (amount, suffix) = match clock.unit.seconds() {
        None => (length, ""),
        Some(unit) => {
            let fits = |(seconds, _): &(f64, &str)| length * unit * (1.0 + 1e-7) >= *seconds;
            let (seconds, suffix) = UNITS.into_iter().find(fits).unwrap_or(UNITS[5]);
            (length * unit / seconds, suffix)
        }
    };
    let text = format!("{}{suffix}", rounded_up(amount, digits));
    text.parse().expect("a positive length with a known unit")
}
