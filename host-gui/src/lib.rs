//! The evstat program. It is the command line, the window and the link to a device, over the
//! library `evstat-analysis`.
// Shared modules hold items that only the window uses. The default build finds what is dead.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod cli;
mod command;
#[cfg_attr(not(feature = "gui"), path = "no_gui.rs")]
mod gui;
#[cfg(test)]
mod help_tests;
mod link;
mod output;

/// Runs the command that the process's arguments name.
///
/// The status is 0 when done, 1 if the input cannot be used, 2 for wrong usage, and 3 if a
/// cross-check found a difference.
pub fn main() -> std::process::ExitCode {
    cli::main(gui::command(), gui::run)
}

/// For evstat's own tests and benchmarks. It can change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    #[cfg(feature = "gui")]
    pub use {crate::gui::App, eframe::egui, egui_plot};

    pub use crate::command::in_memory::answer;

    /// Reads a catalog from bytes, and counts its events.
    pub fn count_events(bytes: &[u8], skip_bad_rows: bool) -> anyhow::Result<usize> {
        use evstat_catalog::{Catalog, ReadOptions, Selection, read_table};

        let mut options = ReadOptions::default();
        options.skip_bad_rows = skip_bad_rows;
        let table = read_table(bytes, &options)?.into();
        Ok(Catalog::from_table(String::new(), table, &options, &Selection::default())?.len())
    }
}
