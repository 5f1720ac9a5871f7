//! One problem in the plane on finer and finer grids.

use ndarray::{Array1, Array2};

use super::outcome::{PhaseSummary, probe_name};
use crate::config::plane::Setup;
use crate::numerics::vector::largest;
use crate::plane::{PhaseView, Solver};
use crate::report::chart::Chart;
use crate::report::table::{Cell, Table};
use crate::study::convergence::{Entry, Measure, Quantity, Rung, rounding_bound};
use crate::study::outcome::{PHASE_NUMBERS, value_cell};

/// The results on one grid.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub(crate) nx: usize,
    pub(crate) ny: usize,
    phases: Vec<PhaseSummary>,
    /// For each phase, the largest changes of `V` and of the boundary from the grid before.
    changes: Vec<[Option<f64>; 2]>,
    /// The largest `|V|` and the largest coordinate, which set the size of rounding errors.
    magnitudes: [f64; 2],
}

impl Level {
    /// `100x200`.
    pub(crate) fn name(&self) -> String {
        format!("{}x{}", self.nx, self.ny)
    }

    /// Of this phase and those before it.
    pub(crate) fn cumulative_iterations(&self, phase: usize) -> usize {
        self.phases[..phase].iter().map(|phase| phase.iterations).sum()
    }
}

/// What the next grid is compared with.
#[derive(Clone, Debug)]
struct Solution {
    x: Array1<f64>,
    y: Array1<f64>,
    values: Array2<f64>,
    boundary: Vec<[f64; 2]>,
}

impl Solution {
    fn of(phase: &PhaseView) -> Self {
        let boundary = phase.boundaries().into_iter().flat_map(|curve| curve.points).collect();
        Self { x: phase.x(), y: phase.y(), values: phase.values().to_owned(), boundary }
    }

    fn changes_to(&self, finer: &PhaseView) -> [Option<f64>; 2] {
        let at_nodes = self
            .values
            .indexed_iter()
            .filter_map(|((j, i), value)| Some(finer.read(self.x[i], self.y[j])? - value));
        let points: Vec<[f64; 2]> = finer.boundaries().into_iter().flat_map(|curve| curve.points).collect();
        let shift = |&[x, y]: &[f64; 2]| {
            let to_points = || points.iter().map(|point| (point[0] - x).hypot(point[1] - y)).reduce(f64::min);
            finer.distance_to_boundary([x, y]).or_else(to_points)
        };
        [Some(largest(at_nodes)), self.boundary.iter().filter_map(shift).reduce(f64::max)]
    }
}

/// A study that is filled one grid at a time, coarsest first.
#[derive(Clone, Debug)]
pub(crate) struct Convergence {
    setup: Setup,
    levels: Vec<Level>,
    /// Each phase on the last grid.
    last: Vec<Solution>,
}

impl Convergence {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self { setup: setup.clone(), levels: Vec::new(), last: Vec::new() }
    }

    /// Adds the results of a finished run.
    pub(crate) fn push(&mut self, solver: &Solver) {
        let views: Vec<PhaseView> =
            PHASE_NUMBERS.into_iter().filter_map(|number| solver.phase(number)).collect();
        let change = |phase: &PhaseView| {
            self.last.get(phase.number() - 1).map_or([None; 2], |last| last.changes_to(phase))
        };
        let last = solver.latest();
        self.levels.push(Level {
            nx: solver.nx(),
            ny: solver.ny(),
            phases: PhaseSummary::of(solver, &self.setup),
            changes: views.iter().map(change).collect(),
            magnitudes: [
                largest(last.values().iter().copied()),
                largest(last.x().into_iter().chain(last.y())),
            ],
        });
        self.last = views.iter().map(Solution::of).collect();
    }

    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The probes, then all nodes, then the boundary if any grid has one.
    pub(crate) fn quantities(&self) -> Vec<Quantity> {
        let has_boundary = self.levels.iter().flat_map(|level| &level.phases).any(|phase| phase.curves > 0);
        let probes = (0..self.setup.probes.len()).map(Quantity::Probe);
        probes.chain([Quantity::AllNodes]).chain(has_boundary.then_some(Quantity::Boundary)).collect()
    }

    pub(crate) fn measure(&self, quantity: Quantity) -> Measure {
        let subject = match quantity {
            Quantity::Probe(index) => probe_name(self.setup.probes[index]),
            Quantity::AllNodes => "V over all nodes".to_owned(),
            Quantity::Boundary => "Free boundary".to_owned(),
        };
        let refines_y_only = self.levels.iter().all(|level| level.nx == self.levels[0].nx);
        let grid = |(row, level): (usize, &Level)| {
            let rung = Rung {
                name: level.name(),
                size: if refines_y_only { level.ny } else { level.nx } as f64,
                cumulative_iterations: PHASE_NUMBERS.map(|phase| level.cumulative_iterations(phase)),
                work: (level.nx * level.ny) as f64,
                unit: level.magnitudes[usize::from(quantity == Quantity::Boundary)],
                rounding_bound: rounding_bound(level.nx.max(level.ny), 0),
                has_boundary: level.phases.iter().any(|phase| phase.curves > 0),
            };
            (rung, PHASE_NUMBERS.map(|phase| self.entry(quantity, row, phase - 1)))
        };
        let grids: Vec<_> = self.levels.iter().enumerate().map(grid).collect();
        let is_known = grids.iter().flat_map(|(_, entries)| entries).any(|entry| entry.error.is_some());
        Measure::new(&subject, is_known, grids)
    }

    fn entry(&self, quantity: Quantity, row: usize, phase: usize) -> Entry {
        let (now, [of_values, of_boundary]) =
            (&self.levels[row].phases[phase], self.levels[row].changes[phase]);
        let (value, error, change) = match quantity {
            Quantity::Probe(index) => {
                let change = || {
                    Some(
                        (now.values[index]? - self.levels[row.checked_sub(1)?].phases[phase].values[index]?)
                            .abs(),
                    )
                };
                (now.values[index], now.probe_errors[index], change())
            }
            Quantity::AllNodes => (None, now.error, of_values),
            Quantity::Boundary => (None, now.boundary_error, of_boundary),
        };
        Entry { value, error, change, ..Entry::default() }
    }

    pub(crate) fn table(&self, quantity: Quantity, phases: &[usize]) -> Table {
        self.measure(quantity).table("grid", matches!(quantity, Quantity::Probe(_)), phases)
    }

    pub(crate) fn remarks(&self, quantity: Quantity) -> Vec<String> {
        self.measure(quantity).remarks()
    }

    pub(crate) fn charts(&self, quantity: Quantity) -> [Chart; 2] {
        self.measure(quantity).charts(&self.setup.caption, "nx", "cells * iterations")
    }

    /// A row for each grid, phase and probe, under the names that one dimension has.
    pub(crate) fn flat_table(&self) -> Table {
        let mut table =
            Table::new(["nx", "ny", "phase", "iterations", "cumulative_iterations", "x", "y", "value"]);
        for prefix in ["", "max_", "boundary_"] {
            table.columns.extend(["error", "change", "order", "limit"].map(|name| format!("{prefix}{name}")));
        }
        let probes: Vec<_> =
            (0..self.setup.probes.len()).map(|index| self.measure(Quantity::Probe(index))).collect();
        let (all_nodes, boundary) = (self.measure(Quantity::AllNodes), self.measure(Quantity::Boundary));
        for (index, level) in self.levels.iter().enumerate() {
            for PhaseSummary { number, iterations, values, .. } in &level.phases {
                for ((&[x, y], probe), &value) in self.setup.probes.iter().zip(&probes).zip(values) {
                    let counts =
                        [level.nx, level.ny, *number, *iterations, level.cumulative_iterations(*number)];
                    let mut row = Vec::from(counts.map(Cell::Count));
                    row.extend([Some(x), Some(y), value].map(value_cell));
                    row.extend(
                        [probe, &all_nodes, &boundary]
                            .into_iter()
                            .flat_map(|of| of.flat_cells(index, *number)),
                    );
                    table.push(row);
                }
            }
        }
        table
    }
}
