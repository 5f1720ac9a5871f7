//! A study as the paper's tables for people, and as one flat table for scripts.

use super::{Convergence, Entry, Level, Measure, Quantity};
use crate::report::number;
use crate::report::table::{Cell, Table};
use crate::study::outcome::{PHASE_NUMBERS, error_cell, value_cell};

impl Measure {
    /// A row for each grid and one of fitted orders, with these phases side by side.
    pub(crate) fn table(&self, heading: &str, has_values: bool, phases: &[usize]) -> Table {
        let mut table = Table::new([heading]);
        let mut fitted = vec![Cell::text("fit")];
        for &phase in phases {
            let name = format!("phase {phase}");
            let names =
                if has_values { &["iter", &name, self.noun(), "order"][..] } else { &[&name, "order"] };
            table.columns.extend(names.iter().map(|&name| name.to_owned()));
            fitted.extend(vec![Cell::text(""); names.len() - 1]);
            fitted.push(order_cell(self.fitted_orders[phase - 1]));
        }
        for (rung, entries) in self.rungs.iter().zip(&self.entries) {
            let mut row = vec![Cell::text(&rung.name)];
            for &phase in phases {
                let entry = entries[phase - 1];
                if has_values {
                    row.extend([Cell::Count(rung.cumulative_iterations[phase - 1]), value_cell(entry.value)]);
                }
                let order = if entry.is_rounding { Cell::text("*") } else { order_cell(entry.order) };
                row.extend([error_cell(entry.error), order]);
            }
            table.push(row);
        }
        if self.fitted_orders.iter().any(Option::is_some) {
            table.push(fitted);
        }
        table
    }

    /// What a reader of that table must know.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let first_with = |has: fn(&Entry) -> bool| {
            let row = self.entries.iter().position(|entries| entries.iter().any(has))?;
            Some(&self.rungs[row].name)
        };
        let mut remarks = Vec::new();
        if let Some(grid) = first_with(|entry| entry.is_rounding) {
            remarks
                .push(format!("* Rounding has taken over, first on grid {grid}: finer grids cannot help."));
        }
        if let Some(grid) = first_with(|entry| entry.has_settled) {
            remarks.push(format!(
                "From grid {grid} on, a phase changes by less than it differs from the reference. \
                 The reference's digits, the penalty or the domain's ends may set that error."
            ));
        }
        remarks
    }

    /// Error, change, order, and what limits the error if the grid does not.
    pub(crate) fn flat_cells(&self, level: usize, phase: usize) -> [Cell; 4] {
        let entry = self.entries[level][phase - 1];
        let limit = match entry {
            Entry { is_rounding: true, .. } => Cell::text("rounding"),
            Entry { has_settled: true, .. } => Cell::text("reference"),
            _ => Cell::Empty,
        };
        [
            error_cell(entry.error.filter(|_| !self.is_change)),
            error_cell(entry.change),
            order_cell(entry.order),
            limit,
        ]
    }
}

impl Convergence {
    pub(crate) fn table(&self, quantity: Quantity, phases: &[usize]) -> Table {
        self.measure(quantity).table(self.size_heading(), matches!(quantity, Quantity::Probe(_)), phases)
    }

    pub(crate) fn remarks(&self, quantity: Quantity) -> Vec<String> {
        let mut remarks = self.measure(quantity).remarks();
        if self.is_made_adaptive && quantity == Quantity::Probe(0) {
            remarks
                .push("The grids are adaptive, since a uniform one does not resolve the drift.".to_owned());
        }
        if quantity == Quantity::Boundary {
            remarks.extend(self.boundary_remarks());
        }
        remarks
    }

    fn boundary_remarks(&self) -> Vec<String> {
        let Some(finest) = self.levels.last() else { return Vec::new() };
        let places = finest.phases[3].places();
        let listed: Vec<String> = places.iter().map(|&x| number::short(x, 10)).collect();
        let found = match listed.len() {
            0 => "finds no free boundary".to_owned(),
            1 => format!("puts the free boundary at x = {}", listed[0]),
            _ => format!("puts the free boundaries at x = {}", listed.join(", ")),
        };
        let mut remarks = vec![format!("On the finest grid, {}, phase 4 {found}.", finest.name())];
        let truth = self.setup.reference.boundaries(self.setup.end_time().unwrap_or(0.0));
        let expected = truth.unwrap_or(places).len();
        let differs = |level: &&Level| level.phases.iter().any(|phase| phase.boundaries.len() != expected);
        let odd: Vec<String> = self.levels.iter().filter(differs).map(Level::name).collect();
        if !odd.is_empty() {
            remarks.push(format!(
                "The number of boundaries is not always {expected} on grid {}.",
                odd.join(", ")
            ));
        }
        remarks
    }

    /// A row for each grid, phase and probe.
    pub(crate) fn flat_table(&self) -> Table {
        let most_boundaries =
            self.levels.iter().flat_map(|level| &level.phases).map(|phase| phase.boundaries.len());
        let most_boundaries = most_boundaries.max().unwrap_or(0).max(1);
        let mut table =
            Table::new(["nx", "nt", "phase", "iterations", "cumulative_iterations", "x", "value"]);
        for prefix in ["", "max_", "boundary_"] {
            table.columns.extend(["error", "change", "order", "limit"].map(|name| format!("{prefix}{name}")));
        }
        table.columns.push("boundary".to_owned());
        table.columns.extend((2..=most_boundaries).map(|count| format!("boundary_{count}")));
        let published = ["value", "error", "iterations", "boundary_error"];
        table.columns.extend(published.map(|name| format!("published_{name}")));

        let probes: Vec<_> =
            (0..self.setup.probes.len()).map(|index| self.measure(Quantity::Probe(index))).collect();
        let (all_nodes, boundary) = (self.measure(Quantity::AllNodes), self.measure(Quantity::Boundary));
        for (index, level) in self.levels.iter().enumerate() {
            for phase in PHASE_NUMBERS {
                let places = level.phases[phase - 1].places();
                for (number, (&x, probe)) in self.setup.probes.iter().zip(&probes).enumerate() {
                    let counts = [phase, level.iterations[phase - 1], level.cumulative_iterations(phase)];
                    let mut row = vec![Cell::Count(level.nx), level.nt.map_or(Cell::Empty, Cell::Count)];
                    row.extend(counts.map(Cell::Count));
                    row.extend([Some(x), probe.entries[index][phase - 1].value].map(value_cell));
                    row.extend(
                        [probe, &all_nodes, &boundary].into_iter().flat_map(|of| of.flat_cells(index, phase)),
                    );
                    row.extend((0..most_boundaries).map(|k| value_cell(places.get(k).copied())));
                    row.extend(self.published_cells(number, level, phase));
                    table.push(row);
                }
            }
        }
        table
    }

    /// The published value, error and cumulative iterations at a probe, and the error of the boundary.
    fn published_cells(&self, probe: usize, level: &Level, phase: usize) -> [Cell; 4] {
        let [at_probe, boundary] =
            [Quantity::Probe(probe), Quantity::Boundary].map(|of| self.published_on(of, level));
        let row = at_probe.as_ref().map(|figures| figures.row);
        [
            value_cell(row.and_then(|row| Some(row.values?[phase - 1]))),
            error_cell(at_probe.map(|figures| figures.errors[phase - 1])),
            row.and_then(|row| row.iterations).map_or(Cell::Empty, |counts| Cell::Count(counts[phase - 1])),
            error_cell(boundary.map(|figures| figures.errors[phase - 1])),
        ]
    }
}

fn order_cell(order: Option<f64>) -> Cell {
    order.map_or(Cell::Empty, |order| Cell::Fixed(order, 2))
}
