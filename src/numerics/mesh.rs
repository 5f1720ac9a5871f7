//! Nodes with their finite-difference weights.

use std::ops::Range;

use super::band::Band;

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
    /// The first derivative; at the end nodes too, for slope conditions.
    pub first: Band,
    pub second: Band,
}

impl Mesh {
    pub fn new(nodes: Vec<f64>, end_rows: EndRows) -> Self {
        let size = nodes.len();
        let (mut first, mut second) = (Band::zeros(size), Band::zeros(size));
        for j in 0..size {
            let from_end = j.min(size - 1 - j);
            for (order, band) in [(1, &mut first), (2, &mut second)] {
                let count = match (from_end, end_rows) {
                    (1, EndRows::Short) => 3,
                    (0 | 1, _) => 4 + order,
                    _ => 5,
                };
                let start = j.saturating_sub(2).min(size - count);
                let start = if count == 3 { j - 1 } else { start };
                let offset = start - band.columns(j).start;
                derivative_weights(&nodes, start..start + count, j, order, &mut band.rows[j][offset..]);
            }
        }
        Self { nodes, first, second }
    }
}

/// The first or second derivatives, at node `at`, of the Lagrange polynomials on `stencil`.
pub(crate) fn derivative_weights(
    nodes: &[f64],
    stencil: Range<usize>,
    at: usize,
    order: usize,
    out: &mut [f64],
) {
    let mut sum = 0.0;
    for k in stencil.clone().filter(|&k| k != at) {
        // The lowest three coefficients of the product of (x - x_i), in powers of x - x_at.
        let (mut product, mut denominator) = ([1.0, 0.0, 0.0], 1.0);
        for i in stencil.clone().filter(|&i| i != k) {
            let offset = nodes[at] - nodes[i];
            product =
                [product[0] * offset, product[1] * offset + product[0], product[2] * offset + product[1]];
            denominator *= nodes[k] - nodes[i];
        }
        out[k - stencil.start] = order as f64 * product[order] / denominator;
        sum += out[k - stencil.start];
    }
    // A constant then has derivative zero to the last bit.
    out[at - stencil.start] = -sum;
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
