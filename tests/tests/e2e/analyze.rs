//! The combined verdict.

use evstat_tests::{assert_fits_the_line, assert_says, data, evstat, evstat_with_input};

#[test]
fn the_crab_gets_no_finding_and_fits_the_terminal() {
    let run = evstat(&["analyze", "--example", "crab"]);
    assert!(
        run.text()
            .contains("\n\nThese events are consistent with chance")
    );
    assert_says(run.text(), &["no proof", "no strong evidence", "Espinoza"]);
    assert_fits_the_line(run.text());
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn real_catalogs_get_their_known_verdicts() {
    for (file, finding, phrase) in [
        ("times/crab_23.csv", false, "consistent with chance"),
        ("times/coal.csv", true, "it fell from"),
        ("earthquakes/scedc_1932_2010_m38.csv", true, "Close pairs"),
    ] {
        let json = evstat(&["analyze", &data(file), "--simulations", "2000", "--json"]).json();
        assert_eq!(json["verdict"]["finding"], finding, "{file}");
        assert_says(json["verdict"]["text"].as_str().unwrap(), &[phrase]);
    }
}

#[test]
fn regular_spacing_is_named() {
    let input: String = (0..200)
        .map(|i| format!("{}\n", f64::from(i) + 0.01 * f64::from(i % 7)))
        .collect();
    let run = evstat_with_input(&["analyze", "-", "--simulations", "2000"], input);
    assert_says(run.text(), &["do not look random", "more evenly spaced"]);
}

#[test]
fn tests_that_do_not_apply_leave_the_others_running() {
    let run = evstat_with_input(&["analyze", "-"], "1\n2.5\n7\n");
    assert_says(
        run.text(),
        &["needs two counted events", "so few events", "Bayes factor"],
    );
}

#[test]
fn threads_and_vectors_change_no_byte() {
    let large: String = (1..3000)
        .map(|i| format!("{}\n", (f64::from(i).sin() * 1e4).abs()))
        .collect();
    for (source, input) in [("--example=crab", ""), ("-", &large)] {
        let all = [
            "analyze",
            source,
            "--json",
            "--simulations=500",
            "--sensitivity",
            "--blocks",
            "--marginals",
        ];
        let run = |flags: &[&str]| {
            evstat_with_input(&[&all, flags].concat(), input)
                .text()
                .to_owned()
        };
        assert!(run(&["--threads=2"]) == run(&["--threads=1", "--no-simd"]));
    }
}

#[test]
fn earthquakes_are_tested_raw_and_declustered() {
    let run = |command| evstat(&[command, "--example=quakes", "--json"]).json();
    let (all, alone) = (run("analyze"), run("decluster"));
    assert_eq!(all["decluster"], alone["decluster"]);
    assert_eq!(all["spacetime"]["quadrants"], "all");
    assert_eq!(all["spacetime"]["reject"], true);
    assert_eq!(
        all["declustered"]["spacetime"]["events"],
        alone["decluster"]["kept"]
    );
    let verdict = all["verdict"]["text"].as_str().unwrap();
    assert_says(
        verdict,
        &["not random", "gk-largest-first", "The kept events"],
    );
}

#[test]
fn too_few_simulations_for_a_finding_are_pointed_out() {
    // Pairs: plain to the waiting times, and to no test that needs no simulation.
    let pairs: String = (0..40).map(|i| format!("{i}\n{i}.001\n")).collect();
    let run = |simulations| {
        evstat_with_input(
            &["analyze", "-", "--json", "--simulations", simulations],
            &pairs,
        )
    };
    let few = run("50");
    assert_eq!(few.json()["verdict"]["finding"], false);
    assert_says(&few.stderr, &["Raise --simulations to 480 or more"]);
    let enough = run("480");
    assert_eq!(enough.json()["verdict"]["finding"], true);
    assert!(!enough.stderr.contains("Raise"));
}

#[test]
fn earthquakes_whose_times_have_no_unit_are_told_why_they_are_not_declustered() {
    let table = "time,lat,lon,mag\n1,34,-117,3\n2.5,35,-118,4\n7,33,-116,3\n9,34,-119,5\n";
    let run = evstat_with_input(&["analyze", "-", "--simulations", "999"], table);
    assert_says(&run.stderr, &["not declustered", "--time-unit"]);
}

#[test]
fn analyses_without_their_columns_are_named() {
    let table = "time,north_of,lon\n1,34,-117\n2.5,35,-118\n7,33,-116\n9,34,-119\n";
    let run = evstat_with_input(&["analyze", "-", "--simulations", "999"], table);
    let phrases = [
        "space-time test (no latitude)",
        "declustering (no latitude, magnitude)",
        "no role: north_of",
    ];
    assert_says(run.text(), &phrases);
}

#[test]
fn a_simulated_p_at_its_floor_is_a_bound_with_its_effect_beside_it() {
    let pairs: String = (0..40).map(|i| format!("{i}\n{i}.001\n")).collect();
    // Of the 77 waits, 39 are about 1 and 38 about 0: their s.d. is 0.99 times their mean.
    let run = evstat_with_input(&["analyze", "-", "--simulations", "999"], pairs);
    assert_says(
        run.text(),
        &["(p <= 0.0060 over all tests)", "<=0.0010 s.d. / mean 0.99"],
    );
}

#[test]
fn short_answers_come_first_and_tell_a_pass_from_a_finding() {
    let tones = |json: serde_json::Value| {
        let cards = json["verdict"]["cards"].as_array().unwrap().iter();
        Vec::from_iter(
            cards.map(|card| format!("{} {}", card["id"], card["tone"]).replace('"', "")),
        )
    };
    let crab = |flags: &str| {
        evstat_tests::run(
            &format!("analyze --example crab --simulations 999 {flags}"),
            "",
        )
    };
    assert!(crab("").text().starts_with("Steady?"));
    assert_eq!(
        tones(crab("--json").json())[..2],
        ["steady nothing", "changed nothing"]
    );
    let step = evstat_tests::run("simulate steps --rates 1,4 --changes 100 --end 200", "");
    let found = tones(evstat_tests::run("analyze - --simulations 999 --json", step.text()).json());
    assert_eq!(
        [&found[0], &found[1], &found[3]],
        ["steady found", "changed found", "periodic nothing"]
    );
}

#[test]
fn a_large_catalog_gets_the_p_values_of_a_full_simulation_from_far_less() {
    let times = evstat_tests::run("simulate poisson --events 6000 --end 100", "");
    let run = |flags: &str| evstat_tests::run(&format!("{flags} - --json"), times.text());
    let (brief, full) = (
        run("analyze --threads 1"),
        run("analyze --simulations 1500"),
    );
    assert_eq!(brief.text(), run("analyze --threads 3").text());
    let (brief, full) = (brief.json(), full.json());
    for test in [
        "/tests/waiting_times",
        "/tests/brown_zhao",
        "/ripley",
        "/ripley/scales",
    ] {
        let [ours, exact] = [&brief, &full].map(|json| {
            let interval = &json.pointer(test).unwrap()["p_interval"];
            [0, 1].map(|end| evstat_tests::number(&interval[end]))
        });
        assert!(
            ours[0] < exact[1] && exact[0] < ours[1],
            "{test}: {ours:?} {exact:?}"
        );
    }
    assert_eq!(full["ripley"]["scales"]["simulations"], 1500);
    assert!(brief["ripley"]["scales"]["simulations"].as_u64() <= Some(400));
}

#[test]
fn a_rise_that_only_the_small_events_share_draws_a_warning() {
    // Twice the rate from half way on, either of every magnitude or of the smallest alone.
    let warnings = |is_detection: bool| {
        let rows = (0..450).map(|index| {
            let time = f64::from(index).min(75.0 + f64::from(index) / 2.0);
            let above = -(f64::from(index) * 0.618_034 + 0.3).fract().log10();
            let least = if is_detection && index < 150 {
                2.2
            } else {
                2.0
            };
            format!("{time},{:.2}\n", least + above)
        });
        let table = "time,magnitude\n".to_owned() + &rows.collect::<String>();
        evstat_tests::run("analyze - --simulations 399", &table).stderr
    };
    assert_says(&warnings(true), &["changes with time", "--min-mag"]);
    assert!(!warnings(false).contains("--min-mag"));
}
