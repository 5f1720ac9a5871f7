//! Contacts that bear no load, as where `V` and the obstacle both die away. They have no free boundary.

use std::ops::Range;

use super::front::Front;
use super::penalty::Penalty;
use super::phase::Phase;
use super::system::System;
use crate::numerics::vector::Contiguous;
use crate::problem::{Contact, Side};

/// A contact is idle if it would bend `V` by less than this part of its range over the whole domain.
const IDLE_LOAD: f64 = 1e-6;

/// Drops the edges of each idle contact.
pub(super) fn drop_idle_edges(system: &System, penalty: &Penalty, phase: &mut Phase) {
    if phase.fronts.iter().all(Front::is_located) {
        return;
    }
    let (space, gap) = (&system.space, phase.gap.flat());
    let core = phase.values.flat()[space.core.clone()].iter();
    let (lowest, highest) = core.fold((f64::MAX, f64::MIN), |(low, high), &v| (v.min(low), v.max(high)));
    let is_idle = |contact: Contact, run: Range<usize>| {
        run.filter(|j| (1..space.last()).contains(j)).all(|j| {
            let cells = ((space.stage.core.1 - space.stage.core.0) / space.mesh.width(j)).max(1.0);
            // The part of the diagonal that is not the time formula's.
            let share = 1.0 - system.formula.weights[0] / system.matrix.diagonal(j);
            let load = penalty.lift(system, gap, j).abs().min(own_load(system, contact, j));
            load * cells * cells <= IDLE_LOAD * (highest - lowest) * share.abs()
        })
    };
    let (fronts, mut index) = (&mut phase.fronts, 0);
    while let Some(front) = fronts.get(index) {
        let closing = fronts.get(index + 1).filter(|_| front.penalty_side == Side::Right);
        let edges = index..index + 1 + usize::from(closing.is_some());
        let run = match front.penalty_side {
            Side::Left => 0..front.edge + 1,
            Side::Right => front.edge..closing.map_or(gap.len(), |closing| closing.edge + 1),
        };
        if !fronts[edges.clone()].iter().any(Front::is_located) && is_idle(front.contact, run) {
            fronts.drain(edges);
        } else {
            index = edges.end;
        }
    }
}

/// What the equation presses a node on with, were its neighbours in contact too; infinite if that is not known.
///
/// Where it is nothing, only the ripples of `V` touch the obstacle.
fn own_load(system: &System, contact: Contact, node: usize) -> f64 {
    if system.space.is_nonlinear || system.space.problem().obstacle_varies_in_time() {
        return f64::INFINITY;
    }
    let obstacle = if contact == Contact::Lower { system.lower.flat() } else { system.upper.flat() };
    let lead = if system.space.mesh.pieces.is_joint(node) { 0.0 } else { system.formula.weights[0] };
    let pressing = system.matrix.row_times(node, obstacle) - lead * obstacle[node];
    contact.sign() * (pressing - system.formula.span * system.terms[node].source)
        / system.matrix.diagonal(node).abs()
}
