//! A fourth-order solver for obstacle problems, moving fronts and American options.

#![warn(missing_docs)]
// Much of the crate's inside serves only the command line and the explorer.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod config;
#[cfg(feature = "cli")]
mod debugger;
mod numerics;
mod pricing;
mod problem;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod sheet;
mod solver;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod tui;

pub use numerics::jet::Jet;
pub use pricing::boundary::{BoundaryPoint, exercise_boundary};
pub use pricing::implied::{Implied, ImpliedError, implied_volatility, implied_volatility_many};
pub use pricing::{Greeks, PriceOptions, Status, Valuation, price, price_many};
pub use problem::closures::ClosureProblem;
pub use problem::contract::{Contract, ContractError, Dividend, OptionType};
pub use problem::curve::Curve;
pub use problem::layout::{Clock, Grid, Stretch};
pub use problem::{Coefficients, EndCondition, Problem, Sampler};
pub use solver::error::SolveError;
pub use solver::front::Side;
pub use solver::notes::Warning;
pub use solver::settings::{FirstGuess, Settings, Start};
pub use solver::view::{Boundary, PhaseView, Reading};
pub use solver::{Event, Position, Solver};
