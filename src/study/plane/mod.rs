//! Errors, convergence and diagnosis of runs in the plane.

mod outcome;

pub(crate) use outcome::{PhaseSummary, errors};
