//! Angles that are more than a plain number: `12:30:15.2`, `-0d30m`, `33°15′ S`, `W118.2`.

use crate::Role;

const DEGREE_SIGNS: [&str; 6] = ["\u{b0}", "\u{ba}", "\u{2da}", "deg", "d", "D"];
const HOUR_SIGNS: [&str; 3] = ["h", "H", "\u{2b0}"];
const MINUTE_SIGNS: [&str; 7] = ["'", "\u{2032}", "\u{2019}", "\u{b4}", "m", "M", "\u{1d50}"];
const SECOND_SIGNS: [&str; 9] = [
    "\"",
    "''",
    "\u{2033}",
    "\u{2032}\u{2032}",
    "\u{201d}",
    "\u{2019}\u{2019}",
    "s",
    "S",
    "\u{2e2}",
];

/// What the first number of an angle counts, by its own signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Degrees,
    Hours,
    /// Several numbers without a sign of their unit.
    Sexagesimal,
    /// One number without a sign of its unit.
    Decimal,
}

/// The letters of the positive and the negative side, if the role has sides.
pub fn hemispheres(role: Role) -> Option<[char; 2]> {
    match role {
        Role::Latitude | Role::Dec | Role::Glat => Some(['N', 'S']),
        Role::Longitude => Some(['E', 'W']),
        _ => None,
    }
}

/// The angle in the unit of its first number. A sign and a hemisphere together are refused.
pub fn parse(text: &str, role: Role) -> Option<(f64, Notation)> {
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (-1.0, rest),
        None => text
            .strip_prefix('+')
            .map_or_else(|| hemisphere(text, role), |rest| (1.0, rest)),
    };
    let mut rest = text.trim();
    let (mut value, mut notation) = (0.0, Notation::Decimal);
    for (place, scale) in [1.0, 60.0, 3600.0].into_iter().enumerate() {
        let length = rest.find(|c| !matches!(c, '0'..='9' | '.' | ','));
        let (digits, after) = rest.split_at(length.unwrap_or(rest.len()));
        let part = super::comma_number(digits).filter(|&part| place == 0 || part <= 60.0)?;
        value += part / scale;
        rest = after.trim_start();
        match place {
            0 if take(&mut rest, &DEGREE_SIGNS) => notation = Notation::Degrees,
            0 if take(&mut rest, &HOUR_SIGNS) => notation = Notation::Hours,
            1 if take(&mut rest, &MINUTE_SIGNS) => {}
            2 if take(&mut rest, &SECOND_SIGNS) => {}
            _ => {
                rest = rest
                    .strip_prefix(':')
                    .filter(|next| !next.is_empty())
                    .unwrap_or(rest)
            }
        }
        rest = rest.trim_start();
        if place > 0 && notation == Notation::Decimal {
            notation = Notation::Sexagesimal;
        }
        if rest.is_empty() {
            return Some((sign * value + 0.0, notation));
        }
        // Only the last number may have a fraction.
        if digits.contains(['.', ',']) {
            return None;
        }
    }
    None
}

fn take(rest: &mut &str, signs: &[&str]) -> bool {
    let after = signs.iter().find_map(|sign| rest.strip_prefix(sign));
    *rest = after.unwrap_or(rest);
    after.is_some()
}

/// The sign that a letter before or after the angle gives, and the text without the letter.
fn hemisphere(text: &str, role: Role) -> (f64, &str) {
    // In 33d15m20s the last letter stands for seconds, and in 33d15m20S for south.
    let ends_in_seconds = [('m', 's'), ('M', 'S')].into_iter().any(|(m, s)| {
        let seconds = text.rsplit_once(m).and_then(|(_, end)| end.strip_suffix(s));
        seconds.is_some_and(|seconds| super::comma_number(seconds.trim()).is_some())
    });
    let mut sides = hemispheres(role).into_iter().flatten().zip([1.0, -1.0]);
    let side = sides.find_map(|(letter, sign)| {
        let letters = [letter, letter.to_ascii_lowercase()];
        let suffixed = text.strip_suffix(letters).filter(|_| !ends_in_seconds);
        Some((sign, text.strip_prefix(letters).or(suffixed)?))
    });
    side.unwrap_or((1.0, text))
}
