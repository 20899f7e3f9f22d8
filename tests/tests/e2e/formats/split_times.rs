//! A date in one column, and its time of day in others.

use evstat_tests::{assert_says, info};

#[track_caller]
fn first_time(table: &str, flags: &[&str]) -> String {
    let json = info(table, flags).json();
    json["first_row"]["time_utc"].as_str().unwrap().into()
}

#[test]
fn every_part_of_the_time_counts() {
    for table in [
        "Date,Time\n2024-01-31 00:00:00,18:34:00\n2024-02-01 00:00:00,03:10:00\n",
        "Date,Duration,Time\n2024-01-31,00:05:00,18:34:00\n",
        "Date,Time,AM/PM\n2024-01-31,6:34,PM\n2024-02-01,12:10,AM\n",
        "Date,Time,AM/PM\n2024-01-31,18:34,PM\n2024-02-01,06:10,AM\n",
        "Year,Month,Day,Hour,Mins,Secs\n2024,1,31,18,34,0\n",
        "date\n202401311834\n202402010001\n",
        "time\n20240131T1834\n",
    ] {
        assert_eq!(
            first_time(table, &[]),
            "2024-01-31T18:34:00.000Z",
            "{table}"
        );
    }
}

#[test]
fn twelve_comes_before_one() {
    for (half, time) in [("a.m.", "00:10"), ("PM", "12:10")] {
        let table = format!("Date,Time,Half\n2024-01-31,12:10,{half}\n");
        assert_eq!(
            first_time(&table, &[]),
            format!("2024-01-31T{time}:00.000Z")
        );
    }
}

#[test]
fn a_time_of_day_that_is_not_taken_is_pointed_out() {
    let table = "Date,Lat,Lon,Felt\n2024-01-31,1,2,18:30\n";
    assert_says(&info(table, &[]).stderr, &["midnight", "--column time=4"]);
    let taken = first_time(table, &["--column", "time=4"]);
    assert_eq!(taken, "2024-01-31T18:30:00.000Z");
}
