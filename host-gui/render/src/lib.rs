//! Draws evstat's figures and reports as SVG, PNG, PDF and HTML.
//!
//! It serves evstat's own front ends, and its interface can change in any release.

#[doc(hidden)]
pub mod flags;
#[doc(hidden)]
pub mod html;
#[doc(hidden)]
pub mod sheet;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod tune;
