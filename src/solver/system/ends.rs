//! The rows at the ends of each piece: the end conditions, and the continuity of the flux at a joint.

use super::{ENDS, Row, System};
use crate::numerics::band::ROW_WIDTH;
use crate::numerics::timeline::Formula;
use crate::problem::{Contact, EndCondition, Side};

impl System {
    /// The first derivative at one end of a piece, from that piece's nodes.
    fn slope_row(&self, piece: usize, end: Side) -> Row {
        let mesh = &self.space.mesh;
        let [first, last] = [piece, piece + 1].map(|index| mesh.pieces.ends[index]);
        let per_cell = |node: usize| (mesh.nodes[node + 1] - mesh.nodes[node]).recip();
        match (end, self.has_short_slope[piece]) {
            (Side::Left, [true, _]) => [-per_cell(first), per_cell(first), 0.0, 0.0, 0.0, 0.0],
            (Side::Right, [_, true]) => [0.0, 0.0, 0.0, 0.0, -per_cell(last - 1), per_cell(last - 1)],
            (Side::Left, _) => mesh.first.rows[first],
            (Side::Right, _) => *mesh.first.closing_row(piece),
        }
    }

    /// Slopes point outwards, which makes the diagonal positive, as the penalty needs.
    pub(super) fn fill_piece_ends(&mut self) {
        let joints = self.flux_weights.len();
        for ((end, condition), piece) in ENDS.into_iter().zip(self.ends).zip([0, joints]) {
            let (node, slope) = (self.space.end_node(end), self.slope_row(piece, end));
            match condition {
                EndCondition::Value(_) => {
                    self.matrix.rows[node] = [0.0; ROW_WIDTH];
                    *self.matrix.diagonal_mut(node) = 1.0;
                }
                EndCondition::Slope(_) => self.matrix.rows[node] = slope.map(|entry| end.sign() * entry),
                EndCondition::Natural => self.fill_equation(node, &slope),
            }
        }
        for joint in 0..joints {
            let (node, [left, right]) = (self.space.mesh.pieces.joints()[joint], self.flux_weights[joint]);
            let mut before = self.slope_row(joint, Side::Right).map(|entry| left * entry);
            self.matrix.rows[node] = self.slope_row(joint + 1, Side::Left).map(|entry| -right * entry);
            *self.matrix.diagonal_mut(node) += std::mem::take(&mut before[ROW_WIDTH - 1]);
            self.matrix.before_joints[joint] = before;
        }
    }

    /// Takes a piece's end slope from two nodes while just those lie before the penalty set, and says whether
    /// that changed the matrix. The five-node row would reverse their signs, and trap the iteration.
    pub fn adapt_slope_rows(&mut self, set: &[Option<Contact>]) -> bool {
        let (unknowns, mut is_changed) = (self.unknowns(), false);
        let is_trap = |nodes: [usize; 3]| {
            nodes.map(|j| set[j].is_some()) == [false, false, true] && unknowns.contains(&nodes[0])
        };
        for (is_short, ends) in self.has_short_slope.iter_mut().zip(self.space.mesh.pieces.ends.windows(2)) {
            let now = [[ends[0], ends[0] + 1, ends[0] + 2], [ends[1], ends[1] - 1, ends[1] - 2]].map(is_trap);
            is_changed |= std::mem::replace(is_short, now) != now;
        }
        if is_changed {
            self.fill_piece_ends();
        }
        is_changed
    }

    /// Adds to `right` what a two-node slope misses of the obstacle's own, so that it errs only on the gap.
    pub fn keep_obstacle_slopes(&self, set: &[Option<Contact>], right: &mut [f64]) {
        let (mesh, Formula { span, .. }) = (&self.space.mesh, self.formula);
        for (piece, is_short) in self.has_short_slope.iter().enumerate().filter(|(_, is)| is.contains(&true))
        {
            let [first, last] = [piece, piece + 1].map(|index| mesh.pieces.ends[index]);
            let ends = [
                (first, first, first + 2, &mesh.first.rows[first]),
                (last, last + 1 - ROW_WIDTH, last - 2, mesh.first.closing_row(piece)),
            ];
            for (k, (node, start, touching, long)) in ends.into_iter().enumerate() {
                let Some(contact) = set[touching].filter(|_| is_short[k]) else { continue };
                let rows = self.slope_row(piece, ENDS[k]).into_iter().zip(long).zip(start..);
                let missed: f64 =
                    rows.map(|((short, long), j)| (short - long) * self.obstacle(contact, j)).sum();
                right[node] += missed
                    * match self.ends[k] {
                        _ if mesh.pieces.is_joint(node) => {
                            ENDS[k].sign() * self.flux_weights[piece + k - 1][1 - k]
                        }
                        EndCondition::Natural => -span * self.terms[node].drift,
                        _ => ENDS[k].sign(),
                    };
            }
        }
    }
}
