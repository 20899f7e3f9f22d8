//! Follows a text table as its lines arrive, in constant memory.

use std::io::{BufRead, Read as _};

use anyhow::{Context as _, Result, anyhow, bail, ensure};

use super::{
    ChannelColumns, ChannelName, CountColumn, EventDetails, Row, RowKind, Shape, bare_unit, bin,
};
use crate::assignment::Roles;
use crate::cell::NumberReader;
use crate::clock::Clock;
use crate::fault;
use crate::filter;
use crate::format::delimited::LatestRow;
use crate::precise::Precise;
use crate::selection::Cuts;
use crate::times::{TimeColumns, TimeReader};
use crate::{ReadOptions, Role, Selection, calendar};

const LINE_LIMIT: u64 = 1 << 16;
/// The first row must come within this many lines.
const HEAD_LINES: usize = 1000;

/// What a line that is no comment and no header came to.
pub enum Line {
    Row(usize, Row, Option<Box<EventDetails>>),
    /// A row of a feed that has channels.
    OfChannel(usize, Row, Option<Box<EventDetails>>, ChannelName),
    /// The selection leaves it out.
    LeftOut,
    /// It cannot be read. The error names the line.
    Bad(anyhow::Error),
}

/// The lines of a stream. The first row settles the columns.
pub struct Live<R> {
    pub shape: Shape,
    stream: R,
    number: usize,
    latest: LatestRow,
    first_is_due: bool,
    time: Option<TimeColumns>,
    counts: Option<usize>,
    channels: Option<ChannelColumns>,
    roles: Roles,
    cuts: Cuts,
    options: ReadOptions,
    selection: Selection,
}

impl<R: BufRead> Live<R> {
    /// Waits for the first row. None if the stream ends without one.
    pub fn open(
        name: &str,
        mut stream: R,
        options: &ReadOptions,
        selection: &Selection,
        counts: &CountColumn,
    ) -> Result<Option<Self>> {
        let Some((number, latest)) = head(&mut stream, options)? else {
            return Ok(None);
        };
        let (table, mut options) = (&latest.table, options.clone());
        let asked = counts;
        let (kind, counts) = asked.find(table, &mut options)?;
        if let (RowKind::Events, Some(found)) =
            (kind, crate::bins::Counting::find(table, &options)?)
            && matches!(asked, CountColumn::None)
            && table.columns.len() <= 2
        {
            let name = table.label(found.column);
            bail!(fault!(
                "bins_or_events",
                "the column {name} makes the rows bins: give their length as `counts`, or if they \
                 are events, `column counts=none`"
            ));
        }
        let mut roles = Roles::assign(table, &options.columns)?;
        let missing = |role: Role| {
            let names = table.column_names();
            anyhow!(fault!(
                "missing_column",
                "no {role} was recognised among {names}: name it with `column {role}=NAME`"
            ))
        };
        super::check_selection(kind, selection)?;
        let cuts = Cuts::new(selection, table, &roles)?;
        let (mut time, mut unit, mut warnings) = (None, bare_unit(&options), cuts.warnings.clone());
        if kind != RowKind::BareCounts {
            let columns = roles.time.take().ok_or_else(|| missing(Role::Time))?;
            if let (TimeColumns::Dates(column, _), None) = (&columns, options.date_order)
                && options.time_format.is_none()
                && calendar::is_date(&table.columns[*column].text(0))
            {
                ensure!(
                    calendar::parse(&table.columns[*column].text(0), None).is_some(),
                    fault!(
                        "date_order",
                        "the dates may have the day or the month first: add `date_order dmy` or mdy"
                    )
                );
            }
            unit = TimeReader::new(table, &columns, &options, &mut warnings)?.unit;
            options.time_unit = Some(unit);
            time = Some(columns);
        }
        filter::check(table, &selection.matches, &options)?;
        let clock = Clock::new(unit, 0.0);
        Ok(Some(Self {
            shape: Shape {
                name: name.into(),
                kind,
                bin: None,
                clock,
                step: None,
                has_magnitudes: roles
                    .others
                    .iter()
                    .any(|(role, _)| *role == Role::Magnitude),
                bounds: selection.bounds(&table.bounds, clock)?,
                warnings,
            },
            roles,
            cuts,
            stream,
            number,
            latest,
            first_is_due: true,
            time,
            counts,
            channels: None,
            options,
            selection: selection.clone(),
        }))
    }

    /// Waits for the next line that matters. An error ends the feed.
    pub fn next_line(&mut self) -> Result<Option<Line>> {
        Ok(self.next_row()?.map(|line| match (line, self.channels) {
            (Line::Row(number, row, details), Some(columns)) => {
                (columns.name(&self.latest.table, 0)).map_or_else(Line::Bad, |name| {
                    Line::OfChannel(number, row, details, name)
                })
            }
            (line, _) => line,
        }))
    }

    /// Reads each row's channel from the columns of these names.
    pub fn find_channels(&mut self, names: &[String]) -> Result<()> {
        self.channels = Some(ChannelColumns::find(
            &self.latest.table,
            names,
            self.shape.kind,
        )?);
        Ok(())
    }

    fn next_row(&mut self) -> Result<Option<Line>> {
        while !std::mem::take(&mut self.first_is_due) {
            let Some(text) = read_line(&mut self.stream)? else {
                return Ok(None);
            };
            self.number += 1;
            match self.latest.read(self.number, &text) {
                Ok(true) => break,
                Ok(false) => {}
                // To skip a count without a time would shift all later bins.
                Err(error) if self.time.is_none() => return Err(error),
                Err(error) => return Ok(Some(Line::Bad(error))),
            }
        }
        let table = &self.latest.table;
        // One row is too little to match a pulsar by its position, which comes with a warning.
        match self.selection.matching_rows(table, &self.options) {
            Ok((_, warnings)) if warnings.is_empty() => {}
            Err(error) if !filter::is_no_match(&error) => return Ok(Some(Line::Bad(error))),
            _ => return Ok(Some(Line::LeftOut)),
        }
        let time = self.time.as_ref().map(|columns| {
            TimeReader::unchecked(table, columns, &self.options, &mut Vec::new())?.precise(0)
        });
        Ok(Some(match (time.transpose(), self.counts) {
            (Err(error), _) => Line::Bad(error),
            (Ok(start), Some(column)) => {
                let counts = NumberReader::new(table, column);
                Line::Row(self.number, bin(&counts, 0, start)?, None)
            }
            (Ok(time), None) => self.event(time.context("the row has no time")?),
        }))
    }

    fn event(&self, time: Precise) -> Line {
        match self.cuts.keep(&self.latest.table, 0) {
            Ok(true) => {
                let details = EventDetails::of_row(&self.latest.table, &self.roles);
                let is_known = details != EventDetails::default();
                Line::Row(
                    self.number,
                    Row::Event(time),
                    is_known.then(|| Box::new(details)),
                )
            }
            Ok(false) => Line::LeftOut,
            Err(error) => Line::Bad(error),
        }
    }
}

/// Reads up to the first row, and returns its line's number too.
fn head(stream: &mut impl BufRead, options: &ReadOptions) -> Result<Option<(usize, LatestRow)>> {
    let (mut head, mut fault) = (String::new(), None);
    for number in 1..=HEAD_LINES {
        let Some(line) = read_line(stream)? else {
            return fault.map_or(Ok(None), Err);
        };
        ensure!(
            !line.contains('\0') && !line.starts_with(['<', '{', '\x1f']),
            "only a plain text table can be followed: unpack it, or give the file's name"
        );
        head.extend([line.trim_start_matches('\u{feff}'), "\n"]);
        match LatestRow::begin(&head, options) {
            Ok(Some(mut latest)) => {
                if latest.read(number, line.trim_start_matches('\u{feff}'))? {
                    return Ok(Some((number, latest)));
                }
            }
            Ok(None) => {}
            // Titles are no table, but one may follow.
            Err(error) => fault = Some(error),
        }
    }
    bail!("its first {HEAD_LINES} lines hold no row of numbers or dates: give one event a line")
}

fn read_line(stream: &mut impl BufRead) -> Result<Option<String>> {
    let mut bytes = Vec::new();
    let read = stream.take(LINE_LIMIT).read_until(b'\n', &mut bytes);
    let length = read.context("cannot read it")? as u64;
    ensure!(
        length < LINE_LIMIT,
        "a line is over 64 KiB long: put one event a line"
    );
    let text = String::from_utf8_lossy(&bytes);
    Ok((length > 0).then(|| text.trim_end_matches(['\r', '\n']).into()))
}
