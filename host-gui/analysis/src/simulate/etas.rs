//! Simulated earthquakes with aftershocks.

use anyhow::{Result, bail};
use evstat_core::simulate::{Etas, EtasEvent};
use evstat_core::{Error, Quake};

use super::times::Observation;
use super::{Drawn, Simulation, exactly};
use evstat_catalog::calendar::SECONDS_PER_DAY;
use evstat_catalog::digits::grouped;
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::settings;

/// The events are held in memory, to be sorted.
const MOST_EVENTS: usize = 10_000_000;

fn field(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label).value_name(value_name)
}

settings! {
    /// An ETAS process in space and time.
    pub struct Aftershocks {
        /// The mean number of background events in a unit of time
        rate: Option<f64> = None => field("Rate", "R").automatic("0.08 a day");
        /// When the background steps to another rate
        change: Option<String> = None => field("Change", "T").requires("rate_after").signed();
        /// That rate
        rate_after: Option<f64> = None => field("Rate after", "R").requires("change");
        /// The edges of the background, in degrees
        region: Vec<f64> = Vec::new() => field("Region", "S,N,W,E").list().signed().automatic("32,37,-121,-114");
        /// The least magnitude
        min_mag: f64 = Etas::default().magnitudes.0 => field("Least magnitude", "M");
        /// The greatest magnitude
        max_mag: f64 = Etas::default().magnitudes.1 => field("Most magnitude", "M");
        /// The slope of the Gutenberg-Richter law
        b_value: f64 = Etas::default().b_value => field("b-value", "B");
        /// The mean number of direct aftershocks of an event, below 1
        branching: f64 = Etas::default().branching => field("Branching ratio", "N");
        /// Aftershocks grow in number as 10^(A x magnitude)
        productivity: f64 = Etas::default().productivity => field("Productivity", "A");
        /// Omori's c, in days
        omori_c: f64 = Etas::default().omori_c => field("Omori's c", "DAYS");
        /// Omori's p, above 1
        omori_p: f64 = Etas::default().omori_p => field("Omori's p", "P");
        /// The scale of the distances from an event of the least magnitude to its aftershocks
        distance: f64 = Etas::default().distance => field("Distance", "KM");
        /// The window
        observation: Observation = Default::default() => Field::group();
    }
}

impl Simulation for Aftershocks {
    fn draw(&self) -> Result<Drawn<'_>> {
        let (common, usual) = (&self.observation, Etas::default());
        let [start, end] = common.window()?;
        let Some(days) = common
            .time_unit
            .seconds()
            .map(|unit| unit / SECONDS_PER_DAY)
        else {
            bail!(Usage(
                "aftershocks need a known unit of time: give `time_unit`".into()
            ));
        };
        let rate = self.rate.unwrap_or(usual.rate * days);
        let ((south, north), (west, east)) = (usual.latitudes, usual.longitudes);
        let region @ [south, north, west, east] = match self.region[..] {
            [] => [south, north, west, east],
            [south, north, west, east] => [south, north, west, east],
            _ => bail!(Usage(
                "`region` takes four numbers: south, north, west and east".into()
            )),
        };
        let mut model = Etas::default();
        model.rate = rate / days;
        let change = self.change.as_ref().map(|text| common.time(text));
        let step = change.transpose()?.zip(self.rate_after);
        model.step = step.map(|(time, rate)| ((time - start) * days, rate / days));
        model.latitudes = (south, north);
        model.longitudes = (west, east);
        model.magnitudes = (self.min_mag, self.max_mag);
        model.b_value = self.b_value;
        model.branching = self.branching;
        model.productivity = self.productivity;
        model.omori_c = self.omori_c;
        model.omori_p = self.omori_p;
        model.distance = self.distance;
        let events = draw(&model, (end - start) * days, common.seed)?;
        let step = step
            .into_iter()
            .flat_map(|(time, rate)| [exactly("change", &[time]), exactly("rate_after", &[rate])]);
        let numbers = [
            ("min_mag", self.min_mag),
            ("max_mag", self.max_mag),
            ("b_value", self.b_value),
            ("branching", self.branching),
            ("productivity", self.productivity),
            ("omori_c", self.omori_c),
            ("omori_p", self.omori_p),
            ("distance", self.distance),
        ];
        let recipe = [exactly("rate", &[rate])]
            .into_iter()
            .chain(step)
            .chain([exactly("region", &region)]);
        common.drawn(
            recipe
                .chain(numbers.map(|(name, number)| exactly(name, &[number])))
                .collect(),
            ",latitude,longitude,depth,magnitude,id,parent",
            Box::new(move |out| {
                for (id, event) in (1..).zip(&events) {
                    let Quake {
                        time,
                        latitude,
                        longitude,
                        depth,
                        magnitude,
                    } = event.quake;
                    let time = (start + time / days).min(end.next_down());
                    let parent = event.parent.map_or(0, |index| index + 1);
                    writeln!(
                        out,
                        "{time:?},{latitude:?},{longitude:?},{depth:?},{magnitude:?},{id},{parent}"
                    )?;
                }
                Ok(())
            }),
        )
    }
}

fn draw(model: &Etas, days: f64, seed: u64) -> Result<Vec<EtasEvent>> {
    let (change, rate_after) = model.step.unwrap_or((days, 0.0));
    let background = model.rate * change + rate_after * (days - change);
    let mut len = ((2.0 * background) as usize).clamp(1024, MOST_EVENTS);
    while !background.is_finite() || background <= MOST_EVENTS as f64 {
        let mut events = vec![EtasEvent::default(); len];
        match model.simulate(0.0, days, seed, &mut events).map(<[_]>::len) {
            Ok(drawn) => {
                events.truncate(drawn);
                return Ok(events);
            }
            Err(Error::TooManyEvents { .. }) if len == MOST_EVENTS => break,
            Err(Error::TooManyEvents { .. }) => len = MOST_EVENTS.min(2 * len),
            Err(error) => return Err(error.into()),
        }
    }
    bail!(Usage(format!(
        "that makes more than {} events: lower `rate` or `branching`, or shorten the window",
        grouped(MOST_EVENTS as u64)
    )))
}
