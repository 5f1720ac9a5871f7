//! Nodes with their finite-difference weights.

use std::ops::Range;
use std::sync::Arc;

use super::band::{Band, Pieces, ROW_WIDTH};

/// The stencil of the two rows next to the ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EndRows {
    /// The paper's: fourth order, on five and six nodes.
    OneSided,
    /// Second order, on three nodes. For ends where the solution is flat, and the drift may be strong.
    Short,
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub nodes: Vec<f64>,
    pub pieces: Arc<Pieces>,
    /// The first derivative; at the ends of each piece too, for slope conditions and fluxes.
    pub first: Band,
    pub second: Band,
}

impl Mesh {
    pub fn new(nodes: Vec<f64>, end_rows: EndRows) -> Self {
        Self::in_pieces(nodes, &[], end_rows, f64::INFINITY)
    }

    /// No stencil reaches across one of the `joints`. Where neighbouring cells differ by more than
    /// `largest_ratio`, the stencils have three nodes, since longer ones are unstable there.
    pub fn in_pieces(nodes: Vec<f64>, joints: &[usize], end_rows: EndRows, largest_ratio: f64) -> Self {
        let pieces = Pieces::new(nodes.len(), joints);
        let [first, second] = [1, 2].map(|order| {
            let mut band = Band::zeros(&pieces);
            for (piece, ends) in pieces.ends.windows(2).enumerate() {
                for j in ends[0]..=ends[1] {
                    let count = match ((j - ends[0]).min(ends[1] - j), end_rows) {
                        (1, EndRows::Short) => 3,
                        (0 | 1, _) => 4 + order,
                        _ => 5,
                    };
                    let start_of =
                        |count: usize| j.saturating_sub(count.min(5) / 2).clamp(ends[0], ends[1] + 1 - count);
                    let is_abrupt = |x: &[f64]| {
                        let (before, after) = (x[1] - x[0], x[2] - x[1]);
                        before.max(after) > largest_ratio * before.min(after)
                    };
                    let count =
                        if nodes[start_of(count)..][..count].windows(3).any(is_abrupt) { 3 } else { count };
                    let start = start_of(count);
                    let (row, offset) = if j == ends[1] && piece < joints.len() {
                        (&mut band.before_joints[piece], ROW_WIDTH - count)
                    } else {
                        let offset = start - band.columns(j).start;
                        (&mut band.rows[j], offset)
                    };
                    derivative_weights(&nodes, start..start + count, j, order, &mut row[offset..]);
                }
            }
            band
        });
        Self { nodes, pieces, first, second }
    }

    /// The mean length of the cells beside a node.
    pub fn width(&self, node: usize) -> f64 {
        let (before, after) = (node.saturating_sub(1), (node + 1).min(self.nodes.len() - 1));
        (self.nodes[after] - self.nodes[before]) / (after - before) as f64
    }

    /// A first derivative that leans towards larger `x`, or smaller, in the columns of the node's row.
    ///
    /// It is of third order on four nodes, and next to an end of first order on two.
    pub fn upwind(&self, node: usize, leans_right: bool) -> [f64; ROW_WIDTH] {
        let start = node - usize::from(!leans_right);
        let stencil = if self.pieces.is_centered(node) { start - 1..start + 3 } else { start..start + 2 };
        let (mut row, offset) = ([0.0; ROW_WIDTH], stencil.start - self.first.columns(node).start);
        derivative_weights(&self.nodes, stencil, node, 1, &mut row[offset..]);
        row
    }
}

/// The highest divided difference of the values at the nodes: their derivative of that order, over its factorial.
pub(crate) fn divided_difference(nodes: &[f64], values: &[f64]) -> f64 {
    let weight =
        |k: usize| (0..nodes.len()).filter(|&i| i != k).map(|i| nodes[k] - nodes[i]).product::<f64>();
    (1..nodes.len()).map(|k| (values[k] - values[0]) / weight(k)).sum()
}

/// The first or second derivatives, at node `at`, of the Lagrange polynomials on `stencil`.
pub(crate) fn derivative_weights(
    nodes: &[f64],
    stencil: Range<usize>,
    at: usize,
    order: usize,
    out: &mut [f64],
) {
    match &nodes[stencil.clone()] {
        // Nearly every row is this one, and with constant bounds its loops unroll.
        &[a, b, c, d, e] if at == stencil.start + 2 => lagrange_weights(&[a, b, c, d, e], 2, order, out),
        nodes => lagrange_weights(nodes, at - stencil.start, order, out),
    }
}

#[inline(always)]
fn lagrange_weights(nodes: &[f64], at: usize, order: usize, out: &mut [f64]) {
    let mut sum = 0.0;
    for k in 0..nodes.len() {
        if k == at {
            continue;
        }
        // The lowest three coefficients of the product of (x - x_i), in powers of x - x_at.
        let (mut product, mut denominator) = ([1.0, 0.0, 0.0], 1.0);
        for i in 0..nodes.len() {
            if i == k {
                continue;
            }
            let offset = nodes[at] - nodes[i];
            product =
                [product[0] * offset, product[1] * offset + product[0], product[2] * offset + product[1]];
            denominator *= nodes[k] - nodes[i];
        }
        out[k] = order as f64 * product[order] / denominator;
        sum += out[k];
    }
    // A constant then has derivative zero to the last bit.
    out[at] = -sum;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_row_is_the_papers() {
        let mesh = Mesh::new((0..=10).map(f64::from).collect(), EndRows::OneSided);
        for (weight, twelfths) in mesh.second.rows[1].iter().zip([10.0, -15.0, -4.0, 14.0, -6.0, 1.0]) {
            assert!((12.0 * weight - twelfths).abs() < 1e-13);
        }
    }

    #[test]
    fn quartics_are_differentiated_exactly_on_uneven_nodes() {
        let mesh = Mesh::new((0..=10).map(|j| (0.2 * f64::from(j)).sinh()).collect(), EndRows::OneSided);
        let values: Vec<f64> = mesh.nodes.iter().map(|x| x.powi(4)).collect();
        for (j, x) in mesh.nodes.iter().enumerate() {
            assert!((mesh.first.row_times(j, &values) - 4.0 * x.powi(3)).abs() < 1e-10);
            assert!((mesh.second.row_times(j, &values) - 12.0 * x * x).abs() < 1e-10);
        }
    }
}
