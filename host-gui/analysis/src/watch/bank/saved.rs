//! The detectors of a watch, as its state file holds them.

use anyhow::{Result, ensure};
use evstat_core::stream::{AftershockDetector, Coincidence, Detector};
use serde::{Deserialize, Serialize};

use super::{Bank, Lane, MAX_CHANNELS, Memory, Plan};

/// A single stream has only the `checkpoint`. Channels and models lack it, so that an evstat which
/// knows of none refuses them.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum SavedBank {
    Single {
        checkpoint: Vec<u8>,
    },
    Channels {
        channels: Vec<SavedLane>,
        coincidence: Vec<u8>,
    },
    Rescaled {
        rescaled: Vec<u8>,
    },
    Aware {
        aftershocks: Vec<u8>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct SavedLane {
    checkpoint: Vec<u8>,
    memory: Memory,
}

impl Lane {
    fn save(&self) -> Result<SavedLane> {
        Ok(SavedLane {
            checkpoint: saved(<Detector>::CHECKPOINT_LEN, |bytes| {
                self.detector.save(bytes)
            })?,
            memory: self.memory,
        })
    }

    fn restore(checkpoint: &[u8], memory: Memory) -> Result<Self> {
        Ok(Self::new(Detector::restore(checkpoint)?, memory))
    }
}

impl Bank {
    pub fn save(&self, plan: &Plan) -> Result<SavedBank> {
        if let Some(aware) = &self.aware {
            let aftershocks = saved(<AftershockDetector>::CHECKPOINT_LEN, |bytes| {
                aware.detector.save(bytes)
            })?;
            return Ok(SavedBank::Aware { aftershocks });
        }
        let most = Coincidence::<MAX_CHANNELS>::CHECKPOINT_LEN;
        Ok(match &self.coincidence {
            None if plan.has_model() => SavedBank::Rescaled {
                rescaled: self.lanes[0].save()?.checkpoint,
            },
            None => SavedBank::Single {
                checkpoint: self.lanes[0].save()?.checkpoint,
            },
            Some(coincidence) => SavedBank::Channels {
                channels: self.lanes.iter().map(Lane::save).collect::<Result<_>>()?,
                coincidence: saved(most, |bytes| coincidence.save(bytes))?,
            },
        })
    }

    pub fn restore(saved: &SavedBank, plan: &Plan) -> Result<Self> {
        let (lanes, coincidence) = match saved {
            SavedBank::Aware { aftershocks } => {
                return Ok(Self::of_aware(AftershockDetector::restore(aftershocks)?));
            }
            SavedBank::Single { checkpoint }
            | SavedBank::Rescaled {
                rescaled: checkpoint,
            } => (vec![Lane::restore(checkpoint, Memory::default())?], None),
            SavedBank::Channels {
                channels,
                coincidence,
            } => {
                let lanes =
                    (channels.iter()).map(|lane| Lane::restore(&lane.checkpoint, lane.memory));
                let coincidence = Box::new(Coincidence::restore(coincidence)?);
                (lanes.collect::<Result<_>>()?, Some(coincidence))
            }
        };
        let expected = plan.layout.as_ref().map_or(1, |layout| layout.channels());
        ensure!(
            lanes.len() == expected,
            evstat_core::Error::CorruptCheckpoint
        );
        let mut bank = Self {
            lanes,
            events: 0,
            aware: None,
            coincidence,
        };
        bank.events = bank.total(|status| status.events.saturating_add(status.held_off));
        Ok(bank)
    }
}

fn saved(
    most: usize,
    save: impl FnOnce(&mut [u8]) -> Result<usize, evstat_core::Error>,
) -> Result<Vec<u8>> {
    let mut bytes = vec![0; most];
    let length = save(&mut bytes)?;
    bytes.truncate(length);
    Ok(bytes)
}
