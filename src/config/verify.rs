//! Checks, at sample points and with exact derivatives, that a formula solves a problem.

use super::expression::Expression;
use crate::numerics::jet::Jet;
use crate::problem::{EndCondition, Problem};

/// The relative tolerance for trusting a formula that was written for other parameters.
pub(super) const STRICT: f64 = 1e-10;
/// The relative tolerance for doubting a formula that was written for this very problem.
pub(super) const LOOSE: f64 = 1e-5;
const CELLS: usize = 97;

/// What is wrong with `solution`, if anything, in words that follow its name.
pub(super) fn solution(problem: &dyn Problem, solution: &Expression, tolerance: f64) -> Result<(), String> {
    let (from, to) = problem.domain();
    let points: Vec<f64> = (0..=CELLS).map(|i| from + (to - from) * i as f64 / CELLS as f64).collect();
    let times = problem.end_time().map_or(vec![0.0], |end| vec![0.11 * end, 0.59 * end, end]);
    let sizes = times.iter().flat_map(|&t| points.iter().map(move |&x| solution.at(t, x).abs()));
    let slack = tolerance * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);

    if problem.end_time().is_some() {
        // A similarity solution has no value at t = 0, and its NaN passes.
        let start = |x| problem.initial(x).max(problem.obstacle_value(0.0, x));
        if let Some(x) = points.iter().find(|&&x| (solution.at(0.0, x) - start(x)).abs() > slack) {
            return Err(format!("differs from time.initial at x = {x:.4}"));
        }
    }
    for t in times {
        let check = Check { problem, solution, t, tolerance, slack, length: to - from };
        let when = if t > 0.0 { format!(", t = {t:.4}") } else { String::new() };
        let at =
            |x: f64, result: Result<(), &str>| result.map_err(|fault| format!("{fault} at x = {x:.4}{when}"));
        at(from, check.end(from, problem.left(t)))?;
        at(to, check.end(to, problem.right(t)))?;
        for cell in points.windows(2) {
            let x = cell[0] + 0.382 * (cell[1] - cell[0]);
            at(x, check.equation(x))?;
            if let Some(x) = check.break_in(cell[0], cell[1]) {
                at(x, Err("has a jump or a kink"))?;
            }
        }
    }
    Ok(())
}

/// Whether the second derivative of `solution` jumps at `x`, as it does at a free boundary.
pub(super) fn is_boundary(solution: &Expression, t: f64, x: f64, (from, to): (f64, f64)) -> bool {
    let beside =
        |side: f64| solution.on_jets(t, Jet::variable(x + side * STRICT * (to - from))).derivative(2);
    (beside(1.0) - beside(-1.0)).abs() > 1e-5 * (beside(1.0).abs() + beside(-1.0).abs())
}

struct Check<'a> {
    problem: &'a dyn Problem,
    solution: &'a Expression,
    t: f64,
    tolerance: f64,
    /// The tolerance, in units of `V`.
    slack: f64,
    length: f64,
}

impl Check<'_> {
    fn jet(&self, x: f64) -> Jet {
        self.solution.on_jets(self.t, Jet::variable(x))
    }

    fn gap(&self, x: f64) -> f64 {
        self.solution.at(self.t, x) - self.problem.obstacle_value(self.t, x)
    }

    fn end(&self, x: f64, condition: EndCondition) -> Result<(), &'static str> {
        let miss = match condition {
            EndCondition::Value(value) => self.jet(x).value() - value,
            EndCondition::Natural => 0.0,
            // The obstacle overrules a slope.
            EndCondition::Slope(_) if self.gap(x) <= self.slack => 0.0,
            EndCondition::Slope(slope) => (self.jet(x).derivative(1) - slope) * self.length,
        };
        if miss.abs() <= self.slack { Ok(()) } else { Err("misses the end condition") }
    }

    /// `L V - V_t` is zero above the obstacle, and not positive on it.
    fn equation(&self, x: f64) -> Result<(), &'static str> {
        let (v, c, gap) = (self.jet(x), self.problem.coefficients(self.t, x), self.gap(x));
        let v_t = self.solution.on_jets(Jet::variable(self.t), x).derivative(1);
        let terms = [
            c.diffusion * v.derivative(2),
            c.drift * v.derivative(1),
            c.reaction * v.value(),
            c.source,
            -v_t,
        ];
        let residual: f64 = terms.iter().sum();
        let allowed = self.tolerance * terms.iter().map(|term| term.abs()).sum::<f64>()
            + c.diffusion.abs() * self.slack / self.length.powi(2);
        if !v.value().is_finite() {
            Err("is not finite")
        } else if gap < -self.slack {
            Err("lies below the obstacle")
        } else if residual.abs() <= allowed || (gap <= self.slack && residual < 0.0) {
            Ok(())
        } else {
            Err("does not satisfy the equation")
        }
    }

    /// A place between `a` and `b` where the value or the slope jumps, found by bisection.
    fn break_in(&self, mut a: f64, mut b: f64) -> Option<f64> {
        // The trapezoid rule's errors for V and for V_x, which vanish with the cell unless there is a jump in it.
        let defect = |jet: &dyn Fn(f64) -> Jet, a: f64, b: f64| {
            let (left, right) = (jet(a), jet(b));
            let error = |k| (right - left).derivative(k) - 0.5 * (b - a) * (left + right).derivative(k + 1);
            error(0).abs() + self.length * error(1).abs()
        };
        let own = |a, b| defect(&|x| self.jet(x), a, b);
        for _ in 0..60 {
            let middle = a.midpoint(b);
            let (left, right) = (own(a, middle), own(middle, b));
            if left.max(right) <= 100.0 * self.slack {
                return None;
            }
            (a, b) = if left > right { (a, middle) } else { (middle, b) };
        }
        let rests_on_kink = self.gap(a) <= self.slack
            && defect(&|x| self.problem.obstacle(self.t, Jet::variable(x)), a, b) > self.slack;
        (!rests_on_kink).then_some(a)
    }
}
