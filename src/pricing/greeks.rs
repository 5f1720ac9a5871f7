//! The Greeks: delta, gamma and theta from the price's own solve, vega and rho from shifted contracts.

use super::ladder::Climb;
use super::sample::{self, Pricer, Request};
use super::{Greeks, exact};
use crate::numerics::jet::Jet;
use crate::problem::contract::Contract;
use crate::problem::option::stages::spread;
use crate::problem::option::unit_put::Market;

/// A shift moves the variance, or the forward in units of the spread, by about this part.
const RELATIVE_SHIFT: f64 = 5e-4;

/// Coarser grids are too noisy for such a small shift.
const LEAST_LEVEL: usize = 6;

/// `-V_t` by the Black-Scholes equation, which does not hold where the option is exercised.
pub(super) fn theta(pricer: &Pricer, price: Jet) -> f64 {
    let (spot, market @ Market { rate, dividend_yield, .. }) =
        (pricer.contract.spot, pricer.periods[0].market);
    let [value, delta, gamma, ..] = price.derivatives();
    let is_exercised = value <= pricer.symmetry.payoff(spot.into()).value();
    let theta =
        rate * value - (rate - dividend_yield) * spot * delta - market.diffusion() * spot * spot * gamma;
    if is_exercised { 0.0 } else { theta }
}

/// The contract with more and with less volatility, then rate, and the distance between each pair.
fn shifted(pricer: &Pricer) -> ([Contract; 4], [f64; 2]) {
    let contract = pricer.contract;
    let lowest = contract.volatility.pieces().map(|(_, value)| value).fold(f64::INFINITY, f64::min);
    let expiry = contract.expiry.max(1e-12);
    let typical = spread(&pricer.periods) / expiry.sqrt();
    let (up, rate) = (
        RELATIVE_SHIFT * typical,
        RELATIVE_SHIFT * (typical / expiry.sqrt()).min(typical * typical).clamp(1e-3, 0.2),
    );
    let down = up.min(lowest);
    let with_volatility =
        |shift| Contract { volatility: contract.volatility.shifted(shift), ..contract.clone() };
    let with_rate = |shift| Contract { rate: contract.rate.shifted(shift), ..contract.clone() };
    (
        [with_volatility(up), with_volatility(-down), with_rate(rate), with_rate(-rate)],
        [up + down, 2.0 * rate],
    )
}

/// The shifted contracts stay on the contract's last grid, so that most of its error cancels. The two finest
/// grids are left out, which keeps the four solves to the cost of one there.
pub(super) fn of_all(climbs: &[&Climb], use_lanes: bool) -> Vec<Greeks> {
    let shifts: Vec<([Contract; 4], [f64; 2])> = climbs.iter().map(|climb| shifted(&climb.pricer)).collect();
    let pricers: Vec<Pricer> = shifts.iter().flat_map(|(contracts, _)| contracts).map(Pricer::new).collect();
    let levels = climbs
        .iter()
        .flat_map(|climb| [climb.finest().1.max(LEAST_LEVEL).min(climb.last_level.saturating_sub(2)); 4]);
    let requests: Vec<Request> = pricers
        .iter()
        .zip(levels)
        .map(|(pricer, level)| Request { pricer, level: level.min(pricer.finest_level()) })
        .collect();
    let samples = sample::solve_all(&requests, use_lanes);
    let prices: Vec<f64> =
        samples.into_iter().map(|sample| sample.map_or(f64::NAN, |sample| sample.price.value())).collect();

    let greeks = |((climb, (_, distances)), prices): ((&&Climb, &(_, [f64; 2])), &[f64])| {
        let (pricer, sample) = (&climb.pricer, climb.finest().0);
        let price = sample.map_or(Jet::from_coefficients([f64::NAN; 5]), |sample| sample.price);
        let is_certain = spread(&pricer.periods) == 0.0;
        // Adding zero turns a negative zero into a plain one.
        Greeks {
            delta: price.derivative(1) + 0.0,
            gamma: price.derivative(2) + 0.0,
            theta: theta(pricer, price) + 0.0,
            vega: if is_certain { 0.0 } else { (prices[0] - prices[1]) / distances[0] },
            rho: (prices[2] - prices[3]) / distances[1],
            boundary: if is_certain {
                exact::certain_boundary(pricer.symmetry, &pricer.periods)
            } else {
                sample.and_then(|sample| sample.boundary)
            },
        }
    };
    climbs.iter().zip(&shifts).zip(prices.chunks(4)).map(greeks).collect()
}
