use std::vec::Vec;

use super::*;
use crate::numeric::random::{Purpose, Random};
use crate::stream::{Channels, Config, Threshold};
use Direction::{Both, Down, Up};

/// Two of 4 detectors with 3 bands, within 10 ticks.
const RULE: CoincidenceConfig = CoincidenceConfig::new(4, 3, 2, 10);

fn raise(
    coincidence: &mut Coincidence<12>,
    alarm: (usize, u64, Direction),
) -> Option<(u64, u16, u64)> {
    raise_since(alarm.1, coincidence, alarm)
}

fn raise_since(
    onset: u64,
    coincidence: &mut Coincidence<12>,
    (channel, time, direction): (usize, u64, Direction),
) -> Option<(u64, u16, u64)> {
    let alarm = Alarm {
        time,
        onset,
        direction,
        rate_before: 1.0,
        rate_after: 2.0,
        statistic: 9.0,
    };
    let trigger = coincidence.record(channel, time, 1, Some(alarm)).unwrap()?;
    Some((trigger.alarm.time, trigger.band, trigger.detectors))
}

fn triggers(rule: CoincidenceConfig, alarms: &[(usize, u64, Direction)]) -> Vec<(u64, u16, u64)> {
    let mut coincidence = Coincidence::new(rule).unwrap();
    let raised = alarms.iter().map(|&alarm| raise(&mut coincidence, alarm));
    raised.flatten().collect()
}

#[test]
fn it_takes_distinct_detectors_one_band_one_direction_and_the_window() {
    assert_eq!(
        triggers(RULE, &[(1, 0, Up), (10, 10, Up)]),
        [(10, 1, 0b1001)]
    );
    for second in [
        (10, 11, Up),
        (1, 5, Up),
        (2, 5, Up),
        (9, 5, Up),
        (10, 5, Down),
    ] {
        assert_eq!(triggers(RULE, &[(1, 0, Up), second]), [], "{second:?}");
    }
}

#[test]
fn a_burst_in_every_channel_is_one_trigger() {
    let burst = |start| (0..12).map(move |channel| (channel, start + channel as u64, Up));
    let alarms: Vec<_> = burst(100).chain(burst(120)).collect();
    assert_eq!(triggers(RULE, &alarms), [(103, 0, 0b11), (123, 0, 0b11)]);
}

#[test]
fn detectors_that_find_the_same_change_later_do_not_trigger_again() {
    let mut coincidence = Coincidence::new(RULE).unwrap();
    let alarms = [
        (0, 100, 90),
        (3, 101, 90),
        (6, 150, 92),
        (9, 151, 89),
        (6, 200, 190),
        (9, 201, 190),
    ];
    let raised = alarms
        .map(|(channel, time, onset)| raise_since(onset, &mut coincidence, (channel, time, Up)));
    let times = Vec::from_iter(raised.iter().flatten().map(|trigger| trigger.0));
    assert_eq!(times, [101, 201]);
}

#[test]
fn a_channel_that_lags_does_not_widen_the_window() {
    let three = CoincidenceConfig::new(4, 3, 3, 10);
    assert_eq!(
        triggers(three, &[(0, 28, Up), (3, 12, Up), (6, 20, Up)]),
        []
    );
    let found = triggers(three, &[(0, 28, Up), (3, 18, Up), (6, 20, Up)]);
    assert_eq!(found, [(20, 0, 0b111)]);
}

#[test]
fn a_vote_outlives_a_checkpoint_and_a_reset_of_the_clock() {
    let mut first = Coincidence::new(RULE).unwrap();
    raise(&mut first, (0, 5000, Up));
    first.set_clock(0);
    let mut bytes = [0; Coincidence::<12>::CHECKPOINT_LEN];
    assert_eq!(first.save(&mut bytes), Ok(68 + 40 * 12));
    let larger = Coincidence::<64>::restore(&bytes).unwrap();
    assert_eq!(larger.digest(), first.digest());
    let restored = || Coincidence::restore(&bytes).unwrap();
    assert_eq!(raise(&mut restored(), (3, 10, Up)), Some((10, 0, 0b11)));
    assert_eq!(raise(&mut restored(), (3, 11, Up)), None);
    for at in 0..bytes.len() {
        let mut damaged = bytes;
        damaged[at] ^= 1;
        assert!(Coincidence::<12>::restore(&damaged).is_err());
        assert!(Coincidence::<12>::restore(&bytes[..at]).is_err());
    }
}

#[test]
fn bad_settings_and_unknown_channels_are_refused() {
    let blamed = |rule| Coincidence::<12>::new(rule).unwrap_err().field().unwrap();
    assert_eq!(blamed(CoincidenceConfig::new(65, 1, 2, 0)), "detectors");
    assert_eq!(blamed(CoincidenceConfig::new(4, 0, 2, 0)), "bands");
    assert_eq!(blamed(CoincidenceConfig::new(4, 3, 5, 0)), "needed");
    assert_eq!(blamed(CoincidenceConfig::new(4, 4, 2, 0)), "C");
    let mut channels = Channels::<16>::new(Config::new(Threshold::Raw(9.0)), RULE).unwrap();
    assert_eq!(
        std::format!("{}", channels.event(12, 0).unwrap_err()),
        "there is no channel 12: the channels are 0 to 11"
    );
}

#[test]
fn the_interval_follows_the_textbook_rate_of_accidentals() {
    // Two counters at r = 1e-9 with a window of 1e6 coincide at 2 r r w = 2e-12.
    let pair = CoincidenceConfig::new(2, 1, 2, 1_000_000);
    let interval = pair.channel_interval(500_000_000_000, Up).unwrap();
    assert!(interval.abs_diff(1_000_000_000) < 1000, "{interval}");
    let any = CoincidenceConfig::new(4, 3, 1, 0);
    assert_eq!(any.channel_interval(1000, Both), Ok(12_000));
}

/// Simulated Poisson events, `gap` ticks apart in each channel, as (channel, tick).
fn events(seed: u64, channels: usize, gap: f64) -> impl Iterator<Item = (usize, u64)> {
    let (mut random, mut time) = (Random::new(seed, Purpose::Catalog, 0), 0.0);
    core::iter::repeat_with(move || {
        time += gap / channels as f64 * random.exponential();
        (random.below(channels), time as u64)
    })
}

/// The triggers on steady events, given singly or in bins of `rule.step` ticks.
fn false_triggers(rule: CoincidenceConfig, config: Config, end: u64) -> usize {
    let mut channels = Channels::<12>::new(config, rule).unwrap();
    let (mut found, mut counts, mut edge) = (0, [0; 12], rule.step);
    for (channel, tick) in events(1, rule.channels(), 1e6).take_while(|&(_, tick)| tick < end) {
        if rule.step == 1 {
            found += usize::from(channels.event(channel, tick).unwrap().is_some());
            continue;
        }
        while edge <= tick {
            for (channel, count) in counts.iter_mut().enumerate().take(rule.channels()) {
                let trigger = channels.counts(channel, edge, core::mem::take(count));
                found += usize::from(trigger.unwrap().is_some());
            }
            edge += rule.step;
        }
        counts[channel] += 1;
    }
    found
}

/// With `--nocapture` it prints the table of `docs/methods/coincidence.md`.
#[test]
fn false_triggers_come_as_often_as_asked() {
    const GAP: u64 = 1_000_000;
    const INTERVAL: u64 = 20_000 * GAP;
    const ASKED: usize = 100;
    let mut all = Vec::new();
    for (detectors, bands, needed, within, bin, direction) in [
        (3, 2, 1, 0, 0, Both),
        (4, 3, 2, 20, 0, Up),
        (4, 1, 2, 100, 0, Both),
        (6, 1, 3, 200, 0, Both),
        (4, 3, 2, 0, 8, Up),
        (4, 3, 2, 32, 8, Both),
        (4, 1, 3, 128, 8, Up),
    ] {
        let rule = CoincidenceConfig::new(detectors, bands, needed, within * GAP);
        let config = Config::new(Threshold::FalseAlarmEvery(INTERVAL)).direction(direction);
        let found = false_triggers(
            rule.step((bin * GAP).max(1)),
            config,
            ASKED as u64 * INTERVAL,
        );
        std::println!(
            "| {needed} of {detectors} | {bands} | {within} | {bin} | {direction:?} | {found} |"
        );
        all.push(found);
    }
    assert!(
        all.iter()
            .all(|found| (ASKED / 2..=2 * ASKED).contains(found)),
        "{all:?}"
    );
}

#[test]
fn dead_channels_are_reported_once_and_the_others_still_trigger() {
    let config = Config::new(Threshold::FalseAlarmEvery(1 << 44)).direction(Up);
    let rule = CoincidenceConfig::new(4, 1, 2, 50_000);
    let mut channels = Channels::<4>::new(config, rule).unwrap();
    let (mut dead, mut found) = (Vec::new(), Vec::new());
    for (channel, tick) in events(2, 4, 1e3).take_while(|&(_, tick)| tick < 9_000_000) {
        // Channel 0 never works, 1 is out for a while, and a burst comes meanwhile.
        let copies = match (channel, tick) {
            (0, _) | (1, 3_000_000..7_000_000) => 0,
            (_, 5_000_000..5_100_000) => 5,
            _ => 1,
        };
        for _ in 0..copies {
            found.extend(channels.event(channel, tick).unwrap());
        }
        dead.extend(channels.newly_dead().map(|channel| (channel, tick)));
    }
    assert!(
        matches!(dead[..], [(0, ..1_000_000), (1, 3_000_000..3_200_000)]),
        "{dead:?}"
    );
    assert!(channels.coincidence().is_dead(0) && !channels.coincidence().is_dead(1));
    let burst = found.first().unwrap();
    assert!((5_000_000..5_100_000).contains(&burst.alarm.time) && burst.detectors == 0b1100);
    channels.dead_time(9_000_000, 90_000_000).unwrap();
    assert_eq!(channels.newly_dead(), None);
}
