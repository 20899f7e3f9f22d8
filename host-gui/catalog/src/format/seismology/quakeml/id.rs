//! Fits any id into QuakeML's resource identifiers, and gets it out again.

use std::borrow::Cow;
use std::fmt::Write as _;

/// Leads the identifiers that evstat makes.
pub const AUTHORITY: &str = "smi:evstat/";
const WRAPPED: &str = "smi:evstat/event/";
const UNNAMED: &str = "smi:evstat/unnamed/";

/// The `publicID` of the event with this id, or with none and this number.
pub fn public(id: &str, number: usize) -> String {
    if id.is_empty() {
        return format!("{UNNAMED}{number}");
    }
    if is_resource(id) && !id.starts_with(AUTHORITY) {
        return id.into();
    }
    let mut public = String::from(WRAPPED);
    for byte in id.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
            public.push(byte.into());
        } else {
            // The schema allows no percent sign.
            let _ = write!(public, "~{byte:02X}");
        }
    }
    public
}

/// The inverse of [`public`].
pub fn original(public: &str) -> Cow<'_, str> {
    if public.starts_with(UNNAMED) {
        return "".into();
    }
    let unwrapped = public.strip_prefix(WRAPPED).and_then(unescaped);
    unwrapped.map_or(public.into(), Cow::from)
}

fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split('~');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        let (code, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

/// Whether the schema takes the id as it is.
fn is_resource(id: &str) -> bool {
    let made_of = |text: &str, more: &str| {
        (text.chars())
            .all(|c| c.is_ascii_alphanumeric() || "-.*()_~'".contains(c) || more.contains(c))
    };
    let rest = id.strip_prefix("smi:").or(id.strip_prefix("quakeml:"));
    let Some((authority, path)) = rest.and_then(|rest| rest.split_once('/')) else {
        return false;
    };
    authority.len() >= 3
        && authority.starts_with(|c: char| c.is_ascii_alphanumeric())
        && made_of(authority, "")
        && path.get(..1).is_some_and(|first| made_of(first, ""))
        && made_of(path, "+?=,;#/&")
        && path.matches('#').count() <= 1
}
