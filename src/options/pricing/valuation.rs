//! What can be asked of a pricing method, and what it answers.

use crate::options::contract::ContractError;
use crate::solver::accuracy::Status;

const DEFAULT_TOLERANCE: f64 = 1e-7;
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-13..=1.0;

/// The Greeks' tolerances grow with the price's, up to this many times those at the default.
const MOST_LENIENCE: f64 = 1000.0;

/// How to price a contract that has no closed form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The integral equation where it applies and meets the tolerance, and the corrections elsewhere.
    #[default]
    Auto,
    /// Finite differences with deferred corrections. They price every contract.
    Corrections,
    /// The boundary's integral equation. It refuses cash dividends, curves and two exercise boundaries.
    Integral,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: [Self; 3] = [Self::Auto, Self::Corrections, Self::Integral];
}

/// `auto`, `corrections` or `integral`.
impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Auto => "auto",
            Self::Corrections => "corrections",
            Self::Integral => "integral",
        })
    }
}

/// What to compute for each contract.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PriceOptions {
    /// The wanted price error as a fraction of the strike, from 1e-13 to 1. The default is 1e-7.
    pub tolerance: f64,
    /// Whether to add the [`Greeks`]. They leave the price as it is.
    pub greeks: bool,
    /// The default is [`Method::Auto`].
    pub method: Method,
}

impl Default for PriceOptions {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, greeks: false, method: Method::Auto }
    }
}

/// An option's price. It is never below the European value, nor an American one below the payoff.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valuation {
    /// Today's value.
    pub price: f64,
    /// In price units, from the changes under refinement; 0 for a closed form.
    pub error_estimate: f64,
    /// Whether the tolerance was met.
    pub status: Status,
    /// The reason for a status other than `Ok`; otherwise empty.
    pub message: String,
    /// Present if they were asked for.
    pub greeks: Option<Greeks>,
}

/// The price's sensitivities, and today's exercise boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Greeks {
    /// The derivative in the spot.
    pub delta: f64,
    /// The second derivative in the spot.
    pub gamma: f64,
    /// The change per year of calendar time.
    pub theta: f64,
    /// The change per unit of volatility; of a curve, for a parallel shift.
    pub vega: f64,
    /// The change per unit of the rate; of a curve, for a parallel shift.
    pub rho: f64,
    /// The critical spot nearest the strike; `None` if exercise today never pays.
    pub boundary: Option<f64>,
}

pub(crate) fn check_tolerance(tolerance: f64) -> Result<(), ContractError> {
    if TOLERANCES.contains(&tolerance) {
        return Ok(());
    }
    Err(ContractError::new(
        "tolerance",
        format!("must be a fraction of the strike from 1e-13 to 1, not {tolerance:?}"),
    ))
}

/// How many times their errors at the default tolerance the Greeks may have.
pub(super) fn lenience(tolerance: f64) -> f64 {
    (tolerance / DEFAULT_TOLERANCE).clamp(1.0, MOST_LENIENCE)
}

impl Valuation {
    /// `tolerance` is in price units. `greeks` come with whether they settled.
    pub(super) fn judged(
        price: f64,
        error_estimate: f64,
        tolerance: f64,
        greeks: Option<(Greeks, bool)>,
    ) -> Self {
        let message = if error_estimate > tolerance {
            format!("on the finest grid the error estimate is still above the tolerance of {tolerance:.1e}")
        } else if greeks.is_some_and(|(_, have_settled)| !have_settled) {
            "the price is within the tolerance, but the Greeks or the boundary had not settled on the finest grid".into()
        } else {
            String::new()
        };
        let status = if message.is_empty() { Status::Ok } else { Status::Imprecise };
        Self { price, error_estimate, status, message, greeks: greeks.map(|(greeks, _)| greeks) }
    }
}

impl Greeks {
    /// How far each may be off. At the default tolerance that leaves about five digits, and four of gamma.
    pub(super) fn allowed_errors(&self, strike: f64, tolerance: f64) -> Self {
        let lenience = lenience(tolerance);
        // A large Greek, as at a narrow peak in gamma, is held to the same number of digits as a usual one.
        let peak = (self.gamma * strike / 10.0).max(1.0);
        Self {
            delta: lenience * 5e-6,
            gamma: lenience * 3e-4 * peak / strike,
            theta: lenience * 1e-5 * peak * strike,
            vega: lenience * 7e-6 * strike.max(self.vega.abs() / 2.0),
            rho: lenience * 7e-6 * strike.max(self.rho.abs() / 2.0),
            boundary: self.boundary.map(|spot| lenience * 3e-5 * spot),
        }
    }

    /// The change from `other` in each, in the order of the fields, as a part of its allowed error.
    pub(super) fn changes_from(&self, other: &Self, strike: f64, tolerance: f64) -> [f64; 6] {
        let numbers = |greeks: &Self| {
            [
                greeks.delta,
                greeks.gamma,
                greeks.theta,
                greeks.vega,
                greeks.rho,
                greeks.boundary.unwrap_or(f64::MIN_POSITIVE),
            ]
        };
        let [new, old, allowed] = [self, other, &self.allowed_errors(strike, tolerance)].map(numbers);
        std::array::from_fn(|k| (new[k] - old[k]).abs() / allowed[k])
    }
}
