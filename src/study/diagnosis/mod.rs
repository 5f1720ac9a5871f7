//! What limits the accuracy of a run, and what to change.
//!
//! The problem is solved again to the same time: once on a much finer grid with the default settings, which
//! stands in for the true solution, and then with one setting changed at a time. The change that lowers the
//! error names the cause, so every proposal has been tried. `[reference]` is never read.

mod finding;
mod grid;
mod kinks;
mod symptoms;
#[cfg(test)]
mod tests;
mod trials;
mod verdict;

use std::sync::atomic::AtomicBool;

use crate::config::Source;
use crate::solver::Solver;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// All is well.
    None,
    /// The method works, but the grid is coarse for this solution.
    CoarseGrid,
    TooFewNodes,
    Kink,
    /// The fitted jump is not the one that the equation forces.
    JumpMismatch,
    GridCrossing,
    TimeStep,
    UnresolvedStart,
    StrongDrift,
    WeakPenalty,
    Rounding,
    /// A setting holds the method back, such as a correction that is switched off.
    Setting,
    /// The run, or every finer one, fails.
    Failure,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnosis {
    pub(crate) cause: Cause,
    /// One sentence.
    pub(crate) headline: String,
    /// What was measured, a sentence or two each.
    pub(crate) evidence: Vec<String>,
    /// `KEY=VALUE` overrides, to be applied together. There are none if all is well or nothing helped.
    pub(crate) proposal: Vec<String>,
}

/// Examines the step that `solver` is in, a run of `source`; at its start, the final time.
///
/// It costs some tens of runs. `None` means that `stop` was set.
pub(crate) fn diagnose(source: &Source, solver: &Solver, stop: &AtomicBool) -> Option<Diagnosis> {
    let diagnosis = trials::Trials::new(source, solver, stop)
        .map_or_else(|failure| verdict::of_failure(source, &failure, stop), |trials| verdict::of(&trials));
    (!stop.load(std::sync::atomic::Ordering::Relaxed)).then_some(diagnosis)
}
