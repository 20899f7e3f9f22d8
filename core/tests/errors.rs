//! A refused setting is named by [`Error::field`].

use std::fs;
use std::path::Path;

use evstat_core::instrument::{Dither, Waits};
use evstat_core::magnitudes::BValue;
use evstat_core::ripley::{Ripley, Widths};
use evstat_core::simulate::{CosmicRay, CosmicRays, Etas, Sky, Sources, Steps, Uniform};
use evstat_core::sky::{Clustering, Direction, Exposure, Summary};
use evstat_core::stream::{Baseline, Config, Detector, Threshold};
use evstat_core::{Error, Events, blocks, changes, decluster, poisson, sky, spacetime};

const TIMES: [f64; 6] = [0.5, 1.0, 2.5, 4.0, 7.0, 9.0];

#[track_caller]
fn blames<T>(field: &str, result: Result<T, Error>) {
    let Err(error @ Error::BadSetting(sentence)) = result else {
        panic!("a bad {field} gave {:?}", result.err());
    };
    assert_eq!(error.field(), Some(field), "{sentence}");
    assert_eq!(error.to_string(), sentence);
}

/// Spoils each field of the options in turn, and expects the error to bear that field's own name.
macro_rules! each_is_blamed {
    ($options:ident = $good:expr, $call:expr, $($(.$part:ident)? $field:ident = $bad:expr),+) => {$(
        let mut $options = $good;
        $options$(.$part)?.$field = $bad;
        blames(stringify!($field), $call);
    )+};
}

#[test]
fn options_of_the_methods() -> Result<(), Error> {
    each_is_blamed! {
        options = changes::Options::default(), options.check(),
        max_changes = 0, prior_shape = f64::NAN, prior_mean_ratio = 0.0
    }
    each_is_blamed! {
        options = decluster::Options::default(), options.check(),
        distance_scale = 0.0, foreshock_fraction = 2.0, windows = decluster::Windows::Table(&[]),
        .reasenberg tau_min = 0.0, .reasenberg tau_max = 1e-9, .reasenberg probability = 1.0,
        .reasenberg xk = 2.0, .reasenberg xmeff = f64::NAN, .reasenberg rfact = 0.0,
        .reasenberg epicentral_error = -1.0, .reasenberg depth_error = -1.0,
        .detest end = f64::NEG_INFINITY, .detest level = 1.0
    }
    let events = [Direction::from_equatorial(0.0, 0.0)?; 12];
    let storage = &mut [0.0; sky::storage_len(12)];
    each_is_blamed! {
        options = sky::Options::default(), Clustering::new(&events, &options, storage),
        generating_fraction = 0.0, generating_fraction = 1.0, generating_fraction = 0.01,
        fitting_fraction = 0.0, fitting_fraction = 0.9, fitting_fraction = 0.01,
        exposure = Exposure::Table(&[])
    }
    let ground = |latitude, zenith| Exposure::Ground { latitude, zenith }.check();
    blames("latitude", ground(91.0, 60.0));
    blames("zenith", ground(0.0, 0.0));
    Ok(())
}

#[test]
fn arguments_of_the_methods() -> Result<(), Error> {
    let events = Events::new(&TIMES, 10.0)?;
    let scratch = &mut vec![0.0; changes::scratch_len(TIMES.len(), 10)];
    blames("intervals", poisson::CountTests::new(events, 1, scratch));
    blames("false_positive", blocks::find(events, 1.0, scratch));
    blames("step", Waits::new(events, -1.0, scratch));
    blames("step", Dither::new(0.0, 1));
    blames("enough_hits", spacetime::Sequential::new(0, 10));
    blames("ln_bayes_factors", Summary::of(&[]));
    blames("prior_odds", Summary::of(&[1.0])?.probability(0.0));

    let lists: [&[f64]; 4] = [&[], &[0.0], &[6.0], &[2.0, 1.0]];
    for widths in lists.map(Widths::Listed) {
        blames("widths", Ripley::new(events, widths));
    }
    blames("widths", Ripley::new(events, Widths::Even(0)));
    blames("index", Ripley::new(events, Widths::Even(2))?.band(2, &[]));

    blames("least", BValue::new(&TIMES, f64::NAN, 0.1));
    blames("step", BValue::new(&TIMES, 1.0, -0.1));
    for rise in [0.0, f64::INFINITY] {
        blames("least_rise", BValue::positive(&TIMES, 1.0, rise, 0.1));
    }

    let mut posterior = changes::Posterior::new(events, &changes::Options::default(), scratch)?;
    blames("changes", posterior.change_time(11, 0, 0.9));
    blames("index", posterior.change_time(1, 1, 0.9));
    blames("level", posterior.change_time(1, 0, 1.0));
    blames("changes", posterior.draw(Some(11), 1, &mut []));
    blames("count", posterior.draw(None, 0, &mut []));
    Ok(())
}

#[test]
fn settings_of_the_simulations() {
    each_is_blamed! {
        model = Etas::default(), model.simulate(0.0, 1.0, 1, &mut []),
        rate = 0.0, latitudes = (1.0, 0.0), longitudes = (1.0, 0.0), magnitudes = (5.0, 4.0),
        b_value = 0.0, branching = 1.0, productivity = -1.0, omori_c = 0.0, omori_p = 1.0,
        distance = 0.0
    }
    each_is_blamed! {
        model = Sky::default(), model.simulate(Exposure::Uniform, 1, 0, &mut [], &mut []),
        concentration = -1.0, background = 2.0
    }
    let (sources, rays) = (Sources::uniform(), &mut [CosmicRay::default()]);
    each_is_blamed! {
        model = CosmicRays::default(), model.simulate(&sources, Exposure::Uniform, 1, 0, rays),
        index = 1.0, threshold = 1.0, energy_error = 1.0, concentration = -1.0
    }
    blames("list", Sources::listed(&mut []));
    blames("density", Sources::clustered(1.0, 1, 0, &mut []));
    blames("events", Uniform::new(0.0, 1.0, u64::MAX, 1));
    for rates in [&[][..], &[-1.0], &[1e13]] {
        blames("rates", Steps::new(0.0, 1.0, rates, &[], 1));
    }
    blames("changes", Steps::new(0.0, 1.0, &[1.0, 2.0], &[3.0], 1));
}

#[test]
fn settings_of_the_detector() -> Result<(), Error> {
    let good = Config::new(Threshold::Raw(10.0));
    each_is_blamed! {
        config = good, config.check(),
        resolution = 0, threshold = Threshold::Raw(0.0), threshold = Threshold::FalseAlarmEvery(0)
    }
    blames("rate", good.baseline(Baseline::Known { rate: 0.0 }).check());
    blames(
        "memory",
        good.baseline(Baseline::Tracking { memory: 1 }).check(),
    );
    blames("baseline", Detector::<8>::new(good)?.set_rate(1.0));
    blames("N", Detector::<2>::new(good));
    // An error that the compiler evaluated keeps its field.
    blames(
        "threshold",
        const { Config::new(Threshold::Raw(0.0)).check() },
    );
    Ok(())
}

#[test]
fn the_variant_holds_only_the_released_sentence() {
    let refusal = Dither::new(0.0, 1).err();
    assert_eq!(
        refusal,
        Some(Error::BadSetting("the clock's step must be positive"))
    );
}

#[test]
fn other_errors_have_no_field() {
    assert_eq!(Error::Unsorted.field(), None);
    assert_eq!(Error::BadSetting("a caller's own rule").field(), None);
}

/// Only the table of rules gives a field, so no other code may make the variant.
#[test]
fn every_bad_setting_comes_from_the_rules() -> std::io::Result<()> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut paths, mut files) = (vec![source], 0);
    while let Some(path) = paths.pop() {
        if path
            .file_stem()
            .is_some_and(|stem| stem == "error" || stem == "tests")
        {
            continue;
        }
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                paths.push(entry?.path());
            }
            continue;
        }
        let code = fs::read_to_string(&path)?.replace("BadSetting(_)", "");
        assert!(
            !code.contains("BadSetting("),
            "{} makes a BadSetting with no field: add it to src/error/rules.rs",
            path.display()
        );
        files += 1;
    }
    assert!(files > 0);
    Ok(())
}
