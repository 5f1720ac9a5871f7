//! What each time step left behind: boundaries, probe values and the penalty set.

use std::ops::Range;

use super::PHASES;
use super::run::Run;
use crate::solver::view::PhaseView;

/// Longer runs keep every second step, every third, and so on.
const MOST_STEPS: usize = 10_000;
/// The most boundaries, or stretches of nodes, kept for one step.
const MOST_PIECES: usize = 16;

/// One phase of one step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) boundaries: Vec<f64>,
    pub(crate) probe: Option<f64>,
    pub(crate) iterations: usize,
}

impl Outcome {
    pub(crate) fn of(view: &PhaseView, probe: f64) -> Self {
        Self {
            boundaries: view.boundaries().iter().take(MOST_PIECES).map(|boundary| boundary.x).collect(),
            probe: view.read(probe).map(|reading| reading.value),
            iterations: view.iterations(),
        }
    }
}

/// Neighbouring nodes, and the range of `x` that is nearer to them than to any other.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) nodes: Range<usize>,
    pub(crate) x: (f64, f64),
}

/// One completed time step.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) step: usize,
    pub(crate) time: f64,
    pub(crate) phases: Vec<Outcome>,
    pub(crate) domain: (f64, f64),
    pub(crate) penalty: Vec<Stretch>,
    /// Nodes whose BDF history crosses the boundary.
    pub(crate) crossing: Vec<Stretch>,
}

/// The records of every step reached so far.
pub(crate) struct Trace {
    records: Vec<Record>,
    stride: usize,
    probe: f64,
}

impl Trace {
    pub(crate) fn new(steps: usize, probe: f64) -> Self {
        Self { records: Vec::new(), stride: steps.div_ceil(MOST_STEPS).max(1), probe }
    }

    /// Records the step that `run` has just ended, if it is new.
    pub(crate) fn offer(&mut self, run: &Run) {
        let Some(view) = run.completed().filter(|view| view.number() == PHASES) else { return };
        let step = view.step();
        let is_due = step.is_multiple_of(self.stride) || run.solver.is_finished();
        if !is_due || self.records.last().is_some_and(|last| last.step >= step) {
            return;
        }
        let x = view.x();
        let border = |node: usize| x[node.saturating_sub(1)].midpoint(x[node.min(x.len() - 1)]);
        let stretches = |ranges: &[Range<usize>]| {
            let stretch = |nodes: &Range<usize>| Stretch {
                nodes: nodes.clone(),
                x: (border(nodes.start), border(nodes.end)),
            };
            ranges.iter().take(MOST_PIECES).map(stretch).collect()
        };
        let phases = (1..=PHASES).filter_map(|number| run.solver.phase(number));
        self.records.push(Record {
            step,
            time: view.time(),
            phases: phases.map(|view| Outcome::of(&view, self.probe)).collect(),
            domain: (x[0], x[x.len() - 1]),
            penalty: stretches(run.penalty_ranges()),
            crossing: stretches(&run.crossing_ranges()),
        });
    }

    /// The records up to and including `step`.
    pub(crate) fn until(&self, step: usize) -> &[Record] {
        &self.records[..self.records.partition_point(|record| record.step <= step)]
    }
}
