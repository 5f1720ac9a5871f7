//! Where a run, and each stage of it, starts from.

use std::sync::Arc;

use super::error::SolveError;
use super::penalty::{Outcome, Penalty};
use super::phase::Phase;
use super::plan::Plan;
use super::settings::FirstGuess;
use super::system::{Space, System, is_below};
use super::warnings::Incident;
use crate::numerics::nodes::cell;
use crate::numerics::smoothing::smoothed;
use crate::numerics::timeline::{Formula, Timeline};

/// Each coarser grid of the first guess has this many times fewer intervals, down to [`COARSEST`].
const COARSENING: usize = 3;
const COARSEST: usize = 16;

/// RK4 is stable on the negative real axis up to here.
const RK4_LIMIT: f64 = 2.78;

/// The state at `t = 0`; for a stationary problem, the first guess.
pub(super) fn initial(plan: &Plan, system: &System) -> Result<Phase, SolveError> {
    let (space, problem) = (&system.space, &system.space.stage.problem);
    if space.stage.timeline.is_none() {
        return Ok(first_guess(plan, system));
    }
    let mut phase = entered(space, |y| problem.initial(y))?;
    let sunk = |&y: &f64| is_below(problem.initial(y), problem.obstacle_value(0.0, y));
    if let Some(&x) = space.mesh.nodes.iter().filter(|_| !space.stage.is_tailored).find(|y| sunk(y)) {
        phase.incidents.push(Incident::InitialBelowObstacle { x });
    }
    phase.locate(plan.fit);
    Ok(phase)
}

/// The state just before an event, in calendar time, from the state just after it.
pub(super) fn carried_over(before: &Phase, space: &Arc<Space>) -> Result<Phase, SolveError> {
    let stage = &space.stage;
    let value = |x: f64| {
        let held = |x: f64| before.read(x.into()).map_or(f64::NAN, |value| value.value());
        stage.frame.as_ref().map_or_else(|| held(x), |frame| frame.carry_over(x, &held))
    };
    entered(space, |y| stage.lower(before.time, y, value))
}

/// A stage's first state. A dividend moves kinks away from the boundaries, where no correction mends them.
fn entered(space: &Arc<Space>, value: impl Fn(f64) -> f64) -> Result<Phase, SolveError> {
    let (nodes, time) = (&space.mesh.nodes, space.stage.time(0));
    let values = if space.stage.smooths_start {
        smoothed(nodes, value)
    } else {
        nodes.iter().map(|&y| value(y)).collect()
    };
    space.require_finite("the initial value", &values, time)?;
    let mut obstacle = vec![0.0; nodes.len()];
    space.sample_obstacle(time, &mut obstacle);
    space.require_finite("the obstacle", &obstacle, time)?;
    let mut phase = Phase { values, time, ..Phase::new(space.clone()) };
    phase.project(&obstacle);
    Ok(phase)
}

fn first_guess(plan: &Plan, system: &System) -> Phase {
    let mut phase = Phase::new(system.space.clone());
    match plan.first_guess {
        FirstGuess::Constant(value) => {
            phase.values.fill(value);
            phase.project(&system.obstacle);
        }
        FirstGuess::Coarse => guess_from_coarser(plan, system, &mut phase),
    }
    phase.find_edges();
    phase
}

/// With no coarser grid to ask, every node starts in contact, which no end condition can make singular.
fn guess_from_coarser(plan: &Plan, system: &System, phase: &mut Phase) {
    let nodes = &system.space.mesh.nodes;
    let coarse = coarser_solution(plan, &system.space);
    for (j, &y) in nodes.iter().enumerate() {
        (phase.gap[j], phase.set[j]) = coarse.as_ref().map_or((0.0, true), |coarse| {
            let nodes = &coarse.space.mesh.nodes;
            let k = cell(nodes, y);
            let part = (y - nodes[k]) / (nodes[k + 1] - nodes[k]);
            ((1.0 - part) * coarse.gap[k] + part * coarse.gap[k + 1], coarse.set[k + usize::from(part > 0.5)])
        });
        phase.values[j] = system.obstacle[j] + phase.gap[j];
    }
    // An obstacle that falls between the coarse nodes must not leave the first system singular.
    if let Some(coarse) = coarse.filter(|_| !phase.set.contains(&true)) {
        let touched = coarse.set.iter().position(|&touches| touches);
        touched.into_iter().for_each(|k| phase.set[cell(nodes, coarse.space.mesh.nodes[k])] = true);
    }
}

/// Phase 1 on fewer nodes. A failure there is left for the true grid to meet and report.
fn coarser_solution(plan: &Plan, fine: &Space) -> Option<Phase> {
    let (nodes, intervals) = (&fine.mesh.nodes, fine.mesh.nodes.len() - 1);
    let fewer = Some(intervals / COARSENING).filter(|&fewer| fewer >= COARSEST)?;
    // Between the fine nodes, since a spacing that jumps would upset a slope condition's row.
    let coarse_node = |j: usize| {
        let (below, part) = (j * intervals / fewer, (j * intervals % fewer) as f64 / fewer as f64);
        nodes[below] + part * (nodes[(below + 1).min(intervals)] - nodes[below])
    };
    let coarse_nodes = (0..=fewer).map(coarse_node).collect();
    let mut system = System::new(Space::new(fine.stage.clone(), coarse_nodes));
    system.sample(0.0).ok()?;
    system.assemble(Formula::STATIONARY);
    let mut phase = Phase::new(system.space.clone());
    guess_from_coarser(plan, &system, &mut phase);
    let mut right = vec![0.0; fewer + 1];
    system.right_hand_side([&[]; 4], &mut right);
    let mut penalty = Penalty::new(fewer + 1, plan.penalty);
    for _ in 0..plan.max_iterations {
        if penalty.iterate(&mut system, &right, &mut phase).ok()? == Outcome::Settled {
            break;
        }
    }
    penalty.extend_to_ends(&system, &mut phase);
    Some(phase)
}

/// The problem's own values at a step, if it gives them.
pub(super) fn from_history(space: &Space, t: f64) -> Result<Option<Vec<f64>>, SolveError> {
    let values: Option<Vec<f64>> =
        space.mesh.nodes.iter().map(|&y| space.stage.problem.history(t, y)).collect();
    values.iter().try_for_each(|values| space.require_finite("the history", values, t))?;
    Ok(values)
}

/// `dV/ds` without the obstacle, at clock `s`, after setting the end values. It is 0 at the ends.
fn slope(
    space: &Arc<Space>,
    timeline: &Timeline,
    s: f64,
    values: &mut [f64],
) -> Result<Vec<f64>, SolveError> {
    // At s = 0 take the limit, since the pace may be 0 where a coefficient is infinite.
    let s = s.max(1e-9 * timeline.clock(1));
    let mut system = System::new(space.clone());
    system.sample(timeline.time_at_clock(s))?;
    system.impose_ends(values);
    let inner = (1..system.last()).map(|j| timeline.pace(s) * system.rate_of_change(values, j));
    Ok([0.0].into_iter().chain(inner).chain([0.0]).collect())
}

/// The paper's first step, by classical Runge-Kutta, and whether it was stable.
///
/// `system` is that of BDF1 for the same step. The caller projects the result onto the obstacle.
pub(super) fn rk4(
    system: &System,
    timeline: &Timeline,
    initial: &[f64],
) -> Result<(Vec<f64>, bool), SolveError> {
    let stride = timeline.stride(1);
    let (mut result, mut last_slope) = (initial.to_vec(), vec![0.0; initial.len()]);
    for (part, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
        let mut trial: Vec<f64> =
            initial.iter().zip(&last_slope).map(|(v, slope)| v + part * stride * slope).collect();
        last_slope = slope(&system.space, timeline, part * stride, &mut trial)?;
        result.iter_mut().zip(&last_slope).for_each(|(value, slope)| *value += weight / 6.0 * stride * slope);
    }
    // The largest eigenvalue of the five-point stencil is 32/15 of its diagonal.
    let stiffness =
        (1..system.last()).map(|j| system.matrix.diagonal(j) - 1.0).fold(0.0, f64::max) * 32.0 / 15.0;
    let is_stable = stiffness <= RK4_LIMIT || initial.iter().all(|&value| value == 0.0);
    system.impose_ends(&mut result);
    Ok((result, is_stable))
}

/// The paper's second step is Simpson's rule: `V2 - V0 = k/3 (F2 + 4 F1 + F0)`. This is its implicit part.
pub(super) fn three_level_formula(timeline: &Timeline) -> Formula {
    Formula {
        weights: [1.0, 0.0, -1.0, 0.0, 0.0],
        span: timeline.stride(2) / 3.0 * timeline.pace(timeline.clock(2)),
    }
}

/// Adds the explicit part of the three-level step, from the levels of steps 1 and 0.
pub(super) fn add_three_level_terms(
    space: &Arc<Space>,
    timeline: &Timeline,
    earlier: [&[f64]; 2],
    right: &mut [f64],
) -> Result<(), SolveError> {
    for ((step, weight), values) in [(1, 4.0), (0, 1.0)].into_iter().zip(earlier) {
        let slope = slope(space, timeline, timeline.clock(step), &mut values.to_vec())?;
        right
            .iter_mut()
            .zip(slope)
            .for_each(|(right, slope)| *right += weight * timeline.stride(2) / 3.0 * slope);
    }
    Ok(())
}
