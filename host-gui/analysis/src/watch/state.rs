//! A watch as the bytes of a state file.
//!
//! The first line is the mark, the version and the CRC-32 of the rest, which is JSON.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::stream::Rules;
use serde::{Deserialize, Serialize};

use super::bank::{Bank, SavedBank};
use super::leap::Leap;
use super::{DetectorSettings, Layout, Notice, Plan, Progress, Sequencer, Watch};
use crate::fit::Against;
use evstat_catalog::feed::{Row, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Condition, Selection};

const MARK: &str = "evstat-watch-state ";
const VERSION: u32 = 1;
const DAMAGED: &str = "it is corrupt or truncated: restore a copy, or remove it to start afresh";

#[derive(Serialize, Deserialize)]
struct State {
    plan: Plan,
    min_mag: Option<f64>,
    matches: Vec<Condition>,
    /// The other cuts, by their settings.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    cuts: BTreeMap<String, String>,
    sequencer: Sequencer,
    #[serde(flatten)]
    bank: SavedBank,
    #[serde(default)]
    progress: Progress,
    #[serde(skip_serializing_if = "Option::is_none")]
    before_leap: Option<SavedLeap>,
}

#[derive(Serialize, Deserialize)]
struct SavedLeap {
    sequencer: Sequencer,
    #[serde(flatten)]
    bank: SavedBank,
    withheld: Option<Vec<Notice>>,
    announced: usize,
}

/// The cuts that have no key of their own in a state.
fn other_cuts(selection: &Selection) -> Result<BTreeMap<String, String>> {
    let others = selection
        .cuts()?
        .into_iter()
        .filter(|(name, _)| *name != "min_mag");
    Ok(others.map(|(name, value)| (name.into(), value)).collect())
}

impl Watch {
    /// Notes the cuts as they are now, since a polygon's file may change while the watch runs.
    pub fn cut_by(self, selection: &Selection) -> Result<Self> {
        let cuts = other_cuts(selection)?;
        Ok(Self { cuts, ..self })
    }

    pub fn save(&self, selection: &Selection) -> Result<String> {
        let before_leap = match &self.leap {
            Some(leap) => Some(SavedLeap {
                sequencer: leap.sequencer.clone(),
                bank: leap.bank.save(&self.plan)?,
                withheld: leap.withheld.clone(),
                announced: leap.announced,
            }),
            None => None,
        };
        let body = serde_json::to_string(&State {
            plan: self.plan.clone(),
            min_mag: selection.min_magnitude,
            matches: selection.matches.clone(),
            cuts: self.cuts.clone(),
            sequencer: self.sequencer.clone(),
            bank: self.bank.save(&self.plan)?,
            progress: match self.progress.rows > self.rows_to_skip {
                true => self.progress,
                false => self.earlier,
            },
            before_leap,
        })? + "\n";
        let checksum = crc32fast::hash(body.as_bytes());
        Ok(format!("{MARK}{VERSION} {checksum:08x}\n{body}"))
    }

    /// Carries on with a new feed, whose `rows` are empty if it is live.
    pub fn restore(
        saved: &SavedWatch,
        asked: &DetectorSettings,
        against: &Against,
        selection: &Selection,
        shape: &Shape,
        rows: &[(usize, Row)],
        catalog: Option<&Catalog>,
    ) -> Result<Self> {
        let state = &saved.0;
        let bank = Bank::restore(&state.bank, &state.plan)?;
        let mut plan = state.plan.clone();
        if bank
            .detectors()
            .any(|detector| detector.config().rules == Rules::V1)
        {
            plan.settings.rules = Some(1);
        }
        let has_its_channels =
            (plan.layout.as_ref()).map_or(asked.channels.is_empty(), |own| own.suits(asked));
        let cuts = other_cuts(selection)?;
        let mut settings = cuts.keys().chain(state.cuts.keys());
        let other_cut = (settings.find(|&name| cuts.get(name) != state.cuts.get(name)))
            .map(|name| format!("`{name}`"));
        let conflict = (plan.conflict(&asked.settings(shape.clock)?, shape))
            .or((!has_its_channels).then_some("`channels`, `detectors` or `bands`"))
            .or((state.min_mag != selection.min_magnitude).then_some("`min_mag`"))
            .or((state.matches != selection.matches).then_some("`where`"))
            .or(other_cut.as_deref());
        let conflict = match conflict {
            None if !plan.resume_model(against, shape, rows, catalog)? => Some("`against`"),
            other => other,
        };
        if let Some(flag) = conflict {
            bail!(Usage(format!(
                "it was saved with another {flag}: give the flags of that run, or another `state`"
            )));
        }
        let resumed = |sequencer: &Sequencer| {
            let mut sequencer = sequencer.clone();
            sequencer.resume(&plan, &shape.bounds, rows);
            sequencer
        };
        let mut watch = Self::of_parts(plan.clone(), resumed(&state.sequencer), bank, rows)?;
        watch.earlier = state.progress;
        watch.cuts = cuts;
        if let Some(leap) = &state.before_leap {
            watch.leap = Some(Box::new(Leap {
                sequencer: resumed(&leap.sequencer),
                bank: Bank::restore(&leap.bank, &state.plan)?,
                withheld: leap.withheld.clone(),
                announced: leap.announced,
            }));
        }
        Ok(watch)
    }
}

/// The checked contents of a state file.
pub struct SavedWatch(State);

impl SavedWatch {
    /// Its channels, if they are those that the settings ask for.
    pub fn layout(&self, asked: &DetectorSettings) -> Option<&Layout> {
        self.0.plan.layout.as_ref().filter(|own| own.suits(asked))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = String::from_utf8_lossy(bytes);
        ensure!(!MARK.starts_with(&*text), DAMAGED);
        let rest = text.strip_prefix(MARK).context(
            "it is corrupt, or not a state file of evstat watch: give `state` another name",
        )?;
        let (head, body) = rest.split_once('\n').context(DAMAGED)?;
        let (version, checksum) = head.split_once(' ').context(DAMAGED)?;
        let version: u32 = version.parse().ok().context(DAMAGED)?;
        ensure!(
            version <= VERSION,
            "it has version {version}, from a newer evstat: upgrade, or give `state` another name"
        );
        let whole = checksum == format!("{:08x}", crc32fast::hash(body.as_bytes()));
        ensure!(whole && version == VERSION, DAMAGED);
        Ok(Self(serde_json::from_str(body).context(DAMAGED)?))
    }
}
