//! The files that `decluster -o` writes.

use std::fs::{read_to_string, write};

use evstat_tests::{assert_says, evstat, evstat_with_input};

use super::{column, run};

const CATALOG: &str = r#"id,time,lat,lon,mag,place,cluster
007,2001-01-09T00:00:00Z,34.00,-117.0,4.0,"5 km N of ""Here"", CA",x
008,2001-01-01T00:00:00Z,34.00,-117.0,5.0,=1+1,-2+3
009,2005-01-01T00:00:00Z,34.00,-117.0,-0.5,@SUM(A1),+4
"#;

#[test]
fn every_cell_is_kept_in_the_files_order_and_none_becomes_a_formula() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.csv", "out.csv"].map(|name| folder.path().join(name));
    write(&input, CATALOG).unwrap();
    let [input, output] = [&input, &output].map(|path| path.to_str().unwrap());

    let answer = evstat(&["decluster", input, "--all", "-o", output]);
    assert_says(answer.text(), &["Wrote 3 events"]);
    let expected = r#"id,time,lat,lon,mag,place,cluster,cluster_2,role,kept
007,2001-01-09T00:00:00Z,34.00,-117.0,4.0,"5 km N of ""Here"", CA",x,1,aftershock,0
008,2001-01-01T00:00:00Z,34.00,-117.0,5.0,'=1+1,'-2+3,1,mainshock,1
009,2005-01-01T00:00:00Z,34.00,-117.0,-0.5,'@SUM(A1),+4,,single,1
"#;
    assert_eq!(read_to_string(output).unwrap(), expected);
    let again = evstat(&["info", output, "--where", "kept=1", "--json"]).json();
    assert_eq!(again["catalog"]["events"], 2);

    evstat(&["decluster", input, "-o", output]).text();
    let kept = read_to_string(output).unwrap();
    assert_eq!(kept.lines().next(), CATALOG.lines().next());
    assert_eq!(column(&kept, "id"), ["008", "009"]);
}

#[test]
fn a_file_without_a_header_gets_one() {
    let flags = "--column time=1 --column latitude=2 --column longitude=3 --column magnitude=4";
    let answer = run(
        "decluster",
        "1 34 -117 5 7\n2 34 -117 4 8\n",
        &format!("{flags} -o -"),
    );
    let expected = "time (d),latitude,longitude,magnitude,column_5\n1,34,-117,5,7\n";
    assert_eq!(answer.text(), expected);
}

#[test]
fn the_input_is_never_replaced_and_a_failure_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).display().to_string();
    let input = path("in.csv");
    write(&input, CATALOG).unwrap();
    for command in ["decluster", "compare"] {
        evstat(&[command, &input, "-o", &path("./in.csv")]).assert_fails(2, &["is the input"]);
        evstat(&[command, &input, "-o", &path("no/out.csv")]).assert_fails(1, &["cannot write"]);
        evstat(&[command, &input, "--min-mag", "9", "-o", &path("out.csv")])
            .assert_fails(1, &["--min-mag"]);
    }
    assert_eq!(read_to_string(&input).unwrap(), CATALOG);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_window_that_the_kept_events_lose_is_named() {
    let flags = ["decluster", "-", "--start", "2000-01-01", "-o", "-"];
    let answer = evstat_with_input(&flags, CATALOG);
    assert_says(&answer.stderr, &["--start=2000-01-01T00:00:00Z"]);
}

#[test]
#[cfg(unix)]
fn standard_output_by_its_path_is_appended_to() {
    let folder = tempfile::tempdir().unwrap();
    let [input, all] = ["in.csv", "all.csv"].map(|name| folder.path().join(name));
    write(&input, CATALOG).unwrap();
    write(&all, "earlier\n").unwrap();
    let mut command = evstat_tests::command();
    command
        .arg("decluster")
        .arg(input)
        .args(["-o", "/dev/stdout"]);
    command.stdout(std::fs::File::options().append(true).open(&all).unwrap());
    assert!(command.status().unwrap().success());
    assert!(read_to_string(all).unwrap().starts_with("earlier\nid,time"));
}

#[test]
fn the_extension_chooses_the_format_as_in_convert() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let decluster =
        |flags: &[&str]| evstat_with_input(&[&["decluster", "-"], flags].concat(), CATALOG);
    let kept = decluster(&["-o", "-"]).stdout;
    let without_aftershock = CATALOG.lines().filter(|line| !line.starts_with("007"));
    let without_aftershock = Vec::from_iter(without_aftershock).join("\n");
    for name in ["kept.zmap", "kept.hmtk.csv", "kept.xml", "kept.csv"] {
        let (written, converted) = (path(name), path(&format!("converted-{name}")));
        decluster(&["-o", &written]).text();
        evstat_with_input(&["convert", "-", "-o", &converted], &without_aftershock).text();
        assert_eq!(
            read_to_string(written).unwrap(),
            read_to_string(converted).unwrap()
        );
    }
    let zmap = decluster(&["--to", "zmap", "-o", "-"]);
    assert_eq!(zmap.text(), read_to_string(path("kept.zmap")).unwrap());
    assert_says(&zmap.stderr, &["no place for the events' ids"]);

    decluster(&["-o", &path("kept.txt")]).text();
    assert_eq!(read_to_string(path("kept.txt")).unwrap(), kept);
    decluster(&["-o", &path("kept.csv.gz")]).assert_fails(2, &["does not compress"]);
    decluster(&["--all", "-o", &path("all.xml")]).assert_fails(2, &["--all", ".csv"]);
}
