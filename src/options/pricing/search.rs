//! One quote's search: inverse interpolation through the prices so far, kept inside a bracket.

use super::black::Black;
use super::quote::{Implied, ImpliedError, highest_volatility, price_tolerance};
use super::valuation::Valuation;
use crate::options::contract::{Contract, ContractError, OptionType, Style};
use crate::options::curve::Curve;

/// The first solve only steers, so it is cheap. Later ones tighten as vega demands.
const FIRST_TOLERANCE: f64 = 1e-5;
/// The slope of the volatility against the level changes, relatively, at most this many times as fast as the volatility.
const MOST_BENDING: f64 = 2.0;
/// Enough for bisection alone to end the search.
const MOST_SOLVES: usize = 40;

/// One solve.
#[derive(Clone, Copy)]
struct Point {
    volatility: f64,
    price: f64,
    error: f64,
    tolerance: f64,
    /// The price on a scale where it is nearly linear in volatility.
    level: f64,
}

pub(super) struct Search<'a> {
    contract: &'a Contract,
    quote: f64,
    tolerance: f64,
    /// The price at zero volatility.
    lowest: f64,
    /// Whether that is the payoff. The price then leaves it quadratically, at some positive volatility.
    has_plateau: bool,
    guide: Black,
    points: Vec<Point>,

    /// The volatility and the tolerance of the next solve.
    next: (f64, f64),
    answer: Option<Implied>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        contract: &'a Contract,
        quote: f64,
        lowest: f64,
        tolerance: f64,
    ) -> Result<Self, ImpliedError> {
        if !(quote.is_finite() && quote >= 0.0) {
            return Err(
                ContractError::new("quote", format!("must be a price of 0 or more, not {quote}")).into()
            );
        }
        let margin = tolerance * contract.strike;
        let payoff = contract.intrinsic(contract.spot);
        let has_plateau = contract.style == Style::American && payoff > 0.0 && lowest - payoff <= margin;
        let is_certain = contract.expiry == 0.0 || contract.spot == 0.0;
        let highest = if is_certain { lowest } else { highest_price(contract) };
        if quote < lowest - margin {
            return Err(ImpliedError::BelowLowest(lowest));
        } else if quote <= lowest + margin {
            return Err(if has_plateau { ImpliedError::Exercised } else { ImpliedError::Flat });
        } else if quote >= highest {
            return Err(ImpliedError::AboveHighest(highest));
        }

        let forward = forward(contract);
        let discount = (-integral(&contract.rate, contract.expiry)).exp();
        // From the European floor, the guide overshoots, and so starts outside the exercise region.
        let european_floor = (discount * contract.intrinsic(forward)).clamp(0.0, lowest);
        let guide = Black {
            lowest: if has_plateau { european_floor } else { lowest },
            highest,
            moneyness: (forward / contract.strike).ln().abs().min(20.0),
            root_expiry: contract.expiry.sqrt(),
        };
        let first = guide.volatility(quote).min(highest_volatility(contract));
        Ok(Self {
            contract,
            quote,
            tolerance,
            lowest,
            has_plateau,
            guide,
            points: Vec::new(),

            next: (first, tolerance.max(FIRST_TOLERANCE)),
            answer: None,
        })
    }

    /// The tolerance of the next solve; `None` once the search has ended.
    pub(super) fn wanted_tolerance(&self) -> Option<f64> {
        self.answer.is_none().then_some(self.next.1)
    }

    /// What to price next.
    pub(super) fn trial(&self) -> Contract {
        with_volatility(self.contract, self.next.0)
    }

    pub(super) fn into_answer(self) -> Result<Implied, ImpliedError> {
        self.answer.ok_or(ImpliedError::Flat)
    }

    /// Takes in the price of the trial, and ends the search or chooses the next trial.
    pub(super) fn learn(&mut self, valuation: &Valuation) -> Result<(), ImpliedError> {
        let (volatility, used_tolerance) = self.next;
        let strike = self.contract.strike;
        let error = valuation.error_estimate.max(1e-13 * strike);
        let price = valuation.price;
        let point = Point { volatility, price, error, tolerance: used_tolerance, level: self.level(price) };
        self.points.push(point);
        let miss = price - self.quote;
        let (low, high) = self.bracket();
        let ceiling = highest_volatility(self.contract);
        if low >= ceiling {
            return Err(ImpliedError::BeyondSearch(ceiling));
        }

        let interpolated = self.estimate(point);
        let estimate =
            self.by_secant(point).filter(|by| by.doubt < interpolated.doubt).unwrap_or(interpolated);
        let is_inside = (low..=high).contains(&estimate.volatility);
        let wanted = self.tolerance_for(estimate.vega);
        let is_tight = used_tolerance <= wanted || error <= 0.5 * wanted * strike;
        // What is left of the miss after the step to the estimate.
        let residual = miss.abs().min(estimate.doubt * estimate.vega);
        let is_within =
            |tolerance: f64| miss.abs() <= error || (is_inside && residual <= 0.25 * tolerance * strike);
        if (is_tight && is_within(wanted)) || self.points.len() == MOST_SOLVES {
            if !self.is_informative(&point) {
                return Err(ImpliedError::Flat);
            }
            let (found, residual) =
                if is_inside { (estimate.volatility, residual) } else { (volatility, miss.abs()) };
            self.answer = Some(Implied::judged(
                found,
                error.max(residual) / strike,
                estimate.vega / strike,
                self.tolerance,
                self.points.len(),
            )?);
            return Ok(());
        }
        // Bisection takes every other turn in a long search, which bounds it whatever the price does.
        let is_slow = self.points.len() >= 8 && self.points.len().is_multiple_of(2);
        let bisected = if high.is_finite() { 0.5 * (low + high) } else { 2.0 * volatility };
        let next =
            if is_inside && !is_slow && estimate.volatility != low { estimate.volatility } else { bisected };
        // Tightening pays only once the cheaper solves have no more to give.
        let is_near = miss.abs() <= error.max(0.1 * (self.quote - self.lowest)) && is_within(used_tolerance);
        self.next = (next.min(ceiling), if is_near { used_tolerance.min(wanted) } else { used_tolerance });
        Ok(())
    }

    /// The points to steer by, latest first. One from a looser solve counts only if it is far from the quote.
    fn trusted_points(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().rev().filter(|point| {
            let is_far = (point.price - self.quote).abs() > 30.0 * point.tolerance * self.contract.strike;
            point.tolerance <= self.next.1 || is_far
        })
    }

    /// The volatilities between which the answer lies.
    fn bracket(&self) -> (f64, f64) {
        self.trusted_points().fold((0.0, f64::INFINITY), |(low, high), point| {
            match point.price - self.quote {
                miss if miss > 2.0 * point.error => (low, high.min(point.volatility)),
                miss if miss < -2.0 * point.error => (point.volatility.max(low), high),
                _ => (low, high),
            }
        })
    }

    fn level(&self, price: f64) -> f64 {
        if self.has_plateau { (price - self.lowest).max(0.0).sqrt() } else { self.guide.volatility(price) }
    }

    /// The slope of the price against its level, at the quote.
    fn price_per_level(&self, level: f64) -> f64 {
        if self.has_plateau { 2.0 * level } else { self.guide.vega(level) }
    }

    /// A price that cannot be told from the lowest says only that the volatility is too low.
    fn is_informative(&self, point: &Point) -> bool {
        point.price - self.lowest > (0.01 * (self.quote - self.lowest)).min(2.0 * point.error)
    }

    /// Newton's form of volatility as a polynomial in the level, through up to four recent points.
    fn estimate(&self, latest: Point) -> Estimate {
        let mut nodes: Vec<Point> = Vec::new();
        for point in self.trusted_points().filter(|point| self.is_informative(point)) {
            let is_apart =
                |node: &Point| (node.price - point.price).abs() > 10.0 * (node.error + point.error);
            if nodes.len() < 4 && nodes.iter().all(is_apart) {
                nodes.push(*point);
            }
        }
        if nodes.len() < 2 || !self.is_informative(&latest) {
            let (now, goal) = (self.guide.volatility(latest.price), self.guide.volatility(self.quote));
            let volatility =
                if self.is_informative(&latest) { latest.volatility * goal / now } else { f64::NAN };
            return Estimate { volatility, vega: self.guide.vega(goal), doubt: f64::INFINITY };
        }
        let goal = self.level(self.quote);
        let mut differences: Vec<f64> = nodes.iter().map(|node| node.volatility).collect();
        let (mut volatility, mut product, mut term, mut slope) = (differences[0], 1.0, 0.0, 0.0);
        for order in 1..nodes.len() {
            for i in 0..nodes.len() - order {
                differences[i] =
                    (differences[i + 1] - differences[i]) / (nodes[i + order].level - nodes[i].level);
            }
            product *= goal - nodes[order - 1].level;
            term = differences[0] * product;
            volatility += term;
            if order == 1 {
                slope = differences[0];
            }
        }
        Estimate { volatility, vega: (self.price_per_level(goal) / slope).abs(), doubt: term.abs() }
    }

    /// A step from the latest point, along the surest secant of any two. Loose solves give a slope as well as tight ones.
    fn by_secant(&self, latest: Point) -> Option<Estimate> {
        let points: Vec<&Point> = self.points.iter().filter(|point| self.is_informative(point)).collect();
        let secant = |a: &Point, b: &Point| {
            let distance = (a.volatility / latest.volatility - 1.0).abs()
                + (b.volatility / latest.volatility - 1.0).abs();
            let doubt = (a.error + b.error) / (a.price - b.price).abs() + MOST_BENDING * distance;
            ((a.volatility - b.volatility) / (a.level - b.level), doubt)
        };
        let pairs = (0..points.len()).flat_map(|k| (0..k).map(move |earlier| (earlier, k)));
        let (slope, doubt) =
            pairs.map(|(j, k)| secant(points[j], points[k])).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let goal = self.level(self.quote);
        let step = slope * (goal - latest.level);
        let doubt = doubt + MOST_BENDING * (step / latest.volatility).abs();
        (doubt < 1.0 && slope > 0.0 && self.is_informative(&latest)).then(|| Estimate {
            volatility: latest.volatility + step,
            vega: self.price_per_level(goal) / slope,
            doubt: doubt * step.abs(),
        })
    }

    /// The user's tolerance, or as many powers of ten less as the volatility needs.
    fn tolerance_for(&self, vega: f64) -> f64 {
        let needed = price_tolerance(self.tolerance, vega / self.contract.strike);
        // Rounding must not cost another power.
        self.tolerance / 10f64.powf(((self.tolerance / needed).log10() - 1e-9).ceil())
    }
}

struct Estimate {
    volatility: f64,
    vega: f64,
    /// About how far the volatility may be off.
    doubt: f64,
}

pub(super) fn with_volatility(contract: &Contract, volatility: f64) -> Contract {
    Contract { volatility: volatility.into(), ..contract.clone() }
}

/// As volatility grows the spot soon ends near zero, so a put gets the strike, and by symmetry
/// a call the share, at the time when that is worth most.
fn highest_price(contract: &Contract) -> f64 {
    let (amount, discounting) = match contract.option_type {
        OptionType::Put => (contract.strike, &contract.rate),
        OptionType::Call => (contract.spot, &contract.dividend_yield),
    };
    let times = discounting
        .changes_before(contract.expiry)
        .chain([0.0])
        .filter(|_| contract.style == Style::American)
        .chain([contract.expiry]);
    amount * times.map(|time| (-integral(discounting, time)).exp()).fold(0.0, f64::max)
}

fn forward(contract: &Contract) -> f64 {
    let growth = |time| (integral(&contract.rate, time) - integral(&contract.dividend_yield, time)).exp();
    let due = contract.due_dividends();
    let paid: f64 = due.map(|dividend| dividend.amount / growth(dividend.time)).sum();
    (contract.spot - paid).max(0.0) * growth(contract.expiry)
}

fn integral(curve: &Curve, end: f64) -> f64 {
    let piece = |(start, sum): (f64, f64), until: f64| (until, sum + curve.at(start) * (until - start));
    curve.changes_before(end).chain([end]).fold((0.0, 0.0), piece).1
}
