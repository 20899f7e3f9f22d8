//! `evstat ripley`.

use evstat_tests::{
    assert_close, assert_fits_the_line, assert_says, data, evstat, evstat_with_input, number,
    numbers,
};

const CRAB: [&str; 3] = ["ripley", "--example", "crab"];

fn crab(flags: &[&str]) -> evstat_tests::Run {
    evstat(&[&CRAB, flags].concat())
}

fn simulated(flags: &str) -> String {
    let args: Vec<_> = ["simulate"].into_iter().chain(flags.split(' ')).collect();
    evstat(&args).text().into()
}

#[test]
fn the_crab_has_the_reference_k_at_widths_in_any_order_and_unit() {
    let json = crab(&[
        "--widths",
        "3000,500d,48000h",
        "--simulations",
        "99",
        "--json",
    ])
    .json();
    let [widths, k, z] = ["widths", "k", "z"].map(|key| numbers(&json["ripley"][key]));
    assert_eq!(widths, [500.0, 2000.0, 3000.0]);
    let expected = [
        (1266.5929, 1.18558),
        (5092.7589, 2.51925),
        (7150.9723, 2.16104),
    ];
    for (index, (expected_k, expected_z)) in expected.into_iter().enumerate() {
        assert_close(k[index], expected_k, 5e-5);
        assert_close(z[index], expected_z, 5e-6);
    }
}

#[test]
fn the_crab_leaves_the_envelopes_as_in_the_paper_but_is_no_finding() {
    let json = crab(&["--json"]).json();
    let ripley = &json["ripley"];
    // Rounding of the reference, and three standard errors.
    assert_close(number(&ripley["p_global"]), 0.093, 0.0005 + 3.0 * 0.00092);
    assert_eq!(numbers(&ripley["widths"])[99], 13352.0 / 4.0);
    // Figure 3: about 1,400 to 3,000 days. There z runs along the envelope, in and out.
    let above = ripley["above"].as_array().unwrap();
    assert_close(number(&above[0]["from"]), 1400.0, 200.0);
    assert_close(number(&above[above.len() - 1]["to"]), 3000.0, 200.0);
    assert_eq!(ripley["below"], serde_json::json!([]));

    // Figure 2. The paper has it above the envelope from 1,400 to 8,000 days, which holds only
    // in part. The stretches are from an independent simulation, and leave out the points that
    // lie within one pair of the envelope.
    let pairs = &ripley["all_pairs_cdf"];
    let [separations, cdf] = ["separations", "cdf"].map(|key| numbers(&pairs[key]));
    let high = numbers(&pairs["envelope"]["high"]);
    for (days, is_above) in [
        (0.0..1250.0, false),
        (1550.0..3400.0, true),
        (4600.0..5650.0, false),
        (6250.0..6950.0, true),
        (8600.0..13353.0, false),
    ] {
        let points = (0..cdf.len()).filter(|&point| days.contains(&separations[point]));
        assert!(points.clone().count() >= 5);
        for point in points {
            assert_eq!(cdf[point] > high[point], is_above, "{}", separations[point]);
        }
    }
    assert_close(
        number(&pairs["envelope"]["mean"][19]),
        1.0 - 0.8 * 0.8,
        0.001,
    );
    assert_eq!(numbers(&ripley["waiting_time_cdf"]["cdf"])[99], 1.0);

    let run = crab(&[]);
    assert_says(run.text(), &["no significant clustering", "can be chance"]);
    assert_fits_the_line(run.text());
}

#[test]
fn a_burst_is_a_finding_and_a_large_catalog_gets_fewer_simulations() {
    let catalog = simulated("steps --rates 100,400,100 --changes 40,42 --end 100");
    let run = evstat_with_input(&["ripley", "-"], catalog);
    assert_says(run.text(), &["more close pairs", "p <=", "scaled down"]);
}

#[test]
fn regular_events_fall_below_the_envelope() {
    let ticks: String = (0..200).map(|tick| format!("{tick}\n")).collect();
    let json = evstat_with_input(&["ripley", "-", "--widths", "0.5", "--json"], ticks).json();
    assert_eq!(
        json["ripley"]["below"],
        serde_json::json!([{"from": 0.5, "to": 0.5}])
    );
    assert_eq!(json["ripley"]["p_global"], 1.0);
}

#[test]
fn threads_and_vector_instructions_change_no_byte() {
    // One catalog for each kernel.
    for (events, widths) in [(23, None), (1500, None), (300, Some("--widths=1,7,40"))] {
        let catalog = simulated(&format!("poisson --events {events} --end 100"));
        let run = |flags: &[&str]| {
            let common = ["ripley", "-", "--json", "--simulations", "5000"];
            let args = [&common, widths.as_slice(), flags].concat();
            evstat_with_input(&args, &catalog).text().to_owned()
        };
        let plain = run(&["--threads", "1", "--no-simd"]);
        assert!(plain == run(&["--threads", "1"]) && plain == run(&["--threads", "2"]));
    }
}

#[test]
fn bad_input_is_explained() {
    crab(&["--widths", "7000"]).assert_fails(2, &["half the window", "6676"]);
    for width in ["0", "-5", "nan", "soon"] {
        crab(&["--widths", width]).assert_fails(2, &["positive number"]);
    }
    crab(&["--simulations", "0"]).assert_fails(2, &["--simulations"]);
    evstat_with_input(&["ripley", "-"], "1\n2\n4\n").assert_fails(1, &["at least 2", "--start"]);
    assert_says(crab(&["--simulations", "5"]).text(), &["too few"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn earthquakes_with_their_aftershocks_cluster() {
    let json = evstat(&[
        "ripley",
        &data("earthquakes/scedc_1932_2010_m38.csv"),
        "--json",
    ])
    .json();
    assert!(number(&json["ripley"]["p_global"]) < 0.001);
}

/// 90 simulated steady events in an hour, and a companion 5 to 50 ms after ten of them.
fn doublets() -> String {
    let steady = simulated("poisson --events 90 --end 3600");
    let times: Vec<f64> = steady.lines().flat_map(str::parse).collect();
    let delays = (1..=10).map(|step| 0.005 * f64::from(step) - 0.0005);
    let companions = times.iter().step_by(9).zip(delays);
    let mut all: Vec<_> = companions.map(|(time, delay)| time + delay).collect();
    all.extend(times);
    all.sort_by(f64::total_cmp);
    all.iter().map(|time| format!("{time:.5}\n")).collect()
}

const HOUR: [&str; 5] = ["ripley", "-", "--time-unit=s", "--start=0", "--end=3600"];

#[test]
fn doublets_far_below_the_even_widths_are_found_and_their_scale_is_named() {
    let json = evstat_with_input(&[&HOUR[..], &["--json"]].concat(), doublets()).json();
    let scales = &json["ripley"]["scales"];
    assert!(number(&json["ripley"]["p_global"]) > 0.05);
    assert!(number(&scales["p_global"]) < 1e-4);
    let width = number(&scales["width"]);
    assert_close(width, 0.05, 0.006);
    let times: Vec<f64> = doublets().lines().flat_map(str::parse).collect();
    let close = times.windows(2).filter(|pair| pair[1] - pair[0] <= width);
    assert_eq!(scales["pairs"], close.count());
    let expected = 100.0 * 99.0 * width / 3600.0;
    assert_close(number(&scales["expected_pairs"]), expected, 1e-5);

    let run = evstat_with_input(&HOUR, doublets());
    assert_says(
        run.text(),
        &[
            "more close pairs",
            "p <=",
            "pairs lie within",
            "milliseconds",
        ],
    );
    assert!(!run.text().contains("p = "), "{}", run.text());
    assert_fits_the_line(run.text());
}

/// The `scales` section for these times in an hour, written with this many decimals.
fn scales_of(times: impl Iterator<Item = f64>, decimals: usize) -> serde_json::Value {
    let rows: String = times.map(|time| format!("{time:.decimals$}\n")).collect();
    let args = [&HOUR[..], &["--json", "--simulations=199"]].concat();
    evstat_with_input(&args, rows).json()["ripley"]["scales"].take()
}

#[test]
fn a_clocks_step_is_no_clustering_and_no_finer_scale_is_named() {
    let steady = simulated("poisson --events 3000 --end 3599");
    let times = || steady.lines().flat_map(str::parse::<f64>);
    // Some 125 and 12 ties.
    for decimals in [1, 2] {
        assert!(number(&scales_of(times(), decimals)["largest_score"]) < 4.5);
    }
    let repeated = scales_of(times().flat_map(|time| [time; 2]), 2);
    assert_eq!(repeated["p_global"], 0.005);
    assert!((0.01..0.02).contains(&number(&repeated["width"])));
}

#[test]
fn ties_from_a_fixed_number_of_digits_are_no_clustering() {
    let steady = simulated("poisson --events 20000 --end 3599");
    let writers: [fn(f64) -> String; 3] = [
        |time| format!("{time:.6e}\n"),
        |time| format!("{}\n", time as f32),
        |time| format!("{}\n", f64::from(time as f32)),
    ];
    for write in writers {
        let rows: Vec<_> = steady.lines().flat_map(str::parse).map(write).collect();
        assert!(rows.windows(2).filter(|pair| pair[0] == pair[1]).count() >= 5);
        let args = [&HOUR[..], &["--json", "--simulations=1"]].concat();
        let json = evstat_with_input(&args, rows.concat()).json();
        assert!(number(&json["ripley"]["scales"]["largest_score"]) < 4.5);
    }
}

#[test]
fn a_hint_passes_alone_but_not_after_the_correction() {
    // The least p of 29 simulations is 1/30, and of 39 it is 1/40.
    let says = |simulations: &str, phrases: &[&str]| {
        let args = [&HOUR[..], &["--simulations", simulations]].concat();
        assert_says(evstat_with_input(&args, doublets()).text(), phrases);
    };
    says("29", &["too few", "p <= 0.067"]);
    says("39", &["more close pairs", "p <= 0.050"]);

    let mut hints = 0;
    for seed in 1..=60 {
        let catalog = simulated(&format!("poisson --events 30 --end 3600 --seed {seed}"));
        let run = |json: &[&str]| {
            evstat_with_input(
                &[&HOUR[..], &["--simulations=999"], json].concat(),
                &catalog,
            )
        };
        let ripley = run(&["--json"]).json()["ripley"].take();
        let least = number(&ripley["p_global"]).min(number(&ripley["scales"]["p_global"]));
        let is_hint = 0.025 < least && least <= 0.05;
        assert_eq!(run(&[]).text().contains("hint"), is_hint, "{least}");
        hints += usize::from(is_hint);
    }
    assert!(hints > 0);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn aftershocks_do_not_read_as_clustering_over_years() {
    let catalog = data("earthquakes/scedc_1932_2010_m38.csv");
    let run = evstat(&["ripley", &catalog, "--simulations=99"]);
    let finding = run.text().split_whitespace().collect::<Vec<_>>().join(" ");
    let (_, named) = finding.split_once("pairs lie within ").unwrap();
    let unit = named.split([' ', ',']).nth(1).unwrap();
    assert!(["hours", "day", "days"].contains(&unit), "{named}");
}
