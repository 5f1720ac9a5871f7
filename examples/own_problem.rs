//! Two ways to give the solver a problem: implement [`Problem`], or pass closures.
//!
//! Run it with `cargo run --release --example own_problem`.

use freebound::{ClosureProblem, Coefficients, EndCondition, Jet, Problem, Settings, SolveError, Solver};

/// A string pinned at both ends of `[-1, 1]`, and pushed up by the parabola `height - x^2`.
struct StringOverParabola {
    height: f64,
}

impl Problem for StringOverParabola {
    fn domain(&self) -> (f64, f64) {
        (-1.0, 1.0)
    }

    fn coefficients(&self, _t: f64, _x: f64) -> Coefficients {
        Coefficients { diffusion: 1.0, ..Coefficients::default() }
    }

    fn obstacle(&self, _t: f64, x: Jet) -> Jet {
        self.height - x * x
    }

    fn left(&self, _t: f64) -> EndCondition {
        EndCondition::Value(0.0)
    }

    fn right(&self, _t: f64) -> EndCondition {
        EndCondition::Value(0.0)
    }
}

/// Solves outright, and reads each phase's boundaries.
fn string() -> Result<(), SolveError> {
    let height = 0.5;
    let mut solver = Solver::new(StringOverParabola { height }, &Settings::new(90, 1))?;
    solver.run()?;

    // The string leaves along the tangent through (1, 0), so a^2 - 2 a + height = 0.
    println!("The string leaves the parabola at +-{:.9}", 1.0 - (1.0 - height).sqrt());
    for phase in (1..=4).filter_map(|number| solver.phase(number)) {
        let places: Vec<f64> = phase.boundaries().iter().map(|boundary| boundary.x).collect();
        println!("  phase {}: {places:.9?}", phase.number());
    }
    Ok(())
}

/// Goes step by step, and follows the front as tissue absorbs its oxygen.
fn oxygen() -> Result<(), SolveError> {
    let problem = ClosureProblem::new(
        (0.0, 1.25),
        |_t, _x| Coefficients { diffusion: 1.0, source: -1.0, ..Coefficients::default() },
        |_t, _x| Jet::constant(0.0),
        |_t| EndCondition::Slope(0.0),
        |_t| EndCondition::Value(0.0),
    )
    .with_time(0.15, |x| (1.0 - x).max(0.0).powi(2) / 2.0);
    let mut solver = Solver::new(problem, &Settings::new(200, 200))?;

    println!("The oxygen front recedes");
    while !solver.is_finished() {
        solver.finish_step()?;
        if let Some(phase) = solver.phase(4).filter(|phase| phase.step() % 40 == 0) {
            phase
                .boundaries()
                .iter()
                .for_each(|front| println!("  t = {:.3}: x = {:.6}", phase.time(), front.x));
        }
    }
    solver.warnings().iter().for_each(|warning| eprintln!("warning: {}", warning.message));
    Ok(())
}

fn main() -> Result<(), SolveError> {
    string()?;
    oxygen()
}
