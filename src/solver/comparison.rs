//! The difference between a finished run and one on another grid.

use ndarray::Array1;

use super::view::{Boundary, PhaseView};
use super::{PHASES, Solver};
use crate::numerics::band::{MIN_INTERVALS, MIN_PIECE};
use crate::numerics::nodes::cell;
use crate::numerics::timeline::HISTORY;
use crate::numerics::vector::{Contiguous, largest};

/// A grid that is this many times finer than was asked for shares too much of the run's error to show it.
const MAX_EXCESS: f64 = 1.4;

/// Two changes have one shape if, scaled alike, they differ by at most this part.
const MAX_MISFIT: f64 = 0.3;

/// At the nodes of the coarser of two runs.
pub(super) struct Comparison {
    x: Array1<f64>,
    /// The other run's phase 4, less this run's.
    change: Array1<f64>,
    /// This run's phase 4, less its phase 1.
    correction: Array1<f64>,
    /// The other run's.
    pub boundaries: Vec<Boundary>,
}

impl Comparison {
    pub fn size(&self) -> f64 {
        largest(self.change.iter().copied())
    }

    pub fn largest_correction(&self) -> f64 {
        largest(self.correction.iter().copied())
    }

    /// Where the change is largest.
    pub fn place(&self) -> f64 {
        let worst = self.x.iter().zip(&self.change).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        worst.map_or(f64::NAN, |(&x, _)| x)
    }

    /// Whether the change from a `coarser` grid has the same shape, so that the run's own error has it too.
    pub fn is_like(&self, coarser: &Self) -> bool {
        let (x, ratio) = (self.x.flat(), coarser.size() / self.size());
        let misfit = coarser.x.iter().zip(&coarser.change).map(|(&at, change)| {
            let k = cell(x, at);
            let part = (at - x[k]) / (x[k + 1] - x[k]);
            change - ratio * ((1.0 - part) * self.change[k] + part * self.change[k + 1])
        });
        x.len() > 1 && largest(misfit) <= MAX_MISFIT * coarser.size()
    }

    /// Phase 4's largest error over phase 1's, were phase 4's error this multiple of the change.
    pub fn harm(&self, multiple: f64) -> f64 {
        multiple.abs() * self.size() / largest(&self.change * multiple - &self.correction)
    }
}

impl Solver {
    pub(super) fn final_phase(&self, number: usize) -> PhaseView<'_> {
        PhaseView { number, phase: &self.phases[number - 1] }
    }

    /// The range of `x` over which errors and sizes are measured; `None` for all nodes.
    pub(super) fn span(&self, probes: &[f64]) -> Option<(f64, f64)> {
        let stage = &self.system.space.stage;
        let (from, to) = stage.problem.domain();
        (to - from).is_infinite().then(|| {
            let boundaries = self.final_phase(PHASES).boundaries().into_iter().map(|boundary| boundary.x);
            let places = probes.iter().copied().chain(boundaries).map(|x| (x, x));
            places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(stage.core)
        })
    }

    /// The nodes within `span`, and its ends.
    fn points(&self, span: Option<(f64, f64)>) -> Array1<f64> {
        let x = self.final_phase(PHASES).x();
        let Some((from, to)) = span else { return x };
        let inside = x.into_iter().filter(|&x| from < x && x < to);
        [from].into_iter().chain(inside).chain((from < to).then_some(to)).collect()
    }

    /// One phase at the points; 0 where the grid does not reach one.
    fn values_at(&self, number: usize, points: &Array1<f64>) -> Array1<f64> {
        let phase = self.final_phase(number);
        if points.len() == self.nx() + 1 && *points == phase.x() {
            return phase.values();
        }
        points.mapv(|x| phase.phase.read(x.into()).map_or(0.0, |jet| jet.value()))
    }

    /// The largest `|V|`.
    pub(super) fn size_within(&self, span: Option<(f64, f64)>) -> f64 {
        largest(self.values_at(PHASES, &self.points(span)))
    }

    /// With the run on these multiples of the intervals and the steps; `None` if there is none, or it fails.
    pub(super) fn compare(&self, span: Option<(f64, f64)>, (of_nx, of_nt): (f64, f64)) -> Option<Comparison> {
        let (settings, pieces) = (&self.plan.settings, self.system.space.mesh.pieces.ends.len() - 1);
        let scaled = |count: usize, multiple: f64, least: usize| {
            let wanted = count as f64 * multiple;
            (least as f64 <= MAX_EXCESS * wanted).then(|| least.max(wanted.round() as usize))
        };
        let nx = scaled(settings.nx, of_nx, MIN_INTERVALS.max(MIN_PIECE * pieces))?;
        let nt = if self.is_stationary() {
            0
        } else {
            scaled(settings.nt, of_nt, HISTORY * self.plan.stages.len())?
        };
        let mut other = self.resized(nx, nt).ok()?;
        other.run().ok()?;
        let x = if nx < settings.nx { other.points(span) } else { self.points(span) };
        let ours = self.values_at(PHASES, &x);
        Some(Comparison {
            change: other.values_at(PHASES, &x) - &ours,
            correction: ours - self.values_at(1, &x),
            boundaries: other.final_phase(PHASES).boundaries(),
            x,
        })
    }
}
