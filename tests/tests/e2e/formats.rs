//! The readers, each on small files of its own.

mod astronomy_tables;
mod bulletins;
mod cells;
mod convert;
mod damage;
mod event_types;
mod expected;
mod fits;
mod glitches;
mod headings;
mod limits;
mod quakeml;
mod scedc;
mod seismology;
mod several;
mod split_times;
mod tables;
mod units;
mod votable;
mod xlsx;

use evstat_tests::info;
