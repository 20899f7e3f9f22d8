//! `evstat crosscheck`: its flags, and the check that they ask for.

mod check;

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use serde_json::json;

pub use check::{Check, result};

use super::device::{DEVICE, DeviceSettings, Operator, port_or_program};
use super::flags::Flags;
use super::input::{InputFlags, RunFlags};
use super::plot::PlotFlags;
use crate::link::{Checker, Replay, Scale, Session, Teller, Upload, capture};
use evstat_analysis::directions::has_directions;
use evstat_analysis::exposure::ExposureChoice;
use evstat_analysis::fit::Against;
use evstat_analysis::report::Report;
use evstat_analysis::terminal::escape;
use evstat_analysis::watch::DetectorSettings;
use evstat_analysis::watch::{Layout, Plan, QuakeInputs};
use evstat_catalog::digits::counted;
use evstat_catalog::feed::{self, CountColumn, Recording};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::settings;
use evstat_catalog::warning;
use evstat_catalog::{Catalog, Role};

settings! {
    /// What a cross-check covers.
    pub struct Scope {
        /// Check the detector only, without the batch methods
        no_batch: bool = false => Field::new("Detector only");
        /// The exposure for the sky's Bayes factor: uniform, auger, auger-80, ta, LAT,ZENITH or a
        /// table's file
        exposure: Option<String> = None => Field::new("Exposure").automatic("uniform").signed()
            .suggesting(evstat_analysis::exposure::PRESET_NAMES)
            .excludes(&["no_batch", "capture", "test_source"]);
        /// Check a recording instead of a live device
        capture: Option<PathBuf> = None => Field::new("Capture").heading("Device")
            .value_name("FILE").excludes(&[DEVICE]);
    }
}

/// Check that a device computes the same bits as this computer
#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  \
    evstat crosscheck --example crab --port /dev/ttyACM0\n  \
    evstat crosscheck quakes.csv --exec \"core/firmware/qemu m4\"\n  \
    evstat crosscheck rays.csv --exposure auger --port /dev/ttyACM0\n  \
    evstat crosscheck --test-source 2000 --port COM3\n  \
    evstat crosscheck --capture field.capture\n\n\
    The exit status is 3 if there is a difference.")]
#[command(group = port_or_program())]
#[command(mut_arg("file", |file| file.required_unless_present_any(["capture", "test_source"])))]
pub struct Args {
    #[command(flatten)]
    pub detector: Flags<DetectorSettings>,
    #[command(flatten)]
    pub device: Flags<DeviceSettings>,
    #[command(flatten)]
    pub scope: Flags<Scope>,
    #[command(flatten)]
    pub against: Flags<Against>,
    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    pub plot: PlotFlags,
}

impl Args {
    /// The files that are read, which no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        [
            self.scope.capture.as_slice(),
            self.input.paths(),
            &self.against.inputs(),
        ]
        .concat()
    }

    fn open<'a>(&self, operator: &'a dyn Operator, keeps_trace: bool) -> Result<Session<'a>> {
        let mut session = self.device.open(operator, keeps_trace)?;
        session.keeps_rules = self.detector.rules.is_some();
        Ok(session)
    }

    /// Reads the catalog, if one is needed, unless it is `open` already.
    pub fn check(
        &self,
        open: Option<&Catalog>,
        operator: &dyn Operator,
        wants_figures: bool,
    ) -> Result<Check> {
        check_usage(self)?;
        let mut report = self.run.report();
        report.wants_figures = wants_figures;
        self.run.choose_instructions();
        check(self, open, operator, report)
    }
}

fn check(
    args: &Args,
    open: Option<&Catalog>,
    observer: &dyn Operator,
    mut report: Report,
) -> Result<Check> {
    let outcome = match (&args.scope.capture, args.device.test_source) {
        (Some(path), _) => capture::check(path, Checker::new(report.wants_figures), observer)?,
        (None, Some(events)) => {
            Scale::check_usage(&args.detector)?;
            let mut session = args.open(observer, report.wants_figures)?;
            let hello = session.greet()?;
            let scale = Scale::of_clock(&hello);
            let config = scale.config(args.detector.settings(scale.clock)?)?;
            let ended = session.run_test_source(&hello, config, events);
            session.checker.outcome.after(ended)?
        }
        (None, None) => return check_catalog(args, open, observer, report),
    };
    let scale = Scale::of(outcome.hello.as_ref());
    let (unit, remark) = match scale.is_in_ticks() {
        true => ("ticks", "Times are in ticks."),
        false => (
            scale.clock.unit.name(),
            "Times are in seconds on the device's clock.",
        ),
    };
    let name = match &args.scope.capture {
        Some(path) => path.display().to_string(),
        None => "The device's test source (simulated)".into(),
    };
    report.paragraph(format!(
        "{}: {}. {remark}",
        escape(&name),
        counted(outcome.events as usize, "event")
    ));
    let catalog = json!({"name": name, "events": outcome.events, "time_unit": unit, "start": null, "end": null});
    report.section("catalog", &catalog)?;
    Ok(Check::on_device_clock(report, outcome))
}

fn check_usage(args: &Args) -> Result<()> {
    let has_own_events = args.scope.capture.is_some() || args.device.test_source.is_some();
    let fault = if args.scope.capture.is_none() && !args.device.is_given() {
        "name the device with `port` or `exec`, or a recording with `capture`"
    } else if has_own_events && !args.input.is_empty() {
        "`capture` and `test_source` bring their own events: leave out the catalog and its settings"
    } else if has_own_events && *args.against != Against::default() {
        "`against` is for a catalog that is replayed: leave it out"
    } else if args.scope.capture.is_some() && args.detector.is_given() {
        "a capture holds its own settings: leave out the detector's settings"
    } else if args.scope.exposure.is_some()
        && !matches!(args.detector.count_column(), CountColumn::None)
    {
        "counts have no directions: leave out `exposure`"
    } else if args.scope.exposure.is_some() && !args.detector.channels.is_empty() {
        "no batch method is checked with `channels`: leave out `exposure`"
    } else {
        return Ok(());
    };
    bail!(Usage(fault.into()))
}

fn check_catalog(
    args: &Args,
    open: Option<&Catalog>,
    observer: &dyn Operator,
    mut report: Report,
) -> Result<Check> {
    let (input, counts) = (&args.input, args.detector.count_column());
    let (recording, catalog) = if matches!(counts, CountColumn::None) {
        let catalog = match open {
            Some(open) => open.reselect(input.options(), input.selection())?,
            None => input.load()?,
        };
        let needs_times =
            args.scope.no_batch || args.detector.is_given() || args.against.against.is_some();
        if catalog.values(Role::Time).is_none() && has_directions(&catalog) && !needs_times {
            return check_directions(args, &catalog, observer, report);
        }
        let recording = Recording::of_catalog(&catalog, None).context(catalog.name.clone())?;
        (recording, Some(catalog))
    } else {
        let loaded =
            (args.detector).read(&input.source(), input.options(), input.selection(), open)?;
        feed::check_selection(loaded.0.shape.kind, input.selection())?;
        loaded
    };
    let channels =
        Layout::of_catalog(&args.detector, catalog.as_ref(), recording.shape.kind, None)?;
    let uploads = match catalog
        .as_ref()
        .filter(|_| !args.scope.no_batch && channels.is_none())
    {
        Some(catalog) => uploads(args, catalog, &mut report)?,
        None => Vec::new(),
    };
    replay(
        args,
        &recording,
        catalog.as_ref(),
        channels,
        uploads,
        observer,
        report,
    )
}

/// A method that cannot run is left out with a warning, unless a flag has asked for it.
fn uploads(args: &Args, catalog: &Catalog, report: &mut Report) -> Result<Vec<Upload>> {
    let quakes = Upload::of_quakes(catalog, args.run.settings.seed);
    let sky = match sky_upload(args, catalog, report) {
        Err(error) if args.scope.exposure.is_some() => return Err(error),
        sky => sky,
    };
    let mut uploads = Vec::new();
    for (upload, subject) in [(quakes, "earthquakes"), (sky, "the sky")] {
        match upload {
            Ok(upload) => uploads.extend(upload),
            Err(error) => report.warn(warning!(
                "method_cannot_run",
                "The methods for {subject} are left out: {error:#}."
            )),
        }
    }
    Ok(uploads)
}

fn sky_upload(args: &Args, catalog: &Catalog, report: &mut Report) -> Result<Option<Upload>> {
    let given = args.scope.exposure.as_deref().map(ExposureChoice::parse);
    let choice = given.transpose()?.unwrap_or_default();
    let upload = Upload::of_directions(catalog, choice.exposure(), args.run.settings.seed)?;
    if upload.is_some() {
        report.setting("exposure", choice.name());
    } else if args.scope.exposure.is_some() {
        bail!(
            "{} has no directions on the sky: leave out `exposure`, or name them with `column \
             ra=NAME` `column dec=NAME`",
            catalog.name
        );
    }
    Ok(upload)
}

/// Without times there is only the sky's Bayes factor to check.
fn check_directions(
    args: &Args,
    catalog: &Catalog,
    observer: &dyn Operator,
    mut report: Report,
) -> Result<Check> {
    let upload = sky_upload(args, catalog, &mut report)?.context("there are no directions")?;
    let outcome = upload.check_alone(args.device.open(observer, false)?)?;
    if outcome.is_empty() {
        let sky = outcome
            .batches
            .first()
            .map_or("cut short by a reset".into(), result);
        bail!(
            "nothing was compared, as the catalog has no times and the sky's Bayes factor was \
             {sky}. Try a catalog with times"
        );
    }
    report.describe(catalog, None);
    args.input.record(&mut report);
    Ok(Check::on_device_clock(report, outcome))
}

fn replay(
    args: &Args,
    recording: &Recording,
    catalog: Option<&Catalog>,
    channels: Option<(Layout, Vec<u16>)>,
    uploads: Vec<Upload>,
    observer: &dyn Operator,
    mut report: Report,
) -> Result<Check> {
    let Recording { shape, rows } = recording;
    let mut plan = Plan::new(args.detector.settings(shape.clock)?, shape, rows);
    let (layout, channels) = channels.unzip();
    let names = 0..layout.as_ref().map_or(0, Layout::channels);
    plan.layout = layout;
    plan.expect(&args.against, shape, rows, catalog)?;
    report.warn_all(plan.model_warnings());
    let quakes = catalog.map(|catalog| QuakeInputs::new(&plan, &args.against, recording, catalog));
    let mut replay = match plan.aftershocks()?.zip(quakes.transpose()?.flatten()) {
        Some((model, quakes)) => {
            report.warn_all(quakes.warnings);
            Replay::of_aftershocks(&plan, model, quakes.sequencer, &quakes.inputs)?
        }
        None => Replay::new(&plan, recording, &channels.unwrap_or_default())?,
    };
    replay.uploads = uploads;
    let batch_seed = (!args.scope.no_batch).then_some(args.run.settings.seed);
    let outcome = replay.check(args.open(observer, report.wants_figures)?, batch_seed)?;

    let clock = plan.clock(shape, rows);
    let mut times = rows.iter().filter_map(|(_, row)| Some(row.time()?.high));
    let catalog = json!({
        "name": shape.name,
        "events": rows.len(),
        "time_unit": shape.clock.unit.name(),
        "start": shape.bounds.start.or(times.clone().next()),
        "end": shape.bounds.end.or(times.next_back()),
    });
    report.section("catalog", &catalog)?;
    args.input.record(&mut report);
    report.setting("detector", serde_json::to_value(plan.settings)?);
    report.warn_all(&shape.warnings);
    report.warn_all(plan.warning(shape, rows));
    report.paragraph(format!(
        "{}: {}",
        escape(&shape.name),
        plan.description(clock)
    ));
    Ok(Check {
        report,
        outcome,
        clock,
        base: Box::new(replay.sequencer),
        teller: Teller::new(plan.names(names), false),
    })
}
