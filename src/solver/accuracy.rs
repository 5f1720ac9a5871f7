//! How far a result can be trusted, judged from the run itself and from two on coarser grids.

use super::comparison::Comparison;
use super::front::Front;
use super::phase::Phase;
use super::settings::Fit;
use super::view::Boundary;
use super::warnings::{Incident, Warning, short};
use super::{PHASES, Solver, resolution};
use crate::numerics::vector::largest;
use crate::problem::Side;

/// The coarser grids have these parts of the intervals and the steps. Together they cost less than the run.
const COARSER: [f64; 2] = [0.5, 0.35];

/// At fourth order the changes from those grids are 15 and 66 times the error. Errors vary with where a boundary
/// falls in its cell, so the changes are divided by much less.
const SMOOTH_DIVISORS: [f64; 2] = [3.0, 20.0];

/// The same where the order is in doubt; at first order the changes are 1 and 1.9 times the error.
const ROUGH_DIVISORS: [f64; 2] = [1.0, 2.0];

/// From this ratio of the two changes on, they fall at third order or better.
const SMOOTH_RATIO: f64 = 2.8;

/// Below this one, they fall at less than order two thirds, and the error may exceed them.
const SLOW_RATIO: f64 = 1.72;

/// Between these, they fall at some order from 0 to 6.
const RATIOS: (f64, f64) = (1.4, 8.5);

/// An error that is extrapolated from them is taken to be right within this many factors of 1.2.
const ERROR_RANGE: i32 = 5;

/// Phase 1 is off by at least the corrections less phase 4's error, so corrections of this many estimates are harmless.
const LARGE_CORRECTION: f64 = 2.0;

/// The same where the run and the one of half its size were untroubled, as the estimate is then several times the error.
const LARGE_SMOOTH_CORRECTION: f64 = 0.7;

/// Corrections below this part of the estimate cannot be what makes the error.
const SLIGHT_CORRECTION: f64 = 1e-3;

/// Rounding errors were measured at 0.003 to 0.02 times `eps nx^2`, and each step adds about one more.
const ROUNDING_GROWTH: f64 = 0.02;

/// On the coarser grids, the penalty's error is at most this many times as large.
const COARSE_PENALTY_ERROR: f64 = 100.0;

/// An estimate above this part of the largest value says only that the grid is too coarse.
const TOO_COARSE: f64 = 0.1;

/// Up to this many nodes times steps, a finer run takes a few hundredths of a second at most, and settles a doubt.
const SMALL_RUN: usize = 25_000;

/// Phase 4 may seem this many times as far off as phase 1. The promise is 2, and the rest allows for misjudging it.
const MAX_HARM: f64 = 1.4;

/// Whether a result can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The error estimate can be relied on, and is within the tolerance if one was given.
    Ok,
    /// It cannot, or is not; a message says why.
    Imprecise,
}

/// An estimate of phase 4's errors at the final time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// Whether the estimates can be relied on.
    pub status: Status,
    /// Of the largest error over the nodes.
    pub value: f64,
    /// Of the largest error of a boundary; `None` if there is no boundary.
    pub boundary: Option<f64>,
    /// Why the status is not `Ok`, and what to try. The run's own warnings are not repeated.
    pub warnings: Vec<Warning>,
}

impl Accuracy {
    /// Marks the estimates as not to be relied on.
    pub(crate) fn doubt(&mut self, code: &'static str, message: String) {
        self.status = Status::Imprecise;
        self.warnings.push(Warning::new(code, message));
    }

    fn unreliable(&mut self, reason: impl std::fmt::Display) {
        self.doubt("estimate_unreliable", format!("the error estimate cannot be relied on: {reason}"));
    }
}

impl Solver {
    /// Estimates the errors of a finished run, without a reference, in less time than the run took.
    ///
    /// With an infinite end, they cover the span of the `probes` and the boundaries; otherwise all nodes.
    pub fn accuracy(&self, probes: &[f64]) -> Accuracy {
        self.estimate(probes, self.is_small())
    }

    /// Whether [`accuracy`](Self::accuracy) may settle a doubt by a finer run.
    pub(super) fn is_small(&self) -> bool {
        self.nx() * self.steps() <= SMALL_RUN
    }

    /// If it `may_refine`, a run of twice the size settles a doubt about the corrections.
    pub(super) fn estimate(&self, probes: &[f64], may_refine: bool) -> Accuracy {
        let mut accuracy =
            Accuracy { status: Status::Ok, value: f64::INFINITY, boundary: None, warnings: Vec::new() };
        if !self.is_finished() {
            accuracy.unreliable("the run has not finished");
            return accuracy;
        }
        let (last, span) = (self.final_phase(PHASES), self.span(probes));
        let size = self.size_within(span);
        let coarser = COARSER.map(|part| self.compare(span, (part, part)));
        let changes = coarser.each_ref().map(|coarse| coarse.as_ref().map_or(0.0, Comparison::size));
        let kinks = if last.phase.space.stage.is_tailored {
            Vec::new()
        } else {
            resolution::hidden_kinks(&self.system, last.phase)
        };
        // From a kinked start, the errors in space and in time have one shape, and may cancel in the changes.
        let has_kinks = !kinks.is_empty() || self.plan.model.starts_on_kink();
        let is_smooth = !has_kinks && self.keeps_order() && changes[1] >= SMOOTH_RATIO * changes[0];
        let divisors = if is_smooth { SMOOTH_DIVISORS } else { ROUGH_DIVISORS };
        let of_grid = largest([0, 1].map(|k| changes[k] / divisors[k]));
        let floor = self.rounding() * size
            + self.penalty_error().max(self.resolution_of_zero(size))
            + self.repeat_error();
        accuracy.value = of_grid + floor;
        accuracy.boundary = self.boundary_error(&coarser, divisors);

        self.check_run(&kinks, &mut accuracy);
        if let Some(x) = probes.iter().find(|&&x| span.is_some() && last.read(x).is_none()) {
            accuracy.unreliable(format_args!("the grid stops short of x = {x:?}; {}", self.advice()));
        }
        if let Some(end) = resolution::missed_limit(&self.system, last.phase) {
            let end = if end == Side::Left { "left" } else { "right" };
            accuracy.unreliable(format_args!(
                "V does not approach the limit that is given at the {end} end; check that condition"
            ));
        }
        let advice = self.advice();
        match &coarser {
            [None, _] => {
                let first = self.final_phase(1);
                accuracy.value = accuracy.value.max(largest(last.values() - first.values()));
                accuracy
                    .unreliable(format_args!("a grid of half the size is too coarse to solve on; {advice}"));
            }
            [Some(half), _] if !accuracy.value.is_finite() => {
                accuracy.unreliable(format_args!(
                    "a coarser grid overflows near x = {}; {advice}",
                    short(half.place())
                ));
            }
            [Some(_), None] if accuracy.status == Status::Ok && of_grid > floor => {
                accuracy.unreliable(format_args!(
                    "the grid is too coarse to be checked on coarser ones; {advice}"
                ));
            }
            [Some(half), Some(third)] if accuracy.status == Status::Ok && of_grid > floor => {
                let too_coarse = (of_grid > TOO_COARSE * size).then_some("the grid is too coarse");
                if let Some(doubt) =
                    too_coarse.or_else(|| self.doubt_changes([half, third], span, may_refine, &mut accuracy))
                {
                    accuracy.unreliable(format_args!("near x = {}, {doubt}; {advice}", short(half.place())));
                }
            }
            _ => {}
        }
        accuracy
    }

    /// What speaks against the estimate that was taken from these two changes.
    fn doubt_changes(
        &self,
        [half, third]: [&Comparison; 2],
        span: Option<(f64, f64)>,
        may_refine: bool,
        accuracy: &mut Accuracy,
    ) -> Option<&'static str> {
        let ratio = third.size() / half.size();
        let has_shape = (RATIOS.0..RATIOS.1).contains(&ratio) && half.is_like(third);
        if has_shape && ratio < SLOW_RATIO {
            return Some("V converges very slowly");
        }
        let correction = half.largest_correction() / accuracy.value;
        let is_untroubled =
            self.keeps_order() && self.phases[PHASES - 1].fronts.iter().all(|front| front.failure.is_none());
        let is_smooth = is_untroubled && half.boundaries.iter().all(|boundary| boundary.located);
        let is_large = correction >= if is_smooth { LARGE_SMOOTH_CORRECTION } else { LARGE_CORRECTION };
        // The ratio at order p is (0.35^-p - 1) / (2^p - 1), which is near 1.41 e^(0.285 p).
        let order = ((ratio / 1.41).ln() / 0.285).min(4.0);
        let is_harmless = |k: i32| half.harm(1.2f64.powi(k) / (order.exp2() - 1.0)) <= MAX_HARM;
        if is_large
            || correction == 0.0
            || (has_shape && is_untroubled && (-ERROR_RANGE..=ERROR_RANGE).all(is_harmless))
        {
            return None;
        }
        let may_harm = if may_refine {
            let Some(finer) = self.compare(span, (2.0, 2.0)) else { return Some("a finer grid fails") };
            accuracy.value = accuracy.value.max(finer.size());
            finer.harm(-1.0) > MAX_HARM
        } else {
            correction > SLIGHT_CORRECTION
        };
        may_harm.then_some("the grid is too coarse to be sure that the corrections improve on phase 1")
    }

    fn advice(&self) -> &'static str {
        if self.is_stationary() {
            "use more nodes, or a tolerance"
        } else {
            "use more nodes and steps, or a tolerance"
        }
    }

    /// The part of the largest value that rounding may take.
    pub(super) fn rounding(&self) -> f64 {
        f64::EPSILON * (ROUNDING_GROWTH * (self.nx() as f64).powi(2) + self.steps() as f64 + 16.0)
    }

    /// How far the penalty lets `V` through the obstacles, which no finer grid changes.
    pub(super) fn penalty_error(&self) -> f64 {
        let last = self.final_phase(PHASES);
        let Phase { gap, set, space, .. } = last.phase;
        largest(
            space.core.clone().filter(|&j| set[j].is_some() && gap[j] < 0.0).map(|j| gap[j] * last.scale(j)),
        )
    }

    /// If `V`, of this largest `size`, is zero but for the default penalty's error: how well that can be known.
    pub(super) fn resolution_of_zero(&self, size: f64) -> f64 {
        let error = self.penalty_error();
        if self.plan.settings.penalty.is_none() && size <= 2.0 * error {
            COARSE_PENALTY_ERROR * error
        } else {
            0.0
        }
    }

    /// About what one more repeat of phase 4 would change: `G'' h` times the last move of a boundary.
    fn repeat_error(&self) -> f64 {
        let last = self.final_phase(PHASES);
        let change = |front: &Front| {
            let sources = self.sources.iter().filter(|source| source.terms > 0 && source.is_like(front));
            let moved = sources.map(|source| (source.y - front.y).abs()).reduce(f64::min)?;
            let cell = front.cell(&last.phase.space.mesh.nodes);
            Some(2.0 * front.series[0] * cell * moved.min(cell) * last.scale(front.edge))
        };
        let is_repeated = self.plan.fit.kind == Fit::Constrained;
        largest(last.phase.fronts.iter().filter(|front| is_repeated && front.terms > 0).filter_map(change))
    }

    /// Whether the settings, and all that happened in the run, leave the method its order.
    fn keeps_order(&self) -> bool {
        let (plan, last) = (&self.plan, &self.phases[PHASES - 1]);
        let is_whole = plan.settings.jumps == [true; 3] && plan.skip_steps == 0;
        let is_repaired = self.is_stationary() || (plan.crossing_repair && plan.fit.kind == Fit::Constrained);
        let is_recent = |step: usize| 2 * step > self.steps();
        is_whole
            && is_repaired
            && last.incidents.is_empty()
            && !self.tallies.latest().any(|(_, step, phase)| phase == PHASES && is_recent(step))
    }

    fn boundary_error(&self, coarser: &[Option<Comparison>; 2], divisors: [f64; 2]) -> Option<f64> {
        let last = self.final_phase(PHASES);
        let x = last.x();
        let error = |ours: &Boundary| {
            let node = ours.edge_node.clamp(1, x.len() - 2);
            let cell = (x[node + 1] - x[node - 1]) / 2.0;
            let change = |(coarse, divisor): (&Option<Comparison>, f64)| {
                let alike = coarse
                    .iter()
                    .flat_map(|coarse| &coarse.boundaries)
                    .filter(|theirs| theirs.contact == ours.contact);
                alike.map(|theirs| (theirs.x - ours.x).abs() / divisor).reduce(f64::min).unwrap_or(cell)
            };
            // An error in V moves the place where its slope is the obstacle's.
            let blur = self.rounding() * last.phase.size() * last.scale(node) / (cell * ours.jumps[0].abs());
            let least = if ours.located { blur.min(cell) } else { 2.0 * cell };
            let least = if ours.at_kink { 0.0 } else { least + 4.0 * f64::EPSILON * ours.x.abs() };
            largest(coarser.iter().zip(divisors).map(change)).max(least)
        };
        last.boundaries().iter().map(error).reduce(f64::max)
    }

    /// Finds what in the run itself makes its error unlike that of coarser grids.
    fn check_run(&self, kinks: &[f64], accuracy: &mut Accuracy) {
        let (last, advice) = (&self.phases[PHASES - 1], self.advice());
        let mut incidents = self.tallies.latest().filter(|&(incident, step, phase)| match incident {
            Incident::Cycle => (step, phase) == (self.steps(), PHASES),
            incident => incident.spoils_the_run(),
        });
        if let Some((incident, ..)) = incidents.next() {
            return accuracy.unreliable(incident.warning());
        }
        let (stage, nodes) = (&last.space.stage, &last.space.mesh.nodes);
        for front in last.fronts.iter().chain(&self.sources).filter(|front| last.matters(front)) {
            let x = short(stage.position(last.time, front.y));
            let reach = front.fit_nodes.clone().map(|j| (nodes[j] - front.y).abs()).fold(0.0, f64::max);
            if let Some(&kink) = kinks.iter().find(|&kink| (kink - front.y).abs() <= reach && front.terms > 0)
            {
                let kink = short(kink);
                return accuracy.unreliable(format_args!(
                    "the equation has a kink near x = {kink}, among the nodes of the fit at x = {x}; if it stands \
                     still, name it in `breaks`, or else {advice}"
                ));
            }
            if let Some(failure) = front.failure.filter(|_| !front.is_located()) {
                let reason = failure.reason();
                return accuracy.unreliable(format_args!(
                    "the boundary near x = {x} got no correction, as {reason}; {advice}"
                ));
            }
        }
    }
}
