//! JSON that holds records: a list of them, one a line, or a list for each column.

pub mod properties;

use std::borrow::Cow;
use std::fmt;

use anyhow::{Result, anyhow, bail};
use serde::de::{
    DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_json::{Map, Value};

use crate::table::Column;
use crate::{Reading, Table, fault, roles};
use properties::{Properties, cell_text, is_plain};

/// Lists down to this depth are read item by item, as a whole tree is many times the file's size.
const STREAMED_DEPTH: usize = 2;
/// The lists that name the columns of a list of rows.
const HEADERS: [&str; 3] = ["columns", "fields", "header"];

pub fn recognises(text: &str) -> bool {
    let text = text.trim();
    let inside = text.get(1..).unwrap_or_default().trim_start();
    match text.bytes().next() {
        Some(b'{') => inside.starts_with('"'),
        // A log may begin with a time in brackets.
        Some(b'[') => {
            let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
            inside.starts_with(['{', '['])
                || (matches!(values.next(), Some(Ok(_))) && values.next().is_none())
        }
        _ => false,
    }
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let text = &*with_nulls(text);
    let values = || serde_json::Deserializer::from_str(text);
    let is_stream = text.trim_start().starts_with('{')
        && matches!(
            values()
                .into_iter::<IgnoredAny>()
                .take(2)
                .collect::<Vec<_>>()[..],
            [Ok(_), _]
        );
    let (columns, note) = match is_stream {
        true => (read_lines(text)?, None),
        false => read_document(text, reading)?,
    };
    let mut table = Table {
        format: "json",
        columns,
        notes: note.into_iter().collect(),
        ..Table::default()
    };
    let rows = table.len();
    shorten_names(&mut table.columns);
    properties::read_unix_times(&mut table.columns, rows);
    Ok(table)
}

/// Python writes a missing number as a bare NaN, which JSON does not allow.
fn with_nulls(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") {
        return text.into();
    }
    let (mut mended, mut is_string) = (String::with_capacity(text.len()), false);
    for part in text.split_inclusive('"') {
        match is_string {
            true => mended.push_str(part),
            false => mended.push_str(&part.replace("NaN", "null")),
        }
        let escapes = part.bytes().rev().skip(1).take_while(|&byte| byte == b'\\');
        is_string ^= escapes.count() % 2 == 0;
    }
    mended.into()
}

fn explain(error: serde_json::Error) -> anyhow::Error {
    anyhow!("its JSON cannot be read ({error}): correct it, or if it was cut off, fetch it again")
}

fn read_lines(text: &str) -> Result<Vec<Column>> {
    let mut list = List::default();
    for record in serde_json::Deserializer::from_str(text).into_iter() {
        list.push(&record.map_err(explain)?)?;
    }
    Ok(list.cells.into_columns())
}

/// The columns, and a note if they are one table of several.
fn read_document(text: &str, reading: &mut Reading) -> Result<(Vec<Column>, Option<String>)> {
    let (mut lists, mut json) = (Vec::new(), serde_json::Deserializer::from_str(text));
    let walk = Walk {
        name: "",
        depth: 0,
        lists: &mut lists,
    };
    let rest = walk.deserialize(&mut json).map_err(explain)?;
    json.end().map_err(explain)?;
    lists.retain(|list| list.cells.rows() > 0);
    let header = lists.iter().position(|list| HEADERS.contains(&&*list.name));
    let header = header.map(|index| lists.remove(index).cells.into_columns());
    let (mut tables, plain): (Vec<_>, Vec<_>) = lists.into_iter().partition(|list| list.has_rows);
    if tables.is_empty() {
        return Ok((by_column(plain, &rest)?, None));
    }
    let names = Vec::from_iter(tables.iter().map(|list| list.name.clone()));
    let chosen = reading.choose_table(&names)?;
    let mut columns = tables.swap_remove(chosen).cells.into_columns();
    let names_of = header.and_then(|header| {
        header
            .into_iter()
            .find(|c| c.name == "name" || HEADERS.contains(&&*c.name))
    });
    for (index, column) in columns.iter_mut().enumerate() {
        if column.name == (index + 1).to_string() {
            let header = names_of.as_ref().filter(|header| index < header.len());
            column.name = header
                .map(|header| header.text(index).into())
                .unwrap_or_default();
        }
    }
    let note = (names.len() > 1).then(|| format!("The list {} is read.", names[chosen]));
    Ok((columns, note))
}

/// Lists of one length, or else objects that hold the records or the columns under keys.
fn by_column(lists: Vec<List>, rest: &Value) -> Result<Vec<Column>> {
    if let Some(first) = lists.first() {
        if let Some(other) = lists
            .iter()
            .find(|list| list.cells.rows() != first.cells.rows())
        {
            bail!(
                "its lists {:.60} and {:.60} differ in length, so they are no columns of one \
                 table: keep only those of the events",
                first.name,
                other.name
            );
        }
        let columns = lists.into_iter().flat_map(|list| list.cells.into_columns());
        return Ok(columns.collect());
    }
    let mut members = rest.as_object();
    while let Some(only) = members.filter(|members| members.len() == 1)
        && let Some(inner) = only.values().next().and_then(Value::as_object)
        && inner.values().all(Value::is_object)
    {
        members = Some(inner);
    }
    // A lone object without a known name is a service's message.
    let holds_events = |members: &&Map<String, Value>| {
        members.values().all(Value::is_object)
            && (members.len() > 1 || members.keys().any(|name| roles::is_known(name)))
    };
    let Some(members) = members.filter(holds_events) else {
        bail!(fault!(
            "unknown_format",
            "it is JSON, but no catalog that evstat knows: give a list with one record an event, \
             or export it as CSV. A failed download often leaves such a file"
        ));
    };
    // pandas writes each column as an object, whose keys number the rows.
    let first = members.values().next().and_then(Value::as_object);
    let keys = first.into_iter().flat_map(Map::keys);
    let numbered: Option<Vec<_>> = keys
        .map(|key| Some((key.parse::<u64>().ok()?, key)))
        .collect();
    let mut list = List::default();
    match numbered {
        Some(mut rows) => {
            rows.sort_unstable();
            for (_, row) in rows {
                for (name, column) in members {
                    list.cells.set(name, &cell_text(&column[row]))?;
                }
                list.cells.end_row();
            }
        }
        None => members.values().try_for_each(|record| list.push(record))?,
    }
    Ok(list.cells.into_columns())
}

/// `origin.time.value` becomes `time`, if no other column would be called so.
fn shorten_names(columns: &mut [Column]) {
    let short = |column: &Column| {
        let name = column.name.strip_suffix("\0value").unwrap_or(&column.name);
        name.rsplit('\0').next().unwrap_or(name).to_owned()
    };
    let mut uses = std::collections::HashMap::<_, usize>::new();
    columns
        .iter()
        .for_each(|column| *uses.entry(short(column)).or_default() += 1);
    for column in columns {
        let name = short(column);
        column.name = match uses[&name] {
            1 => name,
            _ => column.name.replace('\0', "."),
        };
    }
}

/// The items of one list, as rows.
#[derive(Default)]
struct List {
    name: String,
    cells: Properties,
    /// Whether the items are records or lists, and not the values of one column.
    has_rows: bool,
}

impl List {
    fn push(&mut self, item: &Value) -> Result<()> {
        self.has_rows |= !is_plain(item);
        match item {
            Value::Object(members) => self.set_members("", members)?,
            Value::Array(cells) => {
                for (number, cell) in (1..).zip(cells) {
                    self.cells.set(&format!("{number}"), &cell_text(cell))?;
                }
            }
            value => self.cells.set(&self.name, &cell_text(value))?,
        }
        self.cells.end_row();
        Ok(())
    }

    /// A zero joins the keys of nested members, as a key may hold a point.
    fn set_members(&mut self, path: &str, members: &Map<String, Value>) -> Result<()> {
        for (key, value) in members {
            match value {
                Value::Object(inner) => self.set_members(&format!("{path}{key}\0"), inner)?,
                Value::Array(_) => {}
                _ if path.is_empty() => self.cells.set(key, &cell_text(value))?,
                _ => self.cells.set(&format!("{path}{key}"), &cell_text(value))?,
            }
        }
        Ok(())
    }
}

/// Takes the lists out of a value, and gives the rest.
struct Walk<'w> {
    name: &'w str,
    depth: usize,
    lists: &'w mut Vec<List>,
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Value, D::Error> {
        json.deserialize_any(self)
    }
}

macro_rules! visit_plain {
    ($($visit:ident: $type:ty),*) => {$(
        fn $visit<E>(self, value: $type) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("records")
    }

    visit_plain!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let mut list = List {
            name: self.name.into(),
            ..List::default()
        };
        while let Some(item) = items.next_element()? {
            list.push(&item).map_err(A::Error::custom)?;
        }
        self.lists.push(list);
        Ok(Value::Null)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut rest = Map::new();
        while let Some(key) = members.next_key::<String>()? {
            let value = match self.depth < STREAMED_DEPTH {
                true => members.next_value_seed(Walk {
                    name: &key,
                    depth: self.depth + 1,
                    lists: self.lists,
                })?,
                false => members.next_value()?,
            };
            rest.insert(key, value);
        }
        Ok(rest.into())
    }
}
