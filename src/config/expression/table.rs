//! Tabulated data as a function of `x`.

use crate::numerics::jet::Jet;

/// How data are interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Between {
    Linear,
    /// The not-a-knot spline.
    Cubic,
}

impl Between {
    pub(crate) fn least_points(self) -> usize {
        if self == Self::Linear { 2 } else { 4 }
    }
}

/// A piecewise polynomial. Its first and last pieces go on past the data.
#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    pub(super) knots: Vec<f64>,
    /// For each interval, the coefficients in powers of the distance from its left knot.
    pieces: Vec<[f64; 4]>,
}

impl Table {
    /// There must be enough `points`, with increasing `x`.
    pub(crate) fn new(points: &[[f64; 2]], between: Between) -> Self {
        let widths: Vec<f64> = points.windows(2).map(|pair| pair[1][0] - pair[0][0]).collect();
        let chords: Vec<f64> =
            points.windows(2).zip(&widths).map(|(pair, h)| (pair[1][1] - pair[0][1]) / h).collect();
        let curvatures = match between {
            Between::Linear => vec![0.0; points.len()],
            Between::Cubic => spline_curvatures(&widths, &chords),
        };
        let piece = |i: usize| {
            let (h, left, right) = (widths[i], curvatures[i], curvatures[i + 1]);
            [points[i][1], chords[i] - h * (2.0 * left + right) / 6.0, left / 2.0, (right - left) / (6.0 * h)]
        };
        Self {
            knots: points.iter().map(|[x, _]| *x).collect(),
            pieces: (0..widths.len()).map(piece).collect(),
        }
    }

    /// The first and the last `x`.
    pub(crate) fn span(&self) -> (f64, f64) {
        (self.knots[0], self.knots[self.pieces.len()])
    }

    pub(super) fn at(&self, x: Jet) -> Jet {
        let index = self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= x.value());
        let ([a, b, c, d], s) = (self.pieces[index], x.value() - self.knots[index]);
        x.chain([
            a + s * (b + s * (c + s * d)),
            b + s * (2.0 * c + 3.0 * d * s),
            2.0 * c + 6.0 * d * s,
            6.0 * d,
            0.0,
        ])
    }
}

/// The second derivatives `m` at the knots, from the intervals' widths `h` and the slopes of their chords:
/// `h[i] m[i] + 2 (h[i] + h[i+1]) m[i+1] + h[i+1] m[i+2] = 6 (chord[i+1] - chord[i])`.
fn spline_curvatures(h: &[f64], chords: &[f64]) -> Vec<f64> {
    let n = h.len() - 1;
    let mut rows: Vec<[f64; 4]> = (0..n)
        .map(|i| [h[i], 2.0 * (h[i] + h[i + 1]), h[i + 1], 6.0 * (chords[i + 1] - chords[i])])
        .collect();
    // Not a knot: m is linear over the first two intervals and the last two, which eliminates its end values.
    let (first, last) = (h[0] / h[1], h[n] / h[n - 1]);
    rows[0][1] += h[0] * (1.0 + first);
    rows[0][2] -= h[0] * first;
    rows[n - 1][1] += h[n] * (1.0 + last);
    rows[n - 1][0] -= h[n] * last;

    // The rows are diagonally dominant, so elimination needs no pivoting.
    for i in 1..n {
        let factor = rows[i][0] / rows[i - 1][1];
        rows[i][1] -= factor * rows[i - 1][2];
        rows[i][3] -= factor * rows[i - 1][3];
    }
    let mut m = vec![0.0; n + 2];
    for (i, [_, diagonal, upper, right]) in rows.into_iter().enumerate().rev() {
        m[i + 1] = (right - upper * m[i + 2]) / diagonal;
    }
    m[0] = m[1] + first * (m[1] - m[2]);
    m[n + 1] = m[n] + last * (m[n] - m[n - 1]);
    m
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spline_through_a_cubic_is_that_cubic() {
        let cubic = |x: Jet| 2.0 - x + 0.7 * x.powi(2) - 0.3 * x.powi(3);
        for knots in [&[-1.0, 0.1, 0.4, 3.0][..], &[-1.0, -0.9, 0.0, 0.3, 1.7, 2.0, 3.0]] {
            let points: Vec<_> = knots.iter().map(|&x| [x, cubic(x.into()).value()]).collect();
            let table = Table::new(&points, Between::Cubic);
            for x in [-1.0, -0.95, 0.2, 1.1, 3.0].map(Jet::variable) {
                assert!(
                    (table.at(x) - cubic(x)).derivatives().iter().all(|miss| miss.abs() < 1e-12),
                    "{x:?}"
                );
            }
        }
    }

    #[test]
    fn linear_data_join_their_points() {
        let table = Table::new(&[[0.0, 1.0], [2.0, 5.0], [3.0, 4.0]], Between::Linear);
        assert_eq!(table.at(Jet::variable(0.5)).derivatives(), [2.0, 2.0, 0.0, 0.0, 0.0]);
        assert_eq!([2.0, 2.5, 3.0].map(|x| table.at(x.into()).value()), [5.0, 4.5, 4.0]);
    }
}
