//! A study beside the tables that were published for its problem.

use super::{Convergence, Level, Quantity};
use crate::config::PublishedRow;
use crate::report::number::short;
use crate::report::table::{Cell, Table};
use crate::study::outcome::{PHASE_NUMBERS, error_cell};

/// Errors within this fraction of each other count as the same.
const AGREEMENT: f64 = 0.1;

/// A published row, with an error for each phase.
pub(super) struct Figures<'a> {
    pub(super) row: &'a PublishedRow,
    pub(super) errors: [f64; 4],
}

impl Convergence {
    /// On every grid that was published. A row without errors gets them from its values and the reference.
    pub(super) fn published(&self, quantity: Quantity) -> Vec<Figures<'_>> {
        let (reference, t) = (&self.setup.reference, self.setup.end_time().unwrap_or(0.0));
        let x = match quantity {
            _ if !self.is_known(quantity) => return Vec::new(),
            Quantity::AllNodes => return Vec::new(),
            Quantity::Probe(index) => Some(self.setup.probes[index]),
            Quantity::Boundary => None,
        };
        let rows = self.setup.published.iter().flat_map(|published| &published.rows).filter(|row| row.x == x);
        let figures = rows.filter_map(|row| {
            let from_values = || {
                let truth = reference.value(t, x?)?;
                Some(row.values?.map(|value| (value - truth).abs()))
            };
            Some(Figures { row, errors: row.errors.or_else(from_values)? })
        });
        figures.collect()
    }

    pub(super) fn published_on(&self, quantity: Quantity, level: &Level) -> Option<Figures<'_>> {
        self.published(quantity)
            .into_iter()
            .find(|figures| (figures.row.nx, figures.row.nt) == (level.nx, level.nt))
    }

    /// Each grid that both have, with our errors.
    fn pairs(&self, quantity: Quantity) -> Vec<(&Level, [Option<f64>; 4], Figures<'_>)> {
        let rows = self.levels.iter().zip(self.measure(quantity).entries);
        rows.filter_map(|(level, ours)| {
            Some((level, ours.map(|entry| entry.error), self.published_on(quantity, level)?))
        })
        .collect()
    }

    /// Our errors above the paper's, on each grid that both have; `None` if there is no such grid.
    pub(crate) fn published_table(&self, quantity: Quantity) -> Option<Table> {
        let pairs = self.pairs(quantity);
        let has_iterations = pairs.first()?.2.row.iterations.is_some();
        let mut table = Table::new([self.size_heading(), "error"]);
        table.columns.extend(PHASE_NUMBERS.map(|phase| format!("phase {phase}")));
        table.columns.extend(has_iterations.then(|| "iter".to_owned()));
        for (level, ours, paper) in pairs {
            let rows = [
                (level.name(), "ours", ours, Some(level.cumulative_iterations(4))),
                (
                    String::new(),
                    "paper",
                    paper.errors.map(Some),
                    paper.row.iterations.map(|counts| counts[3]),
                ),
            ];
            for (grid, whose, errors, iterations) in rows {
                let mut row = vec![Cell::text(grid), Cell::text(whose)];
                row.extend(errors.map(error_cell));
                row.extend(has_iterations.then(|| iterations.map_or(Cell::Empty, Cell::Count)));
                table.push(row);
            }
        }
        Some(table)
    }

    /// Where that table's two halves agree, and where they differ.
    pub(crate) fn published_remarks(&self, quantity: Quantity) -> Vec<String> {
        let pairs = self.pairs(quantity);
        let Some(published) = self.setup.published.as_ref().filter(|_| !pairs.is_empty()) else {
            return Vec::new();
        };
        let (mut agreeing, mut remarks) = (Vec::new(), Vec::new());
        for phase in PHASE_NUMBERS {
            let ratios = pairs.iter().map(|(level, ours, paper)| {
                (level.name(), ours[phase - 1].unwrap_or(f64::INFINITY) / paper.errors[phase - 1])
            });
            match difference(ratios.collect()) {
                None => agreeing.push(phase.to_string()),
                Some(how) => remarks.push(format!("Phase {phase} differs: our error is {how}.")),
            }
        }
        if !agreeing.is_empty() {
            let (phases, percent) = (agreeing.join(", "), 100.0 * AGREEMENT);
            let subject = if agreeing.len() == 1 {
                format!("Phase {phases} agrees")
            } else {
                format!("Phases {phases} agree")
            };
            remarks.insert(0, format!("{subject} with the paper within {percent}% on every grid."));
        }
        let iterations = pairs.iter().filter_map(|(level, _, paper)| {
            Some((level.name(), level.cumulative_iterations(4) as f64 / paper.row.iterations?[3] as f64))
        });
        remarks.extend(difference(iterations.collect()).map(|how| format!("Our iterations are {how}.")));
        if !published.other_settings.is_empty() {
            remarks
                .push(format!("This run departs from the paper in {}.", published.other_settings.join(", ")));
        }
        remarks.extend(published.note.clone());
        remarks.push(format!("The paper's figures are from {}.", published.source));
        remarks
    }
}

/// The range of those ratios that are not near 1, and their grids; `None` if there are none.
fn difference(mut ratios: Vec<(String, f64)>) -> Option<String> {
    let count = ratios.len();
    ratios.retain(|(_, ratio)| ratio.is_nan() || (ratio - 1.0).abs() > AGREEMENT);
    let [least, most] = [f64::min, f64::max].map(|pick| ratios.iter().map(|(_, ratio)| *ratio).reduce(pick));
    let (least, most) = (short(least?, 2), short(most?, 2));
    let range = if least == most { least } else { format!("{least} to {most}") };
    let grids: Vec<&str> = ratios.iter().map(|(grid, _)| grid.as_str()).collect();
    let place = match grids.len() {
        1 => format!(" on grid {}", grids[0]),
        all if all == count => String::new(),
        _ => format!(" on grids {}", grids.join(", ")),
    };
    Some(format!("{range} times the paper's{place}"))
}
