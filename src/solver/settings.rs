//! The grid and the switches of a run.

use super::error::SolveError;
use crate::problem::layout::{Clock, Grid};

/// How the first three steps are taken, before BDF4 has its history.
///
/// A problem's own [`history`](crate::Problem::history) takes precedence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// BDF1, BDF2 and BDF3 on steps short enough to keep fourth order. Always stable.
    #[default]
    Bdf,
    /// The paper's: explicit RK4, its three-level step, then BDF3.
    Rk4,
}

/// Where phase 1 of a stationary problem starts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum FirstGuess {
    /// The solution on coarser grids, so that the iterations do not grow with `nx`.
    #[default]
    Coarse,
    /// This value at every node.
    Constant(f64),
}

/// How a boundary and its jumps are found from the values beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// The polynomial has the second jump that the equation forces, and phase 4 repeats until it settles.
    Constrained,
    /// One polynomial through the nodes, in every phase. Phase 4 is solved once.
    Unconstrained,
    /// The paper's polynomials, which grow with the phase, and its penalty iteration.
    Paper,
}

/// The grid and the switches of a run. What is `None` is chosen to fit the problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Intervals in space.
    pub nx: usize,
    /// Steps in time; ignored by stationary problems.
    pub nt: usize,
    /// Where the nodes lie. By default uniform; adaptive with breaks, natural or infinite ends; following for options.
    pub grid: Option<Grid>,
    /// The largest spot of an option's uniform or stretched grid.
    pub spot_max: Option<f64>,
    /// How the time levels are spaced.
    pub clock: Clock,
    /// How the first three steps are taken.
    pub start: Start,
    /// Where a stationary problem starts.
    pub first_guess: FirstGuess,
    /// The paper's rho. By default it is scaled to each row of the matrix.
    pub penalty: Option<f64>,
    /// How boundaries are located.
    pub fit: Option<Fit>,
    /// Nodes in the polynomial fit beside a boundary, from 3 to 8.
    pub fit_nodes: Option<usize>,
    /// Nodes left out between the penalty region and the fit; the paper leaves out 1.
    ///
    /// By default a stationary problem leaves out 3 where there is room, which the error's ripple needs to fade.
    pub skip_nodes: Option<usize>,
    /// Steps at the start, and after each event, that get no corrections.
    pub skip_steps: Option<usize>,
    /// Whether corrections use the jumps of the second, third and fourth derivative.
    pub jumps: [bool; 3],
    /// Whether to mend the BDF history of nodes that the boundary has just passed.
    pub crossing_repair: Option<bool>,
    /// The most penalty iterations in one phase of one step.
    pub max_iterations: Option<usize>,
}

impl Settings {
    /// The defaults, on `nx` intervals and `nt` steps.
    pub fn new(nx: usize, nt: usize) -> Self {
        Self {
            nx,
            nt,
            grid: None,
            spot_max: None,
            clock: Clock::default(),
            start: Start::default(),
            first_guess: FirstGuess::default(),
            penalty: None,
            fit: None,
            fit_nodes: None,
            skip_nodes: None,
            skip_steps: None,
            jumps: [true; 3],
            crossing_repair: None,
            max_iterations: None,
        }
    }
}

pub(super) fn positive(name: &'static str, value: f64) -> Result<f64, SolveError> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(SolveError::setting(name, format!("must be positive and finite, not {value:?}")))
}
