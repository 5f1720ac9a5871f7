//! Smooth pasting in every lane at once.

use super::terms::TimeLevel;
use crate::numerics::lanes::{Lanes, MOST_LANES};
use crate::numerics::polynomial::{gap_terms, interpolate, shift};
use crate::solver::front::{MAX_CELLS_AWAY, trusted_terms};
use crate::solver::locate::MOVING_FIT_NODES;

/// The fit starts this many nodes above the edge.
pub(super) const FIT_OFFSET: usize = 2;

/// One Taylor series of this length stands for the obstacle in all phases of a step.
const OBSTACLE_TERMS: usize = 8;

/// From within a cell, this many bring Newton's method to rounding.
const NEWTON_STEPS: usize = 3;

/// Newton's method has converged if its last step is below this part of a cell.
const LAST_STEP: f64 = 0.05;

/// The nodes from an edge to the end of its fit.
pub(super) const SPAN: usize = FIT_OFFSET + MOVING_FIT_NODES;

/// Those nodes. An edge too near the end has no fit, and gets the last ones.
#[inline(always)]
fn from_edge<V: Lanes>(nodes: &[f64], edge: V) -> [V; SPAN] {
    let mut lanes = [[0.0; MOST_LANES]; SPAN];
    for lane in 0..V::COUNT {
        let first = (edge.lane(lane) as u32 as usize).min(nodes.len() - SPAN);
        for (lanes, &y) in lanes.iter_mut().zip(&nodes[first..first + SPAN]) {
            lanes[lane] = y;
        }
    }
    let mut vectors = [edge; SPAN];
    for (vector, lanes) in vectors.iter_mut().zip(&lanes) {
        *vector = V::load(lanes);
    }
    vectors
}

/// In powers of `y - center`.
pub(super) struct ObstacleSeries<V> {
    center: V,
    coefficients: [V; OBSTACLE_TERMS],
}

impl<V: Lanes> ObstacleSeries<V> {
    #[inline(always)]
    pub fn new(level: &TimeLevel<V>, nodes: &[f64], edge: V) -> Self {
        let center = from_edge(nodes, edge)[0];
        let mut coefficients = level.obstacle_derivatives::<OBSTACLE_TERMS>(center);
        let mut scale = V::from(1.0);
        for (degree, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = *coefficient * scale;
            scale = scale * level.width * ((degree + 1) as f64).recip();
        }
        Self { center, coefficients }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Front<V> {
    /// The last node in contact.
    pub edge: V,
    /// The boundary; below every node where it is not located.
    pub y: V,
    /// How many jumps can be trusted.
    pub terms: V,
    /// The gap's Taylor coefficients of degree 2, 3 and 4; zero for those that the next phase leaves out.
    series: [V; 3],
}

impl<V: Lanes> Front<V> {
    #[inline(always)]
    pub fn none(edge: V) -> Self {
        Self { edge, y: V::from(-1e3), terms: V::from(0.0), series: [V::from(0.0); 3] }
    }

    /// From the values at the fit nodes. The next phase uses `wanted` jumps.
    #[inline(always)]
    pub fn locate(
        &mut self,
        nodes: &[f64],
        mut fit: [V; MOVING_FIT_NODES],
        obstacle: &ObstacleSeries<V>,
        wanted: usize,
    ) {
        let zero = V::from(0.0);
        let (around, mut offsets) = (from_edge(nodes, self.edge), fit);
        for (k, offset) in offsets.iter_mut().enumerate() {
            *offset = around[FIT_OFFSET + k] - obstacle.center;
        }
        interpolate(&offsets, &mut fit);
        let mut gap = obstacle.coefficients;
        for (k, coefficient) in gap.iter_mut().enumerate() {
            *coefficient = if k < MOVING_FIT_NODES { fit[k] - *coefficient } else { -*coefficient };
        }

        let cell = around[1] - around[0];
        let middle = around[0] + cell * 0.5 - obstacle.center;
        let (mut root, mut step) = (middle, zero);
        for _ in 0..NEWTON_STEPS {
            let mut local = gap;
            shift(&mut local, root, 3);
            step = local[1] / (local[2] * 2.0);
            root = root - step;
        }
        shift(&mut gap, root, 5);

        let series = [gap[2], gap[3], gap[4]];
        let mut terms = trusted_terms(gap[0], series, cell);
        terms = (root - middle).abs().if_below(cell * MAX_CELLS_AWAY, terms, zero);
        terms = step.abs().if_below(cell * LAST_STEP, terms, zero);
        terms = self.edge.if_below(V::from((nodes.len() - SPAN) as f64), terms, zero);
        self.terms = zero.if_below(self.edge, terms, zero);
        self.y = zero.if_below(self.terms, obstacle.center + root, self.y);
        for (k, (kept, term)) in self.series.iter_mut().zip(series).enumerate().take(wanted) {
            *kept = V::from(k as f64).if_below(self.terms, term, zero);
        }
    }

    /// The gap at `y`, as `(on the penalty side, on the free side)`; the other one is zero.
    #[inline(always)]
    pub fn gap_by_side(&self, y: f64) -> (V, V) {
        let (offset, zero) = (V::from(y) - self.y, V::from(0.0));
        let [second, third, fourth] = gap_terms(self.series, offset);
        let gap = second + third + fourth;
        (zero.if_below(offset, zero, gap), zero.if_below(offset, gap, zero))
    }
}
