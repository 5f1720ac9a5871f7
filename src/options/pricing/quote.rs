//! What a quote says of the volatility, and how precisely.

use crate::numerics::digits::rounded;
use crate::options::contract::{Contract, ContractError};
use crate::solver::accuracy::Status;

/// The volatility is wanted within this many times the tolerance.
const VOLATILITY_TOLERANCE: f64 = 100.0;
/// A volatility that is known to within this is never called imprecise.
const ALWAYS_PRECISE: f64 = 1e-5;
/// A volatility that is known less well than this is not reported.
const UNDETERMINED: f64 = 0.01;
/// No price is computed more tightly than this for a small vega's sake, since finite differences would not get there.
const TIGHTEST_TOLERANCE: f64 = 1e-9;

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

impl Implied {
    /// `price_error` and `vega` are fractions of the strike.
    pub(super) fn judged(
        volatility: f64,
        price_error: f64,
        vega: f64,
        tolerance: f64,
        solves: usize,
    ) -> Result<Self, ImpliedError> {
        let error_estimate = price_error / vega;
        if error_estimate.is_nan() || error_estimate > UNDETERMINED {
            return Err(ImpliedError::Flat);
        }
        let message = if price_error > tolerance {
            format!(
                "the price may be off by {price_error:.0e} of the strike, and the volatility by {error_estimate:.0e}"
            )
        } else if error_estimate > ALWAYS_PRECISE.max(VOLATILITY_TOLERANCE * tolerance) {
            format!("the price is nearly flat in volatility, which may be off by {error_estimate:.0e}")
        } else {
            String::new()
        };
        let status = if message.is_empty() { Status::Ok } else { Status::Imprecise };
        Ok(Self { volatility, error_estimate, status, message, solves })
    }
}

/// The user's tolerance, or as much less as the volatility needs. `vega` is a fraction of the strike.
pub(super) fn price_tolerance(tolerance: f64, vega: f64) -> f64 {
    let wanted = (VOLATILITY_TOLERANCE * tolerance).min(UNDETERMINED);
    (wanted * vega).max(TIGHTEST_TOLERANCE).min(tolerance)
}

/// 1000%, and more for expiries under a year.
pub(super) fn highest_volatility(contract: &Contract) -> f64 {
    (10.0 / contract.expiry.sqrt()).clamp(10.0, 100.0)
}
