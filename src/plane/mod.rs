//! Stationary obstacle problems on a rectangle, at fourth order.

mod accuracy;
mod correction;
mod curves;
mod fit;
mod foot;
mod front;
mod grid;
mod guess;
mod krylov;
mod multigrid;
mod penalty;
mod phase;
mod polynomial;
mod problem;
mod repeats;
mod settings;
mod solver;
mod stencil;
mod system;
mod view;
mod warnings;

pub use accuracy::Accuracy;
pub use curves::Boundary;
#[cfg(feature = "cli")]
pub(crate) use penalty::{Correction, IterationRecord};
pub use problem::{Coefficients, Edge, EdgeCondition, Problem};
pub use settings::Settings;
pub use solver::Solver;
#[cfg(feature = "cli")]
pub(crate) use view::FitView;
pub use view::PhaseView;
