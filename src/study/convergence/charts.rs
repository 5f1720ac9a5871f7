//! A study as the paper's log-log plots.

use super::{Convergence, Quantity};
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::study::outcome::PHASES;

/// A run's cost, from its `nx`, its `nt` and its iterations so far.
type Cost<'a> = &'a dyn Fn(usize, Option<usize>, Option<usize>) -> Option<f64>;

impl Convergence {
    /// Each phase's error against the size of the grid, and against work: `nx` times the iterations so far.
    pub(crate) fn charts(&self, quantity: Quantity) -> [Chart; 2] {
        let (measure, published) = (self.measure(quantity), self.published(quantity));
        let chart = |name: &str, label: &str, cost: Cost| {
            let ours = PHASES.map(|phase| {
                let points = self.levels.iter().zip(&measure.entries).filter_map(|(level, entries)| {
                    let iterations = Some(level.cumulative_iterations(phase));
                    Some((cost(level.nx, level.nt, iterations)?, entries[phase - 1].error?))
                });
                Series::of_phase(phase, Mark::LineAndPoints, points)
            });
            let papers = PHASES.map(|phase| {
                let points = published.iter().filter_map(|figures| {
                    let iterations = figures.row.iterations.map(|counts| counts[phase - 1]);
                    Some((cost(figures.row.nx, figures.row.nt, iterations)?, figures.errors[phase - 1]))
                });
                Series {
                    name: format!("paper, phase {phase}"),
                    ..Series::of_phase(phase, Mark::DashedAndPoints, points)
                }
            });
            let series: Vec<Series> =
                ours.into_iter().chain(papers.into_iter().filter(|series| !series.is_empty())).collect();
            let mut caption = format!("{} of each phase, against {label}.", measure.title);
            if let Some(published) = self.setup.published.as_ref().filter(|_| series.len() > PHASES.len()) {
                caption += &format!(" Dashed lines are from {}.", published.source);
            }
            let grids: Vec<String> = self.levels.iter().map(|level| level.name()).collect();
            let source = format!("{}, on grids {}.", self.setup.title, grids.join(", "));
            let title = format!("{}, by {name}", measure.title);
            Chart {
                series,
                caption,
                source,
                ..Chart::new(title, Axis::log(label), Axis::log(measure.noun()))
            }
        };
        let by_steps = self.refines_time_only();
        let size = if by_steps { "nt" } else { "nx" };
        [
            chart(size, size, &|nx, nt, _| Some(if by_steps { nt? } else { nx } as f64)),
            chart("work", "nx * iterations", &|nx, _, iterations| Some(nx as f64 * iterations? as f64)),
        ]
    }
}
