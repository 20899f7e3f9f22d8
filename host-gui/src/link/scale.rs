//! Converts between a device's own ticks and seconds since its clock began.

use anyhow::{Result, bail};
use evstat_core::stream::Config;
use evstat_core::wire::{Hello, Source};

use evstat_analysis::watch::{DetectorSettings, Plan, Settings, Timebase};
use evstat_catalog::clock::{Clock, TimeUnit};
use evstat_catalog::feed::{RowKind, Shape};
use evstat_catalog::message::Usage;

/// The span at which a clock shows milliseconds.
const SPAN: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Scale {
    pub clock: Clock,
    tick: f64,
}

impl Scale {
    /// Times stay in ticks unless the greeting tells their length.
    pub fn of(hello: Option<&Hello>) -> Self {
        match hello.filter(|hello| hello.source != Source::Host) {
            Some(hello) => Self::of_clock(hello),
            None => Self {
                clock: Clock::new(TimeUnit::Unknown, 1e6),
                tick: 1.0,
            },
        }
    }

    /// The scale of the events that the device stamps itself.
    pub fn of_clock(hello: &Hello) -> Self {
        match hello.ticks_per_second {
            0 => Self::of(None),
            rate => Self {
                clock: Clock::new(TimeUnit::Seconds, SPAN),
                tick: 1.0 / f64::from(rate),
            },
        }
    }

    pub fn is_in_ticks(self) -> bool {
        self.clock.unit == TimeUnit::Unknown
    }

    /// Refuses the settings that only a catalog can have.
    pub fn check_usage(settings: &DetectorSettings) -> Result<()> {
        let fault = if settings.counts.is_some() {
            "`counts` is for a catalog, not a device's own events: leave it out"
        } else if !settings.channels.is_empty() {
            "a device has its own channels and coincidence: leave out `channels`"
        } else {
            return Ok(());
        };
        bail!(Usage(fault.into()))
    }

    /// The settings in the device's ticks.
    pub fn config(self, settings: Settings) -> Result<Config> {
        let shape = Shape {
            has_magnitudes: false,
            name: String::new(),
            kind: RowKind::Events,
            bin: None,
            clock: self.clock,
            step: None,
            bounds: Default::default(),
            warnings: Vec::new(),
        };
        let plan = Plan::new(
            Settings {
                resolution: Some(self.tick),
                ..settings
            },
            &shape,
            &[],
        );
        let resolution = settings
            .resolution
            .map_or(1.0, |step| (step / self.tick).round().max(1.0));
        let config = plan.config()?.resolution(resolution as u64);
        config.check()?;
        Ok(config)
    }
}

impl Timebase for Scale {
    fn tick(&self) -> f64 {
        self.tick
    }

    fn time(&self, tick: u64) -> f64 {
        tick as f64 * self.tick
    }
}
