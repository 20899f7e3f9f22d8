//! `evstat sky`, and the reading of directions.

use std::fmt::Write as _;

use evstat_tests::{
    Run, assert_close, assert_fits_the_line, assert_says, data, evstat, evstat_with_input, number,
    numbers,
};
use serde_json::Value;

mod analyze;
mod bad_input;
mod reading;
mod scan;

/// Directions spread evenly over the sphere, along a golden-angle spiral, in mixed order.
fn lattice(count: u32) -> Vec<[f64; 2]> {
    let point = |i: u32| {
        let i = f64::from(i * 7 % count);
        let sine = (2.0 * i + 1.0) / f64::from(count) - 1.0;
        [i * 137.507_764 % 360.0, sine.asin().to_degrees()]
    };
    (0..count).map(point).collect()
}

/// Thirty directions within about three degrees of two places.
fn two_spots() -> Vec<[f64; 2]> {
    let near = |(i, [ra, dec]): (usize, [f64; 2])| {
        [40.0 + 100.0 * (i % 2) as f64 + ra / 90.0, dec / 30.0 - 20.0]
    };
    lattice(30).into_iter().enumerate().map(near).collect()
}

fn csv(header: &str, points: &[[f64; 2]]) -> String {
    let mut text = format!("{header}\n");
    for [longitude, latitude] in points {
        writeln!(text, "{longitude},{latitude}").unwrap();
    }
    text
}

fn sky(input: &str, flags: &[&str]) -> Run {
    evstat_with_input(&[&["sky", "-"], flags].concat(), input)
}

fn real(name: &str, flags: &[&str]) -> Value {
    let path = data(&format!("sky/{name}"));
    evstat(&[&["sky", &path, "--json"], flags].concat()).json()["sky"].take()
}

fn in_order(input: &str, flags: &[&str]) -> f64 {
    let json = sky(input, &[&["--in-order", "--json"], flags].concat()).json();
    number(&json["sky"]["ln_bayes_factor"][0])
}

fn file(text: &str) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, text).unwrap();
    (folder, path.display().to_string())
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn one_partition_in_order_gives_the_reference_values() {
    // By direct quadrature in SciPy, cut at the kinks of the exposure: across them it errs by 1e-4.
    for (name, exposure, expected) in [
        ("auger2010_69.dat", "auger", -0.212_504_3),
        ("auger2010_69.dat", "-35.2,60", -0.212_504_3),
        ("auger2010_69.dat", "uniform", 9.291_471_9),
        ("auger2014_231.dat", "auger-80", 0.830_205_9),
    ] {
        let found = real(name, &["--in-order", "--exposure", exposure]);
        let values = numbers(&found["ln_bayes_factor"]);
        assert_eq!(values.len(), 1);
        assert_close(values[0], expected, 1e-6);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_means_are_the_reference_values_within_their_simulation_error() {
    // Three errors of a difference of two runs, and the rounding of the reference.
    let check = |found: &Value, key: &str, expected: f64, rounding: f64| {
        let error = number(&found[format!("{key}_error")]);
        assert!(error < 0.15, "{key} has the error {error}");
        let tolerance = 3.0 * 2f64.sqrt() * error + rounding / expected;
        assert_close(number(&found[key]), expected.ln(), tolerance);
    };
    let run = |name, exposure, count| real(name, &["--exposure", exposure, "--partitions", count]);
    let found = run("auger2010_69.dat", "auger", "10000");
    check(&found, "ln_geometric_mean", 0.516, 0.0005);
    check(&found, "ln_arithmetic_mean", 1.30, 0.005);
    let found = run("auger2010_69.dat", "uniform", "1000");
    check(&found, "ln_geometric_mean", 1900.0, 50.0);
    let found = run("auger2014_231.dat", "auger-80", "1000");
    check(&found, "ln_geometric_mean", 0.55, 0.005);
    check(&found, "ln_arithmetic_mean", 0.8, 0.05);
}

#[test]
fn a_forgotten_exposure_claims_no_clustering() {
    let mut south = lattice(200);
    south.retain(|[_, dec]| *dec < 0.0);
    let input = csv("ra,dec", &south);
    let found = &sky(&input, &["--json", "--partitions", "50"]).json()["sky"];
    assert_eq!(found["exposure_needed"], true);
    assert!(found["p"].is_null() && found["probability"].is_null());
    let run = sky(&input, &["--partitions", "50"]);
    let phrases = ["do not fit an all-sky instrument", "--exposure"];
    assert_says(run.text(), &phrases);
    assert!(!run.text().contains("directions cluster"));

    let flags = ["--json", "--partitions", "50", "--exposure", "uniform"];
    assert!(number(&sky(&input, &flags).json()["sky"]["p"]) < 0.01);
    let (_folder, table) = file("dec,exposure\n-90,1\n0,1\n0.1,0\n90,0\n");
    let flags = ["--json", "--partitions", "50", "--exposure", &table];
    assert!(number(&sky(&input, &flags).json()["sky"]["p"]) > 0.5);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn auger_without_its_exposure_is_no_discovery() {
    let found = real("auger2010_69.dat", &["--partitions", "100"]);
    assert!(number(&found["ln_geometric_mean"]) > 5.0);
    assert!(found["p"].is_null());
}

#[test]
fn an_even_sky_needs_no_exposure_and_does_not_cluster() {
    let run = sky(&csv("ra,dec", &lattice(60)), &["--partitions", "50"]);
    assert_says(run.text(), &["No evidence", "uniform"]);
    assert_fits_the_line(run.text());
}

#[test]
fn the_summary_follows_from_the_partitions() {
    let flags = ["--json", "--partitions", "40", "--prior-odds", "0.25"];
    let found = &sky(&csv("ra,dec", &lattice(30)), &flags).json()["sky"];
    let values = numbers(&found["ln_bayes_factor"]);
    assert_eq!(values.len(), 40);
    let mean = values.iter().map(|ln| ln.exp()).sum::<f64>() / 40.0;
    let mean_ln = values.iter().sum::<f64>() / 40.0;
    assert_close(number(&found["ln_geometric_mean"]), mean_ln, 1e-12);
    assert_close(number(&found["ln_arithmetic_mean"]), mean.ln(), 1e-12);
    assert_close(number(&found["p"]), (1.0 / mean).min(1.0), 1e-12);
    assert_close(number(&found["probability"]), mean / (4.0 + mean), 1e-12);
}

#[test]
fn spots_cluster_on_their_own_scale_and_about_their_sources() {
    let input = csv("ra,dec", &two_spots());
    let flags = ["--exposure", "uniform", "--partitions", "50"];
    assert_says(sky(&input, &flags).text(), &["The directions cluster"]);
    let found = &sky(&input, &[&flags[..], &["--json"]].concat()).json()["sky"];
    assert!((0.3..3.0).contains(&number(&found["angular_scale"])));

    let (_folder, right) = file("ra,dec\n42,-20\n142,-20\n");
    let (_other, wrong) = file("ra,dec\n250,60\n300,40\n");
    assert!(in_order(&input, &["--sources", &right]) > 20.0);
    assert!(in_order(&input, &["--sources", &wrong]) < 0.0);
}

#[test]
fn the_split_can_be_set() {
    let flags = ["--in-order", "--json", "--split", "2,1,1"];
    let json = sky(&csv("ra,dec", &lattice(40)), &flags).json();
    assert_eq!(numbers(&json["sky"]["split"]), [20.0, 10.0, 10.0]);
}

#[test]
fn threads_and_vector_instructions_change_no_byte_but_the_seed_does() {
    let input = csv("ra,dec", &lattice(60));
    let run = |more: &[&str]| {
        let flags = ["--json", "--partitions", "40", "--exposure", "0,90"];
        sky(&input, &[&flags, more].concat())
    };
    let one = run(&["--threads", "1"]);
    assert_eq!(one.text(), run(&["--threads", "3"]).text());
    assert_eq!(one.text(), run(&["--no-simd"]).text());
    assert_ne!(one.json()["sky"], run(&["--seed", "2"]).json()["sky"]);
}
