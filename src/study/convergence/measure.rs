//! One quantity's errors on every grid, their orders, and where they stop meaning anything.

use super::{Convergence, Level, Quantity};
use crate::study::norms::fitted_order;
use crate::study::outcome::{PHASES, farthest, probe_name};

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

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measure {
    pub(crate) title: String,
    /// With no reference, changes between grids stand in for errors.
    pub(crate) is_change: bool,
    /// For each grid, each phase's entry.
    pub(crate) entries: Vec<[Entry; 4]>,
    /// For each phase, over the grids on which its error is still falling.
    pub(crate) fitted_orders: [Option<f64>; 4],
}

impl Measure {
    /// `error` or `change`.
    pub(crate) fn noun(&self) -> &'static str {
        if self.is_change { "change" } else { "error" }
    }
}

impl Convergence {
    /// Whether the reference has the quantity's true value.
    pub(super) fn is_known(&self, quantity: Quantity) -> bool {
        let (reference, t) = (&self.setup.reference, self.setup.end_time().unwrap_or(0.0));
        match quantity {
            Quantity::Probe(index) => reference.value(t, self.setup.probes[index]).is_some(),
            Quantity::AllNodes => reference.has_solution(),
            Quantity::Boundary => reference.boundaries(t).is_some_and(|places| !places.is_empty()),
        }
    }

    pub(crate) fn measure(&self, quantity: Quantity) -> Measure {
        let is_known = self.is_known(quantity);
        let is_everywhere = !self.setup.has_infinite_end();
        let subject = match quantity {
            Quantity::Probe(index) => probe_name(self.setup.probes[index]),
            Quantity::AllNodes if is_everywhere => "V over all nodes".to_owned(),
            Quantity::AllNodes => "V over the span of probes and boundaries".to_owned(),
            Quantity::Boundary => "Free boundary".to_owned(),
        };
        let mut columns = PHASES.map(|phase| self.column(quantity, phase, is_known));
        mark_settled(&mut columns);
        let fitted_orders = columns.each_ref().map(|column| {
            let falling =
                self.levels.iter().zip(column).filter(|(_, entry)| !entry.is_rounding && !entry.has_settled);
            fitted_order(falling.filter_map(|(level, entry)| Some((self.size(level), entry.error?))))
        });
        Measure {
            title: format!("{subject}: {}", if is_known { "error" } else { "change from the grid before" }),
            is_change: !is_known,
            entries: (0..self.levels.len()).map(|row| columns.each_ref().map(|column| column[row])).collect(),
            fitted_orders,
        }
    }

    /// One phase's entries.
    fn column(&self, quantity: Quantity, phase: usize, is_known: bool) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::new();
        for (row, level) in self.levels.iter().enumerate() {
            let before = row.checked_sub(1).map(|row| &self.levels[row]);
            let mut entry = raw_entry(quantity, phase, level, before);
            if !is_known {
                entry.error = entry.change;
            }
            let last = entries.last().copied().unwrap_or_default();
            let point = |level: &Level, error: Option<f64>| Some((self.size(level), error?));
            let pair = [before.and_then(|before| point(before, last.error)), point(level, entry.error)];
            let order = fitted_order(pair.into_iter().flatten());
            let (certain, possible) = rounding_levels(quantity, level);
            // Even phase 1 falls at second order, or at fourth with no boundary, until rounding stops it.
            let least_order = if level.phases[phase - 1].boundaries.is_empty() { 3.0 } else { 1.5 };
            let has_stalled = last.is_rounding || order.is_some_and(|order| order < least_order);
            entry.is_rounding =
                entry.error.is_some_and(|error| error <= certain || (error <= possible && has_stalled));
            entry.order = order.filter(|_| !entry.is_rounding);
            entries.push(entry);
        }
        entries
    }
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

fn raw_entry(quantity: Quantity, phase: usize, level: &Level, before: Option<&Level>) -> Entry {
    let (now, before) = (&level.phases[phase - 1], before.map(|level| &level.phases[phase - 1]));
    let (value, error, change) = match quantity {
        Quantity::Probe(index) => {
            let change = || Some((now.values[index]? - before?.values[index]?).abs());
            (now.values[index], now.errors[index], change())
        }
        Quantity::AllNodes => (None, now.max_error, level.max_changes[phase - 1]),
        Quantity::Boundary => {
            let change = before.and_then(|before| farthest(&now.places(), &before.places()));
            (now.places().first().copied(), now.boundary_error, change)
        }
    };
    Entry { value, error, change, ..Entry::default() }
}

/// Errors up to the first are rounding for certain. Up to the second they may be.
fn rounding_levels(quantity: Quantity, level: &Level) -> (f64, f64) {
    let (value, place) = level.magnitudes;
    let unit = if quantity == Quantity::Boundary { place } else { value };
    (unit * rounding_bound(0, 0), unit * rounding_bound(level.nx, level.nt.unwrap_or(0)))
}

/// The most that rounding can explain, relative to the largest value. The matrix's condition number grows as
/// `nx^2`, and each time step adds its share. On the presets, rounding is 0.003 to 0.02 `eps nx^2`.
pub(crate) fn rounding_bound(nx: usize, nt: usize) -> f64 {
    f64::EPSILON * (8.0 + 0.04 * (nx as f64).powi(2) + nt as f64)
}
