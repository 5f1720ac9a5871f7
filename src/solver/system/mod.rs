//! The linear equations of one time step, without the penalty: `A` and `y` of the paper's (49).

mod drift;
mod ends;

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, ArrayView1, Zip};

pub(crate) use self::drift::PECLET_LIMIT;
use super::error::SolveError;
use super::space::{Space, check_terms, is_beyond};
use crate::numerics::band::{Band, ROW_WIDTH};
use crate::numerics::jet::Jet;
use crate::numerics::timeline::{Formula, HISTORY};
use crate::numerics::vector::Contiguous;
use crate::problem::{Coefficients, Contact, EndCondition, Side};

/// An obstacle's limit at an infinite end is taken at this multiple of the last node.
const FAR_BEYOND: f64 = 1e30;

pub(super) const ENDS: [Side; 2] = [Side::Left, Side::Right];

type Row = [f64; ROW_WIDTH];

/// Inner rows are `weights[0] V - span L V`. The ends' rows hold their conditions, and a joint's the flux.
#[derive(Clone)]
pub(super) struct System {
    pub space: Arc<Space>,
    /// NaN until the first sampling.
    pub time: f64,
    pub formula: Formula,
    pub matrix: Band,
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
    /// Zero in the rows that do not hold the equation.
    pub terms: Vec<Coefficients>,
    pub ends: [EndCondition; 2],
    /// The largest cell Peclet number.
    pub peclet: f64,
    flux_weights: Vec<[f64; 2]>,
    /// Whether the matrix lags behind the coefficients or the kinds of end condition.
    is_stale: bool,
    /// For each piece, whether the slope at each of its ends is taken from two nodes only.
    has_short_slope: Vec<[bool; 2]>,
    /// The nodes beside an inflow end whose stencil reaches into the penalty set.
    short_inflows: Vec<usize>,
}

impl System {
    pub fn new(space: Arc<Space>) -> Self {
        let (size, joints) = (space.mesh.nodes.len(), space.mesh.pieces.joints().len());
        Self {
            time: f64::NAN,
            formula: Formula::STATIONARY,
            matrix: Band::zeros(&space.mesh.pieces),
            lower: Array1::zeros(size),
            upper: Array1::from_elem(size, f64::INFINITY),
            terms: vec![Coefficients::default(); size],
            ends: [EndCondition::Value(0.0); 2],
            peclet: 0.0,
            flux_weights: vec![[0.5; 2]; joints],
            is_stale: true,
            has_short_slope: vec![[false; 2]; joints + 1],
            short_inflows: Vec::with_capacity(2),
            space,
        }
    }

    #[inline]
    pub fn obstacle(&self, contact: Contact, node: usize) -> f64 {
        if contact == Contact::Lower { self.lower[node] } else { self.upper[node] }
    }

    /// Evaluates and checks the problem's data at `t`.
    pub fn sample(&mut self, t: f64) -> Result<(), SolveError> {
        let (space, is_first) = (&*self.space, self.time.is_nan());
        self.time = t;
        if is_first || space.problem().coefficients_vary_in_time() {
            space.sample_terms(t, &mut self.terms)?;
            for (weights, &joint) in self.flux_weights.iter_mut().zip(space.mesh.pieces.joints()) {
                *weights = space.flux_weights(t, joint)?;
            }
            self.is_stale = true;
        }
        if is_first || space.problem().obstacle_varies_in_time() {
            space.sample_obstacles(t, self.lower.flat_mut(), self.upper.flat_mut())?;
        }
        for (index, end) in ENDS.into_iter().enumerate() {
            let condition = self.sample_end(end)?;
            self.is_stale |= std::mem::discriminant(&condition) != std::mem::discriminant(&self.ends[index]);
            self.ends[index] = condition;
        }
        Ok(())
    }

    fn sample_end(&mut self, side: Side) -> Result<EndCondition, SolveError> {
        let (space, t) = (&*self.space, self.time);
        let (problem, node) = (space.problem(), space.end_node(side));
        let (end, what, limit) = match side {
            Side::Left => ("left", "the left end condition", problem.domain().0),
            Side::Right => ("right", "the right end condition", problem.domain().1),
        };
        self.terms[node] = Coefficients::default();
        match problem.end_condition(side, t) {
            EndCondition::Value(value) | EndCondition::Slope(value) if !value.is_finite() => {
                Err(SolveError::NotFinite { what, value, x: space.position(t, node), t })
            }
            EndCondition::Value(value) if limit.is_infinite() => {
                // The last node is finite, so there the obstacles may still be on their way to the limit.
                let far = Jet::constant(limit.signum() * FAR_BEYOND * space.mesh.nodes[node].abs().max(1.0));
                check_end_value(end, value, t, |contact| problem.bound(contact, t, far).value())?;
                Ok(EndCondition::Value(value.clamp(self.lower[node], self.upper[node])))
            }
            EndCondition::Value(value) => {
                check_end_value(end, value, t, |contact| self.obstacle(contact, node))?;
                Ok(EndCondition::Value(value))
            }
            // The equation itself, so near the end that only its leading terms count.
            EndCondition::Natural => {
                let y = space.beside(node, side.opposite());
                let terms = problem.terms(t, y);
                check_terms(Coefficients { diffusion: 1.0 + terms.diffusion.abs(), ..terms }, t, || y)?;
                self.terms[node] = terms;
                Ok(EndCondition::Natural)
            }
            slope => Ok(slope),
        }
    }

    /// Brings the matrix up to date, and says whether that changed it.
    pub fn assemble(&mut self, formula: Formula) -> bool {
        let (lead, span) = (formula.weights[0], formula.span);
        let is_changed = self.is_stale || (lead, span) != (self.formula.weights[0], self.formula.span);
        (self.formula, self.is_stale) = (formula, false);
        if !is_changed {
            return false;
        }
        let space = self.space.clone();
        self.peclet = 0.0;
        for j in 1..space.last() {
            let mut first = space.mesh.first.rows[j];
            if !space.stage.is_tailored && self.terms[j].drift != 0.0 {
                self.peclet = self.peclet.max(self.peclet_at(j));
                self.lean_upwind(j, &mut first);
            }
            self.fill_equation(j, &first);
        }
        self.fill_piece_ends();
        true
    }

    #[inline(always)]
    fn fill_equation(&mut self, node: usize, first: &Row) {
        let (Formula { weights, span }, second) = (self.formula, &self.space.mesh.second.rows[node]);
        let Coefficients { diffusion, drift, reaction, .. } = self.terms[node];
        self.matrix.rows[node] = std::array::from_fn(|k| -span * (diffusion * second[k] + drift * first[k]));
        *self.matrix.diagonal_mut(node) += weights[0] - span * reaction;
    }

    /// The right-hand side, given `V` at the earlier levels, latest first; a stationary problem has none.
    pub fn right_hand_side(&self, earlier: Option<[ArrayView1<f64>; HISTORY]>, out: &mut Array1<f64>) {
        let Formula { weights: [_, a, b, c, d], span } = self.formula;
        let rows = Zip::from(&mut *out).and(&self.terms[..]);
        match earlier {
            None => rows.for_each(|out, terms| *out = span * terms.source),
            Some([first, second, third, fourth]) => {
                rows.and(first).and(second).and(third).and(fourth).for_each(|out, terms, u, v, w, x| {
                    *out = span * terms.source - (a * u + b * v + c * w + d * x);
                });
            }
        }
        self.space.mesh.pieces.joints().iter().for_each(|&joint| out[joint] = 0.0);
        for (end, condition) in ENDS.into_iter().zip(self.ends) {
            match condition {
                EndCondition::Value(value) => out[self.space.end_node(end)] = value,
                EndCondition::Slope(slope) => out[self.space.end_node(end)] = end.sign() * slope,
                EndCondition::Natural => {}
            }
        }
    }

    /// All nodes but an end with a given value.
    fn unknowns(&self) -> Range<usize> {
        let [left, right] =
            self.ends.map(|condition| usize::from(matches!(condition, EndCondition::Value(_))));
        left..self.space.last() + 1 - right
    }

    /// The nodes that the penalty may act on.
    pub fn penalisable(&self) -> Range<usize> {
        let (contact, unknowns) = (self.space.stage.contact_at(self.time), self.unknowns());
        contact.start.max(unknowns.start)..contact.end.min(unknowns.end)
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.matrix.rows) + 2 * size_of_val(self.lower.flat()) + size_of_val(&*self.terms)
    }
}

fn check_end_value(
    end: &'static str,
    value: f64,
    t: f64,
    at: impl Fn(Contact) -> f64,
) -> Result<(), SolveError> {
    match [Contact::Lower, Contact::Upper]
        .map(|contact| Some(at(contact)).filter(|&o| is_beyond(contact, value, o)))
    {
        [Some(obstacle), _] => Err(SolveError::EndBelowObstacle { end, value, obstacle, t }),
        [_, Some(obstacle)] => Err(SolveError::EndAboveObstacle { end, value, obstacle, t }),
        _ => Ok(()),
    }
}
