//! A made-up case of each cause. Errors are measured against true values, which the diagnosis is not given.

use std::path::Path;

use super::*;

/// Carried at a Peclet number of 400: `V = 1.5 (x_f - x) - 1.5 d (1 - exp((x - x_f) / d))` up to `x_f`.
const PLUME: &str = "
    parameters = { d = 0.0025, edge = 0.7137, exact = 'if(x < edge, 1.5*(edge - x + d*expm1((x - edge)/d)), 0)' }
    equation = { diffusion = 'd', drift = -1, source = -1.5, obstacle = 0 }
    domain = { from = 0, to = 1, left = { value = 'exact' }, right = { value = 0 } }
    reference.solution = 'exact'";

/// `V'' = 1 + 6 |x - 0.74|` up to the boundary at 0.87, with the kink hidden in a square root.
const KINKED: &str = "
    parameters.exact = 'if(x < 0.87, (x - 0.87)^2/2 + abs(x - 0.74)^3 - 0.13^3 - 3*0.13^2*(x - 0.87), 0)'
    equation = { diffusion = 1, source = '-1 - 6*sqrt((x - 0.74)^2)', obstacle = 0 }
    domain = { from = 0, to = 1.5, left = { value = 'exact' }, right = { value = 0 } }
    reference.solution = 'exact'";

/// A preset or a file's text, with overrides.
fn source(problem: &str, overrides: &str) -> Source {
    let mut source = Source::open(Path::new(problem)).unwrap_or_else(|_| Source::from_text("test", problem));
    overrides.split_whitespace().for_each(|assignment| source.set(assignment));
    source
}

fn diagnosis_at(source: &Source, steps: usize) -> Diagnosis {
    let mut blind = source.clone();
    blind.set("reference=");
    let mut solver = blind.setup().unwrap().solver().unwrap();
    (0..steps).for_each(|_| drop(solver.finish_step()));
    diagnose(&blind, &solver, &AtomicBool::new(false)).unwrap()
}

/// At the final time, over the nodes and probes where the true value is known.
fn true_error(source: &Source) -> f64 {
    let setup = source.setup().unwrap();
    let mut solver = setup.solver().unwrap();
    solver.run().unwrap();
    let phase = solver.phase(4).unwrap();
    let error = |x| Some((phase.read(x)?.value - setup.reference.value(phase.time(), x)?).abs());
    phase.x().into_iter().chain(setup.probes.clone()).filter_map(error).max_by(f64::total_cmp).unwrap()
}

/// The cause is named, and the proposal lowers the true error at least three times.
#[track_caller]
fn check(cause: Cause, steps: usize, problem: &str, overrides: &str) -> Diagnosis {
    let mut source = source(problem, overrides);
    let (diagnosis, before) = (diagnosis_at(&source, steps), true_error(&source));
    assert_eq!(diagnosis.cause, cause, "{overrides}: {diagnosis:#?}");
    diagnosis.proposal.iter().for_each(|assignment| source.set(assignment));
    let after = true_error(&source);
    assert!(3.0 * after < before, "{overrides}: from {before:e} to {after:e} by {diagnosis:#?}");
    diagnosis
}

#[test]
fn too_few_nodes() {
    check(Cause::TooFewNodes, 1, "two-boundaries", "nx=60 to=0.58");
    check(Cause::TooFewNodes, 1, "two-boundaries", "fit_nodes=3");
}

#[test]
fn a_kink_among_the_nodes() {
    assert_eq!(check(Cause::Kink, 1, KINKED, "nx=58").proposal, ["domain.breaks=[0.74]"]);
    check(Cause::Kink, 1, KINKED, "nx=30 breaks=0.74 kind=uniform");
}

#[test]
fn fitted_against_forced_jumps() {
    check(Cause::JumpMismatch, 1, "journal-bearing", "nx=70 kind=uniform");
    check(Cause::JumpMismatch, 1, "journal-bearing", "nx=70 kind=uniform fit=unconstrained");
}

#[test]
fn grid_crossing() {
    check(Cause::GridCrossing, 80, "travelling-front", "nx=320 nt=80 crossing_repair=false");
}

#[test]
fn too_long_a_time_step() {
    assert_eq!(check(Cause::TimeStep, 10, "travelling-front", "nx=200 nt=10").proposal, ["grid.nt=20"]);
}

#[test]
fn the_unresolved_start() {
    check(Cause::UnresolvedStart, 10, "american-put", "");
}

#[test]
fn strong_drift() {
    check(Cause::StrongDrift, 1, PLUME, "nx=60");
    // Nothing ripples here, but the layer is too thin for the fit.
    let diagnosis = check(Cause::StrongDrift, 1, PLUME, "nx=250");
    assert!(diagnosis.evidence.last().unwrap().starts_with("The status is imprecise"), "{diagnosis:#?}");
}

#[test]
fn too_weak_a_penalty() {
    check(Cause::WeakPenalty, 1, "obstacle", "penalty=1e6");
    check(Cause::WeakPenalty, 40, "travelling-front", "nt=40 penalty=1e3");
}

#[test]
fn rounding() {
    check(Cause::Rounding, 1, "two-boundaries", "nx=20000");
}

#[test]
fn a_coarse_grid_and_a_correction_that_is_off() {
    check(Cause::CoarseGrid, 1, "two-boundaries", "nx=16");
    assert_eq!(check(Cause::Setting, 1, "obstacle", "jump3=false").proposal, ["solver.jump3=true"]);
}

#[test]
fn all_is_well_at_any_position() {
    for (preset, steps) in
        [("obstacle", 0), ("two-boundaries", 1), ("dead-core", 1), ("travelling-front", 50)]
    {
        let diagnosis = diagnosis_at(&source(preset, ""), steps);
        assert_eq!((diagnosis.cause, diagnosis.proposal.len()), (Cause::None, 0), "{preset}: {diagnosis:#?}");
    }
}

#[test]
fn a_failure_is_passed_on() {
    let diagnosis = diagnosis_at(&source("oxygen", "nx=20 nt=20 source=ln(0.1-t)"), 20);
    assert!(
        diagnosis.cause == Cause::Failure && diagnosis.evidence[0].contains("not finite"),
        "{diagnosis:#?}"
    );
}

#[test]
fn it_can_be_stopped() {
    let source = source("oxygen", "");
    let solver = source.setup().unwrap().solver().unwrap();
    assert_eq!(diagnose(&source, &solver, &AtomicBool::new(true)), None);
}

#[test]
fn the_promised_error_is_the_one_that_the_proposal_gives() {
    let hat = "equation = { diffusion = 1, source = -1, obstacle = 0 }
        domain = { from = -2, to = 2, left = { value = 0 }, right = { value = 0 } }
        time = { end = 0.05, initial = 'max(0, 1 - abs(x))' }";
    for steps in [6, 20] {
        let mut source = source(hat, "");
        let diagnosis = diagnosis_at(&source, steps);
        let promise = diagnosis.evidence.iter().find_map(|line| line.split_once(", the error is "));
        let promised: f64 = promise.unwrap().1.trim_end_matches('.').parse().unwrap();
        let time = source.setup().unwrap().solver().unwrap().time_at(steps);
        diagnosis.proposal.iter().for_each(|assignment| source.set(assignment));
        let mut solver = source.setup().unwrap().solver().unwrap();
        while solver.time() < 0.999 * time {
            solver.finish_step().unwrap();
        }
        // Far from the boundaries, the peak sinks as 1 - 2 sqrt(t / pi) - t.
        let peak = 1.0 - 2.0 * (time / std::f64::consts::PI).sqrt() - time;
        let error = (solver.phase(4).unwrap().read(0.0).unwrap().value - peak).abs();
        assert!(error < 1.5 * promised, "{error:e} after {diagnosis:#?}");
    }
}

#[test]
fn an_option_is_judged_near_its_strike() {
    let diagnosis = diagnosis_at(&source("american-put-dividends", ""), 0);
    let is_told = diagnosis.evidence.iter().any(|line| line.starts_with("Far from the strike, at x = 6."));
    assert!(diagnosis.cause == Cause::None && is_told, "{diagnosis:#?}");
}
