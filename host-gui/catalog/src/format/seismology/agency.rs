//! Delimited tables that are known by their columns' names.

use std::borrow::Cow;
use std::collections::HashSet;

use anyhow::{Result, bail};

use crate::format::delimited;
use crate::{Reading, Role, Table, calendar, roles};

/// How far down a header may stand. That of ISC-GEM follows some hundred lines of credit.
const HEADER_LINES: usize = 400;

/// A table with fixed names for its columns.
pub struct Dialect {
    name: &'static str,
    /// The keys that the header must have. A slash parts spellings of one name.
    signature: &'static str,
    /// The keys of the time (or its year), latitude, longitude, depth, magnitude and id.
    roles: [&'static str; 6],
    /// The names, in order, if the format fixes the order too.
    order: &'static str,
}

const ROLES: [Role; 6] = [
    Role::Time,
    Role::Latitude,
    Role::Longitude,
    Role::Depth,
    Role::Magnitude,
    Role::Id,
];

pub const COMCAT: Dialect = Dialect {
    name: "comcat",
    signature: "time latitude longitude depth mag magtype net id updated",
    roles: ["time", "latitude", "longitude", "depth", "mag", "id"],
    order: "time latitude longitude depth mag magType nst gap dmin rms net id updated place type",
};

/// Some services misspell the longitude.
pub const FDSN: Dialect = Dialect {
    name: "fdsn",
    signature: "eventid time latitude longitude/longtitude depthkm magtype magnitude magauthor",
    roles: [
        "time",
        "latitude",
        "longitude/longtitude",
        "depthkm",
        "magnitude",
        "eventid",
    ],
    order: "EventID Time Latitude Longitude Depth/km Author Catalog Contributor ContributorID \
            MagType Magnitude MagAuthor EventLocationName",
};

pub const HMTK: Dialect = Dialect {
    name: "hmtk",
    signature: "eventid year month day hour minute second longitude latitude depth magnitude",
    roles: [
        "year",
        "latitude",
        "longitude",
        "depth",
        "magnitude",
        "eventid",
    ],
    order: "",
};

pub const ISC_GEM: Dialect = Dialect {
    name: "isc-gem",
    signature: "date lat lon smajax sminax depth mw eventid",
    roles: ["date", "lat", "lon", "depth", "mw", "eventid"],
    order: "",
};

pub const CSEP: Dialect = Dialect {
    name: "csep",
    signature: "lon lat m/mag timestring/origintime depth catalogid eventid",
    roles: [
        "timestring/origintime",
        "lat",
        "lon",
        "depth",
        "m/mag",
        "eventid",
    ],
    order: "lon lat M time_string depth catalog_id event_id",
};

impl Dialect {
    pub fn recognises(&self, text: &str) -> bool {
        let mut lines = text.lines().take(HEADER_LINES);
        lines.any(|line| self.is_header(line.split([',', ';', '|', '\t'])))
    }

    fn is_header<'n>(&self, names: impl Iterator<Item = &'n str> + Clone) -> bool {
        let has = |keys| names.clone().any(|name| is_named(name, keys));
        self.signature.split(' ').all(has)
    }

    pub fn read(&self, text: &str, reading: &mut Reading) -> Result<Table> {
        let text = match self.name == FDSN.name {
            true => with_literal_quotes(text),
            false => text.into(),
        };
        let mut table = delimited::read(&text, reading)?;
        table.format = self.name;
        if table.is_empty() {
            return Ok(table);
        }
        self.name_columns(&mut table)?;
        for (role, keys) in ROLES.into_iter().zip(self.roles) {
            let mut named = table.columns.iter_mut().filter(|c| is_named(&c.name, keys));
            // Between two of one name, the user must choose.
            if let (Some(column), None) = (named.next(), named.next()) {
                column.role = Some(role);
                if role == Role::Depth {
                    column.unit.get_or_insert_with(|| "km".into());
                }
            }
        }
        table.notes.extend(pooled_catalogs(&table));
        Ok(table)
    }

    /// Checks the header, or supplies it where the columns' order is fixed.
    fn name_columns(&self, table: &mut Table) -> Result<()> {
        if self.is_header(table.columns.iter().map(|column| column.name.as_str())) {
            return Ok(());
        }
        let names: Vec<_> = self.order.split_whitespace().collect();
        let is_bare = table.columns.iter().all(|column| column.name.is_empty());
        if !is_bare || names.is_empty() || table.columns.len() < names.len() {
            bail!(
                "{} are not those of the {} format ({}): read it with `format csv`",
                table.column_names(),
                self.name,
                self.signature.replace(' ', ", ")
            );
        }
        for (column, name) in table.columns.iter_mut().zip(names) {
            column.name = name.into();
        }
        table.notes.retain(|note| note != delimited::NO_HEADER);
        Ok(())
    }
}

/// FDSN text is known without its header too, by its bars and the time after the first.
pub fn recognises_fdsn(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty());
    let cells: Vec<_> = first.unwrap_or_default().split('|').take(15).collect();
    let is_bare = matches!(cells.len(), 13 | 14) && calendar::is_date(cells[1].trim());
    let is_number = |cell: &&str| cell.trim().parse::<f64>().is_ok();
    FDSN.recognises(text) || (is_bare && cells[2..4].iter().all(is_number) && !is_number(&cells[9]))
}

/// FDSN text has no quoting, so a quote that its cell does not close is part of a place's name.
fn with_literal_quotes(text: &str) -> Cow<'_, str> {
    if !text.contains('"') {
        return text.into();
    }
    let is_odd = |text: &str| text.matches('"').count() % 2 == 1;
    let mut quoted = String::with_capacity(text.len());
    for line in text.lines() {
        for (index, cell) in line.split('|').enumerate() {
            quoted.push_str(if index == 0 { "" } else { "|" });
            match cell.trim_start().starts_with('"') && is_odd(cell) && is_odd(line) {
                true => quoted.extend(["\"", &cell.replace('"', "\"\""), "\""]),
                false => quoted.push_str(cell),
            }
        }
        quoted.push('\n');
    }
    quoted.into()
}

fn is_named(name: &str, keys: &str) -> bool {
    let name = roles::key(name);
    keys.split('/').any(|key| key == name)
}

/// A CSEP forecast holds many simulated catalogs in one file.
fn pooled_catalogs(table: &Table) -> Option<String> {
    let mut columns = table.columns.iter();
    let ids = columns.find(|column| is_named(&column.name, "catalogid"))?;
    let distinct: HashSet<_> = (0..table.len()).map(|row| ids.text(row)).collect();
    (distinct.len() > 1).then(|| {
        format!(
            "The file holds {} catalogs. They are pooled unless you choose one, as with `where` \
             {}={}.",
            distinct.len(),
            ids.name,
            ids.text(0)
        )
    })
}
