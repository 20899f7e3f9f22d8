//! `evstat convert`.

use evstat_tests::{Run, assert_says, evstat, evstat_with_input};
use rand_distr::{Distribution as _, Uniform};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng as _;

use super::info;

const TARGETS: [&str; 4] = ["csv", "zmap", "hmtk", "quakeml"];
const QUAKES: &str = "\
id,time,lat,lon,depth,mag,magType,type,nst
a/1,2001-02-03T04:05:06.789012Z,34.5,-117.25,1.001,4.5,Mw,quarry,12
007,1107-02-12T03:00:59.99Z,-0.5,26,,,,earthquake,
";

fn convert(content: impl AsRef<[u8]>, to: &str, flags: &[&str]) -> Run {
    let words = [&["convert", "-", "-o", "-", "--to", to], flags].concat();
    evstat_with_input(&words, content)
}

/// Simulated events as hmtk CSV, spelled as evstat spells them: with ids, and numbered instead.
fn random_events(seed: u64) -> (String, String) {
    const IDS: [&str; 8] = [
        "",
        "ci",
        "00",
        "é ~",
        "smi:a.b/c?d=1&e=",
        "<'&>",
        "1e",
        "smi:evstat/event/",
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |low: i32, high: i32| {
        Uniform::new_inclusive(low, high)
            .unwrap()
            .sample(&mut random)
    };
    let header = "eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude\n";
    let (mut named, mut numbered) = (String::from(header), String::from(header));
    for number in 1..=draw(1, 60) {
        let year = [draw(1000, 2199), draw(1900, 2030)][draw(0, 1) as usize];
        // Far from 1858, an MJD no longer resolves a microsecond.
        let scale = if (1700..=2030).contains(&year) {
            1_000_000
        } else {
            1000
        };
        let second = f64::from(draw(0, 60 * scale - 1)) / f64::from(scale);
        let [month, day, hour, minute] = [draw(1, 12), draw(1, 28), draw(0, 23), draw(0, 59)];
        let [longitude, latitude] =
            [180, 90].map(|end| f64::from(draw(-end * 7001, end * 7001)) / 7001.0);
        let [depth, magnitude] =
            [(700_000_000, 1e6), (9000, 1e3)].map(|(end, scale)| match draw(0, 5) {
                0 => String::new(),
                _ => (f64::from(draw(-1000, end)) / scale).to_string(),
            });
        let rest = format!(
            "{year},{month},{day},{hour},{minute},{second},{longitude},{latitude},{depth},{magnitude}"
        );
        named += &format!("{}{number},{rest}\n", IDS[draw(0, 7) as usize]);
        numbered += &format!("{number},{rest}\n");
    }
    (named, numbered)
}

#[test]
fn writing_and_then_reading_is_the_identity() {
    for seed in 0..12 {
        let (named, numbered) = random_events(seed);
        for target in TARGETS {
            let written = convert(&named, target, &[]);
            if target == "csv" {
                assert_eq!(written.text(), named, "seed {seed}");
            }
            let read = convert(written.text(), "hmtk", &[]);
            // QuakeML's reader always has columns for the magnitude's type and the agency.
            let core = |line: &str| line.split(',').take(11).collect::<Vec<_>>().join(",") + "\n";
            let read: String = read.text().lines().map(core).collect();
            let expected = if target == "zmap" { &numbered } else { &named };
            assert_eq!(&read, expected, "{target}, seed {seed}");
        }
    }
}

#[test]
fn each_format_says_what_it_has_no_place_for() {
    let zmap = convert(QUAKES, "zmap", &[]);
    let expected = "-117.25\t34.5\t2001\t2\t3\t4.5\t1.001\t4\t5\t6.789012\n\
                    26\t-0.5\t1107\t2\t12\tNaN\tNaN\t3\t0\t59.99\n";
    assert_eq!(zmap.text(), expected);
    assert_says(
        &zmap.stderr,
        &["no place for the events' ids", "magType, type, nst"],
    );
    assert_says(
        &convert(QUAKES, "hmtk", &[]).stderr,
        &["2 columns: type, nst"],
    );

    let quakeml = convert(QUAKES, "quakeml", &[]);
    assert_says(&quakeml.stderr, &["1 column: nst"]);
    let again = convert(quakeml.text(), "csv", &[]);
    assert_says(
        again.text(),
        &["2001-02-03T04:05:06.789012Z,34.5,-117.25,1.001,4.5,Mw,a/1,quarry,"],
    );
    let csv = convert(QUAKES, "csv", &[]);
    assert_eq!(csv.text(), QUAKES);
    // CSV loses nothing, so the only warning is of the quarry.
    assert_eq!(csv.stderr.matches("warning:").count(), 1);
    assert_says(&csv.stderr, &["holds blasts"]);
}

#[test]
fn a_catalog_that_lacks_what_the_format_needs_is_refused() {
    for target in &TARGETS[1..] {
        convert("time\n2001-01-01\n", target, &[]).assert_fails(1, &["epicentres", "latitude"]);
        let numbers = "time,lat,lon\n1e9,1,2\n";
        convert(numbers, target, &[]).assert_fails(1, &["not dates", "--time-unit"]);
        convert(numbers, target, &["--time-unit", "mjd"]).assert_fails(1, &["line 2", "9999"]);
        let unix = convert(numbers, target, &["--time-unit", "unix"]);
        let time = &info(unix.text(), &[]).json()["first_row"]["time_utc"];
        assert_eq!(time, "2001-09-09T01:46:40.000Z");
    }
}

#[test]
fn zmap_that_would_not_be_recognised_draws_a_warning() {
    let written = convert("time,lat,lon,depth\n2001-01-01,1,2,12000\n", "zmap", &[]);
    assert_says(&written.stderr, &["--format zmap"]);
    let json = info(written.text(), &["--format", "zmap"]).json();
    assert_eq!(json["first_row"]["depth_km"], 12000.0);
    assert!(!convert(QUAKES, "zmap", &[]).stderr.contains("--format"));
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).display().to_string();
    let input = path("in.csv");
    std::fs::write(&input, QUAKES).unwrap();
    for (name, target) in ["a.CSV", "a.zmap", "a.hmtk.csv", "a.xml"]
        .into_iter()
        .zip(TARGETS)
    {
        let json = evstat(&["convert", &input, "-o", &path(name), "--json"]).json();
        assert_eq!(json["convert"]["format"], target);
        assert_eq!(json["convert"]["written"], 2);
        let written = std::fs::read_to_string(path(name)).unwrap();
        assert_eq!(written, convert(QUAKES, target, &[]).text());
    }
    evstat(&["convert", &input, "-o", &path("a.txt")]).assert_fails(2, &["--to"]);
    evstat(&["convert", &input, "-o", &path("a.csv.gz")]).assert_fails(2, &["gzip"]);
    evstat(&["convert", &input, "-o", &input]).assert_fails(2, &["is the input"]);
}

#[test]
fn csv_keeps_what_flags_said_of_the_file() {
    let cases: [(&str, &[&str], &str); 5] = [
        (
            "t,E (keV)\n1.5,20\n",
            &["--time-unit", "ms"],
            "time (ms),energy (keV)\n1.5,20\n",
        ),
        (
            "date,x\n01/02/2024,7\n",
            &["--date-order", "dmy"],
            "time,original_date,x\n2024-02-01T00:00:00Z,01/02/2024,7\n",
        ),
        (
            "time,mw,ml\n1,5,4\n",
            &["--column", "magnitude=ml"],
            "time,magnitude,original_mw\n1,4,5\n",
        ),
        (
            "time;depth (m);x\n1,500;2,250;0,5\n",
            &[],
            "time,depth (m),x\n1.500,2.250,0.5\n",
        ),
        ("x,time\n=1+1,-1\n@a,2\n", &[], "x,time\n'=1+1,-1\n'@a,2\n"),
    ];
    for (content, flags, expected) in cases {
        assert_eq!(convert(content, "csv", flags).text(), expected);
        let first_row = |content: &str, flags| info(content, flags).json()["first_row"].take();
        assert_eq!(first_row(expected, &[]), first_row(content, flags));
    }
}

#[test]
fn another_time_scale_never_becomes_utc() {
    let votable = r#"<VOTABLE><RESOURCE><TIMESYS ID="s" timescale="TT" timeorigin="MJD-origin"/>
        <TABLE><FIELD name="time" datatype="double" unit="d" ref="s"/>
        <FIELD name="lat" datatype="double"/><FIELD name="lon" datatype="double"/>
        <DATA><TABLEDATA><TR><TD>60000.5</TD><TD>1</TD><TD>2</TD></TR></TABLEDATA></DATA>
        </TABLE></RESOURCE></VOTABLE>"#;
    let expected = "time (mjd),lat,lon,time_scale\n60000.5,1,2,TT\n";
    assert_eq!(convert(votable, "csv", &[]).text(), expected);
    assert_eq!(convert(expected, "csv", &[]).text(), expected);
    let json = info(expected, &[]).json();
    assert_eq!(json["catalog"]["time_scale"], "TT");
    assert!(json["first_row"]["time_utc"].is_null());
    let mixed = info(format!("{expected}60001,1,2,UTC\n"), &[]).json();
    assert_eq!(mixed["catalog"]["time_scale"], "unknown");
    let unrelated = info(expected.replace("TT", "12.5"), &[]).json();
    assert_eq!(
        unrelated["first_row"]["time_utc"],
        "2023-02-25T12:00:00.000Z"
    );
    for target in &TARGETS[1..] {
        convert(votable, target, &[]).assert_fails(1, &["UTC", "TT", "--to csv"]);
    }
}

#[test]
fn an_id_cannot_turn_its_row_into_a_comment() {
    let content = "time,lat,lon,id\n2001-01-01,1,2,a\n2001-01-02,1,2,#7\n";
    for target in ["csv", "hmtk", "quakeml"] {
        let json = info(convert(content, target, &[]).text(), &["--where", "id=#7"]).json();
        assert_eq!(json["catalog"]["events"], 1, "{target}");
    }
}

#[test]
fn the_flags_in_the_warning_restore_the_window() {
    let original = evstat(&[
        "info",
        "--example",
        "crab",
        "--gap",
        "50000,50100.5",
        "--json",
    ]);
    let written = evstat(&[
        "convert",
        "--example",
        "crab",
        "--gap",
        "50000,50100.5",
        "-o",
        "-",
    ]);
    let words = written.stderr.split_whitespace();
    let flags: Vec<_> = words.filter(|word| word.starts_with("--")).collect();
    assert_eq!(
        flags,
        ["--start=45028", "--end=58380", "--gap=50000,50100.5"]
    );
    let (original, copy) = (original.json(), info(written.text(), &flags).json());
    for key in ["events", "start", "end", "gaps", "time_unit"] {
        assert_eq!(copy["catalog"][key], original["catalog"][key], "{key}");
    }
}

#[test]
fn the_csv_of_every_fixture_reads_back_the_same() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/formats");
    let mut compared = 0;
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        // Some fixtures need flags, and some files there are no catalogs.
        let content = std::fs::read(&path).unwrap_or_default();
        let original = info(&content, &[]);
        if original.status == 0 {
            let (original, copy) = (
                original.json(),
                info(convert(&content, "csv", &[]).text(), &[]).json(),
            );
            assert_eq!(copy["first_row"], original["first_row"], "{path:?}");
            for key in ["events", "time_unit", "time_scale"] {
                assert_eq!(copy["catalog"][key], original["catalog"][key], "{path:?}");
            }
            compared += 1;
        }
    }
    assert!(compared > 0);
}
