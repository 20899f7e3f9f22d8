//! A detector's state as bytes. `docs/methods/streaming.md` gives the layout.

mod aftershocks;
mod words;

use crc::{CRC_32_ISO_HDLC, Crc};

use super::detector::MAX_EVENTS;
use super::excursion::Phase;
use super::hull::Vertex;
use super::path::{Path, Point, Side};
use super::{Baseline, Detector, Direction, Rules, Threshold};
use crate::Error;
use crate::error::rules;
use words::{EXCURSION_WORDS, Words};

const MAGIC: [u8; 4] = *b"EVSD";
static CRC_TABLE: [u32; 256] = Crc::<u32>::new(&CRC_32_ISO_HDLC).table()[0];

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

/// CRC-32 a word at a time, which takes half the instructions of the `crc` crate's bytes.
struct Checksum(u32);

impl Checksum {
    const EMPTY: Self = Self(u32::MAX);

    #[inline(always)]
    fn add(&mut self, word: u64) {
        let byte = |crc: u32| CRC_TABLE[crc as usize & 0xff] ^ (crc >> 8);
        let half = |crc: u32| byte(byte(byte(byte(crc))));
        self.0 = half(half(self.0 ^ word as u32) ^ (word >> 32) as u32);
    }

    fn of(body: &[u8]) -> u32 {
        let mut checksum = Self::EMPTY;
        for &word in body.as_chunks().0 {
            checksum.add(u64::from_le_bytes(word));
        }
        !checksum.0
    }
}

impl<const N: usize> Detector<N> {
    /// The most bytes that [`save`](Self::save) writes.
    pub const CHECKPOINT_LEN: usize = checkpoint_len(Rules::V2, N);

    /// Writes the settings and the state to the start of `bytes`, and returns
    /// their length.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        let needed = checkpoint_len(self.config.rules, N);
        let (body, checksum) = bytes
            .get_mut(..needed)
            .and_then(|bytes| bytes.split_last_chunk_mut())
            .ok_or(Error::BufferTooShort { needed })?;
        let mut slots = body.as_chunks_mut().0.iter_mut();
        self.write_words(true, &mut |word| {
            if let Some(slot) = slots.next() {
                *slot = word.to_le_bytes();
            }
        });
        *checksum = Checksum::of(body).to_le_bytes();
        Ok(needed)
    }

    /// A checksum of the state, the same on every target and with or without screening.
    pub fn digest(&self) -> u32 {
        let mut digest = Checksum::EMPTY;
        self.write_words(false, &mut |word| digest.add(word));
        !digest.0
    }

    /// The words of a checkpoint, without its checksum.
    pub(crate) fn saved_words(&self, write: &mut dyn FnMut(u64)) {
        self.write_words(true, write);
    }

    /// Carries on from the checkpoint at the start of `bytes`, exactly as the
    /// detector that saved it would have. Its capacity must have been `N`.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let Some((&[a, b, c, d, v0, v1, n0, n1], _)) = bytes.split_first_chunk() else {
            return Err(Error::CorruptCheckpoint);
        };
        let (version, capacity) = (u16::from_le_bytes([v0, v1]), u16::from_le_bytes([n0, n1]));
        let rules = match ([a, b, c, d], version) {
            (MAGIC, 1) => Rules::V1,
            (MAGIC, 2) => Rules::V2,
            (MAGIC, 3..) => return Err(Error::NewerCheckpoint),
            _ => return Err(Error::CorruptCheckpoint),
        };
        let (body, _) = bytes
            .get(..checkpoint_len(rules, capacity.into()))
            .and_then(|bytes| bytes.split_last_chunk())
            .filter(|(body, checksum)| Checksum::of(body) == u32::from_le_bytes(**checksum))
            .ok_or(Error::CorruptCheckpoint)?;
        if usize::from(capacity) != N {
            return Err(rules::OTHER_CAPACITY);
        }
        let mut words = Words(body.as_chunks().0.get(1..).unwrap_or_default().iter());
        Self::read(rules, &mut words).ok_or(Error::CorruptCheckpoint)
    }

    fn write_words(&self, with_screening: bool, write: &mut dyn FnMut(u64)) {
        let ([a, b, c, d], [v0, v1], [n0, n1]) = (
            MAGIC,
            version(self.config.rules).to_le_bytes(),
            (N as u16).to_le_bytes(),
        );
        write(u64::from_le_bytes([a, b, c, d, v0, v1, n0, n1]));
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
        let (threshold, threshold_value) = match self.config.threshold {
            Threshold::FalseAlarmEvery(ticks) => (0, ticks),
            Threshold::Raw(level) => (1, level.to_bits()),
        };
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
