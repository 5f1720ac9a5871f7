//! Building blocks that know nothing of free boundaries.

pub(crate) mod jet;
