//! What a file says of its detector: the name, and the energies of its channels.

use super::fields::{Field, fields};
use super::header::Hdu;
use super::time::Keywords;
use crate::channels::Channels;
use crate::table::{Cells, Column};

/// A mission whose pulse-invariant (PI) channels have one width.
struct Mission {
    /// The start of TELESCOP, and of INSTRUME.
    keywords: [&'static str; 2],
    name: &'static str,
    channels: std::ops::RangeInclusive<i64>,
    /// Channel n starts at `zero + n * width`, in meV, so that round energies are exact.
    zero: i64,
    width: i64,
}

/// The scales to which the missions' pipelines calibrate PI.
#[rustfmt::skip]
const MISSIONS: [Mission; 9] = [
    Mission { keywords: ["NICER", "XTI"], name: "NICER", channels: 0..=1500, zero: 0, width: 10_000 },
    Mission { keywords: ["NUSTAR", "FPM"], name: "NuSTAR", channels: 0..=4095, zero: 1_600_000, width: 40_000 },
    Mission { keywords: ["SWIFT", "XRT"], name: "Swift XRT", channels: 0..=1023, zero: 0, width: 10_000 },
    Mission { keywords: ["CHANDRA", "ACIS"], name: "Chandra ACIS", channels: 1..=1024, zero: -14_600, width: 14_600 },
    Mission { keywords: ["AXAF", "ACIS"], name: "Chandra ACIS", channels: 1..=1024, zero: -14_600, width: 14_600 },
    Mission { keywords: ["XMM", "EPN"], name: "XMM-Newton EPIC", channels: 0..=32_767, zero: 0, width: 1000 },
    Mission { keywords: ["XMM", "EMOS"], name: "XMM-Newton EPIC", channels: 0..=32_767, zero: 0, width: 1000 },
    Mission { keywords: ["IXPE", ""], name: "IXPE", channels: 0..=374, zero: 0, width: 40_000 },
    Mission { keywords: ["SUZAKU", "XIS"], name: "Suzaku XIS", channels: 0..=4095, zero: 0, width: 3650 },
];

/// DETNAM, or else INSTRUME.
pub fn name(keywords: Keywords<'_>) -> Option<String> {
    let stated = |keyword| keywords.text(keyword).filter(|name| name != "NONE");
    stated("DETNAM").or_else(|| stated("INSTRUME"))
}

pub fn holds_bounds(hdu: &Hdu<'_>) -> bool {
    hdu.is_table() && (hdu.name() == "EBOUNDS" || hdu.says("HDUCLAS2", "EBOUNDS"))
}

/// The file's own bounds, or else its mission's. Damaged bounds are no reason to refuse the events.
pub fn channels(units: &[Hdu<'_>], keywords: Keywords<'_>, columns: &[Column]) -> Option<Channels> {
    let column = |name: &str| {
        let mut names = columns.iter().map(|column| &column.name);
        names.find(|own| own.eq_ignore_ascii_case(name)).cloned()
    };
    let mut tables = units.iter().filter(|hdu| holds_bounds(hdu));
    let Some(table) = tables.next() else {
        return of_mission(keywords, column("PI")?);
    };
    // Each of several would belong to another detector.
    if tables.next().is_some() {
        return None;
    }
    let column = match (column("PI"), column("PHA")) {
        (Some(_), Some(raw)) if table.says("CHANTYPE", "PHA") => raw,
        (invariant, raw) => invariant.or(raw).or_else(|| column("CHANNEL"))?,
    };
    Some(Channels {
        column,
        source: "the file's EBOUNDS".into(),
        bounds: stated_bounds(table)?,
    })
}

/// The EBOUNDS extension of OGIP CAL/GEN/92-002, section 3.2.
fn stated_bounds(table: &Hdu<'_>) -> Option<Vec<(i64, f64, f64)>> {
    let fields = fields(table).ok()?;
    let field = |name| fields.iter().find(|field| field.is_named(name));
    let numbers = |field: &Field<'_>| match field.cells().ok()? {
        Cells::Numbers(numbers) => Some(numbers),
        Cells::Text(_) => None,
    };
    let kev = |name| {
        let field = field(name)?;
        let (times, over) = match field.unit().map(|unit| unit.to_lowercase()).as_deref() {
            None | Some("kev") => (1.0, 1.0),
            Some("ev") => (1.0, 1e3),
            Some("mev") => (1e3, 1.0),
            Some("gev") => (1e6, 1.0),
            Some(_) => return None,
        };
        let energies = numbers(field)?.into_iter();
        Some(energies.map(move |energy| energy * times / over))
    };
    let edges = kev("E_MIN")?.zip(kev("E_MAX")?);
    let rows = numbers(field("CHANNEL")?)?.into_iter().zip(edges);
    let mut bounds = rows
        .map(|(number, (low, high))| {
            (number.fract() == 0.0 && low <= high).then_some((number as i64, low, high))
        })
        .collect::<Option<Vec<_>>>()?;
    bounds.sort_by_key(|&(number, ..)| number);
    let is_distinct = bounds.windows(2).all(|pair| pair[0].0 != pair[1].0);
    (is_distinct && !bounds.is_empty()).then_some(bounds)
}

fn of_mission(keywords: Keywords<'_>, column: String) -> Option<Channels> {
    let stated =
        ["TELESCOP", "INSTRUME"].map(|key| keywords.text(key).unwrap_or_default().to_uppercase());
    let is_it = |mission: &&Mission| (0..2).all(|i| stated[i].starts_with(mission.keywords[i]));
    let mission = MISSIONS.iter().find(is_it)?;
    let edge = |number: i64| (mission.zero + number * mission.width) as f64 / 1e6;
    let bounds = (mission.channels.clone()).map(|number| (number, edge(number), edge(number + 1)));
    Some(Channels {
        column,
        source: format!("the standard channels of {}", mission.name),
        bounds: bounds.collect(),
    })
}
