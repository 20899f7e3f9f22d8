//! Methods, settings and bad input, on catalogs small enough to work by hand.

use evstat_tests::{assert_says, evstat_with_input};

use super::{HEADER, assert_fits_the_line, column, run, scattered, shifted_in_longitude};

const PHYSICAL: [&str; 5] = [
    "gk-linked",
    "gk-biggest",
    "gk-mainshock",
    "gk-largest-first",
    "reasenberg",
];

/// A foreshock, its mainshock, an aftershock 33 km away, and an event much later.
const SEQUENCE: &str = "time,latitude,longitude,depth,mag,id
0,34,-117,5,3,a
0.5,34,-117,5,5,b
9,34.3,-117,5,4,c
900,34,-117,5,4,d
";

fn kept(catalog: &str, flags: &str) -> String {
    column(
        run("decluster", catalog, &format!("{flags} -o -")).text(),
        "id",
    )
    .join(" ")
}

#[test]
fn each_method_and_setting_keeps_what_its_rule_says() {
    for (flags, expected) in [
        ("", "b d"),
        ("--foreshock-fraction 0", "a b d"),
        ("--distance-scale 0.5", "b c d"),
        // Uhrhammer's window at magnitude 5 is 20 km.
        ("--windows uhrhammer", "b c d"),
        ("--windows gruenthal", "b d"),
        ("--method gk-linked", "a d"),
        ("--method gk-biggest", "b d"),
        ("--method gk-mainshock", "b d"),
        ("--method gk-mainshock --no-foreshock-rule", "a b d"),
        // The crack radius at magnitude 5 is 1.1 km.
        ("--method reasenberg", "b c d"),
        ("--method reasenberg --tau-min 0.25", "a b c d"),
        ("--method reasenberg --tau-min 10", "b c d"),
        ("--method reasenberg --tau-min 9 --rfact 30", "b d"),
        (
            "--method reasenberg --tau-min 9 --epicentral-error 16",
            "b d",
        ),
    ] {
        assert_eq!(kept(SEQUENCE, flags), expected, "{flags}");
    }
}

#[test]
fn reasenbergs_look_ahead_and_depth_follow_their_settings() {
    // After b, the look-ahead is -ln(0.05) x 0.9 days / 10^0 = 2.7 days, which holds c.
    let catalog = format!("{HEADER}0,34,-117,5,5,a\n0.9,34,-117,5,3,b\n3,34,-117,8,3,c\n");
    for (flags, expected) in [
        ("", "a"),
        ("--tau-max 2", "a c"),
        ("--probability 0.8", "a c"),
        ("--xk 0.3", "a c"),
        ("--xmeff 0.5", "a c"),
        ("--depth-error 0", "a c"),
    ] {
        let flags = format!("--method reasenberg {flags}");
        assert_eq!(kept(&catalog, &flags), expected, "{flags}");
    }
}

#[test]
fn the_answer_names_the_method_and_describes_the_clusters() {
    let text = run("decluster", SEQUENCE, "");
    let finding = "gk-largest-first with the gk-table windows keeps 2 of 4 events";
    assert_says(text.text(), &[finding, "1 cluster", "M 5.0"]);
    assert_fits_the_line(text.text());

    let json = run("decluster", SEQUENCE, "--json --rfact 5").json();
    let cluster = &json["decluster"]["largest_clusters"][0];
    assert_eq!(json["decluster"]["kept"], 2);
    assert_eq!(json["decluster"]["roles"]["foreshock"], 1);
    assert_eq!(cluster["events"], 3);
    assert_eq!([&cluster["time"], &cluster["last_time"]], [0.5, 9.0]);
    assert_eq!(json["settings"]["foreshock_fraction"], 1.0);
    assert_says(&json["warnings"].to_string(), &["--rfact has no effect"]);
}

#[test]
fn a_table_of_windows_is_interpolated_and_checked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("windows.csv");
    let flags = format!("--windows {}", path.display());
    // At magnitude 5 these give 35 km and 30 km.
    for (table, expected) in [
        ("# Mine\nmagnitude,km,days\n4,10,10\n6,60,10\n", "b d"),
        ("4 10 10\n6 50 10\n", "b c d"),
    ] {
        std::fs::write(&path, table).unwrap();
        assert_eq!(kept(SEQUENCE, &flags), expected);
    }
    run(
        "decluster",
        SEQUENCE,
        &format!("{flags} -o {}", path.display()),
    )
    .assert_fails(2, &["is the input"]);
    for (table, complaint) in [
        ("magnitude,days,km\n4,10,10\n", "line 1"),
        ("4,10,10\n4,20,20\n", "line 2: the magnitudes must rise"),
        ("4,-10,10\n", "negative"),
        ("4,nan,10\n", "line 1"),
        ("", "no windows"),
    ] {
        std::fs::write(&path, table).unwrap();
        run("decluster", SEQUENCE, &flags).assert_fails(1, &["windows.csv", complaint]);
    }
}

#[test]
fn wrong_settings_are_usage_errors() {
    for (flags, complaint) in [
        ("--method gk", "gk-linked"),
        ("--windows gk", "gk-formula"),
        ("--distance-scale -1", "distance scale"),
        ("--distance-scale nan", "<X>': write a finite number"),
        ("--foreshock-fraction 2", "foreshock fraction"),
        ("--method reasenberg --probability 1", "probability"),
        ("--method detest --intervals 2", "more intervals"),
        ("--all", "--output"),
        ("--json -o -", "standard output"),
    ] {
        run("decluster", SEQUENCE, flags).assert_fails(2, &[complaint]);
    }
}

#[test]
fn the_date_line_the_pole_and_longitudes_to_360_change_nothing() {
    let [usual, to_360, date_line] = shifted_in_longitude();
    // A quarter turn takes the catalog's centre to the north pole.
    let polar = scattered(|north, east| {
        let (north, east) = (north.to_radians(), east.to_radians());
        let (x, y, z) = (
            north.cos() * east.cos(),
            north.cos() * east.sin(),
            north.sin(),
        );
        (x.asin().to_degrees(), y.atan2(-z).to_degrees())
    });
    for method in PHYSICAL {
        let flags = format!("--method {method} --rfact 100 --tau-min 10");
        let expected = kept(&usual, &flags);
        assert!(expected.split(' ').count() < 290, "{method} removes events");
        for catalog in [&to_360, &date_line, &polar] {
            assert_eq!(kept(catalog, &flags), expected, "{method}");
        }
    }
}

#[test]
fn missing_values_are_counted_and_named_and_never_read_as_zero() {
    // Read as zero, b and c would be aftershocks, and d would lie 300 km above a.
    let rows = "0,0,0,300,6,a\n0.1,0,0,300,,b\n0.2,,0,300,3,c\n0.3,0,0,,3,d\n";
    let flags = "--method reasenberg --all -o -";
    let answer = run("decluster", &format!("{HEADER}{rows}"), flags);
    let roles = ["mainshock", "incomplete", "incomplete", "aftershock"];
    assert_eq!(column(answer.text(), "role"), roles);
    let complaints = [
        "lack of a magnitude: 1 event",
        "lack of a latitude",
        "Without a depth",
    ];
    assert_says(&answer.stderr, &complaints);
    assert_says(&answer.stderr, &["line 3", "line 4", "line 5"]);
}

#[test]
fn negative_values_duplicates_and_equal_times_at_one_spot_work() {
    let rows = "1,5,5,-2,-0.5,a\n1,5,5,-2,-0.5,b\n1,5,5,-2,-1,c\n500,5,5,-1,-1,d\n";
    for method in PHYSICAL {
        // In gk-mainshock only a strictly larger event removes another.
        let expected = if method == "gk-mainshock" {
            "a b d"
        } else {
            "a d"
        };
        let found = kept(&format!("{HEADER}{rows}"), &format!("--method {method}"));
        assert_eq!(found, expected, "{method}");
    }
}

#[test]
fn unusable_catalogs_are_refused_with_a_remedy() {
    let swapped = SEQUENCE.replace("latitude,longitude", "longitude,latitude");
    for command in ["decluster", "spacetime", "compare"] {
        run(command, &swapped, "").assert_fails(1, &["past 90", "swapped"]);
        run(command, "1\n2\n3\n", "").assert_fails(1, &["--column latitude="]);
    }
    let unsized_events = SEQUENCE.replace("mag", "other");
    run("decluster", &unsized_events, "").assert_fails(1, &["--column magnitude="]);
    evstat_with_input(&["decluster", "-"], SEQUENCE).assert_fails(1, &["--time-unit"]);
}
