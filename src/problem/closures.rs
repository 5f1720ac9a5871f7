//! A problem made of closures.

use super::{Coefficients, EndCondition, Problem};
use crate::numerics::jet::Jet;

type OfOne<T> = Box<dyn Fn(f64) -> T + Send + Sync>;
type OfTwo<X, T> = Box<dyn Fn(f64, X) -> T + Send + Sync>;

/// A [`Problem`] given by closures, without a type of its own.
pub struct ClosureProblem {
    domain: (f64, f64),
    coefficients: OfTwo<f64, Coefficients>,
    obstacle: OfTwo<Jet, Jet>,
    left: OfOne<EndCondition>,
    right: OfOne<EndCondition>,
    time: Option<(f64, OfOne<f64>)>,
}

impl ClosureProblem {
    /// A stationary problem. `coefficients` and `obstacle` take `(t, x)`; the end conditions take `t`.
    pub fn new(
        domain: (f64, f64),
        coefficients: impl Fn(f64, f64) -> Coefficients + Send + Sync + 'static,
        obstacle: impl Fn(f64, Jet) -> Jet + Send + Sync + 'static,
        left: impl Fn(f64) -> EndCondition + Send + Sync + 'static,
        right: impl Fn(f64) -> EndCondition + Send + Sync + 'static,
    ) -> Self {
        Self {
            domain,
            coefficients: Box::new(coefficients),
            obstacle: Box::new(obstacle),
            left: Box::new(left),
            right: Box::new(right),
            time: None,
        }
    }

    /// Makes it a moving problem, from `V = initial(x)` at `t = 0` until `t = end`.
    #[must_use]
    pub fn with_time(self, end: f64, initial: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { time: Some((end, Box::new(initial))), ..self }
    }
}

impl Problem for ClosureProblem {
    fn domain(&self) -> (f64, f64) {
        self.domain
    }

    fn coefficients(&self, t: f64, x: f64) -> Coefficients {
        (self.coefficients)(t, x)
    }

    fn obstacle(&self, t: f64, x: Jet) -> Jet {
        (self.obstacle)(t, x)
    }

    fn left(&self, t: f64) -> EndCondition {
        (self.left)(t)
    }

    fn right(&self, t: f64) -> EndCondition {
        (self.right)(t)
    }

    fn end_time(&self) -> Option<f64> {
        self.time.as_ref().map(|(end, _)| *end)
    }

    fn initial(&self, x: f64) -> f64 {
        self.time.as_ref().map_or_else(|| self.obstacle_value(0.0, x), |(_, initial)| initial(x))
    }
}
