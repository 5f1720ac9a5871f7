//! One phase of one step, in the solver's variables.

use std::sync::Arc;

use super::correction::Correction;
use super::front::{self, Front};
use super::penalty::Log;
use super::plan::FitNodes;
use super::system::Space;
use super::warnings::Incident;
use crate::numerics::jet::Jet;
use crate::numerics::polynomial::Polynomial;
use crate::problem::Side;

#[derive(Clone)]
pub(super) struct Phase {
    pub space: Arc<Space>,
    pub step: usize,
    pub time: f64,
    pub values: Vec<f64>,
    /// `V - V*`, with its sign intact where the penalty makes it tiny.
    pub gap: Vec<f64>,
    pub set: Vec<bool>,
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
            space,
            step: 0,
            time: 0.0,
            values: vec![0.0; size],
            gap: vec![0.0; size],
            set: vec![false; size],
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

    /// For `values` that were given, not solved for: raises them to the obstacle, and marks where they touch.
    pub fn project(&mut self, obstacle: &[f64]) {
        let contact = self.space.stage.contact_at(self.time);
        for (j, &obstacle) in obstacle.iter().enumerate() {
            self.set[j] =
                contact.contains(&j) && self.values[j] - obstacle <= 4.0 * f64::EPSILON * obstacle.abs();
            if self.set[j] {
                self.values[j] = obstacle;
            }
            self.gap[j] = self.values[j] - obstacle;
        }
    }

    /// Takes the result of a phase with the same equations and the same set: what one iteration would give.
    pub fn repeat(&mut self, before: &Self) {
        self.values.copy_from_slice(&before.values);
        self.gap.copy_from_slice(&before.gap);
        self.log.record_no_change();
    }

    pub fn find_edges(&mut self) {
        front::find_edges(&self.space.mesh.nodes, &self.set, &mut self.fronts);
    }

    pub fn locate(&mut self, fit: FitNodes) {
        self.find_edges();
        let obstacle = |y| self.space.stage.problem.obstacle(self.time, Jet::variable(y));
        front::locate(&self.space.mesh.nodes, &self.values, obstacle, fit, &mut self.fronts);
    }

    /// `U` at `y`, from the nodes on its own side of every boundary; `None` in the penalty region.
    fn free_value(&self, y: f64) -> Option<Jet> {
        let nodes = &self.space.mesh.nodes;
        let passed = self.fronts.iter().filter(|front| front.y < y).count();
        let (left, right) = (self.fronts[..passed].last(), self.fronts.get(passed));
        let is_penalised = match (left, right) {
            (Some(left), _) => left.penalty_side == Side::Right,
            (_, Some(right)) => right.penalty_side == Side::Left,
            _ => !self.set[1..nodes.len() - 1].contains(&false),
        };
        let start = left.map_or(0, |front| (front.edge + 1).max(nodes.partition_point(|&y| y <= front.y)));
        let end = right.map_or(nodes.len(), |front| front.edge.min(nodes.partition_point(|&y| y < front.y)));
        // A narrow free region needs the edge nodes too.
        let usable = if end >= start + 3 {
            start..end
        } else {
            start.min(end).saturating_sub(1)..(end + 1).min(nodes.len())
        };
        (!is_penalised).then(|| Polynomial::near(nodes, &self.values, usable, y).at(y))
    }

    /// The user's `V` at the user's `x`, never below the obstacle; `None` outside the domain.
    pub fn read(&self, x: Jet) -> Option<Jet> {
        let (stage, t) = (&self.space.stage, self.time);
        let y = stage.coordinate(t, x);
        let (nodes, frame) = (&self.space.mesh.nodes, stage.frame.as_ref());
        let free = if (nodes[0]..=nodes[nodes.len() - 1]).contains(&y.value()) {
            self.free_value(y.value()).map(|value| y.chain(value.derivatives()))
        } else {
            Some(frame.filter(|frame| frame.covers(x.value()))?.outside(t, y))
        };
        let obstacle = frame.map_or_else(|| stage.problem.obstacle(t, x), |frame| frame.user_obstacle(x));
        let (scale, offset) = stage.lift(t, x);
        Some(free.map_or(obstacle, |free| (scale * free + offset).max(obstacle)))
    }

    pub fn bytes(&self) -> usize {
        let logged = size_of_val(&*self.log.records) + size_of_val(&*self.log.changes);
        2 * size_of_val(&*self.values)
            + self.set.len()
            + size_of_val(&*self.fronts)
            + size_of_val(&*self.corrections)
            + logged
    }
}

/// What a later step needs of a phase.
#[derive(Clone, Default)]
pub(super) struct Level {
    pub values: Vec<f64>,
    pub fronts: Vec<Front>,
}

impl Level {
    pub fn of(phase: &Phase) -> Self {
        let mut level = Self::default();
        level.copy_from(phase);
        level
    }

    pub fn copy_from(&mut self, phase: &Phase) {
        if phase.space.stage.timeline.is_some() {
            self.values.clone_from(&phase.values);
            self.fronts.clone_from(&phase.fronts);
        }
    }
}
