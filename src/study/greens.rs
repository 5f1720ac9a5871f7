//! The continuous Green's function that a column of the inverse PDE block approximates.
//!
//! The paper gives it for constant coefficients, which some problems have in another coordinate. With `G` the
//! response to a unit source, column `j` is about `h_j G(x, x_j)`. The paper's `h / 2` belongs to another
//! normalisation of `G`; the tests here check the factor.

use crate::config::Setup;
use crate::numerics::jet::Jet;
use crate::numerics::timeline::BDF4;
use crate::problem::labels::ConstantForm;
use crate::problem::{Coefficients, EndCondition, Problem};
use crate::solver::Solver;
use crate::solver::view::PhaseView;

/// A slope condition this many decay lengths from the source no longer matters.
const FAR: f64 = 10.0;

/// The solution of `-(diffusion G'' + drift G' + reaction G) = delta(s - source)` that is 0 at both ends.
pub(crate) struct Green {
    /// The coordinate in which the coefficients are constant.
    coordinate: fn(Jet) -> Jet,
    ends: (f64, f64),
    source: f64,
    /// The node's share of that coordinate, over the diffusion.
    weight: f64,
    /// The roots of the characteristic equation are `mean +- half_gap`.
    mean: f64,
    half_gap: f64,
}

impl Green {
    /// The function for the column of `node` in `view`, or why the paper gives none.
    pub(crate) fn of(
        setup: &Setup,
        solver: &Solver,
        view: &PhaseView,
        node: usize,
    ) -> Result<Self, &'static str> {
        let (x, set, t) = (view.x(), view.penalty_set(), view.time());
        // The block is cut off at the penalty set's nodes, not at the boundary between two nodes.
        let first = (0..node).rev().find(|&j| set[j]).unwrap_or(0);
        let last = (node..x.len()).find(|&j| set[j]).unwrap_or(x.len() - 1);
        let problem = setup.problem();
        let ConstantForm { coordinate, coefficients: operator } =
            match setup.constant_form(t.midpoint(solver.time_at(view.step() - 1))) {
                Some(form) => form,
                None => {
                    let at = |j: usize| linear_operator(&**problem.as_ref()?, t, x[j]);
                    let coefficients = at(node).ok_or("the source depends on V")?;
                    if (first + 1..last).any(|j| at(j) != Some(coefficients)) {
                        return Err("the coefficients vary in x");
                    }
                    ConstantForm { coordinate: |x| x, coefficients }
                }
            };
        let (lead, span) = time_weights(solver, view.step()).ok_or("BDF4 has not begun on equal steps")?;
        let mean = -0.5 * operator.drift / operator.diffusion;
        let half_gap = (mean * mean + (lead / span - operator.reaction) / operator.diffusion).sqrt();
        if half_gap.is_nan() {
            return Err("the operator's roots are not real");
        }
        let s = |j: usize| coordinate(x[j].into()).value();
        let is_near_free_end = |end: usize, condition: EndCondition| {
            !set[end]
                && !matches!(condition, EndCondition::Value(_))
                && half_gap * (s(end) - s(node)).abs() < FAR
        };
        if problem.is_some_and(|p| is_near_free_end(first, p.left(t)) || is_near_free_end(last, p.right(t))) {
            return Err("an end has no Dirichlet condition");
        }
        let width = 0.5 * (x[node + 1] - x[node - 1]) * coordinate(Jet::variable(x[node])).derivative(1);
        let weight = width / (span * operator.diffusion);
        Ok(Self { coordinate, ends: (s(first), s(last)), source: s(node), weight, mean, half_gap })
    }

    /// `h_j G(x, x_j)`, in a form that neither overflows nor fails when the two roots coincide.
    pub(crate) fn at(&self, x: f64) -> f64 {
        let (s, (low, high)) = ((self.coordinate)(x.into()).value(), self.ends);
        if s <= low || s >= high {
            return 0.0;
        }
        // sinh(half_gap length) / half_gap, without its growing exponential.
        let rise = |length: f64| match self.half_gap * length {
            exponent if exponent > 0.0 => -(-2.0 * exponent).exp_m1() / (2.0 * self.half_gap),
            _ => length,
        };
        let decay = (self.mean * (s - self.source) - self.half_gap * (s - self.source).abs()).exp();
        self.weight * decay * rise(s.min(self.source) - low) * rise(high - s.max(self.source))
            / rise(high - low)
    }
}

/// The terms that act on `V`, with the conductivity's among them; `None` if the equation is not linear.
fn linear_operator(problem: &dyn Problem, t: f64, x: f64) -> Option<Coefficients> {
    let given = problem.coefficients(t, x);
    let conductivity = problem.conductivity(t, Jet::variable(x)).unwrap_or(Jet::constant(0.0));
    problem.nonlinear_source(t, x, Jet::constant(0.0)).is_none().then(|| Coefficients {
        diffusion: given.diffusion + conductivity.value(),
        drift: given.drift + conductivity.derivative(1),
        reaction: given.reaction,
        source: 0.0,
    })
}

/// `(lead, span)` in the step's matrix `lead - span L`. BDF4 on the times themselves gives `span`.
fn time_weights(solver: &Solver, step: usize) -> Option<(f64, f64)> {
    if solver.is_stationary() {
        return Some((0.0, 1.0));
    }
    let start = step.checked_sub(BDF4.len() - 1)?;
    let sum = |weights: [f64; 5]| {
        weights.iter().zip(0..).map(|(w, back)| w * solver.time_at(step - back)).sum::<f64>()
    };
    // On equal steps of any clock, time is at most cubic in the step, and its fourth difference vanishes.
    let is_even = sum([1.0, -4.0, 6.0, -4.0, 1.0]).abs() < 1e-6 * sum(BDF4);
    let has_restarted = solver.event_steps().iter().any(|event| (start + 1..step).contains(event));
    (is_even && !has_restarted).then(|| (BDF4[0], sum(BDF4)))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::config::Source;

    /// The largest difference between the eighth column and its function, over the column's peak.
    fn mismatch(preset: &str, size: (usize, usize)) -> Result<f64, &'static str> {
        let setup = Source::open(Path::new(preset)).unwrap().setup().unwrap();
        let mut solver = setup.solver_on(size).unwrap();
        solver.run().unwrap();
        let view = solver.phase(4).unwrap();
        let eighth = view.boundaries()[0].free_node(8).unwrap();
        let (node, column) = solver.inverse_columns(4, &[eighth]).pop().unwrap();
        let green = Green::of(&setup, &solver, &view, node)?;
        let differences = view.x().iter().zip(&column).map(|(&x, entry)| green.at(x) - entry).collect();
        Ok(crate::study::norms::largest(&differences) / column[node])
    }

    #[test]
    fn a_column_is_h_times_the_green_function() {
        for preset in ["obstacle", "two-boundaries", "moving-boundary", "travelling-front", "american-put"] {
            let mismatch = mismatch(preset, (400, 40)).unwrap();
            assert!(mismatch < 0.05, "{preset}: {mismatch}");
        }
    }

    #[test]
    fn a_source_in_v_is_linearised() {
        let column = |terms: &str| {
            let text = format!(
                "equation = {{ diffusion = 1, obstacle = -9, {terms} }}
                 domain = {{ from = 0, to = 1, left = {{ value = 1 }}, right = {{ value = 1 }} }}"
            );
            let mut solver = Source::from_text("test", text).setup().unwrap().solver().unwrap();
            solver.run().unwrap();
            solver.inverse_columns(4, &[50]).pop().unwrap().1
        };
        // V = 1 solves both, and there the slope of 30 (1 - V^3) is -90.
        let (cubic, linear) = (column("source = '30*(1 - V^3)'"), column("reaction = -90, source = 90"));
        assert!(cubic.iter().zip(&linear).all(|(a, b)| (a - b).abs() < 1e-9 * linear[50]));
    }

    #[test]
    fn variable_coefficients_have_no_formula() {
        assert_eq!(mismatch("perpetual-call", (80, 1)), Err("the coefficients vary in x"));
    }
}
