//! A condition on one column, such as `type != blast`.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A condition on a column, as in `"depth <= 30".parse()`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(String, String)", into = "(String, String)")]
pub struct Condition {
    /// A column's name or number, or a role.
    pub column: String,
    /// How its cells must stand to the value.
    pub operator: Operator,
    /// Text, a number or a date.
    pub value: String,
}

/// The comparison in a [`Condition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

/// Each operator's sign, and what ends the column's name where a condition is stored as a pair.
/// A longer sign comes before the one that it begins with.
const SIGNS: [(Operator, &str, &str); 6] = [
    (Operator::NotEqual, "!=", "!"),
    (Operator::AtMost, "<=", "<"),
    (Operator::AtLeast, ">=", ">"),
    (Operator::Less, "<", "<!="),
    (Operator::Greater, ">", ">!="),
    (Operator::Equal, "=", ""),
];

impl Operator {
    /// Whether it needs values that have an order.
    pub(crate) fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    /// Whether it holds for a cell that stands in this `order` to the condition's value.
    pub(super) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    fn spellings(self) -> (&'static str, &'static str) {
        let found = SIGNS.iter().find(|(operator, ..)| *operator == self);
        found.map_or(("=", ""), |&(_, sign, ending)| (sign, ending))
    }
}

impl Condition {
    /// Each way to part the text at a sign, from the first sign on.
    fn readings(text: &str) -> impl Iterator<Item = Self> {
        const OTHER_SIGNS: [(Operator, &str, &str); 2] =
            [(Operator::Equal, "==", ""), (Operator::NotEqual, "<>", "")];
        text.char_indices().filter_map(|(at, _)| {
            let mut signs = OTHER_SIGNS.iter().chain(&SIGNS);
            let (operator, sign, _) = signs.find(|(_, sign, _)| text[at..].starts_with(sign))?;
            Some(Self {
                column: text[..at].trim().into(),
                operator: *operator,
                value: text[at + sign.len()..].trim().into(),
            })
        })
    }

    /// A column's name may hold a sign itself, as `N>5` does. Then a later sign is the operator.
    pub(super) fn among(&self, is_column: impl Fn(&str) -> bool) -> Self {
        let text = self.to_string();
        let mut readings = Self::readings(&text).filter(|reading| !reading.column.is_empty());
        match is_column(&self.column) {
            true => self.clone(),
            false => (readings.find(|reading| is_column(&reading.column))).unwrap_or(self.clone()),
        }
    }
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::readings(text).find(|it| !it.column.is_empty()).ok_or(
            "write a column, one of = != < <= > >=, and a value. In a shell, put it in quotes",
        )
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, _) = self.operator.spellings();
        write!(f, "{}{sign}{}", self.column, self.value)
    }
}

crate::scalar_by_text!(Condition; signed: false);

// Watch states store the two sides of the equals sign.
impl From<(String, String)> for Condition {
    fn from((left, value): (String, String)) -> Self {
        let ended = SIGNS.iter().find_map(|&(operator, _, ending)| {
            Some((operator, left.strip_suffix(ending)?.trim().to_owned()))
        });
        let (operator, column) = ended.unwrap_or((Operator::Equal, left));
        Self {
            column,
            operator,
            value,
        }
    }
}

impl From<Condition> for (String, String) {
    fn from(condition: Condition) -> Self {
        let (_, ending) = condition.operator.spellings();
        (condition.column + ending, condition.value)
    }
}

/// The limit of a cut. What single precision makes of it counts as equal to it, so that a
/// magnitude of 2.2999999523 reaches 2.3.
pub(super) struct Limit {
    value: f64,
    /// The single-precision number, as it reads when written with 8 to 17 digits.
    widened: Vec<f64>,
}

impl Limit {
    pub fn new(value: f64) -> Self {
        let single = value as f32;
        let survives = single.to_string().parse() == Ok(value) && value.abs() < 1e7;
        let written = (7..=16).map(|decimals| format!("{:.decimals$e}", f64::from(single)));
        let widened = written.filter_map(|text| text.parse().ok());
        Self {
            value,
            widened: widened.filter(|_| survives).collect(),
        }
    }

    /// How `number` stands to the limit. None if it is missing.
    pub fn order_of(&self, number: f64) -> Option<Ordering> {
        if number as f32 == self.value as f32 && self.widened.contains(&number) {
            return Some(Ordering::Equal);
        }
        number.partial_cmp(&self.value)
    }

    pub fn equals(&self, number: f64) -> bool {
        self.order_of(number).is_some_and(Ordering::is_eq)
    }

    pub fn is_passed_by(&self, number: f64) -> bool {
        self.order_of(number).is_some_and(Ordering::is_gt)
    }

    pub fn is_reached_by(&self, number: f64) -> bool {
        self.order_of(number).is_some_and(Ordering::is_ge)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_survive_being_stored() {
        for text in ["a=1", "a!=1", "a<1", "a<=1", "a>1", "a>=1", "a=<b>"] {
            let condition: Condition = text.parse().unwrap();
            assert_eq!((&*condition.column, &*condition.to_string()), ("a", text));
            let stored = serde_json::to_string(&condition).unwrap();
            assert_eq!(
                serde_json::from_str::<Condition>(&stored).unwrap(),
                condition
            );
        }
        let released = serde_json::from_str::<Condition>(r#"["type","blast"]"#).unwrap();
        assert_eq!(released.to_string(), "type=blast");
    }
}
