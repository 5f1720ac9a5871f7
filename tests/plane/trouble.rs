//! What costs order says so, and what cannot be solved is refused.

use freebound::plane::{Coefficients, Edge, EdgeCondition, Problem, Settings, Solver};
use freebound::{Contact, Jet, Status};

use crate::exact::{Ball, Exact};
use crate::{codes, poisson, solved, square};

fn level(value: f64) -> impl Fn(Edge, f64, f64) -> EdgeCondition + Copy {
    move |_, _, _| EdgeCondition::Value(value)
}

fn flat(_: Jet, _: Jet) -> Jet {
    Jet::constant(0.0)
}

#[track_caller]
fn check(problem: impl Problem + 'static, code: &str, status: Status) -> Solver {
    let solver = solved(problem, 50, 50);
    let accuracy = solver.accuracy();
    assert!(
        codes(&solver).contains(&code) && accuracy.status == status,
        "{:?} {accuracy:?}",
        solver.warnings()
    );
    assert_eq!(accuracy.warnings.is_empty(), status == Status::Ok);
    solver
}

#[test]
fn a_tiny_region_is_not_corrected() {
    let bump = |x: Jet, y: Jet| 0.3 - 12.0 * (x * x + y * y);
    let solver =
        check(square(|_, _| poisson(0.0), bump, level(0.0)), "correction_skipped", Status::Imprecise);
    assert!(solver.phase(4).unwrap().boundaries()[0].located.contains(&false));
}

#[test]
fn contact_at_a_kink_says_so() {
    let plateau = |x: Jet, y: Jet| (1.5 - 4.0 * (x * x + y * y).sqrt()).min(0.3);
    check(square(|_, _| poisson(0.0), plateau, level(0.0)), "contact_at_kink", Status::Imprecise);
}

#[test]
fn a_ridge_inside_the_contact_set_stays_in_contact() {
    let roof = |x: Jet, _| -0.2 * (x - 0.013).abs();
    let solver = solved(square(|_, _| poisson(-4.0), roof, level(0.2)), 50, 50);
    let phase = solver.phase(4).unwrap();
    assert!((20..=30).all(|i| phase.contacts()[[25, i]] == Some(Contact::Lower)));
}

#[test]
fn rough_data_say_so() {
    let kinked = |x: f64, y: f64| poisson(-4.0 - (x + 0.3 * y - 0.8).abs());
    check(square(kinked, flat, level(0.4)), "rough_data", Status::Ok);
    let stepped = |x: f64, _| poisson(if x > 0.77 { -4.2 } else { -4.0 });
    check(square(stepped, flat, level(0.4)), "rough_data", Status::Imprecise);
}

#[test]
fn a_strong_drift_gives_a_rough_answer_that_says_so() {
    let windy = |_, _| Coefficients { drift: [-3000.0, 0.0], ..poisson(1500.0) };
    let solver =
        check(square(windy, |_, _| (-1.0).into(), level(0.0)), "drift_unresolved", Status::Imprecise);
    // Away from the layers at the edges, V grows along the flow like (x + 1) / 2.
    assert!((solver.phase(4).unwrap().read(0.0, 0.0).unwrap() - 0.5).abs() < 0.02);
}

#[test]
fn a_reaction_past_the_first_eigenvalue_says_so() {
    let unstable = |_, _| Coefficients { reaction: 6.0, ..poisson(-1.0) };
    check(square(unstable, |_, _| (-9.0).into(), level(0.0)), "indefinite_system", Status::Imprecise);
    let stable = |_, _| Coefficients { reaction: 4.0, ..poisson(-1.0) };
    assert_eq!(codes(&solved(square(stable, |_, _| (-9.0).into(), level(0.0)), 20, 20)), [""; 0]);
}

#[test]
fn a_jump_between_the_edges_is_not_called_resolved() {
    let lid = |edge, _, _| EdgeCondition::Value(f64::from(edge == Edge::Top));
    let solver = solved(square(|_, _| poisson(0.0), |_, _| (-1.0).into(), lid), 40, 40);
    assert_eq!(solver.accuracy().status, Status::Imprecise);
}

#[test]
fn a_solution_that_lies_on_the_obstacle_without_load_has_no_boundary() {
    let solver = solved(
        square(|_, _| poisson(0.0), |x, y| x + 0.3 * y, |_, x, y| EdgeCondition::Value(x + 0.3 * y)),
        40,
        40,
    );
    let accuracy = solver.accuracy();
    assert!(
        accuracy.status == Status::Ok && accuracy.value < 1e-12 && accuracy.boundary.is_none(),
        "{accuracy:?}"
    );
}

#[test]
fn coarse_grids_are_never_trusted_beyond_their_estimate() {
    for n in 8..40 {
        let solver = solved(Ball, n, n);
        let (accuracy, [first, last]) =
            (solver.accuracy(), [1, 4].map(|k| Ball.error(&solver.phase(k).unwrap())));
        let is_right = last <= 2.0 * accuracy.value && last <= 2.0 * first;
        assert!(is_right || accuracy.status == Status::Imprecise, "{n}: {first:e} {last:e} {accuracy:?}");
    }
}

#[test]
fn bad_problems_are_refused_with_the_cause() {
    fn refusal(problem: impl Problem + 'static, nx: usize) -> String {
        let error =
            Solver::new(problem, &Settings::new(nx, nx)).and_then(|mut solver| solver.run()).unwrap_err();
        assert!(error.is_bad_input());
        error.to_string()
    }
    let backwards = |x: f64, _| Coefficients { diffusion: [1.0, x], ..poisson(0.0) };
    let refusals = [
        (refusal(Ball, 7), "nx must be at least 8"),
        (refusal(Ball, usize::MAX), "GB of memory"),
        (
            refusal(square(backwards, flat, level(1.0)), 8),
            "diffusion must be positive, but is -0.75 at x = -0.75, y = -0.75",
        ),
        (
            refusal(square(|x, _| poisson(1.0 / x), flat, level(1.0)), 8),
            "source is not finite (inf) at x = 0.0",
        ),
        (refusal(square(|_, _| poisson(0.0), |x, _| x.sqrt(), level(1.0)), 8), "obstacle is not finite"),
        (
            refusal(square(|_, _| poisson(0.0), flat, level(-1.0)), 8),
            "the left edge has the value -1.0, which is below",
        ),
        (
            refusal(square(|_, _| poisson(1.0), flat, |_, _, _| EdgeCondition::Slope(0.0)), 16),
            "no single solution",
        ),
    ];
    for (message, cause) in refusals {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_jump_is_found_beside_an_edge_and_along_one() {
    let beside = |x: f64, _| poisson(if x > 0.97 { -8.0 } else { -4.0 });
    check(square(beside, flat, level(0.3)), "rough_data", Status::Imprecise);
    let layer = |x: f64, _| poisson(-4.0 + (300.0 * (x - 0.77)).tanh());
    check(square(layer, flat, level(0.4)), "rough_data", Status::Imprecise);
    let window = |edge, x: f64, _| match edge {
        Edge::Top => EdgeCondition::Slope(if x.abs() < 0.3 { 1.01 } else { 1.0 }),
        _ => EdgeCondition::Value(0.3),
    };
    check(square(|_, _| poisson(1.0), flat, window), "rough_data", Status::Imprecise);
}

#[test]
fn what_falls_between_the_nodes_is_not_overlooked() {
    fn doubts(problem: impl Problem + Copy + 'static, name: &str) {
        for n in [8, 12, 20] {
            let accuracy = solved(problem, n, n).accuracy();
            let expected = format!("the {name} has a feature");
            assert!(accuracy.warnings.iter().any(|w| w.message.contains(&expected)), "{n}: {accuracy:?}");
        }
    }
    let squared = |x: Jet, y: Jet| (x - 0.05).powi(2) + (y - 0.06).powi(2);
    let needle = move |x, y| 2.0 * (-4000.0 * squared(x, y)).exp() - 1.0;
    doubts(square(|_, _| poisson(1.0), needle, level(0.0)), "obstacle");
    doubts(square(|_, _| poisson(0.0), move |x, y| 1e-6 - squared(x, y), level(0.0)), "obstacle");
    let spot = |x: f64, y: f64| poisson(if (x - 0.05).hypot(y - 0.06) < 0.02 { 100.0 } else { 1.0 });
    doubts(square(spot, flat, level(0.1)), "source");
}

#[test]
fn a_huge_number_may_stand_for_no_obstacle() {
    let estimate = |absent: f64| {
        let disc =
            move |x: Jet, y: Jet| Jet::constant(if x.value().hypot(y.value()) < 0.9 { 0.0 } else { absent });
        solved(square(|_, _| poisson(-4.0), disc, level(0.6)), 48, 48).accuracy().value
    };
    let (huge, modest) = (estimate(-1e30), estimate(-1.0));
    assert!(huge < 2.0 * modest && modest < 1e-4, "{huge:e} {modest:e}");
}
