//! The volatility at which the price meets a quote.

use rayon::prelude::*;

use super::price::price_many;
pub use super::quote::{Implied, ImpliedError};
use super::search::{Search, with_volatility};
use super::valuation::{PriceOptions, check_tolerance};
use super::{integral, parallel};
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::Contract;

/// The flat volatility at which `contract` is worth `quote`. The contract's own volatility is ignored.
///
/// `tolerance` is the wanted price error as a fraction of the strike. The volatility is wanted within
/// 100 times that number, so prices are computed more tightly where vega is small.
///
/// ```
/// use freebound::{Contract, OptionType, implied_volatility};
///
/// let put = Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.0, 0.25);
/// let implied = implied_volatility(&put, 3.0701067, 1e-7)?;
/// assert!((implied.volatility - 0.2).abs() < 1e-5);
/// # Ok::<(), freebound::ImpliedError>(())
/// ```
pub fn implied_volatility(contract: &Contract, quote: f64, tolerance: f64) -> Result<Implied, ImpliedError> {
    implied_volatility_many(&[(contract.clone(), quote)], tolerance).remove(0)
}

/// As [`implied_volatility`] for each contract and quote, with the same results, on rayon's current pool.
///
/// The searches advance together, so that each round of solves fills the vector lanes.
pub fn implied_volatility_many(
    quotes: &[(Contract, f64)],
    tolerance: f64,
) -> Vec<Result<Implied, ImpliedError>> {
    implied_volatility_with(quotes, &PriceOptions { tolerance, ..PriceOptions::default() })
}

/// As [`implied_volatility_many`], with the tolerance and the method of `options`.
pub fn implied_volatility_with(
    quotes: &[(Contract, f64)],
    options: &PriceOptions,
) -> Vec<Result<Implied, ImpliedError>> {
    if let Err(error) = check_tolerance(options.tolerance) {
        return vec![Err(error.into()); quotes.len()];
    }
    let by_newton = |job| {
        integral::invert_all(job, options, InstructionSet::Widest)
            .into_iter()
            .map(|found| found.map(Ok))
            .collect()
    };
    parallel::quick_then_thorough(quotes, by_newton, |rest| search_all(rest, options))
}

fn search_all(quotes: &[&(Contract, f64)], options: &PriceOptions) -> Vec<Result<Implied, ImpliedError>> {
    if quotes.is_empty() {
        return Vec::new();
    }
    let PriceOptions { tolerance, method, .. } = *options;
    let price_all = |contracts: Vec<Contract>, tolerance| {
        price_many(&contracts, &PriceOptions { tolerance, greeks: false, method })
    };
    let certain = quotes.iter().map(|(contract, _)| with_volatility(contract, 0.0)).collect();
    let mut searches: Vec<Result<Search, ImpliedError>> = price_all(certain, tolerance)
        .into_par_iter()
        .zip(quotes)
        .map(|(lowest, (contract, quote))| Search::new(contract, *quote, lowest?.price, tolerance))
        .collect();
    // Each round serves the searches that want the loosest tolerance; the others wait for company.
    let wish = |search: &Result<Search, _>| search.as_ref().ok().and_then(Search::wanted_tolerance);
    while let Some(loosest) = searches.iter().filter_map(wish).reduce(f64::max) {
        let round: Vec<_> = searches.iter_mut().filter(|search| wish(search) == Some(loosest)).collect();
        let trials = round.iter().filter_map(|search| search.as_ref().ok()).map(Search::trial).collect();
        round.into_par_iter().zip(price_all(trials, loosest)).for_each(|(slot, valuation)| {
            if let Ok(search) = slot
                && let Err(error) = valuation.map_err(ImpliedError::from).and_then(|v| search.learn(&v))
            {
                *slot = Err(error);
            }
        });
    }
    searches.into_iter().map(|search| search?.into_answer()).collect()
}
