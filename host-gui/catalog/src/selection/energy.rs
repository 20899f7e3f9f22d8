//! Limits of energy, with or without a unit, on a column of energies or of channels.

use std::fmt;

use anyhow::{Result, bail};
use serde_json::Value;

use super::Selection;
use crate::assignment::Roles;
use crate::channels::Channels;
use crate::digits::trimmed;
use crate::setting::{Field, Member as _, Scalar, Visitor};
use crate::{Catalog, Role, Table, Warning, choice, fault, roles, spelling, warning};

choice! {
    /// A unit of energy.
    pub enum EnergyUnit {
        Ev = "eV",
        Kev = "keV",
        Mev = "MeV",
        Gev = "GeV",
        Tev = "TeV",
        Pev = "PeV",
        Eev = "EeV",
    }
}

/// The keys of the usual names of a column of channels, the calibrated one first.
const CHANNEL_NAMES: [&str; 4] = ["pi", "pha", "channel", "chan"];

impl EnergyUnit {
    fn named(text: &str) -> Option<Self> {
        let mut units = Self::ALL.iter().copied();
        // That would be a millielectronvolt.
        units.find(|unit| unit.name().eq_ignore_ascii_case(text.trim()) && text.trim() != "meV")
    }
}

/// A limit as the user gives it.
#[derive(Clone, Copy)]
pub struct Energy {
    amount: f64,
    unit: Option<EnergyUnit>,
}

impl Energy {
    /// By moving the decimal point, so that 1.1 keV is exactly 1100 eV.
    fn convert(self, to: EnergyUnit) -> f64 {
        let places = 3 * (self.unit.unwrap_or(to) as i32 - to as i32);
        (format!("{}e{places}", self.amount).parse()).unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Energy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.amount,
            self.unit.map_or("", EnergyUnit::name)
        )
    }
}

impl Scalar for Energy {
    const IS_NUMBER: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (amount, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        match (spelling::number(amount.trim()), EnergyUnit::named(suffix)) {
            (Some(amount), unit) if unit.is_some() || suffix.is_empty() => {
                Ok(Self { amount, unit })
            }
            _ => {
                Err("write a finite number, bare or with eV, keV, MeV, GeV, TeV, PeV or EeV".into())
            }
        }
    }

    fn spelled(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Value {
        self.unit
            .map_or(self.amount.into(), |_| self.spelled().into())
    }

    fn number(&self) -> Option<f64> {
        Some(self.amount)
    }
}

/// Presents a number and its unit as one setting.
pub fn visit(
    amount: &mut Option<f64>,
    unit: &mut Option<EnergyUnit>,
    field: Field,
    visitor: &mut Visitor<'_>,
) {
    let mut energy = amount.map(|amount| Energy {
        amount,
        unit: *unit,
    });
    energy.enter(field, visitor);
    *amount = energy.map(|energy| energy.amount);
    *unit = energy.map_or(*unit, |energy| energy.unit);
}

impl Selection {
    /// The least and the most.
    pub(super) fn energies(&self) -> [Option<Energy>; 2] {
        [
            (self.min_energy, self.min_energy_unit),
            (self.max_energy, self.max_energy_unit),
        ]
        .map(|(amount, unit)| {
            Some(Energy {
                amount: amount?,
                unit,
            })
        })
    }
}

/// What a limit of energy is compared with.
#[derive(Clone, Copy)]
pub enum Scale {
    /// The column that has the role.
    Energies(usize),
    /// A column of channels whose energies are known, in keV.
    Calibrated(usize),
    /// A column of channels whose energies are not.
    Channels(usize),
}

impl Scale {
    pub fn find(table: &Table, roles: &Roles, selection: &Selection) -> Result<Self> {
        let calibrated = (table.channels.as_ref()).and_then(|known| table.find(&known.column).ok());
        let has_unit = selection
            .energies()
            .iter()
            .flatten()
            .any(|it| it.unit.is_some());
        let own = roles.others.iter().find(|(role, _)| *role == Role::Energy);
        let headed =
            |name: &&str| (table.columns.iter()).position(|it| roles::key(&it.name) == *name);
        Ok(match (own, calibrated) {
            (Some(&(_, own)), Some(column)) if own == column && has_unit => {
                Self::Calibrated(column)
            }
            (Some(&(_, column)), _) => Self::Energies(column),
            (None, Some(column)) => Self::Calibrated(column),
            (None, None) => match CHANNEL_NAMES.iter().find_map(headed) {
                Some(column) => Self::Channels(column),
                None => bail!(fault!(
                    "missing_column",
                    "no column for the energy was recognised among {}: name it with `column \
                     energy=NAME` (or its number)",
                    table.column_names()
                )),
            },
        })
    }

    /// The limit in the unit of what it is compared with.
    pub fn limit(self, table: &Table, setting: &str, energy: Energy) -> Result<f64> {
        let stated = |column: usize| {
            table.columns[column]
                .stated_unit()
                .and_then(EnergyUnit::named)
        };
        match self {
            _ if energy.unit.is_none() => Ok(energy.amount),
            Self::Calibrated(_) => Ok(energy.convert(EnergyUnit::Kev)),
            Self::Energies(column) | Self::Channels(column) if let Some(unit) = stated(column) => {
                Ok(energy.convert(unit))
            }
            Self::Energies(column) => bail!(fault!(
                "unknown_energy_unit",
                "the column {} states no unit such as keV, so {energy} cannot be compared with it: \
                 give `{setting}` a bare number in the column's unit",
                table.label(column)
            )),
            Self::Channels(column) => bail!(fault!(
                "unknown_energy_unit",
                "the column {} holds channels, and nothing gives their energies, so {energy} \
                 cannot be compared with it: give `{setting}` a bare number, to cut on channels",
                table.label(column)
            )),
        }
    }

    pub fn warning(self, table: &Table) -> Option<Warning> {
        let Self::Channels(column) = self else {
            return None;
        };
        Some(warning!(
            "cut_on_channels",
            "The cut is on the channels of column {0}, and not on energies, as the file does not \
             give those. If that is meant, add `column energy={0}`.",
            table.label(column)
        ))
    }
}

/// The energies of the channels of the file that a row is from.
pub fn channels_at(table: &Table, row: usize) -> Option<&Channels> {
    let files = table.files.partition_point(|&(first, _)| first <= row);
    let own = table.channels_of_files.get(files.saturating_sub(1));
    own.or(table.channels.as_ref())
}

impl Catalog {
    /// Whether a limit of energy has something to act on.
    #[doc(hidden)]
    pub fn has_energies(&self) -> bool {
        Scale::find(&self.table, &self.roles, &self.selection).is_ok()
    }

    /// The limits of energy that were given, in the catalog's unit, which for channels is keV.
    #[doc(hidden)]
    pub fn energy_limits(&self) -> Vec<(&'static str, f64)> {
        let given = ["min_energy", "max_energy"]
            .into_iter()
            .zip(self.selection.energies());
        Vec::from_iter(given.filter_map(|(setting, energy)| {
            let scale = energy.and(Scale::find(&self.table, &self.roles, &self.selection).ok())?;
            Some((setting, scale.limit(&self.table, setting, energy?).ok()?))
        }))
    }

    /// Which band the whole channels that a cut keeps amount to, as a sentence.
    #[doc(hidden)]
    pub fn band_remark(&self) -> Option<String> {
        self.energy_limits().first()?;
        let (table, selection) = (&*self.table, &self.selection);
        let Ok(Scale::Calibrated(column)) = Scale::find(table, &self.roles, selection) else {
            return None;
        };
        let reader = crate::cell::NumberReader::new(table, column);
        let edges = (self.rows.iter())
            .filter_map(|&row| channels_at(table, row)?.kev(reader.number(row).ok()?));
        let (low, high) = edges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        Some(format!(
            "The channels kept, of column {}, span {} to {} keV by {}.",
            table.label(column),
            trimmed(low, 4),
            trimmed(high, 4),
            table.channels.as_ref()?.source
        ))
    }
}
