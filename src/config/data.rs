//! A parameter that is a table of data, written out or in a file.

use std::collections::BTreeMap;

use toml::Value;

use super::error::did_you_mean;
use super::expression::{Between, Table};
use super::field::{Field, Read};
use crate::report::words::quoted;

pub(super) const MAX_POINTS: usize = 10_000;
const KEYS: [&str; 4] = ["x", "values", "file", "between"];
const FORM: &str = "data are { x = [...], values = [...] } or { file = \"name.csv\" }";

/// The points of each data file, by the name that the problem file gives it.
pub(crate) type DataFiles = BTreeMap<String, Vec<[f64; 2]>>;

/// The file that this value of a parameter names.
pub(super) fn file_name(value: &Value) -> Option<&str> {
    value.get("file")?.as_str()
}

/// `files` must hold the file that `field` names.
pub(super) fn read(field: Field, files: &DataFiles) -> Read<Table> {
    let mut names = field.value.as_table().into_iter().flat_map(|table| table.keys());
    if let Some(name) = names.find(|name| !KEYS.contains(&name.as_str())) {
        let hint = did_you_mean(name, KEYS).unwrap_or_else(|| format!("; {FORM}"));
        return Err(field.error(format!("unknown key {}{hint}", quoted(name))));
    }
    let keys = KEYS.map(|name| format!("{}.{name}", field.key));
    let [x, values, file, between] =
        [0, 1, 2, 3].map(|k| field.value.get(KEYS[k]).map(|value| Field { key: &keys[k], value, ..field }));
    let words = [("linear", Between::Linear), ("cubic", Between::Cubic)];
    let between = between.map_or(Ok(Between::Linear), |field| field.word(&words))?;
    let (points, subject) = match (x, values, file) {
        (Some(x), Some(values), None) => (pairs(x, values)?, "the data".to_owned()),
        (None, None, Some(file)) => {
            let points = file.value.as_str().and_then(|name| files.get(name));
            let points = points.ok_or_else(|| file.expected("a file's name in quotes"))?;
            (points.clone(), format!("the data in {}", quoted(&file.text())))
        }
        _ => return Err(field.error(FORM)),
    };
    check(&points, between).map_err(|fault| field.error(format!("{subject} {fault}")))?;
    Ok(Table::new(&points, between))
}

fn pairs(x: Field, values: Field) -> Read<Vec<[f64; 2]>> {
    let numbers = |field: Field| field.list_up_to(MAX_POINTS, Field::number);
    let (places, heights) = (numbers(x)?, numbers(values)?);
    if places.len() != heights.len() {
        let (given, needed) = (heights.len(), places.len());
        return Err(values.error(format!("needs one value for each x, but has {given} for {needed}")));
    }
    Ok(places.into_iter().zip(heights).map(<[f64; 2]>::from).collect())
}

fn check(points: &[[f64; 2]], between: Between) -> Result<(), String> {
    let (count, least) = (points.len(), between.least_points());
    if count < least {
        let kind = if between == Between::Cubic { "a cubic spline" } else { "linear interpolation" };
        return Err(format!("are too short: {kind} needs at least {least} points, not {count}"));
    }
    if count > MAX_POINTS {
        return Err(format!("have {count} points; the limit is {MAX_POINTS}"));
    }
    if points.iter().flatten().any(|number| !number.is_finite()) {
        return Err("must be finite numbers".to_owned());
    }
    match points.windows(2).zip(2..).find(|(pair, _)| pair[1][0] <= pair[0][0]) {
        Some((&[[before, _], [x, _]], number)) => {
            Err(format!("must be sorted by increasing x, but point {number} has x = {x} after {before}"))
        }
        _ => Ok(()),
    }
}
