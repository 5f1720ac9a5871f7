//! Smooth pasting in every lane at once.

use super::step::Moment;
use crate::numerics::lanes::Lanes;
use crate::numerics::polynomial::shift;
use crate::numerics::real::Real;
use crate::solver::front::{MAX_CELLS_AWAY, trusted_terms};
use crate::solver::plan::MOVING_FIT_NODES;

/// The fit starts this many nodes above the edge.
pub(super) const FIT_OFFSET: usize = 2;

/// One Taylor series of this length stands for the obstacle in all phases of a step.
const OBSTACLE_TERMS: usize = 8;

/// From within a cell, this many bring Newton's method to rounding.
const NEWTON_STEPS: usize = 3;

#[inline(always)]
fn above<const N: usize>(nodes: &[f64], edge: Lanes<N>, count: usize) -> Lanes<N> {
    Lanes::from_fn(|lane| nodes[edge.0[lane] as i32 as usize + count])
}

/// The coefficients of the quartic through five points, by Newton's divided differences.
///
/// It is written out because, as loops, the compiler vectorises it across the nodes and not the lanes.
#[inline(always)]
fn quartic<R: Real>([x0, x1, x2, x3, x4]: [R; 5], [v0, v1, v2, v3, v4]: [R; 5]) -> [R; 5] {
    let [a0, a1, a2, a3] =
        [(v1 - v0) / (x1 - x0), (v2 - v1) / (x2 - x1), (v3 - v2) / (x3 - x2), (v4 - v3) / (x4 - x3)];
    let [b0, b1, b2] = [(a1 - a0) / (x2 - x0), (a2 - a1) / (x3 - x1), (a3 - a2) / (x4 - x2)];
    let [c0, c1] = [(b1 - b0) / (x3 - x0), (b2 - b1) / (x4 - x1)];
    let top = (c1 - c0) / (x4 - x0);
    let linear = c0 - x3 * top;
    let quadratic = [b0 - x2 * linear, linear - x2 * top];
    let cubic = [a0 - x1 * quadratic[0], quadratic[0] - x1 * quadratic[1], quadratic[1] - x1 * top];
    [v0 - x0 * cubic[0], cubic[0] - x0 * cubic[1], cubic[1] - x0 * cubic[2], cubic[2] - x0 * top, top]
}

/// In powers of `y - center`.
pub(super) struct ObstacleSeries<const N: usize> {
    center: Lanes<N>,
    coefficients: [Lanes<N>; OBSTACLE_TERMS],
}

impl<const N: usize> ObstacleSeries<N> {
    #[inline(always)]
    pub fn new(moment: &Moment<N>, nodes: &[f64], edge: Lanes<N>) -> Self {
        let center = above(nodes, edge, 0);
        let mut coefficients = moment.put.obstacle_derivatives::<OBSTACLE_TERMS>(moment.x(center));
        let mut scale = Lanes::from(1.0);
        for (degree, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = *coefficient * scale;
            scale = scale * moment.width * ((degree + 1) as f64).recip();
        }
        Self { center, coefficients }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Front<const N: usize> {
    /// The last node in contact.
    pub edge: Lanes<N>,
    /// The boundary; below every node where it is not located.
    pub y: Lanes<N>,
    /// How many jumps can be trusted.
    pub terms: Lanes<N>,
    /// The gap's Taylor coefficients of degree 2, 3 and 4; zero for those that the next phase leaves out.
    series: [Lanes<N>; 3],
}

impl<const N: usize> Front<N> {
    #[inline(always)]
    pub fn none(edge: Lanes<N>) -> Self {
        Self { edge, y: Lanes::from(-1e3), terms: Lanes::from(0.0), series: [Lanes::from(0.0); 3] }
    }

    /// From the premium at the fit nodes. The next phase uses `wanted` jumps.
    #[inline(always)]
    pub fn locate(
        &mut self,
        nodes: &[f64],
        fit: [Lanes<N>; MOVING_FIT_NODES],
        obstacle: &ObstacleSeries<N>,
        wanted: usize,
    ) {
        let zero = Lanes::from(0.0);
        let mut offsets = fit;
        for (k, offset) in offsets.iter_mut().enumerate() {
            *offset = above(nodes, self.edge, FIT_OFFSET + k) - obstacle.center;
        }
        let fit = quartic(offsets, fit);
        let mut gap = obstacle.coefficients;
        for (k, coefficient) in gap.iter_mut().enumerate() {
            *coefficient = if k < MOVING_FIT_NODES { fit[k] - *coefficient } else { -*coefficient };
        }

        let cell = above(nodes, self.edge, 1) - above(nodes, self.edge, 0);
        let middle = above(nodes, self.edge, 0) + cell * 0.5 - obstacle.center;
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
        terms = step.abs().if_below(cell * 0.05, terms, zero);
        self.terms = zero.if_below(self.edge, terms, zero);
        self.y = zero.if_below(self.terms, obstacle.center + root, self.y);
        for (k, (kept, term)) in self.series.iter_mut().zip(series).enumerate().take(wanted) {
            *kept = Lanes::from(k as f64).if_below(self.terms, term, zero);
        }
    }

    /// The gap at `y`, as `(on the penalty side, on the free side)`; the other one is zero.
    #[inline(always)]
    pub fn gap_by_side(&self, y: f64) -> (Lanes<N>, Lanes<N>) {
        let (offset, zero) = (Lanes::from(y) - self.y, Lanes::from(0.0));
        let gap = offset * offset * (self.series[0] + offset * (self.series[1] + offset * self.series[2]));
        (zero.if_below(offset, zero, gap), zero.if_below(offset, gap, zero))
    }
}
