//! What one phase has computed, and `V` between its nodes.

use std::sync::Arc;

use super::front::Front;
use super::grid::Point;
use super::penalty::{Corrections, IterationRecord, State};
use super::problem::{CONTACTS, sign};
use super::system::System;
use super::warnings::Incident;
use crate::problem::Contact;

/// Nodes along each axis of the interpolant; its error is then of sixth order, and below the method's.
const READ_NODES: usize = 6;

#[derive(Clone)]
pub(super) struct Phase {
    pub state: State,
    /// From these values once the phase is done; before that, the one that it corrects for.
    pub front: Arc<Front>,
    pub corrections: Corrections,
    pub log: Vec<IterationRecord>,
    pub incidents: Vec<Incident>,
}

impl Phase {
    pub fn starting_from(state: State, front: Arc<Front>) -> Self {
        Self { state, front, corrections: Corrections::default(), log: Vec::new(), incidents: Vec::new() }
    }

    /// `V` at a point of the rectangle, from the branch on that point's side of the boundary, and that side.
    pub fn read(&self, system: &System, point: Point) -> (f64, Option<Contact>) {
        let (grid, State { values, contacts }) = (&system.grid, &self.state);
        let [x, y] = grid.position(point);
        let obstacle = |contact| system.problem.obstacle_value(contact, x, y);
        let [(left, across), (bottom, up)] = [0, 1].map(|axis| lagrange(point[axis], grid.cells[axis]));
        let lines =
            || (0..READ_NODES).map(|j| grid.node([left, bottom + j])).map(|first| first..first + READ_NODES);
        let polynomial = |value: &dyn Fn(usize) -> f64| -> f64 {
            let line_sums =
                lines().map(|line| line.zip(across).map(|(node, weight)| weight * value(node)).sum::<f64>());
            line_sums.zip(up).map(|(sum, weight)| sum * weight).sum()
        };
        // No polynomial follows the singular part at a corner.
        let corners = system.corners.iter().filter(|c| c.is_near(point) && c.is_free(system, contacts));
        let singular: f64 =
            corners.map(|c| c.value(point) - polynomial(&|node| c.value(grid.point(node)))).sum();
        let interpolate = |value: &dyn Fn(usize) -> f64| polynomial(value) + singular;
        if lines().all(|line| contacts[line].iter().all(Option::is_none)) {
            return (interpolate(&|node| values[node]), None);
        }

        let site = self.front.nearest(system, point, READ_NODES as f64 - 1.0);
        let of_cell = || {
            let mut corners = grid.around(point, 1.0 - 1e-9).map(|node| contacts[node]);
            corners.next().flatten().filter(|&first| corners.all(|corner| corner == Some(first)))
        };
        let side = site.and_then(|site| self.front.side(system, site, point)).unwrap_or_else(of_cell);
        if let Some(value) = side.and_then(obstacle) {
            return (value, side);
        }
        let value = match site.and_then(|site| self.front.gap(system, site)) {
            Some((gap, foot)) => interpolate(&|node| {
                values[node] + if contacts[node] == Some(gap.contact) { gap.at_node(foot, node) } else { 0.0 }
            }),
            None => interpolate(&|node| values[node]),
        };
        let crossed = |contact| obstacle(contact).filter(|bound| sign(contact) * (value - bound) < 0.0);
        CONTACTS
            .into_iter()
            .find_map(|contact| Some((crossed(contact)?, Some(contact))))
            .unwrap_or((value, None))
    }

    pub fn bytes(&self) -> usize {
        let State { values, contacts } = &self.state;
        size_of_val(&**values)
            + size_of_val(&**contacts)
            + size_of_val(&*self.corrections.at_boundary)
            + self.front.bytes()
    }
}

/// The first of the nodes around `at`, and their weights.
fn lagrange(at: f64, cells: usize) -> (usize, [f64; READ_NODES]) {
    const DENOMINATORS: [f64; READ_NODES] = [-120.0, 24.0, -12.0, 12.0, -24.0, 120.0];
    let first = (at as usize).saturating_sub(READ_NODES / 2 - 1).min(cells + 1 - READ_NODES);
    let weight = |k: usize| {
        let others = (0..READ_NODES).filter(|&other| other != k);
        others.map(|other| at - (first + other) as f64).product::<f64>() / DENOMINATORS[k]
    };
    (first, std::array::from_fn(weight))
}
