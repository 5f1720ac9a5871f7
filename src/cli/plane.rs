//! `solve` and `converge` in two dimensions.
