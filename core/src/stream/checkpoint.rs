//! A detector's state as bytes. `docs/methods/streaming.md` gives the layout.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::detector::MAX_EVENTS;
use super::hull::{Hull, Vertex};
use super::path::{Path, Point, Side};
use super::{Baseline, Config, Detector, Direction, Threshold};
use crate::Error;
use crate::error::rules;

const MAGIC: [u8; 4] = *b"EVSD";
const VERSION: u16 = 1;
/// The words between the header and the hulls.
const FIELDS: usize = 23;
static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

const fn checkpoint_len(capacity: usize) -> usize {
    8 * (1 + FIELDS + 2 * (2 + 3 * capacity)) + 4
}

impl<const N: usize> Detector<N> {
    /// The bytes that [`save`](Self::save) writes.
    pub const CHECKPOINT_LEN: usize = checkpoint_len(N);

    /// Writes the settings and the state to the start of `bytes`, and returns
    /// their length.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        let needed = Self::CHECKPOINT_LEN;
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
        *checksum = CRC.checksum(body).to_le_bytes();
        Ok(needed)
    }

    /// A checksum of the state, the same on every target and with or without screening.
    pub fn digest(&self) -> u32 {
        let mut digest = CRC.digest();
        self.write_words(false, &mut |word| digest.update(&word.to_le_bytes()));
        digest.finalize()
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
        if [a, b, c, d] != MAGIC || version == 0 {
            return Err(Error::CorruptCheckpoint);
        }
        if version > VERSION {
            return Err(Error::NewerCheckpoint);
        }
        let (body, _) = bytes
            .get(..checkpoint_len(capacity.into()))
            .and_then(|bytes| bytes.split_last_chunk())
            .filter(|(body, checksum)| CRC.checksum(body) == u32::from_le_bytes(**checksum))
            .ok_or(Error::CorruptCheckpoint)?;
        if usize::from(capacity) != N {
            return Err(rules::OTHER_CAPACITY);
        }
        let mut words = Words(body.as_chunks().0.get(1..).unwrap_or_default().iter());
        Self::read(&mut words).ok_or(Error::CorruptCheckpoint)
    }

    fn write_words(&self, with_screening: bool, write: &mut dyn FnMut(u64)) {
        let ([a, b, c, d], [v0, v1], [n0, n1]) =
            (MAGIC, VERSION.to_le_bytes(), (N as u16).to_le_bytes());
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
        let fields: [u64; FIELDS] = [
            baseline,
            baseline_value,
            direction,
            threshold,
            threshold_value,
            self.config.resolution,
            (with_screening && self.config.screening).into(),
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

    fn read(words: &mut Words) -> Option<Self> {
        let mut detector = Self::new(words.config()?).ok()?;
        let may_be_known = detector.path.known;
        detector.started = words.flag()?;
        detector.blurred = words.flag()?;
        detector.path.known = words.flag()?;
        detector.last_tick = words.next()?;
        detector.events = words.next()?;
        detector.alarms = words.next()?;
        detector.hull_overflows = words.next()?;
        detector.exact_evaluations = words.next()?;
        let threshold = f64::from_bits(words.next()?);
        detector.expectation.carry = words.next()?;
        detector.settled_at = words.next()?;
        let review_count = words.next()?;
        detector.path.now = words.point()?;
        detector.next_origin = words.point()?;

        let Path { now, known, .. } = detector.path;
        let sound = (may_be_known || !known)
            && detector.events < MAX_EVENTS
            && now.count <= detector.events
            && (known || now.exposure <= detector.last_tick)
            && detector.next_origin.exposure <= now.exposure
            && detector.next_origin.count <= now.count
            && threshold.is_finite()
            && (threshold > 0.0) == detector.started;
        sound.then_some(())?;
        detector.set_threshold(threshold);
        detector.renew_scales();
        detector.review_at = Point {
            exposure: detector.slide_at(),
            count: review_count,
        };
        let tracking = matches!(detector.config.baseline, Baseline::Tracking { .. });
        for (side, hull) in [
            (Side::Rise, &mut detector.rises),
            (Side::Fall, &mut detector.falls),
        ] {
            words.hull(hull)?;
            let sound = hull.vertices().is_empty() != detector.started
                && (tracking || hull.wall == 0)
                && leads_to(hull.vertices(), &detector.path, detector.last_tick);
            sound.then_some(())?;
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

struct Words<'a>(core::slice::Iter<'a, [u8; 8]>);

impl Words<'_> {
    #[inline(never)]
    fn next(&mut self) -> Option<u64> {
        self.0.next().map(|&word| u64::from_le_bytes(word))
    }

    fn flag(&mut self) -> Option<bool> {
        self.next().filter(|&word| word <= 1).map(|word| word == 1)
    }

    fn point(&mut self) -> Option<Point> {
        Some(Point {
            exposure: self.next()?,
            count: self.next()?,
        })
    }

    fn config(&mut self) -> Option<Config> {
        let baseline = match (self.next()?, self.next()?) {
            (0, 0) => Baseline::Unknown,
            (1, bits) => Baseline::Known {
                rate: f64::from_bits(bits),
            },
            (2, memory) => Baseline::Tracking { memory },
            _ => return None,
        };
        let direction = match self.next()? {
            0 => Direction::Up,
            1 => Direction::Down,
            2 => Direction::Both,
            _ => return None,
        };
        let threshold = match (self.next()?, self.next()?) {
            (0, ticks) => Threshold::FalseAlarmEvery(ticks),
            (1, bits) => Threshold::Raw(f64::from_bits(bits)),
            _ => return None,
        };
        Some(Config {
            baseline,
            direction,
            threshold,
            resolution: self.next()?,
            screening: self.flag()?,
        })
    }

    fn hull<const N: usize>(&mut self, hull: &mut Hull<N>) -> Option<()> {
        let (len, wall) = (self.next()?, self.next()?);
        (len <= N as u64 && wall < len.max(1)).then_some(())?;
        for index in 0..N as u64 {
            let vertex = Vertex {
                point: self.point()?,
                tick: self.next()?,
            };
            if index < len {
                hull.push(vertex, 0);
            }
        }
        hull.wall = wall as u16;
        Some(())
    }
}
