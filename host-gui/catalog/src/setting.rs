//! Settings that are declared once. The command line's flags, the window's forms and the JSON's
//! `settings` all follow from that declaration.
//!
//! clap's derive would tie the library to a command line, and a JSON schema has no place for a
//! parser or a label. So [`settings!`](crate::settings) declares a struct together with a [`Field`]
//! for each of its members.

mod field;
mod value;

use std::any::Any;
use std::ffi::OsStr;

pub use field::{Field, Kind, Limit};
pub use value::{Member, Scalar, Slot, Visitor};

use crate::message::Usage;

/// Declares a struct of settings, with its defaults. A member's doc comment is its help. Where one
/// setting spans two members, `, via` after the field gives the function that visits it.
///
/// ```
/// use evstat_catalog::setting::{Field, Settings as _};
///
/// evstat_catalog::settings! {
///     /// How to count.
///     pub struct Counting {
///         /// How many bins to count in
///         bins: u32 = 10 => Field::new("Bins").value_name("K").between(2, 1000);
///     }
/// }
///
/// let mut counting = Counting::default();
/// counting.set("bins", "20".as_ref())?;
/// assert_eq!(counting.bins, 20);
/// assert!(counting.set("bins", "1".as_ref()).is_err());
/// # Ok::<(), String>(())
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $($(#[doc = $help:literal])+ $member:ident: $type:ty = $default:expr => $field:expr
                $(, via $via:expr)?;)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $help])+ pub $member: $type,)*
        }

        #[allow(clippy::derivable_impls)]
        impl Default for $name {
            fn default() -> Self {
                Self { $($member: $default,)* }
            }
        }

        impl $crate::setting::Settings for $name {
            fn visit(&mut self, _visitor: &mut $crate::setting::Visitor<'_>) {
                $(
                    let field = $field.declared(stringify!($member), concat!($($help),+));
                    let ways: &[fn(&mut Self, _, &mut $crate::setting::Visitor<'_>)] = &[$($via)?];
                    match ways.first() {
                        Some(enter) => enter(self, field, _visitor),
                        None => $crate::setting::Member::enter(&mut self.$member, field, _visitor),
                    }
                )*
            }

            fn duplicate(&self) -> Box<dyn $crate::setting::Settings> {
                Box::new(self.clone())
            }
        }

        impl $crate::setting::Member for $name {
            fn enter(
                &mut self,
                group: $crate::setting::Field,
                visitor: &mut $crate::setting::Visitor<'_>,
            ) {
                $crate::setting::Settings::visit(self, &mut |field, slot| {
                    if let Some(field) = group.adopt(field) {
                        visitor(field, slot);
                    }
                });
            }
        }
    };
}

/// Declares an enum whose variants a setting chooses by name. A variant's doc comment is its help.
#[doc(hidden)]
#[macro_export]
macro_rules! choice {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident {
            $($(#[doc = $help:literal])* $variant:ident = $word:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $help])* $variant,)+
        }

        impl $name {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in settings and in the JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl $crate::setting::Scalar for $name {
            const CHOICES: &[(&str, &str)] = &[$(($word, concat!($($help),*))),+];

            fn parse(text: &str) -> Result<Self, String> {
                let found = Self::ALL.iter().find(|choice| choice.name() == text);
                found.copied().ok_or_else(|| format!("write one of {}", [$($word),+].join(", ")))
            }

            fn spelled(&self) -> String {
                self.name().into()
            }
        }
    };
}

/// A struct that [`settings!`](crate::settings) declared.
pub trait Settings: Any + Send + Sync {
    /// Calls `visitor` with each setting in order, those of nested groups too.
    fn visit(&mut self, visitor: &mut Visitor<'_>);

    fn duplicate(&self) -> Box<dyn Settings>;

    /// Calls `reader` with each setting and its value.
    fn read(&self, reader: &mut dyn FnMut(Field, &dyn Slot)) {
        self.duplicate()
            .visit(&mut |field, slot| reader(field, slot));
    }

    /// Each setting, with its present value as its default.
    fn fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        self.read(&mut |mut field, slot| {
            let default = slot.spelled().filter(|_| field.kind == Kind::Single);
            field.default = default;
            fields.push(field);
        });
        fields
    }

    /// Reads a setting's value, or adds one to its list. An error says what to write.
    fn set(&mut self, name: &str, text: &OsStr) -> Result<(), String> {
        let mut result = Err(format!("there is no setting {name}"));
        self.visit(&mut |field, slot| {
            if field.name == name {
                result = match slot.duplicate_with(text) {
                    Ok(changed) => field.limit.check(changed.numbers()).map(|()| changed),
                    Err(_) if field.limit != Limit::None => Err(field.limit.advice()),
                    Err(advice) => Err(advice),
                }
                .map(|changed| slot.copy(changed.as_ref()));
            }
        });
        result
    }

    /// Takes the value of each setting that `other` has under the same name and type.
    fn inherit(&mut self, other: &dyn Settings) {
        other.read(&mut |theirs, value| {
            self.visit(&mut |own, slot| {
                if own.name == theirs.name {
                    slot.copy(value);
                }
            });
        });
    }

    /// Finds a value outside its limits, and two settings that exclude each other.
    fn validate(&self) -> Result<(), Usage> {
        let (mut given, mut faults) = (Vec::new(), Vec::new());
        self.read(&mut |field, slot| {
            if let Err(advice) = field.limit.check(slot.numbers()) {
                faults.push(format!("`{}` is out of range: {advice}", field.name));
            }
            if slot.spelled().is_some() {
                given.push(field);
            }
        });
        for field in &given {
            let excluded = given
                .iter()
                .find(|other| field.excludes.contains(&other.name));
            faults.extend(excluded.map(|other| {
                format!(
                    "`{}` cannot be used with `{}`: leave one out",
                    field.name, other.name
                )
            }));
        }
        faults
            .into_iter()
            .next()
            .map_or(Ok(()), |fault| Err(Usage(fault)))
    }
}

impl dyn Settings {
    /// The value of a setting, if there is one of this name and type.
    pub fn get<T: Any + Clone>(&self, name: &str) -> Option<T> {
        let mut found = None;
        self.read(&mut |field, slot| {
            if field.name == name {
                found = (slot as &dyn Any).downcast_ref().cloned();
            }
        });
        found
    }

    /// Replaces the value of a setting, if there is one of this name and type.
    pub fn put(&mut self, name: &str, value: impl Slot) {
        self.visit(&mut |field, slot| {
            if field.name == name {
                slot.copy(&value);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::settings! {
        pub struct Inner {
            /// A level
            level: f64 = 0.05 => Field::new("Level").limit(Limit::Probability);
            /// A count
            count: Option<u64> = None => Field::new("Count").between(1, 9);
        }
    }

    crate::settings! {
        pub struct Outer {
            /// Some
            /// sizes
            sizes: Vec<f64> = Vec::new() => Field::new("Sizes").list().excludes(&["count"]);
            /// The rest
            inner: Inner = Inner::default() => Field::group().heading("Rest").without(&["level"]);
        }
    }

    #[test]
    fn fields_follow_the_declaration() {
        let fields = Outer::default().fields();
        let described = fields
            .iter()
            .map(|field| (field.name, field.help, field.heading));
        let expected = [
            ("sizes", "Some sizes", None),
            ("count", "A count", Some("Rest")),
        ];
        assert_eq!(described.collect::<Vec<_>>(), expected);
        assert_eq!(
            Inner::default().fields()[0].default.as_deref(),
            Some("0.05")
        );
    }

    #[test]
    fn text_and_typed_values_meet_the_same_limits() {
        let mut outer = Outer::default();
        assert!(outer.set("count", "10".as_ref()).is_err());
        assert!(outer.set("sizes", "nan".as_ref()).is_err());
        assert_eq!(outer, Outer::default());
        outer.inner.count = Some(10);
        assert!(outer.validate().unwrap_err().0.contains("from 1 to 9"));
        outer.set("count", "9".as_ref()).unwrap();
        outer.validate().unwrap();
        outer.set("sizes", "2".as_ref()).unwrap();
        assert!(
            outer
                .validate()
                .unwrap_err()
                .0
                .contains("cannot be used with `count`")
        );
    }

    #[test]
    fn settings_of_one_name_are_inherited() {
        let (mut outer, mut inner) = (Outer::default(), Inner::default());
        outer.inner = Inner {
            level: 0.5,
            count: Some(3),
        };
        inner.inherit(&outer);
        assert_eq!((inner.level, inner.count), (0.05, Some(3)));
    }
}
