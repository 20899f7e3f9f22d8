//! One run of `watch`: what it prints, and when it saves.

use std::io::Write as _;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};

use crate::cli::print::{warn, wrap};
use crate::command::watch::Args;
use crate::output;
use evstat_analysis::figure::Figure;
use evstat_analysis::report::Report;
use evstat_analysis::terminal::escape;
use evstat_analysis::watch::{Fate, Notice, Watch, Withdrawn, far_last_row};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::counted;
use evstat_catalog::feed::{EventDetails, Line, Row, Shape};
use evstat_catalog::precise::Precise;

const SAVE_EVERY: Duration = Duration::from_secs(5);

#[derive(Default)]
struct Tally {
    taken: usize,
    seen: usize,
    left_out: usize,
    refused: usize,
    alarms: usize,
}

pub struct Session<'a> {
    /// Whether the resolution is a guess that a tie would call into doubt.
    pub warn_of_ties: bool,
    /// Whether rows that the state has seen could go on unnoticed, as a pipe need never end.
    pub warn_of_seen: bool,
    watch: Watch,
    clock: Clock,
    args: &'a Args,
    /// When the state first differed from its file.
    unsaved_since: Option<Instant>,
    notices: Vec<Notice>,
    tally: Tally,
    past_end: bool,
    /// The line of the latest row taken in this run.
    latest_line: Option<usize>,
    latest_channel: u16,
    /// The events held off before this run.
    held_off: u64,
}

impl<'a> Session<'a> {
    pub fn new(watch: Watch, clock: Clock, args: &'a Args) -> Self {
        Self {
            warn_of_ties: false,
            warn_of_seen: false,
            held_off: watch.held_off(),
            latest_channel: 0,
            watch,
            clock,
            args,
            unsaved_since: None,
            notices: Vec::new(),
            tally: Tally::default(),
            past_end: false,
            latest_line: None,
        }
    }

    /// States the settings. Saving now shows at once if the state cannot be written.
    pub fn open(&mut self, shape: &Shape, warning: Option<evstat_catalog::Warning>) -> Result<()> {
        self.save()?;
        shape
            .warnings
            .iter()
            .chain(&warning)
            .chain(self.watch.plan.model_warnings())
            .for_each(warn);
        say(
            self.args.json,
            &format!(
                "{}: {}",
                escape(&shape.name),
                self.watch.plan.description(self.clock)
            ),
        )
    }

    pub fn latest(&self) -> Option<Precise> {
        self.watch.sequencer.latest()
    }

    pub fn is_past_end(&self) -> bool {
        self.past_end
    }

    pub fn line(&mut self, line: Line) -> Result<()> {
        match line {
            Line::Row(number, row, details) => {
                return self.row(number, 0, row, &|| details.as_deref().cloned());
            }
            Line::OfChannel(number, row, details, name) => {
                let layout = self.watch.plan.layout.as_ref();
                match layout.map_or(Ok(0), |layout| layout.number(&name)) {
                    Ok(channel) => {
                        return self.row(number, channel, row, &|| details.as_deref().cloned());
                    }
                    Err(error) => self.refuse(&format!("line {number}: {error:#}")),
                }
            }
            Line::LeftOut => self.tally.left_out += 1,
            Line::Bad(error) => self.refuse(&format!("{error:#}")),
        }
        Ok(())
    }

    pub fn row(
        &mut self,
        number: usize,
        channel: u16,
        row: Row,
        details: &dyn Fn() -> Option<EventDetails>,
    ) -> Result<()> {
        let fate = self.watch.row(channel, row, details, &mut self.notices);
        let fate = fate.with_context(|| format!("line {number}"))?;
        if let Some(withdrawn) = self.watch.withdrawn() {
            self.withdraw(withdrawn, number);
        }
        if let Some(complaint) = fate.complaint() {
            self.refuse(&format!("line {number}: {complaint}"));
        }
        match fate {
            Fate::Taken => {
                self.tally.taken += 1;
                self.latest_line = Some(number);
            }
            Fate::Seen => self.tally.seen += 1,
            Fate::Unobserved => self.tally.left_out += 1,
            Fate::AfterEnd => self.past_end = true,
            Fate::Doubted { is_new } => self.tally.refused += usize::from(!is_new),
            Fate::Backward
            | Fate::Repeated
            | Fate::TooFar
            | Fate::FarAfterEnd
            | Fate::Uncovered
            | Fate::Unexpected => {}
        }
        if fate == Fate::Seen && std::mem::take(&mut self.warn_of_seen) {
            let latest = self.clock.time(self.latest().unwrap_or_default().high);
            warn(format!(
                "Passing over the rows up to {latest}, which the state has reached. If that time \
                 is wrong, remove the state. If the clock was reset, add `clock_resets`."
            ));
        }
        let is_same_channel = std::mem::replace(&mut self.latest_channel, channel) == channel;
        if self.warn_of_ties && is_same_channel && self.watch.sequencer.is_tied() {
            self.warn_of_ties = false;
            warn(format!(
                "Line {number} ties with the one before. If the times are rounded, give their \
                 step as --resolution, or ties will read as bursts."
            ));
        }
        self.publish()
    }

    pub fn pass(&mut self, time: Precise) -> Result<()> {
        self.watch.pass(time, &mut self.notices)?;
        self.publish()
    }

    /// Lets time pass to the window's end if there is one, saves, and sums up.
    pub fn finish(mut self, end: Option<Precise>) -> Result<()> {
        let Tally {
            taken,
            seen,
            left_out,
            refused,
            ..
        } = self.tally;
        ensure!(
            taken + seen > 0 || refused == 0,
            "no line could be used: see the warnings above"
        );
        // A later run may yet show the last time to be wrong.
        let is_final = end.is_some() || self.args.continuity.state.is_none();
        if let Some(time) = self.watch.unconfirmed() {
            let fate = if is_final {
                ""
            } else {
                " It waits in the state for a later row."
            };
            warn(format!("{}{fate}", far_last_row(time, self.clock)));
        }
        if is_final {
            self.watch.finish(end, &mut self.notices)?;
            self.publish()?;
        }
        self.save()?;
        if refused > 0 {
            warn(format!("Skipped {}.", counted(refused, "line")));
        }
        self.watch.warning().inspect(|warning| warn(warning));
        let alarms = counted(self.tally.alarms, "alarm");
        let mut summary = format!("{alarms} in {}.", counted(taken, "row"));
        if seen > 0 {
            summary += &format!(
                " Passed over {} from before the saved state.",
                counted(seen, "row")
            );
        }
        if left_out > 0 {
            summary += &format!(" The selection left out {}.", counted(left_out, "row"));
        }
        let held_off = self.watch.held_off().saturating_sub(self.held_off) as usize;
        if held_off > 0 {
            summary += &format!(" The hold-off ignored {}.", counted(held_off, "event"));
        }
        let dead = self.watch.dead_channels();
        if !dead.is_empty() {
            summary += &format!(" Dead at the end: {}.", escape(&dead.join(", ")));
        }
        say(self.args.json, &summary)?;
        plot(self.args, || self.watch.figure(self.clock))
    }

    pub fn save_if_due(&mut self) -> Result<()> {
        match self.unsaved_since {
            Some(since) if since.elapsed() >= SAVE_EVERY => self.save(),
            _ => Ok(()),
        }
    }

    /// Alarms go out before the state is saved, so a crash may repeat one but never loses one.
    fn publish(&mut self) -> Result<()> {
        self.watch.take_warnings().iter().for_each(warn);
        for notice in self.notices.drain(..) {
            self.tally.alarms += usize::from(notice.is_alarm());
            match notice.words(self.clock) {
                Ok(_) if self.args.json => print(&serde_json::to_string(&notice)?)?,
                Ok(line) => print(&line)?,
                Err(warning) => warn(warning),
            }
        }
        if self.args.continuity.state.is_some() {
            self.unsaved_since.get_or_insert_with(Instant::now);
        }
        self.save_if_due()
    }

    fn save(&mut self) -> Result<()> {
        let Some(path) = &self.args.continuity.state else {
            return Ok(());
        };
        let text = self.watch.save(self.args.input.selection())?;
        self.unsaved_since = None;
        output::write(Some(path), &[], |out| Ok(out.write_all(text.as_bytes())?))
    }

    fn withdraw(&mut self, Withdrawn { time, alarms }: Withdrawn, shown_by: usize) {
        let row = match self.latest_line.take() {
            Some(line) => {
                self.tally.taken -= 1;
                format!("line {line}")
            }
            None => "the last row of the run before".into(),
        };
        let time = self.clock.time(time);
        let mut reason = format!("{row}: its time, {time}, lies ahead of line {shown_by}");
        if alarms > 0 {
            reason += &format!(". Disregard the last {}", counted(alarms, "alarm"));
        }
        self.refuse(&reason);
    }

    fn refuse(&mut self, reason: &str) {
        self.tally.refused += 1;
        warn(format!("Skipped {reason}."));
    }
}

/// Writes the figure, if `--plot` asks for it.
pub fn plot(args: &Args, describe: impl FnOnce() -> Option<Figure>) -> Result<()> {
    let mut report = Report::default();
    report.wants_figures = args.plot.wanted();
    report.draw(describe);
    args.plot.write(&report, &args.paths())
}

/// Prose, which must stay out of the way of JSON.
pub fn say(json: bool, text: &str) -> Result<()> {
    if !json {
        return print(&wrap(text, ""));
    }
    let _ = writeln!(std::io::stderr(), "{}", wrap(text, ""));
    Ok(())
}

pub fn print(line: &str) -> Result<()> {
    output::write(None, &[], |out| Ok(writeln!(out, "{line}")?))
}
