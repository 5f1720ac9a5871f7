//! Ways to place `intervals + 1` nodes between two ends.

use std::f64::consts::PI;

pub(crate) fn uniform((from, to): (f64, f64), intervals: usize) -> Vec<f64> {
    let node = |j: usize| if j == intervals { to } else { from + (to - from) * j as f64 / intervals as f64 };
    (0..=intervals).map(node).collect()
}

/// `center + width sinh(z)`, with `z` uniform.
pub(crate) fn sinh((from, to): (f64, f64), center: f64, width: f64, intervals: usize) -> Vec<f64> {
    let z = |x: f64| ((x - center) / width).asinh();
    uniform((z(from), z(to)), intervals).into_iter().map(|z| center + width * z.sinh()).collect()
}

/// The paper's stretching: uniform in `x + sqrt(pi)/2 (1/ratio - 1) width erf((x - center) / width)`.
pub(crate) fn erfc(
    (from, to): (f64, f64),
    center: f64,
    width: f64,
    ratio: f64,
    intervals: usize,
) -> Vec<f64> {
    let excess = ratio.recip() - 1.0;
    let stretched = |x: f64| x + PI.sqrt() / 2.0 * excess * width * libm::erf((x - center) / width);
    let density = |x: f64| 1.0 + excess * (-((x - center) / width).powi(2)).exp();
    let invert = |target: f64| {
        // The map bends away from the centre on both sides, so Newton's method from there never overshoots.
        let mut x = center;
        for _ in 0..100 {
            let step = (target - stretched(x)) / density(x);
            x += step;
            if step.abs() <= 1e-12 * width {
                break;
            }
        }
        x
    };
    let mut nodes: Vec<f64> =
        uniform((stretched(from), stretched(to)), intervals).into_iter().map(invert).collect();
    (nodes[0], nodes[intervals]) = (from, to);
    nodes
}

/// The cell `[nodes[j], nodes[j + 1]]` that holds `x`, or the nearest one.
pub(crate) fn cell(nodes: &[f64], x: f64) -> usize {
    nodes.partition_point(|&node| node <= x).clamp(1, nodes.len() - 1) - 1
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_stretching_has_the_stated_ratio_of_spacings() {
        let nodes = super::erfc((0.0, 1000.0), 100.0, 125.0 / 6.0, 0.05, 4000);
        let center = super::cell(&nodes, 100.0);
        let ratio = (nodes[center + 1] - nodes[center]) / (nodes[4000] - nodes[3999]);
        assert!((ratio - 0.05).abs() < 1e-6, "{ratio}");
    }
}
