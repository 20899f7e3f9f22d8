//! FITS: a file that astropy wrote, and tables built here card by card.

mod bands;

use evstat_tests::{assert_close, assert_says, data, evstat, evstat_with_input, number};
use serde_json::{Value, json};

use super::info;

const EVENTS: &[u8] = include_bytes!("../../../fixtures/formats/events.fits");

/// One header and its data, from cards such as `NAXIS=0 TIMESYS='TT'`.
fn unit(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |card: &str| {
        let (keyword, value) = card.split_once('=').unwrap();
        format!("{keyword:8}= {value:70}")
    };
    let header: String = cards.split_whitespace().map(card).collect();
    let mut bytes = (header + "END").into_bytes();
    bytes.resize(bytes.len().next_multiple_of(2880), b' ');
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(2880), 0);
    bytes
}

fn table(kind: &str, width: usize, cards: &str, data: &[u8]) -> Vec<u8> {
    let rows = data.len() / width;
    let shape = format!("XTENSION='{kind}' BITPIX=8 NAXIS=2 NAXIS1={width} NAXIS2={rows}");
    unit(&format!("{shape} PCOUNT=0 GCOUNT=1 {cards}"), data)
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_be_bytes())
        .collect()
}

fn events(cards: &str, times: &[f64]) -> Vec<u8> {
    let cards = format!("{cards} TFIELDS=1 TTYPE1='TIME' TFORM1='D' EXTNAME='EVENTS'");
    table("BINTABLE", 8, &cards, &doubles(times))
}

fn good(cards: &str, ends: &[f64]) -> Vec<u8> {
    let columns = "TFIELDS=2 TTYPE1='START' TFORM1='D' TTYPE2='STOP' TFORM2='D'";
    let cards = format!("{cards} {columns} EXTNAME='GTI'");
    table("BINTABLE", 16, &cards, &doubles(ends))
}

fn file(tables: &[Vec<u8>]) -> Vec<u8> {
    [unit("SIMPLE=T BITPIX=8 NAXIS=0", &[]), tables.concat()].concat()
}

/// The start, end, gaps and number of events.
fn window(tables: &[Vec<u8>]) -> Value {
    let catalog = &info(file(tables), &[]).json()["catalog"];
    json!(["start", "end", "gaps", "events"].map(|key| &catalog[key]))
}

const TIMES: [f64; 5] = [11.0, 12.0, 25.0, 33.0, 39.0];

#[test]
fn an_event_list_gives_its_columns_scale_and_good_time() {
    let read = info(EVENTS, &[]).json();
    let catalog = &read["catalog"];
    assert_eq!(read["first_row"], json!({"time": 103.5, "energy": 4.1}));
    assert_eq!([&catalog["time_unit"], &catalog["time_scale"]], ["s", "TT"]);
    // Two events lie exactly on the ends of intervals, and one in the gap.
    assert_eq!(
        [&catalog["events"], &catalog["left_out"]["in_gaps"]],
        [5, 1]
    );
    assert_eq!(catalog["start"], 102.0);
    assert_close(number(&catalog["live_time"]), 20.0, 1e-12);
    assert_says(&catalog["notes"].to_string(), &["MJD 51910.5", "TRACK"]);
    let selected = |flags: &[&str]| info(EVENTS, flags).json()["catalog"]["events"].clone();
    assert_eq!(selected(&["--min-energy", "4.1"]), 3);
    for cell in ["PHA=40001", "ID=1152921504606846977", "GOOD=false"] {
        assert_eq!(selected(&["--where", cell]), 1, "{cell}");
    }
    let grades = info(EVENTS, &["--column", "size=GRADE"]).json();
    assert_eq!(grades["columns"][3]["missing"], 1);
}

#[test]
fn another_column_of_times_does_not_get_the_window() {
    let read = info(EVENTS, &["--column", "time=PHA"]).json();
    assert_eq!(read["catalog"]["events"], 6);
    assert_says(&read["warnings"].to_string(), &["is for the column TIME"]);
}

#[test]
fn scaling_offsets_and_units_apply_to_the_times() {
    for (cards, time) in [
        ("TSCAL1=0.5 TZERO1=1D2", 105.5),
        ("TIMEZERI=7 TIMEZERF=0.25", 18.25),
        ("TIMEOFFS=2 TIMEUNIT='h'", 13.0 * 3600.0),
        ("TUNIT1='s' TIMEZERO=1 TIMEUNIT='d'", 86_411.0),
        ("TIMEUNIT='d' MJDREFI=50000 MJDREFF=0.5 MJDREF=1", 50_011.5),
        ("TIMEUNIT='d' JDREF=2450000.5", 50_011.0),
        ("TIMEUNIT='a' DATEREF='1858-11-18'", 1.0 + 11.0 * 365.25),
    ] {
        let read = info(file(&[events(cards, &TIMES)]), &[]).json();
        assert_eq!(read["first_row"]["time"], time, "{cards}");
    }
}

#[test]
fn only_utc_is_called_utc() {
    let dated = |scale: &str| {
        let cards = format!("TIMEUNIT='d' MJDREF=51533 TIMESYS='{scale}'");
        file(&[events(&cards, &TIMES)])
    };
    let utc = |scale| info(dated(scale), &[]).json()["first_row"]["time_utc"].clone();
    assert_eq!(utc("UTC"), "2000-01-01T00:00:00.000Z");
    assert_eq!([utc("TT"), utc("LOCAL")], [Value::Null, Value::Null]);
    let shown = evstat_with_input(&["info", "-"], dated("TT"));
    assert_says(shown.text(), &["2000-01-01 00:00 TT to"]);

    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out");
    let convert = |form| {
        let output = output.to_str().unwrap();
        let flags = ["--column", "latitude=1", "--column", "longitude=1"];
        let fixed = ["convert", "-", "--to", form, "--output", output];
        evstat_with_input(&[&fixed[..], &flags].concat(), dated("TT"))
    };
    convert("quakeml").assert_fails(1, &["time scale TT"]);
    convert("csv").text();
    let copy = info(std::fs::read(&output).unwrap(), &[]).json();
    assert_eq!(copy["catalog"]["time_scale"], "TT");
}

#[test]
fn intervals_are_sorted_merged_and_put_on_the_events_axis() {
    let expected = json!([10.0, 40.0, [[20.0, 30.0]], 4]);
    let untidy = good("", &[30.0, 40.0, 14.0, 20.0, 10.0, 15.0, 22.0, 22.0]);
    assert_eq!(window(&[events("", &TIMES), untidy]), expected);
    let (early, plain) = ([-90.0, -80.0, -70.0, -60.0], [10.0, 20.0, 30.0, 40.0]);
    let shifted = events("TIMEZERO=100 MJDREF=1", &TIMES.map(|time| time - 100.0));
    for table in [
        good("TIMEZERO=100", &early),
        good("", &early),
        good("", &plain),
        good("TIMEZERO=0 MJDREF=0", &plain.map(|end| end + 86_400.0)),
    ] {
        assert_eq!(window(&[shifted.clone(), table]), expected);
    }
}

#[test]
fn chips_must_all_be_on_and_other_tables_are_united() {
    let both = |first, second| {
        let (first, second) = (
            good(first, &[10.0, 35.0]),
            good(second, &[5.0, 20.0, 30.0, 40.0]),
        );
        window(&[events("", &TIMES), first, second])
    };
    assert_eq!(
        both("CCD_ID=1", "CCD_ID=2"),
        json!([10.0, 35.0, [[20.0, 30.0]], 3])
    );
    assert_eq!(both("", ""), json!([5.0, 40.0, [], 5]));
    assert_eq!(both("", "EXTNAME='GTI_MPU0'"), json!([10.0, 35.0, [], 4]));
}

#[test]
fn without_intervals_the_header_gives_the_window() {
    let stated = |cards| window(&[events(cards, &TIMES)]);
    assert_eq!(
        stated("TSTART=10 TSTOP=40 TIMEZERO=5"),
        json!([15.0, 45.0, [], 5])
    );
    assert_eq!(
        stated("TSTART=110 TSTOP=140 TIMEZERO=100"),
        json!([110.0, 140.0, [], 5])
    );
    assert_eq!(stated("TSTART=0 TSTOP=1"), json!([11.0, 39.0, [], 5]));
}

#[test]
fn an_ascii_table_has_implied_points_nulls_and_scaling() {
    let cards = "TFIELDS=2 TTYPE1='RA' TFORM1='F6.2' TBCOL1=1 TNULL1='-99' \
                 TTYPE2='DEC' TFORM2='D7.1' TBCOL2=7 TSCAL2=2 TZERO2=1";
    let rows = ["  1234 1.5D+1", "   -99  2.0-1", " 100.5       "].concat();
    let read = info(file(&[table("TABLE", 13, cards, rows.as_bytes())]), &[]).json();
    let summary = |i: usize| json!(["min", "max", "missing"].map(|key| &read["columns"][i][key]));
    assert_eq!(
        [summary(0), summary(1)],
        [json!([12.34, 100.5, 1]), json!([1.4, 31.0, 1])]
    );
}

#[test]
fn of_several_tables_one_must_be_evident_or_chosen() {
    let two = file(&[
        events("EXTNAME='A'", &TIMES),
        events("EXTNAME='B'", &TIMES[1..]),
    ]);
    let refused = info(&two, &[]);
    assert_ne!(refused.status, 0);
    assert_says(&refused.stderr, &["--table", "A", "B"]);
    assert_eq!(info(&two, &["--table", "B"]).json()["catalog"]["rows"], 4);
}

#[test]
fn files_with_different_origins_are_not_joined() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["MJDREF=50814", "MJDREF=51910"].map(|cards| {
        let path = folder.path().join(cards);
        std::fs::write(&path, file(&[events(cards, &TIMES)])).unwrap();
        path.to_str().unwrap().to_owned()
    });
    evstat(&["info", &first, &second]).assert_fails(1, &["different origins"]);
}

#[test]
fn damage_is_named() {
    for end in [100, 3000, 5770, EVENTS.len() - 1] {
        info(&EVENTS[..end], &[]).assert_fails(1, &["cut off"]);
    }
    let huge = "XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1=8 NAXIS2=9000000000000000000";
    let list = || events("TIMESYS='TT'", &TIMES);
    for (tables, phrase) in [
        (vec![], "without a table"),
        (vec![unit(huge, &[])], "cut off"),
        (vec![events("TFORM1='Z'", &TIMES)], "TFORM1"),
        (vec![events("TFORM1='E'", &TIMES)], "take 4 bytes"),
        (vec![events("TZERO1=soon", &TIMES)], "TZERO1"),
        (vec![events("ZTABLE=T", &TIMES)], "funpack"),
        (vec![events("", &[1.0, f64::NAN])], "row 2"),
        (
            vec![list(), good("", &[20.0, 10.0])],
            "row 1 runs from 20 to 10",
        ),
        (vec![list(), good("", &[])], "no time"),
        (
            vec![list(), good("TIMESYS='UTC'", &[1.0, 50.0])],
            "one time scale",
        ),
    ] {
        info(file(&tables), &[]).assert_fails(1, &[phrase]);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_fermi_file_gives_every_photon_and_its_good_time() {
    let read = evstat(&["info", &data("times/grb110721a_gbm_n6.fit"), "--json"]).json();
    let catalog = &read["catalog"];
    assert_eq!(
        [&catalog["events"], &catalog["counted"]],
        [284_600, 284_600]
    );
    // As astropy reads them. The last photon lies on the interval's end.
    assert_eq!(catalog["start"], 332_916_431.791_354);
    assert_close(number(&catalog["end"]), 332_916_766.147_572, 2e-7);
    assert_eq!(catalog["time_scale"], "TT");
    assert_eq!(read["first_row"], json!({"time": 332_916_431.791_354}));
}

/// A table of events whose columns are doubles.
fn columns(cards: &str, names: &[&str], rows: &[f64]) -> Vec<u8> {
    let field = |(i, name)| format!("TTYPE{i}='{name}' TFORM{i}='D' ");
    let fields = String::from_iter((1..).zip(names).map(field));
    let cards = format!("{cards} TFIELDS={} {fields} EXTNAME='EVENTS'", names.len());
    table("BINTABLE", 8 * names.len(), &cards, &doubles(rows))
}

#[test]
fn times_in_a_scaled_unit_meet_good_time_in_seconds() {
    let intervals = good("TUNIT1='s' TUNIT2='s'", &[0.0, 1000.0]);
    for (unit, times) in [("ks", [0.25, 0.5]), ("10**-3s", [25e4, 5e5])] {
        let tables = [
            events(&format!("TUNIT1='{unit}'"), &times),
            intervals.clone(),
        ];
        assert_eq!(window(&tables), json!([0.0, 1000.0, null, 2]));
        assert_eq!(info(file(&tables), &[]).json()["first_row"]["time"], 250.0);
    }
}

#[test]
fn good_time_applies_to_times_of_another_name_or_is_said_not_to() {
    let timed = |name| {
        file(&[
            columns("", &[name], &TIMES),
            good("", &[10.0, 15.0, 20.0, 40.0]),
        ])
    };
    assert_eq!(info(timed("TOA"), &[]).json()["catalog"]["live_time"], 25.0);
    let unapplied = info(timed("TICK"), &["--column", "time=TICK"]).json();
    assert_says(
        &unapplied["warnings"].to_string(),
        &["good-time intervals are not applied"],
    );
}

#[test]
fn good_time_from_another_origin_names_both() {
    let tables = [
        events("MJDREF=0", &TIMES),
        good("MJDREF=51910.5", &[10.0, 40.0]),
    ];
    info(file(&tables), &[]).assert_fails(1, &["MJDREF 51910.5", "MJDREF 0"]);
}

#[test]
fn the_place_in_a_frame_and_an_old_equinox_are_named() {
    let notes = |table| info(file(&[table]), &[]).json()["catalog"]["notes"].to_string();
    assert_says(
        &notes(events("TIMEDEL=1 TIMEPIXR=0", &TIMES)),
        &["TIMEPIXR is 0", "+0.5 s"],
    );
    assert!(!notes(events("TIMEDEL=1 TIMEPIXR=0.5", &TIMES)).contains("TIMEPIXR"));
    assert_says(
        &notes(columns("RADESYS='FK4'", &["RA", "DEC"], &[1.0, 2.0])),
        &["B1950"],
    );
}

#[test]
fn ids_may_repeat_in_another_run() {
    let is_repeated = |run: f64| {
        let rows = [1.0, 1.0, 7.0, 2.5, run, 7.0, 6.0, 3.0, 8.0];
        let read = info(
            file(&[columns("", &["TIME", "RUN_ID", "EVENT_ID"], &rows)]),
            &[],
        )
        .json();
        read["warnings"].to_string().contains("id is repeated")
    };
    assert_eq!([1.0, 2.0].map(is_repeated), [true, false]);
}
