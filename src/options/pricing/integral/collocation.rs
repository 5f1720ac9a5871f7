//! Newton's method on the boundary's integral equation.
//!
//! Smooth pasting, written with the early-exercise premium, says that at each time to expiry `t`
//!
//! ```text
//! e^(-q t) N(d1(t, B(t))) + integral over s from 0 to t of
//!     e^(-q s) [ q N(d1) - n(d1) (r / B(t - s) - q) / (sigma sqrt s) ] = 0,    d1 = d1(s, B(t) / B(t - s)).
//! ```

use super::rule::{Node, Rule};
use crate::numerics::lanes::Lanes;
use crate::numerics::real::Real;
use crate::numerics::special::{FRAC_1_SQRT_2PI, exp, ln, scaled_normal};

/// Where the yield exceeds the rate, the depth starts as this times `sqrt t` (Evans, Kuske and Keller, 2002).
const DETACHED_DEPTH: f64 = 0.639;

/// Where the rate is the higher, `depth^2 = t ln(FLOOR + 1 / (SCALE gain^2))` at first, where `gain` is what
/// exercise earns over a deviation. Their form is asymptotic; the two numbers are fitted to ordinary puts.
const GUESS_FLOOR: f64 = 2.0;
const GUESS_SCALE: f64 = 7.0;

/// A Newton step changes the depth by at most this times `sqrt t`, over which the normal tail is about linear.
const LONGEST_STEP: f64 = 0.5;

/// A depth is held below this times the perpetual put's. The room is for the error of collocation.
const BEYOND_PERPETUAL: f64 = 1.02;

/// The rate, the yield and the volatility, in the order of every array of derivatives.
pub(super) const PARAMETERS: usize = 3;

/// Puts with a strike and an expiry of 1.
#[derive(Clone, Copy)]
pub(super) struct Puts<R> {
    pub rate: R,
    pub dividend_yield: R,
    pub volatility: R,
    pub per_volatility: R,
    /// `ln B` at expiry. Later `ln B = start - volatility depth`.
    pub start: R,
    /// `d1` gains this times `sqrt s`.
    pub drift: R,
    /// The perpetual put's depth, which no other reaches.
    deepest: R,
}

impl<R: Real> Puts<R> {
    #[inline(always)]
    pub fn new(rate: R, dividend_yield: R, volatility: R) -> Self {
        let start = rate.if_below(dividend_yield, ln(rate / dividend_yield), R::from(0.0));
        let per_volatility = volatility.inverse();
        let drift = (volatility * 0.5).plus(rate - dividend_yield, per_volatility);
        let lag = drift - volatility;
        let decay = (lag + (lag * lag).plus(rate, 2.0).sqrt()).at_least(1e-12);
        let deepest = (start + ln(volatility / decay + 1.0)) * per_volatility;
        Self { rate, dividend_yield, volatility, per_volatility, start, drift, deepest }
    }

    /// The derivatives of `start` in the rate and in the yield.
    #[inline(always)]
    pub fn start_slopes(&self) -> [R; 2] {
        let (Self { rate, dividend_yield, .. }, zero) = (*self, R::from(0.0));
        [
            rate.if_below(dividend_yield, rate.inverse(), zero),
            rate.if_below(dividend_yield, -dividend_yield.inverse(), zero),
        ]
    }

    /// A first guess: the expansion near expiry, bent towards the perpetual put's boundary.
    #[inline(always)]
    fn guess(&self, node: &Node) -> R {
        let Self { rate, dividend_yield, per_volatility, start, deepest, .. } = *self;
        let gain = ((rate - dividend_yield).at_least(0.0) * per_volatility * node.root).plus(rate, node.time);
        let attached = ln((gain * gain * GUESS_SCALE).inverse() + GUESS_FLOOR).sqrt() * node.root;
        let early = attached.plus(start, per_volatility).at_least(DETACHED_DEPTH * node.root);
        let ratio = early / deepest;
        early / (ratio * ratio + 1.0).sqrt()
    }
}

/// The exercise boundaries of a batch, on one level's nodes.
pub(super) struct Boundaries<V> {
    pub rule: &'static Rule,
    pub depths: Vec<V>,
    /// For each node, the last Newton step, then the depth's derivatives if they were wanted.
    pub changes: Vec<[V; 1 + PARAMETERS]>,
    /// The Jacobian, row by row.
    matrix: Vec<V>,
}

impl<V: Lanes> Boundaries<V> {
    pub fn new() -> Self {
        Self { rule: Rule::of(0), depths: Vec::new(), changes: Vec::new(), matrix: Vec::new() }
    }

    /// Ready for a Newton step on `level`, after a guess and one step on each level below.
    pub fn start(&mut self, puts: &Puts<V>, level: usize) {
        self.rule = Rule::of(0);
        self.depths.clear();
        V::compiled(
            #[inline(always)]
            || {
                for node in &self.rule.nodes {
                    self.depths.push(puts.guess(node));
                }
            },
        );
        for finer in 1..=level {
            self.improve(puts, false);
            self.refine(finer);
        }
    }

    /// Moves to `level` from the one below it.
    pub fn refine(&mut self, level: usize) {
        self.rule = Rule::of(level);
        let known = self.depths.len();
        V::compiled(
            #[inline(always)]
            || {
                for node in &self.rule.nodes {
                    self.depths.push(combine(&node.from_below, &self.depths[..known]));
                }
            },
        );
        self.depths.drain(..known);
    }

    /// Moves the depths along their derivatives, for this change in the volatility.
    pub fn follow_volatility(&mut self, old: V, new: V) {
        V::compiled(
            #[inline(always)]
            || {
                for (depth, change) in self.depths.iter_mut().zip(&self.changes) {
                    *depth = depth.plus(change[PARAMETERS], new - old);
                }
            },
        );
    }

    /// One step of Newton's method. The same factors give the derivatives in the parameters.
    pub fn improve(&mut self, puts: &Puts<V>, with_derivatives: bool) {
        V::compiled(
            #[inline(always)]
            || {
                let (zero, count) = (V::from(0.0), self.depths.len());
                self.matrix.clear();
                self.matrix.resize(count * count, zero);
                self.changes.clear();
                for (index, (node, row)) in
                    self.rule.nodes.iter().zip(self.matrix.chunks_exact_mut(count)).enumerate()
                {
                    self.changes.push(linearise(puts, node, index, &self.depths, row, with_derivatives));
                }
                solve(&mut self.matrix, &mut self.changes);
                for ((depth, [step, ..]), node) in
                    self.depths.iter_mut().zip(&mut self.changes).zip(&self.rule.nodes)
                {
                    let longest = V::from(LONGEST_STEP * node.root);
                    let shortened = step.at_most(longest).at_least(-longest.at_most(*depth * 0.5));
                    *depth = (*depth + shortened).at_most(puts.deepest * BEYOND_PERPETUAL);
                }
            },
        )
    }
}

#[inline(always)]
fn combine<R: Real>(weights: &[f64], values: &[R]) -> R {
    let mut sum = R::from(0.0);
    for (&weight, &value) in weights.iter().zip(values) {
        sum = sum.plus(value, weight);
    }
    sum
}

/// The residual at one node, and its derivatives in the parameters. `row` gets minus those in the depths.
#[inline(always)]
fn linearise<V: Lanes>(
    puts: &Puts<V>,
    node: &Node,
    index: usize,
    depths: &[V],
    row: &mut [V],
    with_derivatives: bool,
) -> [V; 1 + PARAMETERS] {
    let Puts { rate, dividend_yield, volatility, per_volatility, start, drift, .. } = *puts;
    let (zero, own) = (V::from(0.0), depths[index]);
    // r / B at expiry.
    let interest = rate.at_least(dividend_yield);

    let d1 = (drift * node.root).plus((-own).plus(start, per_volatility), node.root.recip());
    let discount = exp(dividend_yield * -node.time);
    let gaussian = discount * exp(d1 * d1 * -0.5);
    let european = scaled_normal(d1, discount, gaussian);
    let pull = gaussian * (FRAC_1_SQRT_2PI / node.root);

    let (mut shares, mut gains, mut diagonal) = (zero, zero, pull);
    // The residual's derivatives in `drift` and `interest`, and what is left of those in the yield and the volatility.
    let (mut by_drift, mut by_interest) = (pull * node.time, zero);
    let (mut by_yield, mut by_volatility) =
        (european * -node.time, -pull * start * per_volatility * per_volatility);
    for point in &node.points {
        let depth = combine(&point.basis, depths);
        let d1 = (drift * point.root).plus(depth - own, point.per_root);
        let discount = exp(dividend_yield * -point.wait);
        let gaussian = discount * exp(d1 * d1 * -0.5);
        let share = scaled_normal(d1, discount, gaussian) * point.weight;
        let density = gaussian * (FRAC_1_SQRT_2PI * point.weight * point.per_root);
        let growth = exp(volatility * depth);
        let earned = interest * growth;
        let gain = (earned - dividend_yield) * per_volatility;
        (shares, gains) = (shares + share, gains.plus(density, gain));

        let by_depth = density * dividend_yield.plus(d1 * gain, point.per_root);
        diagonal = diagonal + by_depth;
        let entry = (-by_depth).plus(density, earned);
        for (sum, &weight) in row.iter_mut().zip(&point.basis) {
            *sum = sum.plus(entry, weight);
        }
        if with_derivatives {
            by_drift = by_drift.plus(by_depth, point.wait);
            by_interest = by_interest.minus(density * growth, per_volatility);
            by_yield = (by_yield + share)
                .minus(share * dividend_yield, point.wait)
                .plus(density, per_volatility.plus(gain, point.wait));
            by_volatility = by_volatility.plus(density * per_volatility, gain.minus(earned, depth));
        }
    }
    row[index] = row[index] + diagonal;
    let residual = european.plus(dividend_yield, shares) - gains;
    if !with_derivatives {
        return [residual, zero, zero, zero];
    }
    let (by_carry, by_start, slopes) =
        (by_drift * per_volatility, pull * per_volatility, puts.start_slopes());
    [
        residual,
        by_carry.plus(by_start, slopes[0]) + rate.if_below(dividend_yield, zero, by_interest),
        (by_yield - by_carry).plus(by_start, slopes[1]) + rate.if_below(dividend_yield, by_interest, zero),
        by_volatility.plus(by_carry, volatility - drift),
    ]
}

/// Gaussian elimination. The matrix is nearly lower triangular, as the past alone bears on a time, and needs no pivoting.
#[inline(always)]
fn solve<V: Lanes>(matrix: &mut [V], sides: &mut [[V; 1 + PARAMETERS]]) {
    let count = sides.len();
    for k in 0..count {
        let (above, below) = matrix.split_at_mut((k + 1) * count);
        let (pivot, known) = (&mut above[k * count + k..], sides[k]);
        pivot[0] = pivot[0].inverse();
        for (row, side) in below.chunks_exact_mut(count).zip(&mut sides[k + 1..]) {
            let factor = row[k] * pivot[0];
            for (entry, &above) in row[k + 1..].iter_mut().zip(&pivot[1..]) {
                *entry = entry.minus(factor, above);
            }
            subtract(side, factor, &known);
        }
    }
    for k in (0..count).rev() {
        let (row, mut side) = (&matrix[k * count + k..(k + 1) * count], sides[k]);
        for (&entry, known) in row[1..].iter().zip(&sides[k + 1..]) {
            subtract(&mut side, entry, known);
        }
        sides[k] = [side[0] * row[0], side[1] * row[0], side[2] * row[0], side[3] * row[0]];
    }
}

#[inline(always)]
pub(super) fn subtract<V: Lanes>(side: &mut [V; 1 + PARAMETERS], factor: V, known: &[V; 1 + PARAMETERS]) {
    for k in 0..=PARAMETERS {
        side[k] = side[k].minus(factor, known[k]);
    }
}
