//! The changes of rate that the analyses have found, for the timeline to mark.

use std::sync::Arc;

use evstat_catalog::Catalog;
use serde_json::Value;

use crate::gui::answer::Answer;

/// Each is a median between the ends of its credible interval.
type Changes = Vec<[f64; 3]>;

/// The answers that were read, the latest last, each with its changes if it looked for any.
#[derive(Default)]
pub struct Found(Vec<(Arc<Answer>, Option<Changes>)>);

impl Found {
    /// Reads the new answers, and forgets those that are gone.
    pub fn learn(&mut self, answers: &[&Arc<Answer>]) {
        self.0
            .retain(|(known, _)| answers.iter().any(|it| Arc::ptr_eq(it, known)));
        for &answer in answers {
            if !self.0.iter().any(|(known, _)| Arc::ptr_eq(known, answer)) {
                self.0.push((
                    answer.clone(),
                    needed_changes(&answer.report.json()["changes"]),
                ));
            }
        }
    }

    /// Those of these very events.
    pub fn changes(&self, catalog: &Arc<Catalog>) -> &[[f64; 3]] {
        let is_own = |answer: &Answer| {
            answer
                .catalog
                .as_ref()
                .is_some_and(|it| Arc::ptr_eq(it, catalog))
        };
        let mut own = self.0.iter().rev().filter(|(answer, _)| is_own(answer));
        own.find_map(|(_, changes)| changes.as_deref())
            .unwrap_or_default()
    }
}

fn needed_changes(section: &Value) -> Option<Changes> {
    let mut models = section["models"].as_array()?.iter();
    let model = models.find(|model| model["changes"] == section["needed"])?;
    let estimate = |time: &Value| {
        Some([
            time["low"].as_f64()?,
            time["median"].as_f64()?,
            time["high"].as_f64()?,
        ])
    };
    model["times"].as_array()?.iter().map(estimate).collect()
}
