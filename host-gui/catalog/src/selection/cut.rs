//! The cuts on an event's own values: its magnitude, its energy and its position.

use anyhow::{Result, bail, ensure};
use evstat_core::sky::Direction;

use super::area::Holds;
use super::energy::{Scale, channels_at};
use super::{LeftOut, Selection, polygon, range};
use crate::assignment::Roles;
use crate::cell::{NumberReader, QuantityReader};
use crate::condition::Limit;
use crate::digits::{counted, trimmed};
use crate::message::Usage;
use crate::{Catalog, Role, Table, Warning, fault};

/// A selection's cuts, fitted to the columns of one table.
pub struct Cuts {
    cuts: Vec<Cut>,
    pub warnings: Vec<Warning>,
}

struct Cut {
    setting: &'static str,
    /// Its value, as the user gave it.
    given: String,
    test: Test,
}

enum Test {
    AtLeast(Input, Limit),
    AtMost(Input, Limit),
    /// Of a longitude and a latitude.
    Within([Input; 2], Holds),
}

/// Where a cut finds a row's value.
#[derive(Clone, Copy)]
enum Input {
    Role(Role, usize),
    Channel(usize),
    /// The lower bound of the channel in this column.
    ChannelStart(usize),
    /// Its upper bound, which belongs to the next channel.
    ChannelEnd(usize),
}

impl Input {
    fn read(self, table: &Table, rows: &[usize]) -> Result<Vec<f64>> {
        let column = match self {
            Self::Role(role, column) => {
                let reader = QuantityReader::new(table, column, role);
                return rows.iter().map(|&row| reader.number(row)).collect();
            }
            Self::Channel(column) | Self::ChannelStart(column) | Self::ChannelEnd(column) => column,
        };
        let reader = NumberReader::new(table, column);
        let value = |&row: &usize| {
            let channel = reader.number(row)?;
            let bounds = channels_at(table, row).and_then(|known| known.kev(channel));
            Ok(match self {
                Self::ChannelStart(_) => bounds.map_or(f64::NAN, |(low, _)| low),
                Self::ChannelEnd(_) => bounds.map_or(f64::NAN, |(_, high)| high),
                _ => channel,
            })
        };
        rows.iter().map(value).collect()
    }

    fn values(self, catalog: &Catalog) -> Result<Vec<f64>> {
        match self {
            Self::Role(role, _) => Ok(catalog.required(role)?.into()),
            _ => self.read(&catalog.table, &catalog.rows),
        }
    }
}

impl Cuts {
    pub fn new(selection: &Selection, table: &Table, roles: &Roles) -> Result<Self> {
        let mut cuts = Self {
            cuts: Vec::new(),
            warnings: Vec::new(),
        };
        cuts.add_magnitudes(selection, table, roles)?;
        if selection.energies().iter().any(Option::is_some) {
            cuts.add_energies(selection, table, roles)?;
        }
        if selection.has_region() {
            cuts.add_areas(selection, position(table, roles)?)?;
        }
        Ok(cuts)
    }

    fn add(&mut self, setting: &'static str, given: &dyn ToString, test: Test) {
        let given = given.to_string();
        self.cuts.push(Cut {
            setting,
            given,
            test,
        });
    }

    fn add_magnitudes(
        &mut self,
        selection: &Selection,
        table: &Table,
        roles: &Roles,
    ) -> Result<()> {
        let limits = [selection.min_magnitude, selection.max_magnitude];
        check_order(["min_mag", "max_mag"], limits)?;
        let input =
            |setting| input(roles, Role::Magnitude).ok_or_else(|| no_magnitudes(setting, table));
        if let Some(least) = limits[0] {
            self.add(
                "min_mag",
                &least,
                Test::AtLeast(input("min_mag")?, Limit::new(least)),
            );
        }
        if let Some(most) = limits[1] {
            self.add(
                "max_mag",
                &most,
                Test::AtMost(input("max_mag")?, Limit::new(most)),
            );
        }
        Ok(())
    }

    /// The channel that holds a limit is kept whole.
    fn add_energies(&mut self, selection: &Selection, table: &Table, roles: &Roles) -> Result<()> {
        let scale = Scale::find(table, roles, selection)?;
        let [upper, lower] = match scale {
            Scale::Energies(column) => [Input::Role(Role::Energy, column); 2],
            Scale::Channels(column) => [Input::Channel(column); 2],
            Scale::Calibrated(column) => [Input::ChannelEnd(column), Input::ChannelStart(column)],
        };
        let ([least, most], mut limits) = (selection.energies(), [None; 2]);
        if let Some(least) = least {
            let limit = *limits[0].insert(scale.limit(table, "min_energy", least)?);
            self.add(
                "min_energy",
                &least,
                Test::AtLeast(upper, Limit::new(limit)),
            );
        }
        if let Some(most) = most {
            let limit = *limits[1].insert(scale.limit(table, "max_energy", most)?);
            self.add("max_energy", &most, Test::AtMost(lower, Limit::new(limit)));
        }
        self.warnings.extend(scale.warning(table));
        check_order(["min_energy", "max_energy"], limits)
    }

    fn add_areas(&mut self, selection: &Selection, inputs: [Input; 2]) -> Result<()> {
        let within = |holds: Holds| match inputs[0] {
            Input::Role(Role::Glon, _) => Test::Within(inputs, of_galactic(holds)),
            _ => Test::Within(inputs, holds),
        };
        if let Some(region) = selection.region {
            self.add("region", &region, within(region.holds()));
        }
        if let Some(circle) = selection.circle {
            let is_on_sky = !matches!(inputs[0], Input::Role(Role::Longitude, _));
            self.add(
                "circle",
                &circle,
                within(circle.holds(is_on_sky).map_err(Usage)?),
            );
        }
        if let Some(path) = &selection.polygon {
            self.add("polygon", &path.display(), within(polygon::read(path)?.0));
        }
        Ok(())
    }

    /// Whether a row passes every cut.
    pub fn keep(&self, table: &Table, row: usize) -> Result<bool> {
        for cut in &self.cuts {
            if cut.judge(|input| input.read(table, &[row]))? != [Some(true)] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves out and counts the events that fail. It is an error if none is left.
    pub fn apply(mut self, catalog: &mut Catalog) -> Result<()> {
        for cut in &self.cuts {
            let fates = cut.judge(|input| input.values(catalog))?;
            if !fates.contains(&Some(true)) {
                bail!(cut.emptied(catalog, fates.iter().all(Option::is_none))?);
            }
            let count = |fate| fates.iter().filter(|&&own| own == fate).count();
            let [missing, failing] = cut.counters(&mut catalog.left_out);
            *missing += count(None);
            *failing += count(Some(false));
            catalog.keep(fates.iter().map(|&fate| fate == Some(true)).collect());
        }
        catalog.warnings.append(&mut self.warnings);
        Ok(())
    }
}

impl Cut {
    /// Whether each row passes; none where it lacks the value.
    fn judge(&self, values: impl Fn(Input) -> Result<Vec<f64>>) -> Result<Vec<Option<bool>>> {
        let each = |input, passes: &dyn Fn(f64) -> bool| {
            let fate = |value: f64| (!value.is_nan()).then(|| passes(value));
            Ok(values(input)?.into_iter().map(fate).collect())
        };
        match &self.test {
            Test::AtLeast(input @ Input::ChannelEnd(_), least) => {
                each(*input, &|end| least.is_passed_by(end))
            }
            Test::AtLeast(input, least) => each(*input, &|value| least.is_reached_by(value)),
            Test::AtMost(input, most) => each(*input, &|value| !most.is_passed_by(value)),
            Test::Within([east, north], holds) => {
                let fate = |(longitude, latitude): (f64, f64)| {
                    let is_known = longitude.abs() <= 360.0 && latitude.abs() <= 90.0;
                    is_known.then(|| holds(longitude, latitude))
                };
                let places = values(*east)?.into_iter().zip(values(*north)?);
                Ok(places.map(fate).collect())
            }
        }
    }

    /// Of the rows that lack the value, and of those that fail.
    fn counters<'a>(&self, out: &'a mut LeftOut) -> [&'a mut usize; 2] {
        match self.setting {
            "min_mag" => [&mut out.no_magnitude, &mut out.below_magnitude],
            "max_mag" => [&mut out.no_magnitude, &mut out.above_magnitude],
            "min_energy" => [&mut out.no_energy, &mut out.below_energy],
            "max_energy" => [&mut out.no_energy, &mut out.above_energy],
            _ => [&mut out.no_place, &mut out.outside_region],
        }
    }

    /// Why no event passes.
    fn emptied(&self, catalog: &Catalog, all_lack_it: bool) -> Result<crate::Error> {
        let Self { setting, given, .. } = self;
        let noun = match self.test {
            Test::Within(..) => "position",
            _ if setting.ends_with("mag") => "magnitude",
            _ => "energy",
        };
        let extent = |input: &Input| anyhow::Ok(range(&input.values(catalog)?));
        let shown = |input: &Input, value: f64| match input {
            Input::ChannelStart(_) | Input::ChannelEnd(_) => format!("{} keV", trimmed(value, 4)),
            Input::Channel(_) => format!("channel {value}"),
            Input::Role(Role::Energy, _) if let Some(unit) = catalog.stated_unit(Role::Energy) => {
                format!("{value} {unit}")
            }
            Input::Role(..) => value.to_string(),
        };
        Ok(match &self.test {
            _ if all_lack_it && noun == "magnitude" => no_magnitudes(setting, &catalog.table),
            _ if all_lack_it => {
                fault!(
                    "missing_column",
                    "no event has a valid {noun}: leave out `{setting}`"
                )
            }
            Test::AtLeast(input, _) => fault!(
                "empty_selection",
                "no event reaches {noun} {given}: lower `{setting}`, as the largest is {}",
                shown(input, extent(input)?.1)
            ),
            Test::AtMost(input, _) => fault!(
                "empty_selection",
                "every event left is above {noun} {given}: raise `{setting}`, as the smallest is {}",
                shown(input, extent(input)?.0)
            ),
            Test::Within(inputs, _) => {
                let span = |input: &Input| {
                    let (low, high) = extent(input)?;
                    let role = match input {
                        Input::Role(role, _) => role.to_string(),
                        _ => String::new(),
                    };
                    anyhow::Ok(format!(
                        "{role} {} to {}",
                        trimmed(low, 5),
                        trimmed(high, 5)
                    ))
                };
                fault!(
                    "empty_selection",
                    "`{setting} {given}` holds none of the {}, at {} and {}: move or widen `{setting}`",
                    counted(catalog.rows.len(), "event"),
                    span(&inputs[1])?,
                    span(&inputs[0])?
                )
            }
        })
    }
}

fn input(roles: &Roles, role: Role) -> Option<Input> {
    let &(_, column) = roles.others.iter().find(|(held, _)| *held == role)?;
    Some(Input::Role(role, column))
}

fn no_magnitudes(setting: &str, table: &Table) -> crate::Error {
    fault!(
        "missing_column",
        "`{setting}` needs magnitudes, and none were found in {}: name their column with `column \
         magnitude=NAME`",
        table.column_names()
    )
}

fn check_order([lower, upper]: [&str; 2], limits: [Option<f64>; 2]) -> Result<()> {
    ensure!(
        !matches!(limits, [Some(least), Some(most)] if least > most),
        Usage(format!(
            "`{lower}` is above `{upper}`, which leaves nothing: swap them"
        ))
    );
    Ok(())
}

/// The longitude and the latitude, on the Earth or the sky.
fn position(table: &Table, roles: &Roles) -> Result<[Input; 2]> {
    let pair = |east, north| Some([input(roles, east)?, input(roles, north)?]);
    let on_sky = pair(Role::Glon, Role::Glat).or(pair(Role::Ra, Role::Dec));
    match (pair(Role::Longitude, Role::Latitude), on_sky) {
        (Some(inputs), None) | (None, Some(inputs)) => Ok(inputs),
        (Some(_), Some(_)) => bail!(fault!(
            "ambiguous_column",
            "the region could be of places or of directions, as the catalog has both: add `column \
             latitude=none` for directions, or `column dec=none` for places"
        )),
        (None, None) => bail!(fault!(
            "missing_column",
            "a region needs positions, and none were found in {}: name them with `column \
             latitude=NAME` `column longitude=NAME`, or ra and dec",
            table.column_names()
        )),
    }
}

/// An area on the sky is equatorial, whatever the catalog's coordinates.
fn of_galactic(holds: Holds) -> Holds {
    Box::new(move |longitude, latitude| {
        Direction::from_galactic(longitude, latitude).is_ok_and(|it| holds(it.ra(), it.dec()))
    })
}
