//! A study as the paper's log-log plots.

use super::{Convergence, Level, Quantity};
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::study::outcome::PHASES;

impl Convergence {
    /// Each phase's error against the size of the grid, and against work: `nx` times the iterations so far.
    pub(crate) fn charts(&self, quantity: Quantity) -> [Chart; 2] {
        let measure = self.measure(quantity);
        let chart = |name: &str, label: &str, cost: &dyn Fn(&Level, usize) -> f64| {
            let series = PHASES.map(|phase| {
                let rows = self.levels.iter().zip(&measure.entries);
                let points =
                    rows.filter_map(|(level, entries)| Some((cost(level, phase), entries[phase - 1].error?)));
                Series::of_phase(phase, Mark::LineAndPoints, points)
            });
            let title = format!("{}, by {name}", measure.title);
            Chart { series: series.into(), ..Chart::new(title, Axis::log(label), Axis::log(measure.noun())) }
        };
        let size = if self.refines_time_only() { "nt" } else { "nx" };
        [
            chart(size, size, &|level, _| self.size(level)),
            chart("work", "nx * iterations", &|level, phase| {
                level.nx as f64 * level.cumulative_iterations(phase) as f64
            }),
        ]
    }
}
