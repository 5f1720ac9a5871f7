//! What keeps `V` from being smooth, and so costs order, though every fit may pass its checks.

use super::front::{Front, Site};
use super::grid::STEPS;
use super::penalty::State;
use super::problem::Coefficients;
use super::system::System;
use super::warnings::Incident;

/// Halving the step divides the largest fourth difference by 16 if the data are smooth, by 2 to 4 at a kink, and by
/// 1 at a jump. These ratios lie between.
const KINK: f64 = 0.2;
const JUMP: f64 = 0.7;

/// A fourth difference below this part of the term's size is the rounding of its formula.
const NEGLIGIBLE: f64 = 1e-10;

type Term = (&'static str, fn(&Coefficients) -> f64);

const TERMS: [Term; 6] = [
    ("source", |terms| terms.source),
    ("diffusion", |terms| terms.diffusion[0]),
    ("diffusion", |terms| terms.diffusion[1]),
    ("drift", |terms| terms.drift[0]),
    ("drift", |terms| terms.drift[1]),
    ("reaction", |terms| terms.reaction),
];

pub(super) fn incidents(system: &System, state: &State, front: &Front) -> impl Iterator<Item = Incident> {
    // Where the diffusion was raised it has kinks of the solver's own making, and the drift has its own warning.
    let rough = (!system.is_smeared()).then(|| rough_data(system, state)).flatten();
    rough.into_iter().chain(singular_corner(system, state, front))
}

/// The roughest of the equation's terms over the free nodes.
fn rough_data(system: &System, state: &State) -> Option<Incident> {
    let grid = &system.grid;
    // The middles of nine free nodes in a line, each with the line's stride.
    let mut lines = Vec::new();
    for (axis, stride) in [1, grid.width()].into_iter().enumerate() {
        let mut runs = vec![0; grid.cells[1 - axis] + 1];
        for node in 0..grid.len() {
            let run = &mut runs[grid.indices(node)[1 - axis]];
            *run = if system.is_fixed[node] || state.contacts[node].is_some() { 0 } else { *run + 1 };
            lines.extend((*run >= 9).then(|| (node - 4 * stride, stride)));
        }
    }
    let roughness = |(term, of): Term| {
        let values: Vec<f64> = system.terms.iter().map(of).collect();
        if values.iter().all(|&value| value == values[0]) {
            return None;
        }
        let fourth = |node: usize, step: usize| {
            let (near, far) = (
                values[node - step] + values[node + step],
                values[node - 2 * step] + values[node + 2 * step],
            );
            (far - 4.0 * near + 6.0 * values[node]).abs()
        };
        let (mut fine, mut coarse, mut size) = ((0.0, 0), 0.0f64, 0.0f64);
        for &(node, stride) in &lines {
            fine = if fourth(node, stride) > fine.0 { (fourth(node, stride), node) } else { fine };
            (coarse, size) = (coarse.max(fourth(node, 2 * stride)), size.max(values[node].abs()));
        }
        (fine.0 > (KINK * coarse).max(NEGLIGIBLE * size)).then_some((fine.0 / coarse, term, fine.1))
    };
    let (ratio, term, node) = TERMS.into_iter().filter_map(roughness).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Incident::RoughData { term, jumps: ratio > JUMP, node })
}

/// A boundary that ends on an edge where `V` is the obstacle on both sides of it. It turns to meet that edge at a
/// tangent, with unbounded curvature.
fn singular_corner(system: &System, state: &State, front: &Front) -> Option<Incident> {
    /// A boundary that crosses an edge at a shallow angle leaves a node or two like this as well.
    const NODES: isize = 4;
    let ends_here = |site: &&Site| {
        let is_on_obstacle =
            |node: usize| (state.values[node] - system.bound(site.contact, node)).abs() <= system.touching;
        let is_level =
            |node: usize| system.is_fixed[node] && state.contacts[node].is_none() && is_on_obstacle(node);
        let goes_on = |step: [isize; 2]| {
            (1..=NODES).all(|k| system.grid.shifted(site.node, step.map(|s| k * s)).is_some_and(is_level))
        };
        system.is_fixed[site.node] && STEPS.into_iter().any(goes_on)
    };
    let worst = front.sites.iter().filter(ends_here).max_by(|a, b| a.load.total_cmp(&b.load));
    worst.map(|site| Incident::TouchesEdge { node: site.node })
}
