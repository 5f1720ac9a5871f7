//! The paper's error analysis: where the discrete equations err, and how that error spreads.

use ndarray::Array1;

use super::Solver;
use super::newton::Tangents;
use super::penalty::Penalty;
use super::phase::Phase;
use super::system::System;
use crate::numerics::timeline::{Formula, HISTORY};
use crate::numerics::vector::{Contiguous, largest};

/// An exact gap below this part of the largest value is contact.
const CONTACT: f64 = 1e-13;

impl Solver {
    /// The equations of a completed phase's step, with the backward difference for its start too.
    fn system_of(&self, phase: &Phase) -> Option<System> {
        let local = Some(self.plan.stage_of(phase.step).1).filter(|&local| local > 0)?;
        let mut system = System::new(phase.space.clone());
        system.sample(phase.time).ok()?;
        system.assemble(
            phase.space.stage.timeline.map_or(Formula::STATIONARY, |timeline| timeline.formula(local)),
        );
        Some(system)
    }

    /// Columns of the inverse of the matrix's PDE block, for `nodes` as far as they are free.
    ///
    /// The matrix is `-L`, or `25/12 - k L` in BDF4, with any term in `V` linearised at the solution.
    pub(crate) fn inverse_columns(&self, number: usize, nodes: &[usize]) -> Vec<(usize, Vec<f64>)> {
        let Some(phase) = self.phase(number).map(|view| view.phase) else { return Vec::new() };
        let Some(system) = self.system_of(phase) else { return Vec::new() };
        let mut penalty = Penalty::new(&system, None);
        let linearised =
            penalty.tangents.as_mut().map_or(Ok(()), |tangents| tangents.begin(&system, &phase.values));
        if linearised.and_then(|()| penalty.factor(&system, &phase.set)).is_err() {
            return Vec::new();
        }
        let column = |node: usize| {
            let mut column = vec![0.0; phase.set.len()];
            column[node] = 1.0;
            penalty.lu.solve(&mut column);
            (node, column)
        };
        nodes
            .iter()
            .copied()
            .take_while(|&node| (1..self.nx()).contains(&node) && phase.set[node].is_none())
            .map(column)
            .collect()
    }

    /// By how much the `exact` solution `(t, x)` misses each row, in units of `V_t`, before and after a
    /// phase's corrections. In the penalty region, that is what the row's stencil picks up from the free side.
    pub(crate) fn truncation_errors(
        &self,
        number: usize,
        exact: &dyn Fn(f64, f64) -> f64,
    ) -> (Vec<f64>, Vec<f64>) {
        let Some(view) = self.phase(number) else { return Default::default() };
        let Some(system) = self.system_of(view.phase) else { return Default::default() };
        let (stage, local) = self.plan.stage_of(view.phase.step);
        let level = |back: usize| -> Array1<f64> {
            let t = stage.time(local.saturating_sub(back));
            stage.nodes.iter().map(|&y| stage.lower(t, y, |x| exact(t, x))).collect()
        };
        let (values, earlier): (_, [Array1<f64>; HISTORY]) =
            (level(0), std::array::from_fn(|back| level(back + 1)));
        let (above, below) = (&values - &system.lower, &values - &system.upper);
        let contact = CONTACT * largest(values.flat()[system.space.core.clone()].iter().copied());
        let mut right = Array1::zeros(values.len());
        system.right_hand_side(Some(earlier.each_ref().map(|level| level.view())), &mut right);
        if system.space.is_nonlinear {
            let mut tangents = Tangents::new(values.len());
            if tangents.begin(&system, &values).is_ok() {
                right += &(tangents.offset + tangents.slope * &values);
            }
        }

        let miss = |j: usize| match [&above, &below].into_iter().find(|gap| gap[j].abs() <= contact) {
            Some(gap) => system.matrix.row_times(j, gap.flat()),
            None => system.matrix.row_times(j, values.flat()) - right[j],
        };
        let before: Vec<f64> = (0..values.len()).map(miss).collect();
        let mut after = before.clone();
        view.phase.corrections.iter().for_each(|correction| after[correction.row] -= correction.amount());
        let per_time = |misses: Vec<f64>| {
            let inner = |j: usize| {
                if !system.space.mesh.pieces.ends.contains(&j) {
                    view.scale(j) / system.formula.span
                } else {
                    0.0
                }
            };
            misses.into_iter().enumerate().map(|(j, miss)| miss * inner(j)).collect()
        };
        (per_time(before), per_time(after))
    }
}
