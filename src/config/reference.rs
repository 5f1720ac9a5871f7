//! `[reference]`: known answers, which results are compared with and the solver never sees.

use super::expression::{Expression, Variables};
use super::field::{Field, Fields, Read};
use super::keys::defines_problem;
use super::model::Model;
use super::span::Span;
use super::verify::{self, LOOSE, STRICT};
use crate::numerics::jet::Jet;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reference {
    /// 0 for a stationary problem.
    end_time: f64,
    domain: (f64, f64),
    /// `(x, V)` at the final time.
    values: Vec<(f64, f64)>,
    solution: Option<Expression>,
    boundaries: Option<Vec<Expression>>,
}

impl Reference {
    /// The true value, if it is known at this time and place.
    pub(crate) fn value(&self, t: f64, x: f64) -> Option<f64> {
        let listed = self.values.iter().find(|&&(probe, _)| probe == x && self.is_final(t));
        let exact = || self.solution.as_ref().map(|solution| solution.at(t, x));
        listed.map(|&(_, value)| value).or_else(exact).filter(|value| value.is_finite())
    }

    pub(crate) fn has_solution(&self) -> bool {
        self.solution.is_some()
    }

    /// The exact solution, with its derivatives in `x`.
    pub(crate) fn solution(&self, t: f64, x: Jet) -> Option<Jet> {
        self.solution.as_ref().map(|solution| solution.on_jets(t, x))
    }

    /// The true boundaries, sorted. Unless one of them has `t` in it, they are known at the final time only.
    pub(crate) fn boundaries(&self, t: f64) -> Option<Vec<f64>> {
        let boundaries = self.boundaries.as_ref().filter(|_| self.is_final(t) || self.boundaries_move())?;
        let mut places: Vec<f64> = boundaries.iter().map(|boundary| boundary.at(t, 0.0)).collect();
        places.retain(|x| (self.domain.0..=self.domain.1).contains(x));
        places.sort_by(f64::total_cmp);
        Some(places)
    }

    fn boundaries_move(&self) -> bool {
        self.boundaries.iter().flatten().any(|boundary| boundary.variables().t)
    }

    fn is_final(&self, t: f64) -> bool {
        (t - self.end_time).abs() <= 1e-14 * self.end_time
    }
}

/// Reads the probes and the reference. `changed` has the keys to which overrides gave other values.
pub(super) fn read(
    fields: Fields,
    model: &Model,
    changed: &[&str],
    notes: &mut Vec<String>,
) -> Read<(Vec<f64>, Reference)> {
    let (t, domain) = (model.end_time().is_some(), model.domain());
    let listed = fields.optional("reference.probes", |field| field.list(Field::number))?.unwrap_or_default();
    let mut reference = Reference {
        end_time: model.end_time().unwrap_or(0.0),
        domain,
        values: values(fields, &listed, model, changed)?,
        solution: fields
            .optional("reference.solution", |field| field.expression(Variables { t, ..Variables::X }))?,
        boundaries: fields.optional("reference.boundaries", |field| {
            field.list(|item| item.expression(Variables { t, ..Variables::NONE }))
        })?,
    };
    drop_stale(&mut reference, fields, model, changed, notes);

    let mut probes: Vec<f64> = model.spot().into_iter().collect();
    for x in listed {
        let outside = || format!("{x} is outside the domain, which runs from {} to {}", domain.0, domain.1);
        if (domain.0..=domain.1).contains(&x) {
            probes.extend((model.spot() != Some(x)).then_some(x));
        } else if changed.iter().any(|key| key.starts_with("domain."))
            && !changed.contains(&"reference.probes")
        {
            notes.push(format!("the probe {}", outside()));
        } else {
            return Err(fields.required("reference.probes")?.error(outside()));
        }
    }
    if probes.is_empty() {
        probes.push(Span::new(domain).middle());
    }
    Ok((probes, reference))
}

/// The listed values, each with its probe. An option without probes has one value, at its spot.
fn values(fields: Fields, probes: &[f64], model: &Model, changed: &[&str]) -> Read<Vec<(f64, f64)>> {
    let Some(field) = fields.get("reference.values") else { return Ok(Vec::new()) };
    let values = field.list(Field::number)?;
    let spot = model.spot();
    let places = if probes.is_empty() { spot.as_slice() } else { probes };
    let have_moved =
        changed.contains(&"reference.probes") || (probes.is_empty() && changed.contains(&"option.spot"));
    if have_moved && !fields.document.is_overridden(field.key) {
        return Ok(Vec::new());
    }
    if values.len() != places.len() {
        let (values, probes) = (values.len(), places.len());
        return Err(field
            .error(format!("needs one value for each of reference.probes, but has {values} for {probes}")));
    }
    Ok(places.iter().copied().zip(values).collect())
}

/// Drops what the file knew of a problem that overrides have turned into another.
///
/// A formula in the parameters may well hold still, so it is kept if it passes a check against the equation.
fn drop_stale(
    reference: &mut Reference,
    fields: Fields,
    model: &Model,
    changed: &[&str],
    notes: &mut Vec<String>,
) {
    let causes: Vec<&str> = changed.iter().copied().filter(|key| defines_problem(key)).collect();
    let is_suspect = |key| !causes.is_empty() && !fields.document.is_overridden(key);
    let is_only_the_end = causes == ["time.end"];
    let mut dropped = Vec::new();

    if !reference.values.is_empty() && is_suspect("reference.values") {
        reference.values.clear();
        dropped.push("reference.values");
    }
    if let Some(solution) = &reference.solution {
        let check = |tolerance| match model {
            Model::Equation(problem) => verify::solution(problem.as_ref(), solution, tolerance),
            Model::Option(_) => Ok(()),
        };
        if !is_suspect("reference.solution") {
            let doubt = |fault| format!("reference.solution {fault}, so errors against it may mean nothing");
            notes.extend(check(LOOSE).err().map(doubt));
        } else if model.spot().is_some() || check(STRICT).is_err() {
            reference.solution = None;
            dropped.push("reference.solution");
        }
    }
    if reference.boundaries.is_some() && is_suspect("reference.boundaries") {
        let (t, domain) = (reference.end_time, reference.domain);
        let places = reference.boundaries(t).unwrap_or_default();
        let still_hold = match &reference.solution {
            Some(solution) => places.iter().all(|&x| verify::is_boundary(solution, t, x, Span::new(domain))),
            None => is_only_the_end && reference.boundaries_move(),
        };
        if !still_hold {
            reference.boundaries = None;
            dropped.push("reference.boundaries");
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
