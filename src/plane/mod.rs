//! Stationary obstacle problems on a rectangle, at fourth order.
//!
//! The method is the one-dimensional one: a solve by penalty iteration, then three more with corrections for the
//! jumps at the free boundary. The stencil is the one-dimensional one along each axis, and the jumps come from local
//! least-squares fits. This is `V_xx + V_yy = 4` above the obstacle 0, with contact on the disc of radius 1/2:
//!
//! ```
//! use freebound::plane::{Coefficients, Edge, EdgeCondition, Problem, Settings, Solver};
//! use freebound::{Jet, Status};
//!
//! fn exact(x: f64, y: f64) -> f64 {
//!     let r = x.hypot(y).max(0.5);
//!     r * r - 0.25 - 0.5 * (2.0 * r).ln()
//! }
//!
//! struct DeadCore;
//!
//! impl Problem for DeadCore {
//!     fn domain(&self) -> ([f64; 2], [f64; 2]) { ([-1.0, -1.0], [1.0, 1.0]) }
//!     fn coefficients(&self, _x: f64, _y: f64) -> Coefficients {
//!         Coefficients { diffusion: [1.0, 1.0], source: -4.0, ..Coefficients::default() }
//!     }
//!     fn obstacle(&self, _x: Jet, _y: Jet) -> Option<Jet> { Some(Jet::constant(0.0)) }
//!     fn edge(&self, _edge: Edge, x: f64, y: f64) -> EdgeCondition { EdgeCondition::Value(exact(x, y)) }
//! }
//!
//! let mut solver = Solver::new(DeadCore, &Settings::new(64, 64))?;
//! solver.run()?;
//! let accuracy = solver.accuracy();
//! assert_eq!(accuracy.status, Status::Ok);
//!
//! let phase = solver.phase(4).unwrap();
//! assert!((phase.read(0.6, 0.1).unwrap() - exact(0.6, 0.1)).abs() < accuracy.value && accuracy.value < 1e-5);
//! assert!(phase.boundaries()[0].points.iter().all(|[x, y]| (x.hypot(*y) - 0.5).abs() < 1e-5));
//! # Ok::<(), freebound::SolveError>(())
//! ```

mod accuracy;
mod circle;
mod corner;
mod correction;
mod curves;
mod fit;
mod foot;
mod front;
mod grid;
mod guess;
mod hidden;
#[cfg(feature = "cli")]
mod inspection;
mod krylov;
mod least_squares;
mod multigrid;
mod penalty;
mod phase;
mod polynomial;
mod problem;
mod repeats;
mod roughness;
mod settings;
mod solver;
mod stencil;
mod system;
mod view;
mod warnings;

pub use curves::Boundary;
#[cfg(feature = "cli")]
pub(crate) use inspection::FitView;
#[cfg(feature = "cli")]
pub(crate) use penalty::IterationRecord;
pub use problem::{Coefficients, Edge, EdgeCondition, Problem};
pub use settings::Settings;
pub use solver::Solver;
pub use view::PhaseView;
#[cfg(feature = "cli")]
pub(crate) use warnings::position;
