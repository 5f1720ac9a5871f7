//! An option's true values and boundary at one time, as a yardstick for finite differences.

use super::collocation::Boundaries;
use super::flat::{Flat, in_lanes};
use super::value::{american, european};
use crate::numerics::lanes::{InstructionSet, Lanes, Vectorised};
use crate::options::contract::Contract;
use crate::options::model::periods::Symmetry;

/// Ordinary contracts are then good to about 1e-10 of the strike, after a third of a millisecond.
const LEVEL: usize = 8;

/// A boundary that the last Newton step moved by more than this part is no yardstick.
const MOST_DOUBT: f64 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TrueSolution {
    /// The price at each of the spots.
    pub values: Vec<f64>,
    /// The critical spot; `None` if early exercise never pays.
    pub boundary: Option<f64>,
}

/// With `time` left to expiry. `None` at expiry, and for a contract that the integral equation does not cover.
pub(crate) fn true_solution(contract: &Contract, time: f64, spots: &[f64]) -> Option<TrueSolution> {
    Flat::of(contract)?;
    InstructionSet::Widest.run(Request { contract: Contract { expiry: time, ..contract.clone() }, spots })
}

struct Request<'a> {
    contract: Contract,
    spots: &'a [f64],
}

impl Vectorised for Request<'_> {
    type Output = Option<TrueSolution>;

    fn run<V: Lanes>(self) -> Self::Output {
        let flat = Flat::of(&self.contract)?;
        let ((puts, x), mut boundaries) = (in_lanes::<V>(&[flat], &[0]), Boundaries::new());
        let mut boundary = None;
        if flat.has_boundary {
            boundaries.start(&puts, LEVEL);
            boundaries.improve(&puts, false);
            boundaries.improve(&puts, false);
            let value = Some(american(&puts, &boundaries, x, false).lane(0))
                .filter(|value| value.boundary_error <= MOST_DOUBT)?;
            boundary = Some(Symmetry::of(&self.contract).spot(value.boundary));
        }
        let flats: Vec<Flat> = self.spots.iter().map(|&spot| flat.with_spot(spot)).collect();
        let mut values = Vec::with_capacity(flats.len());
        for batch in flats.chunks(V::COUNT) {
            let x = V::of(batch, |flat| flat.x);
            let value =
                if flat.has_boundary { american(&puts, &boundaries, x, false) } else { european(&puts, x) };
            values.extend(batch.iter().enumerate().map(|(lane, flat)| flat.price(&value.lane(lane)).0));
        }
        Some(TrueSolution { values, boundary })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::contract::OptionType;

    /// The values and the boundaries of the paper's two puts are from a separate solution of the integral equation.
    #[test]
    fn a_longer_put_passes_through_the_papers() {
        for (volatility, price, boundary) in [(0.2, 3.0701067348, 89.748179), (0.8, 14.678878361, 51.757119)]
        {
            let put = Contract::new(OptionType::Put, 80.0, 100.0, 0.1, volatility, 1.0);
            let solution = true_solution(&put, 0.25, &[0.0, 50.0, 100.0]).unwrap();
            assert_eq!(solution.values[..2], [100.0, 50.0]);
            assert!((solution.values[2] - price).abs() < 1e-8, "{solution:?}");
            assert!((solution.boundary.unwrap() / boundary - 1.0).abs() < 2e-6, "{solution:?}");
            assert_eq!(true_solution(&put.with_cash_dividend(0.1, 1.0), 0.25, &[]), None);
        }
    }
}
