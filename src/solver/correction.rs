//! The deferred corrections: what the jumps at a boundary add to the right-hand side, the paper's (45) and (50).

use super::front::Front;
use super::system::System;
use crate::numerics::band::ROW_WIDTH;
use crate::numerics::nodes::cell;
use crate::numerics::timeline::HISTORY;
use crate::problem::Side;

/// At the furthest node of a repair, a higher term may be this part of the second-degree one.
const MAX_TERM: f64 = 1.0;

/// There it may differ by this part of the second-degree one from that of the next level. Any more would feed on itself.
const MAX_DRIFT: f64 = 0.05;

/// The second-degree term is forced, and feeds on nothing. If it changes by more, the steps are too long.
const MAX_SECOND_DRIFT: f64 = 0.5;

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

/// How many of an earlier boundary's terms can be trusted at `distance` from it.
fn steady_terms(before: &Front, other: &Front, distance: f64) -> usize {
    let is_steady = |k: usize| {
        let relative = |term: f64| (term / before.series[0]).abs() * distance.powi(k as i32);
        let change = relative(before.series[k] - other.series[k]);
        if k == 0 {
            change <= MAX_SECOND_DRIFT
        } else {
            relative(before.series[k]) <= MAX_TERM && change <= MAX_DRIFT
        }
    };
    (0..before.terms.min(other.terms)).take_while(|&k| is_steady(k)).count()
}

/// The same in time, for the paper's grid crossing (section 3.4): a node that `front` has freed takes the free
/// branch for its history too. If some node got fewer jumps than were wanted, it gives their number.
pub(super) fn across_time(
    system: &System,
    front: &Front,
    history: [&[Front]; HISTORY],
    wanted: [bool; 3],
    out: &mut Vec<Correction>,
) -> Option<usize> {
    let (mesh, mut fewest) = (&system.space.mesh, None);
    let nodes = &mesh.nodes;
    for (back, (earlier, &weight)) in history.into_iter().zip(&system.formula.weights[1..]).enumerate() {
        // Where the boundary then was, if the nodes beside it now were then in contact.
        let is_ahead = |before: &&Front| !front.is_on_penalty_side(before.y);
        let mut ahead = earlier.iter().filter(is_ahead);
        let before = if front.penalty_side == Side::Left { ahead.next() } else { ahead.next_back() };
        let Some(before) = before.filter(|before| before.is_like(front) && !before.at_kink) else { continue };
        let (now, then) = (cell(nodes, front.y), cell(nodes, before.y));
        let crossed = now.min(then) + 1..now.max(then) + 1;
        if crossed.is_empty() || weight == 0.0 {
            continue;
        }
        let has_break = crossed.clone().any(|row| mesh.pieces.is_joint(row));
        // Against a neighbouring level, not the present one, so that repeats of phase 4 all judge alike.
        let alike = history[back.checked_sub(1).unwrap_or(1)].iter().filter(|other| other.is_like(before));
        let other =
            alike.min_by(|a, b| (a.y - before.y).abs().total_cmp(&(b.y - before.y).abs())).unwrap_or(front);
        let terms =
            steady_terms(before, other, (before.y - front.y).abs()).min(if has_break { 1 } else { 3 });
        if wanted[terms..front.terms.max(terms)].contains(&true) {
            fewest = Some(fewest.unwrap_or(terms).min(terms));
        }
        let trusted = std::array::from_fn(|k| wanted[k] && k < terms);
        let repair = |row| Correction {
            row,
            node: row,
            weight: -weight,
            terms: before.gap_terms(nodes[row], trusted),
        };
        out.extend(crossed.filter(|&row| terms > 0 && !mesh.pieces.is_joint(row)).map(repair));
    }
    fewest
}
