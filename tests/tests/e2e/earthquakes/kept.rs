//! What is said of the events that declustering keeps.

use evstat_tests::{assert_close, assert_says, data, evstat, evstat_with_input, number};

use super::{HEADER, column, run, scattered, uniforms};

const QUICK: &str = "--simulations 2000 --permutations 100";

#[test]
fn events_that_only_the_waiting_times_reject_fail_before_and_after() {
    // No wait is under 7 days: more than any window, and nothing that long intervals can show.
    let (mut uniform, mut time) = (uniforms(), 0.0);
    let rows = (0..200).map(|id| {
        time += 7.0 - 50.0 * (1.0 - uniform()).ln();
        let (north, east) = (46.0 + uniform(), 7.0 + uniform());
        format!("{time},{north},{east},5,2.5,{id}\n")
    });
    let catalog = HEADER.to_owned() + &rows.collect::<String>();
    let flags = format!("{QUICK} --intervals 10");
    let json = run("analyze", &catalog, &format!("{flags} --json")).json();
    assert_eq!(json["decluster"]["kept"], 200);
    let (before, after) = (&json["verdict"], &json["declustered"]["verdict"]);
    assert_eq!(json["declustered"]["tests"]["reject"], false);
    assert_eq!([&before["finding"], &after["finding"]], [true, true]);
    assert_eq!(before["looks"][1], after["looks"][1]);
    assert_eq!(after["looks"][1]["id"], "waiting_times");
    let text = before["text"].as_str().unwrap();
    assert_says(text, &["The kept events fail", "need not mean"]);

    let compare = run("compare", &catalog, &format!("{flags} --method gk-linked"));
    assert_says(compare.text(), &["The events kept by gk-linked fail."]);
}

#[test]
fn the_verdict_on_the_kept_events_is_that_of_analyzing_their_file() {
    let catalog = scattered(|north, east| (north, east));
    let flags = format!("--start 0 --end 3000 {QUICK} --json");
    let kept = run("decluster", &catalog, "-o -").stdout;
    let alone = run("analyze", &kept, &flags).json();
    let analyze = run("analyze", &catalog, &flags).json();
    assert!(number(&analyze["decluster"]["removed"]) > 10.0);
    let compare = run(
        "compare",
        &catalog,
        &format!("{flags} --method gk-largest-first"),
    )
    .json();
    for verdict in [
        &analyze["declustered"]["verdict"],
        &compare["compare"][0]["verdict"],
    ] {
        let mut looks = alone["verdict"]["looks"].as_array().unwrap().clone();
        looks.retain(|look| look["id"] != "period" && look["id"] != "sizes");
        assert_eq!(verdict["looks"].as_array().unwrap(), &looks);
        let p = |look: &serde_json::Value| number(&look["p"]) * looks.len() as f64;
        assert_eq!(verdict["p"], looks.iter().map(p).fold(1.0, f64::min));
        assert_eq!(verdict["finding"], alone["verdict"]["finding"]);
    }
}

#[test]
fn windows_that_cover_most_are_said_to_erase_a_real_fall_of_rate() {
    // Independent events in a year, whose rate falls to a quarter, in a square so many degrees wide.
    let catalog = |degrees: f64| {
        let mut uniform = uniforms();
        let rows = (0..500).map(|id| {
            let time = 180.0 * (uniform() + f64::from(u8::from(id >= 400)));
            let (north, east) = (degrees * uniform(), degrees * uniform());
            let magnitude = 3.0 - (1.0 - uniform()).log10();
            format!("{time},{north},{east},5,{magnitude:.1},{id}\n")
        });
        HEADER.to_owned() + &rows.collect::<String>()
    };
    let warning = "cover most of the region and time";
    for (command, flags) in [("decluster", ""), ("analyze", QUICK), ("compare", QUICK)] {
        let flags = format!("--start 0 --end 360 --method gk-largest-first {flags}");
        let (dense, sparse) = (
            run(command, &catalog(0.5), &flags),
            run(command, &catalog(20.0), &flags),
        );
        assert_says(&dense.stderr, &[warning, "erases real changes"]);
        assert!(!sparse.stderr.contains("cover"), "{}", sparse.stderr);
        if command != "decluster" {
            assert_says(dense.text(), &["says little", warning]);
            assert_says(sparse.text(), &["fail", "need not mean"]);
        }
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_windows_cover_most_of_oklahoma_in_2016() {
    let file = data("earthquakes/oklahoma_2016.csv");
    let flags = format!("--start 2016-01-01 --end 2017-01-01 {QUICK}");
    let answer = evstat(&Vec::from_iter(
        ["analyze", &file].into_iter().chain(flags.split(' ')),
    ));
    let said = [
        "keeps 68 of 638",
        "cover most of the region and time",
        "erases real changes",
    ];
    assert_says(answer.text(), &said);
    assert!(!answer.text().contains("events pass"));
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn southern_california_has_a_b_value_before_and_one_after() {
    let file = data("earthquakes/scedc_1932_2010_m38.txt");
    let flags = "--start 1932-01-01 --end 2011-01-01 --min-mag 4".split(' ');
    let answer = evstat(&Vec::from_iter(
        ["decluster", &file].into_iter().chain(flags),
    ));
    // SeismoStats gives the second from the written file.
    let said = [
        "Before declustering, the b-value is 1.004",
        "After declustering, the b-value is 0.815",
    ];
    assert_says(answer.text(), &said);
    assert!(!answer.stderr.contains("cover"), "{}", answer.stderr);
}

#[test]
fn the_b_value_after_is_akis_of_the_kept_magnitudes() {
    let catalog = scattered(|north, east| (north / 2.0, east / 2.0));
    let kept = run("decluster", &catalog, "-o -");
    let magnitudes = column(kept.text(), "magnitude")
        .into_iter()
        .map(|m| m.parse::<f64>().unwrap());
    let fitted: Vec<_> = magnitudes.filter(|&m| m >= 3.6).collect();
    // With Utsu's half step for the rounding to 0.01.
    let b = std::f64::consts::LOG10_E / (fitted.iter().sum::<f64>() / fitted.len() as f64 - 3.595);
    for (command, flags, place) in [
        ("decluster", "", "/decluster"),
        ("analyze", QUICK, "/decluster"),
        ("compare", QUICK, "/compare/0"),
    ] {
        let flags = format!("--mc 3.6 --method gk-largest-first {flags}");
        let json = run(command, &catalog, &format!("{flags} --json")).json();
        let fit = &json.pointer(place).unwrap()["b_value_after"];
        assert_eq!(fit["events"], fitted.len());
        assert_close(number(&fit["b"]), b, 1e-4);
        assert_says(
            run(command, &catalog, &flags).text(),
            &["Before declustering, the b-value"],
        );
    }
}

/// The claim behind the sentence on what a failure can mean.
#[test]
fn declustered_catalogs_with_a_steady_background_often_fail() {
    let fails = |seed: &u32| {
        let simulate = format!("simulate etas --end 10957 --seed {seed}");
        let catalog = evstat(&Vec::from_iter(simulate.split(' '))).stdout;
        let kept = evstat_with_input(&["decluster", "-", "-o", "-"], catalog).stdout;
        let flags = "--start 0 --end 10957 --simulations 200 --json";
        run("test", &kept, flags).json()["tests"]["reject"] == true
    };
    // A test at its level of 0.05 rejects more than 6 of 40 with a chance of 0.003.
    let failures = (1..=40).filter(fails).count();
    assert!(failures > 6, "{failures}");
}

#[test]
fn a_simulated_p_at_its_floor_is_written_as_a_bound() {
    // Steady steps eastwards, which no simulation or shuffle can match.
    let rows = (0..40).map(|id| format!("{},{},{id},5,3,{id}\n", 100 * id + id % 3, id % 7));
    let catalog = HEADER.to_owned() + &rows.collect::<String>();
    let spacetime = run("spacetime", &catalog, "--permutations 99");
    assert_says(spacetime.text(), &["p <= 0.010", "<=0.010", "expected"]);
    let few = "--simulations 999 --permutations 99 --method gk-linked";
    assert_says(run("compare", &catalog, few).text(), &["<.010"]);
    let analyze = run("analyze", &catalog, few);
    assert_says(analyze.text(), &["fail by the same rule (p <= 0.00"]);
}
