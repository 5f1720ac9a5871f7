//! One finished run in the plane as tables, JSON and a file for ParaView.

use ndarray::ArrayView2;
use serde_json::{Value, json};

use super::outcome::{PhaseSummary, errors, probe_name};
use crate::config::plane::Setup;
use crate::plane::{PhaseView, Solver};
use crate::problem::Contact;
use crate::report::table::{Cell, Table};
use crate::report::vtk;
use crate::study::outcome::{PHASE_NUMBERS, error_cell, value_cell};

pub(crate) struct Run<'a> {
    pub(super) setup: &'a Setup,
    pub(super) solver: &'a Solver,
    summaries: Vec<PhaseSummary>,
}

/// Row after row, so that entry `j * (nx + 1) + i` is at `(x[i], y[j])`.
pub(super) fn flat<T: Copy>(field: ArrayView2<T>) -> Vec<T> {
    field.iter().copied().collect()
}

fn contact_name(contact: Contact) -> &'static str {
    if contact == Contact::Lower { "lower" } else { "upper" }
}

impl<'a> Run<'a> {
    pub(crate) fn new(setup: &'a Setup, solver: &'a Solver) -> Self {
        Self { setup, solver, summaries: PhaseSummary::of(solver, setup) }
    }

    pub(super) fn phases(&self) -> impl Iterator<Item = PhaseView<'a>> {
        PHASE_NUMBERS.into_iter().filter_map(|number| self.solver.phase(number))
    }

    /// A table for each probe, and one of what concerns each phase as a whole.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let probe_table = |(index, &probe): (usize, &[f64; 2])| {
            let before = |phase: &PhaseSummary| self.summaries[phase.number.checked_sub(2)?].values[index];
            self.table(&[
                (&probe_name(probe), &|phase| value_cell(phase.values[index])),
                ("change", &|phase| {
                    error_cell(phase.values[index].zip(before(phase)).map(|(a, b)| (a - b).abs()))
                }),
                ("error", &|phase| error_cell(phase.probe_errors[index])),
            ])
        };
        let whole = self.table(&[
            ("iterations", &|phase| Cell::Count(phase.iterations)),
            ("max change", &|phase| error_cell(phase.change)),
            ("max error", &|phase| error_cell(phase.error)),
            ("curves", &|phase| Cell::Count(phase.curves)),
            ("boundary error", &|phase| error_cell(phase.boundary_error)),
        ]);
        self.setup.probes.iter().enumerate().map(probe_table).chain([whole]).collect()
    }

    /// A row for each phase, without the columns that would be empty.
    fn table(&self, columns: &[Column]) -> Table {
        let is_filled = |(_, cell): &&Column| self.summaries.iter().any(|phase| cell(phase) != Cell::Empty);
        let columns: Vec<&Column> = columns.iter().filter(is_filled).collect();
        let mut table = Table::new(["phase"].into_iter().chain(columns.iter().map(|(name, _)| *name)));
        for phase in &self.summaries {
            table.push(
                [Cell::Count(phase.number)]
                    .into_iter()
                    .chain(columns.iter().map(|(_, cell)| cell(phase)))
                    .collect(),
            );
        }
        table
    }

    /// The obstacles that there are, and each phase's values, by their names in CSV and VTK.
    fn fields(&self) -> Vec<(String, Vec<f64>)> {
        let last = self.solver.latest();
        let obstacles = [("obstacle", last.obstacle()), ("upper_obstacle", last.upper_obstacle())];
        let obstacles =
            obstacles.into_iter().filter_map(|(name, field)| Some((name.to_owned(), flat(field?))));
        obstacles
            .chain(self.phases().map(|phase| (format!("phase_{}", phase.number()), flat(phase.values()))))
            .collect()
    }

    /// A row for each node, with `x` running fastest.
    pub(crate) fn node_table(&self) -> Table {
        let (last, fields) = (self.solver.latest(), self.fields());
        let (x, y) = (last.x(), last.y());
        let mut table = Table::new(
            ["x", "y"].into_iter().chain(fields.iter().map(|(name, _)| name.as_str())).chain(["contact"]),
        );
        for (node, ((j, i), contact)) in last.contacts().indexed_iter().enumerate() {
            let numbers = [x[i], y[j]].into_iter().chain(fields.iter().map(|(_, field)| field[node]));
            let contact = contact.map_or(Cell::Empty, |contact| Cell::text(contact_name(contact)));
            table.push(numbers.map(Cell::Small).chain([contact]).collect());
        }
        table
    }

    pub(crate) fn to_vtk(&self) -> String {
        let last = self.solver.latest();
        let sides = last
            .contacts()
            .map(|contact| contact.map_or(0.0, |c| if c == Contact::Lower { -1.0 } else { 1.0 }));
        let mut fields =
            vec![("V".to_owned(), flat(last.values())), ("contact".to_owned(), flat(sides.view()))];
        fields.extend(self.fields());
        // The format has no word for NaN.
        let errors =
            errors(&last, &self.setup.reference).filter(|errors| errors.iter().all(|e| e.is_finite()));
        fields.extend(errors.map(|errors| ("error".to_owned(), flat(errors.view()))));
        vtk::rectilinear_grid(&self.setup.title, [&last.x().to_vec(), &last.y().to_vec()], &fields)
    }

    /// All that depends on the reference is under `errors`.
    pub(crate) fn to_json(&self) -> Value {
        let results = self.phases().zip(&self.summaries).map(|(phase, summary)| {
            let curves = phase.boundaries();
            let probes = self.setup.probes.iter().zip(&summary.values);
            let mut result = json!({
                "phase": phase.number(),
                "iterations": phase.iterations(),
                "repeats": phase.repeats(),
                "values": null,
                "boundaries": curves.iter().map(|curve| json!(curve.points)).collect::<Value>(),
                "contacts": curves.iter().map(|curve| contact_name(curve.contact)).collect::<Value>(),
                "closed": curves.iter().map(|curve| curve.is_closed).collect::<Value>(),
                "probes": probes.map(|([x, y], value)| json!({ "x": x, "y": y, "value": value })).collect::<Value>(),
            });
            // The macro would copy the large arrays.
            result["values"] = flat(phase.values()).into();
            result
        });
        let errors = self.summaries.iter().map(|phase| {
            json!({ "phase": phase.number, "probes": phase.probe_errors, "max": phase.error, "boundary": phase.boundary_error })
        });
        let last = self.solver.latest();
        let mut run = json!({ "nx": self.solver.nx(), "ny": self.solver.ny(), "x": last.x().to_vec(), "y": last.y().to_vec() });
        run["obstacle"] = last.obstacle().map(flat).into();
        run["upper_obstacle"] = last.upper_obstacle().map(flat).into();
        run["phases"] = results.collect();
        run["errors"] = errors.collect();
        run
    }
}

/// A heading, and how to fill its cells.
type Column<'a> = (&'a str, &'a dyn Fn(&PhaseSummary) -> Cell);
