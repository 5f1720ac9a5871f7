//! Building blocks that know nothing of free boundaries.

pub(crate) mod band;
pub(crate) mod digits;
pub(crate) mod jet;
pub(crate) mod lanes;
pub(crate) mod lu;
pub(crate) mod mesh;
pub(crate) mod nodes;
pub(crate) mod polynomial;
pub(crate) mod real;
pub(crate) mod smoothing;
pub(crate) mod spacing;
pub(crate) mod special;
pub(crate) mod timeline;
pub(crate) mod vector;
