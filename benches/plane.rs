//! The solver in two dimensions: `cargo bench --bench plane -- [ball [N...] | survey [COUNT [FIRST_SEED]]]`.
//!
//! Times are CPU time on one thread, as in `benches/petsc.py`, which solves the same ball with PETSc.

#[path = "../tests/plane/exact.rs"]
mod exact;

use std::ffi::c_long;
use std::hint::black_box;

use exact::{Ball, Exact, Outcome, SHAPES};
use freebound::plane::{Settings, Solver};

const SIZES: [usize; 7] = [32, 48, 64, 128, 256, 512, 1024];
const PROBLEMS: usize = 2000;

/// A run is repeated for about this many seconds, and its best time counts.
const BUDGET: f64 = 1.0;

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("no threads yet");
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let numbers: Vec<usize> = arguments.iter().filter_map(|argument| argument.parse().ok()).collect();
    let wants = |part: &str| arguments.first().is_none_or(|first| first == part);
    if wants("ball") {
        ball(if numbers.is_empty() { &SIZES } else { &numbers });
    }
    if wants("survey") {
        survey(numbers.first().copied().unwrap_or(PROBLEMS), numbers.get(1).copied().unwrap_or(0));
    }
}

fn cpu_seconds() -> f64 {
    unsafe extern "C" {
        /// POSIX counts in microseconds.
        safe fn clock() -> c_long;
    }
    clock() as f64 * 1e-6
}

/// The CPU seconds of the fastest pass, and the last one's result. No two results are held at once.
fn fastest<T>(mut pass: impl FnMut() -> T) -> (f64, T) {
    let (began, mut best) = (cpu_seconds(), f64::INFINITY);
    loop {
        let start = cpu_seconds();
        let result = black_box(pass());
        best = best.min(cpu_seconds() - start);
        if cpu_seconds() - began >= BUDGET {
            return (best, result);
        }
    }
}

/// The most memory that the process has held, where the system tells it.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
}

fn ball(sizes: &[usize]) {
    println!("    n  phase 1  phase 4  estimate  boundary  iterations  solve s  estimate s  peak MB");
    for &n in sizes {
        let (seconds, solver) = fastest(|| {
            let mut solver = Solver::new(Ball, &Settings::new(n, n)).expect("a valid grid");
            solver.run().expect("a finite solution");
            solver
        });
        let (more_seconds, accuracy) = fastest(|| solver.accuracy());
        let phases = [1, 2, 3, 4].map(|number| solver.phase(number).expect("a finished run"));
        println!(
            "{n:5} {:8.1e} {:8.1e} {:9.1e} {:9.1e} {:11} {seconds:8.3} {more_seconds:11.3} {:>8}",
            Ball.error(&phases[0]),
            Ball.error(&phases[3]),
            accuracy.value,
            Ball.boundary_error(&phases[3]),
            phases.iter().map(|phase| phase.iterations()).sum::<usize>(),
            peak_megabytes().map_or("-".to_owned(), |peak| peak.to_string()),
        );
    }
}

fn survey(count: usize, first: usize) {
    let outcomes: Vec<Outcome> = (first..first + count).map(|seed| Outcome::of_seed(seed as u64)).collect();
    println!(
        "\ncontact set    problems    ok  harmed  beyond estimate  boundary beyond  estimate/error  ok of fine"
    );
    for shape in SHAPES {
        summarise(
            &format!("{shape:?}"),
            outcomes.iter().filter(|outcome| outcome.problem.shape == shape).collect(),
        );
    }
    summarise("all", outcomes.iter().collect());
    for (seed, outcome) in (first..).zip(&outcomes).filter(|(_, outcome)| outcome.is_ok()) {
        if !(outcome.is_harmless() && outcome.is_within_estimate() && outcome.is_boundary_within_estimate()) {
            let Outcome { errors: [first, last], boundary_error, accuracy, .. } = outcome;
            let (value, boundary) = (accuracy.value, accuracy.boundary.unwrap_or(0.0));
            println!(
                "seed {seed}: errors {first:.1e}, {last:.1e} and {boundary_error:.1e}; estimates {value:.1e} and {boundary:.1e}"
            );
        }
    }
}

/// The counts of faults, and the median, are over the problems that say `ok`.
fn summarise(name: &str, outcomes: Vec<&Outcome>) {
    let ok: Vec<&Outcome> = outcomes.iter().copied().filter(|outcome| outcome.is_ok()).collect();
    let failing = |check: fn(&Outcome) -> bool| ok.iter().filter(|outcome| !check(outcome)).count();
    let mut ratios: Vec<f64> = ok.iter().map(|outcome| outcome.accuracy.value / outcome.errors[1]).collect();
    ratios.sort_by(f64::total_cmp);
    let fine = |outcomes: &[&Outcome]| {
        let problems = outcomes.iter().map(|outcome| &outcome.problem);
        problems.filter(|problem| problem.is_smooth() && problem.is_fine()).count()
    };
    println!(
        "{name:14} {:8} {:5} {:7} {:16} {:16} {:15.1} {:>11}",
        outcomes.len(),
        ok.len(),
        failing(Outcome::is_harmless),
        failing(Outcome::is_within_estimate),
        failing(Outcome::is_boundary_within_estimate),
        ratios.get(ratios.len() / 2).copied().unwrap_or(f64::NAN),
        format!("{}/{}", fine(&ok), fine(&outcomes)),
    );
}
