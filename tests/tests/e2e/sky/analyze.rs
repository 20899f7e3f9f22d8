//! The sky in the combined verdict.

use super::*;

fn analyze(input: &str, flags: &[&str]) -> Run {
    let common = ["analyze", "-", "--json", "--simulations=2000"];
    evstat_with_input(&[&common, flags].concat(), input)
}

/// Waits that follow the exponential distribution closely, in mixed order. Those of the second
/// half are multiplied by `slowing`.
fn timed(points: &[[f64; 2]], slowing: f64) -> String {
    let (mut text, mut time) = (String::from("time,ra,dec\n"), 0.0);
    for (index, [ra, dec]) in points.iter().enumerate() {
        let wait = -((index as f64 + 0.5) * 0.618_034).fract().ln();
        time += wait
            * if 2 * index < points.len() {
                1.0
            } else {
                slowing
            };
        writeln!(text, "{time},{ra},{dec}").unwrap();
    }
    text
}

fn verdict(json: &Value) -> &str {
    json["verdict"]["text"].as_str().unwrap()
}

#[test]
fn directions_without_times_get_the_sky_section_alone() {
    let run = |command| evstat(&[command, "--example=sky", "--partitions=50", "--json"]).json();
    let all = run("analyze");
    assert_eq!(all["sky"], run("sky")["sky"]);
    // The scan is the other look.
    assert_eq!(all["verdict"]["p"], 2.0 * number(&all["sky"]["p"]));
    assert_eq!(all["verdict"]["finding"], true);
    assert!(all["tests"].is_null());
    assert_says(
        verdict(&all),
        &["directions cluster", "rate was not tested"],
    );
}

#[test]
fn clustered_directions_leave_a_steady_rate_standing_and_share_the_level() {
    let json = analyze(&timed(&two_spots(), 1.0), &["--exposure=uniform"]).json();
    assert_eq!(json["verdict"]["finding"], true);
    assert!(verdict(&json).starts_with("There is an excess on the sky"));
    let phrases = [
        "The directions cluster",
        "The times are consistent with chance",
    ];
    assert_says(verdict(&json), &phrases);
    assert_eq!(json["verdict"]["looks"][5]["name"], "the sky test");
    let ratio = number(&json["verdict"]["p"]) / number(&json["sky"]["p"]);
    assert_close(ratio, 8.0, 1e-9);
}

#[test]
fn a_changing_rate_is_no_clustering_on_the_sky() {
    let json = analyze(&timed(&lattice(60), 30.0), &[]).json();
    assert_eq!(json["verdict"]["finding"], true);
    let phrases = ["The times are not random", "No evidence of clustering"];
    assert_says(verdict(&json), &phrases);
}

#[test]
fn a_forgotten_exposure_is_no_finding_with_or_without_times() {
    for (input, looks) in [
        (timed(&two_spots(), 1.0), 6),
        (csv("ra,dec", &two_spots()), 0),
    ] {
        let json = analyze(&input, &[]).json();
        assert_eq!(json["verdict"]["finding"], false);
        assert_eq!(json["verdict"]["looks"].as_array().unwrap().len(), looks);
        assert_says(verdict(&json), &["do not fit an all-sky", "--exposure"]);
    }
}

#[test]
fn unusable_directions_stop_the_run_only_if_they_were_asked_about() {
    let input = timed(&[[83.6, 22.0]; 20], 1.0);
    let json = analyze(&input, &[]).json();
    assert!(json["tests"].is_object() && json["sky"]["not_applicable"].is_string());
    assert_says(verdict(&json), &["were not tested", "same direction"]);
    analyze(&input, &["--exposure=auger"]).assert_fails(1, &["same direction"]);
    analyze("1\n2\n4\n", &["--exposure=auger"]).assert_fails(1, &["--column ra=NAME"]);
}

#[test]
fn a_hint_is_within_the_level_on_its_own_and_not_after_the_correction() {
    let input = timed(&two_spots()[..6], 1.0);
    let own = sky(&input, &["--exposure=uniform", "--json"]).json();
    let p = number(&own["sky"]["p"]);
    for (share_of_p, said) in [(0.9, "No evidence"), (1.1, "hint of clustering")] {
        let alpha = format!("--alpha={}", share_of_p * p);
        let flags = ["--exposure=uniform", &alpha];
        assert_says(verdict(&analyze(&input, &flags).json()), &[said]);
        // A single test has no correction, and so no hint.
        let alone = sky(&input, &flags);
        assert!(!alone.text().contains("hint"), "{}", alone.text());
        assert_says(alone.text(), &["mean Bayes factor"]);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn a_p_of_a_third_in_augers_list_of_2022_is_no_evidence() {
    let path = data("sky/auger2022_2635.dat");
    let answer = evstat(&["sky", &path, "--exposure", "auger-80"]);
    assert_says(
        answer.text(),
        &["No evidence of clustering on the sky (p = 0.30"],
    );
}

#[test]
fn a_finding_under_an_exposure_that_the_declinations_do_not_fit_draws_a_warning() {
    let sky = evstat_tests::run("simulate sky --events 200 --exposure auger", "");
    for command in ["sky - --partitions 10", "scan - --grid 10 --simulations 99"] {
        let run = |exposure| {
            evstat_tests::run(&format!("{command} --exposure {exposure}"), sky.text()).stderr
        };
        assert_says(&run("uniform"), &["do not fit the exposure uniform"]);
        assert!(!run("auger").contains("do not fit"));
    }
}
