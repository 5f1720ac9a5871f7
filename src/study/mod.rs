//! What can be learnt from finished runs: their errors, and how fast those fall.

pub(crate) mod accuracy;
pub(crate) mod convergence;
pub(crate) mod diagnosis;
pub(crate) mod greens;
pub(crate) mod norms;
pub(crate) mod outcome;
pub(crate) mod plane;
pub(crate) mod run;
