//! Where the ticks of an axis stand, and what they say.

mod dates;

use std::f64::consts::LN_10;

use super::Scale;
use evstat_catalog::clock::TimeUnit;
use evstat_catalog::digits::{from_ln, trimmed, with_commas};

#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub at: f64,
    pub label: String,
}

impl Scale {
    /// At most `most` ticks at round values within `range`, in increasing order.
    pub fn ticks(self, range: [f64; 2], most: usize) -> Vec<Tick> {
        let range = [range[0].min(range[1]), range[0].max(range[1])];
        let span = range[1] - range[0];
        if most == 0 || !span.is_normal() {
            return Vec::new();
        }
        let most = most.min(100);
        match self {
            Self::Hidden => Vec::new(),
            Self::Linear => numbers(range, most, Step::FINEST, true),
            Self::Whole => numbers(range, most, Step::ONE, true),
            Self::Log => logarithmic(range, most),
            Self::Time(clock) => dates::ticks(clock.unit, range, most).unwrap_or_else(|| {
                let zero = clock.trigger.unwrap_or(0.0);
                let since = range.map(|end| end - zero);
                let mut ticks = numbers(since, most, Step::FINEST, clock.unit != TimeUnit::Year);
                ticks.iter_mut().for_each(|tick| tick.at += zero);
                ticks
            }),
        }
    }

    /// The most ticks whose labels stay apart on an axis `length` long. `room` gives the length
    /// that a label needs along the axis, with its gap.
    pub fn spaced_ticks(
        self,
        range: [f64; 2],
        length: f64,
        room: impl Fn(&str) -> f64,
    ) -> Vec<Tick> {
        let scale = length / (range[1] - range[0]).abs();
        let apart = |pair: &[Tick]| {
            (pair[1].at - pair[0].at) * scale >= (room(&pair[0].label) + room(&pair[1].label)) / 2.0
        };
        (1..=((length / 40.0) as usize).clamp(4, 12))
            .rev()
            .map(|most| self.ticks(range, most))
            .find(|ticks| ticks.windows(2).all(apart))
            .unwrap_or_default()
    }

    /// One value, as precisely as it can be pointed at on an axis that covers `span`.
    pub fn label(self, value: f64, span: f64) -> String {
        let exponent = (span.abs() / 500.0).log10().floor().clamp(-300.0, 300.0) as i32;
        match self {
            Self::Hidden => String::new(),
            Self::Linear => number(value, exponent, value.abs().max(span), true),
            Self::Whole => number(value, exponent.clamp(0, 300), value.abs(), true),
            Self::Log if value.abs() < 300.0 => {
                trimmed(libm::exp10(value), (-exponent).clamp(3, 15) as usize)
            }
            Self::Log => from_ln(value * LN_10),
            Self::Time(clock) => clock.over(span.abs()).time(value),
        }
    }
}

/// 1, 2 or 5 times a power of ten.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Step {
    exponent: i32,
    digit: i64,
}

impl Step {
    const ONE: Self = Self::power(0);
    const FINEST: Self = Self::power(-300);

    const fn power(exponent: i32) -> Self {
        Self { exponent, digit: 1 }
    }

    /// Read from decimal, so that three steps of 0.1 are 0.3.
    fn times(self, count: i64) -> f64 {
        let decimal = format!("{}e{}", count * self.digit, self.exponent);
        decimal.parse().unwrap_or(f64::NAN)
    }

    /// The finest step from `finest` up with at most `most` multiples in the range, and those.
    fn fitting([low, high]: [f64; 2], most: usize, finest: Self) -> (Self, Vec<f64>) {
        // Finer steps than this are lost in the rounding of the ends.
        let resolved = low.abs().max(high.abs()) * 1e-15;
        let least = ((high - low) / (most + 1) as f64).max(resolved);
        let first = (least.log10().floor() as i32).max(finest.exponent);
        let steps =
            (first..308).flat_map(|exponent| [1, 2, 5].map(|digit| Self { exponent, digit }));
        steps
            .filter(|step| step.times(1) >= least)
            .map(|step| {
                let size = step.times(1);
                let counts = (low / size).floor() as i64..=(high / size).ceil() as i64;
                let multiples = counts.map(|count| step.times(count));
                let inside: Vec<f64> = multiples.filter(|at| (low..=high).contains(at)).collect();
                (step, inside)
            })
            .find(|(_, inside)| inside.len() <= most)
            .unwrap_or((finest, Vec::new()))
    }
}

fn numbers(range: [f64; 2], most: usize, finest: Step, commas: bool) -> Vec<Tick> {
    let (step, values) = Step::fitting(range, most, finest);
    let largest = range[0].abs().max(range[1].abs());
    let tick = |at| Tick {
        at,
        label: number(at, step.exponent, largest, commas),
    };
    values.into_iter().map(tick).collect()
}

/// `value` down to the digit of 10^`exponent`, in the notation that suits values up to `largest`.
fn number(value: f64, exponent: i32, largest: f64, commas: bool) -> String {
    let mostly_zeros = (largest >= 1e7 && exponent >= 6) || largest < 1e-4;
    if mostly_zeros && value == 0.0 {
        return "0".into();
    }
    if mostly_zeros {
        let decimals = (value.abs().log10().floor() - f64::from(exponent)).clamp(0.0, 16.0);
        return format!("{value:.*e}", decimals as usize);
    }
    let text = format!("{value:.*}", (-exponent).clamp(0, 20) as usize);
    match text.strip_prefix('-') {
        Some(zero) if zero.bytes().all(|byte| b"0.".contains(&byte)) => zero.into(),
        _ if commas => with_commas(&text),
        _ => text,
    }
}

/// Powers of ten; with few of those, round values between them too.
fn logarithmic([low, high]: [f64; 2], most: usize) -> Vec<Tick> {
    let plain = low > -4.0 && high < 6.0;
    let tick = |digit: f64, decade: f64| Tick {
        at: decade + digit.log10(),
        label: match (plain, digit == 1.0 && decade == 0.0) {
            (false, false) => format!("{digit}e{decade}"),
            _ => trimmed(digit * libm::exp10(decade), 3),
        },
    };
    let (_, decades) = Step::fitting([low, high], most, Step::ONE);
    let powers: Vec<Tick> = decades.iter().map(|&decade| tick(1.0, decade)).collect();
    if powers.len() >= 3 || high - low >= 3.0 {
        return powers;
    }
    let within = |digits: &[f64]| -> Vec<Tick> {
        let decades = (0..4).map(|above| low.floor() + f64::from(above));
        decades
            .flat_map(|decade| digits.iter().map(move |&digit| tick(digit, decade)))
            .filter(|tick| (low..=high).contains(&tick.at))
            .collect()
    };
    let finer = within(&[1.0, 2.0, 5.0]);
    if finer.len() >= 3 {
        let coarser = [finer, within(&[1.0, 3.0])];
        let fits = coarser.into_iter().find(|ticks| ticks.len() <= most);
        return fits.unwrap_or(powers);
    }
    // Within a decade or so, round values are spaced well enough.
    let decade = if plain { 0.0 } else { low.floor() };
    let values = [low, high].map(|end| libm::exp10(end - decade));
    let ticks = Scale::Linear.ticks(values, most).into_iter();
    ticks
        .map(|Tick { at, label }| Tick {
            at: (decade + at.log10()).clamp(low, high),
            label: match plain {
                true => label,
                false => format!("{label}e{decade}"),
            },
        })
        .collect()
}

#[cfg(test)]
mod tests;
