//! The catalogs of the relocation programs hypoDD and GrowClust, whose columns go by their order.

use anyhow::{Context as _, Result, anyhow};

use super::column;
use super::events::{Event, Events, time_of};
use crate::format::{delimited, excerpt};
use crate::{Reading, Role, Table, cell};

/// How many lines decide whether a table is of a program.
const SAMPLE_LINES: usize = 50;

/// A program's tables, as the names of their columns.
pub struct Program {
    name: &'static str,
    layouts: &'static [&'static str],
}

/// hypoDD.reloc and hypoDD.loc (Waldhauser 2001, USGS Open-File Report 01-113).
pub const HYPODD: Program = Program {
    name: "hypodd",
    layouts: &[
        "id latitude longitude depth X Y Z EX EY EZ year month day hour minute second magnitude \
         NCCP NCCS NCTP NCTS RCC RCT CID",
        "id latitude longitude depth X Y Z EX EY EZ year month day hour minute second magnitude CID",
    ],
};

/// out.growclust_cat (GrowClust's user guide). The last three are the place before relocation.
pub const GROWCLUST: Program = Program {
    name: "growclust",
    layouts: &[
        "year month day hour minute second id latitude longitude depth magnitude qID cID nbranch \
         qnpair qndiffP qndiffS rmsP rmsS eh ez et latC lonC depC",
    ],
};

const ROLES: [Role; 5] = [
    Role::Id,
    Role::Latitude,
    Role::Longitude,
    Role::Depth,
    Role::Magnitude,
];

fn place_of(layout: &str, name: &str) -> usize {
    layout.split(' ').position(|own| own == name).unwrap_or(0)
}

fn split(line: &str) -> Vec<&str> {
    // A comma parts the cells only if nothing else does.
    let has_decimal_commas = line.contains([';', '\t']);
    let parts =
        |c: char| c.is_whitespace() || ";\"".contains(c) || (c == ',' && !has_decimal_commas);
    let cells = line.split(parts).filter(|cell| !cell.is_empty());
    cells.take(30).collect()
}

impl Program {
    fn layout(&self, width: usize) -> Option<&'static str> {
        let mut layouts = self.layouts.iter().copied();
        layouts.find(|layout| layout.split(' ').count() == width)
    }

    fn fits(&self, cells: &[&str]) -> Option<()> {
        let layout = self.layout(cells.len())?;
        let number = |name| cell::any_number(cells[place_of(layout, name)]);
        time_of(*cells[place_of(layout, "year")..].first_chunk()?)?;
        let is_possible = number("year")? >= 1900.0
            && number("id")?.fract() == 0.0
            && number("latitude")?.abs() <= 90.0
            && number("longitude")?.abs() <= 360.0
            && number("magnitude")?.abs() < 10.0
            && cells[place_of(layout, "latitude")].contains(['.', ',']);
        is_possible.then_some(())
    }

    /// Whether most of the first rows fit, and no header names other columns.
    pub fn recognises(&self, text: &str) -> bool {
        let (mut rows, mut fitting) = (0, 0);
        for line in text.lines().take(SAMPLE_LINES) {
            let cells = split(line.trim_start_matches(['#', '%']));
            if cells.iter().any(|cell| cell::any_number(cell).is_some()) {
                rows += usize::from(!line.starts_with(['#', '%']));
                fitting +=
                    usize::from(!line.starts_with(['#', '%']) && self.fits(&cells).is_some());
            } else if let Some(layout) = self.layout(cells.len()) {
                let begins = |name: &str, start| {
                    (cells[place_of(layout, name)].to_lowercase()).starts_with(start)
                };
                if !(begins("latitude", "lat")
                    && begins("year", "y")
                    && begins("magnitude", "m")
                    && begins("depth", "dep"))
                {
                    return false;
                }
            }
        }
        2 * fitting > rows
    }

    pub fn read(&self, text: &str, reading: &mut Reading) -> Result<Table> {
        let mut table = delimited::read(text, reading)?;
        table.format = self.name;
        if table.is_empty() {
            return Ok(table);
        }
        let width = table.columns.len();
        let layout = self.layout(width).with_context(|| {
            let name = self.name;
            format!("no table of {name} has {width} columns: read it with `format csv`")
        })?;
        for (column, name) in table.columns.iter_mut().zip(layout.split(' ')) {
            column.role = ROLES.into_iter().find(|role| role.to_string() == name);
            if column.role == Some(Role::Depth) {
                column.unit.get_or_insert_with(|| "km".into());
            }
            if column.name.is_empty() {
                column.name = name.into();
            }
        }
        let parts = &table.columns[place_of(layout, "year")..];
        let time = |row| {
            let texts: [_; 6] = std::array::from_fn(|part| parts[part].text(row));
            // Left unreadable, so that it is reported if the row is used.
            time_of(texts.each_ref().map(|text| &**text))
                .unwrap_or_else(|| format!("({})", texts.join(", ")))
        };
        let times = (0..table.len()).map(time).collect();
        table.columns.push(column("time", Some(Role::Time), times));
        table.notes.retain(|note| note != delimited::NO_HEADER);
        Ok(table)
    }
}

/// The line `# year month day hour minute second latitude longitude depth magnitude eh ez rms id`,
/// which heads an event's picks in the phase file that hypoDD's ph2dt reads.
fn phase_header(number: u32, line: &str) -> Option<Event<'_>> {
    let cells = Vec::from_iter(line.strip_prefix('#')?.split_whitespace().take(15));
    let (&time, &[latitude, longitude, depth, magnitude, _, _, _, id]) =
        cells.split_first_chunk()?
    else {
        return None;
    };
    Some(Event {
        line: number,
        time: time_of(time).filter(|_| time[0].len() == 4)?,
        place: [latitude, longitude, depth],
        magnitudes: vec![[magnitude, ""]],
        id,
        ..Event::default()
    })
}

pub fn recognises_phases(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty());
    first.is_some_and(|line| phase_header(1, line.trim_start()).is_some())
}

pub fn read_phases(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut events = Events::default();
    let lines = (1..).zip(text.lines().map(str::trim_start));
    for (number, line) in lines.filter(|(_, line)| line.starts_with('#')) {
        match phase_header(number, line) {
            Some(event) => events.push(&event),
            None => reading.bad_row(anyhow!(
                "line {number} is not the 14 numbers of an event ({:?}): correct it",
                excerpt(line)
            ))?,
        }
    }
    Ok(events.into_table("hypodd-phases", "the first"))
}
