//! Cash dividends and curves.

use freebound::{Contract, Curve, OptionType, Status, price};

use crate::reference::{
    DEFAULT_TOLERANCE, assert_every_row, assert_honest, assert_near, read, value_all, valued,
};

fn assert_within_a_millionth(name: &str) {
    let rows = valued(name, DEFAULT_TOLERANCE, false);
    assert_every_row(&rows, |reference, valuation| reference.admits(valuation.price, 1e-6));
    assert_honest(&rows, DEFAULT_TOLERANCE);
}

#[test]
fn cash_dividends_match_their_references() {
    assert_within_a_millionth("cash_dividends");
    assert_within_a_millionth("random_cash_dividends");
}

#[test]
fn curves_match_their_references() {
    assert_within_a_millionth("curves");
    assert_within_a_millionth("random_curves");
}

/// A put's boundary returns within each period, which once made three grids agree on a wrong price.
#[test]
fn a_desks_chain_meets_each_tolerance() {
    for tolerance in [1e-5, 1e-6, DEFAULT_TOLERANCE, 2e-8] {
        let rows = valued("desk", tolerance, false);
        assert_every_row(&rows, |_, valuation| valuation.status == Status::Ok);
        assert_honest(&rows, tolerance);
    }
}

#[test]
fn rows_with_the_same_dates_share_a_batch_but_not_their_results() {
    let desk: Vec<Contract> = read("desk").into_iter().map(|row| row.contract).collect();
    let vary = |contract: &Contract, k: u32| {
        let mut varied = contract.clone();
        (varied.strike, varied.volatility) = (70.0 + 7.0 * f64::from(k), (0.5 - 0.03 * f64::from(k)).into());
        varied
    };
    let chain: Vec<Contract> = [15, 21, 28]
        .iter()
        .flat_map(|&row| (0..10).map(move |k| (row, k)))
        .map(|(row, k)| vary(&desk[row], k))
        .collect();
    let alone: Vec<_> = chain.chunks(1).flat_map(|one| value_all(one, 1e-5, true)).collect();
    assert_eq!(value_all(&chain, 1e-5, true), alone);
}

/// Curves that flicker about a level give its price. The second contract has two boundaries.
#[test]
fn a_thousand_curve_pieces_get_a_useful_estimate() {
    for (rate, dividend_yield) in [(0.05, 0.04), (-0.005, -0.05)] {
        let level =
            Contract::new(OptionType::Put, 98.0, 100.0, rate, 0.3, 1.0).with_dividend_yield(dividend_yield);
        let mut flickering = level.clone();
        flickering.rate = Curve::piecewise(
            (1..=1000).map(|k| (f64::from(k) / 1000.0, rate + 1e-6 * f64::from(k % 2) - 5e-7)),
        );
        let valuation = price(&flickering, 1e-4).unwrap();
        assert_eq!(valuation.status, Status::Ok, "{valuation:?}");
        assert_near(valuation.price, price_of(&level), valuation.error_estimate);
    }
}

/// Without interest a put is held to expiry, and so deep in the money it is worth the strike less the forward.
#[test]
fn a_thousand_dividends_get_a_useful_estimate() {
    let put = Contract::new(OptionType::Put, 100.0, 300.0, 0.0, 0.15, 1.0);
    let paying = (1..=1000).fold(put, |put, k| put.with_cash_dividend(f64::from(k) / 1001.0, 0.005));
    let valuation = price(&paying, 1e-5).unwrap();
    assert_eq!(valuation.status, Status::Ok, "{valuation:?}");
    assert_near(valuation.price, 205.0, valuation.error_estimate);
}

/// Both stand for the same steady payment, to within the size of one dividend.
#[test]
fn a_thousand_dividends_with_early_exercise_give_the_price_of_fewer() {
    let [many, fewer] = [1000, 250].map(|count: u32| {
        let pay = |put: Contract, k| {
            put.with_cash_dividend((f64::from(k) + 0.5) / f64::from(count), 3.0 / f64::from(count))
        };
        price(&(0..count).fold(Contract::new(OptionType::Put, 100.0, 100.0, 0.05, 0.3, 1.0), pay), 1e-4)
            .unwrap()
    });
    assert_eq!([many.status, fewer.status], [Status::Ok; 2], "{many:?}");
    assert_near(many.price, fewer.price, 1e-2);
}

/// The price is the payoff just inside today's boundary, and above it just outside.
#[test]
fn todays_boundary_is_found_far_from_the_spot() {
    let put =
        Contract::new(OptionType::Put, 160.0, 100.0, Curve::piecewise([(0.02, 0.06), (1.0, 0.05)]), 0.2, 0.8)
            .with_cash_dividend(0.7, 0.3);
    let boundary =
        value_all(std::slice::from_ref(&put), DEFAULT_TOLERANCE, true)[0].greeks.unwrap().boundary.unwrap();
    let time_value = |spot: f64| {
        let mut moved = put.clone();
        moved.spot = spot;
        price_of(&moved) - (100.0 - spot)
    };
    assert!(time_value(0.997 * boundary) < 1e-12 && time_value(1.003 * boundary) > 1e-4, "{boundary}");
}

fn plain(option_type: OptionType) -> Contract {
    Contract::new(option_type, 98.0, 100.0, 0.05, 0.3, 1.0).with_dividend_yield(0.04)
}

fn price_of(contract: &Contract) -> f64 {
    price(contract, DEFAULT_TOLERANCE).unwrap().price
}

#[test]
fn events_that_change_nothing_give_the_plain_price() {
    let steps = |value, last| Curve::piecewise([(0.3, value), (1.0, value), (2.0, last)]);
    for plain in [plain(OptionType::Put), plain(OptionType::Call)] {
        let mut flat = plain.clone();
        (flat.rate, flat.dividend_yield, flat.volatility) =
            (steps(0.05, 0.2), steps(0.04, 0.0), steps(0.3, 0.9));
        let dividends = [(0.5, 0.0), (1.01, 5.0), (0.0, 5.0), (-0.5, 5.0)];
        let paying = dividends.map(|(time, amount)| plain.clone().with_cash_dividend(time, amount));
        for contract in paying.iter().chain([&flat]) {
            assert_near(price_of(contract), price_of(&plain), DEFAULT_TOLERANCE * 100.0);
        }
    }
}

/// Unlike those above, these events cannot be dropped, so the solver restarts at them.
#[test]
fn events_that_change_next_to_nothing_give_the_plain_price() {
    for plain in [plain(OptionType::Put), plain(OptionType::Call)] {
        let mut stepped = plain.clone();
        stepped.volatility = Curve::piecewise([(0.4, 0.3), (1.0, 0.3 + 1e-9)]);
        for contract in [stepped, plain.clone().with_cash_dividend(0.5, 1e-8)] {
            assert_near(price_of(&contract), price_of(&plain), 1e-6 * 100.0);
        }
    }
}

/// Without a yield, a call is exercised only just before the dividend, where that pays as if there were none.
#[test]
fn a_dividend_at_expiry_is_paid_just_before_it() {
    let call = plain(OptionType::Call).with_dividend_yield(0.0);
    assert_near(price_of(&call.clone().with_cash_dividend(1.0, 3.0)), price_of(&call), 1e-6 * 100.0);

    // Without interest a put is held to expiry, so the dividend adds to its strike.
    let put = |strike| Contract::new(OptionType::Put, 98.0, strike, 0.0, 0.3, 1.0);
    assert_near(price_of(&put(100.0).with_cash_dividend(1.0, 3.0)), price_of(&put(103.0)), 1e-6 * 100.0);
}

#[test]
fn dividends_may_come_in_any_order_and_share_a_day() {
    let with = |dividends: &[(f64, f64)]| {
        price_of(
            &dividends
                .iter()
                .fold(plain(OptionType::Put), |c, &(time, amount)| c.with_cash_dividend(time, amount)),
        )
    };
    assert_near(
        with(&[(0.7, 1.0), (0.2, 2.0), (0.7, 0.5)]),
        with(&[(0.2, 2.0), (0.7, 1.5)]),
        DEFAULT_TOLERANCE * 100.0,
    );
}

/// A contract with its spot moved, its curves shifted in parallel, and some time elapsed.
fn eventful(option_type: OptionType, [spot, volatility, rate, elapsed]: [f64; 4]) -> Contract {
    let curve = |first: f64, second: f64| Curve::piecewise([(0.3 - elapsed, first), (1.0, second)]);
    let (rate, volatility) = (curve(0.04 + rate, 0.06 + rate), curve(0.35 + volatility, 0.25 + volatility));
    Contract::new(option_type, 102.0 + spot, 100.0, rate, volatility, 1.0 - elapsed)
        .with_cash_dividend(0.6 - elapsed, 3.0)
}

/// Prices within 1e-5 and these bumps make central differences good to the bounds below.
#[test]
fn greeks_agree_with_differences_of_prices() {
    for option_type in [OptionType::Put, OptionType::Call] {
        let centre = value_all(&[eventful(option_type, [0.0; 4])], DEFAULT_TOLERANCE, true).remove(0);
        let greeks = centre.greeks.unwrap();
        let bumped = |which: usize, size: f64| {
            let moved =
                |by: f64| eventful(option_type, std::array::from_fn(|i| if i == which { by } else { 0.0 }));
            let (up, down) = (price_of(&moved(size)), price_of(&moved(-size)));
            ((up - down) / (2.0 * size), (up - 2.0 * centre.price + down) / (size * size))
        };
        let (delta, gamma) = bumped(0, 0.5);
        assert_near(greeks.delta, delta, 1e-4);
        assert_near(greeks.gamma, gamma, 2e-4);
        assert_near(greeks.vega, bumped(1, 2e-3).0, 1e-2);
        assert_near(greeks.rho, bumped(2, 1e-3).0, 2e-2);
        assert_near(greeks.theta, bumped(3, 2e-3).0, 1e-2);
    }
}
