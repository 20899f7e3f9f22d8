//! Cargo wants a crate here. The library's code is in `rust/`, and `build.rs` makes its archive.
#![no_std]
