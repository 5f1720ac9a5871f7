//! Factors of a [`Band`] plus a diagonal, in linear time and without allocation.
//!
//! Pivots stay on the diagonal, so that a huge penalty leaves its unknown tiny but with a true sign.
//! The first four unknowns of each piece go as one block, last to first: in natural order a one-sided row
//! can cancel the next row's pivot.

use std::sync::Arc;

use super::band::{Band, Pieces, ROW_WIDTH};

const CORNER: usize = 4;

/// A pivot vanished in this row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ZeroPivot(pub usize);

/// Forward: `g[j] = (b[j] - lower . g[j-2..j]) * reciprocal`. Back: `x[j] = g[j] - upper . x[j+1..j+3]`.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    lower: [f64; 2],
    reciprocal: f64,
    upper: [f64; 2],
}

/// What a piece's one-sided rows add to its [`Row`]s.
#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    /// The inverse of the leading block. For its rows, `upper` multiplies the two unknowns after it.
    corner: [[f64; CORNER]; CORNER],
    /// The last two rows after elimination: multipliers, then the pivot.
    tail: [[f64; ROW_WIDTH]; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Lu {
    pieces: Arc<Pieces>,
    rows: Vec<Row>,
    ends: Vec<Ends>,
}

impl Lu {
    pub fn new(matrix: &Band) -> Self {
        Self {
            pieces: matrix.pieces.clone(),
            rows: vec![Row::default(); matrix.rows.len()],
            ends: vec![Ends::default(); matrix.before_joints.len() + 1],
        }
    }

    /// Factors `matrix + diag(extra)`, keeping the factors of the rows before `first_changed`.
    pub fn factor(
        &mut self,
        matrix: &Band,
        extra: impl Fn(usize) -> f64,
        first_changed: usize,
    ) -> Result<(), ZeroPivot> {
        let size = self.rows.len();
        // Rounding accumulates along the sweep, so a pivot this small is zero.
        let negligible = 8.0 * f64::EPSILON * size as f64;
        let invert = |pivot: f64, row: usize| {
            let is_usable = pivot.abs() > negligible * matrix.diagonal(row).abs();
            if is_usable { Ok(pivot.recip()) } else { Err(ZeroPivot(row)) }
        };
        let mut closing_pivot = 0.0;
        for (piece, ends) in self.ends.iter_mut().enumerate() {
            let (first, last) = (matrix.pieces.ends[piece], matrix.pieces.ends[piece + 1]);
            let (rows, swept) = (&mut self.rows, first + CORNER);
            if first_changed < swept {
                // A joint's row also holds what the piece before left of its other half.
                let extra = |j: usize| extra(j) + if j == first { closing_pivot } else { 0.0 };
                ends.corner = factor_corner(matrix, first, extra, invert, rows)?;
            }
            for j in first_changed.max(swept)..last - 1 {
                let [far, mut near, mut pivot, mut next, end, _] = matrix.rows[j];
                let (two_back, one_back) = (rows[j - 2].upper, rows[j - 1].upper);
                if j == swept {
                    pivot -= far * two_back[0];
                    next -= far * two_back[1];
                } else {
                    near -= far * two_back[0];
                    pivot -= far * two_back[1];
                }
                let reciprocal = invert(pivot + extra(j) - near * one_back[0], j)?;
                let upper = [(next - near * one_back[1]) * reciprocal, end * reciprocal];
                rows[j] = Row { lower: [far, near], reciprocal, upper };
            }
            let start = last + 1 - ROW_WIDTH;
            let eliminated = |rows: &[Row], entries: &[f64; ROW_WIDTH], j: usize| {
                let mut row = *entries;
                for k in start..j {
                    let (multiplier, next) = (row[k - start], (k + 1).max(swept) - start);
                    row[next..].iter_mut().zip(rows[k].upper).for_each(|(entry, u)| *entry -= multiplier * u);
                }
                row
            };
            ends.tail[0] = eliminated(rows, &matrix.rows[last - 1], last - 1);
            let [.., pivot, next] = ends.tail[0];
            let reciprocal = invert(pivot + extra(last - 1), last - 1)?;
            rows[last - 1] = Row { lower: [0.0; 2], reciprocal, upper: [next * reciprocal, 0.0] };
            ends.tail[1] = eliminated(rows, matrix.closing_row(piece), last);
            closing_pivot = ends.tail[1][ROW_WIDTH - 1];
        }
        self.rows[size - 1].reciprocal = invert(closing_pivot + extra(size - 1), size - 1)?;
        Ok(())
    }

    /// Overwrites the right-hand side with the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let pieces = self.pieces.ends.windows(2).map(|ends| (ends[0], ends[1])).zip(&self.ends);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for ((first, last), ends) in pieces.clone() {
            let (swept, start) = (first + CORNER, last + 1 - ROW_WIDTH);
            let head = ends.corner.map(|row| dot(&row, &x[first..]));
            x[first..swept].copy_from_slice(&head);
            let (mut far, mut near) = (head[2], head[3]);
            for (x, row) in x[swept..last - 1].iter_mut().zip(&self.rows[swept..]) {
                *x = (*x - row.lower[0] * far - row.lower[1] * near) * row.reciprocal;
                (far, near) = (near, *x);
            }
            x[last - 1] =
                (x[last - 1] - dot(&x[start..last - 1], &ends.tail[0])) * self.rows[last - 1].reciprocal;
            x[last] -= dot(&x[start..last], &ends.tail[1]);
        }
        x[self.rows.len() - 1] *= self.rows[self.rows.len() - 1].reciprocal;
        for ((first, last), _) in pieces.rev() {
            let (swept, mut far, mut near) = (first + CORNER, 0.0, x[last]);
            for (x, row) in x[swept..last].iter_mut().zip(&self.rows[swept..last]).rev() {
                *x = *x - row.upper[1] * far - row.upper[0] * near;
                (far, near) = (near, *x);
            }
            for (x, row) in x[first..swept].iter_mut().zip(&self.rows[first..]) {
                *x -= row.upper[0] * near + row.upper[1] * far;
            }
        }
    }

    /// A row with a negative pivot, which a well-posed problem does not give.
    pub fn negative_pivot(&self) -> Option<usize> {
        let swept = |ends: &[usize]| ends[0] + CORNER..ends[1] - 1;
        self.pieces.ends.windows(2).find_map(|ends| swept(ends).find(|&j| self.rows[j].reciprocal < 0.0))
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        size_of_val(self.rows.as_slice()) + size_of_val(self.ends.as_slice())
    }
}

/// Gauss-Jordan elimination of the block that starts at `first`. It gives the inverse, and sets the rows' `upper`.
fn factor_corner(
    matrix: &Band,
    first: usize,
    extra: impl Fn(usize) -> f64,
    invert: impl Fn(f64, usize) -> Result<f64, ZeroPivot>,
    rows: &mut [Row],
) -> Result<[[f64; CORNER]; CORNER], ZeroPivot> {
    let mut block: [[f64; ROW_WIDTH]; CORNER] = std::array::from_fn(|j| matrix.rows[first + j]);
    // The last of these rows is centred, so it starts in the block's second column.
    block[CORNER - 1].rotate_right(1);
    for j in (0..CORNER).rev() {
        let reciprocal = invert(block[j][j] + extra(first + j), first + j)?;
        block[j][j] = 1.0;
        let pivot_row = block[j].map(|entry| entry * reciprocal);
        for row in &mut block {
            let multiplier = std::mem::take(&mut row[j]);
            row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
        }
        block[j] = pivot_row;
    }
    rows[first..].iter_mut().zip(block).for_each(|(row, [.., next, end])| row.upper = [next, end]);
    Ok(block.map(|[a, b, c, d, ..]| [a, b, c, d]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_refactoring_solves_the_changed_system() {
        let shapes: [(usize, &[usize]); 5] =
            [(9, &[]), (10, &[]), (23, &[]), (11, &[5]), (40, &[6, 11, 18, 31])];
        for (size, joints) in shapes {
            let mut matrix = Band::zeros(&Pieces::new(size, joints));
            let entries = |j: usize, count: usize| {
                std::array::from_fn(|k| if k < count { ((7 * j + 3 * k) as f64).sin() } else { 0.0 })
            };
            for j in 0..size {
                matrix.rows[j] = entries(j, matrix.columns(j).len());
                *matrix.diagonal_mut(j) += 8.0;
            }
            matrix.before_joints = joints.iter().map(|j| entries(2 * j, ROW_WIDTH - 1)).collect();
            let wanted: Vec<f64> = (0..size).map(|j| (j as f64).cos()).collect();
            for changed in 0..size {
                let extra = |j| if j >= changed { 50.0 } else { 0.0 };
                let mut lu = Lu::new(&matrix);
                lu.factor(&matrix, |_| 0.0, 0).unwrap();
                lu.factor(&matrix, extra, changed).unwrap();
                let mut x: Vec<f64> =
                    (0..size).map(|j| matrix.row_times(j, &wanted) + extra(j) * wanted[j]).collect();
                lu.solve(&mut x);
                assert!(x.iter().zip(&wanted).all(|(x, wanted)| (x - wanted).abs() < 1e-13), "{x:?}");
            }
        }
    }
}
