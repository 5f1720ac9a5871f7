//! The volatility at which the American price meets a quote.

mod black;
mod search;

use rayon::prelude::*;

use super::{PriceOptions, Status, price_many};
use crate::numerics::digits::rounded;
use crate::options::contract::{Contract, ContractError};
use search::Search;

/// A flat volatility that reproduces a quote.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Implied {
    /// 0.2 is 20%.
    pub volatility: f64,
    /// About how far the volatility may be off, taking the quote as exact.
    pub error_estimate: f64,
    /// Whether the price and the volatility are as precise as was asked.
    pub status: Status,
    /// The reason for a status other than [`Status::Ok`]; otherwise empty.
    pub message: String,
    /// How many times the contract was priced.
    pub solves: usize,
}

/// Why a quote has no volatility. In all but the first case the input is valid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ImpliedError {
    /// A term, the quote or the tolerance cannot be used.
    #[error(transparent)]
    Invalid(#[from] ContractError),
    /// The quote is below this, the price at zero volatility.
    #[error("the quote is below the lowest possible price, {}", rounded(*.0, 10))]
    BelowLowest(f64),
    /// The quote is not below this, the limit of the price as volatility grows.
    #[error("the quote is at or above the highest possible price, {}", rounded(*.0, 10))]
    AboveHighest(f64),
    /// The quote needs a volatility above this, where the search ends.
    #[error("the quote is above the highest price found, at a volatility of {:.0}%", 100.0 * .0)]
    BeyondSearch(f64),
    /// The quote is the payoff, which is the price at every volatility up to some level.
    #[error("the quote is the payoff: inside the exercise region, the price does not depend on volatility")]
    Exercised,
    /// A wide range of volatilities fits the quote within the tolerance.
    #[error("the price is too flat in volatility here for the quote to determine it")]
    Flat,
}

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
    let PriceOptions { tolerance, method, .. } = *options;
    let price_all = |contracts: Vec<Contract>, tolerance| {
        price_many(&contracts, &PriceOptions { tolerance, greeks: false, method })
    };
    let calm = quotes.iter().map(|(contract, _)| with_volatility(contract, 0.0)).collect();
    let mut searches: Vec<Result<Search, ImpliedError>> = price_all(calm, tolerance)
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

fn with_volatility(contract: &Contract, volatility: f64) -> Contract {
    Contract { volatility: volatility.into(), ..contract.clone() }
}
