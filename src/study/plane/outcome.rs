//! What each phase of a run in the plane came to, beside the reference.

use ndarray::Array2;

use crate::config::plane::{Reference, Setup};
use crate::numerics::vector::largest;
use crate::plane::{PhaseView, Solver};
use crate::report::number::short;
use crate::solver::PHASES;

/// `V` less the exact solution at every node, if there is one.
pub(crate) fn errors(phase: &PhaseView, reference: &Reference) -> Option<Array2<f64>> {
    let (x, y, values) = (phase.x(), phase.y(), phase.values());
    let error = |(j, i)| values[[j, i]] - reference.value(x[i], y[j]).unwrap_or(f64::NAN);
    reference.has_solution().then(|| Array2::from_shape_fn(values.dim(), error))
}

/// `V(0.5, 1)`.
pub(crate) fn probe_name([x, y]: [f64; 2]) -> String {
    format!("V({}, {})", short(x, 6), short(y, 6))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PhaseSummary {
    pub(crate) number: usize,
    pub(crate) iterations: usize,
    /// `V` at the first probe.
    pub(crate) probe: Option<f64>,
    /// `V` at each probe, and the size of its error.
    pub(crate) values: Vec<Option<f64>>,
    pub(crate) probe_errors: Vec<Option<f64>>,
    /// The largest over the nodes.
    pub(crate) error: Option<f64>,
    /// The largest over the points of the boundaries.
    pub(crate) boundary_error: Option<f64>,
    /// The largest over the nodes, from the phase before.
    pub(crate) change: Option<f64>,
    pub(crate) curves: usize,
}

impl PhaseSummary {
    /// Of the phases that are done.
    pub(crate) fn of(solver: &Solver, setup: &Setup) -> Vec<Self> {
        let done = solver.position().phase.min(PHASES);
        (1..=done).filter_map(|number| Self::of_phase(solver, setup, number)).collect()
    }

    pub(crate) fn of_phase(solver: &Solver, setup: &Setup, number: usize) -> Option<Self> {
        let (phase, reference) = (solver.phase(number)?, &setup.reference);
        let values: Vec<_> = setup.probes.iter().map(|&[x, y]| phase.read(x, y)).collect();
        let error =
            |(value, &[x, y]): (&Option<f64>, &[f64; 2])| Some(((*value)? - reference.value(x, y)?).abs());
        let curves = phase.boundaries();
        let distances = curves.iter().flat_map(|curve| &curve.points).map(|&[x, y]| reference.distance(x, y));
        let distances = distances.collect::<Option<Vec<f64>>>().filter(|distances| !distances.is_empty());
        Some(Self {
            number,
            iterations: phase.iterations(),
            probe: values[0],
            probe_errors: values.iter().zip(&setup.probes).map(error).collect(),
            values,
            error: errors(&phase, reference).map(largest),
            boundary_error: distances.map(largest),
            change: solver.phase(number - 1).map(|before| largest(&phase.values() - &before.values())),
            curves: curves.len(),
        })
    }
}
