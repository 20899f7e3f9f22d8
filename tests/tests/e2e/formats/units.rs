//! Units with a factor, and other things that a table's description says.

use evstat_tests::{assert_close, assert_says, number};
use serde_json::json;

use super::info;

fn cds(fields: &str, rows: &str) -> String {
    let rule = "-".repeat(80);
    let heading = "   Bytes Format Units      Label  Explanations";
    format!(
        "Byte-by-byte Description of file: a.dat\n{rule}\n{heading}\n{rule}\n{fields}{rule}\n{rows}"
    )
}

#[test]
fn a_factor_applies_to_the_parts_of_a_position() {
    let fields = "   1-  2 I2     h          RAh    Hours
   4-  5 I2     min        RAm    Minutes
   7-  9 I3     0.1s       RAs    Seconds
  11- 12 I2     deg        DEd    Degrees
  14- 16 I3     0.1arcmin  DEm    Minutes
";
    // These labels imply the factor, which must not count twice.
    for fields in [
        fields.into(),
        fields.replace("RAs ", "RAds").replace("DEm ", "DEdm"),
    ] {
        let read = info(cds(&fields, "02 30 120 10 300\n03 00 000 20 000\n"), &[]).json();
        assert_close(number(&read["first_row"]["ra"]), 37.55, 1e-12);
        assert_close(number(&read["first_row"]["dec"]), 10.5, 1e-12);
    }
}

#[test]
fn a_factor_applies_to_times_and_angles() {
    let days = info(
        cds(
            "   1-  6 I6     0.1d       MJD    Day\n",
            "512343\n512400\n",
        ),
        &[],
    )
    .json();
    assert_eq!(days["first_row"]["time"], 51_234.3);
    assert_says(
        &days["catalog"]["notes"].to_string(),
        &["MJD from 0.1d to d"],
    );

    let table = "<VOTABLE><RESOURCE><TABLE><FIELD name='ra' datatype='double' unit='15deg'/>\
        <FIELD name='dec' datatype='int' unit='10**-3deg'/><DATA><TABLEDATA>\
        <TR><TD>14.5</TD><TD>-17250</TD></TR></TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>";
    assert_eq!(
        info(table, &[]).json()["first_row"],
        json!({"ra": 217.5, "dec": -17.25})
    );
}

#[test]
fn a_few_years_are_a_duration_and_have_no_date() {
    let first = |rows: &str| {
        let header =
            "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: time, unit: yr, datatype: float64}";
        info(format!("{header}\ntime\n{rows}"), &[]).json()["first_row"].clone()
    };
    assert_eq!(first("1.25\n3.5\n"), json!({"time": 1.25}));
    assert_eq!(
        first("2001\n2003.5\n")["time_utc"],
        "2001-01-01T00:00:00.000Z"
    );
}

#[test]
fn the_header_of_gaias_archive_is_read() {
    let text = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n# -\n#   name: ra\n\
        #   description: \n#   |\n#    Along the equator: east\n# -\n#   name: dec\nra,dec\n7.5,-2\n";
    assert_eq!(
        info(text, &[]).json()["first_row"],
        json!({"ra": 7.5, "dec": -2.0})
    );
}
