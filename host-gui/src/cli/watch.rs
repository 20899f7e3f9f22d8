//! `evstat watch`.

mod device;
mod session;
mod state_file;

use std::io::{BufRead, BufReader};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{self, Instant};

use anyhow::{Context as _, Result, bail};

use crate::cli::print::warn;
use crate::command::watch::Args;
use crate::output;
use evstat_analysis::watch::{Census, Layout, SavedWatch, Watch, file_order, likely_reset};
use evstat_catalog::Source;
use evstat_catalog::clock::Duration;
use evstat_catalog::feed::{EventDetails, Line, Live, Recording, Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use session::{Session, say};

const STANDARD_INPUT: &str = "standard input";
/// How often a silent pipe is looked at.
const POLL: time::Duration = time::Duration::from_millis(50);
/// How many lines the reader may be ahead.
const QUEUE: usize = 4096;
/// How many lines may be held back to learn the channels.
const MOST_LINES_AHEAD: usize = 100_000;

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
    replay(&args, saved)
}

fn replay(args: &Args, saved: Option<SavedWatch>) -> Result<()> {
    let (Recording { shape, rows }, catalog) = args.read(None)?;
    let saved_layout = saved
        .as_ref()
        .and_then(|saved| saved.layout(&args.detector));
    let channels = Layout::of_catalog(&args.detector, catalog.as_ref(), shape.kind, saved_layout)?;
    let (layout, channels) = channels.unzip();
    let mut watch = args.begin(saved, &shape, &rows, layout, catalog.as_ref())?;
    let follows_resets = args.continuity.clock_resets;
    let order = catalog.as_ref().filter(|_| follows_resets).map(file_order);
    let order = (0..rows.len()).map(|at| order.as_ref().map_or(at, |order| order[at]));
    if follows_resets {
        watch.follow_resets(&shape, order.clone().map(|index| rows[index].1))?;
    } else if channels.is_none() {
        // A file of channels may well hold one after the other.
        catalog
            .as_ref()
            .and_then(likely_reset)
            .inspect(|warning| warn(warning));
    }
    let mut session = begin(args, watch, &shape, &rows)?;
    for index in order {
        if !RUNNING.load(SeqCst) {
            return session.finish(None);
        }
        let (line, row) = rows[index];
        let details = || {
            catalog
                .as_ref()
                .map(|catalog| EventDetails::of(catalog, index))
        };
        session.row(
            line,
            channels.as_ref().map_or(0, |all| all[index]),
            row,
            &details,
        )?;
    }
    session.finish(shape.bounds.precise_end())
}

fn begin<'a>(
    args: &'a Args,
    mut watch: Watch,
    shape: &Shape,
    rows: &[(usize, Row)],
) -> Result<Session<'a>> {
    if args.plot.wanted() {
        watch.keep_trace();
    }
    if args.continuity.ends {
        watch.tell_ends()?;
    }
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

/// The channels of a pipe, and the lines that were read to learn them.
fn learn_channels(
    args: &Args,
    saved: Option<&SavedWatch>,
    live: &mut Live<impl BufRead>,
) -> Result<(Option<Layout>, Vec<Line>)> {
    let mut head = Vec::new();
    if args.detector.channels.is_empty() {
        return Ok((None, head));
    }
    live.find_channels(&args.detector.channels)?;
    if saved.is_some() {
        return Ok((None, head));
    }
    let mut census = Census::new(&args.detector)?;
    if !census.is_complete() {
        let note = "Learning the channels from the first rows. To start at once, name them with \
                    --detectors and --bands.";
        say(args.json, note)?;
    }
    while !census.is_complete() && head.len() < MOST_LINES_AHEAD {
        let Some(line) = live.next_line()? else { break };
        if let Line::OfChannel(.., name) = &line {
            census.count(name)?;
        }
        head.push(line);
    }
    Ok((Some(census.layout()?), head))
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
    let (layout, head) = learn_channels(args, saved.as_ref(), &mut live).context(STANDARD_INPUT)?;
    let mut watch = args.begin(saved, &shape, &[], layout, None)?;
    if args.continuity.clock_resets {
        watch.follow_resets(&shape, std::iter::empty())?;
    }
    let mut session = begin(args, watch, &shape, &[])?;
    let (sender, lines) = mpsc::sync_channel(QUEUE);
    std::thread::spawn(move || {
        let rest = std::iter::from_fn(|| live.next_line().transpose());
        for line in head.into_iter().map(Ok).chain(rest) {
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
