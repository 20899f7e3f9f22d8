//! Settings as the command line spells them. Its JSON names them so, whoever asks for it.

use evstat_catalog::message::respell;
use evstat_catalog::setting::{Field, Kind};

/// The text with those of its settings that are `known` as flags.
pub fn spell(text: &str, is_known: &dyn Fn(&str) -> bool) -> String {
    respell(text, &|remedy| {
        let flag = match remedy.setting {
            "output" => "-o".into(),
            name if is_known(name) => format!("--{}", name.replace('_', "-")),
            _ => return None,
        };
        Some(match remedy.value {
            Some(condition) if remedy.setting == "where" && condition.contains(' ') => {
                line(&[flag, condition.into()]).replacen("evstat ", "", 1)
            }
            _ => flag + remedy.tail,
        })
    })
}

/// The words that give a setting one value.
pub fn words(field: &Field, value: &str) -> Vec<String> {
    let flag = format!("--{}", field.key());
    match field.kind {
        Kind::Switch => vec![flag],
        _ if value.starts_with('-') => vec![format!("{flag}={value}")],
        _ => vec![flag, value.into()],
    }
}

/// The command line with these words after `evstat`, quoted for this system's shell.
pub fn line(words: &[String]) -> String {
    let words = std::iter::once("evstat").chain(words.iter().map(String::as_str));
    if cfg!(windows) {
        return Vec::from_iter(words.map(quoted_for_windows)).join(" ");
    }
    // Only a refused NUL makes it fail.
    (shlex::Quoter::new().allow_nul(true).join(words)).unwrap_or_default()
}

/// One word for cmd, which knows no single quotes. A backslash escapes only before a quote.
fn quoted_for_windows(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || r"-_.:/\=+".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    let pieces = word.split('"').map(|piece| {
        let backslashes = &piece[piece.trim_end_matches('\\').len()..];
        format!("\"{piece}{backslashes}\"")
    });
    pieces.collect()
}

#[cfg(test)]
mod tests {
    use super::quoted_for_windows;

    #[test]
    fn a_word_for_windows_keeps_its_backslashes_and_quotes() {
        for (word, quoted) in [
            (r"C:\data\quakes.csv", r"C:\data\quakes.csv"),
            (r"C:\my data\a&b.csv", r#""C:\my data\a&b.csv""#),
            (r"my data\", r#""my data\\""#),
            (r#"5" disc"#, r#""5"" disc""#),
            ("", r#""""#),
        ] {
            assert_eq!(quoted_for_windows(word), quoted);
        }
    }
}
