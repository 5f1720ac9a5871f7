//! The Greeks: delta, gamma and theta from the price's own solve, vega and rho from shifted contracts.

use super::ladder::Climb;
use super::sample::{self, Pricer, Request};
use super::{Greeks, exact};
use crate::numerics::jet::Jet;
use crate::options::contract::Contract;
use crate::options::model::stages::spread;
use crate::options::model::unit_put::Market;

/// A shift moves the variance, or the forward in units of the spread, by about this part.
const RELATIVE_SHIFT: f64 = 5e-4;

/// For vega and rho, with a strike of 1.
const TOLERANCE: f64 = 7e-6;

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
        // Without volatility nothing is shifted, and vega comes out as 0.
        [(up + down).max(f64::MIN_POSITIVE), 2.0 * rate],
    )
}

/// Vega and rho on a short ladder of their own. Each pair shares a grid, so that most of its error cancels.
struct Sensitivities<'a> {
    pricers: &'a [Pricer<'a>],
    distances: [f64; 2],
    level: usize,
    last_level: usize,
    /// On the last three grids, newest first.
    latest: [[f64; 2]; 3],
}

impl Sensitivities<'_> {
    fn requests(&self) -> impl Iterator<Item = Request<'_>> {
        self.pricers.iter().map(|pricer| Request { pricer, level: self.level.min(pricer.finest_level()) })
    }

    fn record(&mut self, prices: &[f64]) {
        self.latest.rotate_right(1);
        self.latest[0] = [0, 1].map(|k| (prices[2 * k] - prices[2 * k + 1]) / self.distances[k]);
        self.level += 1;
    }

    fn have_settled(&self) -> bool {
        let ([fine, middle, coarse], pricer) = (self.latest, &self.pricers[0]);
        (0..2).all(|k| {
            let tolerance = TOLERANCE * pricer.contract.strike.max(fine[k].abs() / 2.0) * pricer.slack();
            (fine[k] - middle[k]).abs() <= tolerance && (middle[k] - coarse[k]).abs() <= 2.0 * tolerance
        })
    }
}

/// Each contract's Greeks, and whether its vega and rho settled.
pub(super) fn of_all(climbs: &[&Climb], use_lanes: bool) -> Vec<(Greeks, bool)> {
    let shifts: Vec<([Contract; 4], [f64; 2])> = climbs.iter().map(|climb| shifted(&climb.pricer)).collect();
    let pricers: Vec<Pricer> = shifts.iter().flat_map(|(contracts, _)| contracts).map(Pricer::new).collect();
    let start = |((climb, &(_, distances)), pricers): ((&&Climb, _), _)| {
        // Four solves two grids down cost as much as one on the finest.
        let last_level = climb.last_level.saturating_sub(2);
        let level = climb.finest().1.max(LEAST_LEVEL).min(last_level).saturating_sub(2);
        Sensitivities { pricers, distances, level, last_level, latest: [[f64::NAN; 2]; 3] }
    };
    let mut all: Vec<Sensitivities> = climbs.iter().zip(&shifts).zip(pricers.chunks(4)).map(start).collect();
    loop {
        let open: Vec<&mut Sensitivities> =
            all.iter_mut().filter(|one| one.level <= one.last_level && !one.have_settled()).collect();
        if open.is_empty() {
            break;
        }
        let requests: Vec<Request> = open.iter().flat_map(|one| one.requests()).collect();
        let samples = sample::solve_all(&requests, use_lanes).into_iter();
        let prices: Vec<f64> =
            samples.map(|sample| sample.map_or(f64::NAN, |sample| sample.price.value())).collect();
        open.into_iter().zip(prices.chunks(4)).for_each(|(one, prices)| one.record(prices));
    }
    climbs.iter().zip(all).map(|(climb, one)| (greeks(climb, one.latest[0]), one.have_settled())).collect()
}

fn greeks(climb: &Climb, [vega, rho]: [f64; 2]) -> Greeks {
    let (pricer, sample) = (&climb.pricer, climb.finest().0);
    let price = sample.map_or(Jet::from_coefficients([f64::NAN; 5]), |sample| sample.price);
    let boundary = match spread(&pricer.periods) == 0.0 {
        true => exact::certain_boundary(pricer.symmetry, &pricer.periods),
        false => sample.and_then(|sample| sample.boundary),
    };
    // Adding zero turns a negative zero into a plain one.
    let [delta, gamma, theta] =
        [price.derivative(1), price.derivative(2), theta(pricer, price)].map(|greek| greek + 0.0);
    Greeks { delta, gamma, theta, vega, rho, boundary }
}
