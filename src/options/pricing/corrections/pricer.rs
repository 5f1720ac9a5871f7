//! A contract, and the solver and the grids that suit it.

use super::kernel::{LEVELS, Leg, Plan, grid};
use crate::numerics::jet::Jet;
use crate::options::contract::Contract;
use crate::options::model::periods::{Period, Symmetry, deviation, periods};
use crate::options::model::stages::step_counts;
use crate::options::model::unit_put::{Exercise, Market};
use crate::options::model::window::{self, Window};
use crate::options::pricing::exact;
use crate::solver::settings::{Fit, Settings};

/// Nodes times steps of the finest grid that is tried: about a second in either solver.
pub(super) const MOST_STEPPED_WORK: usize = 11_000_000;
const MOST_KERNEL_WORK: usize = 60_000_000;

/// The kernel's grids suit contracts up to this deviation of `ln S`, and with up to this part of the spot paid out.
const MOST_DEVIATION: f64 = 2.0;
const MOST_PAID: f64 = 0.5;

/// With events, the kernel's errors in time and in space balance at this part of the stepped solver's steps.
const KERNEL_STEPS: f64 = 0.75;

#[derive(Clone, Copy)]
pub(crate) enum Route {
    /// The price and its derivatives in the spot.
    Exact(Jet),
    /// The vector kernel, on grids about the spot.
    Kernel,
    /// The same on grids about today's boundary, which may lie beyond the reach of the others.
    KernelForBoundary,
    /// The general solver, for two boundaries and for extreme dividends and curves.
    Stepped,
}

pub(crate) struct Pricer<'a> {
    pub contract: &'a Contract,
    pub symmetry: Symmetry,
    pub periods: Vec<Period>,
    pub route: Route,
    /// The European price and its derivatives in the spot, if it has a closed form.
    pub european: Option<Jet>,
}

impl<'a> Pricer<'a> {
    pub fn new(contract: &'a Contract) -> Self {
        let (symmetry, periods) = (Symmetry::of(contract), periods(contract));
        let european = exact::european(symmetry, &periods, Jet::variable(contract.spot));
        let exact = exact::closed_form(symmetry, &periods, contract.spot);
        let mut pricer =
            Self { contract, symmetry, periods, route: exact.map_or(Route::Stepped, Route::Exact), european };
        if exact.is_none() && pricer.suits_kernel() {
            pricer.route = Route::Kernel;
        }
        pricer
    }

    /// Whether one period without a dividend makes up the contract's life.
    pub fn is_flat(&self) -> bool {
        self.periods.len() == 1 && self.european.is_some()
    }

    pub fn exercise(&self, period: &Period) -> Exercise {
        self.symmetry.exercise(&self.symmetry.market(period.market))
    }

    pub fn has_two_boundaries(&self) -> bool {
        self.periods.iter().any(|period| matches!(self.exercise(period), Exercise::Between(_)))
    }

    /// The kernel needs the exercise region to be a half-line. With events it is so unless a yield is negative,
    /// since the price then never moves faster than the spot.
    fn suits_kernel(&self) -> bool {
        let is_usual = |period: &Period| {
            period.market.volatility > 0.0
                && (period.market.dividend_yield >= 0.0 || !self.symmetry.is_american)
        };
        let paid: f64 = self.periods.iter().map(|period| period.dividend).sum();
        let is_moderate = deviation(&self.periods) <= MOST_DEVIATION && paid < MOST_PAID * self.contract.spot;
        !self.has_two_boundaries() && (self.is_flat() || (is_moderate && self.periods.iter().all(is_usual)))
    }

    /// Each period gets more than half the steps of a flat contract. Two boundaries move faster, and get twice.
    pub fn settings(&self, level: usize) -> Settings {
        let (nx, nt) = grid(level);
        let steps = (1 + usize::from(self.has_two_boundaries())) * nt * (self.periods.len() + 1) / 2;
        Settings { fit: Some(Fit::Unconstrained), ..Settings::new(nx, steps) }
    }

    pub fn finest_level(&self) -> usize {
        let most = if matches!(self.route, Route::Stepped) { MOST_STEPPED_WORK } else { MOST_KERNEL_WORK };
        let is_affordable = |&level: &usize| {
            let Settings { nx, nt, .. } = self.settings(level);
            nx * nt <= most
        };
        (0..LEVELS).rev().find(is_affordable).unwrap_or(0)
    }

    /// The kernel's work on `level`.
    pub(super) fn plan(&self, level: usize) -> Plan {
        let part = if self.is_flat() { 1.0 } else { KERNEL_STEPS };
        let counts = step_counts(&self.periods, (part * self.settings(level).nt as f64) as usize);
        let mut likely = LikelySpots::today(self);
        let may_smooth = window::may_smooth(&self.periods, grid(level).0);
        let leg = |(index, (period, steps)): (usize, (&Period, usize))| {
            let (market, length) = (self.symmetry.market(period.market), period.to - period.from);
            let limit = match self.exercise(period) {
                Exercise::Below(limit) => Some(limit),
                _ => None,
            };
            let window = likely.over(&market, length);
            likely.pay(period.dividend, self.symmetry.sign);
            let is_premium = index + 1 == self.periods.len() && period.dividend == 0.0;
            Leg {
                market,
                length,
                steps: if is_premium && limit.is_none() { 0 } else { steps },
                window: (!is_premium).then_some(window),
                limit,
                dividend: period.dividend / self.symmetry.strike,
                smooths_start: may_smooth[index],
            }
        };
        let mut legs: Vec<Leg> = self.periods.iter().zip(counts).enumerate().map(leg).collect();
        if window::has_many_events(&self.periods, grid(level).0) {
            window::share(legs.iter_mut().rev().filter_map(|leg| leg.window.as_mut()));
        }
        if self.symmetry.sign > 0.0 {
            legs = split_where_exercise_returns(legs);
        }
        Plan {
            level,
            legs,
            is_call: self.symmetry.sign < 0.0 && !self.is_flat(),
            is_american: self.symmetry.is_american,
        }
    }
}

/// Nobody exercises a put shortly before a dividend. Further back, once the interest outweighs it, the boundary
/// returns from a spot of zero at infinite speed. Time steps across that moment cost an order and a half, so the
/// clock restarts there.
fn split_where_exercise_returns(legs: Vec<Leg>) -> Vec<Leg> {
    // Deep in the money the put is worth `cash - share e^x`.
    let (mut cash, mut share, mut split) = (1.0, 1.0, Vec::with_capacity(2 * legs.len()));
    for leg in legs.into_iter().rev() {
        cash += share * leg.dividend;
        let wait = cash.ln() / leg.market.rate;
        (cash, share) = (
            cash * (-leg.market.rate * leg.length).exp(),
            share * (-leg.market.dividend_yield * leg.length).exp(),
        );
        if leg.limit.is_some() && wait > 0.0 && wait < leg.length {
            split.push(Leg { length: wait, ..leg });
            split.push(Leg { length: leg.length - wait, dividend: 0.0, ..leg });
        } else {
            split.push(leg);
        }
        if cash < 1.0 {
            (cash, share) = (1.0, 1.0);
        }
    }
    split.reverse();
    split
}

/// The mean and the deviation of the unit put's `x`, as calendar time goes on.
struct LikelySpots {
    mean: f64,
    deviation: f64,
    strike: f64,
}

impl LikelySpots {
    fn today(pricer: &Pricer) -> Self {
        let strike = pricer.symmetry.strike;
        match (pricer.route, pricer.exercise(&pricer.periods[0])) {
            (Route::KernelForBoundary, Exercise::Below(limit)) => {
                let deviation = deviation(&pricer.periods);
                Self { mean: limit - deviation, deviation: deviation / 2.0, strike }
            }
            _ => Self {
                mean: pricer.symmetry.sign * (pricer.contract.spot / strike).ln(),
                deviation: 0.0,
                strike,
            },
        }
    }

    /// Moves on by a period, and returns what holds the spot all through it.
    fn over(&mut self, market: &Market, length: f64) -> Window {
        let carried = market.drift() * length;
        self.deviation = (self.deviation.powi(2) + market.volatility.powi(2) * length).sqrt();
        self.mean += carried;
        Window::new(self.mean - carried / 2.0, self.deviation, carried / 2.0)
    }

    /// A dividend lowers the spot, and so widens the range of its logarithm.
    fn pay(&mut self, dividend: f64, sign: f64) {
        if dividend > 0.0 {
            let kept = (1.0 - dividend / self.strike * (-sign * self.mean).exp()).max(1.0 - MOST_PAID);
            (self.mean, self.deviation) = (self.mean + sign * kept.ln(), self.deviation / kept);
        }
    }
}
