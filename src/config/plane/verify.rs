//! Checks, at sample points and with exact derivatives, that a formula solves a problem in the plane.

use crate::config::expression::Expression;
use crate::numerics::jet::Jet;
use crate::plane::{Edge, EdgeCondition, Problem};
use crate::problem::Contact;

/// A prime, so that the samples miss round numbers.
const CELLS: usize = 23;

/// Halvings that narrow a cell to about 1e-14 of the domain.
const HALVINGS: usize = 42;

/// A place as parts of the rectangle's sides, from 0 to 1.
type Parts = [f64; 2];

struct Check<'a> {
    problem: &'a dyn Problem,
    solution: &'a Expression,
    sides: [f64; 2],
    tolerance: f64,
    /// The tolerance, in units of `V`.
    slack: f64,
}

/// What is wrong with `solution`, if anything, in words that follow its name.
pub(super) fn solution(problem: &dyn Problem, solution: &Expression, tolerance: f64) -> Result<(), String> {
    let (from, to) = problem.domain();
    let mut check =
        Check { problem, solution, sides: [to[0] - from[0], to[1] - from[1]], tolerance, slack: 0.0 };
    let part = |k: usize, offset: f64| (k as f64 + offset) / CELLS as f64;
    let samples = || (0..CELLS * CELLS).map(|k| [part(k % CELLS, 0.382), part(k / CELLS, 0.447)]);
    let sizes = samples().map(|parts| check.jets(parts)[0].value().abs());
    check.slack = tolerance * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);

    let at = |parts: Parts, result: Result<(), &str>| {
        let [x, y] = check.position(parts);
        result.map_err(|fault| format!("{fault} near ({x:.4}, {y:.4})"))
    };
    for (edge, k) in Edge::ALL.into_iter().flat_map(|edge| (0..CELLS).map(move |k| (edge, k))) {
        let mut parts = [part(k, 0.382); 2];
        parts[edge.axis()] = f64::from(edge.inward() < 0);
        at(parts, check.edge(edge, parts))?;
    }
    for parts in samples() {
        at(parts, check.equation(parts))?;
        for axis in (0..2).filter(|&axis| parts[axis] < part(CELLS - 1, 0.0)) {
            at(parts, check.pasting(parts, axis))?;
        }
    }
    Ok(())
}

impl Check<'_> {
    fn position(&self, parts: Parts) -> [f64; 2] {
        [0, 1].map(|axis| self.problem.domain().0[axis] + parts[axis] * self.sides[axis])
    }

    /// Along `x`, and along `y`.
    fn jets(&self, parts: Parts) -> [Jet; 2] {
        let [x, y] = self.position(parts);
        [
            self.solution.in_plane_on_jets(Jet::variable(x), y),
            self.solution.in_plane_on_jets(x, Jet::variable(y)),
        ]
    }

    /// How far the solution is above the lower obstacle, and below the upper.
    fn gaps(&self, parts: Parts) -> [f64; 2] {
        let [x, y] = self.position(parts);
        let gap = |contact| Some(self.solution.in_plane(x, y) - self.problem.obstacle_value(contact, x, y)?);
        [gap(Contact::Lower).unwrap_or(f64::INFINITY), -gap(Contact::Upper).unwrap_or(f64::NEG_INFINITY)]
    }

    fn edge(&self, edge: Edge, parts: Parts) -> Result<(), &'static str> {
        let ([x, y], jet) = (self.position(parts), self.jets(parts)[edge.axis()]);
        let miss = match self.problem.edge(edge, x, y) {
            EdgeCondition::Value(value) => jet.value() - value,
            // An obstacle overrules a slope.
            EdgeCondition::Slope(_) if self.gaps(parts).iter().any(|&gap| gap <= self.slack) => 0.0,
            EdgeCondition::Slope(slope) => (jet.derivative(1) - slope) * self.sides[edge.axis()],
        };
        if miss.abs() <= self.slack { Ok(()) } else { Err("misses the edge's condition") }
    }

    /// `L V + source` is zero between the obstacles, not positive on the lower, and not negative on the upper.
    fn equation(&self, parts: Parts) -> Result<(), &'static str> {
        let ([x, y], v) = (self.position(parts), self.jets(parts));
        let c = self.problem.coefficients(x, y);
        let by_axis =
            (0..2).flat_map(|k| [c.diffusion[k] * v[k].derivative(2), c.drift[k] * v[k].derivative(1)]);
        let terms = by_axis.chain([c.reaction * v[0].value(), c.source]);
        let residual: f64 = terms.clone().sum();
        let stiffness: f64 = (0..2).map(|k| c.diffusion[k].abs() / self.sides[k].powi(2)).sum();
        let allowed = self.tolerance * terms.map(f64::abs).sum::<f64>() + stiffness * self.slack;
        let [above, below] = self.gaps(parts);
        if !v[0].value().is_finite() {
            Err("is not finite")
        } else if above.min(below) < -self.slack {
            Err("crosses an obstacle")
        } else if residual.abs() <= allowed || (if residual < 0.0 { above } else { below }) <= self.slack {
            Ok(())
        } else {
            Err("does not satisfy the equation")
        }
    }

    /// If contact ends within a cell of `parts`, the solution must leave the obstacle with its value and slope.
    fn pasting(&self, parts: Parts, axis: usize) -> Result<(), &'static str> {
        let at = |part: f64| std::array::from_fn(|k| if k == axis { part } else { parts[k] });
        let touches = |part: f64| self.gaps(at(part)).iter().any(|gap| gap.abs() <= 1e-3 * self.slack);
        let (mut near, mut far) = (parts[axis], parts[axis] + 1.0 / CELLS as f64);
        if touches(near) == touches(far) {
            return Ok(());
        }
        for _ in 0..HALVINGS {
            let middle = near.midpoint(far);
            *(if touches(middle) == touches(near) { &mut near } else { &mut far }) = middle;
        }
        let jump = self.jets(at(far))[axis] - self.jets(at(near))[axis];
        let size = jump.value().abs() + jump.derivative(1).abs() * self.sides[axis];
        if size <= 1e3 * self.slack { Ok(()) } else { Err("has a jump or a kink") }
    }
}
