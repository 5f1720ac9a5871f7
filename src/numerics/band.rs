//! The shape that fourth-order differences give a matrix.

use std::ops::Range;

/// Entries in the longest row.
pub(crate) const ROW_WIDTH: usize = 6;

/// The fewest intervals on which the rows of the two ends stay apart.
pub(crate) const MIN_INTERVALS: usize = 8;

/// A pentadiagonal matrix whose first two and last two rows reach six columns inwards.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    /// Each row from the first of its [`columns`](Self::columns).
    pub rows: Vec<[f64; ROW_WIDTH]>,
}

impl Band {
    pub fn zeros(size: usize) -> Self {
        Self { rows: vec![[0.0; ROW_WIDTH]; size] }
    }

    pub fn columns(&self, row: usize) -> Range<usize> {
        let size = self.rows.len();
        if row < 2 {
            0..ROW_WIDTH
        } else if row + 2 >= size {
            size - ROW_WIDTH..size
        } else {
            row - 2..row + 3
        }
    }

    /// A row's `(column, entry)` pairs.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.columns(row).zip(self.rows[row])
    }

    /// Zero outside the band.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        let columns = self.columns(row);
        if columns.contains(&column) { self.rows[row][column - columns.start] } else { 0.0 }
    }

    pub fn diagonal(&self, row: usize) -> f64 {
        self.rows[row][row - self.columns(row).start]
    }

    pub fn diagonal_mut(&mut self, row: usize) -> &mut f64 {
        let offset = row - self.columns(row).start;
        &mut self.rows[row][offset]
    }

    /// One entry of the product with `vector`.
    #[inline]
    pub fn row_times(&self, row: usize, vector: &[f64]) -> f64 {
        let (a, v) = (&self.rows[row], &vector[self.columns(row)]);
        let five = a[0] * v[0] + a[1] * v[1] + a[2] * v[2] + a[3] * v[3] + a[4] * v[4];
        v.get(5).map_or(five, |last| five + a[5] * last)
    }
}
