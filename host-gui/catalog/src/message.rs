//! Warnings and errors as values, with a code and the setting that mends them.
//!
//! A message names a setting in backticks, with a value if it suggests one: "lower `min_mag`",
//! "add `time_unit unix`". Each front end spells those its own way, with [`respell`].

use std::fmt;

use serde::Serialize;

/// A setting that a message names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remedy<'a> {
    /// Its name, as in the JSON's `settings`.
    pub setting: &'a str,
    /// The value to give it, or the form of one.
    pub value: Option<&'a str>,
    /// All that follows its name.
    #[doc(hidden)]
    #[serde(skip)]
    pub tail: &'a str,
}

impl<'a> Remedy<'a> {
    /// Reads what stands between two backticks.
    fn parse(quoted: &'a str) -> Option<Self> {
        let (setting, tail) = quoted.split_at(quoted.find([' ', '=']).unwrap_or(quoted.len()));
        let value = tail.get(1..);
        let is_name = setting.bytes().all(|b| b.is_ascii_lowercase() || b == b'_');
        (is_name && !setting.is_empty()).then_some(Self {
            setting,
            value,
            tail,
        })
    }

    /// Messages end with their remedy, so it is the first setting of the last clause with one.
    fn of(text: &'a str) -> Option<Self> {
        let (mut found, mut rest) = (None, text);
        while let Some((before, remedy, after)) = next_setting(rest) {
            if found.is_none() || before.contains(": ") || before.contains(". ") {
                found = Some(remedy);
            }
            rest = after;
        }
        found
    }
}

/// The first setting that a text names, with the text on either side of its backticks.
fn next_setting(text: &str) -> Option<(&str, Remedy<'_>, &str)> {
    text.match_indices('`').find_map(|(at, _)| {
        let (quoted, after) = text[at + 1..].split_once('`')?;
        Some((&text[..at], Remedy::parse(quoted)?, after))
    })
}

/// The text with its settings as `spell` writes them. Those that it does not know stay as they are.
pub fn respell(text: &str, spell: &dyn Fn(Remedy<'_>) -> Option<String>) -> String {
    let (mut spelled, mut rest) = (String::new(), text);
    while let Some((before, remedy, after)) = next_setting(rest) {
        match spell(remedy) {
            Some(name) => spelled.extend([before, &name]),
            None => spelled.push_str(&rest[..rest.len() - after.len()]),
        }
        rest = after;
    }
    spelled + rest
}

/// Something that may make a result misleading.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    code: &'static str,
    text: String,
    /// The text in a front end's spelling.
    spelled: Option<String>,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(code: &'static str, text: impl Into<String>) -> Self {
        let text = text.into();
        let spelled = None;
        Self {
            code,
            text,
            spelled,
        }
    }

    /// The same warning, whose text names settings as `spell` writes them.
    #[doc(hidden)]
    pub fn spelled(&self, spell: &dyn Fn(&str) -> String) -> Self {
        let spelled = Some(spell(&self.text));
        Self {
            spelled,
            ..self.clone()
        }
    }

    /// The kind of warning, such as `dead_time`. Codes stay; the wording may change.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// Its sentences, which name settings in backticks.
    pub fn text(&self) -> &str {
        self.spelled.as_ref().unwrap_or(&self.text)
    }

    /// The setting that would mend it, if one would.
    pub fn remedy(&self) -> Option<Remedy<'_>> {
        Remedy::of(&self.text)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

/// A [`Warning`] from its code and the arguments of `format!`.
#[doc(hidden)]
#[macro_export]
macro_rules! warning {
    ($code:literal, $($text:tt)+) => {
        $crate::Warning::new($code, format!($($text)+))
    };
}

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    code: &'static str,
    text: String,
    /// The field that the core blames, whose sentences name no setting.
    field: Option<&'static str>,
}

impl Error {
    #[doc(hidden)]
    pub fn new(code: &'static str, text: impl Into<String>) -> Self {
        let text = text.into();
        let field = None;
        Self { code, text, field }
    }

    /// Gathers an error and its contexts. One without a code of its own gets `usual`.
    #[doc(hidden)]
    pub fn gather(error: &anyhow::Error, usual: &'static str) -> Self {
        let code = if let Some(coded) = error.downcast_ref::<Self>() {
            coded.code
        } else if error.is::<Usage>() {
            BAD_SETTING
        } else if let Some(cause) = error.downcast_ref::<evstat_core::Error>() {
            match cause {
                evstat_core::Error::BadSetting(_) => BAD_SETTING,
                evstat_core::Error::TooFewEvents { .. } => "too_few_events",
                evstat_core::Error::TooManyEvents { .. } => "too_many_events",
                evstat_core::Error::AllTimesEqual => "all_times_equal",
                _ => usual,
            }
        } else if error.is::<std::io::Error>() {
            "cannot_read"
        } else {
            usual
        };
        let of_core = error.downcast_ref().and_then(evstat_core::Error::field);
        Self {
            field: of_core.or(error.downcast_ref::<Self>().and_then(|inner| inner.field)),
            ..Self::new(code, format!("{error:#}"))
        }
    }

    /// The kind of error, such as `too_few_events`. Codes stay; the wording may change.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The cause and the remedy. It names settings in backticks.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The setting that would mend it, if one would.
    pub fn remedy(&self) -> Option<Remedy<'_>> {
        Remedy::of(&self.text).or_else(|| Remedy::parse(self.field?))
    }

    /// Whether a setting is wrong in itself, as opposed to the events being unusable.
    pub fn is_usage(&self) -> bool {
        self.code == BAD_SETTING
    }
}

const BAD_SETTING: &str = "bad_setting";

/// An [`Error`] from its code and the arguments of `format!`.
#[doc(hidden)]
#[macro_export]
macro_rules! fault {
    ($code:literal, $($text:tt)+) => {
        $crate::Error::new($code, format!($($text)+))
    };
}

/// A setting's value is wrong, whatever the events. Its code is `bad_setting`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remedy_is_in_the_last_clause_that_names_a_setting() {
        let remedy = |text| Remedy::of(text).map(|remedy| (remedy.setting, remedy.value));
        assert_eq!(remedy("give `start` and `end`."), Some(("start", None)));
        assert_eq!(
            remedy("`min_mag` needs magnitudes: add `column magnitude=NAME`. Or not."),
            Some(("column", Some("magnitude=NAME")))
        );
        assert_eq!(remedy("the cell \"`A 1`\" has one ` too many"), None);
    }

    #[test]
    fn only_known_settings_are_respelled() {
        let spell = |remedy: Remedy<'_>| (remedy.setting == "end").then(|| "END".to_owned());
        assert_eq!(
            respell("a ` b `end` `other` c`", &spell),
            "a ` b END `other` c`"
        );
    }
}
