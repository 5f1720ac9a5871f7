//! A run as charts: the solution, its error, and the boundary over time.

use ndarray::Array1;

use super::Run;
use crate::report::chart::{Axis, Chart, Mark, RuleKind, Series, strands};
use crate::report::number::short;
use crate::solver::view::PhaseView;
use crate::solver::{PHASES, Solver};
use crate::study::outcome::node_errors;

/// Each phase's boundaries at each time, which the solver itself does not keep.
#[derive(Default)]
pub(crate) struct Trace([Vec<(f64, Vec<f64>)>; PHASES]);

impl Trace {
    /// Call it at the end of each step. It keeps about 500 of them.
    pub(crate) fn record(&mut self, solver: &Solver) {
        if !(solver.steps() - solver.position().step).is_multiple_of(solver.steps().div_ceil(500)) {
            return;
        }
        for phase in (1..=PHASES).filter_map(|number| solver.phase(number)) {
            let places = phase.boundaries().iter().map(|boundary| boundary.x).collect();
            self.0[phase.number() - 1].push((phase.time(), places));
        }
    }
}

impl Run<'_> {
    pub(crate) fn charts(&self, trace: &Trace) -> Vec<Chart> {
        let phases = self.phases();
        let Some(last) = phases.last() else { return Vec::new() };
        let moving = (!self.solver.is_stationary()).then(|| self.boundary_chart(trace));
        let source = match self.solver.is_stationary() {
            true => format!("{}, on {} intervals.", self.setup.caption, self.solver.nx()),
            false => {
                let (nx, steps, time) = (self.solver.nx(), self.solver.steps(), short(last.time(), 6));
                format!("{}, on {nx} intervals and {steps} steps, at t = {time}.", self.setup.caption)
            }
        };
        let charts = [self.solution_chart(last), self.error_chart(&phases, last)].into_iter().chain(moving);
        charts.map(|chart| Chart { source: source.clone(), ..chart }).collect()
    }

    /// Empty, over the range worth showing, with the boundaries marked.
    fn chart_over_x(&self, last: &PhaseView, title: &str, y: Axis, caption: &str) -> Chart {
        let (x, places) = (last.x(), last.boundaries().iter().map(|boundary| boundary.x).collect::<Vec<_>>());
        let (low, high) = self.setup.range_to_show((x[0], x[x.len() - 1]), &places);
        let mut chart = Chart::new(title, Axis::linear(self.setup.labels().x).within(low, high), y);
        chart.add_rules("free boundary", RuleKind::Boundary, places);
        Chart { caption: caption.to_owned(), ..chart }
    }

    fn solution_chart(&self, last: &PhaseView) -> Chart {
        let obstacle = self.setup.labels().obstacle;
        let over_x = |values: Array1<f64>| last.x().into_iter().zip(values);
        let mut chart = self.chart_over_x(last, "Solution", Axis::linear("V"), "The solution of phase 4.");
        chart.series.push(Series::of_phase(4, Mark::Line, over_x(last.values())));
        chart.series.push(Series::new(obstacle, Mark::Dashed, over_x(last.obstacle())));
        chart.series.extend(
            last.upper_obstacle().map(|upper| Series::new("upper obstacle", Mark::Dashed, over_x(upper))),
        );
        chart
    }

    fn error_chart(&self, phases: &[PhaseView], last: &PhaseView) -> Chart {
        let (title, name, caption) = match self.setup.reference.has_solution() {
            true => {
                ("Error against the exact solution", "error", "The size of each phase's error at the nodes.")
            }
            false => {
                ("Change from the phase before", "change", "How far each correction moved V at the nodes.")
            }
        };
        let mut chart = self.chart_over_x(last, title, Axis::log(name), caption);
        for (index, phase) in phases.iter().enumerate() {
            let change = || Some(phase.values() - phases[index.checked_sub(1)?].values());
            let sizes = node_errors(self.setup, phase).or_else(change).map(|errors| errors.abs());
            let series =
                |sizes| Series::of_phase(phase.number(), Mark::Line, last.x().into_iter().zip(sizes));
            chart.series.extend(sizes.map(series));
        }
        let y = chart.scale_of_peaks(f64::INFINITY);
        chart.y.range = Some((y.low, y.high));
        chart
    }

    fn boundary_chart(&self, trace: &Trace) -> Chart {
        let labels = self.setup.labels();
        let t = Axis::linear(labels.t).within(0.0, self.solver.time());
        let mut chart = Chart::new("Free boundary over time", t, Axis::linear(labels.x));
        for (phase, steps) in (1..).zip(&trace.0) {
            let points = strands(steps.iter().map(|(time, places)| (*time, &places[..])));
            chart.series.push(Series::of_phase(phase, Mark::Line, points));
        }
        let events = self.solver.event_steps().into_iter().map(|step| self.solver.time_at(step));
        chart.add_rules(labels.event, RuleKind::Fixed, events);
        Chart { caption: "The free boundary as each phase located it.".to_owned(), ..chart }
    }
}
