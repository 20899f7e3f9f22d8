//! Declustering by nearest neighbours.

use evstat_tests::calibration::catalogs::{Window, steady, uniform};
use evstat_tests::calibration::drawn;
use evstat_tests::{assert_close, assert_says, data, real, run};

const METHOD: &str = "--method nearest-neighbour";

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn every_parent_is_that_of_the_reference() {
    let decluster = |flags: &str| {
        real(
            "decluster",
            "earthquakes/scedc_1932_2010_m38.csv",
            &format!("{METHOD} {flags}"),
        )
    };
    let (written, expected) = (
        decluster("--all -o -"),
        std::fs::read_to_string(data("earthquakes/expected/nearest_1932_2010_m38.csv")).unwrap(),
    );
    let rows = Vec::from_iter(written.text().lines().filter(|line| !line.starts_with('#')));
    assert_eq!(rows.len(), expected.lines().count());
    for (found, expected) in rows.into_iter().zip(expected.lines()) {
        let [found, expected] =
            [found, expected].map(|line| Vec::from_iter(line.rsplit(',').take(2)));
        assert_eq!(found[1], expected[1]);
        if let Ok(log) = expected[0].parse() {
            assert_close(found[0].parse().unwrap(), log, 1e-5);
        }
    }
    for (threshold, kept) in [(-5.0, 1392), (-4.5, 1208), (-4.0, 1005)] {
        assert_eq!(
            decluster(&format!("--log-eta {threshold} --json")).json()["decluster"]["kept"],
            kept
        );
    }
    assert_eq!(
        decluster("--json").json()["decluster"]["modes_separate"],
        true
    );
}

#[test]
fn a_catalog_without_clusters_has_no_two_modes() {
    let catalog = drawn("no clusters", |random| {
        let places = Window::Given
            .catalog(steady(random, 1500))
            .with_places(random);
        places.with("magnitude,depth", || [3.0 - uniform(random).log10(), 5.0])
    });
    assert_says(
        &run(
            &format!("decluster - --time-unit d {METHOD}"),
            &catalog.text,
        )
        .stderr,
        &["do not separate"],
    );
}

#[test]
fn ties_in_time_have_no_parent_among_them() {
    let text = "mjd,latitude,longitude,magnitude\n1,0,180,5\n1,0,180,4\n2,0,-180,3\n900,40,20,3\n";
    let written = run(&format!("decluster - {METHOD} --all -o -"), text);
    let parents = written
        .text()
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.rsplit(',').nth(1).unwrap());
    assert_eq!(Vec::from_iter(parents), ["parent", "", "", "1", "1"]);
    assert_says(&written.stderr, &["too few events to fit a threshold"]);
}

#[test]
fn it_joins_the_comparison_only_when_asked() {
    let compare = |flags: &str| {
        run(&format!("compare --example quakes --min-mag 5 --simulations 9 --permutations 9 --csv {flags}"), "").text().to_owned()
    };
    assert!(!compare("").contains("nearest") && compare(METHOD).contains("nearest-neighbour"));
}
