//! Sampling data with kinks so that a fourth-order scheme keeps its order.

/// A cell is smooth if a cubic misses its middle by less than this over the fourth power of the node count.
const SMOOTH: f64 = 20.0;
const MAX_HALVINGS: usize = 12;

/// The cubic Lagrange polynomials of the nodes -1, 0, 1 and 2.
pub(crate) fn cardinals(s: f64) -> [f64; 4] {
    let (a, b, c) = (s + 1.0, s - 1.0, s - 2.0);
    [-s * b * c / 6.0, a * b * c / 2.0, -a * s * c / 2.0, a * s * b / 6.0]
}

fn cubic(around: &[f64], s: f64) -> f64 {
    cardinals(s).iter().zip(around).map(|(weight, value)| weight * value).sum()
}

/// `function`, whose values are of order 1, at the nodes, adjusted beside its kinks.
///
/// What cubic interpolation of the samples misses in a cell goes to the four nodes around it. That gives the
/// samples the first four moments of `function`, which are what diffusion preserves of a small feature.
pub(crate) fn smoothed(nodes: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let samples: Vec<f64> = nodes.iter().map(|&x| function(x)).collect();
    let tolerance = (SMOOTH / (nodes.len() as f64).powi(4)).max(1e-13);
    let mut values = samples.clone();
    for (first, (nodes, samples)) in nodes.windows(4).zip(samples.windows(4)).enumerate() {
        let miss = |s: f64| function(cubic(nodes, s)) - cubic(samples, s);
        let middle = miss(0.5);
        if middle.abs() > tolerance {
            share_out(&miss, (0.0, 1.0), [0.0, middle, 0.0], (tolerance, MAX_HALVINGS), &mut values[first..]);
        }
    }
    values
}

/// Adaptive Simpson integration of `miss` times each cardinal, given `miss` at a span's ends and middle.
fn share_out(
    miss: &impl Fn(f64) -> f64,
    (from, length): (f64, f64),
    [start, middle, end]: [f64; 3],
    (tolerance, halvings): (f64, usize),
    shares: &mut [f64],
) {
    let (early, late) = (miss(from + 0.25 * length), miss(from + 0.75 * length));
    let roughness = (start - 4.0 * early + 6.0 * middle - 4.0 * late + end).abs() * length / 12.0;
    if roughness > tolerance && halvings > 0 {
        share_out(miss, (from, length / 2.0), [start, early, middle], (tolerance, halvings - 1), shares);
        share_out(
            miss,
            (from + length / 2.0, length / 2.0),
            [middle, late, end],
            (tolerance, halvings - 1),
            shares,
        );
        return;
    }
    // Boole's rule.
    for (k, weighted) in
        [7.0 * start, 32.0 * early, 12.0 * middle, 32.0 * late, 7.0 * end].into_iter().enumerate()
    {
        let cardinals = cardinals(from + k as f64 * length / 4.0);
        shares
            .iter_mut()
            .zip(cardinals)
            .for_each(|(share, cardinal)| *share += weighted * length / 90.0 * cardinal);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cubics_are_kept_and_kinks_keep_their_area() {
        let nodes: Vec<f64> = (-500..=500).map(|j| f64::from(j) / 500.0).collect();
        assert!(smoothed(&nodes, |x| x.powi(3)).iter().zip(&nodes).all(|(&value, x)| value == x.powi(3)));
        let area = smoothed(&nodes, |x| (0.2307 - (x - 0.0411).abs()).max(0.0)).iter().sum::<f64>() / 500.0;
        assert!((area - 0.2307 * 0.2307).abs() < 1e-10, "{area}");
    }
}
