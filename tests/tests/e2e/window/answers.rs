//! The Overview's cards, the way to their evidence, and the buttons of warnings.

use evstat_tests::{assert_close, number};

use super::views::{crab, with_quakes};
use super::*;

impl Window {
    /// With few replicates, which a plain finding does not need.
    fn quick() -> Self {
        Self::with_settings(
            br#"{"views": {"scan": {"simulations": "199"}, "analyze":
                {"simulations": "199", "permutations": "99", "partitions": "20"}}}"#,
        )
    }

    /// The word on a card.
    fn answer_to(&self, question: &str) -> Option<String> {
        let mut labels = self.labels().into_iter();
        labels.find(|label| label == question).and(labels.next())
    }
}

#[test]
fn a_card_leads_to_its_evidence_under_the_same_settings() {
    let mut window = crab("Overview");
    window.choose("Compare against", "A smooth trend");
    let json = window.assert_reproduced().1;
    for card in json["verdict"]["cards"].as_array().unwrap() {
        let question = card["question"].as_str().unwrap();
        assert_eq!(window.answer_to(question).unwrap(), card["answer"]);
    }
    window.click("See Rate changes \u{203a}");
    assert_eq!(
        window.copied_arguments().join(" "),
        "changes --example crab --against trend"
    );
}

#[test]
fn cards_fill_in_while_a_slow_analysis_runs_and_stay_when_it_is_cancelled() {
    let mut window = with_quakes(Window::quick());
    window.click("Declustering");
    let mut window = window.restart_after(|path| {
        let stored = std::fs::read_to_string(path).unwrap();
        std::fs::write(path, stored.replace("\"99\"", "\"1000000\"")).unwrap();
    });
    window.press("Overview");
    let started = Instant::now();
    while window
        .answer_to("Changed?")
        .is_none_or(|word| word == "Working")
    {
        assert!(started.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(30));
        window.harness.step();
    }
    assert!(window.harness.state().is_busy());
    let answer = window.answer_to("Changed?");
    window.click("Cancel");
    assert_eq!(window.answer_to("Changed?"), answer);
}

#[test]
fn a_failure_in_one_analysis_leaves_the_answers_of_the_others() {
    let mut window = with_quakes(Window::quick());
    window.enter("Start", "2005-01-01");
    window.click("Overview");
    let answers = |window: &Window| ["Steady?", "Changed?"].map(|it| window.answer_to(it).unwrap());
    let before = answers(&window);
    window.enter("History from", "2100-01-01");
    window.assert_says(&["\u{201c}History from"]);
    assert!(!window.has("The verdict in full"));
    assert_eq!(answers(&window), before);
}

#[test]
fn a_warning_has_a_button_that_applies_its_remedy() {
    let mut window = Window::new();
    let times = evstat_tests::run("simulate steps --rates 1,1 --changes 100 --end 600", "");
    let is_kept = |line: &&str| !line.parse().is_ok_and(|t: f64| (200.0..300.0).contains(&t));
    let kept = Vec::from_iter(times.text().lines().filter(is_kept));
    window.open(&window.file("paused.csv", kept.join("\n")));
    window.click("Poisson tests");
    window.click("Leave out the gap");
    assert!(!window.has("Leave out the gap"));
    let words = window.copied_arguments();
    let gap = &words[words.iter().position(|word| word == "--gap").unwrap() + 1];
    for (end, expected) in gap.split(',').zip([200.0, 300.0]) {
        assert_close(end.parse().unwrap(), expected, 8.0);
    }
}

#[test]
fn a_simulated_sky_shows_where_its_excess_is() {
    let mut window = Window::quick();
    let even = evstat_tests::run("simulate sky --events 80 --exposure auger", "");
    let mut rows = Vec::from_iter(
        even.text()
            .lines()
            .filter(|it| !it.starts_with('#'))
            .map(String::from),
    );
    assert_eq!(rows[0], "ra_deg,dec_deg");
    rows.extend((0..16).map(|i| format!("{},{}", 198 + i % 4, -44 + i / 4)));
    window.analyse(&window.file("sky.csv", rows.join("\n")));
    window.choose("Exposure", "Pierre Auger, to 60\u{b0}");
    assert_eq!(window.answer_to("Sky uneven?").unwrap(), "Yes");

    window.click("Sky scan");
    window.assert_says(&["There is an excess"]);
    let (line, json) = window.assert_reproduced();
    assert_says(&line, &["scan ", "--exposure auger"]);
    assert_close(number(&json["scan"]["ra"]), 199.5, 2.0);
    assert_close(number(&json["scan"]["dec"]), -42.5, 2.0);
}
