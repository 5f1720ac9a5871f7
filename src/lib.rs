//! A fourth-order solver for obstacle problems, moving fronts and American options.
//!
//! The method is Wang, Serkh and Christara's ([arXiv:2205.00617](https://arxiv.org/abs/2205.00617)). Each
//! time step has four phases: a solve by penalty iteration, then three more with corrections for the jumps
//! at the free boundary.
//!
//! # Your own problem
//!
//! Implement [`Problem`], or pass closures to [`ClosureProblem`]. A [`Solver`] runs to the end, or by a time
//! step, a phase or a single iteration. This is `V'' = V + 1` above the obstacle `x`:
//!
//! ```
//! use freebound::{ClosureProblem, Coefficients, EndCondition, Settings, Solver};
//!
//! let problem = ClosureProblem::new(
//!     (-1.0, 1.0),
//!     |_t, _x| Coefficients { diffusion: 1.0, drift: 0.0, reaction: -1.0, source: -1.0 },
//!     |_t, x| x,
//!     |_t| EndCondition::Value(-1.0),
//!     |_t| EndCondition::Value(1.0f64.exp() - 1.0),
//! );
//! let mut solver = Solver::new(problem, &Settings::new(120, 0))?;
//! solver.run()?;
//! assert!(solver.warnings().is_empty());
//!
//! // Right of the boundary at 0, the solution is e^x - 1.
//! let error = |phase| solver.phase(phase).unwrap().read(0.2).unwrap().value - 0.2f64.exp_m1();
//! assert!(error(1).abs() > 1e-6 && error(4).abs() < 1e-9);
//! assert!(solver.phase(4).unwrap().boundaries()[0].x.abs() < 1e-7);
//! # Ok::<(), freebound::SolveError>(())
//! ```
//!
//! A type of your own, here for a moving front: oxygen that diffuses and is absorbed.
//!
//! ```
//! use freebound::{Coefficients, EndCondition, Jet, Problem, Settings, Solver};
//!
//! struct Oxygen;
//!
//! impl Problem for Oxygen {
//!     fn domain(&self) -> (f64, f64) { (0.0, 1.25) }
//!     fn coefficients(&self, _t: f64, _x: f64) -> Coefficients {
//!         Coefficients { diffusion: 1.0, source: -1.0, ..Coefficients::default() }
//!     }
//!     fn obstacle(&self, _t: f64, _x: Jet) -> Jet { Jet::constant(0.0) }
//!     fn left(&self, _t: f64) -> EndCondition { EndCondition::Slope(0.0) }
//!     fn right(&self, _t: f64) -> EndCondition { EndCondition::Value(0.0) }
//!     fn end_time(&self) -> Option<f64> { Some(0.15) }
//!     fn initial(&self, x: f64) -> f64 { (1.0 - x).max(0.0).powi(2) / 2.0 }
//! }
//!
//! let mut solver = Solver::new(Oxygen, &Settings::new(100, 100))?;
//! while !solver.is_finished() {
//!     solver.finish_step()?;
//! }
//! assert!((solver.phase(4).unwrap().boundaries()[0].x - 0.7467).abs() < 1e-3);
//! # Ok::<(), freebound::SolveError>(())
//! ```
//!
//! [`Solver::accuracy`] estimates a finished run's error, and [`Solver::solve_to_tolerance`] chooses the grids itself.
//! [`plane`] solves stationary problems in two dimensions.
//!
//! # American options
//!
//! [`price`] takes a [`Contract`] and a tolerance. [`price_many`] is several times faster for each contract,
//! and can add the [`Greeks`]. See also [`implied_volatility`] and [`exercise_boundary`].
//! [`Solver::for_option`] steps through a contract.
//!
//! # Features
//!
//! The default feature `cli` holds the command line and the explorer. Turn it off to build only this library.

#![warn(missing_docs)]

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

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
mod options;
pub mod plane;
mod problem;
#[cfg(feature = "cli")]
mod report;
mod solver;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod tui;

pub use ndarray;
pub use numerics::jet::Jet;
pub use options::contract::{Contract, Dividend, OptionType, Style};
pub use options::curve::Curve;
pub use options::pricing::boundary::{BoundaryPoint, exercise_boundary, exercise_boundary_with};
pub use options::pricing::implied::{
    Implied, ImpliedError, implied_volatility, implied_volatility_many, implied_volatility_with,
};
pub use options::pricing::{Greeks, Method, PriceOptions, Valuation, price, price_many};
pub use problem::closures::ClosureProblem;
pub use problem::layout::{Clock, Grid, Stretch};
pub use problem::{Coefficients, Contact, EndCondition, Problem, Sampler, Side};
pub use solver::accuracy::{Accuracy, Status};
pub use solver::error::{ContractError, SolveError};
pub use solver::settings::{FirstGuess, Fit, Settings, Start};
pub use solver::view::{Boundary, PhaseView, Reading};
pub use solver::warnings::Warning;
pub use solver::{Event, Position, Solver};
