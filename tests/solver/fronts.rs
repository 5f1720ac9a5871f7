//! A front that travels at constant speed, which crosses a node every few steps.

use freebound::EndCondition::Value;
use freebound::{ClosureProblem, Jet, Settings, Solver};

use crate::support::*;

const SPEED: f64 = 1.3;
const END: f64 = 0.5;

fn solution(t: f64, x: f64) -> f64 {
    let phase = SPEED * (x + SPEED * t).max(0.0);
    (phase.exp_m1() - phase) / (SPEED * SPEED)
}

/// `mirror` is 1 or -1.
fn front(mirror: f64, nx: usize, nt: usize) -> Solver {
    let problem = ClosureProblem::new(
        (-2.0, 2.0),
        |_, _| terms(1.0, 0.0, 0.0, -1.0),
        |_, _| Jet::constant(0.0),
        move |t| Value(solution(t, -2.0 * mirror)),
        move |t| Value(solution(t, 2.0 * mirror)),
    );
    solved(problem.with_time(END, move |x| solution(0.0, mirror * x)), &Settings::new(nx, nt))
}

#[test]
fn all_nodes_and_the_boundary_converge_at_fourth_order() {
    for mirror in [1.0, -1.0] {
        let errors = [80, 160, 320, 640].map(|n| {
            let solver = front(mirror, n, n);
            let boundary = boundaries(&solver, 4)[0] + mirror * SPEED * END;
            (n, worst_error(&solver, 4, |x| solution(END, mirror * x)), boundary)
        });
        assert!(order(errors.map(|(n, nodes, _)| (n, nodes))) >= 3.8 && errors[2].1 <= 1e-8, "{errors:?}");
        assert!(order(errors.map(|(n, _, boundary)| (n, boundary))) >= 3.5, "{errors:?}");
    }
}

#[test]
fn long_steps_do_not_make_the_crossing_repair_harmful() {
    for (nx, nt) in (20..=200).step_by(20).flat_map(|nx| [10, 16, 24, 36, 60].map(|nt| (nx, nt))) {
        let solver = front(1.0, nx, nt);
        let [first, fourth] = [1, 4].map(|phase| worst_error(&solver, phase, |x| solution(END, x)));
        assert!(fourth <= 2.0 * first, "nx {nx}, nt {nt}: {first:e} became {fourth:e}");
    }
}

#[test]
fn ten_times_the_nodes_take_few_more_iterations() {
    let iterations = |nx| {
        let solver = front(1.0, nx, 40);
        (1..=4).map(|phase| solver.phase(phase).unwrap().total_iterations()).sum::<usize>()
    };
    let (coarse, fine) = (iterations(1_000), iterations(10_000));
    assert!(2 * fine <= 3 * coarse, "{coarse} became {fine}");
}

#[test]
fn the_curvature_has_its_jump_right_beside_the_boundary() {
    for (mirror, n) in [1.0, -1.0].into_iter().flat_map(|mirror| (60..70).map(move |n| (mirror, n))) {
        let solver = front(mirror, n, n);
        for phase in 1..=4 {
            let (view, x) = (solver.phase(phase).unwrap(), boundaries(&solver, phase)[0]);
            let [held, free] = [-1e-7, 1e-7].map(|offset| view.read(x + mirror * offset).unwrap());
            let is_right = held.curvature == 0.0 && (free.curvature - 1.0).abs() < 0.5 && free.value >= 0.0;
            assert!(is_right, "phase {phase} at {n}: {free:?}");
        }
    }
}
