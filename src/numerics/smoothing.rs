//! Sampling data with kinks so that a fourth-order scheme keeps its order.

/// Gauss-Legendre points and weights on `[0, 1]`.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
const TOLERANCE: f64 = 1e-11;
const MAX_HALVINGS: usize = 14;

/// The cubic Lagrange polynomials of the nodes -1, 0, 1 and 2.
fn cardinals(s: f64) -> [f64; 4] {
    let (a, b, c) = (s + 1.0, s - 1.0, s - 2.0);
    [-s * b * c / 6.0, a * b * c / 2.0, -a * s * c / 2.0, a * s * b / 6.0]
}

/// `function` at the nodes, each value an average over four cells.
///
/// The weight is the kernel of cubic interpolation, in the node index. It changes smooth data by
/// `O(h^4)`, and gives a kink the first four moments that it truly has. Three nodes at each end are sampled.
pub(crate) fn smoothed(nodes: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut values = vec![0.0; nodes.len()];
    for (first, around) in nodes.windows(4).enumerate() {
        let along = |s: f64| function(cardinals(s).iter().zip(around).map(|(weight, x)| weight * x).sum());
        let shares = refined(&along, (0.0, 1.0), gauss(&along, (0.0, 1.0)), MAX_HALVINGS);
        values[first..].iter_mut().zip(shares).for_each(|(value, share)| *value += share);
    }
    for j in (0..3).chain(nodes.len() - 3..nodes.len()) {
        values[j] = function(nodes[j]);
    }
    values
}

fn gauss(function: &impl Fn(f64) -> f64, (from, to): (f64, f64)) -> [f64; 4] {
    let mut shares = [0.0; 4];
    for (point, weight) in GAUSS {
        let s = from + (to - from) * point;
        let mass = weight * (to - from) * function(s);
        shares.iter_mut().zip(cardinals(s)).for_each(|(share, cardinal)| *share += mass * cardinal);
    }
    shares
}

fn refined(
    function: &impl Fn(f64) -> f64,
    (from, to): (f64, f64),
    whole: [f64; 4],
    halvings: usize,
) -> [f64; 4] {
    let halves = [(from, (from + to) / 2.0), ((from + to) / 2.0, to)];
    let mut parts = halves.map(|half| gauss(function, half));
    let change: f64 = (0..4).map(|k| (parts[0][k] + parts[1][k] - whole[k]).abs()).sum();
    if change > TOLERANCE * (1.0 + whole[1].abs()) && halvings > 0 {
        parts = [0, 1].map(|side| refined(function, halves[side], parts[side], halvings - 1));
    }
    std::array::from_fn(|k| parts[0][k] + parts[1][k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cubics_are_kept_and_a_kink_keeps_its_area() {
        let nodes: Vec<f64> = (-10..=10).map(f64::from).collect();
        let cubic = smoothed(&nodes, |x| x.powi(3));
        assert!(cubic.iter().zip(&nodes).all(|(value, x)| (value - x.powi(3)).abs() < 1e-10));
        let area: f64 = smoothed(&nodes, |x| (2.3 - (x - 0.4).abs()).max(0.0)).iter().sum();
        assert!((area - 2.3 * 2.3).abs() < 1e-8, "{area}");
    }
}
