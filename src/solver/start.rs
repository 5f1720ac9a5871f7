//! Where a run, and each stage of it, starts from.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};

use super::error::SolveError;
use super::log::{Outcome, Rule};
use super::penalty::Penalty;
use super::phase::Phase;
use super::plan::Plan;
use super::settings::{FirstGuess, Start};
use super::space::{Space, is_beyond};
use super::system::{ENDS, System};
use super::warnings::Incident;
use crate::numerics::band::MIN_PIECE;
use crate::numerics::nodes::cell;
use crate::numerics::smoothing::smoothed;
use crate::numerics::timeline::{Formula, Timeline};
use crate::numerics::vector::Contiguous;
use crate::problem::{Coefficients, Contact, EndCondition};

/// Each coarser grid of the first guess has this many times fewer intervals, down to [`COARSEST`].
const COARSENING: usize = 3;
const COARSEST: usize = 16;

/// RK4 is stable on the negative real axis up to here.
const RK4_LIMIT: f64 = 2.78;

/// The state at `t = 0`; for a stationary problem, the first guess.
pub(super) fn initial(plan: &Plan, system: &System) -> Result<Phase, SolveError> {
    let mut phase = match system.space.stage.timeline {
        None => first_guess(plan, system),
        Some(_) => initial_data(plan, system)?,
    };
    let nx = 3 * MIN_PIECE * plan.model.pieces();
    phase.incidents.extend(system.space.stage.missed_break.map(|x| Incident::BreakUnresolved { x, nx }));
    Ok(phase)
}

fn initial_data(plan: &Plan, system: &System) -> Result<Phase, SolveError> {
    let (space, problem) = (&system.space, system.space.problem());
    let is_plain =
        space.stage.joints.is_empty() && !space.is_nonlinear && !system.ends.contains(&EndCondition::Natural);
    if plan.settings.start == Start::Rk4 && !is_plain {
        let reason = "cannot be rk4 with breaks, a natural end or terms in V; use bdf";
        return Err(SolveError::setting("start", reason));
    }
    let mut phase = entered(space, |y| problem.initial(y))?;
    for contact in [Contact::Lower, Contact::Upper].into_iter().filter(|_| !space.stage.is_tailored) {
        let is_out = |&j: &usize| {
            let y = space.mesh.nodes[j];
            phase.set[j] == Some(contact)
                && !space.mesh.pieces.is_joint(j)
                && is_beyond(contact, problem.initial(y), phase.values[j])
        };
        let out = (0..=space.last()).find(is_out);
        phase
            .incidents
            .extend(out.map(|j| Incident::InitialBeyondObstacle { x: space.mesh.nodes[j], contact }));
    }
    phase.locate(plan.fit, super::PHASES);
    Ok(phase)
}

/// The state just before an event, in calendar time, from the state just after it.
pub(super) fn carried_over(before: &Phase, space: &Arc<Space>) -> Result<Phase, SolveError> {
    let stage = &space.stage;
    let value = |x: f64| {
        let held =
            |x: f64| at_node(before, x).or_else(|| Some(before.read(x.into())?.value())).unwrap_or(f64::NAN);
        stage.frame.as_ref().map_or_else(|| held(x), |frame| frame.carry_over(x, &held))
    };
    entered(space, |y| stage.lower(before.time, y, value))
}

/// `V` at `x`, if that is a node. Reading it through the boundary's fit would amplify errors from event to event.
fn at_node(phase: &Phase, x: f64) -> Option<f64> {
    let (stage, nodes) = (&phase.space.stage, &phase.space.mesh.nodes);
    let y = stage.coordinate(phase.time, x.into()).value();
    let below = cell(nodes, y);
    let rounding = 1e-9 * (nodes[below + 1] - nodes[below]);
    let node = [below, below + 1].into_iter().find(|&j| (nodes[j] - y).abs() <= rounding)?;
    let (scale, offset) = stage.lift(phase.time, x.into());
    Some(scale.value() * phase.values[node] + offset.value())
}

/// A stage's first state. An event can move kinks away from the boundaries, where no correction mends them.
fn entered(space: &Arc<Space>, value: impl Fn(f64) -> f64) -> Result<Phase, SolveError> {
    let (nodes, time) = (&space.mesh.nodes, space.stage.time(0));
    let values = if space.stage.smooths_start {
        smoothed(nodes, value)
    } else {
        nodes.iter().map(|&y| value(y)).collect()
    };
    space.require_finite("the initial value", &values, time)?;
    let (mut lower, mut upper) = (Array1::zeros(nodes.len()), Array1::from_elem(nodes.len(), f64::INFINITY));
    space.sample_obstacles(time, lower.flat_mut(), upper.flat_mut())?;
    let mut phase = Phase { values: values.into(), ..Phase::new(space.clone()) };
    phase.project(&lower, &upper);
    Ok(phase)
}

fn first_guess(plan: &Plan, system: &System) -> Phase {
    let mut phase = Phase::new(system.space.clone());
    match plan.settings.first_guess {
        FirstGuess::Constant(value) => {
            phase.values.fill(value);
            phase.project(&system.lower, &system.upper);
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
    let mut k = 0;
    for (j, &y) in nodes.iter().enumerate() {
        let nearest = [Contact::Lower, Contact::Upper]
            .into_iter()
            .find(|&contact| system.obstacle(contact, j).is_finite());
        let (value, contact) = coarse.as_ref().map_or((0.0, nearest), |coarse| {
            let nodes = &coarse.space.mesh.nodes;
            k += nodes[k + 1..nodes.len() - 1].iter().take_while(|&&node| node <= y).count();
            let part = (y - nodes[k]) / (nodes[k + 1] - nodes[k]);
            (
                (1.0 - part) * coarse.values[k] + part * coarse.values[k + 1],
                coarse.set[k + usize::from(part > 0.5)],
            )
        });
        let value = contact
            .map_or(value.clamp(system.lower[j], system.upper[j]), |contact| system.obstacle(contact, j));
        (phase.values[j], phase.set[j]) = (value, contact);
        phase.gap[j] = (value - system.lower[j]).min(system.upper[j] - value);
    }
    // An obstacle that falls between the coarse nodes must not leave the first system singular.
    if let Some(coarse) = coarse.filter(|_| phase.set.iter().all(Option::is_none))
        && let Some(k) = coarse.set.iter().position(Option::is_some)
    {
        phase.set[cell(nodes, coarse.space.mesh.nodes[k])] = coarse.set[k];
    }
}

/// Phase 1 on fewer nodes. A failure there is left for the true grid to meet and report.
fn coarser_solution(plan: &Plan, fine: &Space) -> Option<Phase> {
    let (nodes, mut coarse_nodes, mut joints) = (&fine.mesh.nodes, Vec::new(), Vec::new());
    for ends in fine.mesh.pieces.ends.windows(2) {
        let intervals = ends[1] - ends[0];
        let fewer = (intervals / COARSENING).max(MIN_PIECE);
        // Between the fine nodes, since a spacing that jumps would upset a slope condition's row.
        coarse_nodes.extend((0..fewer).map(|j| {
            let (below, part) =
                (ends[0] + j * intervals / fewer, (j * intervals % fewer) as f64 / fewer as f64);
            nodes[below] + part * (nodes[below + 1] - nodes[below])
        }));
        joints.push(coarse_nodes.len());
    }
    joints.pop().filter(|&fewer| fewer >= COARSEST && 2 * fewer <= fine.last())?;
    coarse_nodes.push(nodes[fine.last()]);
    let mut system = System::new(Space::new(fine.stage.clone(), coarse_nodes, &joints));
    system.sample(0.0).ok()?;
    system.assemble(Formula::STATIONARY);
    let mut phase = Phase::new(system.space.clone());
    guess_from_coarser(plan, &system, &mut phase);
    let mut right = Array1::zeros(phase.values.len());
    system.right_hand_side(None, &mut right);
    let mut penalty = Penalty::new(&system, plan.settings.penalty);
    phase.log.begin(Rule::Predicting);
    for _ in 0..plan.max_iterations.min(system.space.last() + 50) {
        if penalty.iterate(&mut system, &right, &mut phase).ok()? == Outcome::Settled {
            break;
        }
    }
    penalty.extend_to_ends(&system, &mut phase);
    Some(phase)
}

/// The problem's own values at a step, if it gives them.
pub(super) fn from_history(space: &Space, t: f64) -> Result<Option<Array1<f64>>, SolveError> {
    let values: Option<Array1<f64>> =
        space.mesh.nodes.iter().map(|&y| space.problem().history(t, y)).collect();
    values.iter().try_for_each(|values| space.require_finite("the history", values.flat(), t))?;
    Ok(values)
}

/// Sets the two end values so that the end conditions hold.
fn impose_ends(system: &System, values: &mut Array1<f64>) {
    let first = &system.space.mesh.first;
    for (node, condition) in ENDS.map(|end| system.space.end_node(end)).into_iter().zip(system.ends) {
        values[node] += match condition {
            EndCondition::Value(value) => value - values[node],
            EndCondition::Slope(slope) => {
                (slope - first.row_times(node, values.flat())) / first.diagonal(node)
            }
            EndCondition::Natural => 0.0,
        };
    }
}

/// `dV/ds` without the obstacle, at clock `s`, after setting the end values. It is 0 at the ends.
fn rate(
    space: &Arc<Space>,
    timeline: &Timeline,
    s: f64,
    mut values: Array1<f64>,
) -> Result<Array1<f64>, SolveError> {
    // At s = 0 take the limit, since the pace may be 0 where a coefficient is infinite.
    let s = s.max(1e-9 * timeline.clock(1));
    let mut system = System::new(space.clone());
    system.sample(timeline.time_at_clock(s))?;
    impose_ends(&system, &mut values);
    let (mesh, values) = (&space.mesh, values.flat());
    let at = |(j, terms): (usize, &Coefficients)| {
        let derivatives = terms.diffusion * mesh.second.row_times(j, values)
            + terms.drift * mesh.first.row_times(j, values);
        timeline.pace(s) * (derivatives + terms.reaction * values[j] + terms.source)
    };
    Ok(system.terms.iter().enumerate().map(at).collect())
}

/// The paper's first step, by classical Runge-Kutta, and whether it was stable.
///
/// `system` is that of BDF1 for the same step. The caller projects the result onto the obstacle.
pub(super) fn rk4(
    system: &System,
    timeline: &Timeline,
    initial: ArrayView1<f64>,
) -> Result<(Array1<f64>, bool), SolveError> {
    let stride = timeline.stride(1);
    let (mut result, mut last_rate) = (initial.to_owned(), Array1::zeros(initial.len()));
    for (part, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
        last_rate = rate(&system.space, timeline, part * stride, last_rate * (part * stride) + initial)?;
        result.scaled_add(weight / 6.0 * stride, &last_rate);
    }
    // The largest eigenvalue of the five-point stencil is 32/15 of its diagonal.
    let stiffness =
        (1..system.space.last()).map(|j| system.matrix.diagonal(j) - 1.0).fold(0.0, f64::max) * 32.0 / 15.0;
    let is_stable = stiffness <= RK4_LIMIT || initial.iter().all(|&value| value == 0.0);
    impose_ends(system, &mut result);
    system.space.require_finite(SolveError::SOLUTION, result.flat(), system.time)?;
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
    earlier: [ArrayView1<f64>; 2],
    right: &mut Array1<f64>,
) -> Result<(), SolveError> {
    let Some(timeline) = &space.stage.timeline else { return Ok(()) };
    for ((step, weight), values) in [(1, 4.0), (0, 1.0)].into_iter().zip(earlier) {
        right.scaled_add(
            weight * timeline.stride(2) / 3.0,
            &rate(space, timeline, timeline.clock(step), values.to_owned())?,
        );
    }
    Ok(())
}
