//! The core's streaming detector, fed by arrays of ticks. It is the firmware's own code.

use anyhow::{Result, ensure};
use evstat_analysis::watch::{DetectorSettings, Plan};
use evstat_catalog::ReadOptions;
use evstat_catalog::clock::{Clock, TimeUnit};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::{Field, Settings as _};
use evstat_core::stream::{self, Alarm, Direction};
use evstat_core::wire::Input;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::keywords::{Keywords, filled, raised};

/// Settings that say how a file is read, or that need several detectors.
const OF_FILES: [&str; 7] = [
    "counts",
    "counts_column",
    "channels",
    "detectors",
    "bands",
    "coincidence",
    "within",
];

/// An alarm's time, onset, whether it is a rise, its two rates and its statistic.
type Row = (u64, u64, bool, f64, f64, f64);

pub fn fields() -> Vec<Field> {
    let own = DetectorSettings::default()
        .fields()
        .into_iter()
        .filter(|field| !OF_FILES.contains(&field.name));
    own.chain(
        ReadOptions::default()
            .fields()
            .into_iter()
            .filter(|field| field.name == "time_unit"),
    )
    .collect()
}

#[pyclass(module = "evstat._native")]
pub struct Detector(Box<stream::Detector>);

impl Detector {
    /// Takes all of the inputs or none, so that an error loses no alarm.
    fn take(
        &mut self,
        py: Python<'_>,
        inputs: impl Iterator<Item = Input> + Send,
    ) -> PyResult<Vec<Row>> {
        let taken =
            py.detach(|| -> Result<_> {
                let (mut detector, mut alarms) = (self.0.clone(), Vec::new());
                for (index, input) in inputs.enumerate() {
                    alarms.extend(input.apply(&mut detector).map_err(|error| {
                        anyhow::Error::new(error).context(format!("item {index}"))
                    })?);
                }
                self.0 = detector;
                Ok(alarms)
            });
        let row = |it: Alarm| {
            (
                it.time,
                it.onset,
                it.direction == Direction::Up,
                it.rate_before,
                it.rate_after,
                it.statistic,
            )
        };
        Ok(taken.map_err(raised)?.into_iter().map(row).collect())
    }
}

#[pymethods]
impl Detector {
    #[new]
    fn new(keywords: Keywords) -> PyResult<Self> {
        let made = || -> Result<_> {
            let unit = filled::<ReadOptions>(&keywords)?
                .time_unit
                .unwrap_or(TimeUnit::Unknown);
            let settings =
                filled::<DetectorSettings>(&keywords)?.settings(Clock::new(unit, 1.0))?;
            ensure!(
                settings.false_alarm_every.or(settings.threshold).is_some(),
                Usage("give `false_alarm_every`, or else `threshold`".into())
            );
            Ok(Self(Box::new(stream::Detector::new(Plan::in_ticks(
                settings,
            )?)?)))
        };
        made().map_err(raised)
    }

    #[staticmethod]
    fn restore(checkpoint: &[u8]) -> PyResult<Self> {
        stream::Detector::restore(checkpoint)
            .map(|detector| Self(Box::new(detector)))
            .map_err(raised)
    }

    fn checkpoint<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let mut bytes = vec![0; <stream::Detector>::CHECKPOINT_LEN];
        let len = self.0.save(&mut bytes).map_err(raised)?;
        Ok(PyBytes::new(py, &bytes[..len]))
    }

    fn events(&mut self, py: Python<'_>, ticks: PyBuffer<u64>) -> PyResult<Vec<Row>> {
        self.take(py, ticks.to_vec(py)?.into_iter().map(Input::Event))
    }

    fn counts(
        &mut self,
        py: Python<'_>,
        ends: PyBuffer<u64>,
        counts: PyBuffer<u64>,
    ) -> PyResult<Vec<Row>> {
        let bins = ends.to_vec(py)?.into_iter().zip(counts.to_vec(py)?);
        self.take(py, bins.map(|(end, count)| Input::Counts { end, count }))
    }

    fn start(&mut self, py: Python<'_>, tick: u64) -> PyResult<Vec<Row>> {
        self.take(py, [Input::Start(tick)].into_iter())
    }

    fn advance(&mut self, py: Python<'_>, tick: u64) -> PyResult<Vec<Row>> {
        self.take(py, [Input::Advance(tick)].into_iter())
    }

    fn dead_time(&mut self, py: Python<'_>, start: u64, end: u64) -> PyResult<Vec<Row>> {
        self.take(
            py,
            [Input::DeadTime {
                from: start,
                to: end,
            }]
            .into_iter(),
        )
    }

    fn set_rate(&mut self, rate: f64) -> PyResult<()> {
        self.0.set_rate(rate).map_err(raised)
    }

    /// The events, the alarms, the last tick, the rate, the statistic, the threshold and the digest.
    fn status(&self) -> (u64, u64, Option<u64>, f64, f64, f64, u32) {
        let status = self.0.status();
        (
            status.events,
            status.alarms,
            status.last_tick,
            status.rate,
            self.0.statistic(),
            status.threshold,
            self.0.digest(),
        )
    }
}
