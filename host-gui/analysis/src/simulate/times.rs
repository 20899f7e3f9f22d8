//! Random times, and the window that every simulated catalog with times has.

use anyhow::{Result, bail, ensure};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::{Time, TimeUnit, settings};
use evstat_core::simulate::{Steps, Uniform};

use super::{Drawn, Rows, Simulation, exactly};

settings! {
    /// When the simulated observation runs.
    pub struct Observation {
        /// When the window starts: a number, or a date if the unit is mjd, jd, unix or year
        start: String = "0".into() => Field::new("Start").value_name("T").signed();
        /// When the window ends (excluded)
        end: Option<String> = None => Field::new("End").value_name("T").signed().required();
        /// The unit of times and rates: s, ms, us, d, mjd, jd, unix or year
        time_unit: TimeUnit = TimeUnit::Days => Field::new("Unit of time").value_name("U");
        /// The seed of all random numbers
        seed: u64 = 1 => Field::new("Seed").value_name("N");
    }
}

settings! {
    /// Events at a steady rate.
    pub struct Steady {
        /// The mean number of events in a unit of time
        rate: Option<f64> = None => Field::new("Rate").value_name("R").excludes(&["events"]);
        /// Exactly this many events, in place of a rate
        events: Option<u64> = None => Field::new("Events").value_name("N");
        /// The window
        observation: Observation = Default::default() => Field::group();
    }
}

settings! {
    /// Events at a rate that changes in steps.
    pub struct Stepped {
        /// The rate of each stretch, in events a unit of time
        rates: Vec<f64> = Vec::new() => Field::new("Rates").value_name("R,R,...").list().signed().required();
        /// When the rate changes: one time fewer than there are rates
        changes: Vec<String> = Vec::new() => Field::new("Changes").value_name("T,T,...").list().signed().required();
        /// The window
        observation: Observation = Default::default() => Field::group();
    }
}

impl Simulation for Steady {
    fn draw(&self) -> Result<Drawn<'_>> {
        let ([start, end], own) = (self.observation.window()?, &self.observation);
        match (&self.rate, self.events) {
            (Some(rate), _) => {
                let rates = std::slice::from_ref(rate);
                own.of_times(
                    vec![exactly("rate", rates)],
                    Steps::new(start, end, rates, &[], own.seed)?,
                )
            }
            (None, Some(events)) => own.of_times(
                vec![("events".into(), events.to_string())],
                Uniform::new(start, end, events, own.seed)?,
            ),
            (None, None) => bail!(Usage("the size is missing: give `rate` or `events`".into())),
        }
    }
}

impl Simulation for Stepped {
    fn draw(&self) -> Result<Drawn<'_>> {
        let ([start, end], own) = (self.observation.window()?, &self.observation);
        let changes = self
            .changes
            .iter()
            .map(|text| own.time(text))
            .collect::<Result<Vec<_>, _>>()?;
        // A fault must show before anything is written.
        Steps::new(start, end, &self.rates, &changes, own.seed)?;
        let recipe = vec![exactly("rates", &self.rates), exactly("changes", &changes)];
        let rows: Rows<'_> = Box::new(move |out| {
            Ok(Steps::new(start, end, &self.rates, &changes, own.seed)?
                .try_for_each(|time| writeln!(out, "{time:?}"))?)
        });
        own.drawn(recipe, "", rows)
    }
}

impl Observation {
    pub(super) fn time(&self, text: &str) -> Result<f64, Usage> {
        Ok(Time::read(text, self.time_unit)?.high)
    }

    pub(super) fn window(&self) -> Result<[f64; 2]> {
        let end = self
            .end
            .as_ref()
            .ok_or_else(|| Usage("the window has no end: give `end`".into()))?;
        let window = [self.time(&self.start)?, self.time(end)?];
        ensure!(
            window[0] < window[1],
            Usage(format!(
                "the window from {} to {end} is empty: give an `end` after `start`",
                self.start
            ))
        );
        Ok(window)
    }

    fn of_times<'a>(
        &'a self,
        recipe: Vec<(String, String)>,
        mut times: impl Iterator<Item = f64> + 'a,
    ) -> Result<Drawn<'a>> {
        self.drawn(
            recipe,
            "",
            Box::new(move |out| Ok(times.try_for_each(|time| writeln!(out, "{time:?}"))?)),
        )
    }

    /// `columns` follow that of the times.
    pub(super) fn drawn<'a>(
        &self,
        mut recipe: Vec<(String, String)>,
        columns: &'static str,
        rows: Rows<'a>,
    ) -> Result<Drawn<'a>> {
        let ([start, end], unit) = (self.window()?, self.time_unit.name());
        recipe.extend([
            exactly("start", &[start]),
            exactly("end", &[end]),
            ("time_unit".into(), unit.into()),
            ("seed".into(), self.seed.to_string()),
        ]);
        let rows: Rows<'_> = Box::new(move |out| {
            writeln!(out, "time_{unit}{columns}")?;
            rows(out)
        });
        Ok(Drawn {
            recipe,
            inputs: Vec::new(),
            warnings: Vec::new(),
            rows,
        })
    }
}
