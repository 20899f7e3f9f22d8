//! Units with a scale factor, such as `0.1d`, `15deg` or `10**-3 s`.

use crate::table::{Cells, Column, Table};
use crate::timescale::{TimeScale, seconds_in};
use crate::{Role, cell};

/// Besides those of time, the units that the analyses rely on. Energies and sizes keep the file's.
const MEASURES: [&str; 8] = ["deg", "arcmin", "arcsec", "mas", "rad", "km", "m", "mag"];
/// The CDS's labels for parts of angles that imply their factor.
const SCALED_LABELS: [&str; 6] = ["RAdm", "RAds", "RAcs", "DEdm", "DEds", "DEcs"];

/// The factor and the plain unit, in the spellings of FITS, VOUnits and the CDS.
fn factor(unit: &str) -> Option<(f64, &str)> {
    match unit.trim() {
        "hourangle" => return Some((15.0, "deg")),
        "ks" => return Some((1e3, "s")),
        "Ms" => return Some((1e6, "s")),
        _ => {}
    }
    let stem = unit
        .trim_end()
        .trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let plain = unit[stem.len()..].trim_end();
    let number = stem
        .trim_end_matches([' ', '*', '.'])
        .replace(['(', ')', ' '], "");
    let number = number
        .replace("10**", "10^")
        .replace("10+", "10^")
        .replace("10-", "10^-");
    let number = match number.strip_prefix("10^") {
        Some(power) => format!("1e{power}"),
        None => number.replace("x10^", "e").replace("*10^", "e"),
    };
    let is_needed = MEASURES.contains(&plain) || seconds_in(plain).is_some();
    let factor = number.parse::<f64>().ok()?;
    (is_needed && factor.is_normal() && factor > 0.0).then_some((factor, plain))
}

/// The seconds in a unit of time, which may have a factor.
pub fn seconds(unit: &str) -> Option<f64> {
    let (factor, plain) = factor(unit).unwrap_or((1.0, unit));
    Some(factor * seconds_in(plain)?)
}

pub fn has_factor(unit: &str) -> bool {
    factor(unit).is_some()
}

/// Puts the columns into their plain units, and says so.
pub fn apply_factors(table: &mut Table) {
    let changes = Vec::from_iter(table.columns.iter_mut().filter_map(apply_factor));
    if !changes.is_empty() {
        let note = format!("Units are converted: {}.", changes.join(", "));
        table.notes.push(note);
    }
}

fn apply_factor(column: &mut Column) -> Option<String> {
    let unit = column.unit.as_deref()?;
    let (factor, plain) = factor(unit)?;
    // An exposure, say, is best known in kiloseconds.
    if ["ks", "Ms"].contains(&unit) && Role::Time.rank(&column.name).is_none() {
        return None;
    }
    // Dividing by ten is rounded once, and multiplying by a tenth twice.
    let divisor = Some((1.0 / factor).round()).filter(|whole| 1.0 / whole == factor);
    let scaled = |value: f64| divisor.map_or(value * factor, |whole| value / whole);
    let rows = 0..column.len();
    let has_numbers = rows
        .clone()
        .any(|row| cell::number(&column.text(row)).is_some());
    if !has_numbers || SCALED_LABELS.contains(&&*column.name) {
        return None;
    }
    let text = |row| {
        let text = column.text(row);
        cell::number(&text).map_or(text, |value| scaled(value).to_string().into())
    };
    let cells = Cells::Text(rows.map(text).collect());
    let change = format!("{} from {unit} to {plain}", column.name);
    (column.unit, column.cells) = (Some(plain.into()), cells);
    Some(change)
}

/// Takes years that no calendar of events would hold for durations, which have no date.
pub fn mark_elapsed_years(table: &mut Table) {
    for column in &table.columns {
        let is_time = column.role == Some(Role::Time) || Role::Time.rank(&column.name).is_some();
        let is_early = |row| cell::number(&column.text(row)).is_some_and(|years| years.abs() < 1e3);
        if is_time
            && matches!(column.unit.as_deref(), Some("yr" | "a"))
            && table.time_scale(&column.name).is_none()
            && (0..column.len()).all(is_early)
        {
            let name = column.name.clone();
            let note = format!("Column {name} is read as years from any start, and not as dates.");
            table.notes.push(note);
            table.time_scales.push((name, TimeScale::UNKNOWN));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::factor;

    #[test]
    fn each_standard_has_its_spelling_of_a_factor() {
        for unit in [
            "0.001s",
            "10-3s",
            "10**-3 s",
            "10**(-3)*s",
            "10^-3s",
            "1e-3 s",
            "1x10-3s",
        ] {
            assert_eq!(factor(unit), Some((0.001, "s")), "{unit}");
        }
        assert_eq!(factor("10+3yr"), Some((1000.0, "yr")));
        assert_eq!(factor("15deg"), Some((15.0, "deg")));
        for unit in [
            "s",
            "10-9",
            "1/s",
            "10-3mas/yr",
            "km.s",
            "10+18eV",
            "0s",
            "[d]",
        ] {
            assert_eq!(factor(unit), None, "{unit}");
        }
    }
}
