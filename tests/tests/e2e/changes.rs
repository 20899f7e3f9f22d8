//! Rate changes against Carlin, Melatos & Vukcevic, and Bayesian Blocks against astropy.
//!
//! The reference values come from independent quadrature in Python.

use evstat_tests::calibration::band::{Promise, Rate};
use evstat_tests::calibration::bursts::Burst;
use evstat_tests::{
    Run, assert_close, assert_says, data, evstat, evstat_with_input, number, numbers,
};
use serde_json::Value;

const CRAB: [&str; 4] = ["changes", "--example", "crab", "--json"];

#[test]
fn the_crab_has_the_reference_evidences() {
    let json = evstat(&CRAB).json();
    let changes = &json["changes"];
    let ln_evidence = numbers(&changes["ln_evidence"]);
    let ln_factor = numbers(&changes["ln_bayes_factor"]);
    assert_eq!((ln_evidence.len(), ln_factor[0]), (11, 0.0));
    let reference = [
        (-170.6711986, 7.5586, 1.0),
        (-170.1180891, 13.1417, 1.7387),
        (-169.6608092, 20.7609, 2.7467),
    ];
    for (changes, (ln, scaled, factor)) in reference.into_iter().enumerate() {
        assert_close(ln_evidence[changes], ln, 1e-6);
        assert_close(ln_evidence[changes].exp() * 1e75, scaled, 1e-4);
        assert_close(ln_factor[changes].exp(), factor, 1e-4);
    }
    assert_close(numbers(&changes["probability"]).iter().sum(), 1.0, 1e-12);
    assert!(changes["ln_evidence_error"].is_null());
}

#[test]
fn the_crab_has_the_reference_prior_table() {
    let one = [
        1.7540, 1.6962, 1.2699, 1.7419, 1.7387, 1.0874, 1.5350, 1.6351, 0.8173,
    ];
    let two = [
        1.9990, 2.4346, 1.6676, 1.9662, 2.7467, 1.4741, 1.5969, 2.5263, 0.9605,
    ];
    let json = evstat(&[&CRAB[..], &["--sensitivity"]].concat()).json();
    for row in 0..9 {
        let factors = numbers(&json["changes"]["sensitivity"][row]["ln_bayes_factor"]);
        assert_close(factors[1].exp(), one[row], 1e-4);
        assert_close(factors[2].exp(), two[row], 1e-4);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_coal_disasters_have_the_reference_bayes_factors() {
    let file = data("times/coal.csv");
    let json = evstat(&[
        "changes", &file, "--start", "1851", "--end", "1963", "--json",
    ])
    .json();
    let factors = numbers(&json["changes"]["ln_bayes_factor"]);
    assert_close(factors[1], 29.72215, 1e-5);
    assert_close(factors[2], 30.64410, 1e-5);
}

#[test]
fn marginals_cover_every_parameter_and_pair() {
    let json = evstat(&[&CRAB[..], &["--marginals", "--model", "2"]].concat()).json();
    for (model, parameters, pairs) in [(1, 3, 3), (2, 5, 10)] {
        let marginals = &json["changes"]["models"][model]["marginals"];
        let single = marginals["single"].as_array().unwrap();
        assert_eq!(
            (single.len(), marginals["joint"].as_array().unwrap().len()),
            (parameters, pairs)
        );
        for marginal in single {
            assert_close(numbers(&marginal["mass"]).iter().sum(), 0.998, 1e-3);
        }
    }
    assert_eq!(json["changes"]["rate_curve"]["changes"], 2);
}

#[test]
fn a_step_after_a_gap_is_reported_in_clock_time() {
    let slow = (0..100).chain(200..300).map(f64::from);
    let times = slow.chain((0..1000).map(|i| 300.0 + f64::from(i) / 10.0));
    let input: String = times.map(|time| format!("{time}\n")).collect();
    let args = [
        "changes", "-", "--start", "0", "--end", "400", "--gap", "100,200", "--json",
    ];
    let changes = &evstat_with_input(&args, input).json()["changes"];
    assert_eq!(changes["needed"], 1);
    assert_close(
        number(&changes["models"][1]["times"][0]["median"]),
        300.0,
        0.5,
    );
    let curve = numbers(&changes["rate_curve"]["median"]);
    assert_close(curve[20], 1.0, 0.05);
    assert_close(curve[curve.len() - 20], 10.0, 0.2);
}

#[test]
fn blocks_have_astropys_edges() {
    let mut time = 0.0;
    let mut input = String::new();
    for i in 1..=600u64 {
        let mean = [1.0, 0.3, 1.6, 0.05, 0.7, 1.0][(i as usize - 1) / 100];
        time += (i * i * 7919 % 1009 + 1) as f64 / 1009.0 * mean;
        input += &format!("{time}\n");
    }
    // astropy.stats.bayesian_blocks(times, fitness="events", p0=0.05)
    let expected = [
        0.8493557978,
        49.3267096135,
        63.4278989098,
        151.375099108,
        153.9415510406,
        235.0824578791,
    ];
    let json = evstat_with_input(&["changes", "-", "--blocks", "--json"], &input).json();
    let edges = numbers(&json["changes"]["blocks"]["edges"]);
    let alone = evstat_with_input(&["blocks", "-", "--json"], input).json();
    assert_eq!(numbers(&alone["blocks"]["edges"]), edges);
    assert_eq!(edges.len(), expected.len());
    for (edge, expected) in edges.into_iter().zip(expected) {
        assert_close(edge, expected, 1e-9);
    }
}

/// Runs `changes` on evenly spaced events, in stretches of these counts and lengths.
fn on_stretches(stretches: &[(u32, f64)], flags: &[&str]) -> Run {
    let (mut input, mut start) = (String::new(), 0.0);
    for &(count, length) in stretches {
        let time = |i| start + length * (f64::from(i) + 0.5) / f64::from(count);
        input.extend((0..count).map(|i| format!("{}\n", time(i))));
        start += length;
    }
    let window = ["changes", "-", "--start", "0", "--end", &start.to_string()];
    evstat_with_input(&[&window, flags].concat(), input)
}

/// A rate of 0.03 for ten years, but for 50 in three days.
const SWARM: [(u32, f64); 3] = [(61, 2000.0), (150, 3.0), (47, 1647.0)];

fn holds(estimate: &Value, truth: f64) -> bool {
    (number(&estimate["low"])..number(&estimate["high"])).contains(&truth)
}

#[test]
fn a_swarm_has_two_changes_and_its_true_rate() {
    let json = on_stretches(&SWARM, &["--json"]).json();
    let changes = &json["changes"];
    assert_eq!(changes["needed"], 2);
    let rate = &changes["models"][2]["rates"][1];
    assert!(holds(rate, 50.0), "{rate}");
    // The standard error of 150 events is 8.2 %.
    let width = number(&rate["high"]) - number(&rate["low"]);
    assert_close(width, 2.0 * 1.645 * 50.0 / 150f64.sqrt(), 0.7);
    assert_eq!(changes["prior"]["kind"], "wide");
    assert_eq!(json["settings"]["prior_shape"], changes["prior"]["shape"]);

    let run = on_stretches(&SWARM, &[]);
    assert_says(
        run.text(),
        &[
            "wide prior",
            "In a burst, which lasted 3",
            "a rise by a factor of 1,",
        ],
    );
    assert!(!run.stderr.contains("--max-changes"), "{}", run.stderr);
}

#[test]
fn a_given_prior_is_kept_even_at_its_default_and_warned_of() {
    // The closed form for a constant rate, with k = 2 and theta half the mean rate.
    let (events, length) = (258.0, 3650.0);
    let ln_gamma: f64 = (2..=259).map(|n| f64::from(n).ln()).sum();
    let prior_time: f64 = 2.0 * length / events;
    let expected = ln_gamma + 2.0 * prior_time.ln() - (2.0 + events) * (length + prior_time).ln();
    for given in [["--prior-shape", "2"], ["--prior-mean-ratio", "1"]] {
        let json = on_stretches(&SWARM, &[given[0], given[1], "--json"]).json();
        let changes = &json["changes"];
        assert_eq!(changes["prior"]["kind"], "given");
        assert_close(number(&changes["ln_evidence"][0]), expected, 1e-9);
        assert!(number(&changes["models"][2]["rates"][1]["high"]) < 10.0);
        assert_says(&json["warnings"].to_string(), &["does not suit a burst"]);
    }
    assert_eq!(evstat(&CRAB).json()["changes"]["prior"]["kind"], "paper");
}

#[test]
fn a_deep_dip_is_not_filled_in() {
    let dip = |events| [(300, 301.0), (events, 2000.0), (200, 199.0)];
    let changes = &on_stretches(&dip(0), &["--json"]).json()["changes"];
    assert_eq!(changes["needed"], 2);
    // At this rate, 99 of 100 such stretches are empty.
    assert!(holds(&changes["models"][2]["rates"][1], 0.01 / 2000.0));
    assert_says(
        on_stretches(&dip(0), &[]).text(),
        &["In a dip", "to almost nothing"],
    );
    assert_says(on_stretches(&dip(4), &[]).text(), &["by a factor of 5"]);
}

#[test]
fn a_mild_step_keeps_the_papers_prior_and_is_given_in_per_cent() {
    let run = on_stretches(&[(3000, 3000.0), (4500, 3000.0)], &["--max-changes", "2"]);
    assert_says(run.text(), &["a rise of 50 %", "Carlin"]);
}

/// The study `changes-bursts` has each ratio apart. Here a count fails if it is beyond chance.
#[test]
fn intervals_hold_the_rates_of_simulated_bursts() {
    let coverage = |flags, catalogs| {
        let outcomes = [1e1, 1e3, 1e6].into_iter().flat_map(|ratio| {
            let burst = Burst {
                ratio,
                events: [30.0, 100.0],
                max_changes: 2,
            };
            burst.outcomes(flags, catalogs)
        });
        Rate::of(outcomes.map(|outcome| outcome.holds), 0.9, Promise::Exact)
    };
    let chosen = coverage("", 20);
    assert!(!chosen.fails(), "{chosen:?}");
    assert!(coverage("--prior-shape 2", 4).fails());
}

#[test]
fn more_changes_are_advised_only_while_the_evidence_rises() {
    let advises = |run: Run| {
        assert_eq!(run.status, 0);
        run.stderr.contains("raise --max-changes")
    };
    let stairs = [(40, 401.0), (80, 199.0), (160, 97.0), (320, 47.0)];
    assert!(advises(on_stretches(&stairs, &["--max-changes", "2"])));
    assert!(!advises(on_stretches(&stairs, &[])));
    // These peak at the largest number allowed, by a trifle.
    let four = |flags: &[&str]| {
        evstat_with_input(&[&["changes", "-"], flags].concat(), "1.1\n2\n3.05\n4\n")
    };
    assert_eq!(four(&["--json"]).json()["changes"]["piles_up"], true);
    assert!(!advises(four(&[])));
    assert!(!advises(evstat(&[
        "changes",
        "--example",
        "crab",
        "--max-changes",
        "2"
    ])));
}

#[test]
fn bad_settings_are_refused() {
    for (flag, value, phrase) in [
        ("--prior-shape", "0", "prior shape"),
        ("--prior-shape", "NaN", "<SHAPE>': write a finite number"),
        ("--prior-mean-ratio", "-1", "prior mean ratio"),
        ("--max-changes", "51", "from 1 to 50"),
        ("--model", "11", "--max-changes"),
    ] {
        evstat(&["changes", "--example", "crab", flag, value]).assert_fails(2, &[phrase]);
    }
}
