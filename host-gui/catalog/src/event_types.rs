//! The types of a catalog's events, and those among them that are no earthquakes.

use crate::digits::counted;
use crate::{Catalog, Operator, Role, Warning, roles, warning};

/// The keys of the columns of types, the likeliest first. `et` is the SCEDC's.
const TYPE_NAMES: [&str; 5] = ["eventtype", "evtype", "etype", "type", "et"];
const STATUS_NAMES: [&str; 2] = ["evaluationstatus", "status"];
/// A column with more values than this holds something else.
const MOST_TYPES: usize = 50;

const WITHDRAWN: [&str; 4] = ["notexisting", "deleted", "rejected", "duplicate"];
/// The codes of the networks of California: quarry blast, explosion, nuclear test and shot.
const BLAST_CODES: [&str; 4] = ["qb", "ex", "nt", "sh"];
/// Their codes for earthquakes, and the ISC's.
const QUAKE_CODES: [&str; 5] = ["eq", "le", "re", "ke", "se"];

/// The values of a column, each with its number of selected events, the commonest first.
struct Tally {
    column: usize,
    counts: Vec<(String, usize)>,
}

impl Tally {
    fn of(catalog: &Catalog, names: &[&str]) -> Option<Self> {
        let columns = &catalog.table.columns;
        let named = |name: &&str| columns.iter().position(|c| roles::key(&c.name) == *name);
        let column = (names.iter().find_map(named)).filter(|&at| catalog.role_of(at).is_none())?;
        let mut counts = Vec::<(String, usize)>::new();
        for &row in catalog.rows() {
            let text = columns[column].text(row);
            match counts.iter().position(|(value, _)| *value == text) {
                Some(index) => counts[index].1 += 1,
                None if counts.len() == MOST_TYPES => return None,
                None => counts.push((text.into(), 1)),
            }
        }
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Some(Self { column, counts })
    }

    /// The values whose keys pass the test, unless the user asked for them.
    fn unwanted(&self, catalog: &Catalog, test: fn(&str) -> bool) -> Vec<Unwanted> {
        let is_chosen = |value: &str| {
            (catalog.selection.matches.iter()).any(|condition| {
                condition.operator == Operator::Equal && condition.value.eq_ignore_ascii_case(value)
            })
        };
        let column = catalog.table.unique_label(self.column);
        let found = self.counts.iter();
        found
            .filter(|(value, _)| test(&roles::key(value)) && !is_chosen(value))
            .map(|(value, count)| Unwanted {
                phrase: format!("{} marked \"{value}\"", counted(*count, "event")),
                filter: format!("`where {column}!={value}`"),
            })
            .collect()
    }
}

struct Unwanted {
    phrase: String,
    filter: String,
}

/// What the events are, and the filters that leave them out.
fn describe(found: &[Unwanted]) -> Option<(String, String)> {
    let (phrases, filters): (Vec<_>, Vec<_>) =
        found.iter().map(|one| (&*one.phrase, &*one.filter)).unzip();
    (!found.is_empty()).then(|| (phrases.join(", "), filters.join(" ")))
}

impl Catalog {
    /// Each type of event and how many have it, the commonest first. No type is an empty text.
    #[doc(hidden)]
    pub fn event_types(&self) -> Vec<(String, usize)> {
        let counts = Tally::of(self, &TYPE_NAMES).map(|tally| tally.counts);
        // A column named "type" may hold those of magnitudes, which are short codes too.
        let is_word = |(kind, _): &(String, usize)| {
            let code = kind.to_lowercase();
            kind.matches(char::is_alphabetic).count() > 3
                || QUAKE_CODES
                    .iter()
                    .chain(&BLAST_CODES)
                    .any(|known| *known == code)
        };
        counts
            .filter(|counts| counts.iter().any(is_word))
            .unwrap_or_default()
    }
}

/// Warnings of withdrawn events and of blasts among a catalog's earthquakes.
pub fn warnings(catalog: &Catalog) -> Vec<Warning> {
    let has = |role| catalog.values(role).is_some();
    if !has(Role::Latitude) && !has(Role::Magnitude) {
        return Vec::new();
    }
    let (types, statuses) = rayon::join(
        || Tally::of(catalog, &TYPE_NAMES),
        || Tally::of(catalog, &STATUS_NAMES),
    );
    let withdrawn = (types.iter().chain(&statuses))
        .flat_map(|tally| tally.unwanted(catalog, |key| WITHDRAWN.contains(&key)));
    let withdrawn = describe(&Vec::from_iter(withdrawn)).map(|(events, filters)| {
        warning!(
            "withdrawn_events",
            "The catalog holds events that its agency withdrew: {events}. Leave them out with \
             {filters}."
        )
    });
    let is_blast = |key: &str| {
        BLAST_CODES.contains(&key)
            || ["blast", "explosion", "quarry"]
                .iter()
                .any(|word| key.contains(word))
    };
    // A catalog of nothing but blasts is meant to be one.
    let mixed = types.filter(|tally| {
        !tally
            .counts
            .iter()
            .all(|(kind, _)| is_blast(&roles::key(kind)))
    });
    let blasts = mixed.and_then(|tally| describe(&tally.unwanted(catalog, is_blast)));
    let blasts = blasts.map(|(events, filters)| {
        warning!(
            "blasts",
            "The catalog holds blasts, which keep working hours and can look like clustering: \
             {events}. Leave them out with {filters}."
        )
    });
    withdrawn.into_iter().chain(blasts).collect()
}
