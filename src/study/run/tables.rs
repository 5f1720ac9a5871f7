//! A run's results by phase for people, and by node for scripts.

use super::Run;
use crate::Side;
use crate::report::table::{Cell, Table};
use crate::study::outcome::{PHASE_NUMBERS, contact_name, distance, error_cell, probe_name, value_cell};

impl Run<'_> {
    /// A table for each probe, and one of the boundaries if there are any.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let boundaries = Some(self.boundary_table()).filter(|table| !table.rows.is_empty());
        (0..self.setup.probes.len()).map(|index| self.probe_table(index)).chain(boundaries).collect()
    }

    /// The first also has what concerns a phase as a whole.
    fn probe_table(&self, index: usize) -> Table {
        let outcomes = self.outcomes.each_ref();
        let values = outcomes.map(|outcome| outcome.values[index]);
        let change = |phase: usize| Some((values[phase - 1]? - values[phase.checked_sub(2)?]?).abs());
        let (name, is_first) = (probe_name(self.setup.probes[index]), index == 0);
        let readings = PHASE_NUMBERS.map(|phase| self.solver.phase(phase)?.read(self.setup.probes[index]));
        let labels = self.setup.labels();
        let derivative = |of: fn(crate::Reading) -> f64| {
            readings.map(|reading| {
                reading
                    .filter(|_| labels.lists_derivatives)
                    .map_or(Cell::Empty, |reading| Cell::Digits(of(reading), 7))
            })
        };
        let mut columns = vec![
            ("phase", PHASE_NUMBERS.map(Cell::Count)),
            (
                "iterations",
                outcomes.map(|outcome| if is_first { Cell::Count(outcome.iterations) } else { Cell::Empty }),
            ),
            (&name, values.map(value_cell)),
            ("change", PHASE_NUMBERS.map(|phase| error_cell(change(phase)))),
            ("error", outcomes.map(|outcome| error_cell(outcome.errors[index]))),
            ("max error", outcomes.map(|outcome| error_cell(outcome.max_error.filter(|_| is_first)))),
            (labels.slope, derivative(|reading| reading.slope)),
            (labels.curvature, derivative(|reading| reading.curvature)),
        ];
        columns.retain(|(header, cells)| *header == name || cells.iter().any(|cell| *cell != Cell::Empty));
        let mut table = Table::new(columns.iter().map(|(header, _)| *header));
        table.rows.extend(
            (0..PHASE_NUMBERS.len()).map(|row| columns.iter().map(|(_, cells)| cells[row].clone()).collect()),
        );
        table
    }

    fn boundary_table(&self) -> Table {
        let truth = self.setup.reference.boundaries(self.solver.time());
        let has_upper = self.phases().last().is_some_and(|phase| phase.upper_obstacle().is_some());
        let mut table = Table::new(["phase", "boundary"]);
        table.columns.extend(truth.as_ref().map(|_| "error".to_owned()));
        table.columns.extend(["contact", "G''", "G'''", "G''''"].map(String::from));
        for (phase, outcome) in PHASE_NUMBERS.into_iter().zip(&self.outcomes) {
            for boundary in &outcome.boundaries {
                let mut row = vec![Cell::Count(phase), value_cell(Some(boundary.x))];
                row.extend(truth.as_ref().map(|truth| error_cell(distance(boundary.x, truth))));
                let side = if boundary.penalty_side == Side::Left { "left" } else { "right" };
                let obstacle =
                    if has_upper { format!("{}, ", contact_name(boundary.contact)) } else { String::new() };
                row.push(Cell::text(match (boundary.at_kink, boundary.located) {
                    (true, _) => format!("{obstacle}at a kink"),
                    (_, true) => format!("{obstacle}{side}"),
                    (_, false) => format!("{obstacle}{side} (nearest cell)"),
                }));
                row.extend(boundary.jumps.map(|jump| Cell::Digits(jump, 6)));
                table.push(row);
            }
        }
        table
    }

    /// `x`, the obstacle and each phase's value at every node.
    pub(crate) fn node_table(&self) -> Table {
        let phases = self.phases();
        let mut table = Table::new(["x", "obstacle"]);
        table.columns.extend(phases.iter().map(|phase| format!("phase_{}", phase.number())));
        let shared = phases.last().into_iter().flat_map(|phase| [phase.x(), phase.obstacle()]);
        let upper = phases.last().and_then(|phase| phase.upper_obstacle());
        table.columns.extend(upper.iter().map(|_| "upper_obstacle".to_owned()));
        let columns: Vec<_> = shared.chain(phases.iter().map(|phase| phase.values())).chain(upper).collect();
        let nodes = 0..columns.first().map_or(0, |x| x.len());
        table.rows.extend(nodes.map(|node| columns.iter().map(|column| Cell::Small(column[node])).collect()));
        table
    }
}
