//! `evstat watch`.

mod device;
mod session;
mod state_file;

use std::io::{BufRead, BufReader};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{self, Instant};

use anyhow::{Context as _, Result, bail};

use crate::command::watch::Args;
use crate::output;
use evstat_analysis::watch::SavedWatch;
use evstat_catalog::Source;
use evstat_catalog::clock::Duration;
use evstat_catalog::feed::{Line, Live, Recording, Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use session::Session;

const STANDARD_INPUT: &str = "standard input";
/// How often a silent pipe is looked at.
const POLL: time::Duration = time::Duration::from_millis(50);
/// How many lines the reader may be ahead.
const QUEUE: usize = 4096;

/// While this is set, a signal asks for an orderly stop. Otherwise it ends the process.
static RUNNING: AtomicBool = AtomicBool::new(false);

pub fn run(args: Args) -> Result<()> {
    if args.device.is_given() {
        return device::run(&args);
    }
    let state = args
        .continuity
        .state
        .as_deref()
        .map(state_file::open)
        .transpose()?;
    let (_lock, saved) = state.unzip();
    let saved = saved.flatten();
    ctrlc::set_handler(|| {
        if !RUNNING.swap(false, SeqCst) {
            output::exit_interrupted();
        }
    })
    .context("cannot listen for Ctrl-C")?;
    let (options, selection) = (args.input.options(), args.input.selection());
    let counts = args.detector.count_column();
    let source = args.input.source();
    if let Source::StandardInput = source {
        let stream = BufReader::new(std::io::stdin());
        let live = Live::open(STANDARD_INPUT, stream, options, selection, &counts);
        return match (live.context(STANDARD_INPUT)?, &saved) {
            (Some(live), _) => follow(&args, saved, live),
            (None, Some(_)) => Ok(()),
            (None, None) => bail!("{STANDARD_INPUT}: it holds no events: give one event a line"),
        };
    }
    if args.continuity.live.is_some() {
        bail!(Usage(
            "--live is for standard input: give - as the file".into()
        ));
    }
    let (Recording { shape, rows }, _) = args.read(None)?;
    let mut session = begin(&args, saved, &shape, &rows)?;
    for &(line, row) in &rows {
        if !RUNNING.load(SeqCst) {
            return session.finish(None);
        }
        session.line(Line::Row(line, row))?;
    }
    session.finish(shape.bounds.precise_end())
}

fn begin<'a>(
    args: &'a Args,
    saved: Option<SavedWatch>,
    shape: &Shape,
    rows: &[(usize, Row)],
) -> Result<Session<'a>> {
    let mut watch = args.begin(saved, shape, rows)?;
    watch.trace = args.plot.wanted().then(Default::default);
    let settings = args.detector.settings(shape.clock)?;
    let clock = watch.plan.clock(shape, rows);
    let warning = watch.plan.warning(shape, rows);
    let mut session = Session::new(watch, clock, args);
    session.warn_of_seen = rows.is_empty();
    session.warn_of_ties = rows.is_empty() && settings.resolution.or(settings.bin).is_none();
    RUNNING.store(true, SeqCst);
    session.open(shape, warning)?;
    Ok(session)
}

/// Reads on a thread of its own, so that signals and the wall clock are heard during silence.
fn follow(
    args: &Args,
    saved: Option<SavedWatch>,
    mut live: Live<impl BufRead + Send + 'static>,
) -> Result<()> {
    let shape = live.shape.clone();
    let wall = args
        .continuity
        .live
        .map(|lag| wall_clock(lag, &shape))
        .transpose()?;
    let mut session = begin(args, saved, &shape, &[])?;
    let (sender, lines) = mpsc::sync_channel(QUEUE);
    std::thread::spawn(move || {
        while let Some(line) = live.next_line().transpose() {
            if sender.send(line).is_err() {
                break;
            }
        }
    });
    // The time of the latest row, and when it arrived.
    let mut heard = (session.latest(), Instant::now());
    while RUNNING.load(SeqCst) {
        match lines.recv_timeout(POLL) {
            Ok(line) => session.line(line.context(STANDARD_INPUT)?)?,
            Err(RecvTimeoutError::Disconnected) => {
                return session.finish(shape.bounds.precise_end());
            }
            Err(RecvTimeoutError::Timeout) => session.save_if_due()?,
        }
        if session.is_past_end() {
            return session.finish(shape.bounds.precise_end());
        }
        if let Some((lag, unit)) = wall {
            if session.latest() != heard.0 {
                heard = (session.latest(), Instant::now());
            }
            let silence = heard.1.elapsed().as_secs_f64() / unit - lag;
            if let Some(latest) = heard.0.filter(|_| silence > 0.0) {
                session.pass(latest.plus(silence))?;
            }
        }
    }
    for line in lines.try_iter().take(QUEUE) {
        session.line(line.context(STANDARD_INPUT)?)?;
    }
    session.finish(None)
}

/// The lag in the feed's unit, and the seconds in that unit.
fn wall_clock(lag: Duration, shape: &Shape) -> Result<(f64, f64), Usage> {
    match (shape.kind, shape.clock.unit.seconds()) {
        (RowKind::Events, Some(unit)) => Ok((lag.resolve(shape.clock)?, unit)),
        (RowKind::Events, None) => Err(Usage(
            "--live needs the times' unit: add --time-unit".into(),
        )),
        _ => Err(Usage(
            "--live is for events, as a count that never comes is not a zero: leave it out".into(),
        )),
    }
}
