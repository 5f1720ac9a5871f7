//! Checks, at sample points and with exact derivatives, that a formula solves a problem.

use super::breaks;
use super::expression::Expression;
use super::span::Span;
use crate::numerics::jet::Jet;
use crate::problem::{EndCondition, Problem, Side};

/// The relative tolerance for trusting a formula that was written for other parameters.
pub(super) const STRICT: f64 = 1e-10;
/// The relative tolerance for doubting a formula that was written for this very problem.
pub(super) const LOOSE: f64 = 1e-5;
/// A prime, so that the samples miss round numbers.
const CELLS: usize = 97;
/// A limit at an infinite end is read at the first of these distances where the formula does not overflow.
const FAR: [f64; 5] = [1e100, 1e30, 1e10, 1e3, 1e2];
/// Towards an infinite end, the equation is checked up to this many times as far out as the domain's middle.
const REACH: f64 = 1e3;

/// What is wrong with `solution`, if anything, in words that follow its name.
pub(super) fn solution(problem: &dyn Problem, solution: &Expression, tolerance: f64) -> Result<(), String> {
    let span = Span::new(problem.domain());
    let mut points = span.samples(CELLS);
    if (span.to - span.from).is_infinite() {
        points.retain(|&x| x.abs() <= REACH * span.middle().abs().max(1.0));
    }
    let times = problem.end_time().map_or(vec![0.0], |end| vec![0.11 * end, 0.59 * end, end]);
    let sizes = times.iter().flat_map(|&t| points.iter().map(move |&x| solution.at(t, x).abs()));
    let slack = tolerance * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
    let check_at = |t| Check { problem, solution, span, t, tolerance, slack };

    if problem.end_time().is_some() {
        // A similarity solution has no value at t = 0, and its NaN passes.
        let start = |x| {
            let [lower, upper] = check_at(0.0).obstacles(x).map(Jet::value);
            problem.initial(x).max(lower).min(upper)
        };
        if let Some(x) = points.iter().find(|&&x| (solution.at(0.0, x) - start(x)).abs() > slack) {
            return Err(format!("differs from time.initial at x = {x:.4}"));
        }
    }
    for t in times {
        let check = check_at(t);
        let when = if t > 0.0 { format!(", t = {t:.4}") } else { String::new() };
        let at =
            |x: f64, result: Result<(), &str>| result.map_err(|fault| format!("{fault} at x = {x:.4}{when}"));
        at(span.from, check.end(Side::Left, span.from, problem.left(t)))?;
        at(span.to, check.end(Side::Right, span.to, problem.right(t)))?;
        let inside = |x: &f64| span.from < *x && *x < span.to;
        for x in solution.switch_points(t, &points).into_iter().filter(inside).chain(problem.breaks()) {
            at(x, check.joint(x))?;
        }
        for cell in points.windows(2) {
            let x = cell[0] + 0.382 * (cell[1] - cell[0]);
            at(x, check.equation(x))?;
        }
    }
    Ok(())
}

/// Whether `solution` has a kink or a jump of its second derivative at `x`, as it does at a boundary.
pub(super) fn is_boundary(solution: &Expression, t: f64, x: f64, span: Span) -> bool {
    breaks::jump_order(|x| solution.on_jets(t, Jet::variable(x)), x, span).is_some_and(|order| order <= 2)
}

struct Check<'a> {
    problem: &'a dyn Problem,
    solution: &'a Expression,
    span: Span,
    t: f64,
    tolerance: f64,
    /// The tolerance, in units of `V`.
    slack: f64,
}

impl Check<'_> {
    fn jet(&self, x: f64) -> Jet {
        self.solution.on_jets(self.t, Jet::variable(x))
    }

    /// The lower and the upper one; infinite where there is none.
    fn obstacles(&self, x: f64) -> [Jet; 2] {
        let (x, none) = (Jet::variable(x), Jet::constant(f64::INFINITY));
        let lower = self.problem.has_lower_obstacle().then(|| self.problem.obstacle(self.t, x));
        [lower.unwrap_or(-none), self.problem.upper_obstacle(self.t, x).unwrap_or(none)]
    }

    /// How far the solution is above the lower obstacle, and below the upper.
    fn gaps(&self, x: f64) -> [f64; 2] {
        let (value, [lower, upper]) = (self.solution.at(self.t, x), self.obstacles(x));
        [value - lower.value(), upper.value() - value]
    }

    fn conductivity(&self, x: f64) -> Jet {
        self.problem.conductivity(self.t, Jet::variable(x)).unwrap_or_default()
    }

    fn end(&self, side: Side, x: f64, condition: EndCondition) -> Result<(), &'static str> {
        let mut far = FAR.into_iter().map(|distance| distance.copysign(x));
        let is_defined = |&x: &f64| (self.jet(x).value() + self.jet(x).derivative(1)).is_finite();
        let x = if x.is_finite() { x } else { far.find(is_defined).unwrap_or(x) };
        let v = self.jet(x);
        let miss = match condition {
            EndCondition::Value(value) => v.value() - value,
            // It asks for a bounded solution. A formula such as `sin(x)/x` has a limit, but no value.
            EndCondition::Natural => {
                if v.value().is_infinite() {
                    v.value()
                } else {
                    0.0
                }
            }
            // An obstacle overrules a slope.
            EndCondition::Slope(_) if self.gaps(x).iter().any(|&gap| gap <= self.slack) => 0.0,
            EndCondition::Slope(slope) => {
                let robin = self.problem.nonlinear_slope(side, self.t, v.value().into()).unwrap_or_default();
                (v.derivative(1) - slope - robin.value()) * self.span.length_at(self.span.middle())
            }
        };
        if miss.abs() <= self.slack { Ok(()) } else { Err("misses the end condition") }
    }

    /// `L V - V_t` is zero between the obstacles, not positive on the lower, and not negative on the upper.
    fn equation(&self, x: f64) -> Result<(), &'static str> {
        let (v, c, k) = (self.jet(x), self.problem.coefficients(self.t, x), self.conductivity(x));
        let diffusion = c.diffusion + k.value();
        let terms = [
            diffusion * v.derivative(2),
            (c.drift + k.derivative(1)) * v.derivative(1),
            c.reaction * v.value(),
            c.source,
            self.problem.nonlinear_source(self.t, x, v.value().into()).unwrap_or_default().value(),
            -self.solution.on_jets(Jet::variable(self.t), x).derivative(1),
        ];
        let residual: f64 = terms.iter().sum();
        let allowed = self.tolerance * terms.iter().map(|term| term.abs()).sum::<f64>()
            + diffusion.abs() * self.slack / self.span.length_at(x).powi(2);
        let [above, below] = self.gaps(x);
        if !v.value().is_finite() {
            Err("is not finite")
        } else if above < -self.slack {
            Err("lies below the obstacle")
        } else if below < -self.slack {
            Err("lies above the upper obstacle")
        } else if residual.abs() <= allowed || (if residual < 0.0 { above } else { below }) <= self.slack {
            Ok(())
        } else {
            Err("does not satisfy the equation")
        }
    }

    /// Where a formula changes, `V` and its flux are continuous, unless `V` rests on a break of the problem.
    fn joint(&self, x: f64) -> Result<(), &'static str> {
        let (sides, length) = (breaks::sides(x, self.span), self.span.length_at(x));
        let jumps = |[left, right]: [Jet; 2], unit: f64| {
            let smooth_change =
                (left.derivative(1).abs() + right.derivative(1).abs()) * (sides[1] - sides[0]);
            (right - left).value().abs() > 100.0 * self.slack * unit + smooth_change
        };
        let slope = |jet: Jet| Jet::from_derivatives([jet.derivative(1), jet.derivative(2), 0.0, 0.0, 0.0]);
        // The diffusion counts as continuous, so that without a conductivity the slope must be.
        let diffusion = self.problem.coefficients(self.t, x).diffusion;
        let factors = sides.map(|x| self.conductivity(x) + diffusion);
        let fluxes = [0, 1].map(|side| factors[side] * slope(self.jet(sides[side])));
        let conductivity_jumps = breaks::jump_order(|x| self.conductivity(x), x, self.span) == Some(0);
        let rests_on_kink = |which: usize| {
            let has_kink = jumps(sides.map(|x| slope(self.obstacles(x)[which])), length.recip());
            self.gaps(x)[which] <= self.slack && (has_kink || conductivity_jumps)
        };
        let has_kink = jumps(fluxes, factors[0].value().max(factors[1].value()) / length);
        if jumps(sides.map(|x| self.jet(x)), 1.0) || (has_kink && !rests_on_kink(0) && !rests_on_kink(1)) {
            Err("has a jump or a kink")
        } else {
            Ok(())
        }
    }
}
