//! A contract's life, cut where a dividend is paid or a curve changes.

use super::unit_put::{Exercise, Market};
use crate::numerics::jet::Jet;
use crate::options::contract::{Contract, OptionType, Style};

/// Events closer together than this part of the expiry count as one.
const SAME_TIME: f64 = 1e-12;

/// A spot of zero stands at this part of the strike, where its logarithm is finite.
pub(crate) const LEAST_MONEYNESS: f64 = 1e-30;

/// A stretch of calendar time with constant terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub from: f64,
    pub to: f64,
    /// The contract's own terms: not swapped for a call.
    pub market: Market,
    /// Paid at `to`.
    pub dividend: f64,
}

/// What turns a contract into the put with strike 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Symmetry {
    pub strike: f64,
    /// 1 for a put, -1 for a call.
    pub sign: f64,
    pub is_american: bool,
}

impl Symmetry {
    pub fn of(contract: &Contract) -> Self {
        Self {
            strike: contract.strike,
            sign: if contract.option_type == OptionType::Put { 1.0 } else { -1.0 },
            is_american: contract.style == Style::American,
        }
    }

    pub fn market(self, market: Market) -> Market {
        if self.sign > 0.0 {
            market
        } else {
            Market { rate: market.dividend_yield, dividend_yield: market.rate, ..market }
        }
    }

    /// Where early exercise can pay, given the unit put's terms.
    pub fn exercise(self, market: &Market) -> Exercise {
        if self.is_american { market.exercise() } else { Exercise::Never }
    }

    fn positive(self, spot: Jet) -> Jet {
        spot + (LEAST_MONEYNESS * self.strike - spot.value()).max(0.0)
    }

    pub fn x(self, spot: Jet) -> Jet {
        (self.positive(spot) * self.strike.recip()).ln() * self.sign
    }

    pub fn spot(self, x: f64) -> f64 {
        self.strike * (self.sign * x).exp()
    }

    /// `V / U`.
    pub fn scale(self, spot: Jet) -> Jet {
        if self.sign > 0.0 { self.strike.into() } else { self.positive(spot) }
    }

    pub fn payoff(self, spot: Jet) -> Jet {
        Jet::constant(0.0).max((self.strike - spot) * self.sign)
    }

    /// What the holder can have at once before expiry: the payoff, or nothing for a European option.
    pub fn floor(self, spot: Jet) -> Jet {
        if self.is_american { self.payoff(spot) } else { Jet::constant(0.0) }
    }
}

/// In calendar order. There is always one, and only an expiry of zero gives an empty one.
pub(crate) fn periods(contract: &Contract) -> Vec<Period> {
    let Contract { rate, dividend_yield, volatility, expiry, .. } = contract;
    let changes =
        [rate, dividend_yield, volatility].into_iter().flat_map(|curve| curve.changes_before(*expiry));
    let due = contract.due_dividends();
    let mut events: Vec<(f64, f64)> =
        changes.chain([*expiry]).map(|time| (time, 0.0)).chain(due.map(|d| (d.time, d.amount))).collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut periods: Vec<Period> = Vec::new();
    for (time, dividend) in events {
        let to = time.max(SAME_TIME * expiry);
        match periods.last_mut() {
            Some(last) if to - last.to < SAME_TIME * expiry => {
                (last.to, last.dividend) = (to, last.dividend + dividend)
            }
            last => {
                let from = last.map_or(0.0, |last| last.to);
                let middle = (from + to) / 2.0;
                let market = Market {
                    rate: rate.at(middle),
                    dividend_yield: dividend_yield.at(middle),
                    volatility: volatility.at(middle),
                };
                periods.push(Period { from, to, market, dividend });
            }
        }
    }
    // An American call is exercised ahead of a dividend at expiry, which therefore does not touch it.
    if let (OptionType::Call, Style::American, Some(last)) =
        (contract.option_type, contract.style, periods.last_mut())
    {
        last.dividend = 0.0;
    }
    periods
}

/// The standard deviation of the logarithm of the spot at the end of `periods`, were there no dividends.
pub(crate) fn deviation(periods: &[Period]) -> f64 {
    periods
        .iter()
        .map(|period| period.market.volatility.powi(2) * (period.to - period.from))
        .sum::<f64>()
        .sqrt()
}

/// The exact value without volatility at calendar time `now`, which lies in the first of `periods`.
pub(crate) fn certain_value(symmetry: Symmetry, periods: &[Period], now: f64, spot: Jet) -> Jet {
    // Both are discounted to `now`.
    let (mut cash, mut share) = (symmetry.strike, spot);
    let mut best = symmetry.payoff(spot);
    for period in periods {
        let Market { rate, dividend_yield, .. } = period.market;
        let length = period.to - period.from.max(now);
        let after = |wait: Jet| {
            (cash * (wait * -rate).exp() - share * (wait * -dividend_yield).exp()) * symmetry.sign
        };
        // The gain from waiting changes sign at most once in a period.
        let turn = (share * (dividend_yield / (rate * cash))).ln() / (dividend_yield - rate);
        if turn.value() > 0.0 && turn.value() < length {
            best = best.max(after(turn));
        }
        best = best.max(after(length.into()));
        cash *= (-rate * length).exp();
        share =
            (share * (-dividend_yield * length).exp() - period.dividend * cash / symmetry.strike).max(0.0);
        best = best.max((cash - share) * symmetry.sign);
    }
    if symmetry.is_american { best } else { Jet::constant(0.0).max((cash - share) * symmetry.sign) }
}
