//! How the solver's cost grows with the grid. It prints a Markdown table: `cargo bench --bench solver`.

mod timing;

use std::error::Error;
use std::io::Write;
use std::time::{Duration, Instant};

use freebound::{
    ClosureProblem, Coefficients, Contract, EndCondition, Event, OptionType, Settings, SolveError, Solver,
};
use timing::fastest;

const BUDGET: Duration = Duration::from_secs(2);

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
    writeln!(out, "| problem | nx | iterations | ms a run | growth | µs an iteration | growth |")?;
    writeln!(out, "| --- | ---: | ---: | ---: | ---: | ---: | ---: |")?;
    let problems: [(&str, usize, Start); 2] = [("stationary", 10_000, membrane), ("put, 64 steps", 200, put)];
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
