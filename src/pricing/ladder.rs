//! Refines a contract's grid until the changes between grids show that its error is small enough.

use super::greeks::theta;
use super::sample::{Method, Pricer, Sample};
use super::{Greeks, PriceOptions, Status, Valuation};
use crate::problem::contract::ContractError;
use crate::problem::option::periods::certain_value;
use crate::solver::error::SolveError;

/// For a strike of 1.
const DELTA_TOLERANCE: f64 = 5e-6;
const GAMMA_TOLERANCE: f64 = 5e-4;
const THETA_TOLERANCE: f64 = 1e-5;
/// Of the boundary's own value.
const BOUNDARY_TOLERANCE: f64 = 5e-5;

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
    next_level: usize,
    /// The latest samples, newest first.
    samples: [Option<Sample>; 3],
    /// Set once, so that going on for the Greeks leaves the price as it is.
    estimate: Option<Estimate>,
    lacks_greeks: bool,
    is_open: bool,
    failure: Option<SolveError>,
}

impl<'a> Climb<'a> {
    pub fn new(pricer: Pricer<'a>, options: &PriceOptions) -> Self {
        let contract = pricer.contract;
        // From zero the spot never moves.
        let certain = || certain_value(pricer.symmetry, &pricer.periods, 0.0, 0.0.into()).value();
        Self {
            tolerance: options.tolerance * contract.strike,
            next_level: first_level(options.tolerance).min(pricer.finest_level().saturating_sub(2)),
            samples: [None; 3],
            estimate: (contract.spot == 0.0).then(|| Estimate { price: certain(), error: 0.0 }),
            lacks_greeks: options.greeks,
            is_open: contract.spot > 0.0 || options.greeks,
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
        let is_exact = matches!(self.pricer.method, Method::Exact(_));
        let is_last = is_exact || self.next_level >= self.pricer.finest_level();
        self.next_level += 1;
        if let (None, Some(sample)) = (self.estimate, self.samples[0]) {
            let error = if is_exact { 0.0 } else { self.price_error() };
            self.estimate = (is_last || error <= self.tolerance)
                .then_some(Estimate { price: sample.price.value(), error });
        }
        self.lacks_greeks =
            self.lacks_greeks && !is_exact && (self.estimate.is_none() || !self.greeks_have_settled());
        self.is_open = !is_last && (self.estimate.is_none() || self.lacks_greeks);
    }

    /// What the last two changes in a quantity say of its error, given their `size`; infinite without them.
    fn error_in(&self, size: impl Fn(&Sample, &Sample) -> f64) -> f64 {
        let [Some(fine), Some(middle), Some(coarse)] = &self.samples else { return f64::INFINITY };
        let (last, before) = (size(fine, middle), size(middle, coarse));
        if (last + before).is_nan() { f64::INFINITY } else { last.max(before / 4.0) }
    }

    fn price_error(&self) -> f64 {
        self.error_in(|a, b| {
            let beside = (a.beside[0] - b.beside[0]).abs().max((a.beside[1] - b.beside[1]).abs());
            (a.price.value() - b.price.value()).abs().max(beside)
        })
    }

    fn greeks_have_settled(&self) -> bool {
        let (pricer, strike) = (&self.pricer, self.pricer.contract.strike);
        let boundary_change = |a: &Sample, b: &Sample| match (a.boundary, b.boundary) {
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

    pub fn valuation(self, greeks: Option<Greeks>) -> Result<Valuation, ContractError> {
        let Some(Estimate { price, error }) = self.estimate.filter(|estimate| estimate.price.is_finite())
        else {
            let cause = self.failure.map_or("the price overflows".into(), |failure| failure.to_string());
            return Err(ContractError::too_extreme(&cause));
        };
        let message = if error > self.tolerance {
            format!(
                "on the finest grid the error estimate is still above the tolerance of {:.1e}",
                self.tolerance
            )
        } else if self.lacks_greeks {
            "the price is within the tolerance, but the Greeks or the boundary had not settled on the finest grid".into()
        } else {
            String::new()
        };
        let status = if message.is_empty() { Status::Ok } else { Status::Imprecise };
        Ok(Valuation { price, error_estimate: error, status, message, greeks })
    }
}

fn first_level(tolerance: f64) -> usize {
    (1e-5 / tolerance).log(4.0).max(0.0) as usize
}
