//! A stage on its nodes, and its data there.

use std::ops::Range;
use std::sync::Arc;

use super::error::SolveError;
use crate::numerics::jet::Jet;
use crate::numerics::mesh::Mesh;
use crate::problem::stage::Stage;
use crate::problem::{Coefficients, Contact, Problem, Sampler, Side};

/// How far, relative to the obstacle's size, data may lie beyond it and count as touching.
const DATA_ROUNDING: f64 = 1e-8;

/// From a ratio of neighbouring cells of about 2 on, the five-node stencils have modes that grow.
const LARGEST_RATIO: f64 = 1.8;

/// One-sided limits are taken this part of a cell from their node.
const LIMIT_OFFSET: f64 = 1e-9;

/// A stage with its weights and samplers, which all copies of a solver share.
pub(super) struct Space {
    pub stage: Arc<Stage>,
    pub mesh: Mesh,
    /// The nodes of the stage's core.
    pub core: Range<usize>,
    pub has_upper_obstacle: bool,
    /// Whether the source or a slope depends on `V`.
    pub is_nonlinear: bool,
    has_conductivity: bool,
    /// On the inner nodes only: a coefficient may be singular at an end.
    coefficients: Sampler<Coefficients>,
    obstacle: Sampler<f64>,
}

impl Space {
    pub fn new(stage: Arc<Stage>, nodes: Vec<f64>, joints: &[usize]) -> Arc<Self> {
        let (problem, inner) = (&stage.problem, &nodes[1..nodes.len() - 1]);
        let coefficients = problem.coefficient_sampler(inner).unwrap_or_else(|| {
            let problem = problem.clone();
            node_by_node(inner, move |t, x| problem.coefficients(t, x))
        });
        let obstacle: Sampler<f64> = if problem.has_lower_obstacle() {
            problem.obstacle_sampler(&nodes).unwrap_or_else(|| {
                let problem = problem.clone();
                node_by_node(&nodes, move |t, x| problem.obstacle_value(t, x))
            })
        } else {
            Box::new(|_, out| out.fill(f64::NEG_INFINITY))
        };
        let (t, x, value) = (stage.time(1), nodes[nodes.len() / 2], Jet::constant(0.0));
        Arc::new(Self {
            core: nodes.partition_point(|&y| y < stage.core.0)..nodes.partition_point(|&y| y <= stage.core.1),
            has_upper_obstacle: problem.upper_obstacle(t, x.into()).is_some(),
            is_nonlinear: problem.nonlinear_source(t, x, value).is_some()
                || [Side::Left, Side::Right]
                    .iter()
                    .any(|&end| problem.nonlinear_slope(end, t, value).is_some()),
            has_conductivity: problem.conductivity(t, x.into()).is_some(),
            mesh: Mesh::in_pieces(
                nodes,
                joints,
                stage.end_rows,
                if stage.is_tailored { f64::INFINITY } else { LARGEST_RATIO },
            ),
            stage,
            coefficients,
            obstacle,
        })
    }

    pub fn of(stage: &Arc<Stage>) -> Arc<Self> {
        Self::new(stage.clone(), stage.nodes.clone(), &stage.joints)
    }

    pub fn problem(&self) -> &(dyn Problem + 'static) {
        &*self.stage.problem
    }

    /// The index of the last node.
    pub fn last(&self) -> usize {
        self.mesh.nodes.len() - 1
    }

    pub fn end_node(&self, end: Side) -> usize {
        if end == Side::Left { 0 } else { self.last() }
    }

    /// The user's `x` at a node.
    pub fn position(&self, t: f64, node: usize) -> f64 {
        self.stage.position(t, self.mesh.nodes[node])
    }

    /// A point so near a node that the data there are their limits from that side.
    pub fn beside(&self, node: usize, side: Side) -> f64 {
        let y = self.mesh.nodes[node];
        y + side.sign() * (LIMIT_OFFSET * self.mesh.width(node)).max(32.0 * f64::EPSILON * y.abs())
    }

    pub fn require_finite(&self, what: &'static str, values: &[f64], t: f64) -> Result<(), SolveError> {
        match values.iter().position(|value| !value.is_finite()) {
            Some(j) => Err(SolveError::NotFinite { what, value: values[j], x: self.position(t, j), t }),
            None => Ok(()),
        }
    }

    /// The terms at the inner nodes, with the flux form multiplied out. A joint's row has no use for them.
    pub fn sample_terms(&self, t: f64, out: &mut [Coefficients]) -> Result<(), SolveError> {
        (self.coefficients)(t, &mut out[1..self.last()]);
        for (j, terms) in out[..self.last()].iter_mut().enumerate().skip(1) {
            if self.mesh.pieces.is_joint(j) {
                *terms = Coefficients::default();
                continue;
            }
            if self.has_conductivity {
                self.require_conductivity(t, self.mesh.nodes[j], terms.diffusion)?;
                *terms = self.problem().expanded(t, self.mesh.nodes[j], *terms);
            }
            check_terms(*terms, t, || self.position(t, j))?;
        }
        Ok(())
    }

    /// The conductivity; with the diffusion it must be positive.
    fn require_conductivity(&self, t: f64, x: f64, diffusion: f64) -> Result<f64, SolveError> {
        match self.problem().conductivity(t, x.into()).map_or(0.0, Jet::value) {
            value if !value.is_finite() => Err(SolveError::NotFinite { what: "conductivity", value, x, t }),
            value if value <= 0.0 && value + diffusion <= 0.0 => Err(SolveError::setting(
                "conductivity",
                format!("must be positive, but is {value:?} at x = {x:?}, t = {t:?}"),
            )),
            value => Ok(value),
        }
    }

    /// The weights of the slopes left and right of a joint, whose products agree. They add up to 1.
    pub fn flux_weights(&self, t: f64, joint: usize) -> Result<[f64; 2], SolveError> {
        if !self.has_conductivity {
            return Ok([0.5; 2]);
        }
        let [left, right] = [Side::Left, Side::Right].map(|side| self.beside(joint, side));
        let diffusion = |x| self.problem().coefficients(t, x).diffusion;
        let diffusion = diffusion(left).midpoint(diffusion(right));
        let left = diffusion + self.require_conductivity(t, left, diffusion)?;
        let right = diffusion + self.require_conductivity(t, right, diffusion)?;
        Ok([left, right].map(|weight| weight / (left + right)))
    }

    /// An obstacle's limits from the left and the right of a joint, and whether their values differ.
    pub fn limits(&self, contact: Contact, t: f64, joint: usize) -> ([Jet; 2], bool) {
        let points = [Side::Left, Side::Right].map(|side| self.beside(joint, side));
        let [left, right] = points.map(|y| self.problem().bound(contact, t, Jet::variable(y)));
        let slopes = left.derivative(1).abs() + right.derivative(1).abs();
        let continuous = 4.0 * (points[1] - points[0]) * slopes + 1e-12 * left.value().abs();
        ([left, right], (right.value() - left.value()).abs() > continuous)
    }

    /// One obstacle at the nodes; infinitely far if there is none. Where it jumps, the nearer limit holds.
    pub fn sample_obstacle(&self, contact: Contact, t: f64, out: &mut [f64]) {
        match contact {
            Contact::Lower => (self.obstacle)(t, out),
            Contact::Upper if !self.has_upper_obstacle => out.fill(f64::INFINITY),
            Contact::Upper => {
                let at = |y: f64| self.problem().bound(contact, t, y.into()).value();
                out.iter_mut().zip(&self.mesh.nodes).for_each(|(out, &y)| *out = at(y));
            }
        }
        for &joint in self.mesh.pieces.joints() {
            if let ([left, right], true) = self.limits(contact, t, joint) {
                out[joint] =
                    if contact == Contact::Lower { left.max(right) } else { left.min(right) }.value();
            }
        }
    }

    /// Both obstacles, which must be finite where they are given, and must not cross.
    pub fn sample_obstacles(&self, t: f64, lower: &mut [f64], upper: &mut [f64]) -> Result<(), SolveError> {
        self.sample_obstacle(Contact::Lower, t, lower);
        if self.problem().has_lower_obstacle() {
            self.require_finite("the obstacle", lower, t)?;
        }
        if !self.has_upper_obstacle {
            return Ok(());
        }
        self.sample_obstacle(Contact::Upper, t, upper);
        self.require_finite("the upper_obstacle", upper, t)?;
        for (j, (&lower, upper)) in lower.iter().zip(upper).enumerate() {
            if is_beyond(Contact::Lower, *upper, lower) {
                return Err(SolveError::ObstaclesCross { lower, upper: *upper, x: self.position(t, j), t });
            }
            *upper = upper.max(lower);
        }
        Ok(())
    }
}

fn node_by_node<T>(nodes: &[f64], at: impl Fn(f64, f64) -> T + Send + Sync + 'static) -> Sampler<T> {
    let nodes = nodes.to_vec();
    Box::new(move |t, out| out.iter_mut().zip(&nodes).for_each(|(out, &x)| *out = at(t, x)))
}

/// Whether `value` lies on the wrong side of an obstacle, by more than the rounding of data.
pub(super) fn is_beyond(contact: Contact, value: f64, obstacle: f64) -> bool {
    contact.sign() * (obstacle - value) > DATA_ROUNDING * obstacle.abs().max(1e-4)
}

pub(super) fn check_terms(terms: Coefficients, t: f64, x: impl Fn() -> f64) -> Result<(), SolveError> {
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
