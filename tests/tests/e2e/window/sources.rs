//! A file of many sources: their list, their table, and opening one.

use super::*;

/// Simulated glitches: irregular ones, regular ones, a swarm, and a pulsar with only two.
fn glitches() -> String {
    let crab = (1..=14).map(|i| ("B0531+21", 50_000 + i * i * 37 % 1009 * 5));
    let vela = (1..=20).map(|i| ("B0833-45", 50_000 + 250 * i + i % 3));
    let swarm = (1..=9).map(|i| ("J1023-5746", 50_000 + i * i * 41 % 103 * 40));
    let rows =
        (crab.chain(vela).chain(swarm)).chain([("J0007+7303", 51_000), ("J0007+7303", 52_000)]);
    "pulsar,mjd\n".to_owned()
        + &String::from_iter(rows.map(|(name, mjd)| format!("{name},{mjd}\n")))
}

impl Window {
    /// The names in the table, from the top.
    fn ranked(&self) -> Vec<String> {
        let names = ["B0531+21 (Crab)", "B0833-45 (Vela)", "J1023-5746"];
        let mut found = Vec::from_iter(names.iter().filter_map(|name| {
            Some((
                self.harness.query_by_label(name)?.rect().top() as i32,
                name.to_string(),
            ))
        }));
        found.sort();
        found.into_iter().map(|(_, name)| name).collect()
    }
}

#[test]
fn pulsars_are_compared_and_one_is_opened() {
    let mut window = Window::new();
    window.open(&window.file("glitches.csv", glitches()));
    window.assert_says(&["4 sources", "one departs from chance", "Left out: 1 group"]);
    assert!(window.widget("Overview").accesskit_node().is_disabled());
    let arguments = [window.copied_arguments(), vec!["--json".into()]].concat();
    assert_eq!(arguments[2..6], ["--by", "pulsar", "--min-events", "5"]);
    let printed = evstat(&Vec::from_iter(arguments.iter().map(String::as_str))).json();
    let exported = window.export("All numbers, as JSON", "groups.json");
    assert_holds(&serde_json::from_slice(&exported).unwrap(), &printed);

    assert_eq!(window.ranked()[0], "B0833-45 (Vela)");
    window
        .harness
        .query_all_by_label("Events")
        .last()
        .unwrap()
        .click();
    window.settle();
    assert_eq!(
        window.ranked(),
        ["J1023-5746", "B0531+21 (Crab)", "B0833-45 (Vela)"]
    );
    window.click("Compare by");
    window
        .harness
        .query_all_by_label("Waits")
        .find(|it| !it.accesskit_node().is_disabled())
        .unwrap()
        .click();
    window.settle();
    assert_eq!(window.copied_arguments()[0], "waits");

    window.harness.get_by_label("B0833-45 (Vela)").click();
    window.settle();
    window.click("Overview");
    let (line, json) = window.assert_reproduced();
    assert_says(&line, &["--where pulsar=B0833-45"]);
    assert_eq!(json["catalog"]["events"], 20);
}

#[test]
fn a_search_finds_a_common_name_and_losing_the_source_leads_back_to_the_list() {
    let mut window = Window::new();
    window.open(&window.file("glitches.csv", glitches()));
    window.write("Search", "crab");
    window.assert_says(&["1 of 4 sources"]);
    assert_eq!(window.ranked(), ["B0531+21 (Crab)"]);
    window.click("B0531+21 (Crab) 14");
    window.click("Poisson tests");
    window.assert_says(&["14 events"]);

    let mut window = window.restart();
    window.assert_says(&["14 events"]);
    window.write("Filters", "");
    window.click("Run");
    window.assert_says(&["4 sources"]);
    assert!(!window.text().contains("It holds"));
}

#[test]
fn any_column_can_group_a_catalog() {
    let mut window = Window::new();
    window.open(&window.file("zones.csv", glitches().replace("pulsar,", "zone,")));
    window.click("Sources");
    window.choose("Group by", "zone");
    window.assert_says(&["in 3 groups by zone"]);
    window.click("J1023-5746 9");
    window.click("Catalog");
    assert_says(
        &window.copied_arguments().join(" "),
        &["--where zone=J1023-5746"],
    );
}

#[test]
fn pulsars_whose_dates_are_ambiguous_are_listed_once_that_is_settled() {
    let mut window = Window::new();
    let rows = "pulsar,date\nB0531+21,01/02/2020\nB0833-45,03/04/2020\nB0833-45,05/06/2020\n";
    window.open(&window.file("dates.csv", rows));
    window.enter("Order of dates", "dmy");
    window.assert_says(&["2 sources"]);
}
