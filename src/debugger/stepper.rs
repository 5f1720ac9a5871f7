//! What the debugger needs of a solver, in any number of dimensions.

use ndarray::Array1;

use crate::numerics::timeline::is_same_time;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;
use crate::solver::{PHASES, Position};

/// A place to travel to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// After this many penalty iterations in all.
    Tick(u64),
    /// After this many phases in all, and this many iterations of the next.
    Phase(usize, usize),
}

impl Goal {
    pub(crate) const START: Self = Self::Phase(0, 0);

    /// The end of `phase` in `step`; step 0 is the start.
    pub(crate) fn at(step: usize, phase: usize) -> Self {
        Self::of(Position { step, phase, iteration: 0 })
    }

    pub(crate) fn of(Position { step, phase, iteration }: Position) -> Self {
        let phases = step.checked_sub(1).map_or(0, |done| done.saturating_mul(PHASES).saturating_add(phase));
        Self::Phase(phases, iteration)
    }

    pub(super) fn position(self) -> Option<Position> {
        let Self::Phase(phases, iteration) = self else { return None };
        let step = phases.div_ceil(PHASES);
        Some(Position { step, phase: phases - step.saturating_sub(1) * PHASES, iteration })
    }
}

/// The steps of a run, and how far it has come. The defaults describe a stationary problem.
pub(crate) trait Timeline {
    fn position(&self) -> Position;

    fn is_stationary(&self) -> bool {
        true
    }

    fn steps(&self) -> usize {
        1
    }

    /// The time at the end of `step`.
    fn time_at(&self, _step: usize) -> f64 {
        0.0
    }

    /// The steps after which the problem's data change abruptly.
    fn event_steps(&self) -> Vec<usize> {
        Vec::new()
    }

    fn is_finished(&self) -> bool {
        let Position { step, phase, .. } = self.position();
        (step, phase) == (self.steps(), PHASES)
    }

    /// The first step that ends at or after `time`; one past the last if none does.
    fn step_reaching(&self, time: f64) -> usize {
        let (mut low, mut high) = (0, self.steps() + 1);
        while low < high {
            let middle = low + (high - low) / 2;
            let at = self.time_at(middle);
            let has_reached = at >= time || is_same_time(at, time);
            (low, high) = if has_reached { (low, middle) } else { (middle + 1, high) };
        }
        low
    }

    /// The place in this run that is nearest in time to `position` in `other`, in the same phase.
    fn counterpart(&self, other: &dyn Timeline, position: Position) -> Goal {
        if position.step == 0 {
            return Goal::of(position);
        }
        let time = other.time_at(position.step);
        let after = self.step_reaching(time).clamp(1, self.steps());
        let is_before_nearer = after > 1 && time - self.time_at(after - 1) < self.time_at(after) - time;
        Goal::of(Position { step: after - usize::from(is_before_nearer), ..position })
    }
}

/// A deterministic solver: a clone that takes the same steps has the same bits.
///
/// Phases are numbered from 1, and are the completed ones of the present step.
pub(crate) trait Stepper: Timeline + Clone + Send + Sync + 'static {
    /// What is kept of a time step, for the charts over time.
    type Record: Clone + Send;

    /// Whether one iteration can outlast a frame, so that it must run on its own thread.
    const IS_SLOW: bool;

    /// Does one penalty iteration. After a failure the state is of no use.
    fn step(&mut self) -> Result<(), SolveError>;

    /// What one more clone takes.
    fn memory_bytes(&self) -> usize;

    fn iterations(&self, phase: usize) -> usize;

    fn phase_warnings(&self, phase: usize) -> Vec<Warning>;

    /// `V` at every node.
    fn values(&self, phase: usize) -> Option<Array1<f64>>;

    /// The true solution at the nodes and the time of `phase`, if it is known.
    fn exact_values(&self, phase: usize) -> Option<Array1<f64>>;

    /// An index into [`values`](Self::values), as the screen calls it.
    fn node_name(&self, node: usize) -> String {
        node.to_string()
    }

    /// A node that a boundary passed in the phase or step that has just ended.
    fn crossed_node(&self) -> Option<usize> {
        None
    }

    /// The record of the time step that has just ended.
    fn record(&self) -> Option<Self::Record> {
        None
    }
}
