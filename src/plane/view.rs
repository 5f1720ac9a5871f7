//! One phase's results.

use std::fmt;

use ndarray::{Array1, ArrayView2};

use super::curves::{self, Boundary};
use super::front::Trouble;
use super::grid::{distance, dot};
use super::penalty::{Correction, IterationRecord};
use super::phase::Phase;
use super::system::System;
use super::warnings;
use crate::problem::Contact;
use crate::solver::warnings::Warning;

/// The fit at one point of a boundary.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FitView {
    pub contact: Contact,
    /// `[x, y]` of the boundary; halfway between nodes if the fit was given up.
    pub foot: [f64; 2],
    /// Of unit length, towards the free side; zero if the fit was given up.
    pub normal: [f64; 2],
    /// `None` if the fit was given up.
    pub degree: Option<usize>,
    /// The `[i, j]` at which it is asked to match `V`.
    pub value_nodes: Vec<[usize; 2]>,
    /// The `[i, j]` at which it is asked to satisfy the equation.
    pub equation_nodes: Vec<[usize; 2]>,
    /// `G''` along the normal, from the fit and from the equation; NaN if the fit was given up.
    pub fitted_jump: f64,
    pub forced_jump: f64,
    /// Why it was lowered or given up.
    pub trouble: Option<&'static str>,
}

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

    pub(crate) fn log(&self) -> &'a [IterationRecord] {
        &self.phase.log
    }

    /// What was added to the source; in phase 4, by the latest repeat.
    pub(crate) fn corrections(&self) -> &'a [Correction] {
        &self.phase.corrections
    }

    /// The fit nearest a point; `None` if there is no boundary.
    pub(crate) fn fit_near(&self, x: f64, y: f64) -> Option<FitView> {
        let (grid, front) = (&self.system.grid, &self.phase.front);
        let sites = front.sites.iter().map(|site| (grid.position(site.place(self.system)), site));
        let (foot, site) = sites.min_by(|a, b| distance(a.0, [x, y]).total_cmp(&distance(b.0, [x, y])))?;
        let patch = &front.patches[site.patch];
        let design = patch.design.as_deref();
        // The gradient of the distance in cells has the normal's direction, and its length converts the jumps.
        let gradient =
            site.foot.map_or([0.0; 2], |foot| [0, 1].map(|axis| foot.normal[axis] / grid.spacing[axis]));
        let scale = dot(gradient, gradient);
        Some(FitView {
            contact: site.contact,
            foot,
            normal: gradient.map(|part| part / scale.sqrt().max(f64::MIN_POSITIVE)),
            degree: design.map(|design| design.basis.degree),
            value_nodes: design.iter().flat_map(|d| &d.value_rows).map(|row| grid.indices(row.0)).collect(),
            equation_nodes: design
                .iter()
                .flat_map(|d| &d.equation_nodes)
                .map(|&node| grid.indices(node))
                .collect(),
            fitted_jump: site.foot.map_or(f64::NAN, |foot| scale * foot.fitted_jump),
            forced_jump: site.foot.map_or(f64::NAN, |foot| scale * foot.forced_jump),
            trouble: patch.trouble.map(Trouble::reason),
        })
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
