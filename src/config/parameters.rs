//! `[parameters]`: named numbers, expressions and data, which may use one another in any order.

use std::collections::BTreeMap;

use toml::Value;

use super::data::{self, DataFiles};
use super::document::Document;
use super::error::KeyError;
use super::expression::{Expression, Parameters, Variables, check_parameter_name, names_in};
use super::field::{Field, Fields, Read};
use super::keys::{PARAMETERS, inside};

/// Operations in all parameters together, each with those that it uses. It bounds the memory, at about 30 MB.
const MAX_OPERATIONS: usize = 1_000_000;

pub(super) fn read(document: &Document, files: &DataFiles) -> Read<Parameters> {
    let mut waiting = BTreeMap::new();
    for entry in &document.entries {
        let Some(name) = inside(PARAMETERS, &entry.key) else { continue };
        check_parameter_name(name).map_err(|reason| KeyError::new(&entry.key, reason))?;
        let mut needs = names_used(&entry.value);
        needs.sort_unstable();
        needs.dedup();
        waiting.insert(name, (entry, needs));
    }

    // Whether a variable has a meaning is checked where the parameter is used.
    let variables = Variables { t: true, x: true, y: document.is_plane(), v: true };
    let (mut parameters, mut operations) = (Parameters::new(), 0);
    while let Some(&first) = waiting.keys().next() {
        // Follow what is needed until it needs nothing more. A path longer than the list is a circle.
        let unknown_need =
            |name: &&str| waiting[name].1.iter().copied().find(|need| waiting.contains_key(need));
        let path = std::iter::successors(Some(first), unknown_need).take(waiting.len() + 1);
        let name = path.last().unwrap_or(first);
        let entry = waiting[name].0;
        if let Some(next) = unknown_need(&name) {
            let others = std::iter::successors(Some(next), unknown_need).take_while(|&other| other != name);
            let circle: Vec<&str> = [name].into_iter().chain(others).chain([name]).collect();
            let reason = format!("by the circle {}, it is defined in terms of itself", circle.join(" -> "));
            return Err(KeyError::new(&entry.key, reason));
        }
        let field = Field { key: &entry.key, value: &entry.value, parameters: &parameters };
        let value = match field.value {
            Value::Table(_) => Expression::tabulated(data::read(field, files)?),
            _ => field.expression(variables)?,
        };
        operations += value.size();
        if operations > MAX_OPERATIONS {
            return Err(
                field.error(format!("the parameters have more than {MAX_OPERATIONS} operations in all"))
            );
        }
        parameters.insert(name.to_owned(), value);
        waiting.remove(name);
    }
    Ok(parameters)
}

/// The names in the expressions of a value.
pub(super) fn names_used(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => names_in(text),
        Value::Array(items) => items.iter().flat_map(names_used).collect(),
        Value::Table(data) => data.values().filter(|part| part.is_array()).flat_map(names_used).collect(),
        _ => Vec::new(),
    }
}

/// Refuses data that do not reach both ends of the domain.
pub(super) fn check_cover(fields: Fields, (from, to): (f64, f64)) -> Read<()> {
    for entry in fields.document.entries.iter().filter(|entry| entry.value.is_table()) {
        let table = inside(PARAMETERS, &entry.key).and_then(|name| fields.parameters.get(name)?.as_table());
        let Some((first, last)) = table.map(|table| table.span()) else { continue };
        // An end such as `2*pi` may differ from the data's by rounding.
        let slack = 1e-12 * (last - first);
        if from < first - slack || last + slack < to {
            let reason =
                format!("the data run from {first} to {last}, and must cover the domain, {from} to {to}");
            return Err(KeyError::new(&entry.key, reason));
        }
    }
    Ok(())
}
