//! Numbers for people to read.

/// `value` to `digits` significant digits: `0.0123`, `1.70`, `1,270`, `8.09e12`.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let scientific = format!("{value:.*e}", digits.saturating_sub(1));
    let exponent = scientific.split_once('e').and_then(|(_, e)| e.parse().ok());
    match (exponent, scientific.parse::<f64>()) {
        (Some(exponent @ -4i32..=6), Ok(rounded)) => {
            let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
            with_commas(&format!("{rounded:.decimals$}"))
        }
        _ => scientific,
    }
}

/// As [`significant`], without the zeros that end a fraction: `1.7`, `10`.
pub fn trimmed(value: f64, digits: usize) -> String {
    let text = significant(value, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if !mantissa.contains('.') {
        return text;
    }
    mantissa
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
        + exponent
}

/// The number with this natural logarithm, which may be far beyond `f64`: `2.75`, `8.1e1234`.
pub fn from_ln(ln: f64) -> String {
    if ln.abs() < 12.0 {
        return trimmed(libm::exp(ln), 3);
    }
    // Rounding the mantissa up to 10 must carry into the exponent.
    let decades = ln / std::f64::consts::LN_10;
    let exponent = (decades + 0.0022).floor();
    format!("{:.1}e{exponent}", libm::exp10(decades - exponent))
}

/// A p-value to two digits, or a bound where it is too small to hold.
pub fn p_text(p: f64) -> String {
    if p < 1e-300 {
        "<1e-300".into()
    } else {
        significant(p, 2)
    }
}

/// A p-value in a sentence: `p = 0.042`, `p < 0.001`.
pub fn p_phrase(p: f64) -> String {
    if p < 0.001 {
        "p < 0.001".into()
    } else {
        format!("p = {}", p_text(p))
    }
}

/// Whether a simulated p-value is the least that so many replicates can give. It is then a bound.
pub fn is_at_floor(p: f64, replicates: u64) -> bool {
    p * ((replicates + 1) as f64) < 1.5
}

/// As [`p_text`], marked as a bound if it `is_bound`: `<=0.0005`.
pub fn bounded_p_text(p: f64, is_bound: bool) -> String {
    match is_bound && p < 1.0 {
        true => format!("<={}", p_text(p)),
        false => p_text(p),
    }
}

/// As [`p_phrase`], marked as a bound if it `is_bound`: `p <= 0.005`.
pub fn bounded_p_phrase(p: f64, is_bound: bool) -> String {
    match is_bound && (0.001..1.0).contains(&p) {
        true => format!("p <= {}", p_text(p)),
        false => p_phrase(p),
    }
}

/// A whole number with its thousands marked: `1,556`.
pub fn grouped(count: u64) -> String {
    with_commas(&count.to_string())
}

/// A count and its noun: `1 event`, `1,556 events`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count as u64))
}

/// Phrases as a list: `a, b and c`.
pub fn listed(phrases: &[&str]) -> String {
    match phrases {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => phrases.concat(),
    }
}

/// Marks the thousands in a number that is written without an exponent.
pub fn with_commas(number: &str) -> String {
    let mut text = number.to_owned();
    let mut end = number.find('.').unwrap_or(number.len());
    while end > 3 + usize::from(number.starts_with('-')) {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_show_beyond_the_range_of_floats() {
        let logarithms = [2.75f64.ln(), 9.99e20f64.ln(), 3000.0, -3000.0];
        assert_eq!(
            logarithms.map(from_ln),
            ["2.75", "1.0e21", "7.6e1302", "1.3e-1303"]
        );
    }

    #[test]
    fn rounding_may_add_a_digit() {
        let shown = [0.012345, 9.996, -123456.0, 8.094e12, 1e-5].map(|x| significant(x, 3));
        assert_eq!(shown, ["0.0123", "10.0", "-123,000", "8.09e12", "1.00e-5"]);
        assert_eq!(
            [100.0, 1.7, 1e-10].map(|x| trimmed(x, 4)),
            ["100", "1.7", "1e-10"]
        );
    }
}
