//! What `info` says of the kinds and places of earthquakes.

use evstat_tests::{assert_says, evstat_with_input};
use serde_json::{Value, json};

use super::info;

const MIXED: &str = "time,lat,lon,type,status
1.2,1,178,earthquake,reviewed
2.7,1,-179.5,earthquake,deleted
4.1,1,180.5,quarry blast,reviewed
5.9,1,-177,not existing,reviewed
9.3,1,179,earthquake,automatic
";

fn warning(read: &Value, code: &str) -> Option<String> {
    let mut all = read["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(Value::to_string);
    all.find(|warning| warning.contains(code))
}

#[test]
fn types_are_counted_and_the_advice_removes_withdrawn_events_and_blasts() {
    let read = info(MIXED, &[]).json();
    let counts = [("earthquake", 3), ("quarry blast", 1), ("not existing", 1)];
    let counts = counts.map(|(name, events)| json!({"name": name, "events": events}));
    assert_eq!(read["event_types"], json!(counts));

    let run = evstat_with_input(&["info", "-"], MIXED);
    assert_says(
        run.text(),
        &["earthquake (3), quarry blast (1), not existing (1)"],
    );
    let advice = [
        "--where 'type!=not existing' --where status!=deleted",
        "--where 'type!=quarry blast'",
    ];
    assert_says(&run.stderr, &advice);

    let filters = [
        "type!=not existing",
        "status!=deleted",
        "type!=quarry blast",
    ];
    let clean = info(MIXED, &filters.map(|filter| ["--where", filter]).concat()).json();
    assert_eq!(clean["catalog"]["events"], 2);
    let chosen = info(
        MIXED,
        &["--where", "type=quarry blast", "--where", "type=earthquake"],
    )
    .json();
    for (read, phrase, is_said) in [
        (&read, "withdrew", true),
        (&read, "holds blasts", true),
        (&clean, "withdrew", false),
        (&clean, "holds blasts", false),
        (&chosen, "holds blasts", false),
    ] {
        assert_eq!(warning(read, phrase).is_some(), is_said, "{phrase}");
    }
}

#[test]
fn an_event_is_withdrawn_only_if_its_preferred_origin_is_rejected() {
    let event = |day: u8, preferred: &str| {
        let time = format!("<time><value>2021-03-0{day}T04:05:06Z</value></time>");
        let origin = format!("{time}<latitude><value>1</value></latitude>");
        format!(
            "<event publicID='e{day}'><preferredOriginID>{preferred}</preferredOriginID>\
             <origin publicID='bad'>{origin}<evaluationStatus>rejected</evaluationStatus></origin>\
             <origin publicID='good'>{origin}</origin></event>"
        )
    };
    let events = [event(1, "good"), event(2, "bad"), event(4, "good")].concat();
    let text = format!("<quakeml><eventParameters>{events}</eventParameters></quakeml>");
    let said = warning(&info(&text, &[]).json(), "withdrew").unwrap();
    assert_says(&said, &["1 event marked", "status!=rejected"]);
}

#[test]
fn longitudes_across_the_date_line_are_shown_from_west_to_east() {
    assert_says(
        evstat_with_input(&["info", "-"], MIXED).text(),
        &["178 to -177"],
    );
    let global = "time,lat,lon\n1,0,-170\n2,0,-50\n4,0,70\n7,0,170\n";
    assert_says(
        evstat_with_input(&["info", "-"], global).text(),
        &["-170 to 170"],
    );
}

#[test]
fn quakeml_cuts_texts_to_the_lengths_of_its_schema() {
    let (agency, kind) = ("\u{c5}".repeat(70), "m".repeat(40));
    let text =
        format!("time,lat,lon,mag,magType,agency\n2021-03-01T04:05:06Z,1,2,3,{kind},{agency}\n");
    let run = evstat_with_input(&["convert", "-", "--to", "quakeml", "-o", "-"], text);
    let (agency, kind) = (format!(">{agency:.64}<"), format!(">{kind:.32}<"));
    assert_says(run.text(), &[&agency, &kind]);
    assert_says(&run.stderr, &["64 characters", "32 characters"]);
}
