//! What can be learnt from finished runs: their errors, and how fast those fall.

pub(crate) mod convergence;
pub(crate) mod greens;
pub(crate) mod norms;
pub(crate) mod outcome;
pub(crate) mod run;
