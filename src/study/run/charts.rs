//! A run as charts: the solution, its error, and the boundary over time.

use ndarray::Array1;

use super::Run;
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::solver::Solver;
use crate::study::outcome::{PHASES, node_errors};

/// Each phase's boundaries as `(t, x)`, which the solver itself does not keep.
#[derive(Default)]
pub(crate) struct Trace([Vec<(f64, f64)>; 4]);

impl Trace {
    /// Call it at the end of each step. It keeps about 500 of them.
    pub(crate) fn record(&mut self, solver: &Solver) {
        if !(solver.steps() - solver.position().step).is_multiple_of(solver.steps().div_ceil(500)) {
            return;
        }
        for phase in PHASES.into_iter().filter_map(|number| solver.phase(number)) {
            self.0[phase.number() - 1]
                .extend(phase.boundaries().iter().map(|boundary| (phase.time(), boundary.x)));
        }
    }
}

impl Run<'_> {
    pub(crate) fn charts(&self, trace: &Trace) -> Vec<Chart> {
        let phases = self.phases();
        let Some(last) = phases.last() else { return Vec::new() };
        let nodes = last.x();
        let over_x = |values: Array1<f64>| nodes.iter().copied().zip(values);

        let mut solution = Chart::new(&self.setup.title, self.x_axis(&nodes), Axis::linear("V"));
        let contacts =
            last.boundaries().into_iter().filter_map(|edge| Some((edge.x, last.read(edge.x)?.value)));
        solution.series = vec![
            Series::new("obstacle", Mark::Dashed, over_x(last.obstacle())),
            Series::of_phase(4, Mark::Line, over_x(last.values())),
            Series::new("boundary", Mark::Points, contacts),
        ];

        let is_known = self.setup.reference.has_solution();
        let title =
            if is_known { "Error against the exact solution" } else { "Change from the phase before" };
        let mut errors =
            Chart::new(title, self.x_axis(&nodes), Axis::log(if is_known { "error" } else { "change" }));
        for (index, phase) in phases.iter().enumerate() {
            let change = || Some(phase.values() - phases[index.checked_sub(1)?].values());
            let sizes = node_errors(self.setup, phase).or_else(change).map(|errors| errors.abs());
            errors
                .series
                .extend(sizes.map(|sizes| Series::of_phase(phase.number(), Mark::Line, over_x(sizes))));
        }

        let moving = (!self.solver.is_stationary()).then(|| self.boundary_chart(trace));
        [solution, errors].into_iter().chain(moving).collect()
    }

    fn boundary_chart(&self, trace: &Trace) -> Chart {
        let (t, x) = if self.setup.contract().is_some() { ("time to expiry", "spot") } else { ("t", "x") };
        let t = Axis::linear(t).within(0.0, self.solver.time());
        let mut chart = Chart::new("Free boundary over time", t, Axis::linear(x));
        let series = PHASES.into_iter().zip(&trace.0);
        chart
            .series
            .extend(series.map(|(phase, points)| Series::of_phase(phase, Mark::Points, points.clone())));
        chart
    }

    /// An option's grid reaches far beyond the spots that matter.
    fn x_axis(&self, nodes: &Array1<f64>) -> Axis {
        let Some(contract) = self.setup.contract() else { return Axis::linear("x") };
        let places = self.outcomes[3].places().into_iter().chain([contract.spot]);
        let (low, high) =
            places.fold((contract.strike, contract.strike), |(low, high), x| (low.min(x), high.max(x)));
        let margin = (high - low).max(0.2 * contract.strike);
        Axis::linear("spot").within((low - margin).max(nodes[0]), (high + margin).min(nodes[nodes.len() - 1]))
    }
}
