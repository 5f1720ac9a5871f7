//! Refines a contract's grid until the changes between grids show that its error is small enough.

use super::pricer::{Pricer, Route};
use super::sample::{self, Request, Sample};
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::ContractError;
use crate::options::pricing::exact;
use crate::options::pricing::valuation::{Greeks, PriceOptions, Valuation};
use crate::solver::error::SolveError;

/// The price's error estimate is this many times what the changes between grids show.
const SAFETY: f64 = 2.0;

/// How much the last change between grids counts, and the two before it.
const CHANGE_WEIGHTS: [f64; 3] = [1.0, 0.5, 0.125];

/// What the three coarsest grids mostly reach.
const COARSEST_TOLERANCE: f64 = 1e-6;

/// Vega, rho and the boundary get this many times the room where no grid follows the boundary to the end.
const EVENT_LENIENCE: f64 = 30.0;

/// A price, and how far off it may be.
#[derive(Clone, Copy)]
struct Estimate {
    price: f64,
    error: f64,
}

/// One contract's way up the ladder of grids.
pub(crate) struct Ladder<'a> {
    pub pricer: Pricer<'a>,
    /// A fraction of the strike.
    tolerance: f64,
    /// Where the price must lie.
    bounds: (f64, f64),
    next_level: usize,
    pub last_level: usize,
    /// The latest samples, newest first.
    samples: [Option<Sample>; 4],
    best: Option<Estimate>,
    lacks_greeks: bool,
    is_open: bool,
    failure: Option<SolveError>,
}

impl<'a> Ladder<'a> {
    pub fn new(pricer: Pricer<'a>, options: &PriceOptions) -> Self {
        Self {
            tolerance: options.tolerance,
            bounds: exact::bounds(pricer.symmetry, &pricer.periods, pricer.contract.spot),
            next_level: first_level(&pricer, options.tolerance),
            last_level: pricer.finest_level(),
            samples: [None; 4],
            best: None,
            lacks_greeks: options.greeks,
            is_open: true,
            failure: None,
            pricer,
        }
    }

    /// The last sample, and its level.
    pub(crate) fn finest(&self) -> (Option<Sample>, usize) {
        (self.samples[0], self.next_level.saturating_sub(1))
    }

    fn record(&mut self, sample: Result<Sample, SolveError>) {
        self.samples.rotate_right(1);
        self.samples[0] = sample.map_err(|failure| self.failure = Some(failure)).ok();
        if self.samples[0].is_some_and(|sample| sample.is_costly) {
            self.last_level = self.next_level;
        }
        let is_exact = matches!(self.pricer.route, Route::Exact(_));
        let is_last = is_exact || self.next_level >= self.last_level;
        self.next_level += 1;
        // A price within the tolerance stays, so that going on for the Greeks leaves it as it is.
        if let Some(sample) = self.samples[0].filter(|_| !self.has_price()) {
            let estimate = if is_exact {
                Estimate { price: sample.price.value(), error: 0.0 }
            } else {
                self.estimate(&sample)
            };
            if estimate.price.is_finite() && self.best.is_none_or(|best| estimate.error <= best.error) {
                self.best = Some(estimate);
            }
        }
        self.lacks_greeks =
            self.lacks_greeks && !is_exact && !(self.has_price() && self.greeks_have_settled());
        self.is_open = !is_last && (!self.has_price() || self.lacks_greeks);
    }

    fn has_price(&self) -> bool {
        self.best.is_some_and(|best| best.error <= self.tolerance * self.pricer.contract.strike)
    }

    /// What the last changes in a quantity say of its error, given their `size`; infinite without enough of them.
    ///
    /// At fourth order the error is a third of the last change. But it also varies with where the boundary falls
    /// in its cell, so two grids can agree by chance. With events it may also pass through a maximum, where
    /// three agree. The earlier changes therefore count too, however fast the changes have fallen.
    fn error_in(&self, size: impl Fn(&Sample, &Sample) -> f64) -> f64 {
        let mut changes = [0.0; 3];
        for (change, pair) in
            changes.iter_mut().zip(self.samples.windows(2)).take(changes_needed(&self.pricer))
        {
            *change = pair[0].zip(pair[1]).map_or(f64::NAN, |(fine, coarse)| size(&fine, &coarse));
        }
        if changes.iter().any(|change| change.is_nan()) {
            return f64::INFINITY;
        }
        changes.iter().zip(CHANGE_WEIGHTS).map(|(change, weight)| weight * change).fold(0.0, f64::max)
    }

    fn estimate(&self, sample: &Sample) -> Estimate {
        let change = self.error_in(|a, b| {
            let beside = (a.beside[0] - b.beside[0]).abs().max((a.beside[1] - b.beside[1]).abs());
            (a.price.value() - b.price.value()).abs().max(beside)
        });
        let ((lowest, highest), computed) = (self.bounds, sample.price.value());
        let price = computed.max(lowest).min(highest);
        // `min` turns a NaN into the largest error.
        let error = (SAFETY * change + sample.cut_off + (price - computed).abs()).min(f64::INFINITY);
        // The bounds stand in for an estimate only where they meet, or where the grids have failed.
        let has_run_out = self.next_level > self.last_level;
        Estimate {
            price,
            error: if has_run_out || lowest == highest { error.min(highest - lowest) } else { error },
        }
    }

    fn greeks_have_settled(&self) -> bool {
        let change = |a: &Sample, b: &Sample| {
            let (a, b) = (a.greeks(&self.pricer), b.greeks(&self.pricer));
            changes(&self.pricer, &a, &b, self.tolerance)
        };
        self.error_in(change) <= 1.0
    }

    /// `greeks` come with whether those of their own ladder settled.
    pub(super) fn valuation(self, greeks: Option<(Greeks, bool)>) -> Result<Valuation, ContractError> {
        let Some(Estimate { price, error }) = self.best else {
            let cause = self.failure.map_or("the price overflows".into(), |failure| failure.to_string());
            return Err(ContractError::too_extreme(&cause));
        };
        let greeks = greeks.map(|(greeks, have_settled)| (greeks, have_settled && !self.lacks_greeks));
        Ok(Valuation::judged(price, error, self.tolerance * self.pricer.contract.strike, greeks))
    }
}

/// Takes each ladder up until it has what it was asked for, or runs out of grids.
pub(crate) fn refine_all(mut open: Vec<&mut Ladder>, set: InstructionSet) {
    // All that wait on the coarsest grid go together, which keeps the lanes full.
    while let Some(level) = open.iter().map(|ladder| ladder.next_level).min() {
        let due: Vec<_> = open.iter_mut().filter(|ladder| ladder.next_level == level).collect();
        let requests: Vec<Request> =
            due.iter().map(|ladder| Request { pricer: &ladder.pricer, level }).collect();
        let samples = sample::solve_all(&requests, set);
        due.into_iter().zip(samples).for_each(|(ladder, sample)| ladder.record(sample));
        open.retain(|ladder| ladder.is_open);
    }
}

/// The largest change in a Greek between two grids, as a part of its allowed error.
pub(super) fn changes(pricer: &Pricer, fine: &Greeks, coarse: &Greeks, tolerance: f64) -> f64 {
    let strike = pricer.contract.strike;
    let mut parts = fine.changes_from(coarse, strike, tolerance);
    if !converges_regularly(pricer) {
        let [.., vega, rho, boundary] = &mut parts;
        (*vega, *rho) = (*vega / EVENT_LENIENCE, *rho / EVENT_LENIENCE);
        *boundary *= fine.boundary.map_or(1.0, |spot| (spot / strike).min(1.0)) / EVENT_LENIENCE;
    }
    parts.into_iter().map(|part| part.min(f64::INFINITY)).fold(0.0, f64::max)
}

/// Events and merging boundaries make convergence less regular.
fn converges_regularly(pricer: &Pricer) -> bool {
    pricer.is_flat() && !pricer.has_two_boundaries()
}

fn changes_needed(pricer: &Pricer) -> usize {
    if converges_regularly(pricer) { 2 } else { 3 }
}

/// Grids too coarse to bear on the result are left out. The error falls about fourfold from one to the next.
fn first_level(pricer: &Pricer, tolerance: f64) -> usize {
    let wanted = (COARSEST_TOLERANCE / tolerance).log(4.0).max(0.0) as usize;
    wanted.min(pricer.finest_level().saturating_sub(changes_needed(pricer)))
}
