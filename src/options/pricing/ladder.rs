//! Refines a contract's grid until the changes between grids show that its error is small enough.

use super::greeks::theta;
use super::sample::{Method, Pricer, Sample};
use super::{Greeks, PriceOptions, Status, Valuation, exact};
use crate::options::contract::ContractError;
use crate::solver::error::SolveError;

/// The price's error estimate is this many times what the changes between grids show.
const SAFETY: f64 = 2.0;

/// How much the last change between grids counts, and the two before it.
const CHANGE_WEIGHTS: [f64; 3] = [1.0, 0.5, 0.125];

/// Changes that twice in a row fall by this factor are no chance agreement, and get the lighter weights.
const REGULAR_FALL: f64 = 3.0;
const REGULAR_WEIGHTS: [f64; 3] = [0.75, 0.75 / 4.0, 0.75 / 16.0];

/// What the three coarsest grids mostly reach.
const COARSEST_TOLERANCE: f64 = 1e-6;

/// For a strike of 1.
const DELTA_TOLERANCE: f64 = 5e-6;
const GAMMA_TOLERANCE: f64 = 3e-4;
const THETA_TOLERANCE: f64 = 1e-5;
/// Of the boundary's own value.
const BOUNDARY_TOLERANCE: f64 = 3e-5;

/// A price, and how far off it may be.
#[derive(Clone, Copy)]
struct Estimate {
    price: f64,
    error: f64,
}

/// One contract's way up the ladder of grids.
pub(super) struct Climb<'a> {
    pub pricer: Pricer<'a>,
    /// In price units.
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

impl<'a> Climb<'a> {
    pub fn new(pricer: Pricer<'a>, options: &PriceOptions) -> Self {
        Self {
            tolerance: options.tolerance * pricer.contract.strike,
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

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn next_level(&self) -> usize {
        self.next_level
    }

    /// The last sample, and its level.
    pub fn finest(&self) -> (Option<Sample>, usize) {
        (self.samples[0], self.next_level.saturating_sub(1))
    }

    pub fn record(&mut self, sample: Result<Sample, SolveError>) {
        self.samples.rotate_right(1);
        self.samples[0] = sample.map_err(|failure| self.failure = Some(failure)).ok();
        if self.samples[0].is_some_and(|sample| sample.is_costly) {
            self.last_level = self.next_level;
        }
        let is_exact = matches!(self.pricer.method, Method::Exact(_));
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
        self.best.is_some_and(|best| best.error <= self.tolerance)
    }

    /// What the last changes in a quantity say of its error, given their `size`; infinite without enough of them.
    ///
    /// At fourth order the error is a third of the last change. But it also varies with where the boundary falls
    /// in its cell, so two grids can agree by chance. The earlier changes therefore count too.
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
        let is_regular = changes.windows(2).all(|pair| REGULAR_FALL * pair[0] < pair[1]);
        let weights = if is_regular { REGULAR_WEIGHTS } else { CHANGE_WEIGHTS };
        changes.iter().zip(weights).map(|(change, weight)| weight * change).fold(0.0, f64::max)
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
        let (pricer, strike) = (&self.pricer, self.pricer.contract.strike);
        let boundary_change = |a: &Sample, b: &Sample| match (a.boundary, b.boundary) {
            (Some(a), Some(b)) if matches!(pricer.method, Method::Stepped) => {
                (a - b).abs() / a.max(strike) / pricer.slack()
            }
            (Some(a), Some(b)) => (a / b - 1.0).abs(),
            (None, None) => 0.0,
            _ => f64::INFINITY,
        };
        // A narrow peak in gamma is held to the same number of digits as a broad one.
        let peak =
            self.samples[0].map_or(1.0, |sample| (sample.price.derivative(2) * strike / 10.0).max(1.0));
        self.error_in(|a, b| (a.price - b.price).derivative(1).abs()) <= DELTA_TOLERANCE
            && self.error_in(|a, b| (a.price - b.price).derivative(2).abs() * strike)
                <= GAMMA_TOLERANCE * peak
            && self.error_in(|a, b| (theta(pricer, a.price) - theta(pricer, b.price)).abs())
                <= THETA_TOLERANCE * strike * peak
            && self.error_in(boundary_change) <= BOUNDARY_TOLERANCE
    }

    /// `greeks` come with whether vega and rho settled.
    pub fn valuation(self, greeks: Option<(Greeks, bool)>) -> Result<Valuation, ContractError> {
        let Some(Estimate { price, error }) = self.best else {
            let cause = self.failure.map_or("the price overflows".into(), |failure| failure.to_string());
            return Err(ContractError::too_extreme(&cause));
        };
        let message = if error > self.tolerance {
            format!(
                "on the finest grid the error estimate is still above the tolerance of {:.1e}",
                self.tolerance
            )
        } else if self.lacks_greeks || greeks.is_some_and(|(_, have_settled)| !have_settled) {
            "the price is within the tolerance, but the Greeks or the boundary had not settled on the finest grid".into()
        } else {
            String::new()
        };
        let status = if message.is_empty() { Status::Ok } else { Status::Imprecise };
        Ok(Valuation {
            price,
            error_estimate: error,
            status,
            message,
            greeks: greeks.map(|(greeks, _)| greeks),
        })
    }
}

/// Events and merging boundaries make convergence less regular.
fn changes_needed(pricer: &Pricer) -> usize {
    if matches!(pricer.method, Method::Stepped) { 3 } else { 2 }
}

/// Grids too coarse to bear on the result are left out. The error falls about fourfold from one to the next.
fn first_level(pricer: &Pricer, tolerance: f64) -> usize {
    let wanted = (COARSEST_TOLERANCE / tolerance).log(4.0).max(0.0) as usize;
    wanted.min(pricer.finest_level().saturating_sub(changes_needed(pricer)))
}
