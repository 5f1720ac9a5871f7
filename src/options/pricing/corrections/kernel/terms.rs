//! One period of a batch, in vector lanes.

use super::plan::{Leg, Plan};
use super::scheme::Scheme;
use crate::numerics::lanes::Lanes;
use crate::numerics::nodes::cell;
use crate::numerics::special::exp;
use crate::options::model::mapping::Following;
use crate::options::model::unit_put::{Market, UnitPut};

pub(super) struct Terms<V> {
    pub market: Market<V>,
    pub length: V,
    /// The highest node that may be in contact.
    pub ceiling: V,
    /// How long none may be, since a kink is not yet resolved.
    pub wait: V,
    pub layout: Layout<V>,
}

pub(super) enum Layout<V> {
    /// For the premium over the European price.
    Following(Following<V>),
    /// For the whole price. At each end that is `cash e^(-r t) + share e^(-q t)`.
    Fixed { center: V, width: V, ends: [(V, V); 2] },
}

impl<V: Lanes> Terms<V> {
    /// `starts` are each lane's values as the period begins.
    pub fn new(scheme: &Scheme, plans: &[&Plan], legs: &[&Leg], starts: &[Vec<f64>]) -> Self {
        let (nodes, last) = (&scheme.nodes, scheme.last_node());
        let of = |number: &dyn Fn(&Leg, usize) -> f64| {
            V::from_fn(|lane| number(legs[lane.min(legs.len() - 1)], lane.min(legs.len() - 1)))
        };
        let x =
            |leg: &Leg, j: usize| leg.window.map_or(0.0, |window| window.center + window.width * nodes[j]);
        let layout = if legs[0].window.is_some() {
            // So far out the price is linear in the spot.
            let end = |(outer, inner): (usize, usize)| {
                let share = |leg: &Leg, lane: usize| {
                    (starts[lane][inner] - starts[lane][outer]) / (x(leg, inner) - x(leg, outer)).exp_m1()
                };
                (of(&|leg, lane| starts[lane][outer] - share(leg, lane)), of(&share))
            };
            Layout::Fixed {
                center: of(&|leg, _| leg.window.map_or(0.0, |window| window.center)),
                width: of(&|leg, _| leg.window.map_or(0.0, |window| window.width)),
                ends: [(0, 1), (last, last - 1)].map(end),
            }
        } else {
            let followings: Vec<Following> = legs.iter().map(|leg| Following::new(&leg.market)).collect();
            Layout::Following(Following {
                center: of(&|_, lane| followings[lane].center),
                volatility: of(&|_, lane| followings[lane].volatility),
                speed: of(&|_, lane| followings[lane].speed),
                per_limit: of(&|_, lane| followings[lane].per_limit),
            })
        };
        let ceiling = |leg: &Leg, _| match (leg.limit, leg.window) {
            (None, _) => 0,
            (Some(_), None) => nodes.partition_point(|&y| y < 0.0),
            (Some(limit), Some(window)) => {
                nodes.partition_point(|&y| window.center + window.width * y < limit).min(last - 1)
            }
        } as f64;
        // See `steps_to_resolve` of the stepped solver's stages.
        let wait = |leg: &Leg, lane: usize| match leg
            .window
            .filter(|_| plans[lane].is_call && leg.dividend > 0.0)
        {
            Some(window) => {
                let strike = cell(nodes, -window.center / window.width);
                ((x(leg, strike + 1) - x(leg, strike)) / leg.market.volatility).powi(2).min(leg.length / 4.0)
            }
            None => 0.0,
        };
        Self {
            market: Market {
                rate: of(&|leg, _| leg.market.rate),
                dividend_yield: of(&|leg, _| leg.market.dividend_yield),
                volatility: of(&|leg, _| leg.market.volatility),
            },
            length: of(&|leg, _| leg.length),
            ceiling: of(&ceiling),
            wait: of(&wait),
            layout,
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self.layout, Layout::Fixed { .. })
    }

    /// At this part of the period, counted back from its end.
    #[inline(always)]
    pub fn at(&self, part: f64) -> TimeLevel<V> {
        let t = self.length * part;
        match self.layout {
            Layout::Following(following) => {
                let (width, growth) = following.width(t);
                TimeLevel { european: Some(self.market.put(t)), center: following.center, width, growth }
            }
            Layout::Fixed { center, width, .. } => {
                TimeLevel { european: None, center, width, growth: V::from(0.0) }
            }
        }
    }

    /// The values at the lower and the upper end, before the obstacle is applied.
    #[inline(always)]
    pub fn ends(&self, part: f64) -> [V; 2] {
        let Layout::Fixed { ends: [low, high], .. } = self.layout else { return [V::from(0.0); 2] };
        let t = self.length * -part;
        let (cash, share) = (exp(self.market.rate * t), exp(self.market.dividend_yield * t));
        [(low.0 * cash).plus(low.1, share), (high.0 * cash).plus(high.1, share)]
    }
}

/// The grid, `x = center + width y`, and what is taken off the price.
#[derive(Clone, Copy)]
pub(super) struct TimeLevel<V> {
    pub european: Option<UnitPut<V>>,
    center: V,
    pub width: V,
    pub growth: V,
}

impl<V: Lanes> TimeLevel<V> {
    #[inline(always)]
    pub fn obstacle(&self, y: f64) -> V {
        let x = self.center.plus(self.width, y);
        match &self.european {
            Some(put) => put.obstacle(x),
            None => V::from(1.0) - exp(x),
        }
    }

    /// The obstacle and its derivatives in `x`.
    #[inline(always)]
    pub fn obstacle_derivatives<const N: usize>(&self, y: V) -> [V; N] {
        let x = self.center.plus(self.width, y);
        if let Some(put) = &self.european {
            return put.obstacle_derivatives(x);
        }
        let mut derivatives = [-exp(x); N];
        derivatives[0] = derivatives[0] + 1.0;
        derivatives
    }
}
