//! `evstat waits`, and the sizes in a verdict.

use evstat_tests::calibration::catalogs::{LIVE, Window, steady};
use evstat_tests::calibration::patterns::{
    OF_WAITS, RENEWALS, forecast_coverage, in_sessions, listed,
};
use evstat_tests::calibration::{ask, drawn, rejections};
use evstat_tests::{assert_close, assert_says, number, real, run};
use serde_json::Value;

const FAST_GLITCHER: &str = "--where pulsar=J0537-6910 --end 56000";

#[track_caller]
fn assert_values(json: &Value, values: &[(&str, f64)]) {
    for &(place, value) in values {
        assert_close(
            number(&json["waits"].pointer(place).unwrap().clone()),
            value,
            5e-5 * value.abs().max(1.0),
        );
    }
}

/// The values are SciPy's.
#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn glitches_have_their_reference_values() {
    let json = real(
        "waits",
        "times/jodrell_glitches.tsv",
        &format!("{FAST_GLITCHER} --json"),
    )
    .json();
    assert_values(
        &json,
        &[
            ("/cv", 0.55781),
            ("/models/weibull/shape", 1.8973),
            ("/models/weibull/scale", 116.46),
            ("/models/weibull/ln_likelihood", -237.1678),
            ("/models/gamma/shape", 2.88165),
            ("/models/gamma/ln_likelihood", -237.6190),
            ("/models/lognormal/shape", 0.653522),
            ("/models/lognormal/ln_likelihood", -239.6610),
            ("/models/exponential/ln_likelihood", -248.0154),
            ("/serial/rho", -0.04804),
            ("/size_forward/rho", 0.95045),
            ("/size_backward/rho", -0.12550),
        ],
    );
    let crab = real("waits", "times/crab_23.csv", "--json").json();
    assert_values(
        &crab,
        &[
            ("/cv", 0.95243),
            ("/serial/rho", 0.31169),
            ("/size_forward/rho", -0.09656),
            ("/size_backward/rho", 0.15415),
        ],
    );
    let verdict = real("analyze", "times/jodrell_glitches.tsv", FAST_GLITCHER);
    assert_says(
        verdict.text(),
        &["Larger events are followed by longer waits (rank correlation 0.95"],
    );
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn one_command_gives_the_table_of_all_pulsars() {
    let table = real(
        "waits",
        "times/jodrell_glitches.tsv",
        "--by pulsar --min-events 10 --simulations 999",
    );
    assert_says(
        table.text(),
        &["CV", "Weibull", "Forward", "J0537-6910", "B0531+21"],
    );
}

#[test]
fn censoring_gives_bursts_in_short_sessions_their_true_shape() {
    // Each session lasts about two mean waits of a Weibull law with shape 0.5.
    let times = drawn("bursts", |random| {
        let sums =
            std::iter::successors(Some(0.0), |time| Some(time + 0.1 * RENEWALS[1].1(random)));
        Vec::from_iter(sums.take_while(|&time| time < LIVE))
    });
    let found = &ask(
        "waits --simulations 9",
        &in_sessions(times, 2500, 0.01),
        1,
        true,
    )["waits"];
    assert!(number(&found["censored"]) > 1000.0);
    assert_close(number(&found["models"]["weibull"]["shape"]), 0.5, 0.025);
    assert_eq!(found["best"], "weibull");
}

#[test]
fn p_values_keep_their_levels_and_find_sizes_that_go_with_waits() {
    let rates = |share: f64, catalogs| {
        let draw = |random: &mut _, index| {
            Window::in_turn(index)
                .catalog(steady(random, 20))
                .with_sizes(random, share)
        };
        rejections(
            "waits --simulations 99",
            &OF_WAITS,
            catalogs,
            draw,
            &format!("quick waits {share}"),
        )
    };
    for ((name, ..), rates) in OF_WAITS.iter().zip(rates(0.0, 300)) {
        assert!(
            rates.iter().all(|rate| rate.trials >= 200 && !rate.fails()),
            "{name}: {rates:?}"
        );
    }
    assert!(rates(0.8, 20)[2][0].has_power());
}

#[test]
fn forecasts_cover_nine_in_ten() {
    let rates = RENEWALS.map(|(name, law)| forecast_coverage(name, law, 20, 100));
    let covered: usize = rates.iter().map(|rate| rate.hits).sum();
    assert!((340..=380).contains(&covered), "{rates:?}");
}

#[test]
fn doubtful_input_is_named() {
    let warnings = |flags: &str, text: &str| {
        run(&format!("waits - --json --simulations 99 {flags}"), text).json()["warnings"]
            .to_string()
    };
    let text = "time,size\n0.13,1\n1.71,5\n1.71,2\n4.02,\n4.95,3\n8.37,9\n9.1,4\n";
    assert_says(
        &warnings("", text),
        &["1 wait of zero", "1 event with no size"],
    );
    assert_says(
        &warnings("--now 9000", text),
        &["do not trust the forecast"],
    );
    assert_says(
        &warnings("--end 40 --gap 10,39", text),
        &["There is no forecast"],
    );
    assert_says(
        &warnings(
            "",
            &listed((1..60).map(|index| f64::from(index).powf(2.1))).text,
        ),
        &["The waits lengthen"],
    );
    let doublets = drawn("doublets", |random| steady(random, 200))
        .into_iter()
        .flat_map(|time| [time, time + 1e-4 + 1e-7 * time]);
    assert_says(&warnings("", &listed(doublets).text), &["None of the laws"]);
    assert_says(
        run("waits -", "time\n1\n2\n3\n4\n5\n").text(),
        &["No law was fitted"],
    );
    run("waits -", "time\n1\n2\n4\n").assert_fails(1, &["too few events", "at least 3"]);
    run("waits - --now 5", text).assert_fails(2, &["before the last event"]);
}
