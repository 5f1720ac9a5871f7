//! How solutions behave at a singular or an infinite end, and whether such an end needs no condition.

use super::error::SolveError;
use crate::problem::{Problem, Side};

/// The equation is looked at this part of the domain from its end, and [`FURTHER`] times as far.
const NEAR: f64 = 1e-10;
const FURTHER: f64 = 100.0;

/// Towards an infinite end, it is looked at this many lengths away.
const FAR: f64 = 1e4;

/// Exponents are known to about this much.
const SLACK: f64 = 1e-3;

/// The `a` of the bounded solution's `d^a`, at the distance `d` from a natural end.
///
/// Both solutions go like powers of `d`, by the method of Frobenius. Unless one of them is unbounded, being
/// bounded does not single out a solution, and that is an error.
pub(super) fn exponent(
    problem: &(dyn Problem + 'static),
    end: Side,
    at: f64,
    length: f64,
) -> Result<f64, SolveError> {
    let name = if end == Side::Left { "left" } else { "right" };
    if at.is_infinite() {
        return Err(SolveError::setting(
            name,
            "cannot be natural at an infinite end; give the limit of the value or the slope",
        ));
    }
    let roots = |distance: f64| roots(problem, at - end.sign() * distance, at);
    let distance = (NEAR * length).max(1e4 * f64::EPSILON * at.abs());
    let ((sum, lower, higher), (_, lower_further, _)) = (roots(distance), roots(FURTHER * distance));
    // A root that is negative only on its way to zero belongs to a bounded solution.
    if sum <= SLACK || (lower < 0.0 && lower <= 0.9 * lower_further) || sum.is_nan() {
        return Ok(higher);
    }
    Err(SolveError::setting(
        name,
        format!(
            "cannot be natural: more than one solution is bounded at x = {at:?}, since the diffusion does not \
             vanish there fast enough, and the drift does not keep the end out of reach; give a value or a slope"
        ),
    ))
}

/// The `a` with which an error at an infinite end fades like `distance^-a` on its way in, or on its way out.
pub(super) fn fading(problem: &(dyn Problem + 'static), end: Side, from: f64, length: f64) -> f64 {
    let (_, lower, higher) = roots(problem, from + end.sign() * FAR * length, from);
    Some(higher - lower).filter(|gap| !gap.is_nan()).unwrap_or(f64::INFINITY)
}

/// At `x`, the roots of `a (a - 1) + a d drift / diffusion + d^2 reaction / diffusion` with `d = x - origin`:
/// their sum, the lower and the higher.
fn roots(problem: &(dyn Problem + 'static), x: f64, origin: f64) -> (f64, f64, f64) {
    let (terms, d) = (problem.terms(problem.end_time().unwrap_or(0.0), x), x - origin);
    // A time step acts as a negative reaction.
    let reaction = problem.end_time().map_or(terms.reaction, |end| terms.reaction.min(0.0) - end.recip());
    let (sum, product) = (1.0 - terms.drift * d / terms.diffusion, reaction * d * d / terms.diffusion);
    let far = sum / 2.0 + (sum * sum / 4.0 - product).max(0.0).sqrt().copysign(sum);
    let near = if far == 0.0 { 0.0 } else { product / far };
    (sum, far.min(near), far.max(near))
}
