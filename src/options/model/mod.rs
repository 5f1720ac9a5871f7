//! An American option as a series of obstacle problems.
//!
//! Every option is solved as a put with strike 1 in `x`, a logarithm of the spot. For a put, `x = ln(S/K)`
//! and `V = K U`. For a call, `x = ln(K/S)` and `V = S U`, with the rate and the yield swapped.

pub(crate) mod equation;
pub(crate) mod mapping;
pub(crate) mod periods;
pub(crate) mod run;
pub(crate) mod stages;
pub(crate) mod unit_put;
pub(crate) mod window;
