//! How the solver's cost grows with the grid. It prints a Markdown table: `cargo bench --bench solver`.

mod timing;

use std::time::Duration;

use freebound::{
    ClosureProblem, Coefficients, Contract, EndCondition, Event, OptionType, Settings, SolveError, Solver,
};
use timing::fastest;

const BUDGET: Duration = Duration::from_millis(1000);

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

/// Seconds for a whole run, set-up included, and its number of penalty iterations.
fn time_run(start: impl Fn() -> Result<Solver, SolveError>) -> Result<(f64, f64), SolveError> {
    let (seconds, iterations) = fastest(BUDGET, || {
        let (mut solver, mut iterations) = (start()?, 1.0);
        while solver.step()? != Event::Finished {
            iterations += 1.0;
        }
        Ok::<f64, SolveError>(iterations)
    });
    Ok((seconds, iterations?))
}

fn print_growth(
    name: &str,
    sizes: [usize; 3],
    start: fn(usize) -> Result<Solver, SolveError>,
) -> Result<(), SolveError> {
    let mut previous: Option<[f64; 2]> = None;
    for nx in sizes {
        let (run, iterations) = time_run(|| start(nx))?;
        let costs = [run, run / iterations];
        let growth =
            |i: usize| previous.map_or(String::new(), |before| format!("{:.1}", costs[i] / before[i]));
        let (run_ms, iteration_us) = (1e3 * costs[0], 1e6 * costs[1]);
        println!(
            "| {name} | {nx} | {iterations} | {run_ms:.2} | {} | {iteration_us:.1} | {} |",
            growth(0),
            growth(1)
        );
        previous = Some(costs);
    }
    Ok(())
}

fn main() -> Result<(), SolveError> {
    println!("| problem | nx | iterations | ms a run | growth | µs an iteration | growth |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    print_growth("stationary", [1000, 10_000, 100_000], membrane)?;
    print_growth("put, 64 steps", [200, 2000, 20_000], put)
}
