//! Numbers and missing values, as people write them.

/// Whether the text is one of the usual spellings of "no value".
pub fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 19] = [
        "nan",
        "-nan",
        "na",
        "n/a",
        "n.a.",
        "n.d.",
        "#n/a",
        "#na",
        "<na>",
        "nat",
        "null",
        "(null)",
        "none",
        "nil",
        "missing",
        "unknown",
        "undefined",
        "indef",
        "\\n",
    ];
    let is_filler = |c| {
        matches!(
            c,
            '.' | '-' | '?' | '*' | '\u{2013}' | '\u{2014}' | '\u{2026}' | '\u{2212}'
        )
    };
    text.chars().all(is_filler)
        || (!text.ends_with(|c: char| c.is_ascii_digit())
            && WORDS.iter().any(|word| text.eq_ignore_ascii_case(word)))
}

/// A finite number with a decimal point. It may have a Unicode minus or Fortran's `D` exponent.
pub fn number(text: &str) -> Option<f64> {
    if let Some(value) = short_decimal(text) {
        return Some(value);
    }
    let respelled = || {
        const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];
        (text.contains(MINUS_SIGNS) || text.contains('D')).then_some(())?;
        text.replace(MINUS_SIGNS, "-")
            .replace('D', "e")
            .parse()
            .ok()
    };
    let value: f64 = text.parse().ok().or_else(respelled)?;
    // Adding zero turns -0 into 0, which would otherwise sort apart.
    value.is_finite().then_some(value + 0.0)
}

/// The usual cell, such as `-117.25`. Its digits and their scale are exact, so that their quotient
/// is correctly rounded.
#[inline]
pub fn short_decimal(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    (unsigned.len() <= 15).then_some(())?;
    let (mut digits, mut scale) = (0i64, 0i64);
    for byte in unsigned.bytes() {
        match byte {
            b'0'..=b'9' => (digits, scale) = (digits * 10 + i64::from(byte - b'0'), scale * 10),
            b'.' if scale == 0 => scale = 1,
            _ => return None,
        }
    }
    let signed = if unsigned.len() < text.len() {
        -digits
    } else {
        digits
    };
    (!matches!(unsigned, "" | ".")).then(|| signed as f64 / scale.max(1) as f64)
}

/// A number in which a comma, if there is one, is the decimal mark.
pub fn comma_number(text: &str) -> Option<f64> {
    number(&text.replacen(',', ".", 1))
}

/// A number whose marked thousands cannot be mistaken: `1,234.5`, `1.234,5`, `1 234`.
pub fn grouped_number(text: &str) -> Option<f64> {
    let mark = text
        .chars()
        .find(|&c| c.is_whitespace() || ",.'".contains(c))?;
    let decimal = text
        .rfind([',', '.'])
        .filter(|&at| !text[at..].starts_with(mark));
    if decimal.is_none() && ",.".contains(mark) && text.matches(mark).count() == 1 {
        return None;
    }
    let (whole, fraction) = text.split_at(decimal.unwrap_or(text.len()));
    let mut groups = whole.trim_start_matches(['-', '\u{2212}']).split(mark);
    let regular = (1..=3).contains(&groups.next()?.len()) && groups.all(|group| group.len() == 3);
    comma_number(&(whole.replace(mark, "") + fraction)).filter(|_| regular)
}

/// The shortest text that reads as the value, or nothing if that is missing.
pub fn spelled(value: f64) -> String {
    match value.is_nan() {
        true => String::new(),
        false => value.to_string(),
    }
}

pub fn other_mark(mark: char) -> char {
    if mark == ',' { '.' } else { ',' }
}

/// A number in any spelling, for telling what a cell is. A [`NumberReader`] gives its value.
pub fn any_number(text: &str) -> Option<f64> {
    comma_number(text).or_else(|| grouped_number(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_decimals_are_those_of_the_standard_library() {
        for step in 0..100_000u64 {
            let digits = (step.pow(3) + step).to_string();
            let (whole, fraction) = digits.split_at(step as usize % (digits.len() + 1));
            let text = format!("-{whole}.{fraction}");
            assert_eq!(number(&text), text.parse().ok(), "{text}");
        }
        for text in ["", "-", ".", "-.", "1.2.3", "--1"] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
