//! The differences along one axis. A node's stencil is the cross of its two axes' rows.

use crate::numerics::mesh::derivative_weights;

/// Weights are kept in twelfths. They are then whole numbers, and a constant has derivative zero to the last bit.
pub(super) const TWELFTHS: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Five points in all: an M-matrix, for first guesses.
    Second,
    /// Nine points in all: the one-dimensional solver's rows.
    Fourth,
}

/// The weights of `h V'` and `h^2 V''` at one index, in twelfths.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    pub start: usize,
    pub count: usize,
    pub first: [f64; 6],
    pub second: [f64; 6],
    /// At an edge, the weight in `h^2 V''` of the given `h V'`. `first` is zero there.
    pub slope: f64,
}

/// A row for each index from 0 to `cells`.
pub(super) fn rows(cells: usize, order: Order) -> Vec<Row> {
    let near_start = [edge_row(order), inner_row(1, order), inner_row(2, order)];
    let row = |index: usize| match (index, cells - index) {
        (0 | 1, _) => near_start[index],
        (_, from_end @ (0 | 1)) => mirrored(near_start[from_end], cells),
        _ => Row { start: index - 2, ..near_start[2] },
    };
    (0..=cells).map(row).collect()
}

/// The equation holds on an edge with a given slope too. `V''` there is that of the Hermite interpolant of the
/// slope and the first values, which leaves the edge's nodes free to make contact like any others.
fn edge_row(order: Order) -> Row {
    let (count, second, slope) = match order {
        Order::Second => (2, [-24.0, 24.0, 0.0, 0.0, 0.0, 0.0], -24.0),
        Order::Fourth => (5, [-415.0 / 6.0, 96.0, -36.0, 32.0 / 3.0, -1.5, 0.0], -50.0),
    };
    Row { count, second, slope, ..Row::default() }
}

fn inner_row(index: usize, order: Order) -> Row {
    let weights = |derivative: usize| {
        let stencil = match order {
            Order::Second => index - 1..index + 2,
            Order::Fourth if index == 1 => 0..4 + derivative,
            Order::Fourth => 0..5,
        };
        let mut weights = [0.0; 6];
        let out = &mut weights[stencil.start..];
        derivative_weights(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], stencil, index, derivative, out);
        weights.map(|weight| (TWELFTHS * weight).round())
    };
    Row { start: 0, count: if index == 1 { 6 } else { 5 }, first: weights(1), second: weights(2), slope: 0.0 }
}

fn mirrored(mut row: Row, cells: usize) -> Row {
    row.first[..row.count].reverse();
    row.second[..row.count].reverse();
    Row { start: cells + 1 - row.count, first: row.first.map(|weight| -weight), slope: -row.slope, ..row }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_exact_for_a_quintic() {
        for (index, row) in rows(9, Order::Fourth).iter().enumerate() {
            let x = index as f64 - 3.3;
            let values = (row.start..).map(|k| (k as f64 - 3.3).powi(5));
            let sum: f64 = row.second.iter().zip(values).map(|(weight, value)| weight * value).sum();
            let second = (sum + row.slope * 5.0 * x.powi(4)) / TWELFTHS;
            assert!((second - 20.0 * x.powi(3)).abs() < 1e-9, "{index}: {second}");
        }
    }
}
