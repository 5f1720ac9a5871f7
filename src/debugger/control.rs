//! The requests that a debugger takes, whatever it steps.

use std::time::Instant;

use super::breakpoints::Breakpoint;
use super::stepper::{Goal, Timeline};
use crate::solver::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// How far one move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stride {
    Iteration,
    Phase,
    Step,
    Breakpoint,
}

/// Why the last move ended where it did, unless it simply arrived.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    Start,
    End,
    Paused,
    /// The breakpoint's number in the list, from 1, and what it saw.
    Breakpoint(usize, String),
    Failed(String),
}

/// How far a move has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    /// `running`, `replaying` or `searching back`.
    pub(crate) activity: &'static str,
    pub(crate) position: Position,
    /// The share of the whole run that lies before `position`.
    pub(crate) share: f64,
}

/// A request only sets a goal. [`work`](Self::work) then does the work in slices, so that the caller
/// can draw and listen in between.
pub(crate) trait Control {
    fn timeline(&self) -> &dyn Timeline;

    fn breakpoints(&self) -> &[Breakpoint];

    fn breakpoints_mut(&mut self) -> &mut Vec<Breakpoint>;

    /// Starts `count` moves.
    fn travel(&mut self, stride: Stride, direction: Direction, count: usize);

    /// Starts a move of some phases that a breakpoint may cut short.
    fn play(&mut self, direction: Direction, phases: usize);

    /// Starts a move to `goal`, past any breakpoint.
    fn go_to(&mut self, goal: Goal);

    /// As [`go_to`](Self::go_to), but does nothing if that was the last request, so it can be asked often.
    fn follow(&mut self, goal: Goal);

    fn pause(&mut self);

    /// Works on the move until it is done or `deadline` has passed, but at least begins one iteration.
    fn work(&mut self, deadline: Instant);

    /// `None` once the move has ended.
    fn progress(&self) -> Option<Progress>;

    fn is_busy(&self) -> bool;

    fn last_stop(&self) -> Option<&Stop>;

    /// The present position or, while the run is still on its way to a goal that it follows, that goal.
    fn destination(&self) -> Position;
}
