//! A run in the plane as maps: the solution, and each phase's error on one scale.

use ndarray::Array2;

use super::outcome::errors;
use super::run::{Run, flat};
use crate::numerics::vector::largest;
use crate::plane::PhaseView;
use crate::problem::Contact;
use crate::report::chart::{Axis, Chart, HeatMap, Mark, Series};

/// The shades reach this far below the last phase's largest error, so that its map is not blank.
const DEPTH: f64 = 1e-2;

impl Run<'_> {
    pub(crate) fn charts(&self) -> Vec<Chart> {
        let (nx, ny) = (self.solver.nx(), self.solver.ny());
        let source = format!("{}, on {nx} by {ny} cells.", self.setup.caption);
        let charts = [self.solution_map()].into_iter().chain(self.error_maps());
        charts.map(|chart| Chart { source: source.clone(), ..chart }).collect()
    }

    fn solution_map(&self) -> Chart {
        let last = self.solver.latest();
        let mut map =
            HeatMap::new(last.x().to_vec(), last.y().to_vec(), flat(last.values()), Axis::linear("V"));
        for (contact, name) in [(Contact::Lower, "contact"), (Contact::Upper, "upper contact")] {
            let is_inside: Vec<bool> = last.contacts().iter().map(|&found| found == Some(contact)).collect();
            if is_inside.contains(&true) {
                map = map.with_region(name, is_inside);
            }
        }
        chart("Solution".to_owned(), map, &last, "The solution of phase 4, with its free boundary.")
    }

    fn error_maps(&self) -> Vec<Chart> {
        let (name, caption) = match self.setup.reference.has_solution() {
            true => ("error", "The size of phase 1's error against the exact solution."),
            false => ("change", "How far the correction of phase 2 moved V."),
        };
        let change =
            |phase: &PhaseView| Some(&phase.values() - &self.solver.phase(phase.number() - 1)?.values());
        let field = |phase: PhaseView| errors(&phase, &self.setup.reference).or_else(|| change(&phase));
        let fields: Vec<(PhaseView, Array2<f64>)> =
            self.phases().filter_map(|phase| Some((phase, field(phase)?.abs()))).collect();
        let peaks =
            fields.iter().map(|(_, field)| largest(field.iter().copied().filter(|size| size.is_finite())));
        let peaks = peaks.filter(|&peak| peak > 0.0);
        let Some((low, high)) = peaks.clone().reduce(f64::min).zip(peaks.reduce(f64::max)) else {
            return Vec::new();
        };
        let first = fields[0].0.number();
        let map = |(phase, field): (PhaseView, Array2<f64>)| {
            let sizes = field.iter().map(|size| size.clamp(DEPTH * low, f64::INFINITY)).collect();
            let map = HeatMap::new(
                phase.x().to_vec(),
                phase.y().to_vec(),
                sizes,
                Axis::log(name).within(DEPTH * low, high),
            );
            let same = format!("The same for phase {}.", phase.number());
            let caption = if phase.number() == first { caption } else { &same };
            chart(format!("Phase {}: {name}", phase.number()), map, &phase, caption)
        };
        fields.into_iter().map(map).collect()
    }
}

/// With the phase's boundary drawn over the map.
fn chart(title: String, map: HeatMap, phase: &PhaseView, caption: &str) -> Chart {
    let points = phase.boundaries().into_iter().flat_map(|curve| {
        let closing = curve.points.first().copied().filter(|_| curve.is_closed);
        curve.points.into_iter().chain(closing).chain([[f64::NAN; 2]]).map(<(f64, f64)>::from)
    });
    let series = vec![Series::of_phase(phase.number(), Mark::Line, points)];
    Chart { series, caption: caption.to_owned(), ..Chart::of_heat_map(title, ["x", "y"], map) }
}
