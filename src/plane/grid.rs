//! The nodes of a rectangle. Node `j * width + i` is at `(x[i], y[j])`.

use std::ops::RangeInclusive;

use ndarray::{Array1, ArrayView2};

use super::problem::Edge;

/// A place or a direction in units of cells; node `(i, j)` is at `[i, j]`.
pub(super) type Point = [f64; 2];

/// The steps to a node's four neighbours.
pub(super) const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(super) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// `from + length * direction`.
pub(super) fn along(from: Point, direction: Point, length: f64) -> Point {
    [from[0] + length * direction[0], from[1] + length * direction[1]]
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    dot(minus(a, b), minus(a, b)).sqrt()
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub cells: [usize; 2],
    pub spacing: [f64; 2],
    from: [f64; 2],
    to: [f64; 2],
}

impl Grid {
    pub fn new((from, to): ([f64; 2], [f64; 2]), cells: [usize; 2]) -> Self {
        Self { cells, spacing: [0, 1].map(|axis| (to[axis] - from[axis]) / cells[axis] as f64), from, to }
    }

    pub fn width(&self) -> usize {
        self.cells[0] + 1
    }

    pub fn len(&self) -> usize {
        self.width() * (self.cells[1] + 1)
    }

    pub fn node(&self, [i, j]: [usize; 2]) -> usize {
        j * self.width() + i
    }

    pub fn indices(&self, node: usize) -> [usize; 2] {
        [node % self.width(), node / self.width()]
    }

    pub fn point(&self, node: usize) -> Point {
        self.indices(node).map(|index| index as f64)
    }

    /// The node that is `step` away, if the grid has it.
    pub fn shifted(&self, node: usize, step: [isize; 2]) -> Option<usize> {
        let indices = self.indices(node);
        let shift =
            |axis: usize| indices[axis].checked_add_signed(step[axis]).filter(|&k| k <= self.cells[axis]);
        Some(self.node([shift(0)?, shift(1)?]))
    }

    /// The indices along `axis` that are within `reach` of a point.
    pub fn span(&self, point: Point, reach: f64, axis: usize) -> RangeInclusive<usize> {
        (point[axis] - reach).ceil() as usize..=((point[axis] + reach) as usize).min(self.cells[axis])
    }

    /// The nodes of the square that reaches this far from a point.
    pub fn around(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> {
        let columns = self.span(point, reach, 0);
        self.span(point, reach, 1).flat_map(move |j| columns.clone().map(move |i| self.node([i, j])))
    }

    pub fn edge_nodes(&self, edge: Edge) -> impl Iterator<Item = usize> {
        let axis = edge.axis();
        let fixed = if edge.inward() > 0 { 0 } else { self.cells[axis] };
        (0..=self.cells[1 - axis]).map(move |k| self.node(if axis == 0 { [fixed, k] } else { [k, fixed] }))
    }

    /// The nearest point of the rectangle.
    pub fn clamped(&self, point: Point) -> Point {
        [0, 1].map(|axis| point[axis].clamp(0.0, self.cells[axis] as f64))
    }

    /// In the user's `x` and `y`. The edges come out exact.
    pub fn position(&self, point: Point) -> [f64; 2] {
        [0, 1].map(|axis| match point[axis] / self.cells[axis] as f64 {
            1.0 => self.to[axis],
            part => self.from[axis] + part * (self.to[axis] - self.from[axis]),
        })
    }

    pub fn point_at(&self, position: [f64; 2]) -> Point {
        [0, 1].map(|axis| {
            (position[axis] - self.from[axis]) / (self.to[axis] - self.from[axis]) * self.cells[axis] as f64
        })
    }

    pub fn coordinates(&self, axis: usize) -> Array1<f64> {
        (0..=self.cells[axis]).map(|k| self.position([k as f64; 2])[axis]).collect()
    }

    /// One entry for each node, indexed `[[j, i]]`.
    pub fn field<'a, T>(&self, entries: &'a [T]) -> ArrayView2<'a, T> {
        ArrayView2::from_shape((self.cells[1] + 1, self.width()), entries).expect("an entry for each node")
    }
}
