//! What each phase of a finished run found, beside the reference.

use ndarray::Array1;

use super::norms::largest;
use crate::config::Setup;
use crate::report::number;
use crate::report::table::Cell;
use crate::solver::{PHASES, Solver};
use crate::{Boundary, Contact, PhaseView, Reading};

pub(crate) const PHASE_NUMBERS: [usize; PHASES] = [1, 2, 3, 4];

#[derive(Clone, Debug, Default)]
pub(crate) struct PhaseOutcome {
    /// Of this phase alone, over all steps.
    pub(crate) iterations: usize,
    /// At each probe; `None` outside the grid.
    pub(crate) values: Vec<Option<f64>>,
    /// At each probe, if the true value is known.
    pub(crate) errors: Vec<Option<f64>>,
    /// Over all nodes, if the exact solution is known.
    pub(crate) max_error: Option<f64>,
    pub(crate) boundaries: Vec<Boundary>,
    /// The farthest that a true boundary lies from a found one.
    pub(crate) boundary_error: Option<f64>,
}

impl PhaseOutcome {
    pub(crate) fn of_all(setup: &Setup, solver: &Solver) -> [Self; 4] {
        PHASE_NUMBERS
            .map(|number| solver.phase(number).map(|phase| Self::of(setup, &phase)).unwrap_or_default())
    }

    fn of(setup: &Setup, phase: &PhaseView) -> Self {
        let (t, reference) = (phase.time(), &setup.reference);
        let values: Vec<_> =
            setup.probes.iter().map(|&x| phase.read(x).map(|reading| reading.value)).collect();
        let error = |(&x, value): (&f64, &Option<f64>)| Some(((*value)? - reference.value(t, x)?).abs());
        let mut outcome = Self {
            iterations: phase.total_iterations(),
            errors: setup.probes.iter().zip(&values).map(error).collect(),
            values,
            max_error: None,
            boundaries: phase.boundaries(),
            boundary_error: None,
        };
        let (from, to) = setup.span_of_interest(&outcome.places());
        let within = |errors: Array1<f64>| {
            errors
                .into_iter()
                .zip(phase.x())
                .filter(|(_, x)| (from..=to).contains(x))
                .map(|(error, _)| error)
                .collect()
        };
        outcome.max_error = node_errors(setup, phase).map(|errors| largest(&within(errors)));
        outcome.boundary_error =
            reference.boundaries(t).and_then(|truth| farthest(&truth, &outcome.places()));
        outcome
    }

    /// Where the boundaries are.
    pub(crate) fn places(&self) -> Vec<f64> {
        self.boundaries.iter().map(|boundary| boundary.x).collect()
    }
}

/// The first probe at which some phase's reading fails `is_sound`.
pub(crate) fn faulty_probe(setup: &Setup, solver: &Solver, is_sound: fn(Reading) -> bool) -> Option<f64> {
    let readings = |x| PHASE_NUMBERS.into_iter().filter_map(move |number| solver.phase(number)?.read(x));
    setup.probes.iter().copied().find(|&x| !readings(x).all(is_sound))
}

/// Each node's value less the exact solution, if that is known.
pub(crate) fn node_errors(setup: &Setup, phase: &PhaseView) -> Option<Array1<f64>> {
    let exact = |x: f64| setup.reference.solution(phase.time(), x.into()).map_or(f64::NAN, |jet| jet.value());
    setup.reference.has_solution().then(|| phase.values() - phase.x().mapv(exact))
}

/// The one of `candidates` that is nearest to `x`.
pub(crate) fn nearest(candidates: &[f64], x: f64) -> Option<f64> {
    candidates.iter().copied().min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()))
}

/// The distance from `x` to the nearest of `places`.
pub(crate) fn distance(x: f64, places: &[f64]) -> Option<f64> {
    nearest(places, x).map(|place| (x - place).abs())
}

/// The farthest that one of `points` lies from the nearest of `places`.
pub(crate) fn farthest(points: &[f64], places: &[f64]) -> Option<f64> {
    points.iter().filter_map(|&x| distance(x, places)).max_by(f64::total_cmp)
}

pub(crate) fn contact_name(contact: Contact) -> &'static str {
    if contact == Contact::Lower { "lower" } else { "upper" }
}

/// `V(0.2)`.
pub(crate) fn probe_name(x: f64) -> String {
    format!("V({})", number::short(x, 8))
}

pub(crate) fn error_cell(error: Option<f64>) -> Cell {
    error.map_or(Cell::Empty, Cell::Small)
}

/// A value in eleven characters: as many digits as the paper's tables have.
pub(crate) fn value_cell(value: Option<f64>) -> Cell {
    match value {
        None => Cell::Empty,
        Some(value) if value != 0.0 && !(1e-3..1e8).contains(&value.abs()) => Cell::Digits(value, 6),
        Some(value) => {
            Cell::Fixed(value, 10 - number::fixed(value.trunc(), 0).len().max(1 + usize::from(value < 0.0)))
        }
    }
}
