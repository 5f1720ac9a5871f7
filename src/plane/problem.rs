//! What is to be solved: a stationary obstacle problem on a rectangle.

use std::sync::Arc;

use crate::numerics::jet::Jet;
use crate::problem::Contact;

/// The terms of `diffusion[0] V_xx + diffusion[1] V_yy + drift . grad V + reaction V + source = 0` at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coefficients {
    /// The factors of `V_xx` and `V_yy`; both positive.
    pub diffusion: [f64; 2],
    /// The factors of `V_x` and `V_y`.
    pub drift: [f64; 2],
    /// The factor of `V`.
    pub reaction: f64,
    /// The term without `V`.
    pub source: f64,
}

/// One side of the rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// Where `x` is least.
    Left,
    /// Where `x` is greatest.
    Right,
    /// Where `y` is least.
    Bottom,
    /// Where `y` is greatest.
    Top,
}

impl Edge {
    pub(crate) const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Bottom, Self::Top];

    /// The axis that crosses it: 0 for `x`, 1 for `y`.
    pub(crate) fn axis(self) -> usize {
        self as usize / 2
    }

    /// The direction into the rectangle, along that axis.
    pub(crate) fn inward(self) -> isize {
        if matches!(self, Self::Left | Self::Bottom) { 1 } else { -1 }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn name(self) -> &'static str {
        ["left", "right", "bottom", "top"][self as usize]
    }
}

/// What holds at a point of an edge. Where a value meets a slope in a corner, the value holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum EdgeCondition {
    /// `V` has this value: a Dirichlet condition.
    Value(f64),
    /// `V_x` on the left and right, or `V_y` at the bottom and top, has this value: a Neumann condition.
    Slope(f64),
}

/// A stationary obstacle problem on a rectangle.
///
/// `V` stays between the obstacles, and where it touches neither, the equation of [`Coefficients`] holds.
pub trait Problem: Send + Sync {
    /// The lower left and the upper right corner.
    fn domain(&self) -> ([f64; 2], [f64; 2]);

    /// The equation's terms.
    fn coefficients(&self, x: f64, y: f64) -> Coefficients;

    /// What `V` may not fall below, if anything. Computing it on [`Jet`]s gives the solver its exact derivatives.
    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet>;

    /// The condition at a point of an edge.
    fn edge(&self, edge: Edge, x: f64, y: f64) -> EdgeCondition;

    /// What `V` may not rise above, if anything. It may touch the lower obstacle, but not cross it.
    fn upper_obstacle(&self, _x: Jet, _y: Jet) -> Option<Jet> {
        None
    }

    /// One of the obstacles without its derivatives. Override it only for speed.
    fn obstacle_value(&self, contact: Contact, x: f64, y: f64) -> Option<f64> {
        obstacle_of(self, contact, [x, y].map(Jet::constant)).map(Jet::value)
    }
}

pub(super) fn obstacle_of<P: Problem + ?Sized>(
    problem: &P,
    contact: Contact,
    [x, y]: [Jet; 2],
) -> Option<Jet> {
    match contact {
        Contact::Lower => problem.obstacle(x, y),
        Contact::Upper => problem.upper_obstacle(x, y),
    }
}

/// The sign of `V - obstacle` where `V` is free.
pub(super) fn sign(contact: Contact) -> f64 {
    if contact == Contact::Lower { 1.0 } else { -1.0 }
}

pub(super) const CONTACTS: [Contact; 2] = [Contact::Lower, Contact::Upper];

impl<P: Problem + ?Sized> Problem for Arc<P> {
    fn domain(&self) -> ([f64; 2], [f64; 2]) {
        (**self).domain()
    }

    fn coefficients(&self, x: f64, y: f64) -> Coefficients {
        (**self).coefficients(x, y)
    }

    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        (**self).obstacle(x, y)
    }

    fn edge(&self, edge: Edge, x: f64, y: f64) -> EdgeCondition {
        (**self).edge(edge, x, y)
    }

    fn upper_obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        (**self).upper_obstacle(x, y)
    }

    fn obstacle_value(&self, contact: Contact, x: f64, y: f64) -> Option<f64> {
        (**self).obstacle_value(contact, x, y)
    }
}
