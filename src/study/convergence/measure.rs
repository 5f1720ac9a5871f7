//! One quantity's errors on every grid, their orders, and where they stop meaning anything.

use crate::study::norms::fitted_order;
use crate::study::outcome::PHASE_NUMBERS;

/// Rounding differs between the phases by less than this factor.
const NOISE_RANGE: f64 = 5.0;

/// One phase on one grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Entry {
    /// The value at the probe, or the first boundary.
    pub(crate) value: Option<f64>,
    /// Against the reference; the same as `change` where there is none.
    pub(crate) error: Option<f64>,
    /// From the grid before.
    pub(crate) change: Option<f64>,
    /// Between the grid before and this one; `None` where rounding has taken over.
    pub(crate) order: Option<f64>,
    /// The error is no more than rounding can explain, and no longer falls as it should.
    pub(crate) is_rounding: bool,
    /// The grids agree with each other far better than with the reference.
    pub(crate) has_settled: bool,
}

/// What a measure needs to know of a grid, in any dimension.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rung {
    pub(crate) name: String,
    /// What orders refer to.
    pub(crate) size: f64,
    /// Of each phase and those before it.
    pub(crate) cumulative_iterations: [usize; 4],
    /// The cost of one iteration.
    pub(crate) work: f64,
    /// The largest `|V|` or `|x|`, whichever is measured.
    pub(crate) unit: f64,
    /// The most that rounding can explain, in that unit.
    pub(crate) rounding_bound: f64,
    pub(crate) has_boundary: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measure {
    pub(crate) title: String,
    /// With no reference, changes between grids stand in for errors.
    pub(crate) is_change: bool,
    pub(super) rungs: Vec<Rung>,
    /// For each grid, each phase's entry.
    pub(crate) entries: Vec<[Entry; 4]>,
    /// For each phase, over the grids on which its error is still falling.
    pub(crate) fitted_orders: [Option<f64>; 4],
}

impl Measure {
    /// From grids, coarsest first, whose entries have their value, error and change.
    pub(crate) fn new(subject: &str, is_known: bool, grids: Vec<(Rung, [Entry; 4])>) -> Self {
        // All phases have the same rounding, and phase 4 shows where it has taken over, and how large it is.
        let last = column(&grids, 4, is_known, |_| f64::INFINITY);
        let noise =
            last.iter().filter(|entry| entry.is_rounding).filter_map(|entry| entry.error).fold(0.0, f64::max);
        let most_rounding = |row: usize| if last[row].is_rounding { NOISE_RANGE * noise } else { 0.0 };
        let mut columns = PHASE_NUMBERS.map(|phase| column(&grids, phase, is_known, most_rounding));
        mark_settled(&mut columns);
        let rungs: Vec<Rung> = grids.into_iter().map(|(rung, _)| rung).collect();
        let fitted_orders = columns.each_ref().map(|column| {
            let falling =
                rungs.iter().zip(column).filter(|(_, entry)| !entry.is_rounding && !entry.has_settled);
            fitted_order(falling.filter_map(|(rung, entry)| Some((rung.size, entry.error?))))
        });
        Self {
            title: format!("{subject}: {}", if is_known { "error" } else { "change from the grid before" }),
            is_change: !is_known,
            entries: (0..rungs.len()).map(|row| columns.each_ref().map(|column| column[row])).collect(),
            rungs,
            fitted_orders,
        }
    }

    /// `error` or `change`.
    pub(crate) fn noun(&self) -> &'static str {
        if self.is_change { "change" } else { "error" }
    }
}

/// One phase's entries, with their orders. No error above `most_rounding` of its row is put down to a stall by rounding.
fn column(
    grids: &[(Rung, [Entry; 4])],
    phase: usize,
    is_known: bool,
    most_rounding: impl Fn(usize) -> f64,
) -> Vec<Entry> {
    let mut before: Option<(f64, Entry)> = None;
    let entries = grids.iter().enumerate().map(|(row, (rung, entries))| {
        let mut entry = entries[phase - 1];
        if !is_known {
            entry.error = entry.change;
        }
        let pair = before.into_iter().chain([(rung.size, entry)]);
        let order = fitted_order(pair.filter_map(|(size, entry)| Some((size, entry.error?))));
        // Until rounding stops it, an error falls at fourth order, or at second before a boundary is corrected.
        let least_order = if rung.has_boundary && phase <= 2 { 1.5 } else { 3.3 };
        let has_stalled = before.is_some_and(|(_, last)| last.is_rounding)
            || order.is_some_and(|order| order < least_order);
        let stalled_bound = (rung.rounding_bound * rung.unit).min(most_rounding(row));
        let bound = (rounding_bound(0, 0) * rung.unit).max(if has_stalled { stalled_bound } else { 0.0 });
        entry.is_rounding = entry.error.is_some_and(|error| error <= bound);
        entry.order = order.filter(|_| !entry.is_rounding);
        before = Some((rung.size, entry));
        entry
    });
    entries.collect()
}

/// At any order from 1 on, the change from the grid before is at least the error that is left.
/// A smaller change may be chance, unless phase 4 has it too, on this grid and on all finer ones.
fn mark_settled(columns: &mut [Vec<Entry>; 4]) {
    let is_still =
        |entry: &Entry| entry.change.zip(entry.error).is_some_and(|(change, error)| change < 0.5 * error);
    let rows = columns[3].iter().rev().take_while(|entry| is_still(entry)).count();
    for column in columns {
        for entry in column.iter_mut().rev().take(rows).take_while(|entry| is_still(entry)) {
            entry.has_settled = !entry.is_rounding;
        }
    }
}

/// The most that rounding can explain, relative to the largest value. The matrix's condition number grows as
/// `nx^2`, and each time step adds its share. On the presets, rounding is 0.003 to 0.02 `eps nx^2`.
pub(crate) fn rounding_bound(nx: usize, nt: usize) -> f64 {
    f64::EPSILON * (8.0 + 0.04 * (nx as f64).powi(2) + nt as f64)
}
