//! The types that a setting can have.

use std::any::Any;
use std::ffi::OsStr;
use std::path::PathBuf;

use serde_json::Value;

use super::{Field, Kind};

/// Gets each setting of a struct, with its value.
pub type Visitor<'a> = dyn FnMut(Field, &mut dyn Slot) + 'a;

/// One value, as a user writes it.
pub trait Scalar: Any + Clone + Send + Sync {
    /// The only values, each with its help.
    const CHOICES: &[(&str, &str)] = &[];
    const IS_NUMBER: bool = false;
    /// Whether it may begin with a minus sign, though it is no plain number.
    const IS_SIGNED: bool = false;

    /// An error says what to write.
    fn parse(text: &str) -> Result<Self, String>;

    /// The text that reads as this value.
    fn spelled(&self) -> String;

    fn parse_os(text: &OsStr) -> Result<Self, String> {
        Self::parse(text.to_str().ok_or("write it in Unicode")?)
    }

    fn json(&self) -> Value {
        self.spelled().into()
    }

    /// What a field's limit applies to.
    fn number(&self) -> Option<f64> {
        None
    }
}

/// Implements [`Scalar`] for types that have `FromStr` and `Display`.
#[doc(hidden)]
#[macro_export]
macro_rules! scalar_by_text {
    ($($type:ty),+; signed: $signed:literal) => {
        $(impl $crate::setting::Scalar for $type {
            const IS_SIGNED: bool = $signed;

            fn parse(text: &str) -> Result<Self, String> {
                text.parse::<Self>().map_err(|advice| advice.to_string())
            }

            fn spelled(&self) -> String {
                self.to_string()
            }
        })+
    };
}

scalar_by_text!(String; signed: false);

macro_rules! numbers {
    ($($type:ty: $advice:literal),+) => {
        $(impl Scalar for $type {
            const IS_NUMBER: bool = true;

            fn parse(text: &str) -> Result<Self, String> {
                text.trim().parse().map_err(|_| $advice.into())
            }

            fn spelled(&self) -> String {
                self.to_string()
            }

            fn json(&self) -> Value {
                (*self).into()
            }

            fn number(&self) -> Option<f64> {
                Some(*self as f64)
            }
        })+
    };
}

numbers!(
    f64: "write a finite number",
    u32: "write a whole number, 0 or more",
    u64: "write a whole number, 0 or more",
    usize: "write a whole number, 0 or more"
);

impl Scalar for PathBuf {
    fn parse(text: &str) -> Result<Self, String> {
        Self::parse_os(text.as_ref())
    }

    fn parse_os(text: &OsStr) -> Result<Self, String> {
        match text.is_empty() {
            true => Err("write the name of a file".into()),
            false => Ok(text.into()),
        }
    }

    fn spelled(&self) -> String {
        self.display().to_string()
    }
}

/// A setting's value, whatever its type.
pub trait Slot: Any + Send + Sync {
    /// What it would be after reading `text`, which a list adds to its items.
    fn duplicate_with(&self, text: &OsStr) -> Result<Box<dyn Slot>, String>;

    /// Takes the other's value, if that has the same type.
    fn copy(&mut self, other: &dyn Slot);

    /// None if it is absent, off or empty.
    fn spelled(&self) -> Option<String>;

    /// Null if it is absent or empty.
    fn json(&self) -> Value;

    fn numbers(&self) -> Vec<f64>;
}

/// A member of a struct of settings: one setting, or a group of them.
pub trait Member {
    fn enter(&mut self, field: Field, visitor: &mut Visitor<'_>);
}

/// A container of scalars: exactly one, at most one, or any number.
trait Holder: Any + Clone + Send + Sync {
    type Item: Scalar;
    const KIND: Kind;

    fn items(&self) -> &[Self::Item];

    fn take(&mut self, item: Self::Item);
}

impl<T: Scalar> Holder for T {
    type Item = T;
    const KIND: Kind = Kind::Single;

    fn items(&self) -> &[T] {
        std::slice::from_ref(self)
    }

    fn take(&mut self, item: T) {
        *self = item;
    }
}

impl<T: Scalar> Holder for Option<T> {
    type Item = T;
    const KIND: Kind = Kind::Single;

    fn items(&self) -> &[T] {
        self.as_slice()
    }

    fn take(&mut self, item: T) {
        *self = Some(item);
    }
}

impl<T: Scalar> Holder for Vec<T> {
    type Item = T;
    const KIND: Kind = Kind::Repeated;

    fn items(&self) -> &[T] {
        self
    }

    fn take(&mut self, item: T) {
        self.push(item);
    }
}

fn copy<T: Any + Clone>(own: &mut T, other: &dyn Slot) {
    if let Some(other) = (other as &dyn Any).downcast_ref::<T>() {
        own.clone_from(other);
    }
}

impl<H: Holder> Slot for H {
    fn duplicate_with(&self, text: &OsStr) -> Result<Box<dyn Slot>, String> {
        let mut changed = self.clone();
        changed.take(H::Item::parse_os(text)?);
        Ok(Box::new(changed))
    }

    fn copy(&mut self, other: &dyn Slot) {
        copy(self, other);
    }

    fn spelled(&self) -> Option<String> {
        let items = Vec::from_iter(self.items().iter().map(Scalar::spelled));
        (!items.is_empty()).then(|| items.join(","))
    }

    fn json(&self) -> Value {
        match (self.items(), H::KIND) {
            ([], _) => Value::Null,
            ([only], Kind::Single) => Scalar::json(only),
            (items, _) => items.iter().map(Scalar::json).collect(),
        }
    }

    fn numbers(&self) -> Vec<f64> {
        self.items().iter().filter_map(Scalar::number).collect()
    }
}

impl<H: Holder> Member for H {
    fn enter(&mut self, mut field: Field, visitor: &mut Visitor<'_>) {
        if field.kind != Kind::List {
            field.kind = H::KIND;
        }
        field.choices = H::Item::CHOICES;
        field.is_number = H::Item::IS_NUMBER;
        field.is_signed |= H::Item::IS_SIGNED;
        visitor(field, self);
    }
}

impl Slot for bool {
    fn duplicate_with(&self, text: &OsStr) -> Result<Box<dyn Slot>, String> {
        let is_on = text.to_str().and_then(|text| text.parse::<Self>().ok());
        Ok(Box::new(is_on.ok_or("write true or false")?))
    }

    fn copy(&mut self, other: &dyn Slot) {
        copy(self, other);
    }

    fn spelled(&self) -> Option<String> {
        self.then(|| self.to_string())
    }

    fn json(&self) -> Value {
        (*self).into()
    }

    fn numbers(&self) -> Vec<f64> {
        Vec::new()
    }
}

impl Member for bool {
    fn enter(&mut self, mut field: Field, visitor: &mut Visitor<'_>) {
        field.kind = Kind::Switch;
        visitor(field, self);
    }
}
