//! Options in the stepped solver: every grid must give the same price, in spot and full price.

use freebound::{Contract, Curve, Grid, OptionType, Settings, Side, Solver, Stretch};

use crate::support::*;

fn solve(contract: &Contract, grid: Grid, (nx, nt): (usize, usize)) -> Solver {
    let mut settings = Settings::new(nx, nt);
    settings.grid = Some(grid);
    finished(Solver::for_option(contract, &settings).unwrap())
}

fn order_on_the_following_grid(contract: &Contract, exact: f64) -> f64 {
    let error = |nx: usize| value(&solve(contract, Grid::Following, (nx, nx / 2)), 4, contract.spot) - exact;
    order([40, 56, 80, 112, 160].map(|nx| (nx, error(nx))))
}

fn with_dividend(option_type: OptionType) -> Contract {
    Contract::new(option_type, 100.0, 100.0, 0.06, 0.3, 1.0).with_cash_dividend(0.5, 7.0)
}

// Prices from tests/data.
#[test]
fn a_cash_dividend_keeps_fourth_order() {
    for (option_type, exact) in [(OptionType::Call, 11.6564491), (OptionType::Put, 12.9026790)] {
        let order = order_on_the_following_grid(&with_dividend(option_type), exact);
        assert!(order > 3.7, "{order}");
    }
}

#[test]
fn the_papers_grid_takes_calls_dividends_curves_and_two_boundaries() {
    let rate = Curve::piecewise([(0.25, 0.02), (0.5, 0.04), (1.0, 0.06)]);
    let volatility = Curve::piecewise([(0.25, 0.35), (0.5, 0.25), (1.0, 0.2)]);
    let cases = [
        (Contract::new(OptionType::Call, 100.0, 100.0, 0.0, 0.2, 1.0).with_dividend_yield(0.02), 7.110808994),
        (with_dividend(OptionType::Call), 11.6564491),
        (with_dividend(OptionType::Put), 12.9026790),
        (Contract::new(OptionType::Put, 100.0, 100.0, rate, volatility, 1.0), 8.9735060),
        (
            Contract::new(OptionType::Put, 80.0, 100.0, -0.005, 0.2, 1.0).with_dividend_yield(-0.05),
            20.03094881,
        ),
    ];
    for (contract, exact) in cases {
        for grid in [Grid::Stretched(Stretch::default()), Grid::Following] {
            let error = value(&solve(&contract, grid, (400, 300)), 4, contract.spot) - exact;
            assert!(error.abs() < 2e-5, "{contract:?} {grid:?}: {error}");
        }
    }
}

#[test]
fn the_jump_in_gamma_is_what_the_equation_demands() {
    for (option_type, side) in [(OptionType::Put, Side::Left), (OptionType::Call, Side::Right)] {
        let contract = Contract::new(option_type, 100.0, 100.0, 0.05, 0.3, 1.0).with_dividend_yield(0.04);
        let solver = solve(&contract, Grid::Following, (400, 128));
        let last = solver.phase(4).unwrap();
        let [boundary] = &last.boundaries()[..] else { panic!("one boundary") };
        // V_t is 0 on the boundary, so sigma^2 S^2 gamma / 2 = |r K - q S| there.
        let exact = (5.0 - 0.04 * boundary.x).abs() / (0.045 * boundary.x * boundary.x);
        assert!(
            (boundary.jumps[0] / exact - 1.0).abs() < 1e-3 && boundary.penalty_side == side,
            "{boundary:?}"
        );
        assert!(last.x().windows(2).into_iter().all(|pair| pair[0] < pair[1]));
        assert!(last.gap().iter().all(|&gap| gap > -1e-9));
    }
}

#[test]
fn a_puts_boundary_vanishes_before_a_dividend_and_returns() {
    let contract = Contract::new(OptionType::Put, 100.0, 100.0, 0.08, 0.3, 1.0).with_cash_dividend(0.6, 2.0);
    let mut solver = Solver::for_option(&contract, &Settings::new(200, 100)).unwrap();
    let mut has_landed = false;
    while !solver.is_finished() {
        solver.finish_step().unwrap();
        let (t, highest) = (solver.time(), boundaries(&solver, 4).last().copied().unwrap_or(0.0));
        has_landed |= (t - 0.4).abs() < 1e-14;
        // Waiting for the dividend beats exercise while the interest on the strike is less: for 0.2525 years.
        assert!(!(0.41..0.64).contains(&t) || highest < 3.0, "{t} {highest}");
        assert!((0.4..0.75).contains(&t) || highest > 50.0, "{t} {highest}");
    }
    assert!(has_landed);
}
