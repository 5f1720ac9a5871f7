//! Results, convergence and diagnosis of runs in the plane.

mod charts;
mod convergence;
mod diagnosis;
mod outcome;
mod run;
mod tolerance;

pub(crate) use convergence::Convergence;
pub(crate) use diagnosis::diagnose;
pub(crate) use run::Run;
pub(crate) use tolerance::solve_to_tolerance;
