//! One penalty iteration: solve with the present penalty set, then take the next set from the result.

use std::ops::Range;

use super::error::SolveError;
use super::front::Front;
use super::phase::Phase;
use super::system::System;
use crate::numerics::band::ROW_WIDTH;
use crate::numerics::lu::{Lu, ZeroPivot};
use crate::problem::Side;

/// The default penalty, over the row's diagonal.
const RELATIVE_PENALTY: f64 = 1e13;

/// A node changes sides only for more than this part of the values around it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A contact is idle if it would bend `V` by less than this part of its range over the whole domain.
const IDLE_LOAD: f64 = 1e-6;

/// How an iteration ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Settled,
    Changed,
    /// The new set has been seen before in this phase.
    Cycled,
}

/// What one iteration did.
#[derive(Clone, Debug)]
pub(super) struct Record {
    /// Its entries in [`Log::changes`].
    pub changes: Range<usize>,
    /// How far from complementarity the worst node that changed sides was, in units of `V`.
    pub residual: f64,
    /// Of the set after it, relative to the phase's first set.
    fingerprint: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pub records: Vec<Record>,
    /// Runs of nodes, and whether they entered the set.
    pub changes: Vec<(Range<usize>, bool)>,
    /// After a cycle nodes only enter, so the iteration must end.
    only_grows: bool,
}

impl Log {
    pub fn with_room() -> Self {
        Self { records: Vec::with_capacity(16), changes: Vec::with_capacity(32), only_grows: false }
    }

    pub fn clear(&mut self) {
        self.records.clear();
        self.changes.clear();
        self.only_grows = false;
    }

    pub fn record_no_change(&mut self) {
        let record = self.open();
        self.close(record);
    }

    fn open(&self) -> Record {
        let fingerprint = self.records.last().map_or(0, |record| record.fingerprint);
        Record { changes: self.changes.len()..self.changes.len(), residual: 0.0, fingerprint }
    }

    fn change(&mut self, record: &mut Record, node: usize, enters: bool, residual: f64) {
        match self.changes[record.changes.start..].last_mut() {
            Some((run, entered)) if run.end == node && *entered == enters => run.end += 1,
            _ => self.changes.push((node..node + 1, enters)),
        }
        record.changes.end = self.changes.len();
        record.residual = record.residual.max(residual);
        // A set's fingerprint is the exclusive or of its nodes' hashes.
        let mixed = (node as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        record.fingerprint ^= (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    }

    fn close(&mut self, record: Record) -> Outcome {
        let is_repeat =
            record.fingerprint == 0 || self.records.iter().any(|r| r.fingerprint == record.fingerprint);
        let outcome = if record.changes.is_empty() {
            Outcome::Settled
        } else if is_repeat && !self.only_grows {
            self.only_grows = true;
            Outcome::Cycled
        } else {
            Outcome::Changed
        };
        self.records.push(record);
        outcome
    }
}

/// The factors of the penalised matrix.
#[derive(Clone)]
pub(super) struct Penalty {
    /// The user's rho.
    strength: Option<f64>,
    pub lu: Lu,
    /// The set that `lu` was factored with.
    factored: Vec<bool>,
    is_stale: bool,
}

impl Penalty {
    pub fn new(size: usize, strength: Option<f64>) -> Self {
        Self { strength, lu: Lu::new(size), factored: vec![false; size], is_stale: true }
    }

    pub fn matrix_changed(&mut self) {
        self.is_stale = true;
    }

    fn strength_at(strength: Option<f64>, system: &System, row: usize) -> f64 {
        strength.unwrap_or_else(|| RELATIVE_PENALTY * system.matrix.diagonal(row).abs())
    }

    /// Factors again from the first row whose penalty changed, if any did.
    pub fn factor(&mut self, system: &System, set: &[bool]) -> Result<(), SolveError> {
        let differs = || self.factored.iter().zip(set).position(|(before, now)| before != now);
        let Some(first_changed) = (if self.is_stale { Some(0) } else { differs() }) else { return Ok(()) };
        let strength = self.strength;
        let extra = |row: usize| if set[row] { Self::strength_at(strength, system, row) } else { 0.0 };
        self.lu.factor(&system.matrix, extra, first_changed).map_err(|ZeroPivot(row)| {
            SolveError::Singular { x: system.space.position(system.time, row), t: system.time }
        })?;
        self.factored.copy_from_slice(set);
        self.is_stale = false;
        Ok(())
    }

    /// Solves `A V = right + rho (V* - V)`, the last term on `phase.set` only, and updates that set.
    ///
    /// On the set the unknown is the gap `V - V*`, whose sign would be lost to rounding in `V`.
    pub fn iterate(
        &mut self,
        system: &mut System,
        right: &[f64],
        phase: &mut Phase,
    ) -> Result<Outcome, SolveError> {
        let Phase { values, gap, set, log, .. } = phase;
        let penalisable = system.penalisable();
        set[..penalisable.start].fill(false);
        set[penalisable.end..].fill(false);
        self.is_stale |= system.adapt_slope_rows(set);
        self.factor(system, set)?;
        let obstacle = &system.obstacle;

        for ((value, &obstacle), &is_penalised) in values.iter_mut().zip(obstacle).zip(&*set) {
            *value = if is_penalised { obstacle } else { 0.0 };
        }
        gap.copy_from_slice(right);
        if let (Some(first), Some(last)) = (set.iter().position(|&is| is), set.iter().rposition(|&is| is)) {
            let reached = first.saturating_sub(ROW_WIDTH)..(last + ROW_WIDTH).min(set.len());
            reached.for_each(|j| gap[j] -= system.matrix.row_times(j, values));
        }
        self.lu.solve(gap);
        let mut size = 0.0;
        for (((value, gap), &obstacle), &is_penalised) in
            values.iter_mut().zip(&mut *gap).zip(obstacle).zip(&*set)
        {
            *value += *gap;
            *gap -= if is_penalised { 0.0 } else { obstacle };
            size += value.abs();
        }
        if !size.is_finite() {
            system.space.require_finite(SolveError::SOLUTION, values, system.time)?;
        }
        size /= values.len() as f64;

        let mut record = log.open();
        for j in penalisable {
            // How far the node is on the wrong side, were it free to move.
            let violation = match set[j] {
                true if gap[j] <= 0.0 || log.only_grows => continue,
                true => {
                    gap[j]
                        * (1.0
                            + Self::strength_at(self.strength, system, j) / system.matrix.diagonal(j).abs())
                }
                false => -gap[j] - ROUNDING * size,
            };
            if violation > ROUNDING * obstacle[j].abs() {
                set[j] = !set[j];
                log.change(&mut record, j, set[j], violation);
            }
        }
        Ok(log.close(record))
    }

    /// About `h^2 G''`: what a penalised node would sink by without the penalty.
    fn sag(&self, system: &System, gap: &[f64], node: usize) -> f64 {
        (gap[node] * Self::strength_at(self.strength, system, node) / system.matrix.diagonal(node)).abs()
    }

    /// Drops the edges of any contact that bears next to no load, as where `V` and the obstacle both die away.
    pub fn drop_idle_edges(&self, system: &System, phase: &mut Phase) {
        if phase.fronts.iter().all(Front::is_located) {
            return;
        }
        let nodes = &system.space.mesh.nodes;
        let (lowest, highest) =
            phase.values.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (v.min(low), v.max(high)));
        let is_idle = |run: Range<usize>| {
            run.filter(|j| (1..system.last()).contains(j)).all(|j| {
                let cells = (nodes[system.last()] - nodes[0]) / (nodes[j + 1] - nodes[j]);
                // The part of the diagonal that is not the time formula's.
                let share = 1.0 - system.formula.weights[0] / system.matrix.diagonal(j);
                self.sag(system, &phase.gap, j) * cells * cells <= IDLE_LOAD * (highest - lowest) * share
            })
        };
        let (fronts, mut index) = (&mut phase.fronts, 0);
        while let Some(front) = fronts.get(index) {
            let closing = fronts.get(index + 1).filter(|_| front.penalty_side == Side::Right);
            let edges = index..index + 1 + usize::from(closing.is_some());
            let run = match front.penalty_side {
                Side::Left => 0..front.edge + 1,
                Side::Right => front.edge..closing.map_or(nodes.len(), |closing| closing.edge + 1),
            };
            if !fronts[edges.clone()].iter().any(Front::is_located) && is_idle(run) {
                fronts.drain(edges);
            } else {
                index = edges.end;
            }
        }
    }

    /// Makes an end node share its neighbour's contact if its own gap is too small to hide a boundary.
    pub fn extend_to_ends(&self, system: &System, phase: &mut Phase) {
        let last = system.last();
        for (end, next) in [(0, 1), (last, last - 1)] {
            let slack =
                0.01 * self.sag(system, &phase.gap, next) + 4.0 * ROUNDING * system.obstacle[end].abs();
            phase.set[end] |= phase.set[next] && phase.gap[end] <= slack;
        }
    }

    pub fn bytes(&self) -> usize {
        self.lu.bytes() + self.factored.len()
    }
}
