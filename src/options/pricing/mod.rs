//! Prices to a tolerance, with Greeks and the exercise boundary.

pub(crate) mod boundary;
mod exact;
mod greeks;
pub(crate) mod implied;
mod kernel;
mod ladder;
mod sample;

use rayon::prelude::*;

pub(crate) use crate::solver::accuracy::Status;

use self::ladder::Climb;
use self::sample::{Pricer, Request};
use crate::options::contract::{Contract, ContractError};

const DEFAULT_TOLERANCE: f64 = 1e-7;
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-13..=1.0;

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
    /// Whether to add the [`Greeks`]. They take several more solves, and leave the price as it is.
    pub greeks: bool,
    /// The default is [`Method::Auto`].
    pub method: Method,
}

impl Default for PriceOptions {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, greeks: false, method: Method::Auto }
    }
}

/// An option's price. It is never below the payoff or the European value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valuation {
    /// Today's value.
    pub price: f64,
    /// In price units, from the changes between grids; 0 for a closed form.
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

/// Prices one contract to within `tolerance` times its strike.
///
/// ```
/// use freebound::{Contract, OptionType};
///
/// let put = Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25);
/// let valuation = freebound::price(&put, 1e-7)?;
/// assert!((valuation.price - 3.0701067).abs() < 1e-5);
/// # Ok::<(), freebound::ContractError>(())
/// ```
pub fn price(contract: &Contract, tolerance: f64) -> Result<Valuation, ContractError> {
    price_many(std::slice::from_ref(contract), &PriceOptions { tolerance, ..PriceOptions::default() })
        .swap_remove(0)
}

/// Prices contracts in vector lanes, on rayon's current thread pool.
///
/// Those without cash dividends or curves share a solve if they differ only in spot and strike. Each result
/// has the same bits as it would alone.
pub fn price_many(contracts: &[Contract], options: &PriceOptions) -> Vec<Result<Valuation, ContractError>> {
    price_in_lanes(contracts, options, true)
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

pub(crate) fn price_in_lanes(
    contracts: &[Contract],
    options: &PriceOptions,
    use_lanes: bool,
) -> Vec<Result<Valuation, ContractError>> {
    let climbs = climb_all(contracts, options, use_lanes);
    let finished: Vec<&Climb> = climbs.iter().flatten().filter(|_| options.greeks).collect();
    let mut greeks = greeks::of_all(&finished, use_lanes).into_iter();
    climbs.into_iter().map(|climb| climb?.valuation(greeks.next())).collect()
}

fn climb_all<'a>(
    contracts: &'a [Contract],
    options: &PriceOptions,
    use_lanes: bool,
) -> Vec<Result<Climb<'a>, ContractError>> {
    let mut climbs: Vec<Result<Climb, ContractError>> = map_in_parallel(contracts, |contract| {
        check_tolerance(options.tolerance)?;
        contract.validate()?;
        Ok(Climb::new(Pricer::new(contract), options))
    });
    loop {
        let mut open: Vec<&mut Climb> = climbs.iter_mut().flatten().filter(|climb| climb.is_open()).collect();
        // All that wait on the coarsest grid go together, which keeps the lanes full.
        let Some(level) = open.iter().map(|climb| climb.next_level()).min() else { break };
        open.retain(|climb| climb.next_level() == level);
        let requests: Vec<Request> =
            open.iter().map(|climb| Request { pricer: &climb.pricer, level }).collect();
        let samples = sample::solve_all(&requests, use_lanes);
        open.into_iter().zip(samples).for_each(|(climb, sample)| climb.record(sample));
    }
    climbs
}

/// A lone item does not start the thread pool.
fn map_in_parallel<'a, T: Sync, U: Send>(
    items: &'a [T],
    function: impl Fn(&'a T) -> U + Send + Sync,
) -> Vec<U> {
    if items.len() <= 1 {
        items.iter().map(function).collect()
    } else {
        items.par_iter().map(function).collect()
    }
}
