//! The linear solver, on operators and grids that are hard for multigrid.

use freebound::Status;
use freebound::plane::{Coefficients, Edge, EdgeCondition};

use crate::exact::largest;
use crate::{solved, square};

/// Solves for a polynomial that the differences get exactly, so that all error is the linear solver's.
fn error(operator: fn(f64, f64) -> ([f64; 2], [f64; 2]), slopes: [bool; 4], (nx, ny): (usize, usize)) -> f64 {
    let exact = |x: f64, y: f64| x.powi(4) + x * y.powi(3) - y;
    let gradient = |x: f64, y: f64| [4.0 * x.powi(3) + y.powi(3), 3.0 * x * y * y - 1.0];
    let coefficients = move |x: f64, y: f64| {
        let ((diffusion, drift), [v_x, v_y]) = (operator(x, y), gradient(x, y));
        let applied =
            diffusion[0] * 12.0 * x * x + diffusion[1] * 6.0 * x * y + drift[0] * v_x + drift[1] * v_y;
        Coefficients { diffusion, drift, reaction: 0.0, source: -applied }
    };
    let edge = move |edge: Edge, x, y| match slopes[edge as usize] {
        true => EdgeCondition::Slope(gradient(x, y)[edge as usize / 2]),
        false => EdgeCondition::Value(exact(x, y)),
    };
    let solver = solved(square(coefficients, |_, _| (-1e3).into(), edge), nx, ny);
    assert_eq!(solver.warnings(), []);
    let phase = solver.phase(1).unwrap();
    let (x, y) = (phase.x(), phase.y());
    largest(phase.values().indexed_iter().map(|((j, i), value)| value - exact(x[i], y[j])))
}

#[test]
fn every_operator_is_solved_on_every_grid() {
    type Operator = fn(f64, f64) -> ([f64; 2], [f64; 2]);
    let operators: [(&str, Operator); 6] = [
        ("Laplace", |_, _| ([1.0; 2], [0.0; 2])),
        ("strong in x", |_, _| ([1e3, 1.0], [0.0; 2])),
        ("strong in y", |_, _| ([1.0, 1e3], [0.0; 2])),
        ("strong in each by turns", |x, y| ([(4.0 * x * y).exp(), (-4.0 * x * y).exp()], [0.0; 2])),
        ("of many sizes", |x, y| ([(9.0 * (x + y)).exp(); 2], [0.0; 2])),
        ("a whirl", |x, y| ([1.0; 2], [-7.0 * y, 7.0 * x])),
    ];
    for (name, operator) in operators {
        for size in [(8, 8), (33, 64), (9, 101), (150, 11)] {
            for slopes in [[false; 4], [true, true, false, true], [true, false, true, true]] {
                let error = error(operator, slopes, size);
                assert!(error < 1e-7, "{name} on {size:?} with slopes {slopes:?}: {error:e}");
            }
        }
    }
}

#[test]
fn a_drift_at_the_limit_of_the_grid_is_solved() {
    let error = error(|x, y| ([1.0; 2], [-95.0 * y, 95.0 * x]), [false; 4], (97, 97));
    assert!(error < 1e-9, "{error:e}");
}

#[test]
fn the_scale_of_the_values_does_not_matter() {
    let value_at = |scale: f64| {
        let problem = square(
            move |_, _| crate::poisson(-4.0 * scale),
            |_, _| 0.0.into(),
            move |_, _, _| EdgeCondition::Value(0.4 * scale),
        );
        let solver = solved(problem, 40, 40);
        assert_eq!(solver.accuracy().status, Status::Ok, "{scale:e}");
        solver.phase(4).unwrap().read(0.8, 0.1).unwrap() / scale
    };
    let plain = value_at(1.0);
    assert!(largest([1e-200, 1e200].into_iter().map(|scale| value_at(scale) - plain)) < 1e-10);
}
