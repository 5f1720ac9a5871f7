//! The first derivative where the drift is too strong for centred differences.

use super::{ENDS, Row, System};
use crate::problem::{Contact, EndCondition, Side};

/// Above this cell Peclet number, centred differences ripple.
pub(crate) const PECLET_LIMIT: f64 = 2.0;

/// The upwind difference is of third order. On an adapted grid no layer needs it, so from this many intervals on its
/// share falls like `h`, which restores the fourth.
const FULL_UPWIND_NX: f64 = 200.0;

impl System {
    /// `|drift| h / diffusion`; NaN in a row that does not hold the equation.
    #[inline]
    pub fn peclet_at(&self, node: usize) -> f64 {
        self.terms[node].drift.abs() * self.space.mesh.width(node) / self.terms[node].diffusion
    }

    /// Blends an upwind difference into the first derivative, the more so the further the drift is past the limit.
    #[inline]
    pub(super) fn lean_upwind(&self, node: usize, first: &mut Row) {
        let (mesh, peclet) = (&self.space.mesh, self.peclet_at(node));
        if peclet.is_nan() || peclet <= PECLET_LIMIT {
            return;
        }
        let leans_right = self.terms[node].drift > 0.0;
        // Next to an end, the one-sided row serves unless the drift can press a layer against that end.
        let downwind = if leans_right { node - 1 } else { node + 1 };
        let may_have_layer = mesh.pieces.is_joint(downwind)
            || ENDS.iter().zip(self.ends).any(|(&end, condition)| {
                self.space.end_node(end) == downwind && condition != EndCondition::Natural
            });
        if mesh.pieces.is_centered(node) || may_have_layer || self.short_inflows.contains(&node) {
            let fades = self.space.stage.is_adapted && mesh.pieces.is_centered(node);
            let most = if fades { (FULL_UPWIND_NX / self.space.last() as f64).min(1.0) } else { 1.0 };
            let share = most * (1.0 - (PECLET_LIMIT / peclet).powi(2));
            let upwind = mesh.upwind(node, leans_right);
            first.iter_mut().zip(upwind).for_each(|(weight, upwind)| *weight += share * (upwind - *weight));
        }
    }

    /// Leans the row beside an inflow end upwind while it reaches into the penalty set, and says whether that changed
    /// the matrix. Under strong drift the one-sided row has a negative diagonal, and would hold the front at that end.
    pub fn adapt_inflow_rows(&mut self, set: &[Option<Contact>]) -> bool {
        let (space, mut is_changed) = (self.space.clone(), false);
        for ends in space.mesh.pieces.ends.windows(2).filter(|_| !space.stage.is_tailored) {
            let (first, last) = (ends[0] + 1, ends[1] - 1);
            for (end, node, reach) in
                [(Side::Left, first, first..first + 4), (Side::Right, last, last - 3..last + 1)]
            {
                let is_inflow =
                    end.sign() * self.terms[node].drift > 0.0 && self.peclet_at(node) > PECLET_LIMIT;
                let is_short = is_inflow && set[reach].iter().any(Option::is_some);
                if is_short != self.short_inflows.contains(&node) {
                    self.short_inflows.retain(|&other| other != node);
                    self.short_inflows.extend(is_short.then_some(node));
                    let mut row = space.mesh.first.rows[node];
                    self.lean_upwind(node, &mut row);
                    self.fill_equation(node, &row);
                    is_changed = true;
                }
            }
        }
        is_changed
    }
}
