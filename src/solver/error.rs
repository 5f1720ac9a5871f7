//! Why a run cannot start or go on.

use crate::numerics::digits::rounded;

/// A term of a contract, or of a request to price it, that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field} {reason}")]
#[non_exhaustive]
pub struct ContractError {
    /// The term, by its column name.
    pub field: &'static str,
    /// What is wrong with it.
    pub reason: String,
}

/// Why a run cannot start or go on. Once a step fails, every later one returns the same error.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum SolveError {
    /// A setting, or the domain, cannot be used.
    #[error("{name} {reason}")]
    #[non_exhaustive]
    Setting { name: &'static str, reason: String },
    /// A term of the contract cannot be used.
    #[error(transparent)]
    Contract(#[from] ContractError),
    /// The equation is not parabolic or elliptic.
    #[error("diffusion must be positive, but is {value:?} at {}", place(*x, *t))]
    #[non_exhaustive]
    DiffusionNotPositive { value: f64, x: f64, t: f64 },
    /// The problem's data, or the solution, is infinite or not a number.
    #[error("{what} is not finite ({value}) at {}", place(*x, *t))]
    #[non_exhaustive]
    NotFinite { what: &'static str, value: f64, x: f64, t: f64 },
    /// An end condition contradicts the obstacle.
    #[error("the {end} end value {value:?} is below the obstacle, which is {obstacle:?} there at t = {t:?}")]
    #[non_exhaustive]
    EndBelowObstacle { end: &'static str, value: f64, obstacle: f64, t: f64 },
    /// An end condition contradicts the upper obstacle.
    #[error(
        "the {end} end value {value:?} is above the upper obstacle, which is {obstacle:?} there at t = {t:?}"
    )]
    #[non_exhaustive]
    EndAboveObstacle { end: &'static str, value: f64, obstacle: f64, t: f64 },
    /// No `V` can lie between the obstacles.
    #[error("the obstacles cross: at {} the upper is {upper:?}, below the lower at {lower:?}", place(*x, *t))]
    #[non_exhaustive]
    ObstaclesCross { lower: f64, upper: f64, x: f64, t: f64 },
    /// Data, or the solution, cannot be used at a point of the plane.
    #[error("{what} {reason} at x = {x:?}, y = {y:?}")]
    #[non_exhaustive]
    AtPoint { what: &'static str, reason: String, x: f64, y: f64 },
    /// The discrete equations have no single solution.
    #[error("the system is singular (a zero pivot at {}): the equation, the end conditions \
         and the obstacle do not determine one solution, as with slopes at both ends and no reaction", place(*x, *t))]
    #[non_exhaustive]
    Singular { x: f64, t: f64 },
}

impl SolveError {
    /// What [`NotFinite`](Self::NotFinite) names when the data were finite.
    pub(crate) const SOLUTION: &str = "the solution";

    pub(crate) fn setting(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Setting { name, reason: reason.into() }
    }

    /// The input at fault, by its key in a problem file.
    #[cfg(feature = "cli")]
    pub(crate) fn field(&self) -> Option<&'static str> {
        match *self {
            Self::Setting { name, .. } => Some(name),
            Self::Contract(ref error) => Some(error.field),
            Self::DiffusionNotPositive { .. } => Some("diffusion"),
            Self::NotFinite { what: Self::SOLUTION, .. }
            | Self::AtPoint { what: Self::SOLUTION, .. }
            | Self::Singular { .. } => None,
            // "the left end condition" is `left`.
            Self::NotFinite { what, .. } | Self::AtPoint { what, .. } => {
                what.split(' ').find(|&word| word != "the")
            }
            Self::EndBelowObstacle { end, .. } | Self::EndAboveObstacle { end, .. } => Some(end),
            Self::ObstaclesCross { .. } => Some("upper_obstacle"),
        }
    }

    /// Whether the problem or the settings are at fault, not the computation.
    pub fn is_bad_input(&self) -> bool {
        !matches!(
            self,
            Self::NotFinite { what: Self::SOLUTION, .. } | Self::AtPoint { what: Self::SOLUTION, .. }
        )
    }
}

/// Without the last digits, which are the rounding of a node or a time level.
fn place(x: f64, t: f64) -> String {
    format!("x = {:?}, t = {:?}", rounded(x, 12), rounded(t, 12))
}
