//! Linear least squares by a QR factorisation that is kept, for new right-hand sides and a few more rows.

use ndarray::{Array1, Array2};
use ndarray_linalg::krylov::{MGS, Orthogonalizer};

/// A column is dependent if less than this much of it is new. The entries are of size 1.
const DEPENDENT: f64 = 1e-9;

pub(super) struct LeastSquares {
    q: MGS<f64>,
    /// The columns of the triangle `R`.
    r: Vec<Array1<f64>>,
}

/// `Q'` times a right-hand side, and the norm of the part that no column reaches.
pub(super) struct Projection {
    along: Vec<f64>,
    pub rest: f64,
}

impl LeastSquares {
    /// `entries` holds row after row. `None` if the columns are dependent.
    pub fn new(entries: Vec<f64>, columns: usize) -> Option<Self> {
        let matrix = Array2::from_shape_vec((entries.len() / columns, columns), entries).ok()?;
        Self::of_columns(
            matrix.nrows(),
            matrix.columns().into_iter().map(|column| column.iter().copied().collect()),
        )
    }

    fn of_columns(rows: usize, columns: impl Iterator<Item = Array1<f64>>) -> Option<Self> {
        let mut q = MGS::new(rows, DEPENDENT);
        let r = columns.map(|column| Some(q.append(column)).filter(|added| !added.is_dependent()));
        Some(Self { r: r.map(|added| Some(added?.into_coeff())).collect::<Option<_>>()?, q })
    }

    pub fn project(&self, right: Array1<f64>) -> Projection {
        // Squares of the user's numbers could overflow.
        let unit = right.fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        let mut along = (self.q.coeff(right / unit) * unit).to_vec();
        Projection { rest: along.pop().unwrap_or(0.0), along }
    }

    /// The solution with `more` rows, each with its right-hand side, and the norm of its residual.
    pub fn solve(&self, projection: &Projection, more: &[(Array1<f64>, f64)]) -> (Vec<f64>, f64) {
        // In the unknown u = R x - Q' b, the old rows are u = 0, and a new one a' x = t is y' u = t - y' Q' b with
        // R' y = a. So the least |u|^2 + |e|^2 is sought with y' u + e = t - y' Q' b: a solution of least norm.
        let (size, mut solution) = (self.r.len(), projection.along.clone());
        let mut misses = Vec::with_capacity(more.len());
        let columns = more.iter().enumerate().map(|(k, (row, right))| {
            let mut column = row.to_vec();
            self.divide_by_transpose(&mut column);
            misses.push(right - dot(&column, &projection.along));
            column.extend((0..more.len()).map(|other| f64::from(other == k)));
            Array1::from(column)
        });
        let mut residual = projection.rest;
        if let Some(new) = Self::of_columns(size + more.len(), columns).filter(|_| !more.is_empty()) {
            new.divide_by_transpose(&mut misses);
            residual = misses.iter().fold(residual, |norm, miss| norm.hypot(*miss));
            let change = new.q.get_q().dot(&Array1::from(misses));
            solution.iter_mut().zip(change).for_each(|(entry, change)| *entry += change);
        }
        for (k, column) in self.r.iter().enumerate().rev() {
            solution[k] /= column[k];
            let solved = solution[k];
            solution[..k].iter_mut().zip(column).for_each(|(entry, above)| *entry -= solved * above);
        }
        (solution, residual)
    }

    /// Solves `R' y = vector` in place.
    fn divide_by_transpose(&self, vector: &mut [f64]) {
        for (k, column) in self.r.iter().enumerate() {
            vector[k] = (vector[k] - dot(&vector[..k], column.as_slice().unwrap_or_default())) / column[k];
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line through (0, 1), (1, 2), (2, 2) and (3, 5) is 0.7 + 1.2 x, and misses by the root of 1.8.
    #[test]
    fn rows_added_later_count_like_the_first() {
        let rows = LeastSquares::new(vec![1.0, 0.0, 1.0, 1.0], 2).unwrap();
        let more = [(Array1::from(vec![1.0, 2.0]), 2.0), (Array1::from(vec![1.0, 3.0]), 5.0)];
        let (line, residual) = rows.solve(&rows.project(Array1::from(vec![1.0, 2.0])), &more);
        assert!((line[0] - 0.7).abs() + (line[1] - 1.2).abs() + (residual - 1.8f64.sqrt()).abs() < 1e-14);
    }
}
