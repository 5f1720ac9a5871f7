//! Polynomials as Taylor coefficients about a point, on numbers or on vector lanes.

use std::ops::Range;

use super::jet::Jet;
use super::nodes::cell;
use super::real::Real;

/// Coefficients in a [`Polynomial`], and so the most nodes in a fit.
pub(crate) const MAX_TERMS: usize = 8;

/// Nodes that a value between nodes is read from.
const READING_NODES: usize = 6;

/// Turns the values at `offsets` into the coefficients, lowest power first, of the polynomial through them.
#[inline(always)]
pub(crate) fn interpolate<R: Real>(offsets: &[R], values: &mut [R]) {
    let count = offsets.len();
    // Newton's divided differences, then his nested form multiplied out.
    for order in 1..count {
        for k in (order..count).rev() {
            values[k] = (values[k] - values[k - 1]) / (offsets[k] - offsets[k - order]);
        }
    }
    for order in (0..count - 1).rev() {
        for k in order..count - 1 {
            values[k] = values[k] - offsets[order] * values[k + 1];
        }
    }
}

/// Re-expands about `offset`. Only the lowest `wanted` coefficients are then valid.
#[inline(always)]
pub(crate) fn shift<R: Real>(coefficients: &mut [R], offset: R, wanted: usize) {
    for order in 0..wanted {
        for k in (order..coefficients.len() - 1).rev() {
            coefficients[k] = coefficients[k] + offset * coefficients[k + 1];
        }
    }
}

/// The terms of degree 2, 3 and 4 of a gap with this `series`, at `offset` from its boundary.
#[inline(always)]
pub(crate) fn gap_terms<R: Real>([second, third, fourth]: [R; 3], offset: R) -> [R; 3] {
    let square = offset * offset;
    [second * square, third * (square * offset), fourth * (square * square)]
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Polynomial {
    center: f64,
    coefficients: [f64; MAX_TERMS],
}

impl Polynomial {
    /// The polynomial through the values at the `chosen` nodes.
    #[inline(always)]
    pub fn through(nodes: &[f64], values: &[f64], chosen: Range<usize>) -> Self {
        let (center, count) = (nodes[chosen.start], chosen.end - chosen.start);
        let (mut offsets, mut coefficients) = ([0.0; MAX_TERMS], [0.0; MAX_TERMS]);
        for (k, j) in chosen.enumerate() {
            (offsets[k], coefficients[k]) = (nodes[j] - center, values[j]);
        }
        interpolate(&offsets[..count], &mut coefficients);
        Self { center, coefficients }
    }

    /// The polynomial through the `usable` nodes nearest to `x`.
    pub fn near(nodes: &[f64], values: &[f64], usable: Range<usize>, x: f64) -> Self {
        let count = READING_NODES.min(usable.len());
        let start = (cell(nodes, x) + 1).saturating_sub(count / 2).clamp(usable.start, usable.end - count);
        // A count known when compiling unrolls the loops.
        match count {
            READING_NODES => Self::through(nodes, values, start..start + READING_NODES),
            _ => Self::through(nodes, values, start..start + count),
        }
    }

    /// The value and the derivatives at `x`.
    pub fn at(&self, x: f64) -> Jet {
        let mut c = self.coefficients;
        shift(&mut c, x - self.center, 5);
        Jet::from_coefficients([c[0], c[1], c[2], c[3], c[4]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quintic_is_recovered_beyond_its_nodes() {
        let quintic = |x: Jet| x.powi(5) - 3.0 * x * x + 1.0;
        let nodes = [0.3, 0.5, 0.6, 0.9, 1.0, 1.4];
        let fit = Polynomial::through(&nodes, &nodes.map(|x| quintic(x.into()).value()), 0..6);
        for k in 0..5 {
            assert!((fit.at(0.1).derivative(k) - quintic(Jet::variable(0.1)).derivative(k)).abs() < 1e-10);
        }
    }
}
