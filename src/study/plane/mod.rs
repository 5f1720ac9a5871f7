//! Results and convergence in two dimensions.
