//! The linear equations of one time step, without the penalty.

use std::ops::Range;
use std::sync::Arc;

use super::error::SolveError;
use crate::numerics::band::{Band, ROW_WIDTH};
use crate::numerics::mesh::Mesh;
use crate::numerics::timeline::Formula;
use crate::problem::stage::Stage;
use crate::problem::{Coefficients, EndCondition, Sampler};

/// How far, relative to the obstacle's size, data may lie below it and count as touching.
const DATA_ROUNDING: f64 = 1e-8;

/// A stage with its weights and samplers, which all copies of a solver share.
pub(super) struct Space {
    pub stage: Arc<Stage>,
    pub mesh: Mesh,
    /// On the inner nodes only: a coefficient may be singular at an end.
    coefficients: Sampler<Coefficients>,
    obstacle: Sampler<f64>,
}

impl Space {
    pub fn new(stage: Arc<Stage>, nodes: Vec<f64>) -> Arc<Self> {
        let (problem, inner) = (&stage.problem, &nodes[1..nodes.len() - 1]);
        let coefficients = problem.coefficient_sampler(inner).unwrap_or_else(|| {
            let problem = problem.clone();
            node_by_node(inner, move |t, x| problem.coefficients(t, x))
        });
        let obstacle = problem.obstacle_sampler(&nodes).unwrap_or_else(|| {
            let problem = problem.clone();
            node_by_node(&nodes, move |t, x| problem.obstacle_value(t, x))
        });
        Arc::new(Self { mesh: Mesh::new(nodes, stage.end_rows), stage, coefficients, obstacle })
    }

    pub fn of(stage: &Arc<Stage>) -> Arc<Self> {
        Self::new(stage.clone(), stage.nodes.clone())
    }

    pub fn require_finite(&self, what: &'static str, values: &[f64], t: f64) -> Result<(), SolveError> {
        match values.iter().position(|value| !value.is_finite()) {
            Some(j) => Err(SolveError::NotFinite { what, value: values[j], x: self.position(t, j), t }),
            None => Ok(()),
        }
    }

    /// The user's `x` at a node.
    pub fn position(&self, t: f64, node: usize) -> f64 {
        self.stage.position(t, self.mesh.nodes[node])
    }

    pub fn sample_obstacle(&self, t: f64, out: &mut [f64]) {
        (self.obstacle)(t, out);
    }
}

fn node_by_node<T>(nodes: &[f64], at: impl Fn(f64, f64) -> T + Send + Sync + 'static) -> Sampler<T> {
    let nodes = nodes.to_vec();
    Box::new(move |t, out| out.iter_mut().zip(&nodes).for_each(|(out, &x)| *out = at(t, x)))
}

pub(super) fn is_below(value: f64, obstacle: f64) -> bool {
    obstacle - value > DATA_ROUNDING * obstacle.abs().max(1e-4)
}

/// Inner rows are `weights[0] V - span L V`; the first and the last hold the end conditions.
#[derive(Clone)]
pub(super) struct System {
    pub space: Arc<Space>,
    /// NaN until the first sampling.
    pub time: f64,
    pub formula: Formula,
    pub matrix: Band,
    pub obstacle: Vec<f64>,
    coefficients: Vec<Coefficients>,
    ends: [EndCondition; 2],
    /// Whether the matrix lags behind the coefficients or the kinds of end condition.
    is_stale: bool,
    /// Whether each end has the two-node slope row.
    is_cramped: [bool; 2],
}

impl System {
    pub fn new(space: Arc<Space>) -> Self {
        let size = space.mesh.nodes.len();
        Self {
            space,
            time: f64::NAN,
            formula: Formula::STATIONARY,
            matrix: Band::zeros(size),
            obstacle: vec![0.0; size],
            coefficients: vec![Coefficients::default(); size],
            ends: [EndCondition::Value(0.0); 2],
            is_stale: true,
            is_cramped: [false; 2],
        }
    }

    /// The index of the last node.
    pub fn last(&self) -> usize {
        self.obstacle.len() - 1
    }

    /// Evaluates and checks the problem's data at `t`.
    pub fn sample(&mut self, t: f64) -> Result<(), SolveError> {
        let (space, last, is_first) = (&*self.space, self.last(), self.time.is_nan());
        let problem = &space.stage.problem;
        self.time = t;
        if is_first || problem.coefficients_vary_in_time() {
            (space.coefficients)(t, &mut self.coefficients[1..last]);
            (1..last).try_for_each(|j| check(self.coefficients[j], t, || space.position(t, j)))?;
            self.is_stale = true;
        }
        if is_first || problem.obstacle_varies_in_time() {
            space.sample_obstacle(t, &mut self.obstacle);
            space.require_finite("the obstacle", &self.obstacle, t)?;
        }
        let ends = [problem.left(t), problem.right(t)];
        let names = [("left", "the left end condition", 0), ("right", "the right end condition", last)];
        for ((condition, before), (end, what, node)) in ends.into_iter().zip(self.ends).zip(names) {
            let (EndCondition::Value(value) | EndCondition::Slope(value)) = condition else {
                return Err(SolveError::setting(end, "cannot be natural"));
            };
            let obstacle = self.obstacle[node];
            if !value.is_finite() {
                return Err(SolveError::NotFinite { what, value, x: space.position(t, node), t });
            }
            if is_value(condition) && is_below(value, obstacle) {
                return Err(SolveError::EndBelowObstacle { end, value, obstacle, t });
            }
            self.is_stale |= is_value(condition) != is_value(before);
        }
        self.ends = ends;
        Ok(())
    }

    /// Brings the matrix up to date, and says whether that changed it.
    pub fn assemble(&mut self, formula: Formula) -> bool {
        let (lead, span) = (formula.weights[0], formula.span);
        let is_changed = self.is_stale || (lead, span) != (self.formula.weights[0], self.formula.span);
        (self.formula, self.is_stale) = (formula, false);
        if !is_changed {
            return false;
        }
        let (mesh, last) = (&self.space.mesh, self.last());
        for j in 1..last {
            let Coefficients { diffusion, drift, reaction, .. } = self.coefficients[j];
            let (first, second) = (&mesh.first.rows[j], &mesh.second.rows[j]);
            self.matrix.rows[j] = std::array::from_fn(|k| -span * (diffusion * second[k] + drift * first[k]));
            *self.matrix.diagonal_mut(j) += lead - span * reaction;
        }
        self.fill_end_rows();
        true
    }

    fn fill_end_rows(&mut self) {
        let mesh = &self.space.mesh;
        for ((condition, node, outward), is_cramped) in self.end_rows().into_iter().zip(self.is_cramped) {
            let row = &mut self.matrix.rows[node];
            let (own, next, neighbour) =
                if node == 0 { (0, 1, 1) } else { (ROW_WIDTH - 1, ROW_WIDTH - 2, node - 1) };
            *row = [0.0; ROW_WIDTH];
            if is_value(condition) {
                row[own] = 1.0;
            } else if is_cramped {
                row[own] = outward / (mesh.nodes[node] - mesh.nodes[neighbour]);
                row[next] = -row[own];
            } else {
                // The outward slope has a positive diagonal, as the penalty needs.
                *row = mesh.first.rows[node].map(|entry| outward * entry);
            }
        }
    }

    /// Gives a slope condition its two-node row while just two nodes lie before the penalty set, and says
    /// whether that changed the matrix. The five-node row would reverse their signs, and trap the iteration.
    pub fn adapt_slope_rows(&mut self, set: &[bool]) -> bool {
        let last = self.last();
        let is_cramped = [(self.ends[0], [0, 1, 2]), (self.ends[1], [last, last - 1, last - 2])]
            .map(|(condition, nodes)| !is_value(condition) && nodes.map(|j| set[j]) == [false, false, true]);
        let is_changed = std::mem::replace(&mut self.is_cramped, is_cramped) != is_cramped;
        if is_changed {
            self.fill_end_rows();
        }
        is_changed
    }

    fn end_rows(&self) -> [(EndCondition, usize, f64); 2] {
        [(self.ends[0], 0, -1.0), (self.ends[1], self.last(), 1.0)]
    }

    /// The right-hand side, given `V` at the earlier levels, latest first.
    pub fn right_hand_side(&self, earlier: [&[f64]; 4], out: &mut [f64]) {
        let Formula { weights: [_, a, b, c, d], span } = self.formula;
        // A stationary problem has no earlier levels, and zero weights for whatever stands in.
        let [first, second, third, fourth] =
            earlier.map(|values| values.get(..out.len()).unwrap_or(&self.obstacle));
        for (j, (out, terms)) in out.iter_mut().zip(&self.coefficients).enumerate() {
            *out = span * terms.source - (a * first[j] + b * second[j] + c * third[j] + d * fourth[j]);
        }
        for (condition, node, outward) in self.end_rows() {
            out[node] = match condition {
                EndCondition::Value(value) => value,
                EndCondition::Natural => 0.0,
                EndCondition::Slope(slope) => outward * slope,
            };
        }
    }

    /// `L V + source` at an inner node.
    pub fn rate_of_change(&self, values: &[f64], j: usize) -> f64 {
        let (mesh, Coefficients { diffusion, drift, reaction, source }) =
            (&self.space.mesh, self.coefficients[j]);
        diffusion * mesh.second.row_times(j, values)
            + drift * mesh.first.row_times(j, values)
            + reaction * values[j]
            + source
    }

    /// Sets the two end values so that the end conditions hold.
    pub fn impose_ends(&self, values: &mut [f64]) {
        let first = &self.space.mesh.first;
        for (condition, node, _) in self.end_rows() {
            values[node] = match condition {
                EndCondition::Value(value) => value,
                EndCondition::Natural => 0.0,
                EndCondition::Slope(slope) => {
                    values[node] + (slope - first.row_times(node, values)) / first.diagonal(node)
                }
            };
        }
    }

    /// A free node whose cell Peclet number is above 2. A few are expected where the diffusion vanishes at an end.
    pub fn unresolved_drift(&self, set: &[bool]) -> Option<usize> {
        let nodes = &self.space.mesh.nodes;
        let is_unresolved = |j: usize| {
            let Coefficients { diffusion, drift, .. } = self.coefficients[j];
            drift.abs() * (nodes[j + 1] - nodes[j]) > 2.0 * diffusion
        };
        (1..self.last()).filter(|&j| !set[j] && is_unresolved(j)).nth(ROW_WIDTH)
    }

    /// The nodes that the penalty may act on: not an end with a given value.
    pub fn penalisable(&self) -> Range<usize> {
        let contact = self.space.stage.contact_at(self.time);
        let [left, right] = self.ends.map(|condition| usize::from(is_value(condition)));
        contact.start.max(left)..contact.end.min(self.last() + 1 - right)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.matrix.rows) + size_of_val(&*self.obstacle) + size_of_val(&*self.coefficients)
    }
}

fn is_value(condition: EndCondition) -> bool {
    matches!(condition, EndCondition::Value(_))
}

fn check(terms: Coefficients, t: f64, x: impl Fn() -> f64) -> Result<(), SolveError> {
    let Coefficients { diffusion, drift, reaction, source } = terms;
    if diffusion > 0.0 && (diffusion + drift + reaction + source).is_finite() {
        return Ok(());
    }
    let named = [("diffusion", diffusion), ("drift", drift), ("reaction", reaction), ("source", source)];
    match named.into_iter().find(|(_, value)| !value.is_finite()) {
        Some((what, value)) => Err(SolveError::NotFinite { what, value, x: x(), t }),
        None if diffusion > 0.0 => Ok(()),
        None => Err(SolveError::DiffusionNotPositive { value: diffusion, x: x(), t }),
    }
}
