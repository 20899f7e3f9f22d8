//! The detector against a search over every change time, with no hull.

use super::*;

/// Every event or bin edge of the baseline is a row: live time, count and tick.
struct Search {
    config: Config,
    threshold: f64,
    rows: Vec<(f64, f64, u64)>,
    next_first_row: usize,
    time: f64,
    count: f64,
    tick: u64,
    blur: f64,
    has_forgotten: bool,
}

impl Search {
    fn statistic(&self, direction: Direction, (time, count, _): (f64, f64, u64)) -> f64 {
        let up = direction == Direction::Up;
        let change = if up {
            time - self.blur
        } else {
            time + self.blur
        };
        let (after, span) = (self.count - count, self.time - change);
        let fit = |count: f64, span: f64| {
            if count > 0.0 {
                count * (count / span).ln()
            } else {
                0.0
            }
        };
        if span <= 0.0 {
            return 0.0;
        }
        if let Baseline::Known { rate } = self.config.baseline {
            let expected = rate * span;
            return if (after > expected) == up {
                fit(after, expected) - after + expected
            } else {
                0.0
            };
        }
        let (start, earlier, _) = self.rows[0];
        let (before, lead) = (count - earlier, change - start);
        if lead <= 0.0 || (after / span > before / lead) != up {
            return 0.0;
        }
        fit(before, lead) + fit(after, span) - fit(before + after, lead + span)
    }

    /// Returns whether it began anew.
    fn judge(&mut self, direction: Direction, found: &mut Vec<(u64, u64, Direction, f64)>) -> bool {
        let reported = [direction, Direction::Both].contains(&self.config.direction);
        if !reported && matches!(self.config.baseline, Baseline::Known { .. }) {
            return false;
        }
        let statistics = self
            .rows
            .iter()
            .map(|&row| (self.statistic(direction, row), row.2));
        let (statistic, onset) =
            statistics.fold(
                (0.0, 0),
                |best, next| if next.0 > best.0 { next } else { best },
            );
        if statistic < self.threshold {
            return false;
        }
        if reported {
            found.push((self.tick, onset, direction, statistic));
        }
        self.has_forgotten |= !reported;
        (self.rows, self.next_first_row) = (std::vec![(self.time, self.count, self.tick)], 0);
        true
    }

    fn take(&mut self, input: Input, found: &mut Vec<(u64, u64, Direction, f64)>) {
        let (Input::Event(tick)
        | Input::Bin(tick, _)
        | Input::Advance(tick)
        | Input::Dead(tick, _)) = input;
        self.time += (tick - self.tick) as f64;
        self.tick = tick;
        let is_row = match input {
            Input::Event(_) => {
                self.blur = self.config.resolution as f64;
                !self.judge(Direction::Down, found) && {
                    self.count += 1.0;
                    !self.judge(Direction::Up, found)
                }
            }
            Input::Bin(_, count) => {
                self.count += count as f64;
                !self.judge(Direction::Up, found) && !self.judge(Direction::Down, found)
            }
            Input::Advance(end) | Input::Dead(_, end) => {
                self.judge(Direction::Down, found);
                self.tick = end;
                false
            }
        };
        if !is_row {
            return;
        }
        self.rows.push((self.time, self.count, self.tick));
        if let Baseline::Tracking { memory } = self.config.baseline
            && self.time - self.rows[self.next_first_row].0 >= (memory / 2) as f64
        {
            self.has_forgotten |= self.count - self.rows[self.next_first_row].1 < 4.0;
            self.rows.drain(..self.next_first_row);
            self.next_first_row = self.rows.len() - 1;
        }
    }
}

#[test]
fn alarms_and_onsets_equal_those_of_a_search_over_all_change_times() {
    let (mut compared, mut silent_cases) = (0, 0);
    for (seed, threshold) in [(1, 3.3), (2, 6.1), (3, 11.7)] {
        for (config, inputs) in cases(seed, 30, Threshold::Raw(threshold)) {
            let is_known = matches!(config.baseline, Baseline::Known { .. });
            let mut detector = Detector::<64>::new(config).unwrap();
            detector.start(0).unwrap();
            let rows = std::vec![(0.0, 0.0, 0)];
            let mut search = Search {
                config,
                threshold,
                rows,
                next_first_row: 0,
                time: 0.0,
                count: 0.0,
                tick: 0,
                blur: 0.0,
                has_forgotten: false,
            };
            let mut found = Vec::new();
            let mut alarms = 0;
            for &input in &inputs {
                search.take(input, &mut found);
                // Under later rules the search holds until a change, or until it would forget
                // all but a few events.
                if config.rules != Rules::V1 && !is_known && search.has_forgotten {
                    alarms += 1;
                    break;
                }
                let (alarm, expected) = (feed(&mut detector, input), found.pop());
                assert_eq!(
                    alarm.map(|alarm| (alarm.time, alarm.onset, alarm.direction)),
                    expected.map(|(time, onset, direction, _)| (time, onset, direction)),
                    "{config:?} {input:?} {alarm:?} {expected:?}"
                );
                let (Some(alarm), Some((.., statistic))) = (alarm, expected) else {
                    continue;
                };
                // Expected counts are kept to 6e-8, and a stretch here may expect 1e-4.
                assert!(
                    (alarm.statistic - statistic).abs() < 2e-3,
                    "{alarm:?} {statistic}"
                );
                if let Baseline::Known { rate } = config.baseline {
                    // Both go on with the known rate, from the latest tick.
                    detector.set_rate(rate).unwrap();
                    search.rows[0].2 = search.tick;
                }
                alarms += 1;
                search.has_forgotten = true;
            }
            assert_eq!(detector.status().hull_overflows, 0);
            compared += alarms;
            silent_cases += usize::from(alarms == 0);
        }
    }
    assert!(
        compared > 1000 && silent_cases < 20,
        "{compared} {silent_cases}"
    );
}
