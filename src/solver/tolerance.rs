//! Chooses the grids so that the error estimate meets a tolerance.

use super::Solver;
use super::accuracy::{Accuracy, Status};
use super::error::SolveError;
use super::plan::MAX_NX;
use super::settings::{Settings, positive};
use crate::numerics::digits::rounded;
use crate::problem::layout::Grid;

/// The first grid's intervals and steps.
const FIRST: (usize, usize) = (100, 32);

/// The first grid's intervals for each piece, and steps for each stage: enough for the coarser grids of its estimate.
const FIRST_PIECE: usize = 16;

/// No run has more nodes times steps than this, which is about ten seconds of work.
const MAX_WORK: f64 = 4e7;

/// Past this many intervals, rounding gains more than any problem does.
const MAX_STATIONARY_NX: usize = MAX_NX / 8;

/// A new grid aims at this part of the tolerance, assuming this order.
const AIM: f64 = 0.5;
const ORDER: f64 = 3.5;

/// The least and the most that a size is multiplied by.
const GROWTH: (f64, f64) = (1.4, 4.0);

/// Boundaries are refined, while that is affordable, to this many tolerances of their size or of 1.
const BOUNDARY_SLACK: f64 = 100.0;

/// The search ends after this many grids in a row that were no better than the best.
const PATIENCE: usize = 3;

impl Solver {
    /// Solves this run's problem on finer and finer grids, until the estimated error is at most `tolerance` times
    /// the largest `|V|`, or finer grids cannot help. It returns the best run, finished, with its accuracy.
    ///
    /// Unless the settings name a kind of grid, it adapts. `probes` are as in [`accuracy`](Self::accuracy).
    /// `watch` is called after each step of each run.
    pub fn solve_to_tolerance(
        &self,
        tolerance: f64,
        probes: &[f64],
        mut watch: impl FnMut(&Self),
    ) -> Result<(Self, Accuracy), SolveError> {
        let (tolerance, model) = (positive("tolerance", tolerance)?, &self.plan.model);
        let mut settings = Settings {
            nx: FIRST.0.max(FIRST_PIECE * self.plan.model.pieces()),
            nt: FIRST.1.max(FIRST_PIECE * self.plan.stages.len()),
            ..self.plan.settings.clone()
        };
        settings.grid = settings.grid.or(model.adapts().then_some(Grid::Adaptive));
        let mut best: Option<((bool, f64), Self, Accuracy)> = None;
        let mut misses = 0;
        let cause = loop {
            let mut run = Self::for_model(model.clone(), &settings)?;
            while !run.is_finished() {
                run.finish_step()?;
                watch(&run);
            }
            let (mut accuracy, span) = (run.accuracy(probes), run.span(probes));
            let size = run.size_within(span);
            let allowed = (tolerance * size).max(2.0 * run.resolution_of_zero(size)).max(f64::MIN_POSITIVE);
            let may_refine = !run.is_small() && 4.0 * (run.nx() * run.steps()) as f64 <= MAX_WORK;
            if may_refine && accuracy.status != Status::Ok && accuracy.value <= allowed {
                accuracy = run.estimate(probes, true);
            }
            let is_reliable = accuracy.status == Status::Ok;
            let excess = accuracy.value / allowed;
            let scale = run.phases[0]
                .fronts
                .iter()
                .map(|front| run.system.space.stage.position(run.time(), front.y).abs());
            let boundary_excess = accuracy.boundary.unwrap_or(0.0)
                / (BOUNDARY_SLACK * tolerance * scale.reduce(f64::min).unwrap_or(1.0).max(1.0));
            if is_reliable && excess.max(boundary_excess) <= 1.0 {
                return Ok((run, accuracy));
            }

            let growth = run.growth(span, excess.max(boundary_excess), is_reliable);
            let next = [(settings.nx, growth.0), (settings.nt, growth.1)]
                .map(|(count, by)| (count as f64 * by).ceil());
            let work = |[nx, nt]: [f64; 2]| {
                if run.is_stationary() {
                    nx / MAX_STATIONARY_NX as f64
                } else {
                    nx * nt.max(run.steps() as f64) / MAX_WORK
                }
            };
            let cut = work(next).max(1.0).powf(if run.is_stationary() { -1.0 } else { -0.5 });
            let cause = if run.penalty_error() > allowed {
                Some("the penalty is too weak; leave it unset")
            } else if run.rounding() > 0.5 * tolerance && run.rounding() * size > 0.25 * accuracy.value {
                Some("rounding errors grow with the grid, and have taken over; ask for less")
            } else if growth.0.max(growth.1) * cut < GROWTH.0.sqrt() {
                Some("a finer grid would take too long; ask for less, or set the grid yourself")
            } else {
                None
            };
            // A reliable estimate ranks first, then the smaller one. Once the value is met, the boundary decides.
            let rank = (!is_reliable, if excess <= 1.0 { -boundary_excess.max(1.0).recip() } else { excess });
            misses += 1;
            if best.as_ref().is_none_or(|(known, ..)| rank < *known) {
                (best, misses) = (Some((rank, run, accuracy)), 0);
            }
            if let Some(cause) = cause.or((misses >= PATIENCE).then_some("finer grids did not lower it")) {
                break cause;
            }
            [settings.nx, settings.nt] = next.map(|count| (count * cut) as usize);
            (settings.nx, settings.nt) = (settings.nx.max(FIRST.0), settings.nt.max(FIRST.1));
        };
        let ((_, excess), run, mut accuracy) = best.expect("the first grid is the best so far");
        if excess > 1.0 || excess.is_nan() {
            let reached = rounded(excess * tolerance, 2);
            let message = format!(
                "the estimated error is {reached:e} of the largest |V|, above the tolerance of {tolerance:e}: {cause}"
            );
            accuracy.doubt("tolerance_missed", message);
        }
        Ok((run, accuracy))
    }

    /// The factors for the intervals and for the steps that should divide the error by `excess`.
    fn growth(&self, span: Option<(f64, f64)>, excess: f64, is_reliable: bool) -> (f64, f64) {
        let factor = |share: f64| (excess * share / AIM).powf(ORDER.recip()).min(GROWTH.1);
        let least = if is_reliable { GROWTH.0 } else { 2.0 };
        let change = |parts| self.compare(span, parts).map(|coarse| coarse.size());
        let changes = || Some((change((0.5, 1.0))?, change((1.0, 0.5))?));
        match (is_reliable && !self.is_stationary()).then(changes).flatten() {
            Some((of_space, of_time)) if (of_space + of_time).is_normal() => {
                let [space, time] =
                    [of_space, of_time].map(|own| factor(2.0 * own / (of_space + of_time)).max(1.0));
                if space > time { (space.max(least), time) } else { (space, time.max(least)) }
            }
            _ => (factor(1.0).max(least), factor(1.0).max(least)),
        }
    }
}
