//! `evstat scan`, and the scan in a verdict.

use evstat_tests::calibration::catalogs::{ARRAY, Window, steady, uniform};
use evstat_tests::calibration::patterns::OF_A_SCAN;
use evstat_tests::calibration::{drawn, rejections};
use evstat_tests::{assert_close, assert_says, data, number, real, run};

/// 1,000 isotropic directions, and 30 within 3 degrees of RA 0, dec 0. The whole sky is then
/// tilted so that this point gets a declination.
fn spot(tilt: f64) -> String {
    let rows = drawn("spot", |random| {
        Vec::from_iter((0..1030).map(|index| {
            let x = 1.0
                - uniform(random)
                    * if index < 30 {
                        1.0 - 3f64.to_radians().cos()
                    } else {
                        2.0
                    };
            let (y, z) = (std::f64::consts::TAU * uniform(random)).sin_cos();
            let ([y, z], (sine, cosine)) = (
                [y, z].map(|part| part * (1.0 - x * x).sqrt()),
                tilt.to_radians().sin_cos(),
            );
            format!(
                "{},{}\n",
                y.atan2(x * cosine - z * sine).to_degrees(),
                (x * sine + z * cosine).asin().to_degrees()
            )
        }))
    });
    "ra,dec\n".to_owned() + &rows.concat()
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn cosmic_rays_have_their_reference_values() {
    let scan = |flags: &str| {
        real(
            "scan",
            "sky/auger2022_2635.dat",
            &format!("--exposure auger-80 --simulations 99 --json {flags}"),
        )
        .json()["scan"]
            .clone()
    };
    for (flags, counts, expected, p) in [
        (
            "--at 201.365,-43.019 --energies 32:80:1 --radii 1:30:1",
            [38.0, 27.0, 215.0, 1621.0],
            151.99,
            2.126e-7,
        ),
        (
            "--at 196.3,-46.6 --radii 24 --min-energy 41",
            [41.0, 24.0, 152.0, 1274.0],
            97.62,
            5.88e-8,
        ),
    ] {
        let found = scan(flags);
        assert_eq!(
            ["min_energy", "radius", "observed", "events_above"].map(|key| number(&found[key])),
            counts
        );
        assert_close(number(&found["expected"]), expected, 0.005);
        assert_close(number(&found["p_local"]) / p, 1.0, 0.001);
    }
    let found = scan(&format!(
        "--min-energy 38 --sources {}",
        data("sky/starburst_44.csv")
    ));
    for (key, value, digit) in [
        ("ts", 22.91, 0.01),
        ("fraction", 0.1006, 0.0001),
        ("width", 14.62, 0.01),
    ] {
        assert_close(number(&found[key]), value, digit);
    }
    for command in ["scan", "sky"] {
        real(command, "sky/auger2022_2635.dat", "--exposure auger")
            .assert_fails(1, &["--exposure auger-80 covers every event"]);
    }
}

#[test]
fn a_verdict_places_a_source_on_the_date_line_or_at_a_pole() {
    for tilt in [0.0, 47.3, -90.0] {
        let json = run(
            "analyze - --exposure uniform --partitions 4 --simulations 199 --json",
            &spot(tilt),
        )
        .json();
        let [ra, dec] = ["ra", "dec"].map(|key| number(&json["scan"][key]).to_radians());
        let cosine =
            dec.sin() * tilt.to_radians().sin() + dec.cos() * tilt.to_radians().cos() * ra.cos();
        assert!(cosine.acos().to_degrees() < 1.0, "{}", json["scan"]);
        assert_says(
            &json["verdict"]["text"].to_string(),
            &["There is an excess on the sky", "within 3 degrees of"],
        );
    }
}

#[test]
fn rotating_an_isotropic_sky_changes_no_conclusion() {
    for tilt in [0.0, 33.0, 90.0] {
        let text = spot(tilt);
        let rest = String::from_iter(
            text.lines()
                .take(1)
                .chain(text.lines().skip(31))
                .map(|line| format!("{line}\n")),
        );
        let found = run(
            "scan - --exposure uniform --radii 3,10,20 --simulations 99",
            &rest,
        );
        assert_says(
            found.text(),
            &[
                "No circle holds a significant excess",
                "The dipole is not significant",
            ],
        );
    }
}

#[test]
fn p_values_keep_their_levels_under_an_exposure() {
    let command = format!(
        "scan --grid 8 --radii 8,25 --simulations 99 --exposure={},{}",
        ARRAY[0], ARRAY[1]
    );
    let draw = |random: &mut _, _| {
        Window::Given
            .catalog(steady(random, 30))
            .with_array_directions(random)
    };
    for ((name, ..), rates) in
        OF_A_SCAN
            .iter()
            .zip(rejections(&command, &OF_A_SCAN, 300, draw, "quick scan"))
    {
        assert!(
            rates.iter().all(|rate| rate.trials == 300 && !rate.fails()),
            "{name}: {rates:?}"
        );
    }
}

#[test]
fn doubtful_input_claims_nothing_or_is_refused() {
    let southern = drawn("southern", |random| {
        Window::Given
            .catalog(steady(random, 200))
            .with_array_directions(random)
    })
    .text;
    let json = run("scan - --json", &southern).json();
    assert!(json["scan"]["exposure_needed"] == true && json["scan"].get("p_global").is_none());
    let text = "ra,dec,energy\n10,5,50\n10,5,70\n200,-90,\n359.9,80,60\n";
    let warnings = run(
        "scan - --exposure uniform --energies 40,55 --simulations 9",
        text,
    )
    .stderr;
    assert_says(
        &warnings,
        &["missing for 1 event", "line 4", "same direction"],
    );
    for (flags, phrase) in [
        (
            "--grid 0.05 --energies 1:900:1 --radii 1:90:1",
            "takes at most 2e9",
        ),
        ("--radii 0:30:1", "from 0.0001 to 90"),
        ("--radii 1:30:1e-9", "at most 1000 values"),
        ("--at 10,95", "right ascension and a declination"),
        ("--circle 10,5,120", "region"),
    ] {
        run(&format!("scan - {flags}"), text).assert_fails(2, &[phrase]);
    }
    run("scan - --energies 40", &southern).assert_fails(2, &["needs the events' energies"]);
}
