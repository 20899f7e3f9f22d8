//! Gives the aftershock-aware detector its magnitudes, and the events from before the window.

use anyhow::Result;
use evstat_catalog::feed::Recording;
use evstat_catalog::precise::Precise;
use evstat_catalog::{Catalog, Role, Warning, warning};
use evstat_core::wire::{ChannelInput, Input};

use super::{Plan, Sequencer, Watch};
use crate::fit::Against;

/// Catalogs mark a missing magnitude with a number as far off as this.
const ABSURD: f64 = 12.0;
/// Rounding may put a magnitude so far below the least of a fit.
const ROUNDING: f64 = 0.051;

/// Turns events into quakes, and doubts the magnitudes that do not suit the model, each kind once.
pub(super) struct Magnitudes {
    reference: f64,
    doubts_missing: bool,
    doubts_small: bool,
    pub warnings: Vec<Warning>,
}

impl Magnitudes {
    /// None unless the plan's detector takes magnitudes.
    pub fn new(plan: &Plan) -> Result<Option<Self>> {
        Ok(plan.aftershocks()?.map(|model| Self {
            reference: model.reference_magnitude,
            doubts_missing: true,
            doubts_small: !plan.is_fitted(),
            warnings: Vec::new(),
        }))
    }

    fn checked(&mut self, magnitude: Option<f64>) -> f64 {
        let reference = self.reference;
        let magnitude = magnitude.filter(|size| (size - reference).abs() < ABSURD);
        if magnitude.is_none() && std::mem::take(&mut self.doubts_missing) {
            self.warnings.push(warning!(
                "missing_values",
                "Events that lack a magnitude are taken to have the reference magnitude, \
                 {reference}. `min_mag` would leave them out."
            ));
        }
        let magnitude = magnitude.unwrap_or(reference);
        if magnitude < reference - ROUNDING && std::mem::take(&mut self.doubts_small) {
            self.warnings.push(warning!(
                "below_reference",
                "An event has magnitude {magnitude}, below the fit's reference of {reference}. If \
                 the fit left out such events, they will read as a rise: give its `min_mag`."
            ));
        }
        magnitude
    }

    /// Gives the event among a row's inputs its magnitude.
    pub fn mark(&mut self, inputs: &mut [ChannelInput], magnitude: Option<f64>) {
        for ChannelInput { input, .. } in inputs {
            if let Input::Event(tick) = *input {
                let magnitude = self.checked(magnitude);
                *input = Input::Quake { tick, magnitude };
            }
        }
    }

    /// The input for an event before the window, if it belongs to the history.
    pub fn history(
        &mut self,
        sequencer: &mut Sequencer,
        time: Precise,
        magnitude: Option<f64>,
    ) -> Option<Input> {
        let tick = sequencer.history_tick(time)?;
        let magnitude = self.checked(magnitude);
        Some(Input::History { tick, magnitude })
    }
}

/// The time and magnitude of each event that the selection would take from `history_from` on.
fn earlier(against: &Against, catalog: &Catalog) -> Result<Vec<(Precise, Option<f64>)>> {
    let (Some(from), Some(start)) = (
        &against.options.history_from,
        catalog.bounds.precise_start(),
    ) else {
        return Ok(Vec::new());
    };
    let mut selection = catalog.selection.clone();
    selection.start = Some(from.clone());
    let wider = catalog.reselect(&catalog.options, &selection)?;
    let magnitudes = wider.required(Role::Magnitude)?.iter().map(|&m| Some(m));
    let events = wider.precise_times().zip(magnitudes);
    Ok(events.take_while(|(time, _)| *time < start).collect())
}

impl Watch {
    /// Takes a file's events from `history_from` to the start. A pipe's come as rows.
    pub fn take_history(&mut self, against: &Against, catalog: &Catalog) -> Result<()> {
        let Some(magnitudes) = &mut self.magnitudes else {
            return Ok(());
        };
        for (time, magnitude) in earlier(against, catalog)? {
            let input = magnitudes.history(&mut self.sequencer, time, magnitude);
            self.inputs.extend(input.map(ChannelInput::from));
        }
        self.detect(&|| None, &mut Vec::new())
    }

    /// The warnings about magnitudes since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        (self.magnitudes.as_mut()).map_or(Vec::new(), |own| std::mem::take(&mut own.warnings))
    }
}

/// A whole catalog as the inputs of an aftershock-aware detector elsewhere.
pub struct QuakeInputs {
    pub sequencer: Sequencer,
    /// Each with the line of its row, or 0 if it lies before the window.
    pub inputs: Vec<(usize, Input)>,
    pub warnings: Vec<Warning>,
}

impl QuakeInputs {
    /// None unless the plan's detector takes magnitudes.
    pub fn new(
        plan: &Plan,
        against: &Against,
        Recording { shape, rows }: &Recording,
        catalog: &Catalog,
    ) -> Result<Option<Self>> {
        let Some(mut magnitudes) = Magnitudes::new(plan)? else {
            return Ok(None);
        };
        let (mut sequencer, mut inputs) = (Sequencer::new(plan, &shape.bounds), Vec::new());
        for (time, magnitude) in earlier(against, catalog)? {
            let input = magnitudes.history(&mut sequencer, time, magnitude);
            inputs.extend(input.map(|input| (0, input)));
        }
        let (mut own, mut line) = (Vec::new(), 0);
        let sizes = catalog.required(Role::Magnitude)?;
        for (&(number, row), &size) in rows.iter().zip(sizes) {
            if let Some(complaint) = sequencer.channel_row(0, row, &mut own).complaint() {
                anyhow::bail!("line {number}: {complaint}");
            }
            magnitudes.mark(&mut own, Some(size));
            line = number;
            inputs.extend(own.drain(..).map(|each| (line, each.input)));
        }
        if let Some(end) = shape.bounds.precise_end() {
            sequencer.pass_channels(end, &mut own);
        }
        inputs.extend(own.into_iter().map(|each| (line, each.input)));
        Ok(Some(Self {
            sequencer,
            inputs,
            warnings: magnitudes.warnings,
        }))
    }
}
