//! The deferred corrections: what the jumps at a boundary add to the right-hand side.

use super::front::Front;
use super::system::System;
use crate::numerics::band::ROW_WIDTH;
use crate::numerics::nodes::cell;
use crate::problem::Side;

/// The repair trusts a gap polynomial for this many nodes beyond its boundary.
const REPAIR_NODES: usize = 12;

/// It needs the jump of the second derivative to have changed by no more than this part.
const STEADY: f64 = 0.05;

/// `weight` times the sum of `terms` is added to the right-hand side of `row`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Correction {
    pub row: usize,
    /// The node of the row's stencil that lies across the boundary. For a crossing repair, `row` itself.
    pub node: usize,
    pub weight: f64,
    /// The gap's Taylor terms of degree 2, 3 and 4 at `node`.
    pub terms: [f64; 3],
}

impl Correction {
    pub fn amount(&self) -> f64 {
        self.weight * self.terms.iter().sum::<f64>()
    }
}

/// Makes each stencil that straddles `front` see the smooth continuation of its own side.
///
/// The two branches differ by the gap, so a row on the free side gains `-A[row, node] G(node)`, and a row
/// on the penalty side loses it. The corrections of several boundaries add up.
pub(super) fn across_space(system: &System, front: &Front, wanted: [bool; 3], out: &mut Vec<Correction>) {
    let nodes = &system.space.mesh.nodes;
    let middle = cell(nodes, front.y);
    for row in middle.saturating_sub(ROW_WIDTH)..(middle + ROW_WIDTH).min(nodes.len()) {
        let is_penalised = front.is_on_penalty_side(nodes[row]);
        for (node, entry) in system.matrix.entries(row) {
            if entry != 0.0 && front.is_on_penalty_side(nodes[node]) != is_penalised {
                let weight = if is_penalised { entry } else { -entry };
                out.push(Correction { row, node, weight, terms: front.gap_terms(nodes[node], wanted) });
            }
        }
    }
}

/// Whether a boundary is resolved and has hardly changed. The repair feeds on itself, so poor jumps would grow.
fn is_steady(before: &Front, now: &Front) -> bool {
    let change = (before.series[0] / now.series[0] - 1.0).abs();
    before.trouble.is_none() && now.trouble.is_none() && change <= STEADY
}

/// The same in time: a node that `front` has freed takes the free branch for its history too.
///
/// `earlier` holds the boundaries of the level that has this `weight` in the time formula.
pub(super) fn across_time(
    nodes: &[f64],
    front: &Front,
    (earlier, weight): (&[Front], f64),
    wanted: [bool; 3],
    out: &mut Vec<Correction>,
) {
    let alike = earlier.iter().filter(|before| before.penalty_side == front.penalty_side);
    let nearest = alike.min_by(|a, b| (a.y - front.y).abs().total_cmp(&(b.y - front.y).abs()));
    let Some(before) = nearest.filter(|before| weight != 0.0 && is_steady(before, front)) else { return };
    let (now, then) = (cell(nodes, front.y), cell(nodes, before.y));
    let crossed = if front.penalty_side == Side::Left { now + 1..then + 1 } else { then + 1..now + 1 };
    if crossed.len() <= REPAIR_NODES {
        let repair = |row: usize| Correction {
            row,
            node: row,
            weight: -weight,
            terms: before.gap_terms(nodes[row], wanted),
        };
        out.extend(crossed.map(repair));
    }
}
