//! The time levels of a problem: one timeline, and one more after each kink or jump of its data in time.

use super::error::SolveError;
use super::settings::{Settings, Start, positive};
use crate::numerics::timeline::{HISTORY, Timeline};
use crate::problem::Problem;
use crate::problem::layout::Clock;

/// A timeline stops this part of the run short of a restart, and the next begins as far past it, so that each
/// sees the data of its own side.
const MARGIN: f64 = 64.0 * f64::EPSILON;

/// Restarts nearer together than this part of the run count as one.
const SAME_TIME: f64 = 1e-9;

/// Each restart holds a copy of the nodes. With more kinks than this, the steps go across them all.
const MAX_RESTARTS: usize = 1000;

/// The problem's time breaks within its run, sorted.
pub(super) fn restarts(problem: &dyn Problem) -> Result<Vec<f64>, SolveError> {
    let Some(end) = problem.end_time() else { return Ok(Vec::new()) };
    let mut times = problem.time_breaks();
    if times.iter().any(|t| t.is_nan()) {
        return Err(SolveError::setting("time_breaks", "must be numbers, not NaN"));
    }
    times.retain(|&t| SAME_TIME * end < t && t < (1.0 - SAME_TIME) * end);
    times.sort_by(f64::total_cmp);
    times.dedup_by(|a, b| *a - *b <= SAME_TIME * end);
    Ok(if times.len() <= MAX_RESTARTS { times } else { Vec::new() })
}

/// One for each stage; `None` for a stationary problem. `inside` is some place within the domain.
pub(super) fn of(
    problem: &(dyn Problem + 'static),
    restarts: &[f64],
    inside: f64,
    settings: &Settings,
) -> Result<Vec<Option<Timeline>>, SolveError> {
    let Some(end) = problem.end_time() else { return Ok(vec![None]) };
    let margin = MARGIN * positive("end", end)?;
    let starts = [0.0].into_iter().chain(restarts.iter().map(|t| t + margin));
    let spans: Vec<(f64, f64)> = starts.zip(restarts.iter().map(|t| t - margin).chain([end])).collect();
    // Steps go by the root of a stage's length, since a short stage has as sudden a start as a long one.
    let weight = |&(from, to): &(f64, f64)| (to - from).sqrt();
    let (total, mut passed, mut steps_before) = (spans.iter().map(weight).sum::<f64>(), 0.0, 0);
    let timeline = |span: &(f64, f64)| {
        passed += weight(span);
        let steps_after = (settings.nt as f64 * passed / total).round() as usize;
        let steps = (steps_after - std::mem::replace(&mut steps_before, steps_after)).max(HISTORY);
        let timeline = Timeline::new(span.0, span.1 - span.0, steps, settings.clock.power());
        let has_own_start = span.0 == 0.0
            && (settings.start == Start::Rk4 || problem.history(timeline.time(1), inside).is_some());
        // Steps of length 1 / nt^2 keep the order only if the equation is regular at the start.
        let first = problem.terms(span.0, inside);
        let is_regular = (first.diffusion + first.drift + first.reaction + first.source).is_finite();
        let is_plain = has_own_start || (is_regular && settings.clock == Clock::Quadratic);
        Some(if is_plain { timeline } else { timeline.graded() })
    };
    Ok(spans.iter().map(timeline).collect())
}
