//! The magnitudes, energies or depths of the events, and the bins of their histogram.

use evstat_analysis::figure::{Scale, extent};
use evstat_catalog::digits::trimmed;
use evstat_catalog::{Catalog, Role};
use rayon::prelude::*;

use super::cut::{Cut, spelled};

/// The most bins of a histogram, but for two at its ends.
const BINS: f64 = 60.0;
/// Positive values whose ends differ by more than this factor get a logarithmic axis.
const WIDE: f64 = 30.0;
/// Quantiles come from about this many events.
const SAMPLE: usize = 4000;
/// A search for the largest events passes over this many at once.
pub const BLOCK: usize = 256;
/// The bin of an event without a value.
const MISSING: u8 = u8::MAX;

pub struct Quantity {
    pub cut: Cut,
    pub name: &'static str,
    pub unit: String,
    /// Whether they are the energies of channels, for which a limit names its unit.
    pub is_calibrated: bool,
    pub values: Vec<f32>,
    /// The greatest value in each [`BLOCK`] of events.
    pub peaks: Vec<f32>,
    pub is_log: bool,
    /// The range of the axis, and the width of a bin on it.
    pub range: [f64; 2],
    pub step: f64,
    pub bins: Vec<u8>,
    /// On the axis: the least and the greatest value, and a range that leaves out the outliers.
    pub extent: [f64; 2],
    pub usual: [f64; 2],
}

/// The least of 1, 2 or 5 times a power of ten that reaches `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
    steps.find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// `value` to this many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

impl Quantity {
    pub fn all_of(catalog: &Catalog) -> Vec<Self> {
        let of_role = |cut, name, role, unit: &str| {
            let values = catalog.values(role)?.iter().map(|&value| value as f32);
            Self::new(cut, name, unit, values.collect(), None)
        };
        let unit = catalog.stated_unit(Role::Energy).unwrap_or_default();
        let energy = match catalog.values(Role::Energy) {
            Some(_) => of_role(Cut::Energy, "Energy", Role::Energy, unit),
            None => Self::of_channels(catalog),
        };
        let magnitude = of_role(Cut::Magnitude, "Magnitude", Role::Magnitude, "");
        let depth = of_role(Cut::Depth, "Depth", Role::Depth, "km");
        [magnitude, energy, depth].into_iter().flatten().collect()
    }

    fn of_channels(catalog: &Catalog) -> Option<Self> {
        let table = &*catalog.table;
        let headed =
            |name: &&str| (table.columns.iter()).position(|it| it.name.eq_ignore_ascii_case(name));
        let column = match &table.channels {
            Some(channels) => table.find(&channels.column).ok()?,
            None => ["pi", "pha", "channel", "chan"].iter().find_map(headed)?,
        };
        let channel = |row: usize| table.columns[column].text(row).parse().unwrap_or(f64::NAN);
        let rows = catalog.rows().par_iter();
        let Some(channels) = &table.channels else {
            let values = rows.map(|&row| channel(row) as f32).collect();
            return Self::new(Cut::Energy, "Channel", "", values, None);
        };
        let energies = rows.map(|&row| {
            let file = table.files.partition_point(|&(first, _)| first <= row);
            let own = table.channels_of_files.get(file.saturating_sub(1));
            let (low, high) =
                (own.unwrap_or(channels).kev(channel(row))).unwrap_or((f64::NAN, 0.0));
            // Spread over its channel, or the histogram would be a comb.
            let share = (row as f64 * std::f64::consts::GOLDEN_RATIO).fract();
            (
                low.midpoint(high) as f32,
                (low + share * (high - low)) as f32,
            )
        });
        let (values, spread): (_, Vec<_>) = energies.unzip();
        Self::new(Cut::Energy, "Energy", "keV", values, Some(&spread))
    }

    /// Nothing if no event has a value. The histogram is of the `spread` values, if there are any.
    fn new(
        cut: Cut,
        name: &'static str,
        unit: &str,
        values: Vec<f32>,
        spread: Option<&[f32]>,
    ) -> Option<Self> {
        let binned = spread.unwrap_or(&values);
        let known = binned
            .iter()
            .filter(|value| value.is_finite())
            .map(|&it| f64::from(it));
        let [least, most] = extent(known.clone());
        let is_log = name == "Energy" && least > 0.0 && most > WIDE * least;
        let on_axis = |value: f64| if is_log { value.log10() } else { value };
        let mut sample = Vec::from_iter(known.step_by(values.len() / SAMPLE + 1).map(on_axis));
        sample.sort_by(f64::total_cmp);
        let quantile = |share: f64| sample.get((share * sample.len() as f64) as usize).copied();
        let usual = [quantile(0.02)?, quantile(0.98)?];
        let [low, high] = [least, most].map(on_axis);
        let count = (3.0 * (values.len() as f64).sqrt()).clamp(10.0, BINS);
        let finest = match name {
            "Magnitude" => 0.1,
            "Channel" => 1.0,
            _ if high > low => 1e-6 * low.abs().max(high.abs()),
            _ => 1e-2 * low.abs().max(1.0),
        };
        let step = round_step(((high - low) / count).max(finest) * (1.0 - 1e-9));
        // The slack keeps a value on an edge, such as 4.1 in single precision, in its own bin.
        let index = |at: f64| (at / step + 1e-3).floor();
        let first = index(low);
        let bin = |&value: &f32| match value.is_finite() {
            true => (index(on_axis(value.into())) - first) as u8,
            false => MISSING,
        };
        Some(Self {
            cut,
            name,
            unit: unit.into(),
            is_calibrated: spread.is_some(),
            is_log,
            range: [first * step, (index(high) + 1.0) * step],
            step,
            bins: binned.par_iter().map(bin).collect(),
            peaks: (values.par_chunks(BLOCK))
                .map(|block| block.iter().copied().fold(f32::NAN, f32::max))
                .collect(),
            extent: [low, high],
            usual: if usual[1] > usual[0] {
                usual
            } else {
                [low, high]
            },
            values,
        })
    }

    pub fn scale(&self) -> Scale {
        if self.is_log {
            Scale::Log
        } else {
            Scale::Linear
        }
    }

    pub fn on_axis(&self, value: f64) -> f64 {
        match self.is_log {
            true if value <= 0.0 => f64::NEG_INFINITY,
            true => value.log10(),
            false => value,
        }
    }

    /// The round value nearest to a place on the axis.
    pub fn round_value(&self, at: f64) -> f64 {
        if self.is_log {
            return rounded(10f64.powf(at), 2);
        }
        let step = 10f64.powf((self.step.log10() + 1e-9).floor());
        rounded((at / step).round() * step, 10)
    }

    /// Its name with its unit.
    pub fn title(&self) -> String {
        match self.unit.as_str() {
            "" => self.name.into(),
            unit => format!("{} ({unit})", self.name),
        }
    }

    pub fn text(&self, value: f64) -> String {
        format!("{} {}", trimmed(value, 4), self.unit)
            .trim_end()
            .into()
    }

    /// A limit, as its setting takes it.
    pub fn setting(&self, value: f64) -> String {
        spelled(value) + if self.is_calibrated { "keV" } else { "" }
    }
}
