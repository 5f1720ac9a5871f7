//! The jumps that the equation forces.
//!
//! On the free side the gap obeys `G'' = F - a G' - b G + G_t / p`, with `a = w / p`, `b = z / p` and
//! `p F = V*_t - (p V*'' + w V*' + z V* + g)`. At a boundary `G = G' = 0`, so `G_t = 0` too, and `G'' = F`.
//! Without time, the derivatives of that equation give the higher jumps as well.

use std::ops::Range;

use super::space::Space;
use crate::numerics::jet::Jet;
use crate::numerics::polynomial::Polynomial;
use crate::problem::Contact;

/// The terms are taken this many cells into the free side, since the source may jump at the boundary.
const SAMPLES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// `[F, a, b]`, were there a boundary at `y` at the end of the stage's `step`.
fn gap_equation(space: &Space, step: usize, contact: Contact, y: f64) -> [f64; 3] {
    let (problem, t) = (space.problem(), space.stage.time(step));
    let ([value, slope, curvature, ..], terms) =
        (problem.bound(contact, t, Jet::variable(y)).derivatives(), problem.terms(t, y));
    let nonlinear = problem.nonlinear_source(t, y, Jet::variable(value)).unwrap_or_default();
    // By the step's own formula, so that this is the jump that the discrete solution has.
    let rate = space.stage.timeline.filter(|_| problem.obstacle_varies_in_time()).map_or(0.0, |timeline| {
        let formula = timeline.formula(step);
        let change =
            |back: usize| problem.bound(contact, timeline.time(step - back), y.into()).value() - value;
        (1..formula.weights.len().min(step + 1)).map(|back| formula.weights[back] * change(back)).sum::<f64>()
            / formula.span
    });
    let pressing = rate - terms.drift * slope - terms.reaction * value - terms.source - nonlinear.value();
    let reaction =
        terms.reaction + Some(nonlinear.derivative(1)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
    [pressing / terms.diffusion - curvature, terms.drift / terms.diffusion, reaction / terms.diffusion]
}

/// `G''`, were there a boundary at `y`.
pub(super) fn forced_jump(space: &Space, step: usize, contact: Contact, y: f64) -> f64 {
    gap_equation(space, step, contact, y)[0]
}

/// The forced jumps as functions of the boundary's place, near one place.
pub(super) struct Forced {
    terms: [Polynomial; 3],
    /// The orders of the jumps that are known: 2, or without time 2 to 4.
    pub orders: Range<usize>,
}

impl Forced {
    /// `cell` is the length of a cell, with the sign of the free side. Only without time are `all` jumps known.
    pub fn near(space: &Space, step: usize, contact: Contact, y: f64, cell: f64, all: bool) -> Self {
        let (orders, count) = if all { (2..5, SAMPLES.len()) } else { (2..3, 3) };
        let (points, mut values) = (SAMPLES.map(|cells| y + cells * cell), [[0.0; SAMPLES.len()]; 3]);
        for (k, &y) in points[..count].iter().enumerate() {
            [values[0][k], values[1][k], values[2][k]] = gap_equation(space, step, contact, y);
        }
        Self { terms: values.map(|values| Polynomial::through(&points, &values, 0..count)), orders }
    }

    /// The gap at a boundary at `y`. Only the derivatives of the known orders mean anything.
    pub fn gap(&self, y: f64) -> Jet {
        let [f, a, b] = self.terms.map(|term| term.at(y).derivatives());
        let third = f[1] - a[0] * f[0];
        Jet::from_derivatives([0.0, 0.0, f[0], third, f[2] - (2.0 * a[1] + b[0]) * f[0] - a[0] * third])
    }
}

/// The coefficients of the `q`, of least degree about the point of these jets, for which `gap + q vanishing` has
/// the derivatives of `wanted` at these `orders`.
pub(super) fn constraint(gap: Jet, vanishing: Jet, wanted: Jet, orders: Range<usize>) -> [f64; 3] {
    let offset = Jet::variable(0.0);
    let columns = [vanishing, vanishing * offset, vanishing * offset * offset, wanted - gap];
    // Rows past the orders ask for a zero coefficient.
    let mut rows: [[f64; 4]; 3] = std::array::from_fn(|k| match orders.start + k {
        order if order < orders.end => columns.map(|column| column.derivative(order)),
        _ => std::array::from_fn(|column| f64::from(column == k)),
    });
    for k in 0..3 {
        let pivot_row = rows[k].map(|entry| entry / rows[k][k]);
        for row in &mut rows {
            let multiplier = row[k];
            row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
        }
        rows[k] = pivot_row;
    }
    rows.map(|row| row[3])
}
