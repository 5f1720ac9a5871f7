//! `[parameters]`: named numbers, which may be expressions in one another.

use std::collections::BTreeMap;

use super::document::Document;
use super::error::KeyError;
use super::expression::{Parameters, check_parameter_name, names_in};
use super::field::{Field, Read};
use super::keys::{PARAMETERS, inside};

pub(super) fn read(document: &Document) -> Read<Parameters> {
    let mut waiting = BTreeMap::new();
    for entry in &document.entries {
        let Some(name) = inside(PARAMETERS, &entry.key) else { continue };
        check_parameter_name(name).map_err(|reason| KeyError::new(&entry.key, reason))?;
        let mut needs = entry.value.as_str().map(names_in).unwrap_or_default();
        needs.sort_unstable();
        needs.dedup();
        waiting.insert(name, (entry, needs));
    }

    let mut parameters = Parameters::new();
    while let Some(&first) = waiting.keys().next() {
        // Follow what is needed until it needs nothing more. A path longer than the list is a circle.
        let unknown_need =
            |name: &&str| waiting[name].1.iter().copied().find(|need| waiting.contains_key(need));
        let path = std::iter::successors(Some(first), unknown_need).take(waiting.len() + 1);
        let name = path.last().unwrap_or(first);
        let entry = waiting[name].0;
        if unknown_need(&name).is_some() {
            return Err(KeyError::new(&entry.key, "is defined in terms of itself"));
        }
        let value = Field { key: &entry.key, value: &entry.value, parameters: &parameters }.number()?;
        parameters.insert(name.to_owned(), value);
        waiting.remove(name);
    }
    Ok(parameters)
}
