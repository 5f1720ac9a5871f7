//! What is to be solved: an obstacle problem, perhaps in stages and under a change of variables.

pub(crate) mod closures;
#[cfg(feature = "cli")]
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod stage;

use std::sync::Arc;

use crate::numerics::jet::Jet;

/// The terms of `V_t = diffusion V_xx + drift V_x + reaction V + source` at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coefficients {
    /// The factor of `V_xx`; positive inside the domain.
    pub diffusion: f64,
    /// The factor of `V_x`.
    pub drift: f64,
    /// The factor of `V`.
    pub reaction: f64,
    /// The term without `V`.
    pub source: f64,
}

/// What holds at one end of the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum EndCondition {
    /// `V` has this value.
    Value(f64),
    /// `V_x` has this value.
    Slope(f64),
    /// No condition but that `V` is bounded, where the diffusion vanishes or the drift is singular.
    Natural,
}

/// One side of a point, or one end of the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Towards smaller `x`.
    Left,
    /// Towards larger `x`.
    Right,
}

/// The obstacle that `V` rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    /// The one below.
    Lower,
    /// The one above.
    Upper,
}

/// A one-dimensional obstacle problem.
///
/// `V >= obstacle` everywhere, and where `V > obstacle` the equation of [`Coefficients`] holds.
/// A stationary problem has 0 in place of `V_t`, and is always asked about `t = 0`.
pub trait Problem: Send + Sync {
    /// The ends of the domain, left first. At an infinite end, the end condition is the limit.
    fn domain(&self) -> (f64, f64);

    /// The equation's terms.
    fn coefficients(&self, t: f64, x: f64) -> Coefficients;

    /// The obstacle. Computing it on a [`Jet`] gives the solver its exact derivatives.
    fn obstacle(&self, t: f64, x: Jet) -> Jet;

    /// The condition at the left end.
    fn left(&self, t: f64) -> EndCondition;

    /// The condition at the right end.
    fn right(&self, t: f64) -> EndCondition;

    /// The final time; `None` for a stationary problem.
    fn end_time(&self) -> Option<f64> {
        None
    }

    /// `V` at `t = 0`; the obstacle unless overridden.
    fn initial(&self, x: f64) -> f64 {
        self.obstacle_value(0.0, x)
    }

    /// Known values of `V` for the first three steps, in place of a computed start.
    fn history(&self, _t: f64, _x: f64) -> Option<f64> {
        None
    }

    /// Return `false` if nothing holds `V` from below; [`obstacle`](Self::obstacle) is then not asked.
    fn has_lower_obstacle(&self) -> bool {
        true
    }

    /// What `V` may not rise above. It may touch the lower obstacle, but not cross it.
    fn upper_obstacle(&self, _t: f64, _x: Jet) -> Option<Jet> {
        None
    }

    /// Adds `(conductivity V_x)_x` to the equation. Where it jumps, the flux stays continuous.
    fn conductivity(&self, _t: f64, _x: Jet) -> Option<Jet> {
        None
    }

    /// A term that depends on `V`, added to the source.
    fn nonlinear_source(&self, _t: f64, _x: f64, _value: Jet) -> Option<Jet> {
        None
    }

    /// A term that depends on `V`, added to that end's [`EndCondition::Slope`]: a Robin condition.
    fn nonlinear_slope(&self, _end: Side, _t: f64, _value: Jet) -> Option<Jet> {
        None
    }

    /// The fixed places where the equation's terms, the obstacles or the initial data have a kink or a jump.
    ///
    /// Each gets a node that no stencil reaches across, which keeps the order. Do not list a place where the
    /// initial data only leave an obstacle with its slope: that is a free boundary.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The times at which the terms, the obstacles or the end conditions have a kink or a jump.
    ///
    /// The time stepping restarts at each, which keeps the order.
    fn time_breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The obstacle without its derivatives. Override it only for speed.
    fn obstacle_value(&self, t: f64, x: f64) -> f64 {
        self.obstacle(t, Jet::constant(x)).value()
    }

    /// Return `false` to have the coefficients and the conductivity evaluated once, not at every step.
    fn coefficients_vary_in_time(&self) -> bool {
        true
    }

    /// Return `false` to have the obstacles evaluated at the nodes once, not at every step.
    fn obstacle_varies_in_time(&self) -> bool {
        true
    }

    /// Prepares the coefficients at fixed `nodes`, for a function that fills them in at any time.
    ///
    /// Override it only for speed, to compute once the parts that do not depend on `t`.
    /// With `None`, the solver calls [`coefficients`](Self::coefficients) node by node.
    fn coefficient_sampler(&self, _nodes: &[f64]) -> Option<Sampler<Coefficients>> {
        None
    }

    /// As [`coefficient_sampler`](Self::coefficient_sampler), for the obstacle's values.
    fn obstacle_sampler(&self, _nodes: &[f64]) -> Option<Sampler<f64>> {
        None
    }
}

/// A function of time that fills in one value for each of the nodes it was prepared for.
pub type Sampler<T> = Box<dyn Fn(f64, &mut [T]) + Send + Sync>;

macro_rules! forward {
    ($($method:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        fn $method(&self, $($argument: $kind),*) -> $result {
            (**self).$method($($argument),*)
        }
    )*};
}

impl<P: Problem + ?Sized> Problem for Arc<P> {
    forward! {
        domain() -> (f64, f64);
        coefficients(t: f64, x: f64) -> Coefficients;
        obstacle(t: f64, x: Jet) -> Jet;
        left(t: f64) -> EndCondition;
        right(t: f64) -> EndCondition;
        end_time() -> Option<f64>;
        initial(x: f64) -> f64;
        history(t: f64, x: f64) -> Option<f64>;
        has_lower_obstacle() -> bool;
        upper_obstacle(t: f64, x: Jet) -> Option<Jet>;
        conductivity(t: f64, x: Jet) -> Option<Jet>;
        nonlinear_source(t: f64, x: f64, value: Jet) -> Option<Jet>;
        nonlinear_slope(end: Side, t: f64, value: Jet) -> Option<Jet>;
        breaks() -> Vec<f64>;
        time_breaks() -> Vec<f64>;
        obstacle_value(t: f64, x: f64) -> f64;
        coefficients_vary_in_time() -> bool;
        obstacle_varies_in_time() -> bool;
        coefficient_sampler(nodes: &[f64]) -> Option<Sampler<Coefficients>>;
        obstacle_sampler(nodes: &[f64]) -> Option<Sampler<f64>>;
    }
}

impl Side {
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// -1 or 1.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Left { -1.0 } else { 1.0 }
    }
}

impl Contact {
    /// The sign of `V - obstacle` where `V` is free.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Lower { 1.0 } else { -1.0 }
    }
}

impl dyn Problem {
    /// One of the obstacles; infinitely far away if there is none.
    pub(crate) fn bound(&self, contact: Contact, t: f64, x: Jet) -> Jet {
        match contact {
            Contact::Lower if self.has_lower_obstacle() => self.obstacle(t, x),
            Contact::Lower => Jet::constant(f64::NEG_INFINITY),
            Contact::Upper => self.upper_obstacle(t, x).unwrap_or(Jet::constant(f64::INFINITY)),
        }
    }

    /// The terms with the flux form multiplied out: `(k V_x)_x = k V_xx + k_x V_x`.
    pub(crate) fn expanded(&self, t: f64, x: f64, terms: Coefficients) -> Coefficients {
        self.conductivity(t, Jet::variable(x)).map_or(terms, |k| Coefficients {
            diffusion: terms.diffusion + k.value(),
            drift: terms.drift + k.derivative(1),
            ..terms
        })
    }

    /// The equation's terms at a point, with the flux form multiplied out.
    pub(crate) fn terms(&self, t: f64, x: f64) -> Coefficients {
        self.expanded(t, x, self.coefficients(t, x))
    }

    pub(crate) fn end_condition(&self, end: Side, t: f64) -> EndCondition {
        if end == Side::Left { self.left(t) } else { self.right(t) }
    }
}
