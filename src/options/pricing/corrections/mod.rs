//! Prices by the paper's method: each contract is solved on finer and finer grids, until it meets its tolerance.

mod greeks;
mod kernel;
pub(super) mod ladder;
pub(super) mod pricer;
mod sample;

use self::ladder::Ladder;
use self::pricer::{Pricer, Route};
use super::parallel;
use super::valuation::{Method, PriceOptions, Valuation};
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::{Contract, ContractError};

/// The contracts must be valid.
pub(super) fn price_all(
    contracts: &[&Contract],
    options: &PriceOptions,
    set: InstructionSet,
) -> Vec<Result<Valuation, ContractError>> {
    let mut ladders = parallel::map(contracts, |contract| {
        let pricer = Pricer::new(contract);
        check_method(&pricer, options.method).map(|()| Ladder::new(pricer, options))
    });
    ladder::refine_all(ladders.iter_mut().flatten().collect(), set);
    let finished: Vec<&Ladder> = ladders.iter().flatten().filter(|_| options.greeks).collect();
    let mut greeks = greeks::of_all(&finished, options.tolerance, set).into_iter();
    ladders.into_iter().map(|ladder| ladder?.valuation(greeks.next())).collect()
}

/// Whoever asks for the integral equation gets no finite differences in its place.
pub(super) fn check_method(pricer: &Pricer, method: Method) -> Result<(), ContractError> {
    let cause = if method != Method::Integral || matches!(pricer.route, Route::Exact(_)) {
        return Ok(());
    } else if pricer.contract.due_dividends().next().is_some() {
        "cash dividends"
    } else if pricer.periods.len() > 1 {
        "curves"
    } else if pricer.has_two_boundaries() {
        "two exercise boundaries"
    } else {
        "such extreme terms"
    };
    Err(ContractError::new(
        "method",
        format!("`integral` does not cover {cause}; use `auto` or `corrections`"),
    ))
}
