//! A contract with flat terms, as a put whose strike and expiry are 1.

use super::collocation::Puts;
use super::value::{UNKNOWN, Value, ageing};
use crate::numerics::lanes::Lanes;
use crate::options::contract::{Contract, OptionType, Style};
use crate::options::model::periods::{LEAST_MONEYNESS, Symmetry};
use crate::options::model::unit_put::{Exercise, Market};
use crate::options::pricing::valuation::{Greeks, Method};

/// Beyond these totals of the rate or the yield, and of the volatility, the integrands leave the range of numbers.
const MOST_GROWTH: f64 = 100.0;
const DEVIATIONS: std::ops::RangeInclusive<f64> = 1e-9..=1e3;

/// Past this deviation, or a drift of this many deviations, the boundary's integrands are narrower than the rules can tell.
const MOST_DEVIATION: f64 = 9.0;
const MOST_DRIFT: f64 = 40.0;

/// Once the drift has carried the spot this many deviations away from the boundary, more time adds under 1e-12.
const ESCAPE: f64 = 7.5;

#[derive(Clone, Copy)]
pub(crate) struct Flat<'a> {
    pub(super) contract: &'a Contract,
    /// The years that matter: the expiry, unless the option is perpetual to all digits before then.
    horizon: f64,
    /// The unit put's, over that time.
    pub(super) market: Market,
    /// The unit put's spot, and its logarithm.
    pub(super) spot: f64,
    pub(super) x: f64,
    /// The contract's price over the unit put's.
    pub(super) scale: f64,
    /// What exercise would pay today, if it is allowed.
    payoff: f64,
    pub(super) has_boundary: bool,
}

impl<'a> Flat<'a> {
    /// `None` with cash dividends, curves or two boundaries, and where nothing is uncertain.
    pub fn of(contract: &'a Contract) -> Option<Self> {
        let is_flat = contract.volatility.changes_before(contract.expiry).next().is_none();
        let deviation = contract.volatility.at(0.0) * contract.expiry.sqrt();
        let mut flat = Self::at_any_volatility(contract).filter(|_| is_flat)?;
        let market = Market { volatility: deviation, ..flat.market };
        if !(flat.has_boundary && market.drift() > ESCAPE * deviation) {
            return flat.with_deviation(deviation);
        }
        let root = ESCAPE * deviation / market.drift();
        for total in [&mut flat.horizon, &mut flat.market.rate, &mut flat.market.dividend_yield] {
            *total *= root * root;
        }
        flat.with_deviation(deviation * root)
    }

    pub(super) fn at_any_volatility(contract: &'a Contract) -> Option<Self> {
        let Contract { ref rate, ref dividend_yield, expiry, strike, .. } = *contract;
        let mut changes = rate.changes_before(expiry).chain(dividend_yield.changes_before(expiry));
        if changes.next().is_some() || contract.due_dividends().next().is_some() {
            return None;
        }
        let symmetry = Symmetry::of(contract);
        let (rate, dividend_yield) = (rate.at(0.0) * expiry, dividend_yield.at(0.0) * expiry);
        let market = symmetry.market(Market { rate, dividend_yield, volatility: 0.0 });
        let has_boundary = match symmetry.exercise(&market) {
            Exercise::Never => false,
            Exercise::Below(_) => true,
            Exercise::Between(_) => return None,
        };
        let is_in_range =
            rate.abs().max(dividend_yield.abs()) <= MOST_GROWTH && contract.spot * LEAST_MONEYNESS <= strike;
        let flat = Self {
            contract,
            horizon: expiry,
            market,
            spot: 1.0,
            x: 0.0,
            scale: strike,
            payoff: 0.0,
            has_boundary,
        };
        is_in_range.then(|| flat.with_spot(contract.spot))
    }

    pub(super) fn with_spot(self, spot: f64) -> Self {
        let (strike, payoff) = (self.contract.strike, self.contract.intrinsic(spot));
        let share = spot.max(LEAST_MONEYNESS * strike);
        let (spot, scale) = match self.contract.option_type {
            OptionType::Put => (share / strike, strike),
            OptionType::Call => (strike / share, share),
        };
        let payoff = if self.contract.style == Style::American { payoff.max(0.0) } else { 0.0 };
        Self { spot, x: spot.ln(), scale, payoff, ..self }
    }

    /// A closed form serves under every method.
    pub fn suits(&self, method: Method) -> bool {
        method != Method::Corrections || !self.has_boundary
    }

    /// With this `sigma sqrt T`.
    pub(super) fn with_deviation(mut self, deviation: f64) -> Option<Self> {
        self.market.volatility = deviation;
        let is_resolved = !self.has_boundary
            || (deviation <= MOST_DEVIATION && self.market.drift().abs() <= MOST_DRIFT * deviation);
        (DEVIATIONS.contains(&deviation) && is_resolved).then_some(self)
    }

    /// The contract's price and its error. Beyond the boundary there is none, unless the boundary is in doubt.
    pub(super) fn price(&self, value: &Value<f64>) -> (f64, f64) {
        let payoff = self.payoff;
        let is_sure = self.x < value.boundary - 2.0 * value.boundary_error && value.error < UNKNOWN;
        let price = if self.x <= value.boundary { payoff } else { self.scale * value.price };
        // Written so that a NaN stays one.
        (if price < payoff { payoff } else { price }, if is_sure { 0.0 } else { self.scale * value.error })
    }

    pub(super) fn greeks(&self, value: &Value<f64>) -> Greeks {
        let (Market { rate, dividend_yield, volatility }, expiry) = (self.market, self.horizon);
        let symmetry = Symmetry::of(self.contract);
        let boundary = self.has_boundary.then(|| symmetry.spot(value.boundary));
        if self.x <= value.boundary {
            return Greeks { delta: -symmetry.sign, gamma: 0.0, theta: 0.0, vega: 0.0, rho: 0.0, boundary };
        }
        let [by_rate, by_yield, by_deviation] = value.by_parameter;
        let (delta, gamma, by_rate) = match self.contract.option_type {
            OptionType::Put => {
                (value.slope / self.spot, value.convexity / self.spot / self.spot / self.scale, by_rate)
            }
            OptionType::Call => (value.price - value.slope, value.convexity / self.scale, by_yield),
        };
        let theta = -self.scale * ageing(rate, dividend_yield, volatility, value.by_parameter) / expiry;
        let (vega, rho) = (self.scale * by_deviation * expiry.sqrt(), self.scale * by_rate * expiry);
        // Adding zero turns a negative zero into a plain one.
        let [delta, gamma, theta, vega, rho] = [delta, gamma, theta, vega, rho].map(|greek| greek + 0.0);
        Greeks { delta, gamma, theta, vega, rho, boundary }
    }
}

/// The puts and the spots of a batch.
pub(super) fn in_lanes<V: Lanes>(flats: &[Flat], batch: &[usize]) -> (Puts<V>, V) {
    V::compiled(
        #[inline(always)]
        || {
            let rate = V::of(batch, |&row| flats[row].market.rate);
            let dividend_yield = V::of(batch, |&row| flats[row].market.dividend_yield);
            let volatility = V::of(batch, |&row| flats[row].market.volatility);
            (Puts::new(rate, dividend_yield, volatility), V::of(batch, |&row| flats[row].x))
        },
    )
}
