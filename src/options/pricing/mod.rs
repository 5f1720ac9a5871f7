//! Prices to a tolerance, with Greeks, the exercise boundary and implied volatilities.
//!
//! There are two methods, which share no error: `integral` for flat terms, and the paper's `corrections` for all.

mod black;
pub(crate) mod boundary;
mod corrections;
mod exact;
pub(crate) mod implied;
pub(crate) mod integral;
mod parallel;
mod price;
mod quote;
mod search;
mod valuation;

pub(crate) use price::price_on;
pub use price::{price, price_many};
#[cfg(feature = "cli")]
pub(crate) use valuation::check_tolerance;
pub use valuation::{Greeks, Method, PriceOptions, Valuation};
