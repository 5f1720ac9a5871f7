//! Applies `KEY=VALUE` to a document.

use toml::Value;

use super::document::{Document, check_format};
use super::error::{KeyError, did_you_mean};
use super::expression::names_in;
use super::keys::{self, PARAMETERS, inside};
use super::settings::switch_kind;

/// The key and the value of `KEY=VALUE`.
pub(super) fn split(assignment: &str) -> Option<(&str, &str)> {
    assignment
        .split_once('=')
        .map(|(key, value)| (key.trim(), value.trim()))
        .filter(|(key, _)| !key.is_empty())
}

/// `file` with each assignment applied in turn.
pub(super) fn apply(file: &Document, assignments: &[String]) -> Result<Document, KeyError> {
    let mut document = file.clone();
    for assignment in assignments {
        let (key, text) = split(assignment)
            .ok_or_else(|| KeyError::new(assignment, "must be KEY=VALUE, as in grid.nx=200"))?;
        keys::check(key).map_err(|reason| KeyError::new(key, reason))?;
        // An end has one condition, so a slope takes the place of a value.
        let end = ["domain.left", "domain.right"].into_iter().find(|end| inside(end, key).is_some());
        document.remove(end.filter(|_| !text.is_empty()).unwrap_or(key));
        if !text.is_empty() {
            // Without quotes, which a shell would take, `1 - x^2` and `following` are still strings.
            let value = text.parse().unwrap_or_else(|_| Value::String(text.to_owned()));
            document.insert(key.to_owned(), value, true)?;
        }
    }
    check_format(document.get("format"))?;
    check_new_parameters(file, &document)?;
    switch_kind(file, &mut document);
    Ok(document)
}

/// A parameter that the file lacks and nothing uses is a misspelling.
fn check_new_parameters(file: &Document, document: &Document) -> Result<(), KeyError> {
    fn uses(value: &Value, name: &str) -> bool {
        match value {
            Value::String(text) => names_in(text).contains(&name),
            Value::Array(items) => items.iter().any(|item| uses(item, name)),
            _ => false,
        }
    }
    for entry in document.entries.iter().filter(|entry| entry.is_override && !file.has(&entry.key)) {
        let Some(name) = inside(PARAMETERS, &entry.key) else { continue };
        if !document.entries.iter().any(|entry| uses(&entry.value, name)) {
            let known = file.entries.iter().filter_map(|entry| inside(PARAMETERS, &entry.key));
            let hint = did_you_mean(name, known).unwrap_or_default();
            return Err(KeyError::new(
                &entry.key,
                format!("unknown parameter, which no expression uses{hint}"),
            ));
        }
    }
    Ok(())
}
