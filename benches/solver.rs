//! How far the error estimate can be trusted, and how the solver's cost grows with the grid.
//!
//! It prints Markdown tables: `cargo bench --bench solver`.

#[path = "../tests/solver/random.rs"]
mod random;
mod timing;

use std::error::Error;
use std::io::Write;
use std::time::{Duration, Instant};

use freebound::{
    ClosureProblem, Coefficients, Contract, EndCondition, Event, Jet, OptionType, Settings, SolveError,
    Solver,
};
use random::{Case, Score, Trial};
use timing::fastest;

const BUDGET: Duration = Duration::from_secs(2);

/// The random problems of each family.
const SEEDS: u64 = 3000;

type Start = fn(usize) -> Result<Solver, SolveError>;

/// A membrane pressed on a parabola, which has two free boundaries.
fn membrane(nx: usize) -> Result<Solver, SolveError> {
    let problem = ClosureProblem::new(
        (-1.0, 1.0),
        |_, _| Coefficients { diffusion: 1.0, reaction: -1.0, ..Coefficients::default() },
        |_, x| 0.5 - 2.0 * x * x,
        |_| EndCondition::Value(0.0),
        |_| EndCondition::Value(0.0),
    );
    Solver::new(problem, &Settings::new(nx, 0))
}

/// The preset `oxygen`, on 100 steps.
fn oxygen(nx: usize) -> Result<Solver, SolveError> {
    let problem = ClosureProblem::new(
        (0.0, 1.25),
        |_, _| Coefficients { diffusion: 1.0, source: -1.0, ..Coefficients::default() },
        |_, _| Jet::constant(0.0),
        |_| EndCondition::Slope(0.0),
        |_| EndCondition::Value(0.0),
    );
    Solver::new(problem.with_time(0.15, |x| (1.0 - x).max(0.0).powi(2) / 2.0), &Settings::new(nx, 100))
}

fn put(nx: usize) -> Result<Solver, SolveError> {
    Solver::for_option(&Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25), &Settings::new(nx, 64))
}

/// Seconds for a whole run with its set-up; seconds for one penalty iteration, without; and their number.
fn time_run(start: impl Fn() -> Result<Solver, SolveError>) -> Result<([f64; 2], u32), SolveError> {
    let mut stepping = f64::INFINITY;
    let (whole, iterations) = fastest(BUDGET, || {
        let (mut solver, mut iterations) = (start()?, 1);
        let began = Instant::now();
        while solver.step()? != Event::Finished {
            iterations += 1;
        }
        stepping = stepping.min(began.elapsed().as_secs_f64());
        Ok(iterations)
    });
    iterations.map(|count| ([whole, stepping / f64::from(count)], count))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut out = std::io::stdout();
    writeln!(
        out,
        "| random problems | `ok` | harmed | beyond twice the estimate | median estimate / error | smooth `ok` |"
    )?;
    writeln!(out, "| --- | ---: | ---: | ---: | ---: | ---: |")?;
    for (name, is_general) in [("plain", false), ("general", true)] {
        let trials: Vec<Trial> = (0..SEEDS).map(|seed| Trial::run(Case::new(seed, is_general))).collect();
        let Score { ok, harmed, beyond, median, smooth_ok } = Score::of(&trials);
        writeln!(
            out,
            "| {SEEDS} {name} | {ok} | {harmed} | {beyond} | {median:.1} | {:.1}% |",
            100.0 * smooth_ok
        )?;
    }
    writeln!(out)?;
    writeln!(out, "| problem | nx | iterations | ms a run | growth | µs an iteration | growth |")?;
    writeln!(out, "| --- | ---: | ---: | ---: | ---: | ---: | ---: |")?;
    let problems: [(&str, usize, Start); 3] =
        [("stationary", 10_000, membrane), ("oxygen, 100 steps", 4_000, oxygen), ("put, 64 steps", 200, put)];
    for (name, coarse, start) in problems {
        let mut previous: Option<[f64; 2]> = None;
        for nx in [coarse, 10 * coarse] {
            let (costs, iterations) = time_run(|| start(nx))?;
            let [run, iteration] = [(0, 1e3), (1, 1e6)].map(|(i, unit)| {
                let growth = previous.map_or(String::new(), |before| format!("{:.1}", costs[i] / before[i]));
                format!("{:.1} | {growth}", unit * costs[i])
            });
            writeln!(out, "| {name} | {nx} | {iterations} | {run} | {iteration} |")?;
            previous = Some(costs);
        }
    }
    Ok(())
}
