//! Errors and orders against exact solutions, and against the one-dimensional solver.

use freebound::plane::{Coefficients, Edge, EdgeCondition, Problem};
use freebound::{ClosureProblem, Contact, EndCondition, Status};

use crate::exact::{Ball, Exact, largest};
use crate::{codes, poisson, solved, square};

#[test]
fn the_corrections_raise_the_order_on_the_ball() {
    let errors = [48, 192].map(|n| {
        let solver = solved(Ball, n, n);
        assert_eq!(codes(&solver), [""; 0]);
        let [first, last] = [1, 4].map(|number| solver.phase(number).unwrap());
        [Ball.error(&first), Ball.error(&last), Ball.boundary_error(&last)]
    });
    let [first, last, boundary] = [0, 1, 2].map(|k| (errors[0][k] / errors[1][k]).log(4.0));
    assert!((1.0..2.6).contains(&first) && last >= 3.8 && boundary >= 3.8, "{errors:?}");
}

#[test]
fn the_boundary_is_one_closed_curve_with_contact_on_its_left() {
    let solver = solved(Ball, 61, 47);
    let [curve] = &solver.phase(4).unwrap().boundaries()[..] else { panic!("one curve") };
    assert!(curve.is_closed && curve.contact == Contact::Lower && !curve.located.contains(&false));
    for (a, b) in curve.points.iter().zip(curve.points.iter().cycle().skip(1)) {
        assert!(a[0] * b[1] - a[1] * b[0] > 0.0 && (a[0] - b[0]).hypot(a[1] - b[1]) < 0.15, "{a:?} {b:?}");
    }
}

#[test]
fn values_between_nodes_keep_the_order_across_the_boundary() {
    for (nx, ny) in [(96, 96), (64, 512), (400, 48)] {
        let solver = solved(Ball, nx, ny);
        let phase = solver.phase(4).unwrap();
        let points = (0..2000)
            .map(f64::from)
            .map(|k| (0.55 + 1.5e-4 * k, k))
            .map(|(r, turn)| (r * turn.cos(), r * turn.sin()));
        let error = largest(points.map(|(x, y)| phase.read(x, y).unwrap() - Ball.solution(x, y)));
        assert!(error < 5.0 * Ball.error(&phase), "{nx}: {error:e}");
        assert_eq!([phase.read(2.1, 0.0), phase.read(0.0, f64::NAN)], [None, None]);
        assert!((phase.read(2.0, -2.0).unwrap() - Ball.solution(2.0, -2.0)).abs() < 1e-15);
    }
}

/// The paper's obstacle problem with a drift, along each axis in turn.
#[test]
fn a_problem_in_one_variable_agrees_with_the_one_dimensional_solver() {
    let line = ClosureProblem::new(
        (-1.0, 1.0),
        |_, x| freebound::Coefficients { diffusion: 1.0 + 0.2 * x, drift: 0.3, reaction: -1.0, source: -1.5 },
        |_, x| x,
        |_| EndCondition::Value(-1.0),
        |_| EndCondition::Slope(2.5),
    );
    let mut reference = freebound::Solver::new(line, &freebound::Settings::new(100, 0)).unwrap();
    reference.run().unwrap();
    let reference = reference.phase(4).unwrap();

    for (axis, across) in [(0, 8), (1, 33)] {
        let coefficients = move |x: f64, y: f64| Coefficients {
            diffusion: [1.0 + 0.2 * [x, y][axis]; 2],
            drift: [0.3; 2],
            reaction: -1.0,
            source: -1.5,
        };
        let edge = move |edge: Edge, _, _| match (edge as usize / 2 == axis, edge) {
            (false, _) => EdgeCondition::Slope(0.0),
            (true, Edge::Left | Edge::Bottom) => EdgeCondition::Value(-1.0),
            (true, _) => EdgeCondition::Slope(2.5),
        };
        let [nx, ny] = if axis == 0 { [100, across] } else { [across, 100] };
        let solver = solved(square(coefficients, move |x, y| [x, y][axis], edge), nx, ny);
        let (phase, values) = (solver.phase(4).unwrap(), reference.values());
        let difference =
            largest(phase.values().indexed_iter().map(|((j, i), value)| value - values[[i, j][axis]]));
        let [curve] = &phase.boundaries()[..] else { panic!("one curve") };
        let shift = largest(curve.points.iter().map(|point| point[axis] - reference.boundaries()[0].x));
        assert!(difference < 1e-7 && shift < 1e-7, "{difference:e} {shift:e}");
        assert!(
            !curve.is_closed && curve.points.len() == across + 1 && solver.accuracy().status == Status::Ok
        );
    }
}

/// Only contact fixes the level here. The solution is that of the example in the module's documentation.
#[test]
fn slopes_on_all_edges_need_no_reaction() {
    let slope = |edge: Edge, x: f64, y: f64| {
        EdgeCondition::Slope([x, y][edge as usize / 2] * (2.0 - 0.5 / (x * x + y * y)))
    };
    let solver = solved(square(|_, _| poisson(-4.0), |_, _| 0.0.into(), slope), 64, 64);
    let error = solver.phase(4).unwrap().read(1.0, 0.0).unwrap() - (0.75 - 0.5 * 2f64.ln());
    assert!(error.abs() < 1e-6 && codes(&solver).is_empty(), "{error:e}");
}

/// The largest change of phase 4 from `n` intervals to twice as many, for `n` = 32 and 64; and the estimate at 64.
fn changes(problem: impl Problem + Copy + 'static) -> ([f64; 2], f64) {
    let solvers = [32, 64, 128].map(|n| solved(problem, n, n * 3 / 4));
    let values = solvers.each_ref().map(|solver| solver.phase(4).unwrap().values());
    let change =
        |k: usize| largest(values[k].indexed_iter().map(|((j, i), v)| v - values[k + 1][[2 * j, 2 * i]]));
    ([change(0), change(1)], solvers[1].accuracy().value)
}

/// Without their corrections, the corners would leave second order in the first problem, and first in the others.
#[test]
fn corners_where_the_data_disagree_keep_the_order() {
    for sloped in [None, Some(Edge::Left), Some(Edge::Top)] {
        let edge = move |edge, _, _| match Some(edge) == sloped {
            true => EdgeCondition::Slope(0.5),
            false => EdgeCondition::Value(0.0),
        };
        let terms = |_, _| Coefficients { diffusion: [1.0, 2.0], ..poisson(3.0) };
        let ([coarse, fine], estimate) = changes(square(terms, |_, _| (-9.0).into(), edge));
        assert!(
            (coarse / fine).log2() > 3.5 && fine < estimate && estimate < 30.0 * fine,
            "{sloped:?}: {coarse:e} {fine:e} {estimate:e}"
        );
    }
}

/// The solution is a quartic, which the differences and the fits get exactly unless the kink misleads them.
#[test]
fn a_source_with_a_kink_at_the_boundary_is_continued_from_the_free_side() {
    let exact = |x: f64, y: f64| (x * x + y * y - 0.25).max(0.0).powi(2);
    let terms = |x: f64, y: f64| poisson((2.0 - 16.0 * (x * x + y * y)).min(-2.0));
    let solver =
        solved(square(terms, |_, _| 0.0.into(), move |_, x, y| EdgeCondition::Value(exact(x, y))), 45, 45);
    let phase = solver.phase(4).unwrap();
    let (x, y) = (phase.x(), phase.y());
    let error = largest(phase.values().indexed_iter().map(|((j, i), value)| value - exact(x[i], y[j])));
    assert!(error < 1e-11 && codes(&solver).is_empty(), "{error:e}");
}
