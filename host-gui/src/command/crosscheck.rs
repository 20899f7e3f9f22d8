//! `evstat crosscheck`: its flags, and the check that they ask for.

mod check;

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use serde_json::json;

pub use check::{Check, result};

use super::device::{DeviceFlags, Operator};
use super::flags::{InputFlags, RunFlags};
use super::plot::PlotFlags;
use super::watch::DetectorFlags;
use crate::analysis::directions::has_directions;
use crate::analysis::exposure::ExposureChoice;
use crate::analysis::watch::Plan;
use crate::catalog::feed::{self, CountColumn, Recording};
use crate::catalog::{Catalog, Role};
use crate::digits::counted;
use crate::link::{Checker, Replay, Scale, Upload, capture};
use crate::output::terminal::escape;
use crate::report::Report;
use crate::usage::Usage;

/// Check that a device computes the same bits as this computer
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    evstat crosscheck --example crab --port /dev/ttyACM0\n  \
    evstat crosscheck quakes.csv --exec \"core/firmware/qemu m4\"\n  \
    evstat crosscheck rays.csv --exposure auger --port /dev/ttyACM0\n  \
    evstat crosscheck --test-source 2000 --port COM3\n  \
    evstat crosscheck --capture field.capture\n\n\
    The exit status is 3 if there is a difference.")]
#[command(mut_arg("file", |file| file.required_unless_present_any(["capture", "test_source"])))]
pub struct Args {
    #[command(flatten)]
    detector: DetectorFlags,

    /// Check the detector only, without the batch methods
    #[arg(long)]
    no_batch: bool,

    /// The exposure for the sky's Bayes factor: uniform, auger, auger-80, ta, LAT,ZENITH or a
    /// table's file [default: uniform]
    #[arg(long, value_name = "EXPOSURE", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["no_batch", "capture", "test_source"])]
    exposure: Option<String>,

    #[command(flatten)]
    device: DeviceFlags,

    /// Check a recording instead of a live device
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "device",
        help_heading = "Device"
    )]
    capture: Option<PathBuf>,

    #[command(flatten)]
    input: InputFlags,

    #[command(flatten)]
    run: RunFlags,

    #[command(flatten)]
    pub plot: PlotFlags,
}

impl Args {
    /// The files that are read, which no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.capture.as_slice(), self.input.paths()].concat()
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
    let outcome = match (&args.capture, args.device.test_source) {
        (Some(path), _) => capture::check(path, Checker::new(report.wants_figures), observer)?,
        (None, Some(events)) => {
            let mut session = args.device.open(observer, report.wants_figures)?;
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
    let name = match &args.capture {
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
    let has_own_events = args.capture.is_some() || args.device.test_source.is_some();
    let fault = if args.capture.is_none() && !args.device.is_given() {
        "name the device with --port or --exec, or a recording with --capture"
    } else if has_own_events && !args.input.is_empty() {
        "--capture and --test-source bring their own events: leave out the catalog and its flags"
    } else if args.capture.is_some() && args.detector.is_given() {
        "a capture holds its own settings: leave out the detector's flags"
    } else if args.exposure.is_some() && !matches!(args.detector.count_column(), CountColumn::None)
    {
        "counts have no directions: leave out --exposure"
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
            Some(open) => open.reselect(&input.options(), &input.selection())?,
            None => input.load()?,
        };
        let needs_times = args.no_batch || args.detector.is_given();
        if catalog.values(Role::Time).is_none() && has_directions(&catalog) && !needs_times {
            return check_directions(args, &catalog, observer, report);
        }
        let recording = Recording::of_catalog(&catalog, None).context(catalog.name.clone())?;
        (recording, Some(catalog))
    } else {
        let loaded = args.detector.read(input, open)?;
        feed::check_selection(loaded.0.shape.kind, &input.selection())?;
        loaded
    };
    let uploads = match catalog.filter(|_| !args.no_batch) {
        Some(catalog) => uploads(args, &catalog, &mut report)?,
        None => Vec::new(),
    };
    replay(args, &recording, uploads, observer, report)
}

/// A method that cannot run is left out with a warning, unless a flag has asked for it.
fn uploads(args: &Args, catalog: &Catalog, report: &mut Report) -> Result<Vec<Upload>> {
    let quakes = Upload::of_quakes(catalog, args.run.seed);
    let sky = match sky_upload(args, catalog, report) {
        Err(error) if args.exposure.is_some() => return Err(error),
        sky => sky,
    };
    let mut uploads = Vec::new();
    for (upload, subject) in [(quakes, "earthquakes"), (sky, "the sky")] {
        match upload {
            Ok(upload) => uploads.extend(upload),
            Err(error) => report.warn(format!(
                "The methods for {subject} are left out: {error:#}."
            )),
        }
    }
    Ok(uploads)
}

fn sky_upload(args: &Args, catalog: &Catalog, report: &mut Report) -> Result<Option<Upload>> {
    let given = args.exposure.as_deref().map(ExposureChoice::parse);
    let choice = given.transpose()?.unwrap_or_default();
    let upload = Upload::of_directions(catalog, choice.exposure(), args.run.seed)?;
    if upload.is_some() {
        report.setting("exposure", choice.name());
    } else if args.exposure.is_some() {
        bail!(
            "{} has no directions on the sky: leave out --exposure, or name them with --column \
             ra=NAME --column dec=NAME",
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
    uploads: Vec<Upload>,
    observer: &dyn Operator,
    mut report: Report,
) -> Result<Check> {
    let Recording { shape, rows } = recording;
    let plan = Plan::new(args.detector.settings(shape.clock)?, shape, rows);
    let mut replay = Replay::new(&plan, recording)?;
    replay.uploads = uploads;
    let batch_seed = (!args.no_batch).then_some(args.run.seed);
    let outcome = replay.check(
        args.device.open(observer, report.wants_figures)?,
        batch_seed,
    )?;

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
    shape
        .warnings
        .iter()
        .for_each(|warning| report.warn(warning));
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
    })
}
