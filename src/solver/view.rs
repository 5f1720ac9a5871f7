//! One phase's results, in the user's variables.

#[cfg(feature = "cli")]
use std::ops::Range;

use ndarray::Array1;

#[cfg(feature = "cli")]
use super::correction::Correction;
use super::forced::forced_jump;
use super::front::{FitFailure, Front};
use super::phase::Phase;
#[cfg(feature = "cli")]
use super::warnings::Warning;
use crate::numerics::jet::Jet;
use crate::numerics::vector::Contiguous;
use crate::problem::{Contact, Side};

/// The forced jump is shown at this part of a cell on the free side, since the source may jump at the boundary.
const JUST_INSIDE: f64 = 1e-6;

/// `V` and its first two derivatives at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// `V`.
    pub value: f64,
    /// `V_x`: an option's delta.
    pub slope: f64,
    /// `V_xx`: an option's gamma.
    pub curvature: f64,
}

/// A free boundary, as one phase estimates it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Where it is.
    pub x: f64,
    /// The side on which `V` rests on the obstacle.
    pub penalty_side: Side,
    /// The obstacle that it belongs to.
    pub contact: Contact,
    /// Whether its place was found. If not, `x` is the last node of the penalty region.
    pub located: bool,
    /// Whether the contact ends, or only touches, at a kink of the data. There is no smooth pasting there.
    pub at_kink: bool,
    /// The second, third and fourth derivatives of `V - obstacle` on the free side; NaN where unknown.
    pub jumps: [f64; 3],
    /// The second jump as the fit alone measures it; NaN where unknown.
    pub fitted_jump: f64,
    /// The second jump as the equation forces it at `x`; NaN at a kink and before the first step.
    pub forced_jump: f64,
    /// The last node of the penalty set.
    pub(crate) edge_node: usize,
    pub(crate) fit_nodes: Vec<usize>,
    /// Newton's iterates, from the middle of the edge's cell.
    pub(crate) newton: Vec<f64>,
    /// Why it was not located, or has fewer than three jumps.
    pub(crate) fit_failure: Option<&'static str>,
    /// How many of the jumps, from the second on, were taken from the equation and not from the fit.
    pub(crate) forced_terms: usize,
}

#[cfg(feature = "cli")]
impl Boundary {
    /// The node this many places from the edge, towards the free side.
    pub(crate) fn free_node(&self, count: usize) -> Option<usize> {
        match self.penalty_side {
            Side::Left => Some(self.edge_node + count),
            Side::Right => self.edge_node.checked_sub(count),
        }
    }
}

/// What one penalty iteration changed.
#[cfg(feature = "cli")]
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IterationRecord {
    pub entered: Vec<Range<usize>>,
    pub left: Vec<Range<usize>>,
    /// How far the worst of those nodes was from complementarity, in the solver's unit of `V`.
    pub residual: f64,
    /// Whether phase 4 was corrected anew before it.
    pub starts_repeat: bool,
    /// How many of the nodes that changed sides did so by a prediction of the boundary.
    pub predicted: usize,
}

/// One phase of one step. Arrays have a value for each node.
#[derive(Clone, Copy)]
pub struct PhaseView<'a> {
    pub(super) number: usize,
    pub(super) phase: &'a Phase,
}

impl PhaseView<'_> {
    /// From 1 to 4.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The time step.
    pub fn step(&self) -> usize {
        self.phase.step
    }

    /// The time at the end of that step.
    pub fn time(&self) -> f64 {
        self.phase.time
    }

    /// This phase's penalty iterations in this step.
    pub fn iterations(&self) -> usize {
        self.phase.log.records.len()
    }

    /// This phase's penalty iterations in all steps so far.
    pub fn total_iterations(&self) -> usize {
        self.phase.total_iterations()
    }

    /// How often phase 4 has been corrected anew by its own boundaries, and solved again, in this step.
    pub fn repeats(&self) -> usize {
        self.phase.repeats()
    }

    fn position(&self, y: f64) -> f64 {
        self.phase.space.stage.position(self.phase.time, y)
    }

    /// The nodes, increasing. On a following grid they move from step to step.
    pub fn x(&self) -> Array1<f64> {
        self.phase.space.mesh.nodes.iter().map(|&y| self.position(y)).collect()
    }

    /// `(obstacle, V)` at a node.
    fn node(&self, j: usize) -> (f64, f64) {
        let Phase { space, time, values, gap, .. } = self.phase;
        let Some(frame) = &space.stage.frame else {
            return (space.stage.problem.obstacle_value(*time, space.mesh.nodes[j]), values[j]);
        };
        let x = Jet::constant(space.position(*time, j));
        let (payoff, (scale, offset)) = (frame.user_obstacle(x).value(), frame.lift(*time, x));
        let rests = self.phase.set[j].is_some() && payoff > 0.0;
        (
            payoff,
            if rests { payoff + scale.value() * gap[j] } else { scale.value() * values[j] + offset.value() },
        )
    }

    /// `V`.
    pub fn values(&self) -> Array1<f64> {
        match self.phase.space.stage.frame {
            None => self.phase.values.clone(),
            Some(_) => Array1::from_shape_fn(self.phase.values.len(), |j| self.node(j).1),
        }
    }

    /// The lower obstacle, or minus infinity if there is none; for an option, the payoff.
    pub fn obstacle(&self) -> Array1<f64> {
        if let Some(frame) = &self.phase.space.stage.frame {
            return self.x().mapv(|x| frame.user_obstacle(x.into()).value());
        }
        self.sampled(Contact::Lower)
    }

    /// The upper obstacle, if there is one.
    pub fn upper_obstacle(&self) -> Option<Array1<f64>> {
        self.phase.space.has_upper_obstacle.then(|| self.sampled(Contact::Upper))
    }

    fn sampled(&self, contact: Contact) -> Array1<f64> {
        let mut obstacle = Array1::zeros(self.phase.values.len());
        self.phase.space.sample_obstacle(contact, self.phase.time, obstacle.flat_mut());
        obstacle
    }

    /// `V - obstacle`, or the distance to the upper obstacle where that is less. In the penalty region it is slightly negative.
    pub fn gap(&self) -> Array1<f64> {
        match self.phase.space.stage.frame {
            None => self.phase.gap.clone(),
            Some(_) => self.values() - self.obstacle(),
        }
    }

    /// Whether each node is in the penalty region.
    pub fn penalty_set(&self) -> Vec<bool> {
        self.phase.set.iter().map(Option::is_some).collect()
    }

    /// The obstacle that holds each node, if any does.
    pub fn contacts(&self) -> Vec<Option<Contact>> {
        self.phase.set.clone()
    }

    /// `V` at any `x`, read from one side of every boundary; `None` outside the domain.
    pub fn read(&self, x: f64) -> Option<Reading> {
        let [value, slope, curvature, ..] = self.phase.read(Jet::variable(x))?.derivatives();
        Some(Reading { value, slope, curvature })
    }

    /// At the start, an edge that cannot be located is a kink in the data, not yet a boundary. The two edges
    /// of a single touch at a kink are one boundary.
    fn fronts(&self) -> impl Iterator<Item = &Front> {
        let fronts = &self.phase.fronts;
        let is_twin = |k: usize| {
            k > 0 && fronts[k - 1].at_kink && fronts[k].at_kink && fronts[k - 1].edge == fronts[k].edge
        };
        let shown = (0..fronts.len()).filter(move |&k| !is_twin(k)).map(|k| &fronts[k]);
        shown.filter(|front| front.is_located() || self.phase.step > 0)
    }

    /// From left to right.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let mut boundaries: Vec<Boundary> = self.fronts().map(|front| self.boundary(front)).collect();
        // The two boundaries of a contact narrower than their errors can come out crossed.
        for k in 1..boundaries.len() {
            if boundaries[k].x < boundaries[k - 1].x {
                let middle = (boundaries[k].x + boundaries[k - 1].x) / 2.0;
                (boundaries[k - 1].x, boundaries[k].x) = (middle, middle);
            }
        }
        boundaries
    }

    fn boundary(&self, front: &Front) -> Boundary {
        let (stage, t, x) = (&self.phase.space.stage, self.phase.time, self.position(front.y));
        let [second, third, fourth] = front.series.map(|term| if term.is_nan() { 0.0 } else { term });
        let (y, scale) = (stage.coordinate(t, Jet::variable(x)), stage.lift(t, Jet::variable(x)).0);
        let gap = y.chain(Jet::from_coefficients([0.0, 0.0, second, third, fourth]).derivatives()) * scale;
        let to_user = |jump: f64| jump * y.derivative(1).powi(2) * scale.value();
        let Phase { space, stage_step, .. } = self.phase;
        let free_side = front.y + front.outwards() * JUST_INSIDE * front.cell(&space.mesh.nodes);
        let is_forced = *stage_step > 0 && !front.at_kink;
        Boundary {
            x,
            penalty_side: front.penalty_side,
            contact: front.contact,
            located: front.is_located(),
            at_kink: front.at_kink,
            fitted_jump: if front.at_kink { f64::NAN } else { to_user(front.fitted_jump) },
            forced_jump: if is_forced {
                to_user(forced_jump(space, *stage_step, front.contact, free_side))
            } else {
                f64::NAN
            },
            jumps: std::array::from_fn(|k| if k < front.terms { gap.derivative(k + 2) } else { f64::NAN }),
            edge_node: front.edge,
            fit_nodes: front.fit_nodes.clone().collect(),
            newton: front.newton.0[..front.newton.1].iter().map(|&y| self.position(y)).collect(),
            fit_failure: front.failure.map(FitFailure::reason),
            forced_terms: front.forced_terms,
        }
    }

    /// The polynomial fitted beside a boundary, as a distance from the obstacle's smooth branch, at `x`.
    #[cfg(feature = "cli")]
    pub(crate) fn fitted(&self, boundary: usize, x: f64) -> Option<f64> {
        let front = self.fronts().nth(boundary).filter(|front| !front.fit_nodes.is_empty())?;
        let (stage, t) = (&self.phase.space.stage, self.phase.time);
        let y = stage.coordinate(t, x.into()).value();
        let constraint = front.constraint_at(&self.phase.space.mesh.nodes, y);
        let gap = front.contact.sign()
            * (front.fit.at(y) + constraint - stage.problem.bound(front.contact, t, y.into())).value();
        Some(stage.lift(t, x.into()).0.value() * gap)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn log(&self) -> Vec<IterationRecord> {
        let log = &self.phase.log;
        let runs = |changes: &Range<usize>, entering: bool| {
            let changes = log.changes[changes.clone()].iter();
            changes.filter(|(_, entered)| *entered == entering).map(|(run, _)| run.clone()).collect()
        };
        let records = log.records.iter();
        records
            .map(|r| IterationRecord {
                entered: runs(&r.changes, true),
                left: runs(&r.changes, false),
                residual: r.residual,
                starts_repeat: r.starts_repeat,
                predicted: r.predicted,
            })
            .collect()
    }

    /// What was added to this phase's right-hand side, with the terms in the user's unit of `V`.
    #[cfg(feature = "cli")]
    pub(crate) fn corrections(&self) -> Vec<Correction> {
        let scaled = |correction: &Correction| {
            let scale = self.scale(correction.node);
            Correction { terms: correction.terms.map(|term| scale * term), ..*correction }
        };
        self.phase.corrections.iter().map(scaled).collect()
    }

    /// The user's unit of `V` over the solver's, at a node.
    pub(super) fn scale(&self, node: usize) -> f64 {
        let Phase { space, time, .. } = self.phase;
        space.stage.lift(*time, space.position(*time, node).into()).0.value()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.phase.incidents.iter().map(|incident| incident.warning()).collect()
    }
}

impl std::fmt::Debug for PhaseView<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("PhaseView")
            .field("step", &self.step())
            .field("number", &self.number)
            .finish_non_exhaustive()
    }
}
