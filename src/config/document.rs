//! A problem file as a flat list of dotted keys.

use toml::de::DeTable;
use toml::{Table, Value};

use super::error::KeyError;
use super::keys::{self, inside};

/// The version of the format that this program reads and writes.
pub(super) const FORMAT: i64 = 1;
const MAX_KEYS: usize = 2000;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) key: String,
    /// An empty table stands for the header of one.
    pub(super) value: Value,
    pub(super) is_override: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Document {
    pub(super) entries: Vec<Entry>,
}

impl Document {
    pub(super) fn from_table(table: Table) -> Result<Self, KeyError> {
        // First, because a later format may have keys that this one lacks.
        check_format(table.get("format"))?;
        let mut document = Self::default();
        for (key, value) in table {
            document.insert(key, value, false)?;
        }
        Ok(document)
    }

    /// Sets a key, or each key of a table.
    pub(super) fn insert(&mut self, key: String, value: Value, is_override: bool) -> Result<(), KeyError> {
        keys::check(&key).map_err(|reason| KeyError::new(&key, reason))?;
        if self.entries.len() >= MAX_KEYS {
            return Err(KeyError::new(key, format!("the file has more than the limit of {MAX_KEYS} keys")));
        }
        match value {
            Value::Table(table) if keys::is_table(&key) && !table.is_empty() => table
                .into_iter()
                .try_for_each(|(name, value)| self.insert(format!("{key}.{name}"), value, is_override)),
            // An end may also be a word.
            _ if keys::is_table(&key)
                && !value.is_table()
                && !(value.is_str() && keys::ENDS.contains(&&*key)) =>
            {
                Err(KeyError::new(&key, table_form(&key)))
            }
            _ if self.get(&key).is_some() => Err(KeyError::new(key, "is given twice")),
            _ => {
                self.entries.push(Entry { key, value, is_override });
                Ok(())
            }
        }
    }

    /// Removes a key, or a table with all its keys.
    pub(super) fn remove(&mut self, name: &str) {
        self.entries.retain(|entry| !entry.is_within(name));
    }

    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().find(|entry| entry.key == key).map(|entry| &entry.value)
    }

    /// Whether there is such a key or table.
    pub(super) fn has(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.is_within(name))
    }

    /// Whether the domain is given by the corners of a rectangle.
    pub(super) fn is_plane(&self) -> bool {
        ["domain.from", "domain.to"].into_iter().any(|key| self.get(key).is_some_and(Value::is_array))
    }

    pub(super) fn is_overridden(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key && entry.is_override)
    }

    /// The keys whose values differ between the two documents.
    pub(super) fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a str> {
        let mut keys: Vec<&str> =
            self.entries.iter().chain(&other.entries).map(|entry| &*entry.key).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.retain(|key| match (self.get(key), other.get(key)) {
            (Some(Value::Integer(a)), Some(Value::Float(b)))
            | (Some(Value::Float(b)), Some(Value::Integer(a))) => *a as f64 != *b,
            (a, b) => a != b,
        });
        keys
    }
}

impl Entry {
    pub(super) fn is_within(&self, name: &str) -> bool {
        self.key == name || inside(name, &self.key).is_some()
    }
}

/// How the table `name` is written.
pub(super) fn table_form(name: &str) -> String {
    match inside("domain", name) {
        Some("left" | "right") => {
            "must be { value = ... } or { slope = ... }, or else \"natural\"".to_owned()
        }
        Some(_) => "must be { value = ... } or { slope = ... }".to_owned(),
        None => format!("must be a table, headed [{name}]"),
    }
}

pub(super) fn check_format(format: Option<&Value>) -> Result<(), KeyError> {
    match format {
        None | Some(Value::Integer(FORMAT)) => Ok(()),
        Some(Value::Float(version)) if *version == FORMAT as f64 => Ok(()),
        Some(Value::String(version)) if version.parse() == Ok(FORMAT) => Ok(()),
        Some(other) => Err(KeyError::new(
            "format",
            format!("this version of freebound reads format {FORMAT}, not {other}"),
        )),
    }
}

/// The line of `text` that has this key, or else the nearest table around it.
pub(super) fn line_of(text: &str, key: &str) -> Option<usize> {
    let root = DeTable::parse(text).ok()?.into_inner();
    let (mut table, mut offset) = (Some(&root), None);
    for part in key.split('.') {
        let Some((name, value)) =
            table.and_then(|table| table.iter().find(|(name, _)| name.get_ref() == part))
        else {
            break;
        };
        (table, offset) = (value.get_ref().as_table(), Some(name.span().start));
    }
    offset.map(|offset| line_at(text, offset))
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
