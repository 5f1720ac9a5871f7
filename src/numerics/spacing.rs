//! Nodes placed by a spacing function.

use super::band::MIN_PIECE;
use super::nodes::{cell, uniform};

/// A one-sided row's innermost cell over its outermost. Its diagonal entry changes sign near 0.4.
const LEAST_END_RATIO: f64 = 0.8;

/// The wanted size of a cell, up to a factor, as a piecewise linear function of `x`.
///
/// Between two of its points the cells then form a geometric sequence.
#[derive(Clone, Debug)]
pub(crate) struct Spacing {
    points: Vec<f64>,
    sizes: Vec<f64>,
    /// The integral of `1 / size` up to each point.
    counts: Vec<f64>,
}

/// `ln(1 + u) / u`.
fn log_ratio(u: f64) -> f64 {
    if u == 0.0 { 1.0 } else { u.ln_1p() / u }
}

impl Spacing {
    /// From the sizes at increasing points, lowered until their slope is nowhere above `steepest`.
    pub fn new(points: Vec<f64>, mut sizes: Vec<f64>, steepest: f64) -> Self {
        let last = points.len() - 1;
        for (from, to) in (0..last).map(|k| (k, k + 1)).chain((0..last).rev().map(|k| (k + 1, k))) {
            sizes[to] = sizes[to].min(sizes[from] + steepest * (points[to] - points[from]).abs());
        }
        let mut counts = vec![0.0];
        for k in 0..last {
            let growth = (sizes[k + 1] - sizes[k]) / sizes[k];
            counts.push(counts[k] + (points[k + 1] - points[k]) / sizes[k] * log_ratio(growth));
        }
        Self { points, sizes, counts }
    }

    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The number of cells, were each as large as the function says.
    pub fn total(&self) -> f64 {
        self.counts[self.counts.len() - 1]
    }

    fn slope(&self, k: usize) -> f64 {
        (self.sizes[k + 1] - self.sizes[k]) / (self.points[k + 1] - self.points[k])
    }

    /// The size at `x`. Outside the points it grows as the distance from them.
    pub fn at(&self, x: f64) -> f64 {
        let inside = x.clamp(self.points[0], self.points[self.points.len() - 1]);
        let k = cell(&self.points, inside);
        self.sizes[k] + self.slope(k) * (inside - self.points[k]) + (x - inside).abs()
    }

    fn count_to(&self, x: f64) -> f64 {
        let k = cell(&self.points, x);
        let plain = (x - self.points[k]) / self.sizes[k];
        self.counts[k] + plain * log_ratio(self.slope(k) * plain)
    }

    fn place(&self, count: f64) -> f64 {
        let k = cell(&self.counts, count);
        let rest = count - self.counts[k];
        self.points[k] + self.sizes[k] * rest / log_ratio((self.slope(k) * rest).exp_m1())
    }

    /// `intervals + 1` nodes with one on each of the `breaks`, and the indices of those.
    ///
    /// There must be [`MIN_PIECE`] intervals for each piece. Short pieces get more than their share, so that
    /// they too are refined as the intervals grow.
    pub fn nodes(&self, breaks: &[f64], intervals: usize) -> (Vec<f64>, Vec<usize>) {
        let ends = [&self.points[..1], breaks, &self.points[self.points.len() - 1..]].concat();
        let counts: Vec<f64> = ends.iter().map(|&x| self.count_to(x)).collect();
        let mean = self.total() / (breaks.len() + 1) as f64;
        let weights: Vec<f64> =
            counts.windows(2).map(|pair| pair[1] - pair[0]).map(|own| own.max((own * mean).sqrt())).collect();
        let (mut nodes, mut joints) = (vec![ends[0]], Vec::new());
        for (piece, share) in apportion(&weights, intervals).into_iter().enumerate() {
            let stride = (counts[piece + 1] - counts[piece]) / share as f64;
            nodes.extend((1..share).map(|k| self.place(counts[piece] + stride * k as f64)));
            joints.push(nodes.len());
            nodes.push(ends[piece + 1]);
            let last = nodes.len() - 1;
            even_out_end(&mut nodes[last - share..][..=MIN_PIECE], false);
            even_out_end(&mut nodes[last - MIN_PIECE..], true);
        }
        joints.pop();
        (nodes, joints)
    }
}

/// Spaces the nodes of a one-sided row evenly, if its cells shrink away from the piece's end too fast.
fn even_out_end(row: &mut [f64], ends_last: bool) {
    let cells = [row[1] - row[0], row[MIN_PIECE] - row[MIN_PIECE - 1]];
    if cells[usize::from(!ends_last)] < LEAST_END_RATIO * cells[usize::from(ends_last)] {
        row.copy_from_slice(&uniform((row[0], row[MIN_PIECE]), MIN_PIECE));
    }
}

/// Whole shares of `total` in proportion to `weights`, none below [`MIN_PIECE`].
fn apportion(weights: &[f64], total: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    let (mut shares, mut left, mut weight) = (vec![0; weights.len()], total, weights.iter().sum::<f64>());
    for (served, &piece) in order.iter().enumerate() {
        let waiting = order.len() - served - 1;
        let fair = if waiting == 0 { left } else { (left as f64 * weights[piece] / weight).round() as usize };
        shares[piece] = fair.clamp(MIN_PIECE, left - waiting * MIN_PIECE);
        (left, weight) = (left - shares[piece], weight - weights[piece]);
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_in_proportion_to_x_gives_a_geometric_sequence() {
        let (nodes, _) = Spacing::new(vec![1.0, 5.0, 256.0], vec![1.0, 5.0, 256.0], 1.0).nodes(&[], 160);
        assert!(
            nodes.iter().zip(0..).all(|(x, k)| (x / (f64::from(k) / 20.0).exp2() - 1.0).abs() < 1e-14),
            "{nodes:?}"
        );
    }

    #[test]
    fn every_break_gets_a_node_and_every_piece_its_stencils() {
        let breaks = [0.3, 0.3001, 0.9];
        for intervals in [20, 21, 37, 400] {
            let (nodes, joints) = Spacing::new(vec![0.0, 1.0], vec![1.0; 2], 1.0).nodes(&breaks, intervals);
            assert!(nodes.len() == intervals + 1 && nodes.is_sorted_by(|a, b| a < b));
            assert_eq!(joints.iter().map(|&j| nodes[j]).collect::<Vec<_>>(), breaks);
            assert!([&[0], &joints[..], &[intervals]].concat().windows(2).all(|e| e[1] - e[0] >= MIN_PIECE));
        }
    }
}
