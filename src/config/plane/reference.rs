//! `[reference]` in the plane: known answers, which results are compared with and the solver never sees.

use super::equation::{Equation, formula, pair};
use super::verify;
use crate::config::expression::Expression;
use crate::config::field::{Field, Fields, Read};
use crate::config::verify::{LOOSE, STRICT};
use crate::plane::Problem;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reference {
    /// `V` at probes.
    values: Vec<([f64; 2], f64)>,
    solution: Option<Expression>,
    distance: Option<Expression>,
}

impl Reference {
    /// The true value, if it is known at this place.
    pub(crate) fn value(&self, x: f64, y: f64) -> Option<f64> {
        let listed = self.values.iter().find(|(probe, _)| *probe == [x, y]).map(|&(_, value)| value);
        listed.or_else(|| Some(self.solution.as_ref()?.in_plane(x, y))).filter(|value| value.is_finite())
    }

    pub(crate) fn has_solution(&self) -> bool {
        self.solution.is_some()
    }

    /// From the true free boundary; it may have a sign.
    pub(crate) fn distance(&self, x: f64, y: f64) -> Option<f64> {
        Some(self.distance.as_ref()?.in_plane(x, y))
    }
}

/// Reads the probes and the reference. `changed` has the keys to which overrides gave other values.
pub(super) fn read(
    fields: Fields,
    equation: &Equation,
    changed: &[&str],
    notes: &mut Vec<String>,
) -> Read<(Vec<[f64; 2]>, Reference)> {
    let points = |field: Field| {
        field.list(|probe| pair(probe, "a list of [x, y], as in [[0.5, 0.25]]", |item| item.number()))
    };
    let listed = fields.optional("reference.probes", points)?.unwrap_or_default();
    let mut reference = Reference {
        values: values(fields, &listed, changed)?,
        solution: fields.optional("reference.solution", formula)?,
        distance: fields.optional("reference.distance", formula)?,
    };
    drop_stale(&mut reference, fields, equation, changed, notes);

    let (from, to) = equation.domain();
    let has_moved =
        changed.iter().any(|key| key.starts_with("domain.")) && !changed.contains(&"reference.probes");
    let (mut probes, outside): (Vec<_>, Vec<_>) = listed
        .into_iter()
        .partition(|probe| (0..2).all(|axis| (from[axis]..=to[axis]).contains(&probe[axis])));
    for probe in outside {
        let reason = format!("{probe:?} is outside the domain, which runs from {from:?} to {to:?}");
        if !has_moved {
            return Err(fields.required("reference.probes")?.error(reason));
        }
        notes.push(format!("the probe {reason}"));
    }
    if probes.is_empty() {
        probes.push([0, 1].map(|axis| from[axis].midpoint(to[axis])));
    }
    Ok((probes, reference))
}

fn values(fields: Fields, probes: &[[f64; 2]], changed: &[&str]) -> Read<Vec<([f64; 2], f64)>> {
    let Some(field) = fields.get("reference.values") else { return Ok(Vec::new()) };
    let values = field.list(Field::number)?;
    if changed.contains(&"reference.probes") && !fields.document.is_overridden(field.key) {
        return Ok(Vec::new());
    }
    if values.len() != probes.len() {
        let (values, probes) = (values.len(), probes.len());
        return Err(field
            .error(format!("needs one value for each of reference.probes, but has {values} for {probes}")));
    }
    Ok(probes.iter().copied().zip(values).collect())
}

/// Drops what the file knew of a problem that overrides have turned into another.
///
/// Formulas in the parameters may well hold still, so they are kept if the solution passes a check.
fn drop_stale(
    reference: &mut Reference,
    fields: Fields,
    equation: &Equation,
    changed: &[&str],
    notes: &mut Vec<String>,
) {
    let defines_problem =
        |key: &&str| ["parameters.", "equation.", "domain."].iter().any(|table| key.starts_with(table));
    let causes: Vec<&str> = changed.iter().copied().filter(defines_problem).collect();
    let is_suspect =
        |key| !causes.is_empty() && fields.document.has(key) && !fields.document.is_overridden(key);
    let check =
        |tolerance| reference.solution.as_ref().map(|formula| verify::solution(equation, formula, tolerance));
    if !is_suspect("reference.solution") {
        let doubt = |fault| format!("reference.solution {fault}, so errors against it may mean nothing");
        notes.extend(check(LOOSE).and_then(Result::err).map(doubt));
    }
    let still_holds = is_suspect("reference.solution") && check(STRICT) == Some(Ok(()));

    let mut dropped = Vec::new();
    if is_suspect("reference.values") {
        reference.values.clear();
        dropped.push("reference.values");
    }
    for (key, formula) in
        [("reference.solution", &mut reference.solution), ("reference.distance", &mut reference.distance)]
    {
        if is_suspect(key) && !still_holds {
            *formula = None;
            dropped.push(key);
        }
    }
    if !dropped.is_empty() {
        notes.push(format!(
            "{} changed the problem, so {} cannot be used",
            causes.join(", "),
            dropped.join(" and ")
        ));
    }
}
