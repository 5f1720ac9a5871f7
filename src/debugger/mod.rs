//! Travel through a run in both directions, by checkpoint and replay, and stop at breakpoints.
//!
//! A [`travel::Debugger`] steps anything that is a [`stepper::Stepper`]. A [`session::Session`] adds the problem
//! and the runs that errors are measured against. [`line`] and [`plane`] fit the two solvers in.

pub(crate) mod any;
pub(crate) mod background;
pub(crate) mod breakpoints;
mod checkpoints;
pub(crate) mod comparison;
pub(crate) mod control;
pub(crate) mod explorable;
mod finer;
pub(crate) mod line;
pub(crate) mod plane;
pub(crate) mod refinement;
mod run;
pub(crate) mod saved;
pub(crate) mod session;
pub(crate) mod stepper;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod trace;
mod travel;

pub(crate) use crate::numerics::timeline::is_same_time;
pub(crate) use crate::solver::PHASES;
pub(crate) use control::{Direction, Stop, Stride};
pub(crate) use stepper::Goal;
pub(crate) use trace::true_ranges;
