//! The fixed places where an equation's data have a kink or a jump.

use super::expression::{Expression, Point};
use super::span::Span;
use crate::numerics::digits::rounded;
use crate::numerics::jet::Jet;

/// Cells in which to look for a change of formula.
const CELLS: usize = 2048;
/// The two sides of a place are read this far from it, relative to its magnitude: well past its rounding error.
const OFFSET: f64 = 1e-11;
/// A jump this small beside the derivative's size nearby is rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// Fractions of the final time. A change of formula that has one place at all of them is fixed.
const TIMES: [f64; 5] = [0.013, 0.29, 0.53, 0.78, 1.0];
/// Values of `V` at which to examine a source that uses it.
const VALUES: [f64; 3] = [0.37, -0.61, 19.0];
/// Past this many, breaks in the third or fourth derivative alone are left out, as the knots of a long spline.
/// They cost no order, and each would take its nodes.
const MANY: usize = 200;

/// A place, and the lowest derivative that jumps there; 0 is the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Break {
    pub(super) x: f64,
    pub(super) order: usize,
}

/// The breaks of `expression` that stay in place from the start to `end_time`.
pub(super) fn fixed(expression: &Expression, span: Span, end_time: Option<f64>) -> Vec<Break> {
    match end_time.filter(|_| expression.variables().t) {
        Some(end) => at_times(expression, span, &TIMES.map(|fraction| fraction * end)),
        None => at_times(expression, span, &[0.0]),
    }
}

/// The times before `end` at which `expression` changes its formula everywhere at once.
pub(super) fn in_time(expression: &Expression, end: f64) -> Vec<f64> {
    expression.switch_times(&Span::new((0.0, end)).samples(CELLS))
}

/// The breaks of `expression` that have one place at all these times.
pub(super) fn at_times(expression: &Expression, span: Span, times: &[f64]) -> Vec<Break> {
    let samples = span.samples(CELLS);
    let mut places = expression.switch_points(times[0], &samples);
    for &t in times[1..].iter().filter(|_| expression.switches_may_move()) {
        let later = expression.switch_points(t, &samples);
        places.retain(|&x| later.iter().any(|&other| coincide(x, other, span)));
    }
    let values = &VALUES[..if expression.variables().v { VALUES.len() } else { 1 }];
    let examine = |x: f64| {
        let cases = times.iter().flat_map(|&t| values.iter().map(move |&v| (t.into(), v.into())));
        let orders = cases.filter_map(|(t, v)| {
            jump_order(
                |x| expression.evaluate(&Point { t, v, x: Jet::variable(x), ..Point::default() }),
                x,
                span,
            )
        });
        Some(Break { x: roundest(x, span), order: orders.min()? })
    };
    places.into_iter().filter_map(examine).collect()
}

/// The places of `breaks`, sorted, once each, and inside the domain. Of two that coincide, the first counts.
pub(super) fn places(breaks: &[Break], span: Span) -> Vec<f64> {
    let distinct = |highest_order: usize| {
        let is_inside =
            |x: f64| span.contains(x) && !coincide(x, span.from, span) && !coincide(x, span.to, span);
        let kept = breaks.iter().filter(|found| found.order <= highest_order && is_inside(found.x));
        let mut ranked: Vec<(usize, f64)> = kept.map(|found| found.x).enumerate().collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranked.dedup_by(|next, kept| {
            let is_same = coincide(kept.1, next.1, span);
            if is_same && next.0 < kept.0 {
                *kept = *next;
            }
            is_same
        });
        ranked.into_iter().map(|(_, x)| x).collect::<Vec<f64>>()
    };
    Some(distinct(usize::MAX)).filter(|all| all.len() <= MANY).unwrap_or_else(|| distinct(2))
}

/// Just left and just right of `x`.
pub(super) fn sides(x: f64, span: Span) -> [f64; 2] {
    [-OFFSET, OFFSET].map(|offset| x + offset * span.magnitude_at(x))
}

/// The lowest derivative of `function` that jumps at `x`, if one does.
pub(super) fn jump_order(function: impl Fn(f64) -> Jet, x: f64, span: Span) -> Option<usize> {
    let ([before, after], length) = (sides(x, span), span.length_at(x));
    let (left, right) = (function(before).derivatives(), function(after).derivatives());
    // Overflow far out on an infinite domain also changes the answer of a comparison.
    if !left[0].is_finite() || !right[0].is_finite() {
        return None;
    }
    let nearby = [-0.1, -0.01, 0.01, 0.1].map(|fraction| (x + fraction * length).clamp(span.from, span.to));
    let nearby = nearby.map(|x| function(x).derivatives());
    let mut size = 0.0;
    (0..5).find(|&order| {
        let sizes = nearby.iter().chain([&left, &right]).map(|derivatives| derivatives[order].abs());
        size = sizes.filter(|size| size.is_finite()).fold(size / length, f64::max);
        let slope = left.get(order + 1).map_or(0.0, |slope| slope.abs().max(right[order + 1].abs()));
        let jump = (right[order] - left[order]).abs();
        jump.is_nan() || jump > NEGLIGIBLE * size + slope * (after - before)
    })
}

fn coincide(x: f64, other: f64, span: Span) -> bool {
    (x - other).abs() <= OFFSET * span.magnitude_at(x)
}

/// The number with few digits that `x` misses by rounding alone, or else `x`.
fn roundest(x: f64, span: Span) -> f64 {
    let mut candidates = std::iter::once(0.0).chain((1..=10).map(|digits| rounded(x, digits)));
    candidates.find(|round| (round - x).abs() <= 8.0 * f64::EPSILON * span.magnitude_at(x)).unwrap_or(x)
}
