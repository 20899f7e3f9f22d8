//! Walks GeoJSON one feature at a time, since the whole tree is many times the file's size.

use std::fmt;

use anyhow::{Result, anyhow};
use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// Visits the features of collections, of arrays, and those that stand alone, one after another.
///
/// Returns the name of the coordinate system, if the file has one.
pub fn for_each(text: &str, visit: &mut dyn FnMut(&Value) -> Result<()>) -> Result<Option<String>> {
    let mut walk = Walk {
        visit,
        refusal: None,
        crs: None,
    };
    let mut json = serde_json::Deserializer::from_str(text);
    while json.end().is_err() {
        if let Err(error) = (&mut walk).deserialize(&mut json) {
            return Err(walk.refusal.unwrap_or_else(|| explain(&error)));
        }
    }
    Ok(walk.crs)
}

fn explain(error: &serde_json::Error) -> anyhow::Error {
    if error.to_string().starts_with("recursion limit") {
        let line = error.line();
        return anyhow!("line {line} is nested 128 levels deep, which is the limit: flatten it");
    }
    anyhow!("it is not valid GeoJSON ({error}): correct it, or if it was cut off, fetch it again")
}

struct Walk<'v> {
    visit: &'v mut dyn FnMut(&Value) -> Result<()>,
    /// Why the visit failed, which serde's own error cannot carry.
    refusal: Option<anyhow::Error>,
    crs: Option<String>,
}

impl Walk<'_> {
    fn feature<E: serde::de::Error>(&mut self, feature: &Value) -> Result<(), E> {
        (self.visit)(feature).map_err(|error| {
            self.refusal = Some(error);
            E::custom("refused")
        })
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while let Some(feature) = features.next_element()? {
            self.feature::<A::Error>(&feature)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (mut others, mut is_collection) = (Map::new(), false);
        while let Some(key) = members.next_key::<String>()? {
            if key == "features" {
                members.next_value_seed(&mut *self)?;
                is_collection = true;
            } else {
                others.insert(key, members.next_value()?);
            }
        }
        let object = Value::Object(others);
        if let Some(name) = object["crs"]["properties"]["name"].as_str() {
            self.crs = Some(name.into());
        }
        if is_collection {
            Ok(())
        } else if object["type"] == "Feature" {
            self.feature(&object)
        } else {
            Err(A::Error::custom("an object has no features"))
        }
    }
}
