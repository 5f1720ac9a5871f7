//! The exercise boundary over a contract's whole life.

use super::corrections::check_method;
use super::corrections::ladder::{Ladder, refine_all};
use super::corrections::pricer::{Pricer, Route};
use super::exact::{self, bisect};
use super::integral::Flat;
use super::price::price_many;
use super::valuation::{PriceOptions, Valuation, check_tolerance};
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::{Contract, ContractError};
use crate::options::model::periods::{Period, deviation};
use crate::options::model::unit_put::Exercise;
use crate::solver::error::SolveError;
use crate::solver::view::PhaseView;
use crate::solver::{PHASES, Solver};

/// Without volatility, the boundary is given at this many even times in each period.
const CERTAIN_POINTS: usize = 20;

/// The integral equation gives it at this many times, whose roots are evenly spaced from expiry.
const INTEGRAL_POINTS: usize = 100;

/// The critical spots at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryPoint {
    /// Years from today. A call that may be exercised just before a dividend has two points at its time:
    /// before it is paid, then after.
    pub time: f64,
    /// Increasing. There is none while exercise never pays, and with negative rates there may be two.
    pub spots: Vec<f64>,
}

/// The exercise boundary from today until expiry.
///
/// By the integral equation each point is as precise as today's. By the corrections there is a point for each time
/// step of the grid on which the price meets `tolerance` and today's boundary has settled; the last few steps before
/// expiry or an event are then less accurate.
pub fn exercise_boundary(contract: &Contract, tolerance: f64) -> Result<Vec<BoundaryPoint>, ContractError> {
    exercise_boundary_with(contract, &PriceOptions { tolerance, ..PriceOptions::default() })
}

/// As [`exercise_boundary`], with the tolerance and the method of `options`.
pub fn exercise_boundary_with(
    contract: &Contract,
    options: &PriceOptions,
) -> Result<Vec<BoundaryPoint>, ContractError> {
    let options = PriceOptions { greeks: true, ..*options };
    check_tolerance(options.tolerance)?;
    contract.validate()?;
    let mut pricer = Pricer::new(contract);
    let last = BoundaryPoint { time: contract.expiry, spots: at_expiry(&pricer) };
    let mut points = if matches!(pricer.route, Route::Exact(_)) {
        without_solving(&pricer)
    } else if Flat::of(contract).is_some_and(|flat| flat.suits(options.method)) {
        by_shorter_contracts(contract, &options)?
    } else {
        check_method(&pricer, options.method)?;
        // The kernel's grids for events need not reach the boundary.
        if !pricer.is_flat() {
            pricer.route = Route::Stepped;
        }
        let mut ladder = Ladder::new(pricer, &options);
        refine_all(vec![&mut ladder], InstructionSet::Widest);
        solved(&ladder.pricer, ladder.finest().1).map_err(|failure| ContractError::too_extreme(&failure))?
    };
    points.push(last);
    Ok(points)
}

/// With flat terms, a later boundary is today's of a shorter contract.
fn by_shorter_contracts(
    contract: &Contract,
    options: &PriceOptions,
) -> Result<Vec<BoundaryPoint>, ContractError> {
    let left = |k: usize| contract.expiry * (k as f64 / INTEGRAL_POINTS as f64).powi(2);
    let shorter = |k| Contract { expiry: left(k), ..contract.clone() };
    let contracts: Vec<Contract> = (1..=INTEGRAL_POINTS).rev().map(shorter).collect();
    let point = |(shorter, valuation): (&Contract, Result<Valuation, _>)| {
        let spots = valuation?.greeks.and_then(|greeks| greeks.boundary).into_iter().collect();
        Ok(BoundaryPoint { time: contract.expiry - shorter.expiry, spots })
    };
    contracts.iter().zip(price_many(&contracts, options)).map(point).collect()
}

fn solved(pricer: &Pricer, level: usize) -> Result<Vec<BoundaryPoint>, SolveError> {
    let mut solver = Solver::for_option(pricer.contract, &pricer.settings(level))?;
    let mut points = Vec::with_capacity(solver.steps() + 1);
    let (events, mut periods) = (solver.event_steps(), pricer.periods.iter().rev().skip(1));
    while !solver.is_finished() {
        solver.finish_step()?;
        let boundaries = solver.phase(PHASES).into_iter().flat_map(|phase| phase.boundaries());
        points.push(BoundaryPoint {
            time: solver.end_time() - solver.time(),
            spots: boundaries.map(|b| b.x).collect(),
        });
        let event = events.contains(&solver.position().step).then(|| periods.next()).flatten();
        if let Some(spot) = event
            .zip(solver.phase(PHASES))
            .and_then(|(period, after)| before_dividend(pricer, period.dividend, after))
        {
            points.push(BoundaryPoint { time: solver.end_time() - solver.time(), spots: vec![spot] });
        }
    }
    points.reverse();
    Ok(points)
}

/// The lowest spot at which a call is exercised just before a dividend, given its value `after` it.
fn before_dividend(pricer: &Pricer, dividend: f64, after: PhaseView) -> Option<f64> {
    let strike = pricer.symmetry.strike;
    let is_exercised =
        |spot: f64| after.read((spot - dividend).max(0.0)).is_some_and(|held| held.value < spot - strike);
    let mut spots = (1..200)
        .map(|k| strike * 1.05f64.powi(k))
        .filter(|_| pricer.symmetry.is_american && pricer.symmetry.sign < 0.0 && dividend > 0.0);
    Some(bisect(spots.find(|&spot| is_exercised(spot))?, strike, is_exercised))
}

fn without_solving(pricer: &Pricer) -> Vec<BoundaryPoint> {
    let periods = &pricer.periods;
    if periods[0].to == 0.0 {
        return Vec::new();
    }
    if deviation(periods) > 0.0 {
        return vec![BoundaryPoint { time: 0.0, spots: Vec::new() }];
    }
    let point = |index: usize| {
        let mut remaining = periods[index / CERTAIN_POINTS..].to_vec();
        let Period { from, to, .. } = remaining[0];
        remaining[0].from = from + (to - from) * (index % CERTAIN_POINTS) as f64 / CERTAIN_POINTS as f64;
        BoundaryPoint {
            time: remaining[0].from,
            spots: exact::certain_boundary(pricer.symmetry, &remaining).into_iter().collect(),
        }
    };
    (0..periods.len() * CERTAIN_POINTS).map(point).collect()
}

/// The boundary's limit at expiry: the ends of the range where exercise can pay.
fn at_expiry(pricer: &Pricer) -> Vec<f64> {
    let last = pricer.periods[pricer.periods.len() - 1];
    let limits = match pricer.exercise(&last) {
        Exercise::Below(x) if last.dividend == 0.0 => vec![x],
        Exercise::Between(x) if last.dividend == 0.0 => vec![x, 0.0],
        _ => Vec::new(),
    };
    let mut spots: Vec<f64> = limits.into_iter().map(|x| pricer.symmetry.spot(x)).collect();
    spots.sort_by(f64::total_cmp);
    spots
}
