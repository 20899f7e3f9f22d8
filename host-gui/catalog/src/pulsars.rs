//! Chooses a pulsar by either of its names.
//!
//! A name is a truncated position: B0531+21 in B1950 coordinates, and J0534+2200 in J2000.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};

use super::{Catalog, Condition, Operator, Table, cell, roles};
use crate::digits::counted;
use crate::{Warning, fault, warning};

const OTHER_NAME_COLUMNS: [&str; 6] = ["jname", "j2000name", "psrj", "bname", "b1950name", "psrb"];
const FAMILIAR: [[&str; 3]; 2] = [
    ["Crab", "B0531+21", "J0534+2200"],
    ["Vela", "B0833-45", "J0835-4510"],
];
const MOST_LISTED: usize = 5;

/// A name without `PSR`, case or spaces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    /// `B` or `J`, if it is written.
    equinox: Option<char>,
    rest: String,
}

impl Name {
    fn new(text: &str) -> Self {
        let text = text.to_uppercase().replace([' ', '_', '\u{a0}'], "");
        let text = text.replace(['\u{2212}', '\u{2013}'], "-");
        let text = text.strip_prefix("PSR").unwrap_or(&text);
        let (equinox, rest) = match text.as_bytes() {
            [letter @ (b'B' | b'J'), b'0'..=b'9', ..] => (Some(char::from(*letter)), &text[1..]),
            _ => (None, text),
        };
        let rest = rest.into();
        Self { equinox, rest }
    }

    fn is(&self, other: &Self) -> bool {
        self.rest == other.rest && self.equinox.zip(other.equinox).is_none_or(|(a, b)| a == b)
    }

    fn patch(&self) -> Option<Patch> {
        let (ra, dec) = self.rest.split_once(['+', '-'])?;
        let dec = dec.trim_end_matches(char::is_alphabetic);
        let part = |text: &str, range: std::ops::Range<usize>| {
            Some(f64::from(text.get(range)?.parse::<u8>().ok()?))
        };
        let (least, height) = match dec.len() {
            2 => (part(dec, 0..2)?, 1.0),
            3 => (part(dec, 0..2)? + part(dec, 2..3)? / 10.0, 0.1),
            4 => (part(dec, 0..2)? + part(dec, 2..4)? / 60.0, 1.0 / 60.0),
            _ => return None,
        };
        let sign = if self.rest.contains('-') { -1.0 } else { 1.0 };
        (ra.len() == 4).then_some(Patch {
            ra: 15.0 * part(ra, 0..2)? + (part(ra, 2..4)? + 0.5) / 4.0,
            dec: sign * (least + height / 2.0),
            height,
            is_j2000: self.equinox.map_or(dec.len() == 4, |letter| letter == 'J'),
        })
    }

    /// Whether one is a B name and the other a J name, for overlapping patches of sky.
    fn may_be(&self, other: &Self) -> bool {
        match (self.patch(), other.patch()) {
            (Some(b), Some(j)) | (Some(j), Some(b)) if j.is_j2000 && !b.is_j2000 => {
                // Fifty years of precession, to first order, in degrees.
                let (ra, dec) = (j.ra.to_radians(), j.dec.to_radians());
                let ra_then = j.ra - 0.6404 - 0.2784 * libm::sin(ra) * libm::tan(dec);
                let dec_then = j.dec - 0.2784 * libm::cos(ra);
                ((ra_then - b.ra + 180.0).rem_euclid(360.0) - 180.0).abs() < 0.26
                    && (dec_then - b.dec).abs() < (j.height + b.height) / 2.0 + 0.01
            }
            _ => false,
        }
    }
}

/// The part of the sky that a name stands for: a minute of right ascension wide, in degrees.
#[derive(Clone, Copy)]
struct Patch {
    ra: f64,
    dec: f64,
    height: f64,
    is_j2000: bool,
}

/// The columns that name a pulsar, the main one first.
pub fn name_columns(table: &Table) -> Vec<usize> {
    // Only in a table of glitches can so plain a heading mean nothing else.
    let plain = ["name", "source", "object"]
        .into_iter()
        .filter(|_| table.format == "jodrell");
    let main = std::iter::once("pulsar")
        .chain(plain)
        .find_map(|name| table.find(name).ok());
    let others = (0..table.columns.len())
        .filter(|&column| OTHER_NAME_COLUMNS.contains(&&*roles::key(&table.columns[column].name)));
    main.into_iter().chain(others).collect()
}

/// Whether `where` with this column chooses a pulsar.
pub fn is_chosen_by(table: &Table, name: &str) -> bool {
    let columns = name_columns(table);
    match table.find(name) {
        Ok(column) => columns.contains(&column),
        Err(_) => !columns.is_empty() && roles::key(name) == "pulsar",
    }
}

impl Catalog {
    /// The pulsars whose times are pooled without the user's choice, as a phrase.
    #[doc(hidden)]
    pub fn pooled_pulsars(&self) -> Option<String> {
        let is_chosen = |condition: &Condition| {
            condition.operator == Operator::Equal && is_chosen_by(&self.table, &condition.column)
        };
        if self.roles.time.is_none()
            || name_columns(&self.table).is_empty()
            || self.selection.matches.iter().any(is_chosen)
        {
            return None;
        }
        let pulsars = Pulsars::among(&self.table, &self.rows);
        let count = counted(pulsars.count(), "pulsar");
        (pulsars.count() > 1).then(|| format!("{count}: {}", pulsars.list()))
    }

    /// Refuses to pool the times of several pulsars, unless the user chose them.
    #[doc(hidden)]
    pub fn check_one_pulsar(&self) -> Result<()> {
        match self.pooled_pulsars() {
            None => Ok(()),
            Some(pulsars) => bail!(fault!(
                "several_sources",
                "it holds {pulsars}. Choose one with `where pulsar=NAME`, or run an analysis on \
                 each with `by pulsar`"
            )),
        }
    }
}

/// Rows, under the names that they give their pulsar.
pub struct Pulsars(BTreeMap<Vec<String>, Vec<usize>>);

impl Pulsars {
    pub fn among(table: &Table, rows: &[usize]) -> Self {
        let columns = name_columns(table);
        let mut pulsars: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &row in rows {
            let names = columns.iter().map(|&i| table.columns[i].text(row));
            let names = names.filter(|name| !cell::is_missing(name));
            let names: Vec<_> = names.map(String::from).collect();
            pulsars.entry(names).or_default().push(row);
        }
        Self(pulsars)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The rows that name a pulsar, under their main name.
    pub fn named(&self) -> impl Iterator<Item = (&str, &[usize])> {
        (self.0.iter()).filter_map(|(names, rows)| Some((names.first()?.as_str(), &rows[..])))
    }

    /// Those with the most events, each with that number.
    pub fn list(&self) -> String {
        let mut pulsars: Vec<_> = self.0.iter().collect();
        pulsars.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
        let mut listed: Vec<_> = (pulsars.iter().take(MOST_LISTED))
            .map(|(names, rows)| {
                let name = names.first().map_or("no name", String::as_str);
                format!("{name:.40} ({})", rows.len())
            })
            .collect();
        if pulsars.len() > MOST_LISTED {
            listed.push(format!("and {} more", pulsars.len() - MOST_LISTED));
        }
        listed.join(", ")
    }

    /// The rows of the wanted pulsars, in order, and warnings of what rests on positions alone.
    pub fn choose(&self, wanted: &[&str]) -> Result<(Vec<usize>, Vec<Warning>)> {
        let (mut chosen, mut warnings, mut near) = (BTreeSet::new(), Vec::new(), Vec::new());
        for &text in wanted {
            let names = self.names_of(text)?;
            let mut found = self.with(|name| names.iter().any(|known| known.is(name)));
            // Where the file gives both names, there is nothing to infer.
            let mut nearby = self.with(|name| names.iter().any(|known| known.may_be(name)));
            nearby.retain(|names| {
                names
                    .iter()
                    .all(|name| Name::new(name).is(&Name::new(&names[0])))
            });
            match (&found[..], &nearby[..]) {
                ([], []) => bail!(fault!(
                    "empty_selection",
                    "no row matches `where pulsar={text}`. The file has {}: choose one that evstat info \
                     `by pulsar` lists",
                    self.list()
                )),
                ([], [only]) => {
                    warnings.push(warning!(
                        "pulsar_by_position",
                        "The file has no {text}, so {} was taken: its name stands for the same \
                         place in the sky. Check that they are one pulsar.",
                        only[0]
                    ));
                    found.push(only);
                }
                ([], [first, second, ..]) => bail!(fault!(
                    "several_sources",
                    "the file has no {text}, and {} and {} both lie near that place: choose one \
                     with `where pulsar=NAME`",
                    first[0],
                    second[0]
                )),
                _ if names.len() == 1 => near.extend(nearby.iter().map(|&other| (text, other))),
                _ => {}
            }
            chosen.extend(found);
        }
        let both_named = self.0.keys().any(|names| names.len() > 1);
        near.retain(|(_, other)| !both_named && !chosen.contains(other));
        warnings.extend(near.iter().map(|(text, other)| {
            warning!(
                "pulsar_by_position",
                "{0} lies where {text} does, and may be the same pulsar. If it is, add `where \
                 pulsar={0}`, and check for glitches listed twice.",
                other[0]
            )
        }));
        let mut rows: Vec<_> = chosen
            .iter()
            .flat_map(|&names| &self.0[names])
            .copied()
            .collect();
        rows.sort_unstable();
        Ok((rows, warnings))
    }

    /// The name, and those that the file or common use gives the same pulsar.
    fn names_of(&self, text: &str) -> Result<BTreeSet<Name>> {
        let wanted = Name::new(text);
        let familiar = FAMILIAR.map(|names| names.map(Name::new));
        if let Some(names) = familiar
            .into_iter()
            .find(|names| names.iter().any(|name| name.is(&wanted)))
        {
            return Ok(names.into());
        }
        let rows = self.with(|name| name.is(&wanted));
        let mut names: BTreeSet<_> = rows
            .into_iter()
            .flatten()
            .map(|name| Name::new(name))
            .collect();
        let has = |letter| {
            names
                .iter()
                .any(|name| name.is(&wanted) && name.equinox == Some(letter))
        };
        ensure!(
            !(has('B') && has('J')),
            fault!(
                "several_sources",
                "the file has both B{0} and J{0}: give `where` pulsar= with the letter",
                wanted.rest
            )
        );
        if names.is_empty() {
            names.insert(wanted);
        }
        Ok(names)
    }

    fn with(&self, test: impl Fn(&Name) -> bool) -> Vec<&Vec<String>> {
        let passes = |names: &&Vec<String>| names.iter().any(|name| test(&Name::new(name)));
        self.0.keys().filter(passes).collect()
    }
}
