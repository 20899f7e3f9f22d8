//! `tests/obspy_picks.py` compares the picker with ObsPy, and `core/firmware/picker` the targets.

use core::f64::consts::PI;

use super::*;

const CONFIG: PickerConfig = PickerConfig::new(10, 200, 3.5, 1.0);

#[test]
fn the_filter_has_the_gain_of_a_butterworth() {
    for order in 1..=8 {
        for (corner, frequency) in [(0.05, 0.02), (0.05, 0.05), (0.05, 0.3), (0.45, 0.44)] {
            let mut filters = [(); 2].map(|()| Butterworth::new(HighPass { corner, order }));
            let mut power = 0.0;
            for index in 0..5000 {
                let (sin, cos) = libm::sincos(2.0 * PI * frequency * f64::from(index));
                power = filters[0].apply(sin).powi(2) + filters[1].apply(cos).powi(2);
            }
            let warped = libm::tan(PI * corner) / libm::tan(PI * frequency);
            let expected = 1.0 / (1.0 + warped.powi(2 * i32::from(order)));
            assert!((power / expected - 1.0).abs() < 1e-8, "{order} {frequency}");
        }
    }
}

fn first_pick(config: PickerConfig, offset: f64) -> Option<Pick> {
    let mut picker = Picker::new(config).unwrap();
    (0..1000).find_map(|tick| {
        let amplitude = if tick < 600 { 1.0 } else { 30.0 };
        let sample = offset + if tick % 2 == 0 { amplitude } else { -amplitude };
        picker.sample(tick, sample).unwrap()
    })
}

#[test]
fn an_offset_that_is_removed_hides_no_early_event() {
    let filtered = CONFIG.high_pass(1.0, 20.0, 4);
    assert_eq!(first_pick(filtered, 0.0), Some(Pick::On(600)));
    assert_eq!(first_pick(filtered, 1e6), None);
    let removed = filtered.remove_offset(true);
    assert_eq!(first_pick(removed, 1e6), Some(Pick::On(600)));
}

#[test]
fn silence_and_bad_samples_pick_nothing() {
    let mut picker = Picker::new(CONFIG).unwrap();
    assert_eq!(picker.sample(0, f64::NAN), Err(Error::NotFinite));
    assert_eq!(picker.sample(0, 1e200).unwrap_err().field(), Some("value"));
    assert!((0..1000).all(|tick| picker.sample(tick, 0.0) == Ok(None)));
    assert_eq!(picker.sample(1000, 1.0), Ok(Some(Pick::On(1000))));
}

#[test]
fn settings_that_could_never_work_are_refused() {
    for (field, config) in [
        ("short", PickerConfig::new(200, 10, 3.5, 1.0)),
        ("off", PickerConfig::new(10, 200, 1.0, 3.5)),
        ("on", PickerConfig::new(10, 30, 3.5, 1.0)),
        ("corner", CONFIG.high_pass(50.0, 100.0, 4)),
        ("order", CONFIG.high_pass(1.0, 100.0, 0)),
    ] {
        assert_eq!(Picker::new(config).unwrap_err().field(), Some(field));
    }
}
