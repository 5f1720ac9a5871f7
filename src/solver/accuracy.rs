//! How far a result can be trusted, judged from the run itself and from two on coarser grids.

use ndarray::Array1;

use super::phase::Phase;
use super::settings::Fit;
use super::view::{Boundary, PhaseView};
use super::warnings::{Incident, Warning, short};
use super::{PHASES, Solver, resolution};
use crate::numerics::band::{MIN_INTERVALS, MIN_PIECE};
use crate::numerics::timeline::HISTORY;
use crate::numerics::vector::largest;

/// The coarser grids have these parts of the intervals and the steps. Together they cost less than the run.
const COARSER: [f64; 2] = [0.5, 0.35];

/// A grid with more than this part of the intervals shares too much of the run's error to show it.
const LEAST_CONTRAST: f64 = 0.7;

/// At fourth order the changes from those grids are 15 and 66 times the error. Errors vary with where a boundary
/// falls in its cell, so the changes are divided by much less.
const SMOOTH_DIVISORS: [f64; 2] = [3.0, 20.0];

/// The same where the order is in doubt; at first order the changes are 1 and 1.9 times the error.
const ROUGH_DIVISORS: [f64; 2] = [1.0, 2.0];

/// From this ratio of the two changes on, they fall at third order or better.
const SMOOTH_RATIO: f64 = 2.8;

/// Below this one, they do not even fall at order one half.
const LEAST_RATIO: f64 = 1.5;

/// Rounding errors were measured at 0.003 to 0.02 times `eps nx^2`, and each step adds about one more.
const ROUNDING_GROWTH: f64 = 0.02;

/// Phase 4 may be this many times as far off as phase 1.
const MAX_HARM: f64 = 1.6;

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

/// A coarser run's phase 4, less this run's phases 4 and 1, at its nodes.
pub(super) struct Comparison {
    x: Array1<f64>,
    change: Array1<f64>,
    correction: Array1<f64>,
    boundaries: Vec<Boundary>,
}

impl Comparison {
    pub fn size(&self) -> f64 {
        largest(self.change.iter().copied())
    }

    /// Where the change is largest.
    fn place(&self) -> f64 {
        let worst = self.x.iter().zip(&self.change).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        worst.map_or(f64::NAN, |(&x, _)| x)
    }

    /// Whether phase 4 would be much further off than phase 1, were its error some likely multiple of the change.
    fn shows_harm(&self, largest_error: f64) -> bool {
        let multiples =
            std::iter::successors(Some(largest_error / self.size()), |multiple| Some(multiple / 1.25));
        multiples.take(22).any(|multiple| {
            let first = self
                .change
                .iter()
                .zip(&self.correction)
                .map(|(change, corrected)| multiple * change - corrected);
            multiple * self.size() > MAX_HARM * largest(first)
        })
    }
}

impl Solver {
    /// Estimates the errors of a finished run, without a reference, in less time than the run took.
    ///
    /// With an infinite end, they cover the span of the `probes` and the boundaries; otherwise all nodes.
    pub fn accuracy(&self, probes: &[f64]) -> Accuracy {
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
        let is_smooth = kinks.is_empty() && self.keeps_order() && changes[1] >= SMOOTH_RATIO * changes[0];
        let divisors = if is_smooth { SMOOTH_DIVISORS } else { ROUGH_DIVISORS };
        let of_grid = largest([0, 1].map(|k| changes[k] / divisors[k]));
        let floor = self.rounding() * size + self.penalty_error();
        accuracy.value = of_grid + floor;
        accuracy.boundary = self.boundary_error(&coarser, divisors);

        self.check_run(&kinks, &mut accuracy);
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
            [Some(half), third] if accuracy.status == Status::Ok && of_grid > floor => {
                let x = short(half.place());
                if third.is_none() || of_grid > 0.1 * size {
                    accuracy.unreliable(format_args!("the grid is too coarse near x = {x}; {advice}"));
                } else if changes[1] < LEAST_RATIO * changes[0] && changes[1] > changes[0] {
                    accuracy.unreliable(format_args!(
                        "coarser grids show V converging very slowly near x = {x}; {advice}"
                    ));
                } else if half.shows_harm(2.0 * of_grid) {
                    let reason = "the corrections may have made V worse than phase 1 left it";
                    accuracy.unreliable(format_args!(
                        "near x = {x} {reason}, as happens on too coarse a grid; {advice}"
                    ));
                }
            }
            _ => {}
        }
        accuracy
    }

    fn advice(&self) -> &'static str {
        if self.is_stationary() {
            "use more nodes, or a tolerance"
        } else {
            "use more nodes and steps, or a tolerance"
        }
    }

    fn final_phase(&self, number: usize) -> PhaseView<'_> {
        PhaseView { number, phase: &self.phases[number - 1] }
    }

    /// The range of `x` over which errors and sizes are measured.
    pub(crate) fn span(&self, probes: &[f64]) -> (f64, f64) {
        let stage = &self.system.space.stage;
        let (from, to) = stage.problem.domain();
        if (to - from).is_finite() {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let boundaries = self.final_phase(PHASES).boundaries().into_iter().map(|boundary| boundary.x);
        let places = probes.iter().copied().chain(boundaries).map(|x| (x, x));
        places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(stage.core)
    }

    /// The nodes of `phase` within `span`, and its ends.
    fn points(phase: &PhaseView, (from, to): (f64, f64)) -> Vec<f64> {
        let inside = phase.x().into_iter().filter(|x| (from..=to).contains(x));
        inside.chain([from, to].into_iter().filter(|x| x.is_finite())).collect()
    }

    /// The largest `|V|`.
    pub(super) fn size_within(&self, span: (f64, f64)) -> f64 {
        let last = self.final_phase(PHASES);
        if span.0.is_infinite() {
            return largest(last.values());
        }
        largest(Self::points(&last, span).into_iter().filter_map(|x| Some(last.read(x)?.value)))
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

    /// The run on these parts of the intervals and the steps; `None` if that is no coarser, or fails.
    pub(super) fn compare(&self, span: (f64, f64), (of_nx, of_nt): (f64, f64)) -> Option<Comparison> {
        let (settings, pieces) = (&self.plan.settings, self.system.space.mesh.pieces.ends.len() - 1);
        let coarsened = |count: usize, part: f64, least: usize| {
            let fewer = ((count as f64 * part).round() as usize).max(least);
            (part == 1.0 || fewer as f64 <= LEAST_CONTRAST * part / COARSER[0] * count as f64)
                .then_some(fewer)
        };
        let nx = coarsened(settings.nx, of_nx, MIN_INTERVALS.max(MIN_PIECE * pieces))?;
        let nt = if self.is_stationary() { 0 } else { coarsened(settings.nt, of_nt, HISTORY)? };
        let mut coarse = self.resized(nx, nt).ok()?;
        coarse.run().ok()?;
        let (theirs, first, last) =
            (coarse.final_phase(PHASES), self.final_phase(1), self.final_phase(PHASES));
        let value = |phase: &PhaseView, x: f64| phase.phase.read(x.into()).map(|jet| jet.value());
        let (x, values): (Array1<f64>, Array1<f64>) = if span.0.is_infinite() {
            (theirs.x(), theirs.values())
        } else {
            let x = Array1::from(Self::points(&theirs, span));
            (x.clone(), x.mapv(|x| value(&theirs, x).unwrap_or(f64::INFINITY)))
        };
        let ours = x.mapv(|x| value(&last, x).unwrap_or(0.0));
        let correction = &ours - &x.mapv(|x| value(&first, x).unwrap_or(0.0));
        Some(Comparison { change: values - ours, correction, boundaries: theirs.boundaries(), x })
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
