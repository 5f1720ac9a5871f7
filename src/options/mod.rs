//! American options: contracts, their change of variables, prices, implied volatilities and sheets.
//!
//! The solver sees an option only as a series of stages, which `model` makes.

#[cfg(feature = "cli")]
pub(crate) mod calendar;
pub(crate) mod contract;
pub(crate) mod curve;
#[cfg(feature = "cli")]
pub(crate) mod labels;
pub(crate) mod model;
pub(crate) mod pricing;
#[cfg(feature = "cli")]
pub(crate) mod sheet;
#[cfg(feature = "cli")]
pub(crate) mod text;
