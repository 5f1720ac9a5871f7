//! The shape that fourth-order differences give a matrix.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// Entries in the longest one-sided row.
pub(crate) const ROW_WIDTH: usize = 6;

/// The fewest intervals on which the rows of the two ends stay apart.
pub(crate) const MIN_INTERVALS: usize = 8;

/// The fewest intervals that hold a one-sided row.
pub(crate) const MIN_PIECE: usize = ROW_WIDTH - 1;

/// Nodes cut into pieces. Neighbouring pieces share a node, their *joint*, and no other row reaches across it.
#[derive(Debug)]
pub(crate) struct Pieces {
    /// The first node, the joints, and the last node.
    pub ends: Vec<usize>,
    /// How many of each row's columns lie before its diagonal.
    behind: Vec<u8>,
}

impl Pieces {
    pub fn new(size: usize, joints: &[usize]) -> Arc<Self> {
        let ends: Vec<usize> = [&[0], joints, &[size - 1]].concat();
        let mut behind = vec![2; size];
        for piece in ends.windows(2) {
            behind[piece[0]..][..2].copy_from_slice(&[0, 1]);
            behind[piece[1] - 1..][..2].copy_from_slice(&[4, 5]);
        }
        Arc::new(Self { ends, behind })
    }

    pub fn joints(&self) -> &[usize] {
        &self.ends[1..self.ends.len() - 1]
    }

    #[inline]
    pub fn is_joint(&self, node: usize) -> bool {
        self.behind[node] == 0 && node > 0
    }

    /// The nodes of the piece that holds the cell after `node`.
    pub fn around(&self, node: usize) -> RangeInclusive<usize> {
        let piece = self.joints().partition_point(|&joint| joint <= node);
        self.ends[piece]..=self.ends[piece + 1]
    }

    /// Whether the row has two nodes of its piece on each side.
    pub fn is_centered(&self, row: usize) -> bool {
        self.behind[row] == 2
    }
}

/// A pentadiagonal matrix, but for the first two and last two rows of each piece, which reach six columns inwards.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub pieces: Arc<Pieces>,
    /// Each row from the first of its [`columns`](Self::columns).
    pub rows: Vec<[f64; ROW_WIDTH]>,
    /// For each joint, the half of its row that lies in the piece before. In a matrix its diagonal entry is zero.
    pub before_joints: Vec<[f64; ROW_WIDTH]>,
}

impl Band {
    pub fn zeros(pieces: &Arc<Pieces>) -> Self {
        Self {
            pieces: pieces.clone(),
            rows: vec![[0.0; ROW_WIDTH]; pieces.behind.len()],
            before_joints: vec![[0.0; ROW_WIDTH]; pieces.joints().len()],
        }
    }

    #[inline]
    pub fn columns(&self, row: usize) -> Range<usize> {
        let behind = usize::from(self.pieces.behind[row]);
        row - behind..row - behind + if behind == 2 { 5 } else { ROW_WIDTH }
    }

    /// The row of a piece's last node, over that piece's last six nodes.
    pub fn closing_row(&self, piece: usize) -> &[f64; ROW_WIDTH] {
        self.before_joints.get(piece).unwrap_or(&self.rows[self.rows.len() - 1])
    }

    /// A row's `(column, entry)` pairs.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let joint = self.pieces.is_joint(row).then(|| self.pieces.joints().partition_point(|&j| j < row));
        let before = joint.map(|joint| (row - MIN_PIECE..row).zip(self.before_joints[joint]));
        before.into_iter().flatten().chain(self.columns(row).zip(self.rows[row]))
    }

    /// Zero outside the band.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.entries(row).find(|entry| entry.0 == column).map_or(0.0, |entry| entry.1)
    }

    #[inline]
    pub fn diagonal(&self, row: usize) -> f64 {
        self.rows[row][usize::from(self.pieces.behind[row])]
    }

    #[inline]
    pub fn diagonal_mut(&mut self, row: usize) -> &mut f64 {
        &mut self.rows[row][usize::from(self.pieces.behind[row])]
    }

    /// One entry of the product with `vector`.
    #[inline]
    pub fn row_times(&self, row: usize, vector: &[f64]) -> f64 {
        if self.pieces.is_centered(row) {
            let (a, v) = (&self.rows[row], &vector[row - 2..row + 3]);
            return a[0] * v[0] + a[1] * v[1] + a[2] * v[2] + a[3] * v[3] + a[4] * v[4];
        }
        self.entries(row).map(|(column, entry)| entry * vector[column]).sum()
    }
}
