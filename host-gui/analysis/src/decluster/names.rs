//! The names of windows and roles in settings, JSON and files.

use evstat_core::decluster::{Role, Windows};

pub const WINDOW_NAMES: &[&str] = &["gk-table", "gk-formula", "gruenthal", "uhrhammer"];
/// The families of windows, in the order of their names.
pub const WINDOWS: [Windows<'static>; 4] = [
    Windows::GkTable,
    Windows::GkFormula,
    Windows::Gruenthal,
    Windows::Uhrhammer,
];

pub fn role_name(role: Role) -> &'static str {
    match role {
        Role::Single => "single",
        Role::Mainshock => "mainshock",
        Role::Foreshock => "foreshock",
        Role::Aftershock => "aftershock",
        _ => "removed",
    }
}
