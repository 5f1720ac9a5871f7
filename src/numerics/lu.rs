//! Factors of a [`Band`] plus a diagonal, in linear time and without allocation.
//!
//! Pivots stay on the diagonal, so that a huge penalty leaves its unknown tiny but with a true sign.
//! The first four unknowns go as one block, last to first: in natural order a slope row can cancel
//! the next row's pivot.

use super::band::{Band, ROW_WIDTH};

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

#[derive(Clone, Debug)]
pub(crate) struct Lu {
    /// The inverse of the leading block. For its rows, `upper` multiplies the two unknowns after it.
    corner: [[f64; CORNER]; CORNER],
    rows: Vec<Row>,
    /// The multipliers of the last two rows, which reach further back than `lower`.
    tail: [[f64; ROW_WIDTH]; 2],
}

impl Lu {
    pub fn new(size: usize) -> Self {
        Self { corner: Default::default(), rows: vec![Row::default(); size], tail: Default::default() }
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
        if first_changed < CORNER {
            self.factor_corner(matrix, &extra, invert)?;
        }
        for j in first_changed.max(CORNER)..size - 2 {
            let [far, mut near, mut pivot, mut next, last, _] = matrix.rows[j];
            let (two_back, one_back) = (self.rows[j - 2].upper, self.rows[j - 1].upper);
            if j == CORNER {
                pivot -= far * two_back[0];
                next -= far * two_back[1];
            } else {
                near -= far * two_back[0];
                pivot -= far * two_back[1];
            }
            let reciprocal = invert(pivot + extra(j) - near * one_back[0], j)?;
            let upper = [(next - near * one_back[1]) * reciprocal, last * reciprocal];
            self.rows[j] = Row { lower: [far, near], reciprocal, upper };
        }
        let start = size - ROW_WIDTH;
        for j in size - 2..size {
            let mut row = [0.0; ROW_WIDTH + 1];
            row[..ROW_WIDTH].copy_from_slice(&matrix.rows[j]);
            for k in 0..j - start {
                let upper = self.rows[start + k].upper;
                row[k + 1] -= row[k] * upper[0];
                row[k + 2] -= row[k] * upper[1];
            }
            let reciprocal = invert(row[j - start] + extra(j), j)?;
            self.rows[j] = Row { lower: [0.0; 2], reciprocal, upper: [row[j - start + 1] * reciprocal, 0.0] };
            self.tail[j + 2 - size].copy_from_slice(&row[..ROW_WIDTH]);
        }
        Ok(())
    }

    /// Gauss-Jordan elimination in place.
    fn factor_corner(
        &mut self,
        matrix: &Band,
        extra: impl Fn(usize) -> f64,
        invert: impl Fn(f64, usize) -> Result<f64, ZeroPivot>,
    ) -> Result<(), ZeroPivot> {
        let mut block: [[f64; ROW_WIDTH]; CORNER] =
            std::array::from_fn(|j| std::array::from_fn(|column| matrix.get(j, column)));
        for j in (0..CORNER).rev() {
            let reciprocal = invert(block[j][j] + extra(j), j)?;
            block[j][j] = 1.0;
            let pivot_row = block[j].map(|entry| entry * reciprocal);
            for row in &mut block {
                let multiplier = std::mem::take(&mut row[j]);
                row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
            }
            block[j] = pivot_row;
        }
        for (j, row) in block.iter().enumerate() {
            self.corner[j].copy_from_slice(&row[..CORNER]);
            self.rows[j].upper = [row[CORNER], row[CORNER + 1]];
        }
        Ok(())
    }

    /// Overwrites the right-hand side with the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let size = self.rows.len();
        let head = self.corner.map(|row| row.iter().zip(&*x).map(|(a, b)| a * b).sum::<f64>());
        x[..CORNER].copy_from_slice(&head);
        let (mut far, mut near) = (head[2], head[3]);
        for (x, row) in x[CORNER..size - 2].iter_mut().zip(&self.rows[CORNER..]) {
            *x = (*x - row.lower[0] * far - row.lower[1] * near) * row.reciprocal;
            (far, near) = (near, *x);
        }
        for (j, multipliers) in (size - 2..size).zip(&self.tail) {
            let known: f64 = x[size - ROW_WIDTH..j].iter().zip(multipliers).map(|(g, m)| g * m).sum();
            x[j] = (x[j] - known) * self.rows[j].reciprocal;
        }
        (far, near) = (0.0, 0.0);
        for (x, row) in x[CORNER..].iter_mut().zip(&self.rows[CORNER..]).rev() {
            *x = *x - row.upper[1] * far - row.upper[0] * near;
            (far, near) = (near, *x);
        }
        for (x, row) in x[..CORNER].iter_mut().zip(&self.rows) {
            *x -= row.upper[0] * near + row.upper[1] * far;
        }
    }

    /// A row with a negative pivot, which a well-posed problem does not give.
    pub fn negative_pivot(&self) -> Option<usize> {
        (CORNER..self.rows.len() - 2).find(|&j| self.rows[j].reciprocal < 0.0)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.rows.as_slice())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_refactoring_solves_the_changed_system() {
        for size in [9, 10, 23] {
            let mut matrix = Band::zeros(size);
            for j in 0..size {
                matrix.rows[j] = std::array::from_fn(|k| ((7 * j + 3 * k) as f64).sin());
                *matrix.diagonal_mut(j) += 6.0;
            }
            let wanted: Vec<f64> = (0..size).map(|j| (j as f64).cos()).collect();
            for changed in 0..size {
                let extra = |j| if j >= changed { 50.0 } else { 0.0 };
                let mut lu = Lu::new(size);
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
