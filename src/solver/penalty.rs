//! One penalty iteration for the paper's (48): solve with the present set, then take the next from the result.

use ndarray::Array1;

use super::error::SolveError;
use super::log::{Outcome, Record, Rule};
use super::newton::Tangents;
use super::phase::Phase;
use super::system::System;
use crate::numerics::band::ROW_WIDTH;
use crate::numerics::lu::{Lu, ZeroPivot};
use crate::numerics::vector::Contiguous;
use crate::problem::Contact;

/// The default penalty, over the row's diagonal.
const RELATIVE_PENALTY: f64 = 1e13;

/// A node changes sides only for more than this part of the values around it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// An end is in its neighbour's contact if its gap is below this part of the neighbour's load.
const END_SLACK: f64 = 0.01;

/// Predictions converge quadratically, so a solve that needs more of them goes on without.
const MAX_PREDICTIONS: usize = 40;

/// The factors of the penalised matrix.
#[derive(Clone)]
pub(super) struct Penalty {
    /// The user's rho.
    strength: Option<f64>,
    pub lu: Lu,
    /// The set that `lu` was factored with.
    factored: Vec<Option<Contact>>,
    is_stale: bool,
    /// `None` for a linear problem.
    pub tangents: Option<Tangents>,
    /// The iterations in a row that kept the set, and still had not solved the nonlinear equations.
    pub newton_steps: usize,
}

impl Penalty {
    pub fn new(system: &System, strength: Option<f64>) -> Self {
        let size = system.lower.len();
        Self {
            strength,
            lu: Lu::new(&system.matrix),
            factored: vec![None; size],
            is_stale: true,
            tangents: system.space.is_nonlinear.then(|| Tangents::new(size)),
            newton_steps: 0,
        }
    }

    pub fn matrix_changed(&mut self) {
        self.is_stale = true;
    }

    fn strength_at(strength: Option<f64>, system: &System, row: usize) -> f64 {
        strength.unwrap_or_else(|| RELATIVE_PENALTY * system.matrix.diagonal(row).abs())
    }

    /// Factors again from the first row whose penalty changed, if any did.
    pub fn factor(&mut self, system: &System, set: &[Option<Contact>]) -> Result<(), SolveError> {
        let differs = || self.factored.iter().zip(set).position(|(before, now)| before != now);
        let Some(first_changed) = (if self.is_stale { Some(0) } else { differs() }) else { return Ok(()) };
        let (strength, slopes) =
            (self.strength, self.tangents.as_ref().map(|tangents| tangents.slope.flat()));
        let extra = |row: usize| {
            let penalty = if set[row].is_some() { Self::strength_at(strength, system, row) } else { 0.0 };
            slopes.map_or(penalty, |slopes| penalty - slopes[row])
        };
        self.lu.factor(&system.matrix, extra, first_changed).map_err(|ZeroPivot(row)| {
            SolveError::Singular { x: system.space.position(system.time, row), t: system.time }
        })?;
        self.factored.copy_from_slice(set);
        self.is_stale = false;
        Ok(())
    }

    /// Solves `A V = right + rho (V* - V)`, the last term on `phase.set` only, and updates that set.
    pub fn iterate(
        &mut self,
        system: &mut System,
        right: &Array1<f64>,
        phase: &mut Phase,
    ) -> Result<Outcome, SolveError> {
        let penalisable = system.penalisable();
        phase.set[..penalisable.start].fill(None);
        phase.set[penalisable.end..].fill(None);
        self.is_stale |= system.adapt_slope_rows(&phase.set) | system.adapt_inflow_rows(&phase.set)
            || self.tangents.is_some();
        if let Some(tangents) = self.tangents.as_mut().filter(|_| phase.log.iterations() == 0) {
            tangents.begin(system, &phase.values)?;
            self.newton_steps = 0;
        }
        self.factor(system, &phase.set)?;
        let size = self.solve(system, right, phase)?;
        let outcome = self.update_set(system, phase, size);

        let is_set_kept = outcome == Outcome::Settled;
        let update = |tangents: &mut Tangents| tangents.update(system, &phase.values, size, is_set_kept);
        if self.tangents.as_mut().map_or(Ok(true), update)? {
            self.newton_steps = 0;
            return Ok(outcome);
        }
        // With other tangents, a set that comes back is no cycle.
        if phase.log.rule != Rule::Predicting {
            phase.log.forget_sets();
        }
        self.newton_steps += 1;
        Ok(Outcome::Changed)
    }

    /// Fills in the values and the gaps, and gives the mean size of the values.
    ///
    /// On the set the unknown is `V - V*`, whose sign would be lost to rounding in `V`.
    fn solve(&self, system: &System, right: &Array1<f64>, phase: &mut Phase) -> Result<f64, SolveError> {
        let Phase { values, gap, set, .. } = phase;
        let obstacles = system.lower.flat().iter().zip(system.upper.flat());
        for ((value, contact), (&lower, &upper)) in
            values.flat_mut().iter_mut().zip(&*set).zip(obstacles.clone())
        {
            *value = contact.map_or(0.0, |contact| if contact == Contact::Lower { lower } else { upper });
        }
        gap.assign(right);
        if let Some(tangents) = &self.tangents {
            *gap += &(&tangents.offset + &tangents.slope * &*values);
        }
        let (values, gap) = (values.flat_mut(), gap.flat_mut());
        if let (Some(first), Some(last)) =
            (set.iter().position(Option::is_some), set.iter().rposition(Option::is_some))
        {
            let reached = first.saturating_sub(ROW_WIDTH)..(last + ROW_WIDTH).min(set.len());
            reached.for_each(|j| gap[j] -= system.matrix.row_times(j, values));
        }
        system.keep_obstacle_slopes(set, gap);
        self.lu.solve(gap);
        let mut total = 0.0;
        for (((value, gap), contact), (&lower, &upper)) in
            values.iter_mut().zip(gap).zip(&*set).zip(obstacles)
        {
            *value += *gap;
            *gap = contact.map_or((*value - lower).min(upper - *value), |contact| contact.sign() * *gap);
            total += value.abs();
        }
        if !total.is_finite() {
            system.space.require_finite(SolveError::SOLUTION, values, system.time)?;
        }
        let core = &values[system.space.core.clone()];
        let total =
            if core.len() < values.len() { core.iter().map(|value| value.abs()).sum() } else { total };
        Ok(total / core.len().max(1) as f64)
    }

    /// How far a penalised node would move off the obstacle without the penalty.
    ///
    /// In a contact it is negative, and about `h^2 G''` in size: the node's *load*.
    pub fn lift(&self, system: &System, gap: &[f64], node: usize) -> f64 {
        gap[node]
            * (1.0 + Self::strength_at(self.strength, system, node) / system.matrix.diagonal(node).abs())
    }

    fn update_set(&self, system: &System, phase: &mut Phase, size: f64) -> Outcome {
        let mut record = phase.log.open();
        let Phase { values, gap, set, log, .. } = phase;
        let (gap, may_leave) = (gap.flat(), log.rule != Rule::OnlyEntering);
        for j in system.penalisable() {
            // How far the node is on the wrong side, were it free to move.
            let (contact, mut violation) = match set[j] {
                None if gap[j] >= 0.0 => continue,
                None => {
                    let is_lower = values[j] < system.lower[j];
                    (if is_lower { Contact::Lower } else { Contact::Upper }, -gap[j] - ROUNDING * size)
                }
                Some(_) if gap[j] <= 0.0 || !may_leave => continue,
                Some(contact) => (contact, self.lift(system, gap, j)),
            };
            if set[j].is_some() && self.is_enclosed_joint(system, j) {
                violation -= self.lift(system, gap, j - 1).min(self.lift(system, gap, j + 1)).abs();
            }
            if violation > ROUNDING * system.obstacle(contact, j).abs() {
                set[j] = set[j].xor(Some(contact));
                log.change(&mut record, j, set[j].is_some(), violation);
            }
        }
        for &j in system.space.mesh.pieces.joints() {
            let is_left_out = self.factored[j].or(set[j]).is_none() && self.is_enclosed_joint(system, j);
            let load = || -self.lift(system, gap, j - 1).max(self.lift(system, gap, j + 1));
            if is_left_out && gap[j] < load() / 4.0 {
                set[j] = set[j - 1];
                log.change(&mut record, j, true, 0.0);
            }
        }
        if log.rule == Rule::Predicting && log.iterations() < MAX_PREDICTIONS {
            self.predict_edges(system, phase, &mut record);
        }
        phase.log.close(record)
    }

    /// A joint's row has no load of its own, so between two contacts it goes by theirs.
    fn is_enclosed_joint(&self, system: &System, node: usize) -> bool {
        system.space.mesh.pieces.is_joint(node)
            && self.factored[node - 1].is_some_and(|contact| self.factored[node + 1] == Some(contact))
    }

    /// Moves each edge that has just lost its node on to the predicted boundary.
    ///
    /// Alone, such an edge would move by a node in each iteration. The kink in `V` there pulls on it, and the
    /// loads of the nodes up to the boundary balance that pull. This is a Newton step for smooth pasting.
    fn predict_edges(&self, system: &System, phase: &mut Phase, record: &mut Record) {
        let Phase { gap, set, log, .. } = phase;
        let (mesh, solved) = (&system.space.mesh, &self.factored);
        for index in record.changes.clone() {
            let (run, false) = log.changes[index].clone() else { continue };
            for (edge, inwards) in [(run.start, 1), (run.end - 1, -1)] {
                let at = |depth: isize| edge.checked_add_signed(inwards * depth).filter(|&j| j < set.len());
                if at(-1).is_none_or(|outside| solved[outside].is_some()) || mesh.pieces.is_joint(edge) {
                    continue;
                }
                let (mut pull, mut depth) = (0.0, 0);
                // The stencil spreads the pull over two nodes.
                while let Some(j) =
                    at(depth).filter(|&j| solved[j] == solved[edge] && (pull > 0.0 || depth < 2))
                {
                    if mesh.pieces.is_joint(j) && depth > 0 {
                        pull = 0.0;
                        break;
                    }
                    pull +=
                        self.lift(system, gap.flat(), j) * system.matrix.diagonal(j).abs() * mesh.width(j);
                    depth += 1;
                }
                // If the whole contact cannot balance the pull, half of it stays, to keep the matrix regular.
                let freed = if pull > 0.0 { depth / 2 } else { depth - 2 };
                for j in (1..freed).map(|depth| edge.wrapping_add_signed(inwards * depth)) {
                    if set[j].take().is_some() {
                        log.change(record, j, false, 0.0);
                        record.predicted += 1;
                    }
                }
            }
        }
    }

    /// Makes an end node share its neighbour's contact if its own gap is too small to hide a boundary.
    pub fn extend_to_ends(&self, system: &System, phase: &mut Phase) {
        let last = system.space.last();
        for (end, next) in [(0, 1), (last, last - 1)] {
            let Some(contact) = phase.set[next] else { continue };
            let obstacle = system.obstacle(contact, end);
            let slack =
                END_SLACK * self.lift(system, phase.gap.flat(), next).abs() + 4.0 * ROUNDING * obstacle.abs();
            if contact.sign() * (phase.values[end] - obstacle) <= slack {
                phase.set[end] = Some(contact);
            }
        }
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        let tangents = self.tangents.as_ref().map_or(0, |tangents| 3 * size_of_val(tangents.slope.flat()));
        self.lu.bytes() + self.factored.len() + tangents
    }
}
