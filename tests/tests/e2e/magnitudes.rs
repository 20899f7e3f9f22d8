//! Completeness and the b-value.

use evstat_tests::{assert_close, assert_says, data, evstat, evstat_with_input, info, number};

/// A steady catalog with b = 1 from magnitude 2, whose first quarter has lost most events
/// below `threshold`.
fn catalog(threshold: f64) -> String {
    let rows = (1..8000).filter_map(|day| {
        let share = (f64::from(day) * 0.618_033_988_749_895).fract();
        let magnitude = 2.0 + (-10.0 * share.log10()).floor() / 10.0;
        let detected = day >= 2000 || magnitude > threshold - 0.05 || day % 20 == 0;
        detected.then(|| format!("{day},{magnitude:.1}\n"))
    });
    format!("time_d,mag\n{}", rows.collect::<String>())
}

#[test]
fn an_early_shortage_is_named_with_a_cut_that_cures_it() {
    let run = |flags: &[&str], threshold| {
        let args = [&["test", "-", "--simulations", "100"], flags].concat();
        evstat_with_input(&args, catalog(threshold))
    };
    assert_says(
        &run(&[], 2.6).stderr,
        &["lacks small events", "between", "--min-mag 2.8"],
    );
    for quiet in [run(&["--min-mag", "2.8"], 2.6), run(&[], 2.0)] {
        assert!(
            quiet.status == 0 && !quiet.stderr.contains("lacks"),
            "{quiet:?}"
        );
    }
    let info = evstat_with_input(&["info", "-", "--json"], catalog(2.6)).json();
    assert_eq!(info["magnitudes"]["max_curvature"], 2.2);
    assert_close(number(&info["magnitudes"]["b_value"]["b"]), 1.0, 0.02);
}

/// SeismoStats' `estimate_mc_maxc(fmd_bin=0.1)` and `ClassicBValueEstimator(delta_m=0.01)`.
#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn southern_california_agrees_with_seismostats() {
    let info = evstat(&[
        "info",
        &data("earthquakes/scedc_1932_2010_m38.csv"),
        "--json",
    ])
    .json();
    let (magnitudes, fit) = (&info["magnitudes"], &info["magnitudes"]["b_value"]);
    assert_eq!(magnitudes["max_curvature"], 4.1);
    assert!(magnitudes["shortage"].is_null());
    assert_eq!(fit["events"], 1739);
    assert_close(number(&fit["b"]), 0.986_450_083_129_071_6, 1e-12);
    assert_close(number(&fit["error"]), 0.023_906_207_892_573_958, 1e-12);
}

/// A catalog with b = 1, whose threshold of detection falls from 3.5 to 2 as after a large shock.
fn recovering() -> String {
    let mut state = 1u64;
    let rows = (0..60_000).filter_map(|step| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        let share = ((state >> 40) + 1) as f64 / f64::from(1 << 24);
        // Each tenfold of time holds as many events, as by Omori's law.
        let decades = f64::from(step) / 20_000.0;
        let magnitude = 2.0 + (-100.0 * share.log10()).floor() / 100.0;
        let row = format!("{},{magnitude:.2}\n", 10f64.powf(decades));
        (magnitude >= 3.5 - 0.5 * decades).then_some(row)
    });
    format!("time_d,mag\n{}", rows.collect::<String>())
}

/// Follows the advice on a catalog, checks that no more follows, and returns the first result.
fn follow_advice(catalog: &[u8]) -> serde_json::Value {
    let first = info(catalog, &[]);
    let magnitudes = first.json()["magnitudes"].clone();
    let least = format!("{:.1}", number(&magnitudes["advised_min_mag"]));
    assert_says(&first.stderr, &[&format!("use --min-mag {least}.")]);
    assert_eq!(magnitudes["completeness"], magnitudes["advised_min_mag"]);
    let second = info(catalog, &["--min-mag", &least]);
    assert!(!second.stderr.contains("--min-mag"), "{}", second.stderr);
    assert!(second.json()["magnitudes"]["advised_min_mag"].is_null());
    magnitudes
}

#[test]
fn advice_passes_a_second_shortage_that_the_first_cut_would_bare() {
    // Detection rises in two steps. The fullest bin is at the first, and above that at the second.
    let rows = (10..=60).map(|tenths| {
        let seen = match tenths {
            ..20 => 0.002,
            20..30 => 0.12,
            _ => 1.0,
        };
        let magnitude = f64::from(tenths) / 10.0;
        format!("{magnitude:.1}\n").repeat((seen * 10f64.powf(5.5 - magnitude)) as usize)
    });
    let magnitudes = follow_advice(format!("mag\n{}", rows.collect::<String>()).as_bytes());
    assert_eq!(magnitudes["max_curvature"], 2.2);
    assert_eq!(magnitudes["advised_min_mag"], 3.2);
}

#[test]
fn b_positive_is_right_while_the_network_recovers() {
    let magnitudes = follow_advice(recovering().as_bytes());
    let fit = &magnitudes["b_positive"];
    assert_close(number(&fit["b"]), 1.0, 3.0 * number(&fit["error"]));
    assert!(number(&fit["error"]) < 0.02);
}

/// SeismoStats' `BPositiveBValueEstimator` with `mc=2.5, delta_m=0.01, dmc=0.2`.
#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn advice_on_ridgecrest_stands_and_b_positive_agrees_with_seismostats() {
    let catalog = std::fs::read(data("formats/csep_csv/ridgecrest.csv")).unwrap();
    let fit = &follow_advice(&catalog)["b_positive"];
    assert_eq!(fit["rises"], 244);
    assert_close(number(&fit["b"]), 1.0425, 5e-5);
    assert_close(number(&fit["error"]), 0.0599, 5e-5);
}

#[test]
fn a_given_completeness_replaces_the_estimate_in_the_fit_and_the_advice() {
    let high = info(catalog(2.6), &["--mc", "3"]);
    let json = high.json();
    assert_eq!(
        [&json["settings"]["mc"], &json["magnitudes"]["completeness"]],
        [3.0, 3.0]
    );
    let cut = info(catalog(2.6), &["--mc", "3", "--min-mag", "3"]);
    assert_eq!(
        json["magnitudes"]["b_value"]["events"],
        cut.json()["catalog"]["events"]
    );
    assert_says(&high.stderr, &["given by --mc", "--min-mag 3.0"]);
    assert!(!cut.stderr.contains("--min-mag"), "{}", cut.stderr);

    let low = evstat_with_input(&["info", "-", "--mc", "2"], catalog(2.6));
    assert_says(low.text(), &["below 2.8 seem to be missing", "too low"]);
    let test = ["test", "-", "--simulations", "100", "--mc", "2"];
    assert!(
        !evstat_with_input(&test, catalog(2.6))
            .stderr
            .contains("--min-mag")
    );

    // Nothing is known below the smallest event, so the fit cannot begin there.
    let below = info(catalog(2.0), &["--mc", "1"]).json();
    assert_close(number(&below["magnitudes"]["b_value"]["b"]), 1.0, 0.02);
    info("time\n1\n2\n3\n", &["--mc", "3"]).assert_fails(1, &["--mc needs magnitudes"]);
}
