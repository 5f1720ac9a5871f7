//! The solver in two dimensions: through the library, and through the command line.

#[cfg(feature = "cli")]
mod commands;
mod exact;
mod machine;
mod operators;
mod orders;
mod survey;
mod trouble;

use freebound::Jet;
use freebound::plane::{Coefficients, Edge, EdgeCondition, Problem, Settings, Solver};

fn solved(problem: impl Problem + 'static, nx: usize, ny: usize) -> Solver {
    let mut solver = Solver::new(problem, &Settings::new(nx, ny)).unwrap();
    solver.run().unwrap();
    solver
}

fn codes(solver: &Solver) -> Vec<&'static str> {
    solver.warnings().iter().map(|warning| warning.code).collect()
}

/// A problem on `[-1, 1]^2` with a lower obstacle.
#[derive(Clone, Copy)]
struct Square<C, O, E> {
    coefficients: C,
    obstacle: O,
    edge: E,
}

fn square(
    coefficients: impl Fn(f64, f64) -> Coefficients + Send + Sync + Copy + 'static,
    obstacle: impl Fn(Jet, Jet) -> Jet + Send + Sync + Copy + 'static,
    edge: impl Fn(Edge, f64, f64) -> EdgeCondition + Send + Sync + Copy + 'static,
) -> impl Problem + Copy + 'static {
    Square { coefficients, obstacle, edge }
}

impl<C, O, E> Problem for Square<C, O, E>
where
    C: Fn(f64, f64) -> Coefficients + Send + Sync,
    O: Fn(Jet, Jet) -> Jet + Send + Sync,
    E: Fn(Edge, f64, f64) -> EdgeCondition + Send + Sync,
{
    fn domain(&self) -> ([f64; 2], [f64; 2]) {
        ([-1.0; 2], [1.0; 2])
    }

    fn coefficients(&self, x: f64, y: f64) -> Coefficients {
        (self.coefficients)(x, y)
    }

    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        Some((self.obstacle)(x, y))
    }

    fn edge(&self, edge: Edge, x: f64, y: f64) -> EdgeCondition {
        (self.edge)(edge, x, y)
    }
}

/// `V_xx + V_yy + source = 0`.
fn poisson(source: f64) -> Coefficients {
    Coefficients { diffusion: [1.0; 2], source, ..Coefficients::default() }
}
