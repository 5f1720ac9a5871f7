//! Nothing goes wrong quietly.

use freebound::EndCondition::{self, Slope, Value};
use freebound::{ClosureProblem, Coefficients, FirstGuess, Jet, Settings, Solver, Start};

use crate::support::*;

fn string(terms: Coefficients, obstacle: fn(Jet) -> Jet, end: EndCondition) -> ClosureProblem {
    ClosureProblem::new((0.0, 1.0), move |_, _| terms, move |_, x| obstacle(x), move |_| end, move |_| end)
}

fn loaded() -> Coefficients {
    terms(1.0, 0.0, 0.0, -1.0)
}

#[test]
fn bad_input_is_an_error_that_names_the_cause() {
    let flat = |_| Jet::constant(0.0);
    let cases = [
        (string(terms(-1.0, 0.0, 0.0, 0.0), flat, Value(1.0)), 40, "diffusion must be positive"),
        (
            string(terms(1.0, f64::NAN, 0.0, 0.0), flat, Value(1.0)),
            40,
            "drift is not finite (NaN) at x = 0.025, t = 0.0",
        ),
        (string(loaded(), |x| x.ln(), Value(1.0)), 40, "the obstacle is not finite"),
        (string(loaded(), flat, Value(-1.0)), 40, "below the obstacle"),
        (string(loaded(), flat, Value(1.0)), 3, "too few nodes"),
        (string(loaded(), flat, Value(1.0)), usize::MAX, "nx must be at most"),
        (string(terms(1.0, 0.0, 0.0, 1.0), flat, Slope(0.0)), 40, "singular"),
    ];
    for (problem, nx, cause) in cases {
        let error =
            Solver::new(problem, &Settings::new(nx, 0)).and_then(|mut solver| solver.run()).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_failure_in_a_later_step_keeps_the_steps_before() {
    let problem = ClosureProblem::new(
        (0.0, 1.0),
        |t, _| terms(0.5 - t, 0.0, 0.0, 0.0),
        |_, _| 0.0.into(),
        |_| Value(1.0),
        |_| Value(1.0),
    );
    let mut solver = Solver::new(problem.with_time(1.0, |_| 1.0), &Settings::new(20, 10)).unwrap();
    let error = solver.run().unwrap_err();
    assert_eq!(solver.step(), Err(error));
    assert_eq!(solver.position().step, 7);
    assert!((value(&solver, 4, 0.3) - 1.0).abs() < 1e-12);
}

#[test]
fn a_hit_iteration_cap_is_reported() {
    let mut settings = Settings::new(120, 0);
    (settings.first_guess, settings.max_iterations) = (FirstGuess::Constant(1.0), Some(2));
    assert!(codes(&solved(obstacle(), &settings)).contains(&"iteration_cap"));
}

#[test]
fn contact_at_a_kink_has_no_smooth_pasting() {
    let solver = solved(
        string(terms(1.0, 0.0, 0.0, 0.0), |x| 1.0 - 4.0 * (x - 0.5).abs(), Value(0.0)),
        &Settings::new(40, 0),
    );
    assert_eq!(codes(&solver), ["boundary_not_found", "correction_skipped"]);
    assert!(
        solver.phase(4).unwrap().boundaries().iter().all(|boundary| !boundary.located && boundary.x == 0.5)
    );
}

#[test]
fn a_boundary_near_an_end_gets_a_lower_correction() {
    // The string leaves the floor 0.0255 from each end.
    let solver =
        solved(string(loaded(), |_| 0.0.into(), Value(0.0255 * 0.0255 / 2.0)), &Settings::new(160, 0));
    assert_eq!(codes(&solver), ["correction_lowered"]);
    assert!(
        largest(boundaries(&solver, 4).iter().zip([0.0255, 0.9745]).map(|(found, exact)| found - exact))
            < 1e-5
    );
}

#[test]
fn doubtful_starts_and_equations_are_reported() {
    let sunk = string(loaded(), |_| 0.0.into(), Value(0.0)).with_time(0.1, |x| x * (x - 1.0));
    assert_eq!(codes(&solved(sunk, &Settings::new(40, 10))), ["initial_below_obstacle"]);

    let mut explicit = Settings::new(200, 4);
    explicit.start = Start::Rk4;
    let stiff = string(loaded(), |_| (-1e20).into(), Value(0.0)).with_time(0.1, |x| x * (1.0 - x));
    assert!(codes(&solved(stiff, &explicit)).contains(&"unstable_start"));

    let windy = string(terms(1e-3, 1.0, 0.0, 1.0), |_| (-10.0).into(), Value(0.0));
    assert!(codes(&solved(windy, &Settings::new(40, 0))).contains(&"drift_unresolved"));

    let resonant = string(terms(1.0, 0.0, 20.0, 1.0), |_| (-10.0).into(), Value(0.0));
    let mut unpinned = Settings::new(40, 0);
    unpinned.first_guess = FirstGuess::Constant(0.0);
    assert!(codes(&solved(resonant, &unpinned)).contains(&"indefinite_system"));
}
