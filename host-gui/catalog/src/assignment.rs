//! Gives the columns of a table their roles.

mod doubts;

use anyhow::{Result, bail};

use crate::roles::Role;
use crate::table::Table;
use crate::times::TimeColumns;
use crate::{ReadOptions, Warning, cell, fault, warning};
use doubts::fits;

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
    /// The choices among several columns that the user should know of.
    choices: Vec<Warning>,
}

impl Roles {
    /// The user's choice comes first, then the format's, then the columns' names.
    pub fn assign(table: &Table, chosen: &[(Role, String)]) -> Result<Self> {
        let mut roles = Self {
            time: None,
            others: Vec::new(),
            choices: Vec::new(),
        };
        let choice = |role| chosen.iter().rfind(|(chosen, _)| *chosen == role);
        roles.time = TimeColumns::named(table, chosen)?;
        let (named, guessed): (Vec<_>, Vec<_>) = Role::ALL
            .into_iter()
            .partition(|&role| choice(role).is_some());
        for role in named.into_iter().chain(guessed) {
            let column = match choice(role) {
                _ if role == Role::Time && roles.time.is_some() => continue,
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
                    let free = |column| roles.of(column).is_none();
                    let mut choices = Vec::new();
                    roles.time = TimeColumns::guess(table, free, &mut choices)?;
                    roles.choices.extend(choices);
                }
                (_, Some(column)) => roles.others.push((role, column)),
                (Role::Glon | Role::Glat, None) if !roles.wants_galactic(table) => {}
                (_, None) => {
                    let column = roles.guess(table, role)?;
                    roles.others.extend(column.map(|column| (role, column)));
                }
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

    fn guess(&mut self, table: &Table, role: Role) -> Result<Option<usize>> {
        let free = (0..table.columns.len()).filter(|&column| self.of(column).is_none());
        // Of two spellings of a position the decimal one wins, and VizieR's own (`_RAJ2000`).
        let rank = |column: usize| {
            let name = &table.columns[column].name;
            let usual = role.rank(name)?;
            if !role.is_usual(name) && !fits(table, column, role) {
                return None;
            }
            let spelled =
                |text: std::borrow::Cow<'_, str>| cell::number(&text.replace(',', ".")).is_none();
            let is_sexagesimal = role.is_angle() && cell::sample(table, column).all(spelled);
            Some((
                !role.is_usual(name),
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
            // Of `start_lat` and `source_lat` neither is sure.
            [(best @ (true, ..), _), (next, _), ..] if best == next => Ok(None),
            [(best, first), (next, second), ..] if best == next => bail!(fault!(
                "ambiguous_column",
                "columns {} and {} could both be the {role}: choose with `column {role}=NUMBER`",
                first + 1,
                second + 1
            )),
            [_, _, ..] if role == Role::Magnitude => {
                let columns = Vec::from_iter(ranked.iter().map(|&(_, column)| column));
                Ok(Some(self.choose_magnitude(table, &columns)))
            }
            _ => Ok(ranked.first().map(|&(_, column)| column)),
        }
    }

    /// The first of the columns that is about as well filled as any.
    fn choose_magnitude(&mut self, table: &Table, columns: &[usize]) -> usize {
        if let [only] = columns {
            return *only;
        }
        let rivals = columns[1..].iter().copied();
        let rivals = rivals.filter(|&column| fits(table, column, Role::Magnitude));
        let filled = |column: usize| {
            let cells = (0..table.len()).map(|row| table.columns[column].text(row));
            // Some agencies write 0.0 for a magnitude that they did not find.
            let values = cells.filter(|text| text.bytes().any(|b| matches!(b, b'1'..=b'9')));
            (column, values.count())
        };
        let all = Vec::from_iter([columns[0]].into_iter().chain(rivals).map(filled));
        let most = all.iter().map(|&(_, count)| count).max().unwrap_or(0);
        // A column that is just called the magnitude is the file's own choice.
        let is_general =
            |column: usize| Role::Magnitude.rank(&table.columns[column].name) < Some(2);
        let tenths = |column| if is_general(column) { 5 } else { 9 };
        let is_filled = |&&(column, count): &&(usize, usize)| 10 * count >= tenths(column) * most;
        let &(chosen, _) = all.iter().find(is_filled).unwrap_or(&all[0]);
        if all.len() > 1 && !is_general(chosen) {
            let listed = all.iter().map(|&(column, count)| {
                format!(
                    "{} in {}",
                    table.label(column),
                    crate::digits::grouped(count as u64)
                )
            });
            self.choices.push(warning!(
                "chosen_column",
                "The magnitudes are those of column {}. The rows have {}. To take another, add \
                 `column magnitude=NAME`.",
                table.label(chosen),
                listed.collect::<Vec<_>>().join(", ")
            ));
        }
        chosen
    }

    /// What the user should know of the roles. An error if the reading makes no sense.
    pub fn warnings(&self, table: &Table, options: &ReadOptions) -> Result<Vec<Warning>> {
        doubts::check_commas(table, options)?;
        let unused = doubts::unused_columns(self, table, options);
        Ok([self.choices.clone(), unused].concat())
    }

    pub fn of(&self, column: usize) -> Option<Role> {
        if self.time.as_ref().is_some_and(|time| time.includes(column)) {
            return Some(Role::Time);
        }
        let (role, _) = self.others.iter().find(|&&(_, held)| held == column)?;
        Some(*role)
    }
}
