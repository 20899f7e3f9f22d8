//! Tables as agencies and loggers write them: their headings, times, footers and short rows.

use evstat_tests::{assert_says, evstat_with_input};
use serde_json::{Value, json};

use super::info;

/// The table as it is, and as Windows and spreadsheets save it.
fn saved(table: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", table.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut all = vec![table.into(), windows.into_bytes(), utf16];
    if table.contains(',') {
        let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\",\""));
        all.push(table.lines().map(quoted).collect::<String>().into());
        all.push(table.replace(',', ";").into());
    }
    all
}

fn warnings(table: &str, flags: &[&str]) -> String {
    info(table, flags).stderr
}

/// Checks the number of events, and the first one's time, latitude, longitude and magnitude.
#[track_caller]
fn assert_reads(table: &str, expected: &Value) {
    for bytes in saved(table) {
        let json = info(&bytes, &[]).json();
        let first =
            ["time_utc", "latitude", "longitude", "magnitude"].map(|key| &json["first_row"][key]);
        let found = json!([
            json["catalog"]["events"],
            first[0],
            first[1],
            first[2],
            first[3]
        ]);
        assert_eq!(&found, expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[track_caller]
fn first_time(table: &str, flags: &str) -> String {
    let json = info(
        table,
        &Vec::from_iter(flags.split('|').filter(|flag| !flag.is_empty())),
    )
    .json();
    json["first_row"]["time_utc"].as_str().unwrap().into()
}

#[test]
fn one_catalog_reads_alike_in_every_dress() {
    let expected = json!([2, "2014-03-25T07:08:09.000Z", 41.5, 13.25, 3.5]);
    for (heading, first, second) in [
        (
            "YYMMDD,TIME,LAT,LON,MAG",
            "20140325,070809.00",
            "20140401,231500.50",
        ),
        (
            "YYMMDD,TIME,LAT,LON,MAG",
            "20140325,70809",
            "20140401,231500",
        ),
        (
            "FECHA_UTC,HORA_UTC,LATITUD,LONGITUD,MAGNITUD",
            "20140325,070809",
            "20140401,031500",
        ),
        (
            "fecha,hora,latitud,longitud,magnitud",
            "25/03/2014,07:08:09",
            "01/04/2014,03:15:00",
        ),
        (
            "Oluş tarihi,Oluş zamanı,Enlem,Boylam,Büyüklük",
            "2014.03.25,07:08:09",
            "2014.04.01,03:15:00",
        ),
        (
            "地震の発生日,地震の発生時刻,緯度,経度,Ｍ",
            "2014/03/25,07:08:09",
            "2014年4月1日,03:15:00",
        ),
        (
            "date_time,lat,lon,mag",
            "2014 03 25 07 08 09",
            "2014 04 01 03 15 00",
        ),
        (
            "date,time,lat,lon,mag",
            "2014-03-25,07: 8: 9",
            "2014-04-01,03:15:00",
        ),
        (
            "date,time_orig,lat_orig,long_orig,Mw",
            "2014-03-25,07:08:09",
            "2014-04-01,03:15:00",
        ),
        (
            "Year,Mo,Da,Ho,Mi,Se,Lat,Lon,Mw",
            "2014,3,25,7,7,69",
            "2014,4,1,3,15,0",
        ),
        (
            "mo,year,month,day,hour,minute,second,lat,lon,mag",
            "4.8,2014,3,25,7,8,9",
            "8.6,2014,4,1,3,15,0",
        ),
        (
            "Date,Time,DateTime,lat,lon,mag",
            "2014-03-25,07:08:09,2014-03-25 07:08:09",
            "2014-04-01,03:15:00,2014-04-01 03:15:00",
        ),
        (
            "Fecha,Hora,Fecha UTC,Hora UTC,Latitud,Longitud,Magnitud",
            "2014-03-25,01:08:09,2014-03-25,07:08:09",
            "2014-03-31,21:15:00,2014-04-01,03:15:00",
        ),
        // 25 March 2014 is MJD 56741, and GPS time was then 16 s ahead.
        (
            "mjd_400,mjd_400_err,lat,lon,mag",
            "56741.297326389,1e-9",
            "56748.1,1e-9",
        ),
        ("gps,lat,lon,mag", "1079766505", "1080000000"),
        (
            "GRB,Time [UT],lat,lon,mag",
            "140325A,07:08:09",
            "140401B,03:15:00",
        ),
    ] {
        let table = format!("{heading}\n{first},41.5,13.25,3.5\n{second},42.5,14.25,2.5\n");
        assert_reads(&table, &expected);
    }
}

#[test]
fn the_start_is_the_time_and_coarse_dates_are_named() {
    let eruptions = "EndYear,EndMonth,EndDay,StartYear,StartMonth,StartDay\n1903,1,5,1902,5,8\n";
    assert_reads(
        eruptions,
        &json!([1, "1902-05-08T00:00:00.000Z", null, null, null]),
    );
    let old =
        "YEAR,MONTH,DAY,EQ_PRIMARY,LATITUDE,LONGITUDE\n856,,,7.5,36.5,54.5\n1138,10,,7.1,36,37\n";
    assert_reads(
        old,
        &json!([2, "0856-01-01T00:00:00.000Z", 36.5, 54.5, 7.5]),
    );
    assert_says(&warnings(old, &[]), &["lacks its day or month in 2 rows"]);
    assert_eq!(
        first_time("date,mag\n1693-01,7\n1783-02-05,7\n", ""),
        "1693-01-01T00:00:00.000Z"
    );
    info("year,month,day\n1900,,4\n", &[]).assert_fails(1, &["is not a month"]);
    assert_says(
        &warnings(
            "time,mag\n2014-03-25 07:07:69,2\n2014-03-26 01:02:03,2\n",
            &[],
        ),
        &["past 60 in 1 row"],
    );
}

#[test]
fn flags_read_what_no_heading_tells() {
    for (table, flags) in [
        ("a,b\n20140325,70809\n", "--column|date=a|--column|clock=b"),
        (
            "a,b\n2014-03-25,25689\n",
            "--column|date=a|--column|second=b",
        ),
        (
            "9,8,7,25,3,2014\n",
            "--column=year=6|--column=month=5|--column=day=4|--column=hour=3|--column=minute=2|--column=second=1",
        ),
        (
            "a,b,c\n2014,84,07:08:09\n",
            "--column=year=a|--column=day=b|--column=clock=c",
        ),
        (
            "time,mag\n25/03/14 07h08m09,2\n",
            "--time-format|%d/%m/%y %Hh%Mm%S",
        ),
        (
            "date,time,mag\n03/25/14,07:08:09,2\n",
            "--time-format|%m/%d/%y",
        ),
        (
            "date,time,mag\n140325,07:08:09.0,2\n",
            "--time-format|%y%m%d %H:%M:%S.%f",
        ),
        ("time\n2014-03-25 16:08:09\n", "--time-zone|Asia/Tokyo"),
        ("time\n2014-03-25 03:38:09\n", "--time-zone|-03:30"),
        ("time\n2014-03-25T07:08:09Z\n", "--time-zone|+09:00"),
        ("time\n1079766505\n", "--time-unit|gps"),
    ] {
        assert_eq!(
            first_time(table, flags),
            "2014-03-25T07:08:09.000Z",
            "{table}"
        );
    }
    for (unit, end) in [("ns", 6e10), ("ks", 0.06), ("min", 1.0), ("h", 1.0 / 60.0)] {
        let run = evstat_with_input(&["info", "-", "--time-unit", unit], format!("0\n{end}\n"));
        assert_says(run.text(), &["(1 minute)"]);
    }
    info("time\n2014-03-25\n", &["--time-zone", "Mars"]).assert_fails(2, &["Asia/Tokyo"]);
    info("time\n2014-03-25\n", &["--time-format", "%d/%m/%Y"]).assert_fails(1, &["does not fit"]);
}

#[test]
fn summer_time_ends_in_the_order_of_the_rows() {
    // Rome's clocks went from 03:00 back to 02:00 at 01:00 UTC.
    let table = "time\n2014-10-26 02:45\n2014-10-26 02:15\n2014-10-26 03:00\n";
    let run = info(table, &["--time-zone", "Europe/Rome"]);
    assert_eq!(
        run.json()["first_row"]["time_utc"],
        "2014-10-26T00:45:00.000Z"
    );
    assert_says(&run.stderr, &["2 rows ambiguous"]);
    info("time\n2014-03-30 02:30\n", &["--time-zone", "Europe/Rome"]).assert_fails(1, &["skipped"]);
    assert_says(
        &warnings("fecha,hora\n2014-03-25,07:08\n", &[]),
        &["No time zone is stated"],
    );
}

#[test]
fn a_time_of_day_is_not_taken_for_the_time() {
    let table = "when,time\n2014-03-25,80999\n2014-03-26,1275\n2014-03-27,44480\n";
    info(table, &[]).assert_fails(1, &["do not follow the dates", "--column second=2"]);
    assert_says(
        &warnings(table, &["--column", "time=2"]),
        &["do not follow the dates"],
    );
    info("time\n07:08:09\n", &[]).assert_fails(1, &["time of day", "--column clock=1"]);
    let undated = info("time\n07:08:09\n", &["--column", "clock=1"]).json();
    assert_eq!(undated["first_row"]["time"], 25689.0);
    let two = "date,datetime\n2014-03-25,2014-03-28 07:08:09\n";
    info(two, &[]).assert_fails(1, &["could both be the time"]);
}

#[test]
fn magnitudes_and_depths_are_found_or_pointed_out() {
    let sparse = "time,depth,Mw,ML\n1,18 Km,,4.1\n2,500 m,0.0,3.2\n3,7km,3.6,3.5\n";
    let run = info(sparse, &[]);
    assert_eq!(
        run.json()["first_row"],
        json!({"time": 1.0, "depth_km": 18.0, "magnitude": 4.1})
    );
    assert_says(&run.stderr, &["those of column ML", "Mw in 1"]);
    info("time,depth\n1,18 miles\n", &[]).assert_fails(1, &["18 miles"]);
    let strange = "date,north,east,strength\n2014-03-25,41.52,13.25,3.5\n";
    assert_says(
        &warnings(strange, &[]),
        &["latitude=2", "longitude=3", "magnitude=4"],
    );
}

#[test]
fn remarks_and_omitted_cells_cost_no_row() {
    let expected = json!([4, "2014-03-25T07:08:09.000Z", null, null, null]);
    let rows = |tails: [&str; 4]| -> String {
        let row = |(day, tail)| format!("2014-03-{day} 07:08:09{tail}\n");
        (25..).zip(tails).map(row).collect()
    };
    let footed = format!(
        "A list\ntime,a,b\n{}Source: a survey.\nAll times are UTC.\n",
        rows([",1,2"; 4])
    );
    let logged = format!(
        "### Comp_date Comp_time Event Ardn_time[ms]\nDevice ID(s): A\n{}",
        rows([" 1 24"; 4])
    );
    let short = format!(
        "time\tx\ty\tz\n{}",
        rows(["\t1", "\t1\t2\tx", "\t1", "\t1"])
    );
    for (table, note) in [
        (footed, "2 lines under"),
        (logged, "1 line above"),
        (short, "end early"),
    ] {
        assert_reads(&table, &expected);
        assert_says(
            &info(table, &[]).json()["catalog"]["notes"].to_string(),
            &[note],
        );
    }
}

#[test]
fn a_comma_that_may_mark_decimals_is_asked_about() {
    let table = "7,5\n110,25\n342,125\n";
    info(table, &[]).assert_fails(1, &["one number or two", "--decimal-comma"]);
    let catalog = &info(table, &["--decimal-comma"]).json()["catalog"];
    assert_eq!([&catalog["start"], &catalog["end"]], [7.5, 342.125]);
}

#[test]
fn skipping_is_not_advised_where_many_rows_are_bad() {
    let fixed =
        "5550101  0100 N10W20  C 12  1.5E-03\n5550102  0200         C 12  1.5E-03\n".repeat(9);
    let cells = format!("time,mag\n{}", "1,2\n2,big\n".repeat(9));
    for (table, phrase) in [(fixed, "fixed columns"), (cells, "Many rows")] {
        let run = info(table, &[]);
        run.assert_fails(1, &[phrase]);
        assert!(!run.stderr.contains("skip"), "{}", run.stderr);
    }
}

#[test]
fn sorting_hides_no_wrap_and_no_restart() {
    let ticks = || (1..=60u64).map(|i| i * 100_000_000 + i * i * 7919 % 50_000_000);
    let table = |period: u64| -> String {
        let rows = ticks().map(|tick| format!("{}\n", tick % period));
        format!("time_us\n{}", rows.collect::<String>())
    };
    let run = info(table(1 << 32), &[]);
    assert_eq!(
        run.json()["catalog"]["end"],
        ticks().next_back().unwrap() as f64
    );
    assert_says(&run.stderr, &["wraps at 4294967296", "line 44"]);

    let run: String = ticks()
        .take(20)
        .map(|tick| format!("{}\n", tick / 1000))
        .collect();
    let (twice, last) = (run.repeat(2), (ticks().nth(19).unwrap() / 1000) as f64);
    info(&twice, &[]).assert_fails(1, &["begin anew", "line 21", "--restarts join"]);
    for (how, end) in [("join", 2.0 * last), ("sort", last)] {
        assert_eq!(
            info(&twice, &["--restarts", how]).json()["catalog"]["end"],
            end
        );
    }
    let labelled = ["a", "b"]
        .map(|name| run.replace('\n', &format!(",{name}\n")))
        .concat();
    assert_says(
        &warnings(&format!("time,detector\n{labelled}"), &[]),
        &["column detector changes"],
    );
}

#[test]
fn a_heading_of_endless_units_does_not_exhaust_the_stack() {
    let table = format!("time,{}h\n1,2\n2,3\n3,4\n", "h_".repeat(100_000));
    assert_eq!(info(table, &[]).json()["catalog"]["events"], 3);
}
