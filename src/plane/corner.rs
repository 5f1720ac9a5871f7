//! The singular part of `V` at a corner of the rectangle, where the edges' data disagree with the equation.
//!
//! With a constant source and constant values on the edges, `V` has a term like `r^2 ln r`, and the error next to
//! the corner is of second order. Where a slope meets a value that has another slope, it is `r ln r`, and of first.
//! The term's size follows from the data, so its truncation error is one more deferred correction.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::grid::{Point, along, dot};
use super::polynomial::Taylor;
use super::problem::{Edge, EdgeCondition};
use super::system::{ROUNDING, System};
use crate::problem::Contact;

/// Past this many cells, a polynomial through the nodes follows the term well enough.
const NEAR: f64 = 32.0;

/// The term is that of a free solution, so the nodes within this many cells must be free.
const FREE: f64 = 2.0;

/// The data disagree if they do so by this many times the error of the differences that measure it.
const SIGNIFICANT: f64 = 5.0;

/// One-sided weights of `h V'` and `h^2 V''`: of fourth order, and of third to judge their error by.
const FIRST: [[f64; 6]; 2] =
    [[-25.0 / 12.0, 4.0, -3.0, 4.0 / 3.0, -0.25, 0.0], [-11.0 / 6.0, 3.0, -1.5, 1.0 / 3.0, 0.0, 0.0]];
const SECOND: [[f64; 6]; 2] = [
    [15.0 / 4.0, -77.0 / 6.0, 107.0 / 6.0, -13.0, 61.0 / 12.0, -5.0 / 6.0],
    [35.0 / 12.0, -26.0 / 3.0, 9.5, -14.0 / 3.0, 11.0 / 12.0, 0.0],
];

/// The term `size * Im(z^power ln z)`, in coordinates that make the operator the Laplacian.
pub(super) struct Corner {
    point: Point,
    /// The axis along which `z` is real. The edge there has values.
    real: usize,
    /// What `z` gains in a cell along each axis; negative where the rectangle lies the other way.
    scale: [f64; 2],
    power: i32,
    size: f64,
    corrections: OnceLock<Vec<(usize, f64)>>,
}

impl Corner {
    /// Those of the four that have such a term.
    pub fn all(system: &System) -> Vec<Self> {
        let pairs = [Edge::Left, Edge::Right].map(|side| [[side, Edge::Bottom], [side, Edge::Top]]);
        pairs.into_iter().flatten().filter_map(|edges| Self::between(system, edges)).collect()
    }

    /// `edges[axis]` is the edge that `axis` crosses.
    fn between(system: &System, edges: [Edge; 2]) -> Option<Self> {
        let (grid, inward) = (&system.grid, edges.map(|edge| edge.inward() as f64));
        let indices = [0, 1].map(|axis| if inward[axis] > 0.0 { 0 } else { grid.cells[axis] });
        let (point, terms) = (indices.map(|index| index as f64), &system.terms[grid.node(indices)]);
        let condition = |edge: Edge, steps: usize| {
            let (axis, mut point) = (1 - edge.axis(), point);
            point[axis] += inward[axis] * steps as f64;
            let [x, y] = grid.position(point);
            system.problem.edge(edge, x, y)
        };
        let values = [0, 1].map(|axis| {
            let value = |steps| match condition(edges[1 - axis], steps) {
                EdgeCondition::Value(value) => Some(value),
                EdgeCondition::Slope(_) => None,
            };
            (0..FIRST[0].len()).map(value).collect::<Option<Vec<f64>>>()
        });
        let derivative = |weights: [f64; 6], values: &[f64]| -> f64 {
            weights.iter().zip(values).map(|(weight, value)| weight * (value - values[0])).sum()
        };
        let root = terms.diffusion.map(f64::sqrt);

        // The size by both orders of differences, and what a change of 1 in the values does to it.
        let (real, power, sizes, sensitivity) = match &values {
            [Some(along_x), Some(along_y)] => {
                let residual = |order: usize| {
                    let both = |weights| [derivative(weights, along_x), derivative(weights, along_y)];
                    let [x, y] = both(FIRST[order]);
                    let gradient = [inward[0] * x, inward[1] * y];
                    let taylor =
                        Taylor { value: along_x[0], gradient, curvature: both(SECOND[order]), mixed: 0.0 };
                    terms.applied_to(&taylor) + terms.source
                };
                (0, 2, [0, 1].map(|order| -residual(order) / PI), dot(root, root))
            }
            [Some(given), None] | [None, Some(given)] => {
                let real = usize::from(values[0].is_none());
                let EdgeCondition::Slope(slope) = condition(edges[real], 0) else { return None };
                let miss = |weights| inward[real] * grid.spacing[real] * slope - derivative(weights, given);
                (real, 1, FIRST.map(|weights| miss(weights) * root[real] * 2.0 / PI), root[real])
            }
            [None, None] => return None,
        };
        let level = values.iter().flatten().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
        let doubt = (sizes[0] - sizes[1]).abs() + sensitivity * (ROUNDING * level).max(system.touching);
        let scale = [0, 1].map(|axis| inward[axis] / root[axis]);
        // A diffusion that vanishes towards the corner makes another kind of singularity.
        let inside = system.terms[grid.shifted(grid.node(indices), edges.map(Edge::inward))?].diffusion;
        let is_regular = (0..2).all(|axis| (0.5..2.0).contains(&(terms.diffusion[axis] / inside[axis])));
        (is_regular && sizes[0].is_finite() && sizes[0].abs() > SIGNIFICANT * doubt).then_some(Self {
            point,
            real,
            scale,
            power,
            size: sizes[0],
            corrections: OnceLock::new(),
        })
    }

    /// `contacts` is empty before phase 1 has found any.
    pub fn is_free(&self, system: &System, contacts: &[Option<Contact>]) -> bool {
        system
            .grid
            .around(self.point, FREE)
            .all(|node| system.is_fixed[node] || contacts.get(node) == Some(&None))
    }

    /// Whether a polynomial through the nodes would miss the term here.
    pub fn is_near(&self, point: Point) -> bool {
        (0..2).all(|axis| (point[axis] - self.point[axis]).abs() <= NEAR)
    }

    /// `[Re z, Im z]`, and the same of `ln z`. In that, lengths count in cells, which only adds a polynomial.
    fn coordinates(&self, point: Point) -> ([f64; 2], [f64; 2]) {
        let [u, v] = [self.real, 1 - self.real]
            .map(|axis| ((point[axis] - self.point[axis]) * self.scale[axis]).abs());
        ([u, v], [(u.hypot(v) / self.scale[self.real].abs()).ln(), v.atan2(u)])
    }

    pub fn value(&self, point: Point) -> f64 {
        let (z, log) = self.coordinates(point);
        if z == [0.0; 2] {
            0.0
        } else {
            self.size * (0..self.power).fold(log, |product, _| times(product, z))[1]
        }
    }

    /// The term's derivatives along the axes, anywhere but at the corner itself.
    fn derivatives(&self, point: Point) -> Taylor {
        let (z, log @ [modulus, angle]) = self.coordinates(point);
        let (first, second) = match self.power {
            1 => ([modulus + 1.0, angle], [z[0], -z[1]].map(|part| part / dot(z, z))),
            _ => (times(z, along([1.0, 0.0], log, 2.0)), along([3.0, 0.0], log, 2.0)),
        };
        let mut term = Taylor::default();
        for (axis, slope, curvature) in
            [(self.real, first[1], second[1]), (1 - self.real, first[0], -second[1])]
        {
            term.gradient[axis] = self.size * slope * self.scale[axis];
            term.curvature[axis] = self.size * curvature * self.scale[axis] * self.scale[axis];
        }
        term
    }

    /// The rows, each with what is added to its source.
    pub fn corrections(&self, system: &System) -> &[(usize, f64)] {
        self.corrections.get_or_init(|| self.truncation_errors(system))
    }

    /// What the equation makes of the term, less what the differences make of it.
    fn truncation_errors(&self, system: &System) -> Vec<(usize, f64)> {
        let grid = &system.grid;
        // The truncation error is of fourth order at any fixed distance, so the corner's quarter of the grid is enough.
        let nodes = |margin: usize| {
            let [columns, lines] =
                [0, 1].map(|axis| grid.span(self.point, (grid.cells[axis] / 2 + margin) as f64, axis));
            lines.flat_map(move |j| columns.clone().map(move |i| grid.node([i, j])))
        };
        let mut term = vec![0.0; grid.len()];
        nodes(2).for_each(|node| term[node] = self.value(grid.point(node)));
        let correction = |node: usize| {
            let (exact, terms) = (self.derivatives(grid.point(node)), &system.terms[node]);
            let values = system.entries(node).map(|(other, weight)| weight * term[other]);
            let slopes =
                system.slopes_at(node).map(|(axis, _)| system.slope_term(node, axis, exact.gradient[axis]));
            let amount = dot(terms.diffusion, exact.curvature) + dot(terms.drift, exact.gradient)
                - values.chain(slopes).sum::<f64>();
            (node, amount)
        };
        nodes(0).filter(|&node| !system.is_fixed[node]).map(correction).collect()
    }
}

/// The product of two complex numbers.
fn times(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}
