//! The integral equation and the corrections share no error, so each is the other's check.

use freebound::{
    Contract, Curve, ImpliedError, Method, OptionType, Status, implied_volatility_with, price_many,
};

use crate::reference::{DEFAULT_TOLERANCE, assert_near, options, value_with};

/// Evenly spread by the fractional parts of multiples of square roots. Every third yield is close to its rate.
fn contracts(count: u32) -> Vec<Contract> {
    let contract = |k: u32| {
        let [spot, rate, other, volatility, expiry] =
            [2.0, 3.0, 5.0, 7.0, 11.0].map(|p: f64| (f64::from(k) * p.sqrt()).fract());
        let option_type = if k.is_multiple_of(2) { OptionType::Put } else { OptionType::Call };
        let (rate, volatility, expiry) =
            (0.002 + 0.12 * rate, 0.05 + 0.8 * volatility, 0.004 * 2000_f64.powf(expiry));
        let dividend_yield = if k.is_multiple_of(3) { rate * (0.8 + 0.4 * other) } else { 0.12 * other };
        let spot = 100.0 * ((volatility * expiry.sqrt()).min(0.3) * (4.0 * spot - 2.0)).exp();
        Contract::new(option_type, spot, 100.0, rate, volatility, expiry).with_dividend_yield(dividend_yield)
    };
    (1..=count).map(contract).collect()
}

#[test]
fn each_method_is_within_its_tolerance_of_the_other() {
    let contracts = contracts(400);
    for (method, other) in [(Method::Integral, Method::Corrections), (Method::Corrections, Method::Integral)]
    {
        let yardsticks = value_with(&contracts, &options(other, 1e-8, false));
        for tolerance in [1e-4, 1e-5, 1e-6, DEFAULT_TOLERANCE] {
            for (found, yardstick) in
                value_with(&contracts, &options(method, tolerance, false)).iter().zip(&yardsticks)
            {
                assert_eq!(found.status, Status::Ok);
                assert_near(found.price, yardstick.price, 100.0 * tolerance + yardstick.error_estimate);
            }
        }
    }
}

#[test]
fn their_greeks_and_boundaries_agree() {
    let contracts = contracts(60);
    let [integral, corrections] = [Method::Integral, Method::Corrections]
        .map(|method| value_with(&contracts, &options(method, DEFAULT_TOLERANCE, true)));
    for (a, b) in integral.iter().zip(&corrections).map(|(a, b)| (a.greeks.unwrap(), b.greeks.unwrap())) {
        assert_near(a.delta, b.delta, 1e-5);
        assert_near(a.gamma, b.gamma, 1e-4 * a.gamma.max(0.1));
        for (one, other) in [(a.theta, b.theta), (a.vega, b.vega), (a.rho, b.rho)] {
            assert_near(one, other, 2e-5 * one.abs().max(100.0));
        }
        assert_near(a.boundary.unwrap() / b.boundary.unwrap(), 1.0, 1e-4);
    }
}

#[test]
fn asking_for_the_greeks_leaves_the_price_as_it_is() {
    let contracts = contracts(100);
    for method in Method::ALL {
        let [plain, with_greeks] =
            [false, true].map(|greeks| value_with(&contracts, &options(method, 1e-6, greeks)));
        assert!(plain.iter().zip(&with_greeks).all(|(plain, other)| plain.price == other.price));
    }
}

/// Just outside the boundary, the equation leaves `sigma^2 S^2 gamma / 2 = r K`.
#[test]
fn gamma_keeps_its_jump_right_up_to_the_boundary() {
    let greeks = |spot| {
        let put = Contract::new(OptionType::Put, spot, 100.0, 0.1, 0.2, 0.25);
        value_with(&[put], &options(Method::Integral, DEFAULT_TOLERANCE, true))[0].greeks.unwrap()
    };
    let boundary = greeks(100.0).boundary.unwrap();
    assert_near(greeks(boundary * 1.00001).gamma, 20.0 / (0.2 * boundary).powi(2), 1e-5);
    assert_eq!(greeks(boundary * 0.99999).gamma, 0.0);
}

#[test]
fn what_the_integral_equation_does_not_cover_is_refused_by_it_and_priced_by_auto() {
    let put = |rate: Curve, volatility| Contract::new(OptionType::Put, 95.0, 100.0, rate, volatility, 1.0);
    let cases = [
        ("cash dividends", put(0.05.into(), 0.2).with_cash_dividend(0.5, 1.0)),
        ("curves", put(Curve::piecewise([(0.5, 0.05), (1.0, 0.04)]), 0.2)),
        ("two exercise boundaries", put((-0.005).into(), 0.2).with_dividend_yield(-0.05)),
        ("extreme", put(0.05.into(), 12.0)),
    ];
    for (cause, contract) in cases {
        let contracts = [contract];
        let error = price_many(&contracts, &options(Method::Integral, 1e-5, false)).remove(0).unwrap_err();
        assert!(error.field == "method" && error.reason.contains(cause), "{error}");
        let [auto, corrections] = [Method::Auto, Method::Corrections]
            .map(|method| value_with(&contracts, &options(method, 1e-5, false)));
        assert_eq!(auto, corrections);

        let quotes = [(contracts[0].clone(), auto[0].price)];
        let refusal = implied_volatility_with(&quotes, &options(Method::Integral, 1e-5, false)).remove(0);
        assert!(cause == "extreme" || matches!(refusal, Err(ImpliedError::Invalid(_))), "{refusal:?}");
    }
}

/// The perpetual put is `(K - B) (S / B)^(-g)`, with `g = 2 r / sigma^2` and `B = K g / (1 + g)`.
#[test]
fn a_strong_drift_gives_the_perpetual_put() {
    for (rate, volatility, expiry) in
        [(0.3, 0.25, 40.0), (0.17, 0.14, 38.0), (0.05, 0.002, 0.5), (0.1, 0.05, 20.0)]
    {
        let power: f64 = 2.0 * rate / (volatility * volatility);
        let boundary = 100.0 * power / (1.0 + power);
        let put = Contract::new(OptionType::Put, 100.0, 100.0, rate, volatility, expiry);
        for tolerance in [1e-4, 1e-6, 1e-8] {
            let found = value_with(std::slice::from_ref(&put), &options(Method::Integral, tolerance, false))
                .remove(0);
            assert_near(found.price, (100.0 - boundary) * (boundary / 100.0).powf(power), 100.0 * tolerance);
        }
    }
}
