use std::vec::Vec;

use super::*;
use crate::numeric::random::{Purpose, Random};
use crate::stream::{Baseline, Config, Direction, Threshold};
use Input::{Advance, DeadTime, Event, SetClock, SetRate};

const GAP: u64 = 20_000;
const EPOCH: u64 = 1 << 40;

fn passed(inputs: &[Input]) -> (Vec<Input>, u32, u32) {
    let mut guard = ClockGuard::new(100);
    let passed = inputs.iter().flat_map(|&input| guard.pass(input)).collect();
    (passed, guard.dropped(), guard.jumps())
}

#[test]
fn a_sound_clock_passes_at_once() {
    let dead = DeadTime {
        from: 600,
        to: 9000,
    };
    let inputs = [
        Event(500),
        Event(500),
        SetRate(1.0),
        dead,
        Advance(9100),
        SetClock(3),
        Event(4),
    ];
    for len in 0..=inputs.len() {
        assert_eq!(passed(&inputs[..len]), (inputs[..len].into(), 0, 0));
    }
}

#[test]
fn one_corrupt_tick_is_dropped() {
    for corrupt in [0, 499, 601, u64::MAX] {
        let inputs = [500, corrupt, 510].map(Event);
        assert_eq!(passed(&inputs), ([500, 510].map(Event).into(), 1, 0));
    }
    let bin = |end, count| Input::Counts { end, count };
    let inputs = [bin(10, 1), bin(7777, 2), bin(30, 4)];
    assert_eq!(passed(&inputs), ([bin(10, 1), bin(30, 6)].into(), 1, 0));
}

#[test]
fn a_jump_sets_the_clock() {
    for tick in [0, 300, 601, u64::MAX - 10] {
        let expected = [Event(500), SetClock(tick), Event(tick + 10)];
        assert_eq!(
            passed(&[500, tick, tick + 10].map(Event)),
            (expected.into(), 0, 1)
        );
    }
}

#[test]
fn long_waits_in_a_row_are_not_lost() {
    let inputs = [0, 1000, 2000, 3000].map(Event);
    assert_eq!(passed(&inputs), (inputs[..3].into(), 0, 0));
}

#[test]
fn the_detector_refuses_nothing_that_passes() {
    let mut random = Random::new(1, Purpose::Catalog, 0);
    let mut detector: Detector = Detector::new(Config::new(Threshold::Raw(20.0))).unwrap();
    let mut guard = ClockGuard::new(100);
    for _ in 0..100_000 {
        let input = Event(random.below(600) as u64);
        assert!(guard.apply(input, &mut detector).is_ok());
    }
    assert!(guard.dropped() > 1000 && guard.jumps() > 1000);
}

/// The rate triples right after the fault. Only a detector that kept its baseline can see that.
#[test]
fn a_fault_raises_no_alarm_and_keeps_the_baseline() {
    let faults: [fn(u64, u64) -> u64; 5] = [
        |tick, at| tick - at,
        |tick, _| tick + 18_000_000,
        |tick, _| tick - 1_000_000,
        |tick, at| if tick == at { tick ^ 1 << 50 } else { tick },
        |tick, at| if tick == at { 0 } else { tick },
    ];
    let tracking = Baseline::Tracking { memory: 4_000_000 };
    for baseline in [Baseline::Unknown, Baseline::Known { rate: 1e-3 }, tracking] {
        for (seed, fault) in faults.into_iter().enumerate() {
            for rises in [false, true] {
                let mut random = Random::new(seed as u64, Purpose::Catalog, 0);
                let config = Config::new(Threshold::Raw(20.0)).baseline(baseline);
                let mut detector: Detector = Detector::new(config).unwrap();
                let mut guard = ClockGuard::new(GAP);
                let (mut tick, mut fault_at, mut alarms) = (EPOCH, None, Vec::new());
                for event in 0..3200 {
                    let mean = if rises && event > 3000 { 333.0 } else { 1000.0 };
                    tick += 1 + (mean * random.exponential()) as u64;
                    fault_at = fault_at.or((event == 3000).then_some(tick));
                    let read = fault_at.map_or(tick, |at| fault(tick, at));
                    let alarm = guard.apply(Event(read), &mut detector).unwrap();
                    alarms.extend(alarm.map(|alarm| (alarm.direction, event > 3000)));
                }
                let expected = [(Direction::Up, true)];
                assert_eq!(
                    alarms,
                    expected[..rises.into()],
                    "{baseline:?}, fault {seed}"
                );
                assert_eq!(guard.dropped() + guard.jumps(), 1);
            }
        }
    }
}
