use super::*;
use evstat_catalog::clock::Clock;

fn labels(scale: Scale, range: [f64; 2], most: usize) -> String {
    let ticks = scale.ticks(range, most).into_iter();
    ticks.map(|tick| tick.label).collect::<Vec<_>>().join(" | ")
}

fn time(unit: TimeUnit) -> Scale {
    Scale::Time(Clock::new(unit, 1.0))
}

#[test]
fn numbers_are_round() {
    let linear = |range, most| labels(Scale::Linear, range, most);
    assert_eq!(linear([-0.1, 0.3], 5), "-0.1 | 0.0 | 0.1 | 0.2 | 0.3");
    assert_eq!(linear([0.0, 142_656.0], 4), "0 | 50,000 | 100,000");
    assert_eq!(linear([0.0, 1.1e12], 3), "0 | 5e11 | 1.0e12");
    assert_eq!(linear([0.0, 5e-9], 3), "0 | 2e-9 | 4e-9");
    assert_eq!(labels(Scale::Whole, [-0.4, 2.4], 10), "0 | 1 | 2");
    assert_eq!(
        labels(time(TimeUnit::Year), [1851.2, 1962.2], 3),
        "1900 | 1950"
    );
}

#[test]
fn a_large_offset_keeps_its_last_digits() {
    assert_eq!(
        labels(time(TimeUnit::Seconds), [3.3e8, 3.3e8 + 10.0], 3),
        "330,000,000 | 330,000,005 | 330,000,010"
    );
}

#[test]
fn logarithms_are_labelled_with_their_values() {
    let log = |range, most| labels(Scale::Log, range, most);
    assert_eq!(log([-2.2, 1.5], 6), "0.01 | 0.1 | 1 | 10");
    assert_eq!(log([-0.1, 1.1], 6), "1 | 2 | 5 | 10");
    assert_eq!(log([0.31, 0.61], 4), "2.5 | 3.0 | 3.5 | 4.0");
    assert_eq!(log([-10.0, 1302.0], 3), "1 | 1e500 | 1e1000");
    let five = &Scale::Log.ticks([-0.1, 1.1], 6)[2];
    assert!((libm::exp10(five.at) - 5.0).abs() < 1e-12);
}

#[test]
fn dates_fall_on_the_calendar() {
    // MJD 51544 is 2000-01-01.
    let after = |from: f64, to: f64| labels(time(TimeUnit::Mjd), [51544.0 + from, 51544.0 + to], 3);
    assert_eq!(after(-800_000.0, 10.0), "0 | 1000 | 2000");
    assert_eq!(after(-10.0, 4000.0), "2000 | 2005 | 2010");
    assert_eq!(after(-10.0, 200.0), "2000-01 | 2000-04 | 2000-07");
    assert_eq!(after(57.5, 60.5), "2000-02-28 | 2000-02-29 | 2000-03-01");
    assert_eq!(
        after(-0.3, 0.3),
        "1999-12-31 18:00 | 2000-01-01 00:00 | 06:00"
    );
    let noon = 946_728_000.0;
    let ticks = time(TimeUnit::Unix).ticks([noon - 1e-5, noon + 1.1e-4], 3);
    assert_eq!(ticks[0].label, "2000-01-01 12:00:00.000000");
    assert_eq!(ticks[1].label, "12:00:00.000050");
    assert!((ticks[1].at - noon - 5e-5).abs() < 2e-7);
}

#[test]
fn any_range_gives_few_ticks_in_order_and_inside() {
    let units = [TimeUnit::Mjd, TimeUnit::Jd, TimeUnit::Unix, TimeUnit::Year];
    let scales = [Scale::Linear, Scale::Whole, Scale::Log];
    let starts = [0.0, -3.7, 51544.3, 2.9734e6, 3.3e8, 1e18, -1e308, f64::NAN];
    let spans = (-16..12).map(|power| 3.0 * 10f64.powi(power));
    let spans = spans.chain([0.0, 5e-324, 1e-305, 1e300, f64::MAX, f64::INFINITY]);
    for scale in scales.into_iter().chain(units.map(time)) {
        for (low, span) in spans.clone().flat_map(|span| starts.map(|low| (low, span))) {
            scale.label(low, span);
            for most in [0, 1, 2, 7] {
                let ticks = scale.ticks([low, low + span], most);
                let inside = |tick: &Tick| (low..=low + span).contains(&tick.at);
                let differ =
                    |pair: &[Tick]| pair[0].at <= pair[1].at && pair[0].label != pair[1].label;
                assert!(
                    ticks.len() <= most
                        && ticks
                            .iter()
                            .all(|tick| inside(tick) && tick.label.is_ascii())
                        && ticks.windows(2).all(differ),
                    "{scale:?} from {low} over {span}: {ticks:?}"
                );
            }
        }
    }
}

#[test]
fn long_labels_get_fewer_ticks() {
    let count = |low: f64| {
        let room = |label: &str| 8.0 * label.len() as f64 + 12.0;
        Scale::Linear
            .spaced_ticks([low, low + 10.0], 480.0, room)
            .len()
    };
    assert_eq!([count(0.0), count(3.3e8)], [11, 3]);
}

#[test]
fn a_value_under_the_pointer_is_in_real_terms() {
    assert_eq!(Scale::Linear.label(5.4321, 6.0), "5.43");
    assert_eq!(Scale::Linear.label(-1e-9, 6.0), "0.00");
    assert_eq!(Scale::Whole.label(1555.8, 2000.0), "1,556");
    assert_eq!(Scale::Log.label(2.0, 5.0), "100");
    assert_eq!(time(TimeUnit::Mjd).label(51544.5, 30.0), "2000-01-01 12:00");
}
