//! Formats that evstat knows and does not read, each with a way out.

use anyhow::{Result, bail};

use crate::fault;

const UNPACK: &str = "unpack it first, as only gzip is read";
const PARQUET: &str =
    "export it as CSV, as with pandas.read_parquet(FILE).to_csv(\"events.csv\", index=False)";
const WAVEFORMS: &str = "it holds waveforms, not events. Detect the events first, as ObsPy's \
                         triggers or SeisComP do, and give their catalog";

/// The first bytes, what they mark, and the way out.
#[rustfmt::skip]
const MARKS: [(&[u8], &str, &str); 17] = [
    (b"\x89HDF\r\n\x1a\n", "HDF5 or netCDF-4", "export its table of events as CSV, as with h5py or pandas.read_hdf(FILE).to_csv(\"events.csv\")"),
    (b"CDF\x01", "netCDF", "export its events as CSV, as with xarray's to_dataframe().to_csv()"),
    (b"CDF\x02", "netCDF", "export its events as CSV, as with xarray's to_dataframe().to_csv()"),
    (b"MS\x03", "miniSEED", WAVEFORMS),
    (b"ARROW1\0", "Arrow or Feather", "export it as CSV, as with pandas.read_feather(FILE).to_csv(\"events.csv\", index=False)"),
    (b"SQLite format 3\0", "an SQLite database", "export its table as CSV, as with sqlite3 -header -csv FILE \"select * from TABLE\""),
    (b"root\0", "a ROOT file", "export its tree as CSV, as with uproot"),
    (b"\x93NUMPY", "a NumPy array", "write it as text, as with numpy.savetxt(\"events.txt\", numpy.load(FILE))"),
    (b"MATLAB 5.0 MAT", "a MATLAB file", "export its events as CSV, as with writetable"),
    (b"MATLAB 7.3 MAT", "a MATLAB file", "export its events as CSV, as with writetable"),
    (b"#ASDF ", "ASDF", "write its table as ECSV or FITS, as with astropy"),
    (b"\0\0\x27\x0a\0\0", "a shapefile", "convert it, as with ogr2ogr events.geojson FILE"),
    (b"%PDF-", "a PDF document", "find its table as CSV or text, which journals often supply"),
    (b"BZh91AY", "compressed with bzip2", UNPACK),
    (b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
];

/// Fails if the bytes are in one of these formats.
pub fn refuse(bytes: &[u8]) -> Result<()> {
    let marked = MARKS.iter().find(|(mark, ..)| bytes.starts_with(mark));
    let (name, remedy) = match marked {
        Some(&(_, name, remedy)) => (name, remedy),
        None if bytes.starts_with(b"PAR1") && bytes.contains(&0) => ("Parquet", PARQUET),
        None if is_seed(bytes) => ("miniSEED or SEED", WAVEFORMS),
        None => return Ok(()),
    };
    bail!(fault!(
        "unknown_format",
        "it is {name}, which evstat does not read: {remedy}"
    ))
}

/// A record begins with six digits and a letter for its quality. Text has no zero bytes.
fn is_seed(bytes: &[u8]) -> bool {
    let Some((number, [b'D' | b'R' | b'Q' | b'M' | b'V', b' ' | 0, ..])) =
        bytes.split_at_checked(6)
    else {
        return false;
    };
    let is_numbered = number.iter().all(|byte| b"0123456789 \0".contains(byte));
    is_numbered && bytes.iter().take(1 << 16).any(|&byte| byte == 0)
}
