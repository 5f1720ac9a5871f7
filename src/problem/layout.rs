//! How the nodes and the time levels are placed.

/// Where the nodes lie.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Grid {
    /// Evenly spaced.
    Uniform,
    /// The paper's erfc stretching, densest around one point.
    Stretched(Stretch),
    /// For options only: nodes that move with the exercise boundary.
    Following,
    /// Dense where a rough solution shows that nodes are needed. Not for options.
    Adaptive,
}

/// The shape of a [`Grid::Stretched`]. What is `None` is chosen to fit the problem.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// Where the nodes are densest: by default the strike, or the middle of the domain.
    pub center: Option<f64>,
    /// The paper's alpha: the dense part is about six times as wide.
    pub width: Option<f64>,
    /// The paper's beta: the spacing at the centre over the spacing far away, in `(0, 1]`.
    pub ratio: Option<f64>,
}

/// How the time levels are spaced. The following grid has a clock of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// `t = tau^2` with equal steps in `tau`, which resolves a start that goes like `sqrt t`.
    #[default]
    Quadratic,
    /// Equal steps in `t`. Without a history, the first few grow from a tiny one, to start at full order.
    Uniform,
}

impl Clock {
    /// `t` is this power of the variable whose steps are equal.
    pub(crate) fn power(self) -> i32 {
        if self == Self::Uniform { 1 } else { 2 }
    }
}
