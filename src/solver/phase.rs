//! One phase of one step, in the solver's variables.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};

use super::correction::Correction;
use super::front::{self, Front};
use super::locate::{FitRule, Locator};
use super::log::Log;
use super::space::Space;
use super::system::System;
use super::warnings::Incident;
use crate::numerics::jet::Jet;
use crate::numerics::nodes::cell;
use crate::numerics::polynomial::Polynomial;
use crate::numerics::vector::{Contiguous, largest};
use crate::problem::{Contact, Side};

/// An edge with a gap beside it below this part of the largest value needs no correction.
const FAINT_GAP: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Phase {
    pub space: Arc<Space>,
    pub step: usize,
    /// The step within the stage.
    pub stage_step: usize,
    pub time: f64,
    pub values: Array1<f64>,
    /// The distance to the nearer obstacle, with its sign intact where the penalty makes it tiny and negative.
    pub gap: Array1<f64>,
    /// The penalty set: the obstacle that holds each node.
    pub set: Vec<Option<Contact>>,
    pub fronts: Vec<Front>,
    pub log: Log,
    pub corrections: Vec<Correction>,
    pub incidents: Vec<Incident>,
    /// This phase's iterations in the earlier steps.
    pub earlier_iterations: usize,
}

impl Phase {
    pub fn new(space: Arc<Space>) -> Self {
        let size = space.mesh.nodes.len();
        Self {
            time: space.stage.time(0),
            space,
            step: 0,
            stage_step: 0,
            values: Array1::zeros(size),
            gap: Array1::zeros(size),
            set: vec![None; size],
            fronts: Vec::with_capacity(4),
            log: Log::with_room(),
            corrections: Vec::with_capacity(32),
            incidents: Vec::with_capacity(4),
            earlier_iterations: 0,
        }
    }

    pub fn total_iterations(&self) -> usize {
        self.earlier_iterations + self.log.records.len()
    }

    pub fn repeats(&self) -> usize {
        self.log.records.iter().filter(|record| record.starts_repeat).count()
    }

    /// For `values` that were given, not solved for: brings them between the obstacles, and marks where they touch.
    pub fn project(&mut self, lower: &Array1<f64>, upper: &Array1<f64>) {
        let may_touch = self.space.stage.contact_at(self.time);
        for (j, value) in self.values.iter_mut().enumerate() {
            let touches = |&(contact, obstacle): &(Contact, f64)| {
                let is_near = contact.sign() * (*value - obstacle) <= 4.0 * f64::EPSILON * obstacle.abs();
                is_near && obstacle.is_finite() && may_touch.contains(&j)
            };
            let touched = [(Contact::Lower, lower[j]), (Contact::Upper, upper[j])].into_iter().find(touches);
            (self.set[j], *value) =
                touched.map_or((None, *value), |(contact, obstacle)| (Some(contact), obstacle));
            self.gap[j] = (*value - lower[j]).min(upper[j] - *value);
        }
    }

    /// Makes the set those nodes at which `values` lie beyond an obstacle.
    pub fn mark_violations(&mut self, values: ArrayView1<f64>, system: &System) {
        for (j, (set, &value)) in self.set.iter_mut().zip(values).enumerate() {
            let is_beyond = |contact: &Contact| contact.sign() * (value - system.obstacle(*contact, j)) < 0.0;
            *set = [Contact::Lower, Contact::Upper].into_iter().find(is_beyond);
        }
    }

    /// Takes the result of a phase with the same equations and the same set: what one iteration would give.
    pub fn copy_solution(&mut self, before: &Self) {
        self.values.assign(&before.values);
        self.gap.assign(&before.gap);
        self.log.record_no_change();
    }

    pub fn find_edges(&mut self) {
        front::find_edges(&self.space.mesh.nodes, &self.set, &mut self.fronts);
    }

    pub fn locate(&mut self, rule: FitRule, phase: usize) {
        self.find_edges();
        let locator =
            Locator { space: &self.space, values: self.values.flat(), rule, step: self.stage_step, phase };
        locator.locate(&mut self.fronts);
    }

    /// The largest `|U|` in the core.
    pub fn size(&self) -> f64 {
        largest(self.values.flat()[self.space.core.clone()].iter().copied())
    }

    /// The largest gap within two nodes of an edge: the most that its stencils can err by without a correction.
    pub fn gap_beside(&self, front: &Front) -> f64 {
        let around = front.edge.saturating_sub(2)..(front.edge + 3).min(self.gap.len());
        largest(self.gap.flat()[around].iter().copied())
    }

    pub fn matters(&self, front: &Front) -> bool {
        self.gap_beside(front) > FAINT_GAP * self.size()
    }

    /// The boundaries on either side of `y`, and the obstacle that `V` rests on there.
    fn region(&self, y: f64) -> (Option<&Front>, Option<&Front>, Option<Contact>) {
        let passed = self.fronts.iter().filter(|front| front.y < y).count();
        let (left, right) = (self.fronts[..passed].last(), self.fronts.get(passed));
        let contact = match (left, right) {
            (Some(left), _) => (left.penalty_side == Side::Right).then_some(left.contact),
            (_, Some(right)) => (right.penalty_side == Side::Left).then_some(right.contact),
            _ => self.set[1].filter(|_| !self.set[1..self.space.last()].contains(&None)),
        };
        // Where the obstacles coincide, the contact changes without a boundary.
        (
            left,
            right,
            contact.map(|contact| {
                self.set[cell(&self.space.mesh.nodes, y)]
                    .filter(|_| self.fronts.is_empty())
                    .unwrap_or(contact)
            }),
        )
    }

    pub fn is_free(&self, y: f64) -> bool {
        self.region(y).2.is_none()
    }

    /// `U` at a free `y`, from the nodes on its own side of every boundary and every break.
    fn free_value(&self, y: f64, left: Option<&Front>, right: Option<&Front>) -> Jet {
        let nodes = &self.space.mesh.nodes;
        let (first, last) = self.space.mesh.pieces.around(cell(nodes, y)).into_inner();
        let after = |front: &Front| match front.at_kink {
            true => front.edge,
            false => (front.edge + 1).max(nodes.partition_point(|&y| y <= front.y)),
        };
        let before = |front: &Front| match front.at_kink {
            true => front.edge + 1,
            false => front.edge.min(nodes.partition_point(|&y| y < front.y)),
        };
        let (start, end) = (
            left.map_or(0, after).clamp(first, last),
            right.map_or(usize::MAX, before).clamp(first + 1, last + 1),
        );
        if end >= start + 3 {
            return Polynomial::near(nodes, self.values.flat(), start..end, y).at(y);
        }
        // A narrow free region is read from its boundary's jumps, or else from the edge nodes too.
        match left
            .into_iter()
            .chain(right)
            .find(|front| front.terms > 0 && (first..=last).contains(&front.edge))
        {
            Some(front) => {
                let offset = Jet::variable(y - front.y);
                let gap = front.series[..front.terms]
                    .iter()
                    .rev()
                    .fold(Jet::constant(0.0), |sum, &term| sum * offset + term);
                self.space.problem().bound(front.contact, self.time, Jet::variable(y)) + gap * offset * offset
            }
            None => {
                let usable = start.min(end).saturating_sub(1).max(first)..(end + 1).min(last + 1);
                Polynomial::near(nodes, self.values.flat(), usable, y).at(y)
            }
        }
    }

    /// The user's `V` at the user's `x`, never beyond an obstacle; `None` outside the domain.
    pub fn read(&self, x: Jet) -> Option<Jet> {
        let (stage, t) = (&self.space.stage, self.time);
        let y = stage.coordinate(t, x);
        let (nodes, frame) = (&self.space.mesh.nodes, stage.frame.as_ref());
        let free = if (nodes[0]..=nodes[nodes.len() - 1]).contains(&y.value()) {
            match self.region(y.value()) {
                (.., Some(contact)) => return Some(stage.user_obstacle(contact, t, x)),
                (left, right, None) => y.chain(self.free_value(y.value(), left, right).derivatives()),
            }
        } else {
            frame.filter(|frame| frame.covers(x.value()))?.outside(t, y)
        };
        let (scale, offset) = stage.lift(t, x);
        let free = scale * free + offset;
        let mut bounded = free.max(stage.user_obstacle(Contact::Lower, t, x));
        if self.space.has_upper_obstacle {
            bounded = bounded.min(stage.user_obstacle(Contact::Upper, t, x));
        }
        // Just inside a boundary the gap is smaller than the error, but its curvature is not.
        let mut derivatives = free.derivatives();
        derivatives[0] = bounded.value();
        Some(Jet::from_derivatives(derivatives))
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        let logged = size_of_val(&*self.log.records) + size_of_val(&*self.log.changes);
        2 * size_of_val(self.values.flat())
            + self.set.len()
            + size_of_val(&*self.fronts)
            + size_of_val(&*self.corrections)
            + logged
    }
}
