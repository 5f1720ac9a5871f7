//! A put's values at the end of one period, and how they pass to the grid of the period before it.

use super::plan::{Leg, Plan};
use super::scheme::Scheme;
use crate::numerics::lanes::{Lanes, MOST_LANES};
use crate::numerics::smoothing::cardinals;
use crate::numerics::special::{exp, ln};
use crate::options::model::mapping::Following;
use crate::options::model::unit_put::UnitPut;
use crate::options::model::window::Window;

/// A value between nodes is read from this many.
const READING_NODES: usize = 6;

/// A sixth difference above this over the cube of the intervals shows a kink. One below it costs less than the
/// scheme's own error, and smooth data stay below it.
const ROUGH: f64 = 60.0;

/// Beside a kink, each cell is sampled at this many points for every so many intervals of the grid.
const SAMPLES: usize = 8;
const INTERVALS_PER_SAMPLING: usize = 64;

/// The unit put is the payoff up to the boundary, and beyond it `european` plus the interpolant of `values`.
pub(crate) struct Profile {
    scheme: Option<&'static Scheme>,
    pub values: Vec<f64>,
    pub european: Option<UnitPut>,
    /// `x = center + width y`, and the width's relative growth.
    pub center: f64,
    pub width: f64,
    pub growth: f64,
    /// Its `y`: the last node in contact if it was not located, and minus infinity without contact.
    pub boundary: f64,
    /// The first node to read from.
    pub first_free: usize,
}

impl Profile {
    pub(super) fn closed_form(european: UnitPut) -> Self {
        let (values, european) = (Vec::new(), Some(european));
        Self {
            scheme: None,
            values,
            european,
            center: 0.0,
            width: 1.0,
            growth: 0.0,
            boundary: f64::NEG_INFINITY,
            first_free: 0,
        }
    }

    pub(super) fn new(
        scheme: &'static Scheme,
        leg: &Leg,
        values: Vec<f64>,
        edge: usize,
        located: Option<f64>,
    ) -> Self {
        let (center, (width, growth), european) = match leg.window {
            Some(window) => (window.center, (window.width, 0.0), None),
            None => {
                let following = Following::new(&leg.market);
                (following.center, following.width(leg.length), Some(leg.market.put(leg.length)))
            }
        };
        let is_free = edge == 0 && leg.window.is_some();
        let boundary = located.unwrap_or(if is_free { f64::NEG_INFINITY } else { scheme.nodes[edge] });
        let first_free = scheme.nodes.partition_point(|&y| y <= boundary).max(edge + usize::from(!is_free));
        let first_free = first_free.min(scheme.nodes.len() - READING_NODES);
        Self { scheme: Some(scheme), values, european, center, width, growth, boundary, first_free }
    }

    pub fn nodes(&self) -> &'static [f64] {
        self.scheme.map_or(&[], |scheme| &scheme.nodes)
    }

    /// The values with which `leg`, the period before, starts. Here the lanes hold neighbouring nodes.
    ///
    /// As in `numerics::smoothing`, what cubic interpolation of the samples misses in a cell goes to the four nodes
    /// around it. That keeps the moments of a kink, and so the fourth order.
    pub(super) fn carried_over<V: Lanes>(&self, plan: &Plan, leg: &Leg, scheme: &Scheme) -> Vec<f64> {
        let (nodes, last) = (&scheme.nodes, scheme.last_node());
        let Some(window) = leg.window else { return vec![0.0; nodes.len()] };
        let samples = self.before_event::<V>(plan, leg.dividend, window, nodes.clone());
        if !leg.smooths_start {
            return samples;
        }

        let mut is_rough = vec![false; nodes.len()];
        for (j, v) in samples.windows(7).enumerate() {
            let sixth = v[0] + v[6] - 6.0 * (v[1] + v[5]) + 15.0 * (v[2] + v[4]) - 20.0 * v[3];
            is_rough[j + 3] = sixth.abs() > ROUGH / (last as f64).powi(3);
        }
        let cells: Vec<usize> = (1..last - 1).filter(|&j| is_rough[j] || is_rough[j + 1]).collect();
        let count = SAMPLES * last.div_ceil(INTERVALS_PER_SAMPLING);
        let weights: Vec<[f64; 4]> = (0..count).map(|k| cardinals((k as f64 + 0.5) / count as f64)).collect();
        let cubic = |values: &[f64], w: &[f64; 4]| {
            w[0] * values[0] + w[1] * values[1] + w[2] * values[2] + w[3] * values[3]
        };
        let mut points = Vec::with_capacity(cells.len() * count);
        for &j in &cells {
            points.extend(weights.iter().map(|weights| cubic(&nodes[j - 1..j + 3], weights)));
        }

        let mut values = samples.clone();
        for (&j, inside) in
            cells.iter().zip(self.before_event::<V>(plan, leg.dividend, window, points).chunks(count))
        {
            let mut shares = [0.0; 4];
            for (value, weights) in inside.iter().zip(&weights) {
                let miss = value - cubic(&samples[j - 1..j + 3], weights);
                shares = std::array::from_fn(|k| shares[k] + miss * weights[k]);
            }
            values[j - 1..j + 3]
                .iter_mut()
                .zip(shares)
                .for_each(|(value, share)| *value += share / count as f64);
        }
        values
    }

    /// Turns each `y` of `window` into the value there: the holder exercises, or holds while the spot drops.
    fn before_event<V: Lanes>(
        &self,
        plan: &Plan,
        dividend: f64,
        window: Window,
        mut points: Vec<f64>,
    ) -> Vec<f64> {
        let count = points.len();
        points.resize(count.next_multiple_of(V::COUNT), 0.0);
        V::compiled(
            #[inline(always)]
            || {
                let one = V::from(1.0);
                for lanes in points.chunks_exact_mut(V::COUNT) {
                    let x = V::from(window.center).plus(V::load(lanes), window.width);
                    let spot = exp(x);
                    // A call's unit put is its price over the share's, in the logarithm of the strike over the share.
                    let (scale, later_x, later_spot) = if dividend == 0.0 {
                        (one, x, spot)
                    } else if plan.is_call {
                        let kept = one.minus(spot, dividend).at_least(1e-30);
                        (kept, x - ln(kept), spot / kept)
                    } else {
                        let rest = (spot - dividend).at_least(0.0);
                        (one, ln(rest), rest)
                    };
                    let held = scale * self.at(later_x, later_spot);
                    if plan.is_american { held.at_least(one - spot) } else { held }.store(lanes);
                }
            },
        );
        points.truncate(count);
        points
    }

    /// `spot` is `e^x`.
    #[inline(always)]
    fn at<V: Lanes>(&self, x: V, spot: V) -> V {
        let european = match self.european {
            Some(put) => put.in_lanes::<V>().value(x),
            None => V::from(0.0),
        };
        let Some(scheme) = self.scheme else { return european };
        let y = (x - self.center) * self.width.recip();
        let u = (y - scheme.focus.0) * scheme.focus.1.recip();
        let z = ln(u.abs() + V::from(1.0).plus(u, u).sqrt());
        let position = (u.if_below(V::from(0.0), -z, z) - scheme.first_z) * scheme.stride.recip();
        let position = position.at_least(0.0).at_most(scheme.last_node() as f64);

        let (mut starts, mut around) = (position.lanes(), [[0.0; MOST_LANES]; READING_NODES]);
        for (lane, start) in starts[..V::COUNT].iter_mut().enumerate() {
            let first = (*start as u32 as usize + 1).saturating_sub(READING_NODES / 2);
            let first = first.max(self.first_free).min(self.values.len() - READING_NODES);
            for (lanes, &value) in around.iter_mut().zip(&self.values[first..first + READING_NODES]) {
                lanes[lane] = value;
            }
            *start = first as u32 as f64;
        }
        // Newton's forward differences.
        let (mut differences, offset) = ([position; READING_NODES], position - V::load(&starts));
        for (difference, lanes) in differences.iter_mut().zip(&around) {
            *difference = V::load(lanes);
        }
        let (mut value, mut binomial) = (european + differences[0], V::from(1.0));
        for order in 1..READING_NODES {
            for k in 0..READING_NODES - order {
                differences[k] = differences[k + 1] - differences[k];
            }
            binomial = binomial * (offset - (order - 1) as f64) * (order as f64).recip();
            value = value.plus(binomial, differences[0]);
        }
        // Below the grid the price is linear in the spot.
        if self.european.is_none() && y.smallest() < scheme.nodes[0] {
            let [lowest, next] = [0, 1].map(|j| (self.center + self.width * scheme.nodes[j]).exp());
            let slope = (self.values[1] - self.values[0]) / (next - lowest);
            value = y.if_below(V::from(scheme.nodes[0]), value.plus(spot - lowest, slope), value);
        }
        V::from(self.boundary).if_below(y, value, V::from(1.0) - spot)
    }
}
