//! What can be learnt from finished runs: their errors, and how fast those fall.

pub(crate) mod norms;
