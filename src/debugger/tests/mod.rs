//! The debugger on the one-dimensional solver.

mod scripted;

use std::path::Path;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Direction::{Backward, Forward};
use super::breakpoints::Breakpoint;
use super::control::Control;
use super::explorable::Explorable;
use super::line::Line;
use super::stepper::{Stepper, Timeline};
use super::*;
use crate::config::Source;
use crate::solver::view::PhaseView;
use crate::solver::{Position, Solver};

type Debugger = super::travel::Debugger<Line>;

fn debugger_on(source: &Source, copies: usize) -> Debugger {
    let setup = source.setup().unwrap();
    let run = Line::start(&setup, Line::outline(&setup).size).unwrap();
    let budget = copies * run.memory_bytes();
    Debugger::new(run, budget)
}

/// A preset under a budget so tight that checkpoints are dropped all the time.
fn open(preset: &str, overrides: &[&str], conditions: &[&str]) -> Debugger {
    let mut source = Source::open(Path::new(preset)).unwrap();
    overrides.iter().for_each(|&change| source.set(change));
    let mut debugger = debugger_on(&source, 4);
    let breakpoint = |text: &&str| Breakpoint { condition: text.parse().unwrap(), is_enabled: true };
    debugger.breakpoints = conditions.iter().map(breakpoint).collect();
    debugger
}

fn finish(debugger: &mut Debugger) -> (usize, usize, usize) {
    debugger.work(Instant::now() + Duration::from_secs(600));
    let Position { step, phase, iteration } = debugger.solver().position();
    (step, phase, iteration)
}

fn travel(
    debugger: &mut Debugger,
    stride: Stride,
    direction: Direction,
    count: usize,
) -> (usize, usize, usize) {
    debugger.travel(stride, direction, count);
    finish(debugger)
}

/// Every stop of `c` or `C` until the end of the run in that direction.
fn stops(debugger: &mut Debugger, direction: Direction) -> Vec<((usize, usize, usize), Stop)> {
    let next = || {
        let place = travel(debugger, Stride::Breakpoint, direction, 1);
        debugger.stop().filter(|stop| matches!(stop, Stop::Breakpoint(..))).map(|stop| (place, stop.clone()))
    };
    std::iter::from_fn(next).collect()
}

/// The bits of everything that a solver shows.
pub(crate) fn bits(solver: &Solver) -> Vec<u64> {
    let views = (1..=PHASES).filter_map(|number| solver.phase(number)).chain(solver.pending());
    let numbers = |view: PhaseView| {
        let set = view.penalty_set().into_iter().map(f64::from);
        let boundaries =
            view.boundaries().into_iter().flat_map(|b| [b.x, b.jumps[0], b.jumps[1], b.jumps[2]]);
        view.values().into_iter().chain(set).chain(boundaries).chain([view.total_iterations() as f64])
    };
    views.flat_map(numbers).map(f64::to_bits).collect()
}

pub(crate) fn plane_bits(solver: &crate::plane::Solver) -> Vec<u64> {
    let views = (1..=PHASES).filter_map(|number| solver.phase(number)).chain(solver.pending());
    views.flat_map(|view| view.values()).map(|value| value.to_bits()).collect()
}

#[test]
fn the_repeats_of_phase_4_step_both_ways() {
    let debugger = &mut open("travelling-front", &[], &[]);
    debugger.go_to(Goal::at(40, 3));
    finish(debugger);
    let mut states = Vec::new();
    while debugger.solver().position().phase == 3 {
        states.push(bits(debugger.solver()));
        travel(debugger, Stride::Iteration, Forward, 1);
    }
    assert!(debugger.newest().repeats() > 0 && states.len() == debugger.newest().iterations());
    for (iteration, state) in states.iter().enumerate().rev() {
        assert_eq!(travel(debugger, Stride::Iteration, Backward, 1), (40, 3, iteration));
        assert!(bits(debugger.solver()) == *state);
    }
}

#[test]
fn worse_needs_no_true_solution_to_see_a_wild_correction() {
    let coarse = ["nx=70", "kind=uniform", "fit=unconstrained"];
    assert_eq!(stops(&mut open("journal-bearing", &coarse, &["worse"]), Forward).len(), 1);
    assert!(stops(&mut open("journal-bearing", &[], &["worse"]), Forward).is_empty());
}

#[test]
fn worse_is_quiet_on_healthy_runs() {
    let presets = [
        "obstacle",
        "two-boundaries",
        "moving-boundary",
        "travelling-front",
        "oxygen",
        "american-put-following",
    ];
    let alarms = presets.map(|preset| (preset, stops(&mut open(preset, &[], &["worse"]), Forward)));
    assert!(alarms.iter().all(|(_, stops)| stops.is_empty()), "{alarms:?}");
}

#[test]
fn each_move_has_its_reverse() {
    let debugger = &mut open("moving-boundary", &[], &[]);
    assert_eq!(travel(debugger, Stride::Step, Forward, 12), (12, 4, 0));
    assert_eq!(travel(debugger, Stride::Phase, Forward, 2), (13, 2, 0));
    assert_eq!(travel(debugger, Stride::Step, Backward, 1), (12, 4, 0));
    assert_eq!(travel(debugger, Stride::Step, Backward, 1), (11, 4, 0));
    assert_eq!(travel(debugger, Stride::Phase, Backward, 5), (10, 3, 0));
    assert_eq!(travel(debugger, Stride::Step, Forward, 1), (10, 4, 0));
    assert_eq!(travel(debugger, Stride::Step, Backward, usize::MAX), (0, 0, 0));
    assert_eq!(debugger.stop(), Some(&Stop::Start));

    let debugger = &mut open("obstacle", &["grid.nx=30"], &[]);
    assert_eq!(travel(debugger, Stride::Iteration, Forward, 3), (0, 0, 3));
    assert_eq!(travel(debugger, Stride::Phase, Forward, 1), (1, 1, 0));
    assert_eq!(travel(debugger, Stride::Iteration, Backward, 1), (0, 0, 6));
    assert_eq!(travel(debugger, Stride::Phase, Backward, 1), (0, 0, 0));
    assert_eq!(travel(debugger, Stride::Step, Forward, usize::MAX), (1, 4, 0));
    assert_eq!(debugger.stop(), Some(&Stop::End));
}

#[test]
fn breakpoints_stop_at_the_same_places_in_both_directions() {
    for (preset, condition) in [
        ("travelling-front", "step 30 phase 2"),
        ("travelling-front", "time 0.2"),
        ("travelling-front", "phase 3"),
        ("travelling-front", "crossing"),
        ("travelling-front", "iterations 1"),
        ("american-put", "skipped"),
        ("american-put-dividends", "event"),
    ] {
        let debugger = &mut open(preset, &["grid.nx=60", "grid.nt=60"], &[condition]);
        let mut forwards = stops(debugger, Forward);
        assert!(debugger.solver().is_finished() && !forwards.is_empty(), "{condition}");
        forwards.retain(|((step, phase, _), _)| (*step, *phase) != (debugger.solver().steps(), PHASES));
        forwards.reverse();
        assert_eq!(stops(debugger, Backward), forwards, "{condition}");
        assert_eq!(debugger.stop(), Some(&Stop::Start));
    }
}

#[test]
fn a_crossing_stops_once_for_each_node_that_the_exact_front_passes() {
    // From 0 to -0.65, over nodes 4/70 apart, the first of which is at 0 itself.
    let debugger = &mut open("travelling-front", &["grid.nx=70", "grid.nt=200"], &["crossing"]);
    let reasons: Vec<Stop> = stops(debugger, Forward).into_iter().map(|(_, stop)| stop).collect();
    let expected = (24..35).map(|node| Stop::Breakpoint(1, format!("boundary crossed node {node}")));
    assert!(reasons.iter().rev().take(11).cloned().eq(expected), "{reasons:?}");
}

#[test]
fn trouble_passes_over_planned_skips() {
    let debugger = &mut open("american-put", &["solver.fit_nodes=3"], &["skipped"]);
    assert!(travel(debugger, Stride::Breakpoint, Forward, 1).0 <= 12);
    debugger.breakpoints[0].condition = breakpoints::Condition::Trouble;
    debugger.go_to(Goal::at(12, PHASES));
    finish(debugger);
    assert_eq!(travel(debugger, Stride::Breakpoint, Forward, 1), (13, 3, 0));
    assert!(matches!(debugger.stop(), Some(Stop::Breakpoint(1, reason)) if reason.contains("lowered")));
}

#[test]
fn events_stop_at_the_dividends() {
    let debugger = &mut open("american-put-following", &["option.cash_dividends=0.1:1 0.2:1"], &["event"]);
    let times: Vec<f64> =
        stops(debugger, Forward).iter().map(|((step, ..), _)| debugger.solver().time_at(*step)).collect();
    assert!(times.len() == 2 && is_same_time(times[0], 0.05) && is_same_time(times[1], 0.15), "{times:?}");
}

#[test]
fn counts_skip_hits_and_play_stops_at_one() {
    let debugger = &mut open("moving-boundary", &[], &["phase 2"]);
    assert_eq!(travel(debugger, Stride::Breakpoint, Forward, 35), (35, 2, 0));
    assert_eq!(travel(debugger, Stride::Breakpoint, Backward, 30), (5, 2, 0));
    debugger.play(Backward, 3);
    assert_eq!((finish(debugger), debugger.stop()), ((4, 3, 0), None));
    debugger.play(Backward, 3);
    assert_eq!(finish(debugger), (4, 2, 0));
    debugger.breakpoints[0].is_enabled = false;
    assert_eq!(travel(debugger, Stride::Breakpoint, Backward, 1), (0, 0, 0));
}

#[test]
fn nonfinite_stops_just_before_the_failure_and_leaves_that_state_to_inspect() {
    let debugger = &mut open("oxygen", &["equation.source=-sqrt(1 - 10*t)"], &["nonfinite"]);
    let last_good = (debugger.stepper().step_reaching(0.1) - 1, PHASES, 0);
    // The second time, the failure is known in advance.
    for _ in 0..2 {
        assert_eq!(travel(debugger, Stride::Breakpoint, Forward, 1), last_good);
        assert!(matches!(debugger.stop(), Some(Stop::Breakpoint(1, reason)) if reason.contains("NaN")));
        assert!(debugger.newest().values().iter().all(|value| value.is_finite()));
        assert_eq!(travel(debugger, Stride::Breakpoint, Forward, 1), last_good);
        assert!(matches!(debugger.stop(), Some(Stop::Failed(reason)) if reason.contains("NaN")));
        assert_eq!(travel(debugger, Stride::Step, Backward, 3), (last_good.0 - 3, 4, 0));
    }
}

#[test]
fn nonfinite_passes_over_other_failures() {
    let debugger = &mut open("oxygen", &["equation.diffusion=if(t < 0.1, 1, -1)"], &["nonfinite"]);
    travel(debugger, Stride::Breakpoint, Forward, 1);
    assert!(matches!(debugger.stop(), Some(Stop::Failed(reason)) if reason.contains("must be positive")));
}

#[test]
fn checkpoints_keep_to_their_budget_and_stay_close_behind() {
    let mut source = Source::open(Path::new("travelling-front")).unwrap();
    source.set("grid.nt=4000");
    let debugger = &mut debugger_on(&source, 12);
    travel(debugger, Stride::Breakpoint, Forward, 1);
    assert!(debugger.checkpoints.memory_bytes() <= 13 * debugger.solver().memory_bytes());
    for back in [1, 10, 100, 1000, 10_000] {
        let goal = debugger.run.tick - back;
        let replayed = goal - debugger.checkpoints.before(Goal::Tick(goal)).tick;
        assert!(replayed <= 200 + 3 * back, "{replayed} iterations to go back {back}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_position_has_the_bits_of_a_plain_run(
        preset in prop::sample::select(&["american-put", "oxygen", "obstacle", "american-put-dividends"][..]),
        moves in prop::collection::vec((0..4usize, any::<bool>(), 1..40usize, any::<bool>()), 1..12),
    ) {
        let debugger = &mut open(preset, &["grid.nx=60"], &["crossing"]);
        let start = debugger.solver().clone();
        for (stride, is_forward, count, is_interrupted) in moves {
            let stride = [Stride::Iteration, Stride::Phase, Stride::Step, Stride::Breakpoint][stride];
            debugger.travel(stride, if is_forward { Forward } else { Backward }, count);
            if is_interrupted {
                (0..count).for_each(|_| debugger.work(Instant::now()));
                debugger.pause();
            }
            finish(debugger);
            let mut plain = start.clone();
            while plain.position() < debugger.solver().position() {
                plain.step().unwrap();
            }
            prop_assert_eq!(bits(&plain), bits(debugger.solver()));
        }
    }
}
