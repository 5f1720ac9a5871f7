//! The tables of Wang, Serkh and Christara, arXiv:2205.00617, section 5.

use freebound::EndCondition::{self, Value};
use freebound::{
    Coefficients, Contract, FirstGuess, Fit, Grid, Jet, OptionType, Problem, Settings, Solver, Start, Stretch,
};

use crate::support::*;

#[test]
fn the_obstacle_problem_matches_tables_1_and_2() {
    // nx, phase 1 iterations, phase 1 error, phase 4 error, phase 4 boundary error
    let table = [
        (30, 7, 1.28e-4, 2.07e-6, 1.87e-5),
        (60, 12, 3.22e-5, 5.68e-8, 4.12e-7),
        (120, 23, 8.09e-6, 1.62e-9, 6.55e-9),
        (240, 44, 2.03e-6, 4.77e-11, 8.38e-11),
        (480, 86, 5.07e-7, 1.06e-12, 1.03e-11f64),
    ];
    let mut errors = Vec::new();
    for (nx, iterations, first, fourth, boundary) in table {
        let mut settings = Settings::new(nx, 0);
        (settings.first_guess, settings.penalty) = (FirstGuess::Constant(1.0), Some(1e12));
        let solver = solved(obstacle(), &settings);
        let error = [1, 2, 3, 4].map(|phase| (value(&solver, phase, 0.2) - 0.2f64.exp_m1()).abs());
        let located = boundaries(&solver, 4);
        assert_eq!(solver.phase(1).unwrap().iterations(), iterations);
        assert!((error[0] / first - 1.0).abs() < 0.02);
        assert!(error[3] <= f64::max(3.0 * fourth, 1e-11));
        assert!(located.len() == 1 && located[0].abs() <= (3.0 * boundary).max(5e-10));
        assert!(solver.warnings().is_empty());
        errors.push((
            nx,
            [1, 2, 3, 4].map(|phase| worst_error(&solver, phase, |x| if x > 0.0 { x.exp_m1() } else { x })),
        ));
    }
    // On the finest grid phase 4 is down to rounding.
    let orders = [0, 1, 2, 3].map(|phase| order(errors[..4].iter().map(|(nx, error)| (*nx, error[phase]))));
    assert!(orders.iter().zip([1.9, 2.9, 3.8, 3.8]).all(|(&order, least)| order > least), "{orders:?}");
}

#[test]
fn the_papers_own_fit_matches_them_phase_by_phase() {
    // nx, then each phase's error of the boundary, and of V(0.2)
    let table = [
        (30, [1.82e-2, 2.20e-3, 2.20e-4, 1.87e-5], [1.28e-4, 2.85e-5, 1.29e-5, 2.07e-6]),
        (60, [4.69e-3, 2.51e-4, 1.15e-5, 4.12e-7], [3.22e-5, 5.96e-6, 7.53e-7, 5.68e-8]),
    ];
    for (nx, of_boundary, of_value) in table {
        let mut settings = Settings::new(nx, 0);
        (settings.fit, settings.penalty) = (Some(Fit::Paper), Some(1e12));
        let solver = solved(obstacle(), &settings);
        for phase in 1..=4 {
            let boundary = boundaries(&solver, phase)[0].abs() / of_boundary[phase - 1];
            let value = (value(&solver, phase, 0.2) - 0.2f64.exp_m1()).abs() / of_value[phase - 1];
            assert!(
                (boundary - 1.0).abs() <= 0.1 && (value - 1.0).abs() <= 0.4,
                "{nx} {phase}: {boundary} {value}"
            );
        }
    }
}

struct MovingBoundary {
    has_history: bool,
}

fn moving_solution(t: f64, x: f64) -> f64 {
    if x > -t.sqrt() { (x + t.sqrt()).exp() - t.sqrt() - 1.0 } else { x }
}

impl Problem for MovingBoundary {
    fn domain(&self) -> (f64, f64) {
        (-2.0, 2.0)
    }
    fn coefficients(&self, t: f64, _: f64) -> Coefficients {
        terms(0.5 / t.sqrt(), 0.0, 0.0, -0.5 / t.sqrt())
    }
    fn obstacle(&self, _: f64, x: Jet) -> Jet {
        x
    }
    fn left(&self, _: f64) -> EndCondition {
        Value(-2.0)
    }
    fn right(&self, t: f64) -> EndCondition {
        Value(moving_solution(t, 2.0))
    }
    fn end_time(&self) -> Option<f64> {
        Some(0.5)
    }
    fn initial(&self, x: f64) -> f64 {
        moving_solution(0.0, x)
    }
    fn history(&self, t: f64, x: f64) -> Option<f64> {
        self.has_history.then(|| moving_solution(t, x))
    }
}

/// As in the paper, with no constraint on the fit, no repeats and no crossing repair.
fn moving_errors(nx: usize, has_history: bool) -> [[f64; 4]; 2] {
    let mut settings = Settings::new(nx, 2 * nx);
    (settings.penalty, settings.fit) = (Some(1e8), Some(Fit::Unconstrained));
    settings.crossing_repair = Some(false);
    moving_errors_with(&settings, has_history)
}

/// Each phase's error at `x = 0`, and its largest.
fn moving_errors_with(settings: &Settings, has_history: bool) -> [[f64; 4]; 2] {
    let solver = solved(MovingBoundary { has_history }, settings);
    [
        [1, 2, 3, 4].map(|phase| (value(&solver, phase, 0.0) - moving_solution(0.5, 0.0)).abs()),
        [1, 2, 3, 4].map(|phase| worst_error(&solver, phase, |x| moving_solution(0.5, x))),
    ]
}

#[test]
fn the_moving_boundary_matches_table_3() {
    let table = [
        (20, 2.60e-4, 5.80e-4),
        (40, 7.43e-5, 6.04e-5),
        (80, 1.05e-5, 1.70e-6),
        (160, 1.66e-6, 4.80e-8),
        (320, 2.82e-7, 2.27e-9),
    ];
    let errors = table.map(|(nx, ..)| (nx, moving_errors(nx, true)));
    for ((_, first, fourth), (_, [error, _])) in table.into_iter().zip(errors) {
        assert!((error[0] / first - 1.0).abs() < 0.02 && error[3] <= 3.0 * fourth, "{error:?}");
    }
    // The largest errors lie beside the boundary, where a phase gains less than a whole order.
    let orders = [0, 1, 2, 3].map(|phase| order(errors.map(|(nx, error)| (nx, error[1][phase]))));

    assert!(orders.iter().zip([1.9, 2.3, 3.0, 3.8]).all(|(&order, least)| order > least), "{orders:?}");
}

#[test]
fn its_singular_coefficient_needs_no_history_for_fourth_order() {
    let errors = [40, 80, 160, 320].map(|nx| (nx, moving_errors(nx, false)[0][3]));
    assert!(order(errors) > 4.0 && errors[3].1 < 1e-8, "{errors:?}");
}

#[test]
fn the_defaults_do_better_at_every_size() {
    for has_history in [true, false] {
        let errors = [20, 40, 80, 160, 320].map(|nx| {
            let ours = moving_errors_with(&Settings::new(nx, 2 * nx), has_history)[1][3];
            assert!(ours < moving_errors(nx, has_history)[1][3] / 4.0, "{nx}: {ours:e}");
            (nx, ours)
        });
        assert!(order(errors) > 3.8, "{errors:?}");
    }
}

fn put(volatility: f64) -> Contract {
    Contract::new(OptionType::Put, 100.0, 100.0, 0.1, volatility, 0.25)
}

/// From the integral equation for the exercise boundary.
const PUT: f64 = 3.0701067348;
const VOLATILE_PUT: f64 = 14.678878361;

/// `table` holds nx, nt and the paper's phase 4 value.
fn check_put(
    volatility: f64,
    (spot_max, width, ratio): (f64, f64, f64),
    exact: f64,
    table: [(usize, usize, f64); 6],
) {
    let errors = table.map(|(nx, nt, _)| {
        let mut stretch = Stretch::default();
        (stretch.width, stretch.ratio) = (Some(width), Some(ratio));
        let mut settings = Settings::new(nx, nt);
        (settings.grid, settings.spot_max) = (Some(Grid::Stretched(stretch)), Some(spot_max));
        (settings.start, settings.penalty, settings.skip_steps) = (Start::Rk4, Some(1e8), Some(12));
        let solver = finished(Solver::for_option(&put(volatility), &settings).unwrap());
        (nx, [1, 4].map(|phase| (value(&solver, phase, 100.0) - exact).abs()))
    });
    for ((_, error), (.., theirs)) in errors.iter().zip(table) {
        assert!(error[1] <= (3.0 * (theirs - exact).abs()).max(2e-8), "{errors:?}");
    }
    let [first, fourth] = [0, 1].map(|k| order(errors.map(|(nx, error)| (nx, error[k]))));
    // The uncorrected first steps hold phase 4 below order 4; the paper's own values give 3.9.
    assert!((2.0..2.8).contains(&first) && fourth > 3.2, "{first} {fourth}");
}

#[test]
fn the_put_matches_table_4() {
    let table = [
        (53, 30, 3.069574295),
        (104, 60, 3.070078659),
        (206, 120, 3.070103304),
        (410, 240, 3.070106531),
        (818, 480, 3.070106725),
        (1635, 960, 3.070106734),
    ];
    check_put(0.2, (1000.0, 125.0 / 6.0, 0.05), PUT, table);
}

#[test]
fn the_volatile_put_matches_table_4() {
    let table = [
        (50, 30, 14.677382768),
        (98, 60, 14.678670286),
        (195, 120, 14.678866522),
        (388, 240, 14.678877609),
        (775, 480, 14.678878300),
        (1548, 960, 14.678878359),
    ];
    check_put(0.8, (1300.0, 65.0, 0.125), VOLATILE_PUT, table);
}

#[test]
fn the_following_grid_gives_both_puts_to_1e_8() {
    let errors = [(50, 16), (100, 32), (200, 64), (400, 128)].map(|(nx, nt)| {
        let puts =
            [(0.2, PUT, 89.748179), (0.8, VOLATILE_PUT, 51.757119)].map(|(volatility, price, boundary)| {
                let solver = finished(Solver::for_option(&put(volatility), &Settings::new(nx, nt)).unwrap());
                (value(&solver, 4, 100.0) - price, boundaries(&solver, 4)[0] / boundary - 1.0)
            });
        (nx, largest(puts.map(|errors| errors.0)), largest(puts.map(|errors| errors.1)))
    });

    assert!(errors[3].1 < 1e-8 && errors[3].2 < 1e-5, "{errors:?}");
    assert!(order(errors.map(|(nx, price, _)| (nx, price))) > 3.7, "{errors:?}");
}
