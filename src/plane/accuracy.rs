//! How far a result can be trusted, from the same problem on two coarser grids.

use rayon::prelude::*;

use super::correction::corrections;
use super::front::{Defect, Front};
use super::hidden;
use super::penalty::{Penalty, State, Workspace, anchor, mark_edges};
use super::problem::CONTACTS;
use super::settings::Settings;
use super::solver::Solver;
use super::stencil::Order;
use super::system::{NODES_PER_TASK, ROUNDING, System};
use super::view::PhaseView;
use super::warnings::position;
use crate::solver::accuracy::{Accuracy, Status};
use crate::solver::error::SolveError;

/// The other grids' intervals over the run's, and the part of the difference from each that counts.
///
/// At fourth order the two give 2 and 4 times the error, and at second order just about the error. Two are needed,
/// since the error of one grid depends on how the boundary falls among its nodes.
const GRIDS: [(f64, f64); 2] = [(0.75, 1.0), (0.55, 0.4)];

/// Their fits are checked less strictly. One that is skipped makes a far larger difference than a poor one.
const LENIENT_ALLOWANCE: f64 = 1.0;

/// The error that a node without a correction may cause, over its load.
const UNCORRECTED: f64 = 0.25;

/// A foot may be off by this many cells for each unit of its fit's relative defect. The other grids cannot always
/// tell, since they may have no fit at all where this one's is poorest.
const FOOT_ERROR: f64 = 5.0;

/// After a lowered fit, by this many cells in any case, as where the boundary grazes an edge.
const LOWERED_FOOT_ERROR: f64 = 0.5;

/// Corrections were seen to do harm only when a lowered fit's defect was above this part of them.
const HARMFUL_DEFECT: f64 = 0.5;

/// Corrections below this part of the estimate are not what makes the error.
const SLIGHT_CORRECTION: f64 = 0.2;

/// Grids that differ by more than this part of the range of `V` are too coarse to measure each other's error.
const UNRESOLVED: f64 = 0.02;

/// Unless that is within this many roundings, as where `V` is a constant.
const NOISE: f64 = 1e3;

/// The largest differences between a run and one on another grid.
#[derive(Clone, Copy, Debug, Default)]
struct Difference {
    value: f64,
    /// The `[x, y]` of that.
    place: [f64; 2],
    boundary: f64,
}

impl Solver {
    /// Estimates the largest errors of phase 4, in about half the time of the run. Call it on a finished run: until
    /// then the status is [`Imprecise`](Status::Imprecise).
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy_and_place().0
    }

    /// With the `[x, y]` at which the grids differ most.
    pub(crate) fn accuracy_and_place(&self) -> (Accuracy, [f64; 2]) {
        let view @ PhaseView { system, phase, .. } = self.latest();
        let (mut worst, mut failure) = (Difference::default(), None);
        for (factor, part) in GRIDS {
            let difference = difference(view, &self.settings.beside(factor)).unwrap_or_else(|error| {
                failure = Some(format!("on another grid, {error}"));
                Difference { value: f64::INFINITY, boundary: f64::INFINITY, ..worst }
            });
            worst.boundary = worst.boundary.max(part * difference.boundary);
            if part * difference.value > worst.value {
                (worst.value, worst.place) = (part * difference.value, difference.place);
            }
        }

        let floor = ROUNDING * phase.state.size();
        let uncorrected = phase
            .front
            .sites
            .iter()
            .filter(|site| site.foot.is_none())
            .map(|site| site.load)
            .reduce(f64::max);
        let cell = system.grid.spacing[0].max(system.grid.spacing[1]);
        let of_foot = |defect: Defect| {
            (FOOT_ERROR * defect.relative).max(if defect.is_lowered { LOWERED_FOOT_ERROR } else { 0.0 })
        };
        let by_fits = phase.front.defects().map(of_foot).fold(ROUNDING, f64::max);
        let boundary = worst.boundary.max(cell * if uncorrected.is_some() { 1.0 } else { by_fits });
        let mut accuracy = Accuracy {
            status: Status::Ok,
            value: worst
                .value
                .max(UNCORRECTED * uncorrected.unwrap_or(0.0))
                .max(self.repeats.change())
                .max(floor),
            boundary: (!phase.front.sites.is_empty()).then_some(boundary),
            warnings: Vec::new(),
        };

        let doubt = if !self.is_finished() {
            Some("the run has not finished".to_owned())
        } else if let Some(incident) = phase.incidents.iter().find(|incident| !incident.is_benign()) {
            Some(format!("see the warning {}", incident.warning(system).code))
        } else if uncorrected.is_some() {
            Some("part of the boundary has no correction, so the error depends on how it falls among the nodes; more nodes help, except at a corner or a kink".to_owned())
        } else if self.may_be_harmed(accuracy.value) {
            Some(
                "the fits are so poor that phase 4 may be further off than phase 1; use more nodes"
                    .to_owned(),
            )
        } else if let Some((what, place)) = hidden::feature(system, phase) {
            Some(format!(
                "the {what} has a feature near {} that falls between the nodes; use more nodes",
                position(place)
            ))
        } else if failure.is_none() && worst.value > (UNRESOLVED * phase.state.range()).max(NOISE * floor) {
            let (change, place) = (worst.value, position(worst.place));
            Some(format!(
                "V differs by {change:.1e} near {place} on a coarser grid; use more nodes, and look for a jump in the edges' values"
            ))
        } else {
            failure
        };
        if let Some(reason) = doubt {
            accuracy
                .doubt("estimate_unreliable", format!("the error estimate cannot be relied on: {reason}"));
        }
        (accuracy, worst.place)
    }

    /// Whether the corrections may be mostly error, and that the largest part of `estimate`.
    fn may_be_harmed(&self, estimate: f64) -> bool {
        let (last, first) = (self.latest().phase, self.phase(1).map(|first| &first.phase.state.values));
        let (_, change) = first.and_then(|first| last.state.change_from(first)).unwrap_or_default();
        last.front.defects().any(|defect| defect.is_lowered && defect.size > HARMFUL_DEFECT * change)
            && change > SLIGHT_CORRECTION * estimate
    }
}

/// Solves on another grid. It starts from the run's result, so one corrected solve is as good as all four phases.
fn difference(run: PhaseView, settings: &Settings) -> Result<Difference, SolveError> {
    let other = System::new(run.system.problem.clone(), [settings.nx, settings.ny], Order::Fourth)?;
    let (grid, own) = (&other.grid, &run.system.grid);
    let read = |node| run.phase.read(run.system, own.clamped(own.point_at(grid.position(grid.point(node)))));
    let (start, contacts): (Vec<f64>, _) =
        (0..grid.len()).into_par_iter().with_min_len(NODES_PER_TASK).map(read).unzip();

    let mut state = State { values: start.clone(), contacts };
    other.edge_values.iter().for_each(|&(node, value)| state.values[node] = value);
    mark_edges(&other, &mut state);
    anchor(&other, &mut state, CONTACTS.into_iter())?;
    let front = Front::locate(&other, &state, &Front::default(), LENIENT_ALLOWANCE);
    let (corrections, mut penalty, mut workspace) =
        (corrections(&other, &front), Penalty::default(), Workspace::default());
    while !penalty.iterate(&other, &mut workspace, &mut state, &corrections, false)?.is_settled()
        && penalty.iterations() < settings.iteration_cap()
    {}
    if penalty.stalled_at.is_some() {
        return Err(SolveError::setting("a linear solve", "did not converge"));
    }
    let front = Front::locate(&other, &state, &front, LENIENT_ALLOWANCE);

    let (node, value) = state.change_from(&start).unwrap_or_default();
    let feet = front
        .sites
        .iter()
        .filter_map(|site| Some(site.foot?.point))
        .filter(|&foot| grid.clamped(foot) == foot);
    let boundary = feet.filter_map(|foot| run.distance_to_boundary(grid.position(foot))).fold(0.0, f64::max);
    Ok(Difference { value, place: grid.position(grid.point(node)), boundary })
}
