//! A study as the paper's log-log plots.

use super::{Convergence, Measure, Quantity, Rung};
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::study::outcome::PHASE_NUMBERS;

impl Measure {
    /// Each phase's error against the size of the grid, and against its work so far. The labels name those axes.
    pub(crate) fn charts(&self, problem: &str, size_label: &str, work_label: &str) -> [Chart; 2] {
        let grids: Vec<&str> = self.rungs.iter().map(|rung| &*rung.name).collect();
        let against =
            if self.is_change { "" } else { " Errors are measured against the problem's reference." };
        let source = format!("{problem}, on grids {}.{against}", grids.join(", "));
        let chart = |name: &str, label: &str, cost: fn(&Rung, usize) -> f64| {
            let series = PHASE_NUMBERS.map(|phase| {
                let rows = self.rungs.iter().zip(&self.entries);
                let points =
                    rows.filter_map(|(rung, entries)| Some((cost(rung, phase), entries[phase - 1].error?)));
                Series::of_phase(phase, Mark::LineAndPoints, points)
            });
            let caption = format!("{} of each phase, against {label}.", self.title);
            let title = format!("{}, by {name}", self.title);
            Chart {
                series: series.into(),
                caption,
                source: source.clone(),
                ..Chart::new(title, Axis::log(label), Axis::log(self.noun()))
            }
        };
        [
            chart(size_label, size_label, |rung, _| rung.size),
            chart("work", work_label, |rung, phase| rung.work * rung.cumulative_iterations[phase - 1] as f64),
        ]
    }
}

impl Convergence {
    /// Those of the quantity's measure, with any published figures as dashed lines.
    pub(crate) fn charts(&self, quantity: Quantity) -> [Chart; 2] {
        let size_label = if self.refines_time_only() { "nt" } else { "nx" };
        let mut charts = self.measure(quantity).charts(&self.setup.caption, size_label, "nx * iterations");
        let published = self.published(quantity);
        for (chart, is_by_work) in charts.iter_mut().zip([false, true]) {
            let papers = PHASE_NUMBERS.map(|phase| {
                let points = published.iter().filter_map(|figures| {
                    let row = figures.row;
                    let work = row.iterations.map(|counts| row.nx as f64 * counts[phase - 1] as f64);
                    Some((
                        if is_by_work { work? } else { self.size(row.nx, row.nt) },
                        figures.errors[phase - 1],
                    ))
                });
                let series = Series::of_phase(phase, Mark::DashedAndPoints, points);
                Series { name: format!("paper, phase {phase}"), ..series }
            });
            if let Some(published) = self.setup.published.as_ref().filter(|_| !papers[0].is_empty()) {
                chart.series.extend(papers);
                chart.caption += &format!(" Dashed lines are from {}.", published.source);
            }
        }
        charts
    }
}
