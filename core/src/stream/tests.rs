//! Simulated streams, and the tests that share them.

mod behaviour;
mod brute_force;
mod checkpoints;
mod screening;
mod sensors;
mod transients;

use std::vec::Vec;

use super::{Alarm, Baseline, Config, Detector, Direction, Rules, Threshold};
use crate::numeric::random::{Purpose, Random};

#[derive(Clone, Copy, Debug)]
enum Input {
    Event(u64),
    Bin(u64, u64),
    Advance(u64),
    Dead(u64, u64),
}

fn feed<const N: usize>(detector: &mut Detector<N>, input: Input) -> Option<Alarm> {
    match input {
        Input::Event(tick) => detector.event(tick),
        Input::Bin(end, count) => detector.counts(end, count),
        Input::Advance(tick) => detector.advance(tick),
        Input::Dead(from, to) => detector.dead_time(from, to),
    }
    .unwrap()
}

fn alarms<const N: usize>(detector: &mut Detector<N>, inputs: &[Input]) -> Vec<Alarm> {
    inputs
        .iter()
        .filter_map(|&input| feed(detector, input))
        .collect()
}

fn detector(config: Config) -> Detector {
    Detector::new(config).unwrap()
}

fn raw(threshold: f64) -> Config {
    Config::new(Threshold::Raw(threshold))
}

fn random(seed: u64) -> Random {
    Random::new(seed, Purpose::Catalog, 0)
}

/// Poisson ticks in epochs of (events, mean gap).
fn ticks(seed: u64, epochs: &[(usize, f64)]) -> Vec<u64> {
    let (mut random, mut time) = (random(seed), 0.0);
    let gaps = epochs
        .iter()
        .flat_map(|&(events, gap)| core::iter::repeat_n(gap, events));
    gaps.map(|gap| {
        time += gap * random.exponential();
        time as u64
    })
    .collect()
}

fn events(ticks: impl IntoIterator<Item = u64>) -> Vec<Input> {
    ticks.into_iter().map(Input::Event).collect()
}

fn bins(ticks: &[u64], width: u64) -> Vec<Input> {
    let before = |edge| ticks.partition_point(|&tick| tick < edge) as u64;
    let ends = (1..=ticks.last().unwrap() / width).map(|bin| bin * width);
    ends.map(|end| Input::Bin(end, before(end) - before(end - width)))
        .collect()
}

/// Streams with bursts and falls, in every form of input, under every baseline and
/// direction. `length` scales their epochs.
fn cases(seed: u64, length: usize, threshold: Threshold) -> Vec<(Config, Vec<Input>)> {
    const GAP: u64 = 4096;
    let epochs = [
        (8, 1.0),
        (1, 0.1),
        (6, 1.0),
        (2, 5.0),
        (8, 1.0),
        (8, 0.6),
        (8, 1.0),
    ];
    let at_gap = |gap: f64| {
        ticks(
            seed,
            &epochs.map(|(events, slower)| (events * length, slower * gap)),
        )
    };
    let fine = at_gap(GAP as f64);
    let regular = epochs.iter().flat_map(|&(events, slower)| {
        core::iter::repeat_n((slower * GAP as f64) as u64, events * length)
    });
    let regular = regular.scan(0, |tick, gap| {
        *tick += gap;
        Some(*tick)
    });
    let interrupted = fine.windows(2).zip(0..).flat_map(|(pair, index)| {
        let (tick, middle) = (
            pair[0] + 999 * index,
            pair[0].midpoint(pair[1]) + 999 * index,
        );
        [
            Input::Event(tick),
            Input::Advance(tick.midpoint(middle)),
            Input::Dead(middle, middle + 999),
        ]
    });
    let streams = [
        (events(fine.clone()), GAP as f64, 1),
        (
            events(fine.iter().map(|tick| tick / 2000 * 2000)),
            GAP as f64,
            2000,
        ),
        (events(at_gap(0.25)), 0.25, 1),
        (events(at_gap(2f64.powi(36))), 2f64.powi(36), 1 << 16),
        (events(regular), GAP as f64, 1),
        (interrupted.collect(), GAP as f64, 1),
        (bins(&fine, GAP / 2), GAP as f64, 1),
        (bins(&at_gap(0.125), 1), 0.125, 1),
    ];
    let mut cases = Vec::new();
    for (inputs, gap, resolution) in streams {
        let memory = (gap * 5.0 * length as f64) as u64;
        for baseline in [
            Baseline::Unknown,
            Baseline::Known { rate: 1.0 / gap },
            Baseline::Tracking { memory },
        ] {
            for direction in [Direction::Up, Direction::Down, Direction::Both] {
                let config = Config::new(threshold)
                    .baseline(baseline)
                    .direction(direction);
                let config = config.resolution(resolution);
                cases.push((config.rules(Rules::V1), inputs.clone()));
                cases.push((config, inputs.clone()));
            }
        }
    }
    cases
}
