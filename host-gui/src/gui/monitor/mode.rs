//! What the Monitor can do, and the settings of each.

use anyhow::Result;
use evstat_catalog::Role;
use evstat_catalog::setting::{Field, Kind, Settings as _};

use crate::command::crosscheck::{self, Scope};
use crate::command::{FIELDS, tune, watch};
use crate::gui::form::{self, Form, ON};
use crate::gui::opened::Opened;
use crate::gui::slot::Slot;

/// Work that is ready to run.
pub enum Order {
    Watch(watch::Args),
    Tune(tune::Args),
    Crosscheck(crosscheck::Args),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Replay,
    Tune,
    Check,
    Follow,
    Capture,
}

const DETECTOR: &[&str] = &[
    "false_alarm_every",
    "threshold",
    "rate",
    "track",
    "direction",
    "resolution",
];
const SENSOR: &[&str] = &[
    "hold_off",
    "dispersion",
    "min_ratio",
    "max_duration",
    "rules",
];
const CHANNELS: &[&str] = &["channels", "coincidence", "within"];
const AGAINST: &[&str] = &["against", "absolute", "history_from"];
const ENDS: &[&str] = &["ends"];
const COUNTS: &[&str] = &["counts", "counts_column"];
const BATCH: &[&str] = &["no_batch", "exposure", "seed"];
const DEVICE: &[&str] = &["test_source", "record", "baud", "timeout"];
const HEADINGS: [(&str, &[&str]); 8] = [
    ("Detector", DETECTOR),
    ("Real sensors", SENSOR),
    ("Channels", CHANNELS),
    ("Expected rate", AGAINST),
    ("Transients", ENDS),
    ("Bins", COUNTS),
    ("Batch methods", BATCH),
    ("Device", DEVICE),
];

impl Mode {
    pub const ALL: [Self; 5] = [
        Self::Replay,
        Self::Tune,
        Self::Check,
        Self::Follow,
        Self::Capture,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Replay => "Replay",
            Self::Tune => "Tune",
            Self::Check => "Check a device",
            Self::Follow => "Follow a device",
            Self::Capture => "Read a capture",
        }
    }

    pub fn about(self) -> &'static str {
        match self {
            Self::Replay => {
                "Runs the catalog through the detector, which raises an alarm as soon as the rate changes"
            }
            Self::Tune => {
                "Takes the catalog as a quiet log of a sensor, and finds the detector's settings for it"
            }
            Self::Check => {
                "Sends the catalog to a device, or has it simulate test events, and compares its results with this computer's, bit for bit"
            }
            Self::Follow => {
                "Shows a device's alarms as they come, and recomputes them, until you stop it"
            }
            Self::Capture => "Recomputes a recording of a device, and compares bit for bit",
        }
    }

    /// The settings that it keeps in sight.
    pub fn common(self) -> &'static [&'static str] {
        match self {
            Self::Replay => &["false_alarm_every", "direction", "counts", "channels"],
            Self::Tune => &["false_alarm_every", "direction", "counts"],
            Self::Check | Self::Follow => &["test_source", "false_alarm_every", "direction"],
            Self::Capture => &[],
        }
    }

    /// What to know of its settings.
    pub fn remark(self) -> Option<&'static str> {
        match self {
            Self::Follow => Some(
                "With no setting, the device runs on as it is. Test events or a setting of the detector start it anew.",
            ),
            Self::Capture => Some("A capture holds its own settings."),
            _ => None,
        }
    }

    pub fn uses_device(self) -> bool {
        matches!(self, Self::Check | Self::Follow)
    }

    fn command(self) -> &'static str {
        match self {
            Self::Replay | Self::Follow => "watch",
            Self::Tune => "tune",
            Self::Check | Self::Capture => "crosscheck",
        }
    }
}

/// A mode's result and its settings. They are its own, since a setting left from a replay would
/// restart an instrument.
pub struct Tab {
    pub mode: Mode,
    pub fields: Vec<Field>,
    pub form: Form,
    pub slot: Slot,
}

impl Tab {
    pub fn new(mode: Mode) -> Self {
        let names: &[&[&str]] = match mode {
            Mode::Replay => &[DETECTOR, AGAINST, COUNTS, ENDS, SENSOR, CHANNELS],
            Mode::Tune => &[DETECTOR, COUNTS],
            Mode::Check => &[DEVICE, DETECTOR, AGAINST, COUNTS, SENSOR, CHANNELS, BATCH],
            Mode::Follow => &[DEVICE, DETECTOR, ENDS, SENSOR],
            Mode::Capture => &[],
        };
        // The cross-check's exposure comes before its namesake in the sky test.
        let known = [
            Scope::default().fields(),
            FIELDS.values().cloned().collect(),
        ]
        .concat();
        let mut fields = form::pick(&known, &names.concat());
        for field in &mut fields {
            let heading = HEADINGS
                .iter()
                .find(|(_, names)| names.contains(&field.name));
            field.heading = heading.map(|(heading, _)| *heading);
            if field.name == "direction" {
                field.choices = &[("both", ""), ("up", ""), ("down", "")];
                // A device that is given none runs on as it is.
                field.default = (mode != Mode::Follow).then(|| "both".into());
            }
        }
        Self {
            mode,
            fields,
            form: Form::default(),
            slot: Slot::default(),
        }
    }

    /// The settings that a command line gives its fields. Other flags are passed over.
    pub fn form_of<'a>(&self, mut words: impl Iterator<Item = &'a str>) -> Form {
        let mut form = Form::default();
        while let Some(word) = words.next() {
            let (flag, joined) = word
                .split_once('=')
                .map_or((word, None), |(a, b)| (a, Some(b)));
            let is_named = |field: &&Field| flag.strip_prefix("--") == Some(&field.key());
            if let Some(field) = self.fields.iter().find(is_named) {
                let value = match field.kind {
                    Kind::Switch => Some(ON),
                    _ => joined.or_else(|| words.next()),
                };
                form.set(field.name, value.unwrap_or_default());
            }
        }
        form
    }

    pub fn takes_catalog(&self) -> bool {
        match self.mode {
            Mode::Replay | Mode::Tune => true,
            Mode::Check => self.form.get("test_source").trim().is_empty(),
            Mode::Follow | Mode::Capture => false,
        }
    }

    /// The typed settings of the command line that [`words`](Self::words) gives.
    pub fn order(&self, opened: Option<&Opened>, (name, value): (&str, String)) -> Result<Order> {
        let (mut given, mut fields) = (self.form.only(&self.fields), self.fields.clone());
        if !matches!(self.mode, Mode::Replay | Mode::Tune) {
            given.set(name, value);
            fields.extend(FIELDS.get(name).cloned());
        }
        given.check(&fields)?;
        let input = opened
            .filter(|_| self.takes_catalog())
            .map(|opened| opened.choice.flags());
        let input = input.transpose()?.unwrap_or_default();
        Ok(match self.mode {
            Mode::Replay | Mode::Follow => {
                let mut args = watch::Args::default();
                args.input = input;
                given.fill(&mut *args.detector)?;
                given.fill(&mut *args.device)?;
                given.fill(&mut *args.against)?;
                given.fill(&mut *args.continuity)?;
                Order::Watch(args)
            }
            Mode::Tune => {
                let mut args = tune::Args {
                    input,
                    ..Default::default()
                };
                given.fill(&mut *args.detector)?;
                Order::Tune(args)
            }
            Mode::Check | Mode::Capture => {
                let mut args = crosscheck::Args {
                    input,
                    ..Default::default()
                };
                given.fill(&mut *args.detector)?;
                given.fill(&mut *args.device)?;
                given.fill(&mut *args.against)?;
                given.fill(&mut *args.scope)?;
                given.fill(&mut *args.run.settings)?;
                Order::Crosscheck(args)
            }
        })
    }

    /// The command line, or what it lacks. `flag` and `value` name the device or the capture.
    pub fn words(
        &self,
        opened: Option<&Opened>,
        (flag, value): (&str, String),
    ) -> Result<Vec<String>, &'static str> {
        let mut words = vec![self.mode.command().to_owned()];
        match (self.mode, opened) {
            _ if !self.takes_catalog() => {}
            (Mode::Replay | Mode::Tune, Some(opened))
                if opened.catalog.values(Role::Time).is_none() =>
            {
                return Err("A replay needs times, which the catalog lacks.");
            }
            (_, Some(opened)) => words.extend(opened.choice.words()),
            (Mode::Replay, None) => {
                return Err("Open a catalog to replay it, or choose a device or a capture above.");
            }
            (Mode::Tune, None) => return Err("Open a quiet log of the sensor."),
            (_, None) => {
                return Err(
                    "Open a catalog to send, or give a number of test events in the settings.",
                );
            }
        }
        match self.mode {
            Mode::Replay | Mode::Tune => {}
            Mode::Capture if value.is_empty() => return Err("Give the path of a capture."),
            _ if value.is_empty() => {
                return Err("Name the device's port or a program, and press Connect.");
            }
            _ => words.extend([format!("--{flag}"), value]),
        }
        words.extend(self.form.words(&self.fields));
        Ok(words)
    }
}
