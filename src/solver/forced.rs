//! The second jump, as the equation forces it.
//!
//! At a boundary `G = G_x = 0`, so `G_t = 0` too, and `p G'' = V*_t - (p V*_xx + w V*_x + z V* + g)`.

use super::space::Space;
use crate::numerics::jet::Jet;
use crate::problem::Contact;

/// `G''`, were there a boundary at `y` at the end of the stage's `step`.
pub(super) fn forced_jump(space: &Space, step: usize, contact: Contact, y: f64) -> f64 {
    let (problem, t) = (space.problem(), space.stage.time(step));
    let ([value, slope, curvature, ..], terms) =
        (problem.bound(contact, t, Jet::variable(y)).derivatives(), problem.terms(t, y));
    let source = terms.source + problem.nonlinear_source(t, y, value.into()).map_or(0.0, Jet::value);
    // By the step's own formula, so that this is the jump that the discrete solution has.
    let rate = space.stage.timeline.filter(|_| problem.obstacle_varies_in_time()).map_or(0.0, |timeline| {
        let formula = timeline.formula(step);
        let change =
            |back: usize| problem.bound(contact, timeline.time(step - back), y.into()).value() - value;
        (1..formula.weights.len().min(step + 1)).map(|back| formula.weights[back] * change(back)).sum::<f64>()
            / formula.span
    });
    (rate - terms.drift * slope - terms.reaction * value - source) / terms.diffusion - curvature
}
