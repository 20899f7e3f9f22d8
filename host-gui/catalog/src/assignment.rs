//! Gives the columns of a table their roles.

use anyhow::{Result, bail};

use crate::roles::Role;
use crate::table::Table;
use crate::times::TimeColumns;
use crate::{ReadOptions, cell, fault};

impl ReadOptions {
    /// The role that each of the table's columns gets, whether or not its cells can be read.
    #[doc(hidden)]
    pub fn roles(&self, table: &Table) -> Result<Vec<Option<Role>>> {
        let roles = Roles::assign(table, &self.columns)?;
        Ok((0..table.columns.len()).map(|i| roles.of(i)).collect())
    }
}

/// The columns that have a role.
pub struct Roles {
    pub time: Option<TimeColumns>,
    pub others: Vec<(Role, usize)>,
}

impl Roles {
    /// The user's choice comes first, then the format's, then the columns' names.
    pub fn assign(table: &Table, chosen: &[(Role, String)]) -> Result<Self> {
        let mut roles = Self {
            time: None,
            others: Vec::new(),
        };
        let choice = |role| chosen.iter().rfind(|(chosen, _)| *chosen == role);
        let (named, guessed): (Vec<_>, Vec<_>) = Role::ALL
            .into_iter()
            .partition(|&role| choice(role).is_some());
        for role in named.into_iter().chain(guessed) {
            let column = match choice(role) {
                Some((_, name)) if name == "none" => continue,
                Some((_, name)) => Some(table.find(name)?),
                None => table
                    .columns
                    .iter()
                    .position(|column| column.role == Some(role)),
            };
            match (role, column) {
                (Role::Time, Some(column)) => roles.time = Some(TimeColumns::at(table, column)),
                (Role::Time, None) => {
                    roles.time = TimeColumns::guess(table, |column| roles.of(column).is_none())?;
                }
                (_, Some(column)) => roles.others.push((role, column)),
                (Role::Glon | Role::Glat, None) if !roles.wants_galactic(table) => {}
                (_, None) => roles
                    .others
                    .extend(roles.guess(table, role)?.map(|i| (role, i))),
            }
        }
        Ok(roles)
    }

    /// `l` and `b` may name anything, so they count only as a pair, where no better one stands.
    fn wants_galactic(&self, table: &Table) -> bool {
        let has = |role| self.others.iter().any(|&(held, _)| held == role);
        let named = |role: Role| table.columns.iter().any(|c| role.rank(&c.name).is_some());
        let equatorial = has(Role::Ra) && has(Role::Dec);
        has(Role::Glon)
            || has(Role::Glat)
            || (!equatorial && named(Role::Glon) && named(Role::Glat))
    }

    fn guess(&self, table: &Table, role: Role) -> Result<Option<usize>> {
        let free = (0..table.columns.len()).filter(|&column| self.of(column).is_none());
        // Of two spellings of a position the decimal one wins, and VizieR's own (`_RAJ2000`).
        let rank = |column: usize| {
            let name = &table.columns[column].name;
            let usual = role.rank(name)?;
            let spelled =
                |text: std::borrow::Cow<'_, str>| cell::number(&text.replace(',', ".")).is_none();
            let is_sexagesimal = role.is_angle() && cell::sample(table, column).all(spelled);
            Some((
                is_sexagesimal,
                usual,
                !(role.is_celestial() && name.starts_with('_')),
            ))
        };
        let mut ranked: Vec<_> = free
            .filter_map(|column| Some((rank(column)?, column)))
            .collect();
        ranked.sort_unstable();
        match ranked[..] {
            [(best, first), (next, second), ..] if best == next => bail!(fault!(
                "ambiguous_column",
                "columns {} and {} could both be the {role}: choose with `column {role}=NUMBER`",
                first + 1,
                second + 1
            )),
            _ => Ok(ranked.first().map(|&(_, column)| column)),
        }
    }

    pub fn of(&self, column: usize) -> Option<Role> {
        if self.time.as_ref().is_some_and(|time| time.includes(column)) {
            return Some(Role::Time);
        }
        let (role, _) = self.others.iter().find(|&&(_, held)| held == column)?;
        Some(*role)
    }
}
