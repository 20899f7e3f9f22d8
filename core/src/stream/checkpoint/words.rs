//! The words of a checkpoint, read as the values that they stand for.

use crate::stream::excursion::{Excursion, Phase, Summary};
use crate::stream::hull::{Hull, Vertex};
use crate::stream::path::{Point, Side};
use crate::stream::{Baseline, Config, Direction, Rules, Threshold};

/// The words of the excursion and of the latest transient.
pub(super) const EXCURSION_WORDS: usize = 8 + 2 * 6;

pub(super) fn of_threshold(threshold: Threshold) -> [u64; 2] {
    match threshold {
        Threshold::FalseAlarmEvery(ticks) => [0, ticks],
        Threshold::Raw(level) => [1, level.to_bits()],
    }
}

pub(super) fn write_excursion(excursion: &Excursion, write: &mut dyn FnMut(u64)) {
    write_summary(&excursion.summary(), write);
    let words = [
        excursion.phase as u64,
        excursion.known.into(),
        excursion.baseline.exposure,
        excursion.baseline.count,
        excursion.level.exposure,
        excursion.level.count,
        excursion.lasting,
        excursion.patience,
    ];
    words.iter().for_each(|&word| write(word));
}

pub(super) fn write_summary(summary: &Summary, write: &mut dyn FnMut(u64)) {
    let words = [
        summary.side as u64,
        summary.rate.to_bits(),
        summary.passed.exposure,
        summary.passed.count,
        summary.onset,
        summary.end,
    ];
    words.iter().for_each(|&word| write(word));
}

pub(super) struct Words<'a>(pub core::slice::Iter<'a, [u8; 8]>);

impl Words<'_> {
    #[inline(never)]
    pub fn next(&mut self) -> Option<u64> {
        self.0.next().map(|&word| u64::from_le_bytes(word))
    }

    pub fn float(&mut self) -> Option<f64> {
        self.next().map(f64::from_bits)
    }

    pub fn flag(&mut self) -> Option<bool> {
        self.next().filter(|&word| word <= 1).map(|word| word == 1)
    }

    pub fn point(&mut self) -> Option<Point> {
        Some(Point {
            exposure: self.next()?,
            count: self.next()?,
        })
    }

    pub fn threshold(&mut self) -> Option<Threshold> {
        match (self.next()?, self.next()?) {
            (0, ticks) => Some(Threshold::FalseAlarmEvery(ticks)),
            (1, bits) => Some(Threshold::Raw(f64::from_bits(bits))),
            _ => None,
        }
    }

    pub fn config(&mut self, rules: Rules) -> Option<Config> {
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
        let config = Config::new(self.threshold()?)
            .rules(rules)
            .baseline(baseline)
            .direction(direction)
            .resolution(self.next()?)
            .screening(self.flag()?);
        if rules == Rules::V1 {
            return Some(config);
        }
        Some(
            config
                .hold_off(self.next()?)
                .dispersion(self.float()?)
                .min_ratio(self.float()?)
                .max_duration(self.next()?),
        )
    }

    pub fn summary(&mut self) -> Option<Summary> {
        Some(Summary {
            side: if self.flag()? { Side::Fall } else { Side::Rise },
            rate: self
                .float()
                .filter(|rate| rate.to_bits() <= f64::MAX.to_bits())?,
            passed: self.point()?,
            onset: self.next()?,
            end: self.next()?,
        })
    }

    pub fn excursion(&mut self) -> Option<Excursion> {
        let Summary {
            side,
            rate,
            passed,
            onset,
            end,
        } = self.summary()?;
        Some(Excursion {
            side,
            rate,
            passed,
            onset,
            end,
            phase: match self.next()? {
                0 => Phase::Steady,
                1 => Phase::Away,
                2 => Phase::Back,
                _ => return None,
            },
            known: self.flag()?,
            baseline: self.point()?,
            level: self.point()?,
            lasting: self.next()?,
            patience: self.next()?,
        })
    }

    pub fn hull<const N: usize>(&mut self, hull: &mut Hull<N>) -> Option<()> {
        let (len, wall) = (self.next()?, self.next()?);
        if len > N as u64 || wall >= len.max(1) {
            return None;
        }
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
