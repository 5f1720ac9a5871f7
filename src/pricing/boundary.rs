//! The exercise boundary over a contract's whole life.

use super::sample::{Method, Pricer};
use super::{PriceOptions, climb_all, exact};
use crate::problem::contract::{Contract, ContractError};
use crate::problem::option::periods::Period;
use crate::problem::option::stages::spread;
use crate::problem::option::unit_put::Exercise;
use crate::solver::error::SolveError;
use crate::solver::{PHASES, Solver};

/// Without volatility, the boundary is given at this many even times in each period.
const CERTAIN_POINTS: usize = 20;

/// The critical spots at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryPoint {
    /// Years from today. At a dividend's time, the spots are those just after it is paid.
    pub time: f64,
    /// Increasing. There is none while exercise never pays, and with negative rates there may be two.
    pub spots: Vec<f64>,
}

/// The exercise boundary from today until expiry.
///
/// It has a point for each time step of the grid on which the price meets `tolerance` and today's boundary
/// has settled. The last few steps before expiry or an event have no corrections, and are less accurate.
pub fn exercise_boundary(contract: &Contract, tolerance: f64) -> Result<Vec<BoundaryPoint>, ContractError> {
    let options = PriceOptions { tolerance, greeks: true };
    let climb = climb_all(std::slice::from_ref(contract), &options, true).swap_remove(0)?;
    let pricer = &climb.pricer;
    let mut points = if matches!(pricer.method, Method::Exact(_)) {
        without_solving(pricer)
    } else {
        solved(pricer, climb.finest().1).map_err(|failure| ContractError::too_extreme(&failure))?
    };
    points.push(BoundaryPoint { time: contract.expiry, spots: at_expiry(pricer) });
    Ok(points)
}

fn solved(pricer: &Pricer, level: usize) -> Result<Vec<BoundaryPoint>, SolveError> {
    let mut solver = Solver::for_option(pricer.contract, &pricer.settings(level))?;
    let mut points = Vec::with_capacity(solver.steps() + 1);
    while !solver.is_finished() {
        solver.finish_step()?;
        let boundaries = solver.phase(PHASES).into_iter().flat_map(|phase| phase.boundaries());
        points.push(BoundaryPoint {
            time: solver.end_time() - solver.time(),
            spots: boundaries.map(|b| b.x).collect(),
        });
    }
    points.reverse();
    Ok(points)
}

fn without_solving(pricer: &Pricer) -> Vec<BoundaryPoint> {
    let periods = &pricer.periods;
    if periods[0].to == 0.0 {
        return Vec::new();
    }
    if spread(periods) > 0.0 {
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
    let limits = match pricer.symmetry.market(last.market).exercise() {
        Exercise::Below(x) if last.dividend == 0.0 => vec![x],
        Exercise::Between(x) if last.dividend == 0.0 => vec![x, 0.0],
        _ => Vec::new(),
    };
    let mut spots: Vec<f64> = limits.into_iter().map(|x| pricer.symmetry.spot(x)).collect();
    spots.sort_by(f64::total_cmp);
    spots
}
