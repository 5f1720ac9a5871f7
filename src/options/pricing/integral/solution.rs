//! An option's true values and boundary at any time, as a yardstick for finite differences.
//!
//! With flat terms, the boundary of a shorter option is the end of a longer one's. So a few solves serve all times.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::collocation::{Boundaries, PARAMETERS, Puts};
use super::flat::{Flat, in_lanes};
use super::rule::Rule;
use super::value::{american, european};
use crate::numerics::lanes::{InstructionSet, Lanes, Vectorised};
use crate::options::contract::Contract;
use crate::options::model::periods::Symmetry;

/// Ordinary contracts are then good to about 1e-10 of the strike, and a solve takes a third of a millisecond.
const LEVEL: usize = 8;

/// The interpolant is poor near expiry, so each solve serves only times down to its own expiry over this.
const SHORTENING: f64 = 16.0;

/// Enough for the first step of the finest grid, and the last serves all that is shorter still.
const SOLVES: usize = 10;

/// A solve is no yardstick if its boundary, or its price as a part of the strike, may be off by more than this.
const MOST_BOUNDARY_ERROR: f64 = 1e-5;
const MOST_PRICE_ERROR: f64 = 1e-7;

/// The boundary of the contract with some shorter expiry.
struct Solved {
    horizon: f64,
    depths: Vec<f64>,
}

#[derive(Default)]
struct Remembered {
    /// By the bits of the time and the spot.
    points: HashMap<[u64; 2], Option<f64>>,
    /// The last time, spots and values.
    curve: (f64, Vec<f64>, Option<Vec<f64>>),
}

/// Times are the time left to expiry.
pub(crate) struct TrueSolution {
    contract: Contract,
    solves: [OnceLock<Option<Solved>>; SOLVES],
    remembered: Mutex<Remembered>,
}

impl TrueSolution {
    /// `None` for a contract that the integral equation does not cover.
    pub fn of(contract: &Contract) -> Option<Self> {
        let has_boundary = Flat::of(contract)?.has_boundary;
        let this =
            Self { contract: contract.clone(), solves: Default::default(), remembered: Mutex::default() };
        (!has_boundary || this.solved(contract.expiry).is_some()).then_some(this)
    }

    pub fn value(&self, time: f64, spot: f64) -> Option<f64> {
        let mut remembered = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        let compute = || self.computed(time, &[spot]).map(|values| values[0]);
        *remembered.points.entry([time, spot].map(f64::to_bits)).or_insert_with(compute)
    }

    pub fn values(&self, time: f64, spots: &[f64]) -> Option<Vec<f64>> {
        let curve = &mut self.remembered.lock().unwrap_or_else(PoisonError::into_inner).curve;
        if curve.0 != time || curve.1 != spots {
            *curve = (time, spots.to_vec(), self.computed(time, spots));
        }
        curve.2.clone()
    }

    /// The critical spot, or none if early exercise never pays. Unknown at expiry.
    pub fn boundaries(&self, time: f64) -> Option<Vec<f64>> {
        let contract = self.with_expiry(time);
        let flat = Flat::of(&contract)?;
        if !flat.has_boundary {
            return Some(Vec::new());
        }
        let market = flat.market;
        let start = Puts::new(market.rate, market.dividend_yield, market.volatility).start;
        let depth = self.solved(time)?.depth(&flat, 1.0);
        Some(vec![Symmetry::of(&contract).spot(start - market.volatility * depth)])
    }

    fn with_expiry(&self, expiry: f64) -> Contract {
        Contract { expiry, ..self.contract.clone() }
    }

    /// The shortest solve that reaches `time`.
    fn solved(&self, time: f64) -> Option<&Solved> {
        let index = ((self.contract.expiry / time).log(SHORTENING) as usize).min(SOLVES - 1);
        let solve = || {
            let contract = self.with_expiry(self.contract.expiry / SHORTENING.powi(index as i32));
            InstructionSet::Widest.run(Solve(Flat::of(&contract)?))
        };
        self.solves[index].get_or_init(solve).as_ref()
    }

    fn computed(&self, time: f64, spots: &[f64]) -> Option<Vec<f64>> {
        let contract = self.with_expiry(time);
        if time == 0.0 {
            return Some(spots.iter().map(|&spot| contract.intrinsic(spot).max(0.0)).collect());
        }
        let flat = Flat::of(&contract)?;
        let solved = if flat.has_boundary { Some(self.solved(time)?) } else { None };
        Some(InstructionSet::Widest.run(Prices { flat, solved, spots }))
    }
}

impl Solved {
    /// The depth of the shorter put `flat`, at this part of its own life.
    fn depth(&self, flat: &Flat, part: f64) -> f64 {
        let ratio = flat.horizon / self.horizon;
        Rule::of(LEVEL).depth_at(ratio * part, &self.depths) / ratio.sqrt()
    }
}

struct Solve<'a>(Flat<'a>);

impl Vectorised for Solve<'_> {
    type Output = Option<Solved>;

    fn run<V: Lanes>(self) -> Self::Output {
        let flat = self.0.with_spot(self.0.contract.strike);
        let ((puts, x), mut boundaries) = (in_lanes::<V>(&[flat], &[0]), Boundaries::new());
        boundaries.start(&puts, LEVEL);
        boundaries.improve(&puts, false);
        let value = american(&puts, &boundaries, x, false).lane(0);
        boundaries.improve(&puts, false);
        let depths = boundaries.depths.iter().map(|depth| depth.lane(0)).collect();
        (value.boundary_error <= MOST_BOUNDARY_ERROR && value.error <= MOST_PRICE_ERROR)
            .then_some(Solved { horizon: flat.horizon, depths })
    }
}

struct Prices<'a> {
    flat: Flat<'a>,
    /// `None` without a boundary.
    solved: Option<&'a Solved>,
    spots: &'a [f64],
}

impl Vectorised for Prices<'_> {
    type Output = Vec<f64>;

    fn run<V: Lanes>(self) -> Vec<f64> {
        let (puts, _) = in_lanes::<V>(&[self.flat], &[0]);
        let boundaries = self.solved.map(|solved| {
            let mut boundaries = Boundaries::<V>::new();
            boundaries.rule = Rule::of(LEVEL);
            for node in &boundaries.rule.nodes {
                boundaries.depths.push(solved.depth(&self.flat, node.time).into());
                boundaries.changes.push([V::from(0.0); 1 + PARAMETERS]);
            }
            boundaries
        });
        let flats: Vec<Flat> = self.spots.iter().map(|&spot| self.flat.with_spot(spot)).collect();
        let mut values = Vec::with_capacity(flats.len());
        for batch in flats.chunks(V::COUNT) {
            let x = V::of(batch, |flat| flat.x);
            let value = match &boundaries {
                Some(boundaries) => american(&puts, boundaries, x, false),
                None => european(&puts, x),
            };
            values.extend(batch.iter().enumerate().map(|(lane, flat)| flat.price(&value.lane(lane)).0));
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::contract::OptionType;
    use crate::options::pricing::{PriceOptions, price_many};

    /// The values and the boundaries of the paper's two puts are from a separate solution of the integral equation.
    #[test]
    fn a_longer_put_passes_through_the_papers() {
        for (volatility, price, boundary) in [(0.2, 3.0701067348, 89.748179), (0.8, 14.678878361, 51.757119)]
        {
            let put = Contract::new(OptionType::Put, 80.0, 100.0, 0.1, volatility, 1.0);
            let solution = TrueSolution::of(&put).unwrap();
            assert_eq!(solution.values(0.25, &[0.0, 50.0]).unwrap(), [100.0, 50.0]);
            assert!((solution.value(0.25, 100.0).unwrap() - price).abs() < 1e-8);
            assert!((solution.boundaries(0.25).unwrap()[0] / boundary - 1.0).abs() < 2e-6);
            assert_eq!(solution.values(0.0, &[90.0, 110.0]).unwrap(), [10.0, 0.0]);
            assert!(TrueSolution::of(&put.with_cash_dividend(0.1, 1.0)).is_none());
        }
    }

    #[test]
    fn every_time_and_spot_has_the_price_of_its_own_contract() {
        let options = PriceOptions { tolerance: 1e-10, greeks: true, ..PriceOptions::default() };
        for (option_type, dividend_yield, volatility, expiry) in [
            (OptionType::Put, 0.0, 0.2, 0.25),
            (OptionType::Put, 0.12, 0.8, 2.0),
            (OptionType::Put, 0.0, 0.05, 20.0),
            (OptionType::Call, 0.09, 0.3, 1.0),
            (OptionType::Call, 0.0, 0.3, 1.0),
        ] {
            let contract = Contract::new(option_type, 100.0, 100.0, 0.1, volatility, expiry)
                .with_dividend_yield(dividend_yield);
            let solution = TrueSolution::of(&contract).unwrap();
            for time in [1.0, 0.5, 0.07, 1e-3, 1e-6].map(|part| part * expiry) {
                let spots: Vec<f64> = (-30..30)
                    .map(|k| 100.0 * (0.1 * f64::from(k) * volatility * time.sqrt()).exp())
                    .collect();
                let own = |&spot: &f64| Contract { spot, expiry: time, ..contract.clone() };
                let priced = price_many(&spots.iter().map(own).collect::<Vec<_>>(), &options);
                let boundary = solution.boundaries(time).unwrap().pop();
                for (value, priced) in solution.values(time, &spots).unwrap().into_iter().zip(priced) {
                    let priced = priced.unwrap();
                    assert!((value - priced.price).abs() < 1e-7, "{contract:?} {time}: {value} {priced:?}");
                    let expected = priced.greeks.unwrap().boundary;
                    assert_eq!(boundary.is_some(), expected.is_some());
                    assert!(boundary.zip(expected).is_none_or(|(a, b)| (a / b - 1.0).abs() < 1e-5), "{time}");
                }
            }
        }
    }
}
