//! The ATNF and Jodrell Bank tables, and the choice of a pulsar.

use evstat_tests::{assert_close, assert_says, data, evstat, numbers};

use super::astronomy_tables::range;
use super::info;

const ATNF: &str = include_str!("../../../fixtures/formats/atnf.db");
const JODRELL: &str = include_str!("../../../fixtures/formats/jodrell.html");

#[test]
fn atnf_uncertainties_and_continuations_are_not_values_or_glitches() {
    let rows = ATNF.split_once("_\n").unwrap().1;
    for text in [ATNF, rows] {
        let json = info(text, &[]).json();
        assert_eq!(json["catalog"]["format"], "atnf");
        assert_eq!(json["catalog"]["events"], 3);
        assert_eq!(range(&json, "time"), (50001.25, 51000.0, 0));
        assert_eq!(range(&json, "size"), (7.5, 12.5, 1));
    }
    assert_eq!(
        info(ATNF, &["--where=slow=no"]).json()["catalog"]["events"],
        2
    );
    info(&ATNF[..ATNF.len() - 30], &["--skip-bad-rows"]).assert_fails(1, &["line 8", "cut off"]);
    info(ATNF.replace("50400.0", "5o400.0"), &[]).assert_fails(1, &["line 7", "5o400.0"]);
}

#[test]
fn jodrell_bank_is_read_as_a_page_or_a_table() {
    let table = "Pulsar name\tJ-name\tMJD\t+/-\tdF/F\nB1200+10\t1202+0943\t50001.25\tX\t7.5\n\
                 B1200+10\t1202+0943\t51000\t3\tX\n";
    for text in [JODRELL, table] {
        let json = info(text, &["--where=pulsar=J1202+0943"]).json();
        assert_eq!(json["catalog"]["format"], "jodrell");
        assert_eq!(range(&json, "time"), (50001.25, 51000.0, 0));
        assert_eq!(range(&json, "size"), (7.5, 7.5, 1));
    }
    info(&JODRELL[..JODRELL.len() - 30], &[]).assert_fails(1, &["cut off"]);
}

#[test]
fn a_pulsar_goes_by_either_name() {
    let text = format!("{ATNF}J0100-7000 J0100-7000 52000(1) 1(1) - - - dd04\n");
    for name in [
        "B1200+10",
        "j1202+0943",
        "PSR B1200+10",
        "1200+10",
        "PSR_1202+0943",
    ] {
        let json = info(&text, &["--where", &format!("pulsar={name}")]).json();
        assert_eq!(json["catalog"]["events"], 3, "{name}");
    }
    let listed = "B1200+10 (3), J0100-7000 (1)";
    evstat_tests::evstat_with_input(&["test", "-"], &text)
        .assert_fails(1, &["2 pulsars", listed, "--where pulsar=NAME"]);
    // This name is for the same place, but the file knows better.
    info(&text, &["--where=pulsar=J1202+0944"]).assert_fails(1, &["no row matches", listed]);
}

#[test]
fn a_name_that_the_file_lacks_is_matched_by_position_with_a_warning() {
    let text = "psr,mjd\nB1200+10,50000\nJ0100-7000,50001\n";
    let json = info(text, &["--where=pulsar=J1202+0943"]).json();
    assert_eq!(range(&json, "time"), (50000.0, 50000.0, 0));
    assert_says(&json["warnings"].to_string(), &["B1200+10 was taken"]);
    info(text, &["--where=pulsar=J1202+1143"]).assert_fails(1, &["no row matches"]);

    let text = format!("{text}J1202+0943,50002\nJ1202+1020,50003\n");
    let json = info(&text, &["--where=pulsar=J1202+0943"]).json();
    assert_eq!(range(&json, "time"), (50002.0, 50002.0, 0));
    assert_says(
        &json["warnings"].to_string(),
        &["add --where pulsar=B1200+10"],
    );
    info(
        text.replace("B1200+10", "B0900+10"),
        &["--where=pulsar=B1200+10"],
    )
    .assert_fails(1, &["both lie near"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_crab_in_the_atnf_table_has_the_papers_bayes_factor() {
    let run = |command, file, name| {
        let (file, name) = (data(file), format!("--where=pulsar={name}"));
        evstat(&[
            command,
            &file,
            &name,
            "--start=45028",
            "--end=58380",
            "--json",
        ])
        .json()
    };
    for name in ["B0531+21", "J0534+2200", "crab"] {
        let json = run("changes", "times/atnf_glitch.db", name);
        assert_eq!(json["catalog"]["events"], 23);
        // The paper gives two decimals.
        assert_close(
            numbers(&json["changes"]["ln_bayes_factor"])[1].exp(),
            1.74,
            0.005,
        );
        // Jodrell Bank also lists a small glitch at MJD 50489.7.
        assert_eq!(
            run("info", "times/jodrell_glitches.tsv", name)["catalog"]["events"],
            24
        );
    }
}

#[test]
fn pulsars_under_a_plain_heading_are_not_pooled() {
    let table = "Name,MJD,dF/F\nB0531+21,50020.0,2.1\nB0833-45,50369.3,2110\n";
    evstat_tests::evstat_with_input(&["test", "-"], table).assert_fails(1, &["2 pulsars"]);
    let vela = info(table, &["--where", "pulsar=Vela"]).json();
    assert_eq!(vela["first_row"]["time"], 50369.3);
}
