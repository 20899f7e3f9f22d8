//! Statistics beside their simulated distributions.

use super::time::staircase;
use super::{Axis, Ink, Mark, Panel, Scale, extent};
use evstat_catalog::digits::significant;

/// Further off than this many of its own widths, an observed value would flatten a histogram.
const FARTHEST: f64 = 8.0;

pub fn histogram(statistic: &str, values: &[f64], label: &str, observed: f64) -> Panel {
    let bars = bars(values);
    let [low, high] = extent(bars.iter().flat_map(|&[left, right, _]| [left, right]));
    let top = 1.2 * extent(bars.iter().map(|bar| bar[2]))[1];
    let is_near = (observed - high).max(low - observed) <= FARTHEST * (high - low);
    let [low, high] = match is_near {
        true => extent([low, high, observed]),
        false => [low, high],
    };
    let margin = 0.05 * (high - low);
    let x = Axis::linear(statistic).between(low - margin, high + margin);
    let y = Axis::new("simulations", Scale::Whole).between(0.0, top);
    let panel = Panel::new(x, y).with(label, Ink::Grey, Mark::Bars(bars));
    if is_near {
        return panel.with("observed", Ink::Vermilion, Mark::Vertical(observed));
    }
    let side = if observed > high { "right" } else { "left" };
    let note = format!("observed {}, far to the {side}", significant(observed, 4));
    let place = [low.midpoint(high), 0.93 * top];
    panel.with("", Ink::Vermilion, Mark::Text(place, note))
}

/// A statistic of counts moves in steps, and bins that held unequal numbers of them would
/// make a comb.
fn bars(values: &[f64]) -> Vec<[f64; 3]> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let [low, high] = extent(values.iter().copied());
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let step = gaps
        .filter(|&gap| gap > 1e-9 * high.abs())
        .reduce(f64::min)
        .unwrap_or(0.1 * high.abs().max(0.01));
    let bins = (values.len() as f64).sqrt().min(30.0);
    let width = step * ((high - low) / bins / step).ceil().max(1.0);
    let start = low - step / 2.0;
    let bin = |value: f64| ((value - start) / width).floor();
    let groups = sorted.chunk_by(|&a, &b| bin(a) == bin(b));
    let bar = |group: &[f64]| {
        let left = start + width * bin(group[0]);
        [left, left + width, group.len() as f64]
    };
    groups.map(bar).collect()
}

/// The share of the values at or below each x of the range.
pub fn shares(values: &[f64], range: [f64; 2]) -> Vec<[f64; 2]> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let [start, end] = extent(values.iter().copied().chain(range));
    let mut steps = staircase(sorted, start, end);
    for [_, count] in &mut steps {
        *count /= values.len() as f64;
    }
    steps
}

/// Empty axes that hold these values of ln B, and their range.
pub fn factor_axes(values: impl IntoIterator<Item = f64>) -> (Panel, [f64; 2]) {
    let [low, high] = extent(values.into_iter().chain([-1.0, 1.0]));
    let margin = 0.04 * (high - low);
    let range = [low - margin, high + margin];
    let x = Axis::linear("ln B, clusters over a uniform sky").between(range[0], range[1]);
    let y = Axis::linear("cumulative share").between(0.0, 1.02);
    (Panel::new(x, y), range)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bin_holds_as_many_steps_of_a_discrete_statistic() {
        let even: Vec<_> = (0..100).map(|step| 2.0 * f64::from(step)).collect();
        let expected = (0..10).map(|bin| 20.0 * f64::from(bin));
        let expected: Vec<_> = expected.map(|at| [at - 1.0, at + 19.0, 10.0]).collect();
        assert_eq!(bars(&even), expected);
    }

    #[test]
    fn equal_values_make_one_bar_around_them() {
        let [[left, right, count]] = bars(&[0.0; 7])[..] else {
            panic!("not one bar");
        };
        assert!(left < 0.0 && 0.0 < right && count == 7.0);
    }

    #[test]
    fn a_far_observed_value_is_told_and_a_near_one_drawn() {
        let top_mark = |observed| {
            let mut panel = histogram("", &[1.0, 2.0, 3.0], "", observed);
            panel.layers.pop().unwrap().mark
        };
        assert!(matches!(top_mark(9.0), Mark::Vertical(9.0)));
        let told = "observed 1,234, far to the right";
        assert!(matches!(top_mark(1234.0), Mark::Text(_, text) if text == told));
    }

    #[test]
    fn shares_rise_from_0_to_1_at_the_sorted_values() {
        let expected = [
            [-5.0, 0.0],
            [-1.0, 0.0],
            [-1.0, 0.5],
            [3.0, 0.5],
            [3.0, 1.0],
            [5.0, 1.0],
        ];
        assert_eq!(shares(&[3.0, -1.0], [-5.0, 5.0]), expected);
    }
}
