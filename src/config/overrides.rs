//! Applies `KEY=VALUE` to a document.

use toml::Value;

use super::document::{Document, check_format};
use super::error::{KeyError, did_you_mean};
use super::keys::{self, ENDS, PARAMETERS, inside};
use super::parameters::names_used;
use super::settings::switch_kind;

/// The key and the value of `KEY=VALUE`.
pub(super) fn split(assignment: &str) -> Option<(&str, &str)> {
    assignment
        .split_once('=')
        .map(|(key, value)| (key.trim(), value.trim()))
        .filter(|(key, _)| !key.is_empty())
}

/// The key that `name` stands for in `file`: itself, or the only one that ends in it, as `grid.nx` for `nx`.
pub(super) fn full_key(file: &Document, name: &str) -> Result<String, String> {
    let Err(unknown) = keys::check(name) else { return Ok(name.to_owned()) };
    let ending = format!(".{name}");
    let is_of_this_problem = |key: &&str| match key.split('.').next() {
        Some("option") => file.has("option"),
        Some("equation" | "domain" | "time") => !file.has("option"),
        Some("published") => false,
        _ => true,
    };
    let fixed = keys::keys().iter().map(|key| key.name).filter(|key| key.ends_with(&ending));
    let mut candidates: Vec<String> = fixed.filter(is_of_this_problem).map(str::to_owned).collect();
    if file.has(&format!("{PARAMETERS}.{}", name.split('.').next().unwrap_or(name))) {
        candidates.insert(0, format!("{PARAMETERS}{ending}"));
    }
    match candidates.as_slice() {
        [] => {
            let parameters = file.entries.iter().filter_map(|entry| inside(PARAMETERS, &entry.key));
            Err(did_you_mean(name, parameters).map_or(unknown, |hint| format!("unknown key{hint}")))
        }
        [only] => Ok(only.clone()),
        several => Err(format!("is ambiguous; write `{}`", several.join("` or `"))),
    }
}

/// `file` with each assignment applied in turn.
pub(super) fn apply(file: &Document, assignments: &[String]) -> Result<Document, KeyError> {
    let mut document = file.clone();
    for assignment in assignments {
        let (key, text) = split(assignment)
            .ok_or_else(|| KeyError::new(assignment, "must be KEY=VALUE, as in grid.nx=200"))?;
        let key = &full_key(&document, key).map_err(|reason| KeyError::new(key, reason))?;
        // Without quotes, which a shell would take, `1 - x^2` and `following` are still strings.
        let value =
            (!text.is_empty()).then(|| text.parse().unwrap_or_else(|_| Value::String(text.to_owned())));
        let (key, value) = with_rest_of_data(&document, key, value);
        // An end has one condition, so a slope takes the place of a value.
        let end = ENDS.into_iter().find(|end| inside(end, key).is_some());
        document.remove(end.filter(|_| value.is_some()).unwrap_or(key));
        if let Some(value) = value {
            document.insert(key.to_owned(), value, true)?;
        }
    }
    check_format(document.get("format"))?;
    check_new_parameters(file, &document)?;
    switch_kind(file, &mut document);
    Ok(document)
}

/// An assignment to one part of a parameter's data, as `bed.between`, turned into one to the whole parameter.
fn with_rest_of_data<'a>(
    document: &Document,
    key: &'a str,
    value: Option<Value>,
) -> (&'a str, Option<Value>) {
    let (parameter, part) = key.rsplit_once('.').unwrap_or_default();
    let Some(Value::Table(data)) = inside(PARAMETERS, parameter).and(document.get(parameter)) else {
        return (key, value);
    };
    let mut data = data.clone();
    data.remove(part);
    data.extend(value.map(|value| (part.to_owned(), value)));
    (parameter, Some(Value::Table(data)))
}

/// A parameter that the file lacks and nothing uses is a misspelling.
fn check_new_parameters(file: &Document, document: &Document) -> Result<(), KeyError> {
    for entry in document.entries.iter().filter(|entry| entry.is_override && !file.has(&entry.key)) {
        let Some(name) = inside(PARAMETERS, &entry.key) else { continue };
        if !document.entries.iter().any(|entry| names_used(&entry.value).contains(&name)) {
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
