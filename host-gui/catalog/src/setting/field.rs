//! All that a front end needs to know of one setting.

use crate::digits::grouped;

#[derive(Clone, Debug)]
pub struct Field {
    /// In snake case. A flag has hyphens in place of the underscores.
    pub name: &'static str,
    /// A few words, for a form.
    pub label: &'static str,
    pub help: &'static str,
    /// The title of the settings that it belongs with.
    pub heading: Option<&'static str>,
    /// What stands for its value in a synopsis: its unit, such as `KM`, or else its form.
    pub value_name: Option<&'static str>,
    pub kind: Kind,
    pub default: Option<String>,
    /// How the value is chosen when none is given.
    pub automatic: Option<&'static str>,
    /// The only values, each with its help.
    pub choices: &'static [(&'static str, &'static str)],
    /// Usual values, beside which there may be others.
    pub suggestions: &'static [&'static str],
    pub limit: Limit,
    pub excludes: &'static [&'static str],
    /// A setting that must be given with it.
    pub requires: Option<&'static str>,
    pub is_required: bool,
    /// Whether its value is a number, which may be negative.
    pub is_number: bool,
    /// Whether any value may begin with a minus sign.
    pub is_signed: bool,
    /// Whether a value fits one catalog only, and so is not remembered.
    pub is_of_one_catalog: bool,
    /// Whether it only says where or how to deliver the answer, and so is in no form and no JSON.
    pub is_delivery: bool,
    /// Of a group: the settings that it leaves out.
    left_out: &'static [&'static str],
}

/// How many values a setting takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// None: it is on or off.
    Switch,
    Single,
    /// Several, with commas between.
    List,
    /// Several, each given on its own.
    Repeated,
}

/// The numbers that a setting accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    None,
    Positive,
    /// Between 0 and 1, both excluded.
    Probability,
    /// Whole numbers, both ends included.
    Between(u64, u64),
}

impl Limit {
    /// What to write.
    pub(super) fn advice(self) -> String {
        match self {
            Self::None => "write a finite number".into(),
            Self::Positive => "write a positive number".into(),
            Self::Probability => "write a number between 0 and 1, such as 0.05".into(),
            Self::Between(least, most) => {
                format!(
                    "write a whole number from {} to {}",
                    grouped(least),
                    grouped(most)
                )
            }
        }
    }

    pub(super) fn check(self, numbers: Vec<f64>) -> Result<(), String> {
        let holds = |number: f64| match self {
            Self::None => number.is_finite(),
            Self::Positive => number.is_finite() && number > 0.0,
            Self::Probability => 0.0 < number && number < 1.0,
            Self::Between(least, most) => (least as f64..=most as f64).contains(&number),
        };
        match numbers.into_iter().all(holds) {
            true => Ok(()),
            false => Err(self.advice()),
        }
    }
}

/// Methods that each set one member.
macro_rules! setters {
    ($($method:ident($($argument:ident: $type:ty),*) => $member:ident = $value:expr;)*) => {
        $(pub fn $method(self, $($argument: $type),*) -> Self {
            Self { $member: $value, ..self }
        })*
    };
}

impl Field {
    pub fn new(label: &'static str) -> Self {
        Self {
            name: "",
            label,
            help: "",
            heading: None,
            value_name: None,
            kind: Kind::Single,
            default: None,
            automatic: None,
            choices: &[],
            suggestions: &[],
            limit: Limit::None,
            excludes: &[],
            requires: None,
            is_required: false,
            is_number: false,
            is_signed: false,
            is_of_one_catalog: false,
            is_delivery: false,
            left_out: &[],
        }
    }

    /// For a member that is itself a struct of settings.
    pub fn group() -> Self {
        Self::new("")
    }

    setters! {
        named(name: &'static str) => name = name;
        heading(heading: &'static str) => heading = Some(heading);
        value_name(name: &'static str) => value_name = Some(name);
        list() => kind = Kind::List;
        automatic(how: &'static str) => automatic = Some(how);
        suggesting(values: &'static [&'static str]) => suggestions = values;
        limit(limit: Limit) => limit = limit;
        between(least: u64, most: u64) => limit = Limit::Between(least, most);
        excludes(names: &'static [&'static str]) => excludes = names;
        requires(name: &'static str) => requires = Some(name);
        required() => is_required = true;
        signed() => is_signed = true;
        of_one_catalog() => is_of_one_catalog = true;
        delivery() => is_delivery = true;
        without(names: &'static [&'static str]) => left_out = names;
    }

    /// Adds what the declaration of its member says.
    pub fn declared(self, member: &'static str, doc_comment: &'static str) -> Self {
        Self {
            name: if self.name.is_empty() {
                member
            } else {
                self.name
            },
            help: doc_comment.trim(),
            ..self
        }
    }

    /// One of this group's settings, under its heading. None if the group leaves it out.
    pub fn adopt(&self, member: Self) -> Option<Self> {
        let heading = self.heading.or(member.heading);
        (!self.left_out.contains(&member.name)).then_some(Self { heading, ..member })
    }

    /// Its name with hyphens, as flags and the window's stored settings have it.
    pub fn key(&self) -> String {
        self.name.replace('_', "-")
    }
}
