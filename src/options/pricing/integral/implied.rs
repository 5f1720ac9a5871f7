//! Implied volatilities by Newton's method, which advances together with that for the boundary.

use super::flat::Flat;
use super::levels::{FIRST_TRUSTED_LEVEL, Next, Refinement, first_priced};
use super::value::Value;
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::Contract;
use crate::options::model::unit_put::Market;
use crate::options::pricing::black::Black;
use crate::options::pricing::quote::{Implied, highest_volatility, price_tolerance};
use crate::options::pricing::valuation::PriceOptions;
use crate::solver::accuracy::Status;

/// A quote that takes more steps than this is left to the bracketing search.
const MOST_STEPS: usize = 16;

/// While the volatility changes by more than this part, a finer level would be wasted.
const STEADY: f64 = 0.08;

/// After this many steps a finer level is tried all the same, since the coarse one may be what keeps it moving.
const STEPS_PER_LEVEL: usize = 4;

/// A step changes the volatility by at most this part.
const LONGEST_STEP: f64 = 0.3;

/// The European volatility is only a start for an American option, and is wanted to this part.
const START_PRECISION: f64 = 0.03;

/// One quote, in the unit put's terms.
struct Inversion {
    index: usize,
    quote: f64,
    /// The payoff, if that is the price at low volatilities.
    plateau: Option<f64>,
    /// The last step's deviation and vega.
    last: Option<(f64, f64)>,
    steps: usize,
    /// The last level, and its error. Only the first step on a level shows that.
    level: (usize, f64),
}

/// Each quote's volatility. `None` unless it is as precise as was asked: the search then finds the reason.
pub(crate) fn invert_all(
    quotes: &[(Contract, f64)],
    options: &PriceOptions,
    set: InstructionSet,
) -> Vec<Option<Implied>> {
    let tolerance = options.tolerance;
    let start = |(index, (contract, quote)): (usize, _)| Inversion::start(index, contract, quote, options);
    let quoted = quotes.iter().map(|(contract, quote)| (contract, *quote));
    let (mut inversions, mut flats): (Vec<_>, Vec<_>) = quoted.enumerate().filter_map(start).unzip();
    let mut answers = vec![None; quotes.len()];
    let mut judge = |row: usize, flat: &mut Flat, value: &Value<f64>, level: usize| {
        let inversion: &mut Inversion = &mut inversions[row];
        inversion.learn(flat, value, level, tolerance, &mut answers[inversion.index])
    };
    set.for_items(flats.len()).run(Refinement {
        flats: &mut flats,
        first_level: FIRST_TRUSTED_LEVEL - 1,
        passed_over: FIRST_TRUSTED_LEVEL + 1..first_priced(tolerance),
        with_derivatives: true,
        judge: &mut judge,
    });
    answers
}

impl Inversion {
    fn start<'a>(
        index: usize,
        contract: &'a Contract,
        quote: f64,
        options: &PriceOptions,
    ) -> Option<(Self, Flat<'a>)> {
        contract.validate_but_volatility().ok()?;
        let flat = Flat::at_any_volatility(contract)
            .filter(|flat| contract.expiry > 0.0 && flat.suits(options.method))?;
        let (Market { rate, dividend_yield, .. }, quote) = (flat.market, quote / flat.scale);
        let certain = |wait: f64| (-rate * wait).exp() - flat.spot * (-dividend_yield * wait).exp();
        let (floor, payoff) = (certain(1.0).max(0.0), 1.0 - flat.spot);
        let (mut lowest, mut highest) = (floor, (-rate).exp());
        if flat.has_boundary {
            // Without volatility, the gain from waiting changes sign at this time.
            let turn = (flat.spot * dividend_yield / rate).ln() / (dividend_yield - rate);
            lowest = floor.max(payoff).max(if 0.0 < turn && turn < 1.0 { certain(turn) } else { 0.0 });
            highest = 1.0;
        }
        if !(lowest + options.tolerance * contract.strike / flat.scale < quote && quote < highest) {
            return None;
        }
        let guide = Black {
            lowest: floor,
            highest,
            moneyness: (flat.x + rate - dividend_yield).abs(),
            root_expiry: 1.0,
        };
        let deviation = if flat.has_boundary {
            guide.volatility_within(quote, START_PRECISION)
        } else {
            guide.volatility(quote)
        };
        let plateau = (flat.has_boundary && lowest == payoff).then_some(payoff);
        Some((
            Self { index, quote, plateau, last: None, steps: 0, level: (0, 0.0) },
            flat.with_deviation(deviation)?,
        ))
    }

    fn learn(
        &mut self,
        flat: &mut Flat,
        value: &Value<f64>,
        level: usize,
        tolerance: f64,
        answer: &mut Option<Implied>,
    ) -> Next {
        let (contract, deviation, vega) = (flat.contract, flat.market.volatility, value.by_parameter[2]);
        let (miss, root_expiry) = (value.price - self.quote, contract.expiry.sqrt());
        let is_free =
            flat.x > value.boundary && vega > 0.0 && self.plateau.is_none_or(|payoff| value.price > payoff);
        let step = match self.plateau {
            _ if !is_free => self.last.map_or(deviation, |(last, _)| (last - deviation).abs() / 2.0),
            // The price leaves the payoff quadratically.
            Some(payoff) => {
                -2.0 * miss / vega / (1.0 + ((self.quote - payoff) / (value.price - payoff)).sqrt())
            }
            None => -miss / vega,
        };
        let next = deviation + step.clamp(-LONGEST_STEP * deviation, LONGEST_STEP * deviation);
        self.steps += 1;
        let error = if self.level.0 == level { self.level.1 + value.error } else { value.error };
        self.level = (level, error);

        let mut is_level_enough = false;
        if is_free {
            // Vega's last change bounds the part of the miss that the step leaves.
            let doubt = self
                .last
                .map_or(1.0, |(_, last)| ((last / vega - 1.0).abs() + (step / deviation).abs()).min(1.0));
            let (price_error, full_vega) =
                (flat.scale * (error + doubt * miss.abs()), flat.scale * vega * root_expiry);
            let wanted = price_tolerance(tolerance, full_vega / contract.strike) * contract.strike;
            is_level_enough = level >= FIRST_TRUSTED_LEVEL && flat.scale * error <= wanted;
            if is_level_enough && price_error <= wanted && step.abs() <= STEADY * deviation {
                let found = Implied::judged(
                    next / root_expiry,
                    price_error / contract.strike,
                    full_vega / contract.strike,
                    tolerance,
                    self.steps,
                );
                *answer = found.ok().filter(|found| {
                    found.status == Status::Ok && found.volatility <= highest_volatility(contract)
                });
                return Next::Done;
            }
            self.last = Some((deviation, vega));
        }
        let Some(moved) = flat.with_deviation(next).filter(|_| self.steps < MOST_STEPS) else {
            return Next::Done;
        };
        *flat = moved;
        let is_steady = step.abs() <= STEADY * deviation || self.steps.is_multiple_of(STEPS_PER_LEVEL);
        if is_steady && !is_level_enough { Next::Finer } else { Next::Again }
    }
}
