//! Columns in the wrong unit are refused with the flag that settles them, and clean ones are not.

use crate::run::{Run, run};

/// Prices puts whose column `name` has these values. Flags give the other terms.
fn price(name: &str, values: &str, flags: &str) -> Run {
    let rows: String = values.split(' ').map(|value| format!("put,{value}\n")).collect();
    run(&format!("price - --format csv --tolerance 1e-4 --spot 52 {flags}"), format!("type,{name}\n{rows}"))
}

#[track_caller]
fn assert_all(output: &Run, status: &str) {
    let statuses = output.column("status");
    assert!(!statuses.is_empty() && statuses.iter().all(|own| own == status), "{}", output.stdout);
}

#[test]
fn days_are_not_taken_for_years() {
    let flags = "--strike 50 --rate 0 --volatility 0.2";
    for (name, values) in [("T", "7 14 30"), ("T", "30"), ("maturity", "45.9 73.9"), ("expiry", "1 46 74")] {
        let output = price(name, values, flags);
        output.assert_refused(&format!("--column days={name}"));
        assert_all(&output, "invalid");
        assert_all(&price(name, values, &format!("{flags} --scale expiry=1")), "ok");
    }
    for (name, values) in [("expiry", "100"), ("expiry", "75"), ("T", "1 2 5 10 30"), ("T (years)", "46 74")]
    {
        assert_all(&price(name, values, flags), "ok");
    }
}

#[test]
fn a_unit_is_judged_by_the_whole_column() {
    let values = "46 ".repeat(1500) + "0.5";
    assert_all(&price("expiry", &format!("74 {values}"), "--strike 50 --rate 0 --volatility 0.2"), "ok");
}

#[test]
fn strikes_in_cents_or_thousandths_name_their_factor() {
    let flags = "--expiry 1 --rate 0 --volatility 0.2";
    price("strike", "45000 50000", flags).assert_refused("--scale strike=0.001,");
    price("K", "5000", flags).assert_refused("--scale strike=0.01,");
    let scaled = price("strike", "45000 52500", &format!("{flags} --scale strike=0.001"));
    assert_eq!(scaled.numbers("price"), price("strike", "45 52.5", flags).numbers("price"));
    assert_all(&price("strike", "5000", flags), "ok");
    assert_all(&price("strike", "50 5000 50000", flags), "ok");
}

#[test]
fn a_market_s_chain_is_held_to_what_markets_list() {
    let implied = |spot, rows: &str| {
        run(&format!("implied - --type put --rate 0 --spot {spot}"), format!("strike,expiry,bid,ask\n{rows}"))
    };
    implied("52", "50,7,1,2\n55,7,4,5\n").assert_refused("--column days=expiry");
    implied("3", "250,1,0.1,0.2\n300,1,0.3,0.4\n").assert_refused("--scale strike=0.01,");
    implied("5200", "50,1,1,2\n52.5,1,3,4\n").assert_refused("--scale strike=100,");
    assert_eq!(implied("52", "50,1,1,2\n55,2,6,7\n").status, 0);
}

#[test]
fn volumes_and_percentages_are_not_taken_for_volatilities() {
    let flags = "--expiry 1 --rate 0 --strike 50";
    let volume = price("Vol", "2 0 1 4", flags);
    volume.assert_refused("volume traded");
    assert_all(&volume, "invalid");
    assert_all(&price("Vol", "2 0 1 4", &format!("{flags} --volatility 0.2")), "ok");
    assert_all(&price("volatility", "0 1 2", flags), "ok");

    let percent = price("IV", "21.7 4.5 23", flags);
    percent.assert_refused("--scale volatility=0.01");
    assert_all(&percent, "invalid");
    let scaled = price("IV", "25 4.5 50%", &format!("{flags} --scale volatility=0.01"));
    assert_eq!(scaled.numbers("price"), price("IV", "0.25 0.045 0.5", flags).numbers("price"));
}

#[test]
fn hours_count_only_if_both_dates_have_them() {
    let flags = "--rate 0 --strike 52.5 --volatility 0.6 --valuation-date 2027-01-04T10:00";
    let output = price("expiry", "2027-01-04 2027-01-04T16:00 2027-01-05", flags);
    assert_eq!(output.column("status"), ["imprecise", "ok", "ok"]);
    assert_eq!(output.numbers("price"), price("days", "0 0.25 1", flags).numbers("price"));
    assert_eq!((output.status, output.numbers("price")[0]), (0, 0.5));
}

#[test]
fn the_style_is_read_under_any_name_and_never_guessed() {
    // The Black-Scholes formula gives 2.8263598 for this put, and the integral equation 3.0701067 if American.
    let put = "price - --format csv --type put --spot 100 --strike 100 --rate 0.1 --expiry 0.25";
    let cases = [("", "vol,style\n0.2,E\n0.2,\n"), ("", "vol,x\n0.2,European\n0.2,AMERICAN\n")];
    for (flags, input) in cases.into_iter().chain([("--style european", "vol,style\n0.2,\n0.2,a\n")]) {
        let prices = run(&format!("{put} {flags}"), input).numbers("price");
        assert!((prices[0] - 2.8263598).abs() < 1e-5 && (prices[1] - 3.0701067).abs() < 1e-5, "{prices:?}");
    }
    run(put, "vol,style\n0.2,Bermudan\n").assert_refused("neither american nor european");
    assert!(run(put, "vol,style\n0.2,growth\n").stderr.contains("`style` is not read"));
}
