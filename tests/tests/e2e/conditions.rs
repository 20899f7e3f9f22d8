//! `--where`, and cuts on numbers that were once single precision.

use evstat_tests::{assert_says, evstat_with_input, info};

const QUAKES: &str = "time,Mag,depth_m,type\n\
                      2020-01-01,3,2000,earthquake\n\
                      2020-02-01,4,11000,earthquake\n\
                      2020-03-01,5,,earthquake\n\
                      2020-04-01,3.5,0,quarry blast\n";

/// The months of the rows that meet the conditions.
fn months(conditions: &[&str]) -> String {
    let mut arguments = vec!["convert", "-", "-o", "-"];
    arguments.extend(
        conditions
            .iter()
            .flat_map(|&condition| ["--where", condition]),
    );
    let run = evstat_with_input(&arguments, QUAKES);
    let rows = run.text().lines().filter(|line| line.starts_with("2020"));
    rows.map(|row| &row[6..7]).collect()
}

#[test]
fn each_operator_keeps_its_rows() {
    for (conditions, kept) in [
        (&["type!=Quarry Blast"][..], "123"),
        (&["type = quarry blast"], "4"),
        (&["MAG>=3.5"], "234"),
        (&["mag > 3.5"], "23"),
        (&["mag<=3.5"], "14"),
        (&["magnitude<3.5"], "1"),
        (&["mag>3", "mag<5"], "24"),
        (&["mag=3.0", "mag==5"], "13"),
        (&["mag!=3", "mag!=5"], "24"),
        // A role is in evstat's unit, and a column in its own. A missing value has no order.
        (&["depth<=2"], "14"),
        (&["depth_m>2"], "12"),
        (&["depth!=0"], "123"),
        (&["time>=2020-02-01", "time<2020-04-01"], "23"),
    ] {
        assert_eq!(months(conditions), kept, "{conditions:?}");
    }
}

#[test]
fn a_role_follows_the_column_that_was_given_it() {
    let table = "t,strength\n1,2\n2,5\n4,6\n";
    let flags = ["--column", "magnitude=2", "--where", "magnitude>4"];
    let json = info(table, &flags).json();
    assert_eq!(json["catalog"]["events"], 2);
    assert_eq!(json["settings"]["where"][0], "magnitude>4");
}

#[test]
fn conditions_that_cannot_be_meant_are_named() {
    let run = |condition| info(QUAKES, &["--where", condition]);
    run("mag").assert_fails(2, &["!=", "quotes"]);
    run("type>blast").assert_fails(2, &["neither a number nor a date"]);
    run("type>3").assert_fails(1, &["line 2", "earthquake"]);
    run("mag>9").assert_fails(1, &["no row matches --where mag>9"]);
    run("colour!=red").assert_fails(2, &["no column", "depth_m"]);
    assert_says(
        &run("type!=blast").stderr,
        &["leaves out no row", "quarry blast"],
    );
}

#[test]
fn excluding_one_pulsar_does_not_pool_the_others() {
    let table = "pulsar,mjd\nJ0534+2200,1\nJ0835-4510,2\nJ0537-6910,3\n";
    evstat_tests::evstat_with_input(&["test", "-", "--where", "pulsar!=Crab"], table)
        .assert_fails(1, &["2 pulsars"]);
    let two = ["--where", "pulsar!=Crab", "--where", "pulsar!=Vela"];
    assert_eq!(info(table, &two).json()["first_row"]["time"], 3.0);
}

#[test]
fn single_precision_reaches_its_decimal() {
    let (below, above) = (f64::from(2.3f32), f64::from(2.2f32));
    let table = format!("t,mag,e\n1,{below},{below}\n2,{below:.8},2.2999\n3,{above},1\n4,3,3\n");
    for (flags, events) in [
        (["--min-mag", "2.3"], 3),
        (["--where", "mag>=2.3"], 3),
        (["--where", "mag=2.3"], 2),
        (["--where", "mag<=2.2"], 1),
        (["--where", "mag>2.2"], 3),
        (["--min-energy", "2.3"], 2),
    ] {
        assert_eq!(
            info(&table, &flags).json()["catalog"]["events"],
            events,
            "{flags:?}"
        );
    }
}

#[test]
fn a_sign_in_the_name_of_a_column_is_no_operator() {
    let table = "t,N>5,<b>\n1,yes,1\n2,no,2\n4,yes,3\n";
    for condition in ["N>5=yes", "<b>>=2"] {
        assert_eq!(
            info(table, &["--where", condition]).json()["catalog"]["events"],
            2
        );
    }
}
