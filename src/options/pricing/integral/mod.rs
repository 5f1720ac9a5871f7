//! Flat terms and one boundary, by the boundary's integral equation.
//!
//! The equation is Kim's (1990), in the smooth-pasting form of Andersen, Lake and Offengenden,
//! *High-performance American option pricing* (2016). It is collocated on a ladder of levels, with one Newton step
//! on each, so that the last step shows the error of the level before.

mod collocation;
mod flat;
mod implied;
mod levels;
mod price;
mod rule;
#[cfg(feature = "cli")]
pub(crate) mod solution;
mod value;

pub(super) use flat::Flat;
pub(super) use implied::invert_all;
pub(super) use price::price_all;
