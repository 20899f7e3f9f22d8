//! A detector's state as bytes. `docs/methods/streaming.md` gives the layout.

mod aftershocks;
pub(super) mod checksum;
mod words;

use super::detector::MAX_EVENTS;
use super::excursion::Phase;
use super::hull::Vertex;
use super::path::{Path, Point, Side};
use super::{Baseline, Detector, Direction, Rules};
use crate::Error;
use crate::error::rules;
use words::{EXCURSION_WORDS, Words};

const MAGIC: [u8; 4] = *b"EVSD";

/// A checkpoint's version is that of its detector's rules.
const fn version(rules: Rules) -> u16 {
    match rules {
        Rules::V1 => 1,
        Rules::V2 => 2,
    }
}

const fn checkpoint_len(rules: Rules, capacity: usize) -> usize {
    let fields = match rules {
        Rules::V1 => 23,
        Rules::V2 => 23 + 9 + EXCURSION_WORDS,
    };
    8 * (1 + fields + 2 * (2 + 3 * capacity)) + 4
}

/// The first word of a detector's checkpoint.
const fn header(magic: [u8; 4], version: u16, capacity: usize) -> u64 {
    u32::from_le_bytes(magic) as u64 | (version as u64) << 32 | (capacity as u64) << 48
}

/// The magic, the version and the capacity.
fn read_header(bytes: &[u8]) -> Result<([u8; 4], u16, usize), Error> {
    let &[a, b, c, d, v0, v1, n0, n1] = bytes.first_chunk().ok_or(Error::CorruptCheckpoint)?;
    let (version, capacity) = (u16::from_le_bytes([v0, v1]), u16::from_le_bytes([n0, n1]));
    Ok(([a, b, c, d], version, capacity.into()))
}

impl<const N: usize> Detector<N> {
    /// The most bytes that [`save`](Self::save) writes.
    pub const CHECKPOINT_LEN: usize = checkpoint_len(Rules::V2, N);

    /// Writes the settings and the state to the start of `bytes`, and returns
    /// their length.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        let needed = checkpoint_len(self.config.rules, N);
        checksum::save(bytes, needed, |write| self.saved_words(write))
    }

    /// A checksum of the state, the same on every target and with or without screening.
    pub fn digest(&self) -> u32 {
        checksum::digest(|write| self.write_words(false, write))
    }

    /// The words of a checkpoint, without its checksum.
    pub(crate) fn saved_words(&self, write: &mut dyn FnMut(u64)) {
        self.write_words(true, write);
    }

    /// Carries on from the checkpoint at the start of `bytes`, exactly as the
    /// detector that saved it would have. Its capacity must have been `N`.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let (magic, version, capacity) = read_header(bytes)?;
        let rules = match (magic, version) {
            (MAGIC, 1) => Rules::V1,
            (MAGIC, 2) => Rules::V2,
            (MAGIC, 3..) => return Err(Error::NewerCheckpoint),
            _ => return Err(Error::CorruptCheckpoint),
        };
        let body = checksum::verified(bytes, checkpoint_len(rules, capacity))?;
        if capacity != N {
            return Err(rules::OTHER_CAPACITY);
        }
        let mut words = Words(body.get(1..).unwrap_or_default().iter());
        Self::read(rules, &mut words).ok_or(Error::CorruptCheckpoint)
    }

    fn write_words(&self, with_screening: bool, write: &mut dyn FnMut(u64)) {
        write(header(MAGIC, version(self.config.rules), N));
        let (baseline, baseline_value) = match self.config.baseline {
            Baseline::Unknown => (0, 0),
            Baseline::Known { rate } => (1, rate.to_bits()),
            Baseline::Tracking { memory } => (2, memory),
        };
        let direction = match self.config.direction {
            Direction::Up => 0,
            Direction::Down => 1,
            Direction::Both => 2,
        };
        let [threshold, threshold_value] = words::of_threshold(self.config.threshold);
        let config = &self.config;
        let settings = [
            baseline,
            baseline_value,
            direction,
            threshold,
            threshold_value,
            self.config.resolution,
            (with_screening && self.config.screening).into(),
        ];
        settings.iter().for_each(|&word| write(word));
        if config.rules != Rules::V1 {
            write(config.hold_off);
            write(config.dispersion.to_bits());
            write(config.min_ratio.to_bits());
            write(config.max_duration);
        }
        let fields = [
            self.started.into(),
            self.blurred.into(),
            self.path.known.into(),
            self.last_tick,
            self.events,
            self.alarms,
            self.hull_overflows,
            if with_screening {
                self.exact_evaluations
            } else {
                0
            },
            self.threshold.to_bits(),
            self.expectation.carry,
            self.settled_at,
            self.review_at.count,
            self.path.now.exposure,
            self.path.now.count,
            self.next_origin.exposure,
            self.next_origin.count,
        ];
        fields.iter().for_each(|&word| write(word));
        if config.rules != Rules::V1 {
            write(self.review_at.exposure);
            write(self.step);
            write(self.live_from);
            write(self.held_off);
            write(self.transients);
            words::write_excursion(&self.excursion, write);
            words::write_summary(&self.last_transient, write);
        }
        for hull in [&self.rises, &self.falls] {
            hull.with_settled(|hull| {
                write(hull.vertices().len() as u64);
                write(hull.wall.into());
                for index in 0..N {
                    let vertex = hull.vertices().get(index).unwrap_or(&Vertex::ZERO);
                    write(vertex.point.exposure);
                    write(vertex.point.count);
                    write(vertex.tick);
                }
            });
        }
    }

    fn read(rules: Rules, words: &mut Words) -> Option<Self> {
        let mut detector = Self::new(words.config(rules)?).ok()?;
        let may_be_known = detector.path.known;
        detector.started = words.flag()?;
        detector.blurred = words.flag()?;
        detector.path.known = words.flag()?;
        detector.last_tick = words.next()?;
        detector.events = words.next()?;
        detector.alarms = words.next()?;
        detector.hull_overflows = words.next()?;
        detector.exact_evaluations = words.next()?;
        let threshold = words.float()?;
        detector.expectation.carry = words.next()?;
        detector.settled_at = words.next()?;
        let review_count = words.next()?;
        detector.path.now = words.point()?;
        detector.next_origin = words.point()?;
        detector.review_at = Point {
            exposure: detector.slide_at(),
            count: review_count,
        };
        if rules != Rules::V1 {
            detector.review_at.exposure = words.next()?;
            detector.step = words.next()?;
            detector.live_from = words.next()?;
            detector.held_off = words.next()?;
            detector.transients = words.next()?;
            detector.excursion = words.excursion()?;
            detector.last_transient = words.summary()?;
        }

        let (Path { now, known, .. }, excursion) = (detector.path, detector.excursion);
        let is_away = excursion.phase == Phase::Away;
        let baseline = if is_away { excursion.baseline } else { now };
        let counts = [now, excursion.baseline, excursion.level].map(|point| point.count);
        let sound = (may_be_known || !(known || excursion.known))
            && !(known && is_away)
            && detector.events < MAX_EVENTS
            && counts.iter().all(|&count| count <= detector.events)
            && detector.next_origin.exposure <= baseline.exposure
            && detector.next_origin.count <= baseline.count
            && detector.step >= detector.config.resolution
            && threshold.is_finite()
            && (threshold > 0.0) == detector.started;
        if !sound {
            return None;
        }
        detector.set_threshold(threshold);
        detector.renew_scales();
        let tracking = matches!(detector.config.baseline, Baseline::Tracking { .. });
        for (side, hull) in [
            (Side::Rise, &mut detector.rises),
            (Side::Fall, &mut detector.falls),
        ] {
            words.hull(hull)?;
            let sound = hull.vertices().is_empty() != detector.started
                && (tracking || hull.wall == 0)
                && leads_to(hull.vertices(), &detector.path, detector.last_tick);
            if !sound {
                return None;
            }
            hull.renew_bounds(side, &detector.path);
        }
        Some(detector)
    }
}

/// Whether the vertices are in order, and none is later than the present.
fn leads_to(vertices: &[Vertex], path: &Path, tick: u64) -> bool {
    let mut later = Vertex {
        point: path.now,
        tick,
    };
    vertices.iter().rev().all(|&vertex| {
        let in_order = vertex.tick <= later.tick
            && vertex.point.count <= later.point.count
            // Known exposures wrap around, so any value can be an earlier one.
            && (path.known || vertex.point.exposure <= later.point.exposure);
        later = vertex;
        in_order
    })
}
