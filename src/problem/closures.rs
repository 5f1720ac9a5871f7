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
    upper_obstacle: Option<OfTwo<Jet, Jet>>,
    conductivity: Option<OfTwo<Jet, Jet>>,
    breaks: Vec<f64>,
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
            upper_obstacle: None,
            conductivity: None,
            breaks: Vec::new(),
        }
    }

    /// Makes it a moving problem, from `V = initial(x)` at `t = 0` until `t = end`.
    #[must_use]
    pub fn with_time(self, end: f64, initial: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { time: Some((end, Box::new(initial))), ..self }
    }

    /// Holds `V` below this function of `(t, x)` too.
    #[must_use]
    pub fn with_upper_obstacle(self, obstacle: impl Fn(f64, Jet) -> Jet + Send + Sync + 'static) -> Self {
        Self { upper_obstacle: Some(Box::new(obstacle)), ..self }
    }

    /// Adds `(conductivity V_x)_x`, for this function of `(t, x)`.
    #[must_use]
    pub fn with_conductivity(self, conductivity: impl Fn(f64, Jet) -> Jet + Send + Sync + 'static) -> Self {
        Self { conductivity: Some(Box::new(conductivity)), ..self }
    }

    /// Names the places where the data have a kink or a jump; see [`Problem::breaks`].
    #[must_use]
    pub fn with_breaks(self, breaks: impl IntoIterator<Item = f64>) -> Self {
        Self { breaks: breaks.into_iter().collect(), ..self }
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

    fn upper_obstacle(&self, t: f64, x: Jet) -> Option<Jet> {
        self.upper_obstacle.as_ref().map(|obstacle| obstacle(t, x))
    }

    fn conductivity(&self, t: f64, x: Jet) -> Option<Jet> {
        self.conductivity.as_ref().map(|conductivity| conductivity(t, x))
    }

    fn breaks(&self) -> Vec<f64> {
        self.breaks.clone()
    }

    fn end_time(&self) -> Option<f64> {
        self.time.as_ref().map(|(end, _)| *end)
    }

    fn initial(&self, x: f64) -> f64 {
        self.time.as_ref().map_or_else(|| self.obstacle_value(0.0, x), |(_, initial)| initial(x))
    }
}
