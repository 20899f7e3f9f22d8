//! Bulletins, relocated catalogs and JSON records. Every sample holds the same first event.

use evstat_tests::{assert_says, data, evstat};
use serde_json::{Value, json};

use super::info;

const ISF: &str = include_str!("../../../fixtures/formats/isf.txt");
const ISC: &str = include_str!("../../../fixtures/formats/isc.csv");
const NORDIC: &str = include_str!("../../../fixtures/formats/nordic.txt");
const HYPODD: &str = include_str!("../../../fixtures/formats/hypodd.reloc");
const GROWCLUST: &str = include_str!("../../../fixtures/formats/growclust.txt");
const PHASES: &str = include_str!("../../../fixtures/formats/hypodd.pha");
const SEISCOMP: &str = include_str!("../../../fixtures/formats/seiscomp.xml");
const RECORDS: &str = include_str!("../../../fixtures/formats/records.json");

fn first(read: &Value) -> Value {
    let keys = ["time_utc", "latitude", "longitude", "depth_km", "magnitude"];
    json!(keys.map(|key| &read["first_row"][key]))
}

#[track_caller]
fn assert_is_sample(content: impl AsRef<[u8]>, format: &str) {
    let read = info(content, &[]).json();
    assert_eq!(read["catalog"]["format"], format);
    assert_eq!(read["catalog"]["events"], 3, "{format}");
    let expected = json!(["2011-03-01T04:05:06.500Z", -10.5, -120.25, 15.0, 4.5]);
    assert_eq!(first(&read), expected, "{format}");
}

#[test]
fn each_format_is_read_also_as_windows_saves_it() {
    for (text, format) in [
        (ISF, "isf"),
        (ISC, "isc"),
        (NORDIC, "nordic"),
        (HYPODD, "hypodd"),
        (GROWCLUST, "growclust"),
        (PHASES, "hypodd-phases"),
        (SEISCOMP, "seiscomp"),
        (RECORDS, "json"),
    ] {
        assert_is_sample(text, format);
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
        assert_is_sample(windows, format);
        assert_is_sample(wide, format);
    }
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    for (text, format) in [(HYPODD, "hypodd"), (GROWCLUST, "growclust")] {
        let parted = |separator: &str, quote: &str| {
            let row = |line: &str| {
                let cells = line
                    .split_whitespace()
                    .map(|cell| format!("{quote}{cell}{quote}"));
                Vec::from_iter(cells).join(separator) + "\n"
            };
            String::from_iter(text.lines().map(row))
        };
        assert_is_sample(parted(",", "\""), format);
        assert_is_sample(parted("\t", ""), format);
        assert_is_sample(parted(";", "").replace('.', ","), format);
    }
    assert_is_sample(ISC.replace(',', ";").replace('.', ","), "isc");
    assert_is_sample(ISC.replace(" 3.1\n", " 3.1,,,\n"), "isc");
}

#[test]
fn a_saved_search_page_of_the_isc_is_read() {
    let page = |text: &str| {
        let linked = text.replace("  101", "  <a href=\"event?id=101\">101</a>");
        format!("<!DOCTYPE html>\n<html><body><pre>\n{linked}</pre></body></html>")
    };
    for (text, format) in [(ISF, "isf"), (ISC, "isc")] {
        assert_is_sample(page(text), format);
        assert_eq!(
            info(page(text), &["--where", "id=101"]).json()["catalog"]["events"],
            1
        );
    }
}

#[test]
fn the_choice_among_magnitudes_is_named_and_can_be_changed() {
    for text in [ISF, ISC, NORDIC] {
        let read = info(text, &[]).json();
        assert_says(
            &read["catalog"]["notes"].to_string(),
            &["several magnitudes", "--column magnitude="],
        );
        assert_eq!(
            read["event_types"][0],
            json!({"name": "earthquake", "events": 2})
        );
        let other = info(text, &["--column", "magnitude=Mw"]).json();
        assert_eq!(other["first_row"]["magnitude"], 4.9);
    }
}

#[test]
fn without_a_prime_origin_the_last_stands_in() {
    let read = info(ISF.replace(" (#PRIME)\n", ""), &[]).json();
    assert_eq!(
        first(&read),
        json!(["2011-03-01T04:05:09.000Z", 11.0, 21.0, null, 4.9])
    );
    assert_says(
        &read["catalog"]["notes"].to_string(),
        &["last origin stands in"],
    );
}

#[test]
fn a_compact_nordic_file_has_an_event_on_every_line() {
    let origins = NORDIC.lines().filter(|line| line.ends_with('1'));
    let compact = Vec::from_iter(origins).join("\n");
    assert_eq!(info(compact, &[]).json()["catalog"]["events"], 4);
}

#[test]
fn damage_to_a_bulletin_is_named() {
    let cut = |text: &'static str, at: &str| &text[..text.rfind(at).unwrap()];
    for text in [
        cut(ISF, "3.0000"),
        cut(ISC, "3.0000"),
        cut(NORDIC, "3.000"),
        cut(RECORDS, "lon"),
    ] {
        info(text, &["--skip-bad-rows"]).assert_fails(1, &["cut off"]);
    }
    let unstopped = info(cut(ISF, "Event"), &[]).json();
    assert_says(&unstopped["catalog"]["notes"].to_string(), &["STOP"]);
    for text in [
        ISF.replace("2011/04/02", "2011/04/31"),
        NORDIC.replace("2011  4 2", "2011  431"),
    ] {
        info(&text, &[]).assert_fails(1, &["line "]);
        assert_eq!(
            info(&text, &["--skip-bad-rows"]).json()["catalog"]["events"],
            2
        );
    }
}

#[test]
fn json_may_hold_its_events_in_any_usual_shape() {
    for text in [
        r#"[ {"t": 1.5, "mag": 3}, {"t": 4} ]"#,
        "{\"t\": 1.5, \"mag\": 3}\n{\"t\": 4, \"mag\": null}\n",
        r#"{"count": 2, "tags": ["a"], "result": {"events": [{"t": 1.5, "mag": 3}, {"t": 4}]}}"#,
        r#"{"t": [1.5, 4], "mag": [3, null]}"#,
        r#"[{"t": 1.5, "mag": 3, "note": "12\" NaN\\"}, {"t": 4, "mag": NaN}]"#,
        r#"{"t": {"0": 1.5, "1": 4}, "mag": {"0": 3, "1": null}}"#,
        r#"{"columns": ["t", "mag"], "index": [0, 1], "data": [[1.5, 3], [4, null]]}"#,
        r#"{"events": {"first": {"t": 1.5, "mag": 3}, "second": {"t": 4}}}"#,
    ] {
        let read = info(text, &[]).json();
        assert_eq!(
            read["first_row"],
            json!({"time": 1.5, "magnitude": 3.0}),
            "{text}"
        );
        assert_eq!(read["catalog"]["events"], 2, "{text}");
    }
    assert_eq!(info("[1.5, 4, 9]", &[]).json()["catalog"]["events"], 3);
    let stamped = info(r#"[{"time": 1298952306500}, {"time": 1298959999000}]"#, &[]).json();
    assert_eq!(stamped["first_row"]["time_utc"], "2011-03-01T04:05:06.500Z");

    let two = r#"{"picks": [{"t": 7}, {"t": 8}], "events": [{"t": 1}, {"t": 2}]}"#;
    info(two, &[]).assert_fails(1, &["--table", "picks", "events"]);
    assert_eq!(
        info(two, &["--table", "events"]).json()["first_row"]["time"],
        1.0
    );
    info(r#"{"t": [1, 2], "mag": [3]}"#, &[]).assert_fails(1, &["differ in length"]);
    for message in [r#"{"error": "not found"}"#, r#"{"error": {"code": 404}}"#] {
        info(message, &[]).assert_fails(1, &["no catalog"]);
    }
}

#[test]
fn a_known_format_that_is_not_read_is_named_with_a_way_out() {
    for (bytes, phrases) in [
        (&b"PAR1\x15\x04\0\0PAR1"[..], ["Parquet", "read_parquet"]),
        (b"\x89HDF\r\n\x1a\n\0\0", ["HDF5", "CSV"]),
        (
            b"000001D ABC    BHZXX\x07\xdb\0\x3c",
            ["miniSEED", "waveforms"],
        ),
        (b"MS\x03\0\0\0", ["miniSEED", "waveforms"]),
    ] {
        info(bytes, &[]).assert_fails(1, &phrases);
    }
}

#[test]
fn a_quote_in_fdsn_text_swallows_no_row() {
    let places = ["\"Old Mine", "Town", "Pit 12\"", "\"A|B\""];
    let row =
        |(day, place)| format!("e{day}|2021-03-0{day}T04:05:06|1|2|7|X|X|X|1|ML|3|X|{place}\n");
    let text = String::from_iter((1..).zip(places).map(row));
    assert_eq!(info(&text, &[]).json()["catalog"]["events"], 4);
    let mine = info(&text, &["--where", "EventLocationName=\"Old Mine"]).json();
    assert_eq!(mine["catalog"]["events"], 1);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn real_bulletins_give_their_count_and_first_event() {
    for (file, events, expected) in [
        (
            "isf/bulletin_650.isf",
            650,
            json!(["1925-10-14T17:05:18.000Z", 27.0, 100.0, null, null]),
        ),
        (
            "nordic/select.out",
            50,
            json!(["2013-09-01T04:11:15.700Z", -43.34, 170.376, 8.5, 0.6]),
        ),
        (
            "relocated/growclust.txt",
            1616,
            json!([
                "2012-10-13T05:53:03.812Z",
                39.66203,
                -119.68911,
                7.737,
                0.01
            ]),
        ),
    ] {
        let read = evstat(&["info", &data(&format!("formats/{file}")), "--json"]).json();
        assert_eq!(read["catalog"]["events"], events);
        assert_eq!(first(&read), expected);
    }
}
