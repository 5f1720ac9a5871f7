//! One phase's results.

use std::fmt;

use ndarray::{Array1, ArrayView2};

use super::curves::{self, Boundary};
use super::grid::distance;
use super::phase::Phase;
use super::system::System;
use super::warnings;
use crate::problem::Contact;
use crate::solver::warnings::Warning;

/// One phase. Fields have a value for each node; the one at `(x[i], y[j])` has the index `[[j, i]]`.
#[derive(Clone, Copy)]
pub struct PhaseView<'a> {
    pub(super) number: usize,
    pub(super) system: &'a System,
    pub(super) phase: &'a Phase,
}

impl<'a> PhaseView<'a> {
    /// From 1 to 4.
    pub fn number(&self) -> usize {
        self.number
    }

    /// This phase's penalty iterations, with those of its repeats.
    pub fn iterations(&self) -> usize {
        self.phase.log.len()
    }

    /// How often phase 4 has been solved again, on its own boundary; 0 for the others.
    pub fn repeats(&self) -> usize {
        self.phase.log.iter().filter(|record| record.starts_repeat).count()
    }

    /// The nodes' `x`, increasing.
    pub fn x(&self) -> Array1<f64> {
        self.system.grid.coordinates(0)
    }

    /// The nodes' `y`, increasing.
    pub fn y(&self) -> Array1<f64> {
        self.system.grid.coordinates(1)
    }

    /// `V`.
    pub fn values(&self) -> ArrayView2<'a, f64> {
        self.system.grid.field(&self.phase.state.values)
    }

    /// The lower obstacle, if there is one.
    pub fn obstacle(&self) -> Option<ArrayView2<'a, f64>> {
        self.system.obstacle(Contact::Lower).map(|obstacle| self.system.grid.field(obstacle))
    }

    /// The upper obstacle, if there is one.
    pub fn upper_obstacle(&self) -> Option<ArrayView2<'a, f64>> {
        self.system.obstacle(Contact::Upper).map(|obstacle| self.system.grid.field(obstacle))
    }

    /// The obstacle that each node rests on, if any.
    pub fn contacts(&self) -> ArrayView2<'a, Option<Contact>> {
        self.system.grid.field(&self.phase.state.contacts)
    }

    /// `V` at any point, read from one side of the boundary; `None` outside the domain.
    pub fn read(&self, x: f64, y: f64) -> Option<f64> {
        let point = self.system.grid.point_at([x, y]);
        (self.system.grid.clamped(point) == point).then(|| self.phase.read(self.system, point).0)
    }

    /// The curves of the free boundary. A phase under way has those that it corrects for.
    pub fn boundaries(&self) -> Vec<Boundary> {
        curves::boundaries(self.system, &self.phase.front)
    }

    /// From a point to the boundary, if a located part of it is within a few cells.
    pub(crate) fn distance_to_boundary(&self, position: [f64; 2]) -> Option<f64> {
        let (Self { system, phase, .. }, grid) = (self, &self.system.grid);
        let point = grid.point_at(position);
        let (gap, foot) = phase.front.gap(system, phase.front.nearest(system, point, 3.0)?)?;
        Some(distance(grid.position(gap.root(point, foot.direction)?), position))
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let incidents = self.phase.incidents.iter().map(|incident| incident.warning(self.system));
        incidents.chain(warnings::of_front(self.system, &self.phase.front)).collect()
    }
}

impl fmt::Debug for PhaseView<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PhaseView").field("number", &self.number).finish_non_exhaustive()
    }
}
