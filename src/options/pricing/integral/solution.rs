//! An option's true values and boundary at any time, as a yardstick for finite differences.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::collocation::Boundaries;
use super::flat::{Flat, in_lanes};
use super::value::{american, european};
use crate::numerics::lanes::{InstructionSet, Lanes, Vectorised};
use crate::options::contract::Contract;
use crate::options::model::periods::Symmetry;

/// Ordinary contracts stop on the first of these, after a tenth of a millisecond. A yield near the rate needs more.
const FIRST_LEVEL: usize = 7;
const LAST_LEVEL: usize = 10;

/// The estimated errors in `ln B`, and in the price as a part of the strike, at which refinement stops.
const WANTED_ERRORS: (f64, f64) = (1e-6, 2e-9);

/// With errors over this many times those, a solve is no yardstick.
const MOST_EXCESS: f64 = 50.0;

/// The solution at one time.
struct Solved {
    values: Vec<f64>,
    /// The critical spot; `None` if early exercise never pays.
    boundary: Option<f64>,
}

/// Charts ask for their whole history at each redraw.
#[derive(Default)]
struct Remembered {
    /// By the bits of the time and the spot.
    points: HashMap<[u64; 2], Option<Solved>>,
    /// The last time, spots and values.
    curve: (f64, Vec<f64>, Option<Vec<f64>>),
}

/// Times are the time left to expiry.
pub(crate) struct TrueSolution {
    contract: Contract,
    remembered: Mutex<Remembered>,
}

impl TrueSolution {
    /// `None` for a contract that the integral equation does not cover.
    pub fn of(contract: &Contract) -> Option<Self> {
        let this = Self { contract: contract.clone(), remembered: Mutex::default() };
        this.boundaries(contract.expiry).map(|_| this)
    }

    pub fn value(&self, time: f64, spot: f64) -> Option<f64> {
        self.at_point(time, spot, |solved| solved.values[0])
    }

    pub fn values(&self, time: f64, spots: &[f64]) -> Option<Vec<f64>> {
        let curve = &mut self.remembered.lock().unwrap_or_else(PoisonError::into_inner).curve;
        if curve.0 != time || curve.1 != spots {
            *curve = (time, spots.to_vec(), self.solve(time, spots).map(|solved| solved.values));
        }
        curve.2.clone()
    }

    /// The critical spot, or none if early exercise never pays. Unknown at expiry.
    pub fn boundaries(&self, time: f64) -> Option<Vec<f64>> {
        self.at_point(time, self.contract.spot, |solved| Vec::from_iter(solved.boundary))
            .filter(|_| time > 0.0)
    }

    fn at_point<T>(&self, time: f64, spot: f64, read: impl FnOnce(&Solved) -> T) -> Option<T> {
        let points = &mut self.remembered.lock().unwrap_or_else(PoisonError::into_inner).points;
        let solved =
            points.entry([time, spot].map(f64::to_bits)).or_insert_with(|| self.solve(time, &[spot]));
        solved.as_ref().map(read)
    }

    fn solve(&self, time: f64, spots: &[f64]) -> Option<Solved> {
        let contract = Contract { expiry: time, ..self.contract.clone() };
        if time == 0.0 {
            let values = spots.iter().map(|&spot| contract.intrinsic(spot).max(0.0)).collect();
            return Some(Solved { values, boundary: None });
        }
        let flat = Flat::of(&contract)?.with_spot(contract.strike);
        InstructionSet::Widest.for_items(spots.len()).run(Request { flat, spots })
    }
}

struct Request<'a> {
    flat: Flat<'a>,
    spots: &'a [f64],
}

impl Vectorised for Request<'_> {
    type Output = Option<Solved>;

    fn run<V: Lanes>(self) -> Self::Output {
        let Self { flat, spots } = self;
        let ((puts, x), mut boundaries) = (in_lanes::<V>(&[flat], &[0]), Boundaries::new());
        let mut boundary = None;
        if flat.has_boundary {
            boundaries.start(&puts, FIRST_LEVEL);
            for level in FIRST_LEVEL..=LAST_LEVEL {
                boundaries.improve(&puts, false);
                let value = american(&puts, &boundaries, x, false).lane(0);
                let excess = if level == LAST_LEVEL { MOST_EXCESS } else { 1.0 };
                if value.boundary_error <= excess * WANTED_ERRORS.0 && value.error <= excess * WANTED_ERRORS.1
                {
                    boundary = Some(Symmetry::of(flat.contract).spot(value.boundary));
                    break;
                }
                boundaries.refine(level + 1);
            }
            boundary?;
        }
        let flats: Vec<Flat> = spots.iter().map(|&spot| flat.with_spot(spot)).collect();
        let mut values = Vec::with_capacity(flats.len());
        for batch in flats.chunks(V::COUNT) {
            let x = V::of(batch, |flat| flat.x);
            let value =
                if flat.has_boundary { american(&puts, &boundaries, x, false) } else { european(&puts, x) };
            values.extend(batch.iter().enumerate().map(|(lane, flat)| flat.price(&value.lane(lane)).0));
        }
        Some(Solved { values, boundary })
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
