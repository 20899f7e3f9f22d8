//! Any bytes are read as a catalog or refused.

#![no_main]

use evstat_catalog::{Catalog, ReadOptions, Selection, read_table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::default();
    options.skip_bad_rows = bytes.len() % 2 == 1;
    if let Ok(table) = read_table(bytes, &options) {
        let _ = Catalog::from_table(String::new(), table.into(), &options, &Selection::default());
    }
});
