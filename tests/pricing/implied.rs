//! Implied volatility in the library.

use freebound::{
    Contract, ImpliedError, Method, OptionType, Status, implied_volatility, implied_volatility_many,
    implied_volatility_with, price,
};

use crate::reference::{DEFAULT_TOLERANCE, assert_near, options, read};

fn quotes(name: &str) -> Vec<(Contract, f64)> {
    read(name).iter().map(|reference| (reference.contract.clone(), reference.number("expected"))).collect()
}

fn put(spot: f64, rate: f64, expiry: f64) -> Contract {
    Contract::new(OptionType::Put, spot, 100.0, rate, 0.2, expiry)
}

fn refusal(contract: &Contract, quote: f64) -> ImpliedError {
    implied_volatility(contract, quote, DEFAULT_TOLERANCE).unwrap_err()
}

#[test]
fn reference_prices_give_back_their_volatilities_in_a_few_solves() {
    let quotes = quotes("greeks");
    let by = |method| implied_volatility_with(&quotes, &options(method, DEFAULT_TOLERANCE, false));
    for ((contract, _), found) in quotes.iter().cycle().zip(Method::ALL.into_iter().flat_map(by)) {
        let found = found.unwrap();
        assert_near(found.volatility, contract.volatility.at(0.0), 1e-5);
        assert!(found.status == Status::Ok && found.solves <= 6, "{contract:?}: {found:?}");
    }
}

#[test]
fn every_market_quote_is_recovered_unless_it_is_the_payoff() {
    let quotes = quotes("market");
    let mut solves = 0;
    for ((contract, quote), found) in quotes.iter().zip(implied_volatility_many(&quotes, DEFAULT_TOLERANCE)) {
        match found {
            Ok(found) => {
                assert_near(found.volatility, contract.volatility.at(0.0), 1e-5);
                solves += found.solves;
            }
            Err(reason) => {
                assert_eq!(reason, ImpliedError::Exercised, "{contract:?}");
                assert_near(*quote, (contract.spot - contract.strike).abs(), 1e-5);
            }
        }
    }
    assert!(solves <= 4 * quotes.len(), "{solves} solves");
}

#[test]
fn volatilities_round_trip_with_dividends_and_a_rate_curve() {
    let mut curved = read("curves").remove(0).contract;
    curved.volatility = 0.27.into();
    for contract in read("cash_dividends").into_iter().map(|reference| reference.contract).chain([curved]) {
        let quote = price(&contract, DEFAULT_TOLERANCE).unwrap().price;
        let found = implied_volatility(&contract, quote, DEFAULT_TOLERANCE).unwrap();
        assert_near(found.volatility, contract.volatility.at(0.0), 1e-5);
    }
}

#[test]
fn extreme_volatilities_round_trip() {
    for (spot, volatility, expiry) in
        [(100.0, 0.01, 1.0), (100.0, 4.0, 0.5), (60.0, 2.0, 0.02), (81.2, 0.2, 1.0)]
    {
        let contract = Contract::new(OptionType::Put, spot, 100.0, 0.05, volatility, expiry);
        let quote = price(&contract, 1e-9).unwrap().price;
        assert_near(
            implied_volatility(&contract, quote, DEFAULT_TOLERANCE).unwrap().volatility,
            volatility,
            1e-5,
        );
    }
}

#[test]
fn a_quote_gets_the_same_answer_alone_as_among_others() {
    let quotes = quotes("greeks");
    for ((contract, quote), together) in
        quotes.iter().zip(implied_volatility_many(&quotes, DEFAULT_TOLERANCE))
    {
        assert_eq!(implied_volatility(contract, *quote, DEFAULT_TOLERANCE), together);
    }
}

#[test]
fn quotes_that_no_volatility_fits_get_their_reason() {
    assert_eq!(refusal(&put(80.0, 0.05, 1.0), 19.0), ImpliedError::BelowLowest(20.0));
    assert_eq!(refusal(&put(80.0, 0.05, 1.0), 20.0), ImpliedError::Exercised);
    assert_eq!(refusal(&put(80.0, 0.05, 1.0), 100.5), ImpliedError::AboveHighest(100.0));
    assert_eq!(refusal(&put(80.0, 0.05, 1.0), 99.99), ImpliedError::BeyondSearch(10.0));
    assert_eq!(refusal(&put(80.0, 0.05, 0.0), 21.0), ImpliedError::AboveHighest(20.0));
    assert_eq!(refusal(&put(300.0, 0.05, 0.1), 0.0), ImpliedError::Flat);
    assert_eq!(refusal(&put(300.0, 0.05, 0.1), 1e-9), ImpliedError::Flat);

    // Above the payoff of 10, yet below the discounted forward payoff.
    let call = Contract::new(OptionType::Call, 110.0, 100.0, 0.05, 0.2, 1.0);
    assert!(
        matches!(refusal(&call, 12.0), ImpliedError::BelowLowest(lowest) if (lowest - 14.877).abs() < 1e-3)
    );
    assert_eq!(refusal(&call, 110.0), ImpliedError::AboveHighest(110.0));
}

#[test]
fn with_a_negative_rate_a_put_may_be_worth_more_than_its_strike() {
    let mut contract = put(10.0, -0.05, 5.0);
    contract.volatility = implied_volatility(&contract, 120.0, DEFAULT_TOLERANCE).unwrap().volatility.into();
    assert_near(price(&contract, DEFAULT_TOLERANCE).unwrap().price, 120.0, 1e-5);
}

#[test]
fn a_quote_that_is_no_price_is_bad_input() {
    for quote in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(
            matches!(refusal(&put(100.0, 0.05, 1.0), quote), ImpliedError::Invalid(error) if error.field == "quote")
        );
    }
}
