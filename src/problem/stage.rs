//! A stretch of time with one equation on one set of nodes.

use std::ops::Range;
use std::sync::Arc;

use super::{Contact, Problem};
use crate::numerics::jet::Jet;
use crate::numerics::mesh::EndRows;
use crate::numerics::timeline::Timeline;

/// The change from the solver's variables `(y, U)` to the user's `(x, V)`. `x` increases with `y`.
pub(crate) trait Frame: Send + Sync {
    fn position(&self, t: f64, y: f64) -> f64;

    fn coordinate(&self, t: f64, x: Jet) -> Jet;

    /// `(scale, offset)` in `V = scale U + offset`.
    fn lift(&self, t: f64, x: Jet) -> (Jet, Jet);

    /// The obstacle as the user knows it.
    fn user_obstacle(&self, x: Jet) -> Jet;

    /// Whether the user's `x` has a meaning, on the grid or beyond it.
    fn covers(&self, x: f64) -> bool;

    /// The user's `V` at `x` as this stage begins, given it as the stage `before` ended.
    fn carry_over(&self, x: f64, before: &dyn Fn(f64) -> f64) -> f64;

    /// `U` beyond the ends of the grid.
    fn outside(&self, t: f64, y: Jet) -> Jet;
}

/// A run has one stage, and one more after each event at which its equation or its solution jumps.
pub(crate) struct Stage {
    /// In the solver's variables.
    pub problem: Arc<dyn Problem>,
    /// `None` where those are the user's.
    pub frame: Option<Arc<dyn Frame>>,
    pub nodes: Vec<f64>,
    /// The nodes that lie on the problem's breaks.
    pub joints: Vec<usize>,
    /// A break for which the grid has too few nodes.
    pub missed_break: Option<f64>,
    /// Where sizes are measured: everywhere but far towards an infinite end.
    pub core: (f64, f64),
    pub end_rows: EndRows,
    /// `None` for a stationary problem.
    pub timeline: Option<Timeline>,
    /// The nodes that may touch the obstacle.
    pub contact: Range<usize>,
    /// The steps at the start in which none may.
    pub free_steps: usize,
    /// Whether the starting values have kinks between the nodes, and so are smoothed.
    pub smooths_start: bool,
    /// Whether the nodes were placed to resolve the solution's layers.
    pub is_adapted: bool,
    /// Whether the grid and the data were made for this equation, and need none of the guards for a user's.
    pub is_tailored: bool,
}

impl Stage {
    /// A problem in its own variables.
    pub fn new(problem: Arc<dyn Problem>, nodes: Vec<f64>, timeline: Option<Timeline>) -> Self {
        Self {
            problem,
            frame: None,
            contact: 0..nodes.len(),
            core: (nodes[0], nodes[nodes.len() - 1]),
            joints: Vec::new(),
            missed_break: None,
            nodes,
            end_rows: EndRows::OneSided,
            timeline,
            free_steps: 0,
            smooths_start: false,
            is_adapted: false,
            is_tailored: false,
        }
    }

    pub fn steps(&self) -> usize {
        self.timeline.map_or(1, |timeline| timeline.steps)
    }

    /// The time after `step` of this stage's steps.
    pub fn time(&self, step: usize) -> f64 {
        self.timeline.map_or(0.0, |timeline| timeline.time(step))
    }

    /// The nodes that may touch the obstacle at `t`.
    pub fn contact_at(&self, t: f64) -> Range<usize> {
        if self.free_steps > 0 && t <= self.time(self.free_steps) { 0..0 } else { self.contact.clone() }
    }

    /// The user's `x` at the solver's `y`.
    pub fn position(&self, t: f64, y: f64) -> f64 {
        self.frame.as_ref().map_or(y, |frame| frame.position(t, y))
    }

    /// The solver's `y` at the user's `x`.
    pub fn coordinate(&self, t: f64, x: Jet) -> Jet {
        self.frame.as_ref().map_or(x, |frame| frame.coordinate(t, x))
    }

    /// An obstacle as the user knows it.
    pub fn user_obstacle(&self, contact: Contact, t: f64, x: Jet) -> Jet {
        let frame = self.frame.as_ref().filter(|_| contact == Contact::Lower);
        frame.map_or_else(|| self.problem.bound(contact, t, x), |frame| frame.user_obstacle(x))
    }

    /// `(scale, offset)` in `V = scale U + offset`.
    pub fn lift(&self, t: f64, x: Jet) -> (Jet, Jet) {
        self.frame.as_ref().map_or((Jet::constant(1.0), Jet::constant(0.0)), |frame| frame.lift(t, x))
    }

    /// The solver's `U` at `y`, given the user's `V` as a function of `x`.
    pub fn lower(&self, t: f64, y: f64, value: impl Fn(f64) -> f64) -> f64 {
        let x = self.position(t, y);
        let (scale, offset) = self.lift(t, x.into());
        (value(x) - offset.value()) / scale.value()
    }
}
