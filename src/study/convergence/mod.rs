//! One problem on finer and finer grids.

mod charts;
mod measure;
mod published;
mod quantities;
mod tables;

use super::norms::largest;
use super::outcome::{PHASE_NUMBERS, PhaseOutcome};
use crate::config::Setup;
use crate::solver::Solver;
use crate::{Grid, SolveError};
pub(crate) use measure::{Entry, Measure, Rung, rounding_bound};

/// What is followed from grid to grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// The value at the probe with this index.
    Probe(usize),
    /// The largest error, or change, at any node.
    AllNodes,
    /// The largest error, or change, of any boundary.
    Boundary,
}

/// The results on one grid.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub(crate) nx: usize,
    /// The steps taken; `None` for a stationary problem.
    pub(crate) nt: Option<usize>,
    /// Of each phase alone.
    pub(crate) iterations: [usize; 4],
    phases: [PhaseOutcome; 4],
    /// For each phase, the largest change at the nodes of the grid before.
    max_changes: [Option<f64>; 4],
    /// The largest `|V|` and `|x|`, which set the size of rounding errors.
    magnitudes: (f64, f64),
}

impl Level {
    /// Of this phase and those before it, as the paper counts them.
    pub(crate) fn cumulative_iterations(&self, phase: usize) -> usize {
        self.iterations[..phase].iter().sum()
    }

    /// `206x120`, or `nx` alone.
    pub(crate) fn name(&self) -> String {
        self.nt.map_or(self.nx.to_string(), |nt| format!("{}x{nt}", self.nx))
    }
}

/// A study that is filled one grid at a time, coarsest first.
#[derive(Clone, Debug)]
pub(crate) struct Convergence {
    setup: Setup,
    is_made_adaptive: bool,
    levels: Vec<Level>,
    /// For each phase on the last grid, `(x, V)` at the nodes that count.
    last_solutions: Vec<Vec<(f64, f64)>>,
}

impl Convergence {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self { setup: setup.clone(), is_made_adaptive: false, levels: Vec::new(), last_solutions: Vec::new() }
    }

    /// On adaptive grids, if the file names no kind and the drift is too strong for a uniform one.
    pub(crate) fn suited_to_drift(mut self) -> Self {
        if self.setup.settings.grid.is_none() && has_strong_drift(&self.setup) {
            (self.setup.settings.grid, self.is_made_adaptive) = (Some(Grid::Adaptive), true);
        }
        self
    }

    /// The run to [`push`](Self::push) for a grid of this size, at its start.
    pub(crate) fn solver_on(&self, size: (usize, usize)) -> Result<Solver, SolveError> {
        self.setup.solver_on(size)
    }

    /// Adds the results of a finished run.
    pub(crate) fn push(&mut self, solver: &Solver) {
        let phases = PhaseOutcome::of_all(&self.setup, solver);
        let (first, last) = self.setup.span_of_interest(&phases[3].places());
        let max_changes = PHASE_NUMBERS.map(|number| {
            let (phase, before) = (solver.phase(number)?, self.last_solutions.get(number - 1)?);
            let changes = before.iter().filter_map(|&(x, before)| Some(phase.read(x)?.value - before));
            Some(largest(&changes.collect()))
        });
        let views = PHASE_NUMBERS.into_iter().filter_map(|number| solver.phase(number));
        self.last_solutions = views
            .map(|phase| {
                phase
                    .x()
                    .into_iter()
                    .zip(phase.values())
                    .filter(|(x, _)| (first..=last).contains(x))
                    .collect()
            })
            .collect();
        let magnitudes = self
            .last_solutions
            .last()
            .into_iter()
            .flatten()
            .fold((0.0, 0.0), |(value, place), (x, v)| (v.abs().max(value), x.abs().max(place)));

        let nx = solver.nx();
        self.levels.push(Level {
            nx,
            nt: (!solver.is_stationary()).then(|| solver.steps()),
            iterations: phases.each_ref().map(|phase| phase.iterations),
            phases,
            max_changes,
            magnitudes,
        });
    }

    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The probes, then all nodes, then the boundary if any grid has one.
    pub(crate) fn quantities(&self) -> Vec<Quantity> {
        let mut phases = self.levels.iter().flat_map(|level| &level.phases);
        let boundary = phases.any(|phase| !phase.boundaries.is_empty()).then_some(Quantity::Boundary);
        (0..self.setup.probes.len())
            .map(Quantity::Probe)
            .chain([Quantity::AllNodes])
            .chain(boundary)
            .collect()
    }

    /// The size that orders refer to: `nx`, unless only the time steps are refined.
    fn size(&self, nx: usize, nt: Option<usize>) -> f64 {
        if self.refines_time_only() { nt.unwrap_or(1) as f64 } else { nx as f64 }
    }

    fn size_heading(&self) -> &'static str {
        if self.setup.end_time().is_some() { "grid" } else { "nx" }
    }

    fn refines_time_only(&self) -> bool {
        self.levels.len() > 1 && self.levels.iter().all(|level| level.nx == self.levels[0].nx)
    }
}

/// Whether the first step on the coarsest grid warns of its drift.
fn has_strong_drift(setup: &Setup) -> bool {
    setup.solver_on(setup.ladder(Some(1))[0]).is_ok_and(|mut solver| {
        solver.finish_step().is_ok()
            && solver.warnings().iter().any(|warning| warning.code == "drift_unresolved")
    })
}
