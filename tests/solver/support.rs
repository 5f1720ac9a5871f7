use freebound::EndCondition::Value;
use freebound::{ClosureProblem, Coefficients, Problem, Settings, Solver};

pub fn terms(diffusion: f64, drift: f64, reaction: f64, source: f64) -> Coefficients {
    Coefficients { diffusion, drift, reaction, source }
}

/// The paper's first example. The solution is `e^x - 1` right of 0, and `x` left of it.
pub fn obstacle() -> ClosureProblem {
    ClosureProblem::new(
        (-1.0, 1.0),
        |_, _| terms(1.0, 0.0, -1.0, -1.0),
        |_, x| x,
        |_| Value(-1.0),
        |_| Value(1.0f64.exp_m1()),
    )
}

pub fn finished(mut solver: Solver) -> Solver {
    solver.run().unwrap();
    solver
}

pub fn solved(problem: impl Problem + 'static, settings: &Settings) -> Solver {
    finished(Solver::new(problem, settings).unwrap())
}

pub fn value(solver: &Solver, phase: usize, x: f64) -> f64 {
    solver.phase(phase).unwrap().read(x).unwrap().value
}

pub fn boundaries(solver: &Solver, phase: usize) -> Vec<f64> {
    solver.phase(phase).unwrap().boundaries().iter().map(|boundary| boundary.x).collect()
}

/// NaN if any term is.
pub fn largest(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors
        .into_iter()
        .map(f64::abs)
        .fold(0.0, |most, error| if error > most || error.is_nan() { error } else { most })
}

pub fn worst_error(solver: &Solver, phase: usize, exact: impl Fn(f64) -> f64) -> f64 {
    let view = solver.phase(phase).unwrap();
    largest(view.x().iter().zip(&view.values()).map(|(&x, value)| value - exact(x)))
}

/// The least-squares slope of `-ln error` against `ln nx`.
pub fn order(points: impl IntoIterator<Item = (usize, f64)>) -> f64 {
    let points: Vec<(f64, f64)> =
        points.into_iter().map(|(nx, error)| ((nx as f64).ln(), error.abs().ln())).collect();
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    -points.iter().map(|(x, y)| (x - mean) * y).sum::<f64>()
        / points.iter().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}

pub fn codes(solver: &Solver) -> Vec<&'static str> {
    solver.warnings().iter().map(|warning| warning.code).collect()
}
