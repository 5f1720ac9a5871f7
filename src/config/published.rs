//! `[published]`: somebody's convergence tables, to show beside ours.

use super::document::Document;
use super::field::{Field, Fields, Read};
use super::keys::defines_problem;
use super::presets::presets;
use crate::solver::PHASES;

const ROWS: &str = "published.rows";
const PARTS: [&str; 6] = ["nx", "nt", "x", "iterations", "values", "errors"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Published {
    pub(crate) source: String,
    /// What a reader of the comparison should know.
    pub(crate) note: Option<String>,
    pub(crate) rows: Vec<Row>,
    /// The keys of `[grid]` and `[solver]` that are not as they were for these tables, apart from the sizes.
    pub(crate) other_settings: Vec<String>,
}

/// One quantity on one grid. Each array is by phase.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub(crate) nx: usize,
    pub(crate) nt: Option<usize>,
    /// The probe; `None` for the free boundary.
    pub(crate) x: Option<f64>,
    /// Of a phase and those before it.
    pub(crate) iterations: Option<[usize; PHASES]>,
    pub(crate) values: Option<[f64; PHASES]>,
    pub(crate) errors: Option<[f64; PHASES]>,
}

/// The tables, unless overrides to `file`, or edits to a copy of a preset, have made it another problem.
pub(super) fn read(fields: Fields, file: &Document) -> Read<Option<Published>> {
    if !fields.document.has("published") {
        return Ok(None);
    }
    let rows = fields.required(ROWS)?.list(row)?;
    let source = fields.required("published.source")?.text();
    let with_tables = presets().iter().filter(|preset| preset.text.contains("[published]"));
    let mut documents = with_tables.filter_map(|preset| Document::from_table(preset.text.parse().ok()?).ok());
    let preset = documents.find(|preset| preset.get(ROWS) == file.get(ROWS));
    let mut changed = fields.document.differences(preset.as_ref().unwrap_or(file));
    if changed.iter().any(|key| defines_problem(key)) {
        return Ok(None);
    }
    changed.retain(|key| {
        let is_setting = key.starts_with("grid.") || key.starts_with("solver.") || *key == "time.history";
        is_setting && !matches!(*key, "grid.nx" | "grid.nt" | "grid.ladder")
    });
    let other_settings = changed.into_iter().map(str::to_owned).collect();
    Ok(Some(Published { source, note: fields.get("published.note").map(Field::text), rows, other_settings }))
}

fn row(field: Field) -> Read<Row> {
    let is_row =
        field.value.as_table().is_some_and(|row| row.keys().all(|name| PARTS.contains(&name.as_str())));
    let [nx, nt, x, iterations, values, errors] =
        PARTS.map(|name| field.value.get(name).map(|value| Field { value, ..field }));
    let nx =
        nx.filter(|_| is_row).ok_or_else(|| field.expected(&format!("tables of {}", PARTS.join(", "))))?;
    Ok(Row {
        nx: nx.count()?,
        nt: nt.map(Field::count).transpose()?,
        x: x.map(Field::number).transpose()?,
        iterations: iterations.map(|field| by_phase(field, Field::count)).transpose()?,
        values: values.map(|field| by_phase(field, Field::number)).transpose()?,
        errors: errors.map(|field| by_phase(field, Field::number)).transpose()?,
    })
}

fn by_phase<'a, T>(field: Field<'a>, read: impl Fn(Field<'a>) -> Read<T>) -> Read<[T; PHASES]> {
    field.list(read)?.try_into().map_err(|_| field.expected("a number for each of the four phases"))
}
