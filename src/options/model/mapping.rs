//! Where a grid's coordinate `y` lies in `x`, the unit put's logarithm of the spot, as time goes on.

use super::periods::LEAST_MONEYNESS;
use super::unit_put::{Exercise, Market};
use crate::numerics::jet::Jet;
use crate::numerics::nodes;
use crate::numerics::real::Real;

/// On a following grid `t = T s^3`.
pub(crate) const FOLLOWING_CLOCK_POWER: i32 = 3;

/// A following grid ends this many widths from its centre.
const REACH: f64 = 6.0;

/// The width stops growing at this many decay lengths of the perpetual put.
const DECAY_LENGTHS: f64 = 3.0;

/// The centre and the width of the `y` where the boundary mostly lies.
pub(crate) const FOLLOWING_FOCUS: (f64, f64) = (-0.7, 1.2);

/// The nodes of a grid that follows one boundary.
pub(crate) fn following_nodes(intervals: usize) -> Vec<f64> {
    nodes::sinh((-REACH, REACH), FOLLOWING_FOCUS.0, FOLLOWING_FOCUS.1, intervals)
}

/// `x = center + width(t) y`: the boundary starts at the centre, and stays a few widths from it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Following<R = f64> {
    pub center: R,
    pub volatility: R,
    /// The part of the width that grows like `t`, to hold what the drift carries away.
    pub speed: R,
    /// One over the width's limit.
    pub per_limit: R,
}

impl Following {
    pub fn new(market: &Market) -> Self {
        let (center, speed) = match market.exercise() {
            Exercise::Below(center) => (center, (-market.drift()).max(0.0)),
            Exercise::Never | Exercise::Between(_) => (0.0, market.drift().abs()),
        };
        Self {
            center,
            volatility: market.volatility,
            speed: speed / REACH,
            per_limit: market.decay() / DECAY_LENGTHS,
        }
    }
}

impl<R: Real> Following<R> {
    /// The width, and its growth `width' / width`. At first it is `sigma sqrt t`.
    #[inline(always)]
    pub fn width(&self, t: R) -> (R, R) {
        let (diffused, carried) = (self.volatility * t.sqrt(), self.speed * t);
        let free = diffused + carried;
        let filled = free * self.per_limit * free * self.per_limit;
        let restraint = filled * filled + 1.0;
        (free / restraint.sqrt().sqrt(), (diffused * 0.5 + carried) / (t * free * restraint))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Mapping {
    /// `y = x`.
    Logarithm,
    /// `y = sign S`, with this `sign K`.
    Spot(f64),
    Following(Following),
    /// Follows two boundaries, which start at this `x` and at 0.
    FollowingTwo(Following, f64),
}

/// A [`Mapping`] at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Placement {
    Spot(f64),
    Affine {
        center: f64,
        width: f64,
        growth: f64,
    },
    /// `y` in `[-1, 1]` is the sum of `asinh((x - c) / width)` over the centres `c = 2 middle` and 0, over `total`.
    TwoCenters {
        middle: f64,
        width: f64,
        growth: f64,
        total: f64,
        total_growth: f64,
    },
}

/// The derivatives of `y`.
pub(crate) struct Metric {
    pub y_x: f64,
    pub y_xx: f64,
    pub y_t: f64,
}

impl Mapping {
    pub fn at(&self, t: f64) -> Placement {
        match *self {
            Self::Logarithm => Placement::Affine { center: 0.0, width: 1.0, growth: 0.0 },
            Self::Spot(strike) => Placement::Spot(strike),
            Self::Following(following) => {
                let (width, growth) = following.width(t);
                Placement::Affine { center: following.center, width, growth }
            }
            Self::FollowingTwo(following, lower) => {
                let (width, growth) = following.width(t);
                let far = REACH - lower / width;
                let total = REACH.asinh() + far.asinh();
                let total_growth = growth * lower / width / far.hypot(1.0) / total;
                Placement::TwoCenters { middle: lower / 2.0, width, growth, total, total_growth }
            }
        }
    }
}

impl Placement {
    #[inline(always)]
    pub fn x(&self, y: Jet) -> Jet {
        match *self {
            Self::Spot(strike) => (y * strike.recip()).max(LEAST_MONEYNESS).ln() * strike.signum(),
            Self::Affine { center, width, .. } => center + y * width,
            Self::TwoCenters { middle, width, total, .. } => {
                let z = y * (total / 2.0);
                let stretched = z.cosh() * width;
                middle + z.tanh() * (stretched * stretched + middle * middle).sqrt()
            }
        }
    }

    pub fn y(&self, x: Jet) -> Jet {
        let asinh = |u: Jet| (u.abs() + (u * u + 1.0).sqrt()).ln() * if u.value() < 0.0 { -1.0 } else { 1.0 };
        match *self {
            Self::Spot(strike) => (x * strike.signum()).exp() * strike,
            Self::Affine { center, width, .. } => (x - center) * width.recip(),
            Self::TwoCenters { middle, width, total, .. } => {
                (asinh((x - 2.0 * middle) / width) + asinh(x / width)) / total
            }
        }
    }

    pub fn metric(&self, y: f64) -> Metric {
        match *self {
            Self::Spot(_) => Metric { y_x: y.abs(), y_xx: y, y_t: 0.0 },
            Self::Affine { width, growth, .. } => Metric { y_x: width.recip(), y_xx: 0.0, y_t: -y * growth },
            Self::TwoCenters { middle, width, growth, total, total_growth } => {
                let x = self.x(y.into()).value();
                let mut metric = Metric { y_x: 0.0, y_xx: 0.0, y_t: -y * total_growth };
                for offset in [x - 2.0 * middle, x] {
                    let square = offset * offset + width * width;
                    let slope = (square.sqrt() * total).recip();
                    metric.y_x += slope;
                    metric.y_xx -= slope * offset / square;
                    metric.y_t -= slope * offset * growth;
                }
                metric
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_metric_is_the_derivative_of_its_mapping() {
        let following = Following::new(&Market { rate: 0.02, dividend_yield: 0.09, volatility: 0.3 });
        for mapping in
            [Mapping::Following(following), Mapping::FollowingTwo(following, -0.7), Mapping::Spot(2.0)]
        {
            let (t, y, dt) = (0.4, 0.6, 1e-6);
            let (x, metric) = (mapping.at(t).x(y.into()).value(), mapping.at(t).metric(y));
            let y_at = |t| mapping.at(t).y(Jet::variable(x));
            assert!((y_at(t).value() - y).abs() < 1e-14);
            assert!((y_at(t).derivative(1) - metric.y_x).abs() < 1e-12);
            assert!((y_at(t).derivative(2) - metric.y_xx).abs() < 1e-12);
            assert!(((y_at(t + dt) - y_at(t - dt)).value() / (2.0 * dt) - metric.y_t).abs() < 1e-8);
        }
    }
}
