//! Options that can be exercised at expiry only.

use freebound::{
    Contract, Curve, ImpliedError, Method, OptionType, Status, Style, exercise_boundary, implied_volatility,
    price,
};

use crate::reference::{DEFAULT_TOLERANCE, assert_near, options, value_all, value_with};

const TYPES: [OptionType; 2] = [OptionType::Put, OptionType::Call];

fn european(option_type: OptionType, spot: f64, expiry: f64) -> Contract {
    Contract::new(option_type, spot, 100.0, 0.06, 0.3, expiry)
        .with_dividend_yield(0.02)
        .with_style(Style::European)
}

fn price_of(contract: &Contract) -> f64 {
    let valuation = price(contract, DEFAULT_TOLERANCE).unwrap();
    assert_eq!(valuation.status, Status::Ok, "{contract:?}");
    valuation.price
}

/// Black and Scholes' formula, with the terms of `european`.
fn formula(option_type: OptionType, spot: f64, expiry: f64) -> f64 {
    let sign = if option_type == OptionType::Call { 1.0 } else { -1.0 };
    let (share, cash, deviation) =
        (spot * (-0.02 * expiry).exp(), 100.0 * (-0.06 * expiry).exp(), 0.3 * expiry.sqrt());
    let chance =
        |shift: f64| 0.5 * libm::erfc(-sign * ((share / cash).ln() / deviation + shift) / 2_f64.sqrt());
    sign * (share * chance(0.5 * deviation) - cash * chance(-0.5 * deviation))
}

#[test]
fn flat_terms_get_the_formula_under_every_method_even_below_the_payoff() {
    for (option_type, spot) in
        TYPES.into_iter().flat_map(|kind| [0.0, 40.0, 100.0, 400.0].map(|spot| (kind, spot)))
    {
        for method in Method::ALL {
            let found =
                value_with(&[european(option_type, spot, 2.0)], &options(method, 1e-12, true)).remove(0);
            assert_near(found.price, formula(option_type, spot, 2.0), 1e-10);
            assert_eq!((found.status, found.greeks.unwrap().boundary), (Status::Ok, None));
        }
    }
    assert!(
        exercise_boundary(&european(OptionType::Put, 90.0, 1.0), 1e-5)
            .unwrap()
            .iter()
            .all(|point| point.spots.is_empty())
    );
}

#[test]
fn curves_count_by_their_means_and_give_the_same_greeks() {
    for option_type in TYPES {
        let flat = european(option_type, 70.0, 2.0);
        let mut curved = flat.clone();
        curved.rate = Curve::piecewise([(1.0, 0.06), (1.5, 0.1), (2.0, 0.02)]);
        let found = value_all(&[flat, curved], DEFAULT_TOLERANCE, true);
        assert_near(found[0].price, found[1].price, 1e-10);
        let [a, b] = [0, 1].map(|k| found[k].greeks.unwrap());
        for (one, other) in
            [(a.delta, b.delta), (a.gamma, b.gamma), (a.theta, b.theta), (a.vega, b.vega), (a.rho, b.rho)]
        {
            assert_near(one, other, 1e-6 * one.abs());
        }
    }
}

/// The price is the discounted mean of the formula just after the dividend. The larger one needs the general solver.
#[test]
fn a_cash_dividend_matches_quadrature() {
    for (option_type, dividend) in TYPES.into_iter().flat_map(|kind| [(kind, 4.0), (kind, 55.0)]) {
        let term = |k: i32| {
            let z = f64::from(k) / 500.0;
            let spot = 100.0 * ((0.04 - 0.045) * 0.4 + 0.3 * 0.4_f64.sqrt() * z).exp();
            formula(option_type, (spot - dividend).max(0.0), 0.6) * (-z * z / 2.0).exp()
        };
        let expected = (-4000..=4000).map(term).sum::<f64>() / 500.0 / std::f64::consts::TAU.sqrt()
            * (-0.06 * 0.4_f64).exp();
        let contract = european(option_type, 100.0, 1.0).with_cash_dividend(0.4, dividend);
        assert_near(price_of(&contract), expected, 100.0 * DEFAULT_TOLERANCE);
    }
}

#[test]
fn a_dividend_at_expiry_adds_to_a_calls_strike() {
    let call = european(OptionType::Call, 100.0, 1.0).with_cash_dividend(1.0, 5.0);
    assert_near(
        price_of(&call),
        1.05 * formula(OptionType::Call, 100.0 / 1.05, 1.0),
        100.0 * DEFAULT_TOLERANCE,
    );
}

#[test]
fn volatilities_round_trip_and_bounds_are_european() {
    for (option_type, spot) in TYPES.into_iter().flat_map(|kind| [(kind, 60.0), (kind, 130.0)]) {
        let plain = european(option_type, spot, 1.0);
        for contract in [plain.clone().with_cash_dividend(0.5, 2.0), plain] {
            let found = implied_volatility(&contract, price_of(&contract), DEFAULT_TOLERANCE).unwrap();
            assert_near(found.volatility, 0.3, 1e-5);
        }
    }
    let refusal = implied_volatility(&european(OptionType::Put, 60.0, 1.0), 95.0, DEFAULT_TOLERANCE);
    assert!(matches!(refusal, Err(ImpliedError::AboveHighest(highest)) if (highest - 94.176).abs() < 1e-3));
}
