//! What the benchmarks need of the crate's inside. It is no part of the public interface.

#[cfg(feature = "cli")]
mod contracts;

#[cfg(feature = "cli")]
pub use contracts::read_contracts;

use crate::numerics::lanes::InstructionSet;
use crate::{Contract, ContractError, PriceOptions, Valuation};

/// As [`price_many`](crate::price_many), in the instructions that every processor has.
pub fn price_many_portable(
    contracts: &[Contract],
    options: &PriceOptions,
) -> Vec<Result<Valuation, ContractError>> {
    crate::options::pricing::price_on(InstructionSet::Portable, contracts, options)
}
#[cfg(feature = "cli")]
pub mod explorer;
