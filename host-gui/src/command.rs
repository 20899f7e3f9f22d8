//! What the command line and the window share: how settings are spelled as flags, and the commands
//! that are no analysis of a whole catalog.

pub mod crosscheck;
pub mod device;
pub mod flags;
#[cfg(feature = "internals")]
pub mod in_memory;
pub mod input;
pub mod plot;
pub mod question;
pub mod tune;
pub mod watch;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use evstat_analysis::RunSettings;
use evstat_analysis::registry::ANALYSES;
use evstat_analysis::watch::DetectorSettings;
use evstat_catalog::message::respell;
use evstat_catalog::setting::{Field, Settings};

/// Every setting that a message can name. Of namesakes, the first stands for all.
pub static FIELDS: LazyLock<BTreeMap<&str, Field>> = LazyLock::new(|| {
    let others: [&dyn Settings; 7] = [
        &evstat_analysis::groups::Settings::default(),
        &input::Input::default(),
        &RunSettings::default(),
        &DetectorSettings::default(),
        &watch::Continuity::default(),
        &device::DeviceSettings::default(),
        &crosscheck::Scope::default(),
    ];
    let of_analyses = ANALYSES.iter().flat_map(|entry| (entry.new)().fields());
    let all = others
        .iter()
        .flat_map(|settings| settings.fields())
        .chain(of_analyses);
    let mut fields = BTreeMap::new();
    for field in all {
        fields.entry(field.name).or_insert(field);
    }
    fields
});

/// The text with the settings that it names as flags.
pub fn spell(text: &str) -> String {
    respell(text, &|remedy| {
        let flag = match FIELDS.get(remedy.setting)? {
            field if field.name == "output" => "-o".into(),
            field => format!("--{}", field.key()),
        };
        Some(match remedy.value {
            Some(condition) if remedy.setting == "where" && condition.contains(' ') => {
                line(&[flag, condition.into()]).replacen("evstat ", "", 1)
            }
            _ => flag + remedy.tail,
        })
    })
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
