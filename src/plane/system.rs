//! The problem on a grid: its data at the nodes, and the difference operator `L`.

use std::sync::Arc;

use rayon::prelude::*;

use super::corner::Corner;
use super::grid::{Grid, Point};
use super::problem::{CONTACTS, Coefficients, Edge, EdgeCondition, Problem, obstacle_of, sign};
use super::stencil::{self, Order, Row, TWELFTHS};
use crate::numerics::jet::Jet;
use crate::problem::Contact;
use crate::solver::error::SolveError;

/// Two numbers are the same if they differ by no more than this part of their size.
pub(super) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Edge values and obstacles that agree to this part of their size touch: formulas for them round differently.
const TOUCHING: f64 = 1e-13;

/// Up to this cell Peclet number, `|drift| h / diffusion`, central differences do not ripple.
pub(super) const MONOTONE_PECLET: f64 = 2.0;

/// Past this one the ripples would swamp the solution, so the diffusion is raised to keep it.
const MAX_PECLET: f64 = 4.0;

/// Fewer nodes than this are not worth handing to another thread.
pub(super) const NODES_PER_TASK: usize = 4096;

pub(super) struct System {
    pub problem: Arc<dyn Problem>,
    pub grid: Grid,
    /// In units of cells: `diffusion / h^2` and `drift / h`. They may be unusable at fixed nodes.
    pub terms: Vec<Coefficients>,
    /// Whether an edge gives the node its value.
    pub is_fixed: Vec<bool>,
    /// The nodes of the edges that have values, with those.
    pub edge_values: Vec<(usize, f64)>,
    /// The others', with the axis and `h` times the slope; sorted by node.
    pub edge_slopes: Vec<(usize, usize, f64)>,
    /// The largest cell Peclet number, and its node.
    pub peclet: (f64, usize),
    /// Gaps at the edges, and between the obstacles, up to this size are rounding.
    pub touching: f64,
    /// The corners at which the data make `V` singular.
    pub corners: Vec<Corner>,
    obstacles: [Option<Vec<f64>>; 2],
    rows: [Vec<Row>; 2],
}

impl System {
    pub fn new(problem: Arc<dyn Problem>, cells: [usize; 2], order: Order) -> Result<Self, SolveError> {
        let grid = Grid::new(problem.domain(), cells);
        if !grid.spacing.iter().all(|&h| h > 0.0 && (h * h).is_normal()) {
            let reason =
                "must be right of and above the first corner, and neither 1e150 away nor within 1e-150";
            return Err(SolveError::setting("to", reason));
        }
        let sample_obstacle = |contact| {
            let [x, y] = grid.position([0.0; 2]);
            problem.obstacle_value(contact, x, y)?;
            Some(sample(&grid, |x, y| problem.obstacle_value(contact, x, y).unwrap_or(f64::NAN)))
        };
        let mut system = Self {
            terms: sample(&grid, |x, y| problem.coefficients(x, y)),
            obstacles: CONTACTS.map(sample_obstacle),
            is_fixed: vec![false; grid.len()],
            edge_values: Vec::new(),
            edge_slopes: Vec::new(),
            peclet: (0.0, 0),
            touching: 0.0,
            corners: Vec::new(),
            rows: cells.map(|cells| stencil::rows(cells, order)),
            grid,
            problem,
        };
        system.check_obstacles()?;
        system.sample_edges()?;
        system.scale_terms(if order == Order::Second { MONOTONE_PECLET } else { MAX_PECLET })?;
        system.corners = Corner::all(&system);
        Ok(system)
    }

    pub fn error_at(&self, node: usize, what: &'static str, reason: String) -> SolveError {
        let [x, y] = self.grid.position(self.grid.point(node));
        SolveError::AtPoint { what, reason, x, y }
    }

    pub fn require_finite(&self, node: usize, what: &'static str, value: f64) -> Result<(), SolveError> {
        if value.is_finite() {
            Ok(())
        } else {
            Err(self.error_at(node, what, format!("is not finite ({value})")))
        }
    }

    fn check_obstacles(&mut self) -> Result<(), SolveError> {
        let mut size = 0.0f64;
        for (name, contact) in ["obstacle", "upper_obstacle"].into_iter().zip(CONTACTS) {
            let Some(obstacle) = self.obstacle(contact) else { continue };
            for (node, &value) in obstacle.iter().enumerate() {
                self.require_finite(node, name, value)?;
            }
            // Its furthest value is left out: that may be a huge number which stands for no obstacle.
            let heights = obstacle.iter().map(|value| sign(contact) * value);
            let furthest = heights.clone().fold(f64::INFINITY, f64::min);
            let mean: f64 = heights.filter(|&h| h > furthest).map(|h| h.abs() / obstacle.len() as f64).sum();
            size = if size == 0.0 || mean == 0.0 { size + mean } else { size.min(mean) };
        }
        self.touching = TOUCHING * size;
        let [Some(lower), Some(upper)] = &self.obstacles else { return Ok(()) };
        match (0..lower.len()).find(|&node| lower[node] - upper[node] > self.touching) {
            Some(node) => {
                let reason =
                    format!("is {:?}, which is below the obstacle's {:?},", upper[node], lower[node]);
                Err(self.error_at(node, "upper_obstacle", reason))
            }
            None => Ok(()),
        }
    }

    fn sample_edges(&mut self) -> Result<(), SolveError> {
        const NAMES: [&str; 4] = ["the left edge", "the right edge", "the bottom edge", "the top edge"];
        let (grid, mut values) = (self.grid, Vec::new());
        for (edge, name) in Edge::ALL.into_iter().zip(NAMES) {
            for node in grid.edge_nodes(edge) {
                let [x, y] = grid.position(grid.point(node));
                let condition = self.problem.edge(edge, x, y);
                let (EdgeCondition::Value(given) | EdgeCondition::Slope(given)) = condition;
                self.require_finite(node, name, given)?;
                if let EdgeCondition::Slope(_) = condition {
                    self.edge_slopes.push((node, edge.axis(), grid.spacing[edge.axis()] * given));
                } else if !std::mem::replace(&mut self.is_fixed[node], true) {
                    values.push((node, given, name));
                }
            }
        }
        self.edge_slopes.retain(|slope| !self.is_fixed[slope.0]);
        self.edge_slopes.sort_by_key(|slope| slope.0);
        self.touching = values.iter().fold(self.touching, |most, value| most.max(TOUCHING * value.1.abs()));
        for (node, value, name) in values {
            for (contact, place) in CONTACTS.into_iter().zip(["below the", "above the upper"]) {
                let Some(obstacle) = self.obstacle(contact).map(|obstacle| obstacle[node]) else { continue };
                if sign(contact) * (obstacle - value) > self.touching {
                    let reason =
                        format!("has the value {value:?}, which is {place} obstacle's {obstacle:?},");
                    return Err(self.error_at(node, name, reason));
                }
            }
            self.edge_values.push((node, value));
        }
        Ok(())
    }

    fn scale_terms(&mut self, max_peclet: f64) -> Result<(), SolveError> {
        for node in 0..self.grid.len() {
            let given = self.terms[node];
            let mut terms = self.in_cells(given);
            if !self.is_fixed[node] {
                self.require_finite(node, "reaction", terms.reaction)?;
                self.require_finite(node, "source", terms.source)?;
                for axis in 0..2 {
                    self.require_finite(node, "diffusion", terms.diffusion[axis])?;
                    self.require_finite(node, "drift", terms.drift[axis])?;
                    if terms.diffusion[axis] <= 0.0 {
                        let reason = format!("must be positive, but is {:?}", given.diffusion[axis]);
                        return Err(self.error_at(node, "diffusion", reason));
                    }
                    let drift = terms.drift[axis].abs();
                    if drift > self.peclet.0 * terms.diffusion[axis] {
                        self.peclet = (drift / terms.diffusion[axis], node);
                    }
                    terms.diffusion[axis] = terms.diffusion[axis].max(drift / max_peclet);
                }
            }
            self.terms[node] = terms;
        }
        Ok(())
    }

    /// Whether the diffusion was raised anywhere, against a drift too strong for the grid.
    pub fn is_smeared(&self) -> bool {
        self.peclet.0 > MAX_PECLET
    }

    pub fn in_cells(&self, terms: Coefficients) -> Coefficients {
        let h = self.grid.spacing;
        Coefficients {
            diffusion: [0, 1].map(|axis| terms.diffusion[axis] / (h[axis] * h[axis])),
            drift: [0, 1].map(|axis| terms.drift[axis] / h[axis]),
            ..terms
        }
    }

    pub fn obstacle(&self, contact: Contact) -> Option<&[f64]> {
        self.obstacles[contact as usize].as_deref()
    }

    /// An obstacle's value at a node; infinitely far away if there is none.
    pub fn bound(&self, contact: Contact, node: usize) -> f64 {
        self.obstacle(contact).map_or(-sign(contact) * f64::INFINITY, |obstacle| obstacle[node])
    }

    /// An obstacle on the line through `point`, with its derivatives in `direction`.
    pub fn obstacle_along(&self, contact: Contact, point: Point, direction: Point) -> Jet {
        let position = self.grid.position(point);
        let line = [0, 1].map(|axis| {
            Jet::from_coefficients([position[axis], direction[axis] * self.grid.spacing[axis], 0.0, 0.0, 0.0])
        });
        obstacle_of(&*self.problem, contact, line).unwrap_or(Jet::constant(f64::NAN))
    }

    /// The size of a row's diagonal. A residual over this is in units of `V`.
    pub fn stiffness(&self, node: usize) -> f64 {
        let terms = &self.terms[node];
        2.0 * (terms.diffusion[0] + terms.diffusion[1]) + terms.reaction.abs()
    }

    /// The nodes and weights of a row of `L`, without the reaction. The row's own node comes twice.
    pub fn entries(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let (indices, terms) = (self.grid.indices(node), &self.terms[node]);
        [1, self.grid.width()].into_iter().enumerate().flat_map(move |(axis, stride)| {
            let row = &self.rows[axis][indices[axis]];
            let start = node - (indices[axis] - row.start) * stride;
            (0..row.count).map(move |k| {
                let weight = terms.diffusion[axis] * row.second[k] + terms.drift[axis] * row.first[k];
                (start + k * stride, weight / TWELFTHS)
            })
        })
    }

    fn row_times(&self, node: usize, values: &[f64]) -> f64 {
        let own = values[node];
        let differences = self.entries(node).map(|(other, weight)| weight * (values[other] - own));
        differences.sum::<f64>() + self.terms[node].reaction * own
    }

    /// `out = L values`, with the edges' slopes taken as zero. What it leaves at fixed nodes means nothing.
    pub fn apply(&self, values: &[f64], out: &mut [f64]) {
        let (width, [nx, ny]) = (self.grid.width(), self.grid.cells);
        // The central stencil is symmetric in `V''` and antisymmetric in `V'`.
        let Row { first, second, .. } = self.rows[0][2];
        let axis = |diffusion: f64, drift: f64, v: [f64; 5]| {
            let twice = 2.0 * v[2];
            diffusion * (second[3] * (v[3] + v[1] - twice) + second[4] * (v[4] + v[0] - twice))
                + drift * (first[3] * (v[3] - v[1]) + first[4] * (v[4] - v[0]))
        };
        for (j, out) in out.chunks_exact_mut(width).enumerate() {
            let start = j * width;
            let is_central = (2..ny - 1).contains(&j);
            for i in if is_central { (0..2).chain(nx - 1..width) } else { (0..width).chain(0..0) } {
                out[i] = if self.is_fixed[start + i] { 0.0 } else { self.row_times(start + i, values) };
            }
            if is_central {
                let (first_node, count) = (start + 2, width - 4);
                let across: [&[f64]; 5] = std::array::from_fn(|k| &values[first_node + k - 2..][..count]);
                let up: [&[f64]; 5] =
                    std::array::from_fn(|k| &values[first_node + k * width - 2 * width..][..count]);
                let (terms, out) = (&self.terms[first_node..][..count], &mut out[2..][..count]);
                for i in 0..count {
                    let Coefficients { diffusion, drift, reaction, .. } = terms[i];
                    let five =
                        |line: &[&[f64]; 5]| [line[0][i], line[1][i], line[2][i], line[3][i], line[4][i]];
                    let sum =
                        axis(diffusion[0], drift[0], five(&across)) + axis(diffusion[1], drift[1], five(&up));
                    out[i] = sum * (1.0 / TWELFTHS) + reaction * across[2][i];
                }
            }
        }
    }

    /// The slopes given at a node, each with its axis.
    pub fn slopes_at(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let first = self.edge_slopes.partition_point(|slope| slope.0 < node);
        self.edge_slopes[first..]
            .iter()
            .take_while(move |slope| slope.0 == node)
            .map(|slope| (slope.1, slope.2))
    }

    /// What a given slope, times `h`, adds to a row.
    pub fn slope_term(&self, node: usize, axis: usize, slope: f64) -> f64 {
        let (terms, row) = (&self.terms[node], &self.rows[axis][self.grid.indices(node)[axis]]);
        (terms.diffusion[axis] * row.slope / TWELFTHS + terms.drift[axis]) * slope
    }

    /// `out = L V + source`, which is zero where the equation holds.
    pub fn residual(&self, values: &[f64], out: &mut [f64]) {
        self.apply(values, out);
        out.iter_mut().zip(&self.terms).for_each(|(out, terms)| *out += terms.source);
        for &(node, axis, slope) in &self.edge_slopes {
            out[node] += self.slope_term(node, axis, slope);
        }
    }

    /// The same at one node.
    pub fn residual_at(&self, node: usize, values: &[f64]) -> f64 {
        let slopes = self.slopes_at(node).map(|(axis, slope)| self.slope_term(node, axis, slope));
        self.row_times(node, values) + self.terms[node].source + slopes.sum::<f64>()
    }
}

fn sample<T: Send>(grid: &Grid, function: impl Fn(f64, f64) -> T + Sync) -> Vec<T> {
    let [x, y] = [0, 1].map(|axis| grid.coordinates(axis));
    let at = |node| {
        let [i, j] = grid.indices(node);
        function(x[i], y[j])
    };
    (0..grid.len()).into_par_iter().with_min_len(NODES_PER_TASK).map(at).collect()
}
