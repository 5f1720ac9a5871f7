//! How far a result can be trusted, from the same problem on two coarser grids.

use super::grid::distance;
use super::phase::Phase;
use super::solver::Solver;
use super::system::{ROUNDING, System};
use crate::solver::PHASES;
use crate::solver::accuracy::Status;
use crate::solver::warnings::Warning;

/// How far a result can be trusted.
#[derive(Clone, Debug, PartialEq)]
pub struct Accuracy {
    /// Whether the estimates can be relied on.
    pub status: Status,
    /// The largest error over the nodes.
    pub value: f64,
    /// The largest error of a boundary.
    pub boundary: Option<f64>,
    /// The causes.
    pub warnings: Vec<Warning>,
}

/// The largest differences between a run and a coarser one.
#[derive(Clone, Copy, Debug)]
struct Difference {
    pub value: f64,
    pub node: usize,
    pub boundary: f64,
}

impl Solver {
    fn result(&self) -> (&System, &Phase) {
        (&self.system, &self.phases[self.phases.len() - 1])
    }

    fn difference(&self, factor: f64) -> Option<Difference> {
        let mut other = Self::shared(self.system.problem.clone(), &self.settings.scaled(factor)).ok()?;
        other.run().ok()?;
        let ((fine, phase), (coarse, rough)) = (self.result(), other.result());
        let on_fine = |point| fine.grid.clamped(fine.grid.point_at(coarse.grid.position(point)));
        let at = |node: usize| {
            (node, (phase.read(fine, on_fine(coarse.grid.point(node))) - rough.state.values[node]).abs())
        };
        let (node, value) = (0..coarse.grid.len()).map(at).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let shift = |point| {
            let (gap, foot) = phase.front.gap(fine, phase.front.nearest(fine, point, 3.0)?)?;
            Some(distance(fine.grid.position(gap.root(point, foot.normal)?), fine.grid.position(point)))
        };
        let feet = rough
            .front
            .sites
            .iter()
            .filter_map(|site| site.foot)
            .filter(|foot| coarse.grid.clamped(foot.point) == foot.point);
        let boundary = feet.filter_map(|foot| shift(on_fine(foot.point))).fold(0.0, f64::max);
        Some(Difference { value, node, boundary })
    }

    /// The error of a finished run.
    pub fn accuracy(&self) -> Accuracy {
        let (system, phase) = self.result();
        let warnings = self.warnings();
        let size = phase.state.values.iter().fold(0.0f64, |most, value| most.max(value.abs()));
        let (Some(near), Some(far)) = (self.difference(0.7), self.difference(0.5)) else {
            return Accuracy { status: Status::Imprecise, value: f64::INFINITY, boundary: None, warnings };
        };
        let value = near.value.max(far.value / 3.0).max(ROUNDING * size);
        let cell = system.grid.spacing[0].max(system.grid.spacing[1]);
        let unlocated = if phase.front.sites.iter().any(|site| site.foot.is_none()) { cell } else { 0.0 };
        let boundary =
            (!phase.front.sites.is_empty()).then_some(near.boundary.max(far.boundary / 3.0).max(unlocated));
        let is_ok = self.position().phase == PHASES && warnings.is_empty();
        Accuracy { status: if is_ok { Status::Ok } else { Status::Imprecise }, value, boundary, warnings }
    }
}
