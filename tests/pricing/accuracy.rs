//! Plain contracts against their reference values.

use freebound::{Contract, Method, OptionType, Status, Valuation, exercise_boundary_with, price};

use crate::reference::{
    DEFAULT_TOLERANCE, Reference, assert_every_row, assert_honest, assert_near, options, valued, valued_with,
};

fn by_each_method(
    name: &str,
    tolerance: f64,
    greeks: bool,
) -> impl Iterator<Item = Vec<(Reference, Valuation)>> {
    Method::ALL.into_iter().map(move |method| valued_with(name, &options(method, tolerance, greeks)))
}

fn assert_ok(rows: &[(Reference, Valuation)], tolerance: f64) {
    assert_every_row(rows, |_, valuation| valuation.status == Status::Ok);
    assert_honest(rows, tolerance);
}

fn assert_all_ok(name: &str, tolerance: f64) {
    by_each_method(name, tolerance, false).for_each(|rows| assert_ok(&rows, tolerance));
}

#[test]
fn market_contracts_meet_the_default_tolerance() {
    assert_all_ok("market", DEFAULT_TOLERANCE);
}

#[test]
fn edge_cases_meet_the_default_tolerance() {
    assert_all_ok("edge", DEFAULT_TOLERANCE);
}

#[test]
fn negative_rates_meet_the_default_tolerance() {
    for name in ["negative_rates", "random_negative_rates"] {
        assert_ok(&valued(name, DEFAULT_TOLERANCE, false), DEFAULT_TOLERANCE);
    }
}

#[test]
fn looser_tolerances_hold() {
    for tolerance in [1e-3, 1e-4, 1e-5, 1e-6] {
        assert_all_ok("market", tolerance);
    }
}

#[test]
fn tighter_tolerances_hold() {
    for tolerance in [1e-8, 1e-9] {
        for rows in by_each_method("market", tolerance, false) {
            assert_every_row(&rows, |reference, valuation| reference.admits(valuation.price, tolerance));
            assert_honest(&rows, tolerance);
        }
    }
}

#[test]
fn every_hard_contract_meets_the_tolerance() {
    for method in [Method::Auto, Method::Integral] {
        assert_ok(&valued_with("hard", &options(method, DEFAULT_TOLERANCE, false)), DEFAULT_TOLERANCE);
    }
}

#[test]
fn by_the_corrections_nearly_all_hard_contracts_meet_the_tolerance_and_the_rest_say_so() {
    let rows = valued_with("hard", &options(Method::Corrections, DEFAULT_TOLERANCE, false));
    assert_honest(&rows, DEFAULT_TOLERANCE);
    let met =
        rows.iter().filter(|(reference, valuation)| reference.admits(valuation.price, DEFAULT_TOLERANCE));
    assert!(100 * met.count() >= 95 * rows.len());
}

#[test]
fn greeks_and_todays_boundary_match() {
    let rows = by_each_method("greeks", DEFAULT_TOLERANCE, true).flatten().collect::<Vec<_>>();
    assert_ok(&rows, DEFAULT_TOLERANCE);
    assert_every_row(&rows, |reference, valuation| {
        let greeks = valuation.greeks.as_ref().unwrap();
        let checks = [
            ("delta", greeks.delta, 1e-5),
            ("gamma", greeks.gamma, 1e-5),
            ("theta", greeks.theta, 2e-3),
            ("vega", greeks.vega, 2e-3),
            ("rho", greeks.rho, 2e-3),
            ("boundary", greeks.boundary.unwrap_or(f64::NAN), 1e-4 * reference.number("expected_boundary")),
        ];
        let error = |name, value: f64| (value - reference.number(&format!("expected_{name}"))).abs();
        checks.iter().all(|&(name, value, allowed)| error(name, value) <= allowed)
    });
}

/// The boundary today is from the integral equation.
#[test]
fn a_puts_boundary_rises_from_its_known_value_to_the_strike() {
    let put = Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25);
    for method in Method::ALL {
        let mut points = exercise_boundary_with(&put, &options(method, DEFAULT_TOLERANCE, false)).unwrap();
        points.sort_by(|a, b| a.time.total_cmp(&b.time));
        let (today, last) = (&points[0], &points[points.len() - 1]);
        assert_eq!(today.time, 0.0);
        assert_near(today.spots[0], 89.748179, 1e-4 * 89.748179);
        assert_near(last.spots[0], 100.0, 0.5);
        assert!(points.windows(2).all(|pair| pair[0].spots[0] <= pair[1].spots[0]));
    }
}

#[test]
fn bad_terms_and_tolerances_are_refused_by_name() {
    let put = |spot, strike, volatility, expiry| {
        Contract::new(OptionType::Put, spot, strike, 0.05, volatility, expiry)
    };
    let cases = [
        ("spot", put(f64::NAN, 100.0, 0.2, 1.0), 1e-7),
        ("strike", put(100.0, 0.0, 0.2, 1.0), 1e-7),
        ("volatility", put(100.0, 100.0, -0.2, 1.0), 1e-7),
        ("expiry", put(100.0, 100.0, 0.2, -1.0), 1e-7),
        ("cash_dividends", put(100.0, 100.0, 0.2, 1.0).with_cash_dividend(0.5, -1.0), 1e-7),
        ("tolerance", put(100.0, 100.0, 0.2, 1.0), 0.0),
        ("tolerance", put(100.0, 100.0, 0.2, 1.0), f64::NAN),
    ];
    for (field, contract, tolerance) in cases {
        assert_eq!(price(&contract, tolerance).unwrap_err().field, field);
    }
}
