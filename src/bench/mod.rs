//! What the benchmarks need of the crate's inside. It is no part of the public interface.

#[cfg(feature = "cli")]
mod contracts;

#[cfg(feature = "cli")]
pub use contracts::read_contracts;

use crate::{Contract, ContractError, PriceOptions, Valuation};

/// As [`price_many`](crate::price_many), without vector lanes.
pub fn price_many_scalar(
    contracts: &[Contract],
    options: &PriceOptions,
) -> Vec<Result<Valuation, ContractError>> {
    crate::options::pricing::price_in_lanes(contracts, options, false)
}
#[cfg(feature = "cli")]
pub mod explorer;
