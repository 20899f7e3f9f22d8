//! Boxes, circles and polygons.

use evstat_tests::{Run, assert_says, evstat};
use serde_json::{Value, json};

use super::{catalog, kept, run, with_file};

/// A table of latitudes and longitudes, whose times count its rows from 0.
fn places(points: &[(f64, f64)]) -> String {
    let rows = (0..)
        .zip(points)
        .map(|(t, (lat, lon))| format!("{t},{lat},{lon}\n"));
    format!("time,lat,lon\n{}", String::from_iter(rows))
}

fn polygon(corners: impl AsRef<[u8]>, points: &[(f64, f64)]) -> Vec<f64> {
    with_file(corners, |path| {
        kept(&places(points), &format!("--polygon {path}"))
    })
}

fn refusal(corners: &str) -> Run {
    with_file(corners, |path| {
        run("info", &places(&[(1.0, 1.0)]), &format!("--polygon {path}"))
    })
}

fn geojson(rings: &str) -> String {
    format!(r#"{{"type":"Feature","geometry":{{"type":"Polygon","coordinates":[{rings}]}}}}"#)
}

/// The first four lie from 170 east to 170 west, in either convention.
const PACIFIC: [(f64, f64); 8] = [
    (-20.0, 170.0),
    (-20.0, 180.0),
    (-15.0, -175.0),
    (-20.0, 190.0),
    (-20.0, 0.0),
    (-20.0, -169.9),
    (-20.0, 169.9),
    (-14.9, 180.0),
];

#[test]
fn boxes_and_polygons_cross_the_date_line() {
    let inside = [0.0, 1.0, 2.0, 3.0];
    for edges in ["170,-170", "170,190", "-190,-170"] {
        assert_eq!(
            kept(&places(&PACIFIC), &format!("--region -25,-15,{edges}")),
            inside
        );
    }
    assert_eq!(kept(&places(&PACIFIC), "--region -25,-15,-169,169"), [4.0]);
    assert_eq!(kept(&places(&PACIFIC), "--region -90,90,-180,180").len(), 8);
    let short_way = "[[170,-25],[-170,-25],[-170,-15],[170,-15],[170,-25]]";
    assert_eq!(polygon(geojson(short_way), &PACIFIC), inside);
    let halves = r#"{"type":"MultiPolygon","coordinates":[
        [[[170,-25],[180,-25],[180,-15],[170,-15],[170,-25]]],
        [[[-180,-25],[-170,-25],[-170,-15],[-180,-15],[-180,-25]]]]}"#;
    assert_eq!(polygon(halves, &PACIFIC), inside);
}

#[test]
fn a_table_of_corners_reads_as_it_is_saved() {
    let plain = "lat,lon\n-25,170\n-25,-170\n-15,-170\n-15,170\n-25,170\n";
    let windows = format!("\u{feff}{}", plain.replace(',', ";").replace('\n', "\r\n"));
    let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    let bare = "170 -25\n190 -25\n190 -15\n170 -15\n170 -25\n";
    for saved in [
        plain.as_bytes(),
        windows.as_bytes(),
        &utf16,
        bare.as_bytes(),
    ] {
        assert_eq!(polygon(saved, &PACIFIC), [0.0, 1.0, 2.0, 3.0]);
    }
}

#[test]
fn regions_hold_the_poles() {
    let points = [
        (90.0, 77.0),
        (85.0, 0.0),
        (85.0, 180.0),
        (79.0, 10.0),
        (-85.0, 120.0),
    ];
    assert_eq!(kept(&places(&points), "--region 80,90,-10,10"), [0.0, 1.0]);
    // A degree of a great circle is 111.195 km.
    assert_eq!(
        kept(&places(&points), "--circle 85,0,1112"),
        [0.0, 1.0, 2.0, 3.0]
    );
    assert_eq!(
        kept(&places(&points), "--circle 85,0,1111"),
        [0.0, 1.0, 3.0]
    );
    for cap in [
        "[[0,80],[120,80],[-120,80],[0,80]]",
        "[[0,80],[-120,80],[120,80],[0,80]]",
        "[[-180,80],[-60,80],[60,80],[180,80],[-180,80]]",
        "[[-180,80],[180,80],[180,90],[-180,90],[-180,80]]",
    ] {
        assert_eq!(polygon(geojson(cap), &points), [0.0, 1.0, 2.0], "{cap}");
        assert_eq!(
            polygon(
                geojson(&cap.replace(",8", ",-8").replace(",9", ",-9")),
                &points
            ),
            [4.0]
        );
    }
}

#[test]
fn a_polygon_may_be_concave_and_have_holes() {
    let notched = "[[0,0],[8,0],[8,8],[4,4],[0,8],[0,0]],[[1,1],[3,1],[3,3],[1,3],[1,1]]";
    let grid = Vec::from_iter((0..121).map(|i| (f64::from(i / 11 - 1), f64::from(i % 11 - 1))));
    let is_inside = |&(y, x): &(f64, f64)| {
        (0.0..=8.0).contains(&x) && y >= 0.0 && y <= 4.0 + (x - 4.0).abs() && (x, y) != (2.0, 2.0)
    };
    let inside = (0..).zip(&grid).filter(|(_, point)| is_inside(point));
    let expected = Vec::from_iter(inside.map(|(row, _)| f64::from(row)));
    assert_eq!(polygon(geojson(notched), &grid), expected);
}

#[test]
fn a_circle_on_the_sky_is_equatorial_and_in_degrees() {
    let photons = "time,ra,dec\n0,359,0\n1,2,0\n2,2.1,0\n3,0,-2\n4,,\n";
    assert_eq!(kept(photons, "--circle 0,0,2"), [0.0, 1.0, 3.0]);
    let left_out = &catalog(photons, "--circle 0,0,2")["left_out"];
    assert_eq!([&left_out["outside_region"], &left_out["no_place"]], [1, 1]);
    let galactic = "time,glon,glat\n0,0,0\n1,266.4,-28.9\n";
    assert_eq!(kept(galactic, "--circle 266.405,-28.936,0.1"), [0.0]);
}

#[test]
fn a_region_is_not_taken_for_clustering_on_the_sky() {
    let flags = ["--example", "sky", "--circle", "100,-30,60", "--json"];
    let alone = evstat(&[&["sky"], &flags[..]].concat()).json();
    assert_says(&alone["warning_codes"].to_string(), &["region_on_sky"]);
    let rows = (0..40).map(|i| format!("{},{},{}\n", i * i % 97, 100 + i % 7, i % 11));
    let photons = format!("time,ra,dec\n{}", String::from_iter(rows));
    let json = run("analyze", &photons, "--circle 100,0,30 --json").json();
    assert_eq!(json["sky"]["code"], "region_on_sky");
}

#[test]
fn a_bad_region_names_its_fault() {
    for (corners, phrase) in [
        (geojson("[[0,0],[4,0],[4,4],[0,4]]"), "it is open"),
        ("lat,lon\n0,0\n4,0\n4,4\n0,4\n".into(), "it is open"),
        (geojson("[[0,0],[4,4],[4,0],[0,4],[0,0]]"), "crosses itself"),
        (geojson("[[0,0],[1,1],[2,2],[0,0]]"), "encloses nothing"),
        (geojson("[[0,0],[4,0],[4,100],[0,0]]"), "latitude 100"),
        (geojson("[1,2]"), "no rings"),
        (
            "0 0\n4 0\n4 4\n0 0\n".into(),
            "head them latitude and longitude",
        ),
        (
            r#"{"type":"Point","coordinates":[1,2]}"#.into(),
            "no Polygon",
        ),
    ] {
        refusal(&corners).assert_fails(1, &["the polygon", phrase]);
    }
    refusal(&geojson("[[5,5],[9,5],[9,9],[5,5]]")).assert_fails(1, &["--polygon", "holds none"]);
    for (flags, status, phrase) in [
        (
            "--region 10,20,0,5",
            1,
            "--region 10,20,0,5 holds none of the 8 events",
        ),
        (
            "--region -90,90,1,359 --circle -20,0,9",
            1,
            "--circle -20,0,9 holds none",
        ),
        ("--region 20,10,0,5", 2, "southern edge"),
        ("--region 170,175,0,5", 2, "latitudes first"),
        ("--circle 170,0,5", 2, "LAT,LON,KM"),
        ("--circle 0,0,-5", 2, "positive radius"),
    ] {
        run("info", &places(&PACIFIC), flags).assert_fails(status, &[phrase]);
    }
    run("info", "time,x\n1,2\n", "--circle 0,0,5").assert_fails(1, &["the columns time, x"]);
}

#[test]
fn declustering_a_region_is_declustering_all_and_cutting_after() {
    let rows = |flags: &[&str]| {
        let command = ["decluster", "--example", "quakes", "--all", "-o", "-"];
        Vec::from_iter(
            evstat(&[&command, flags].concat())
                .text()
                .lines()
                .map(String::from),
        )
    };
    let header = rows(&[]).remove(0);
    let column = header
        .split(',')
        .position(|name| name == "latitude")
        .unwrap();
    let latitude = |row: &str| row.split(',').nth(column)?.parse::<f64>().ok();
    let all = Vec::from_iter(rows(&[]).into_iter().filter(|row| latitude(row).is_some()));
    let mut latitudes = Vec::from_iter(all.iter().filter_map(|row| latitude(row)));
    latitudes.sort_by(f64::total_cmp);
    let edge = latitudes[latitudes.len() / 2];
    let expected = Vec::from_iter(all.into_iter().filter(|row| latitude(row) >= Some(edge)));
    let region = format!("--region={edge},90,-180,180");
    assert_eq!(rows(&[&region])[1..], expected);
    assert_ne!(rows(&[&format!("--where=latitude>={edge}")])[1..], expected);
}

#[test]
fn an_event_outside_the_region_claims_one_inside_and_is_not_counted() {
    let quakes = "time (d),lat,lon,mag\n1,9.99,0,6\n2,10.01,0,3\n900,15,0,3\n";
    let counts = |flags: &str| -> Value {
        let json = run(
            "decluster",
            quakes,
            &format!("--json --region 10,20,-5,5 {flags}"),
        )
        .json();
        json!(["events", "kept", "outside", "history"].map(|key| &json["decluster"][key]))
    };
    assert_eq!(counts(""), json!([2, 1, 1, 0]));
    assert_eq!(counts("--start 1.5"), json!([2, 2, 0, 0]));
    assert_eq!(counts("--start 1.5 --history-from 0"), json!([2, 1, 0, 1]));
}
