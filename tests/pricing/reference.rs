//! The files of `tests/data`, read without the product's own reader, and comparisons with them.

use std::collections::HashMap;

use freebound::{Contract, Curve, Method, OptionType, PriceOptions, Status, Valuation, price_many};

pub const DEFAULT_TOLERANCE: f64 = 1e-7;

pub struct Reference {
    pub contract: Contract,
    pub line: String,
    cells: HashMap<String, String>,
}

impl Reference {
    pub fn number(&self, column: &str) -> f64 {
        self.cells[column].parse().unwrap()
    }

    /// Whether `price` is within `tolerance` of the strike, as far as the reference can show.
    pub fn admits(&self, price: f64, tolerance: f64) -> bool {
        let uncertainty = self.cells.get("uncertainty").map_or(0.0, |text| text.parse().unwrap());
        (price - self.number("expected")).abs() <= tolerance * self.contract.strike + uncertainty
    }
}

pub fn path(name: &str) -> String {
    format!("{}/tests/data/{name}.csv", env!("CARGO_MANIFEST_DIR"))
}

pub fn read(name: &str) -> Vec<Reference> {
    let text = std::fs::read_to_string(path(name)).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let row = |line: &str| {
        let cells =
            header.split(',').zip(line.split(',')).map(|(k, v)| (k.to_owned(), v.to_owned())).collect();
        Reference { contract: contract(&cells), line: line.to_owned(), cells }
    };
    let references: Vec<Reference> = rows.lines().map(row).collect();
    assert!(!references.is_empty());
    references
}

fn pairs(text: &str) -> impl Iterator<Item = (f64, f64)> {
    let pair = |word: &str| word.split_once(':').map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap()));
    text.split_whitespace().map(move |word| pair(word).unwrap())
}

fn contract(cells: &HashMap<String, String>) -> Contract {
    let number = |column: &str| cells[column].parse::<f64>().unwrap();
    let curve = |column: &str| match cells[column].parse::<f64>() {
        Ok(flat) => Curve::from(flat),
        Err(_) => Curve::piecewise(pairs(&cells[column])),
    };
    let option_type = if cells["type"] == "put" { OptionType::Put } else { OptionType::Call };
    let plain = Contract::new(
        option_type,
        number("spot"),
        number("strike"),
        curve("rate"),
        curve("volatility"),
        number("expiry"),
    )
    .with_dividend_yield(if cells.contains_key("dividend_yield") {
        curve("dividend_yield")
    } else {
        0.0.into()
    });
    let dividends = pairs(cells.get("cash_dividends").map_or("", String::as_str));
    dividends.fold(plain, |contract, (time, amount)| contract.with_cash_dividend(time, amount))
}

pub fn options(method: Method, tolerance: f64, greeks: bool) -> PriceOptions {
    let mut options = PriceOptions::default();
    (options.method, options.tolerance, options.greeks) = (method, tolerance, greeks);
    options
}

pub fn value_with(contracts: &[Contract], options: &PriceOptions) -> Vec<Valuation> {
    price_many(contracts, options).into_iter().map(Result::unwrap).collect()
}

pub fn value_all(contracts: &[Contract], tolerance: f64, greeks: bool) -> Vec<Valuation> {
    value_with(contracts, &options(Method::Auto, tolerance, greeks))
}

/// Each row of a file with its valuation.
pub fn valued_with(name: &str, options: &PriceOptions) -> Vec<(Reference, Valuation)> {
    let references = read(name);
    let contracts: Vec<Contract> = references.iter().map(|reference| reference.contract.clone()).collect();
    references.into_iter().zip(value_with(&contracts, options)).collect()
}

pub fn valued(name: &str, tolerance: f64, greeks: bool) -> Vec<(Reference, Valuation)> {
    valued_with(name, &options(Method::Auto, tolerance, greeks))
}

/// Fails with every row for which `holds` is false.
#[track_caller]
pub fn assert_every_row(rows: &[(Reference, Valuation)], holds: impl Fn(&Reference, &Valuation) -> bool) {
    let failing = rows.iter().filter(|(reference, valuation)| !holds(reference, valuation));
    let report: Vec<String> =
        failing.map(|(reference, valuation)| format!("{}: {valuation:?}", reference.line)).collect();
    assert!(report.is_empty(), "{} of {} rows fail:\n{}", report.len(), rows.len(), report.join("\n"));
}

/// A row may miss the tolerance only if it says so, and why.
#[track_caller]
pub fn assert_honest(rows: &[(Reference, Valuation)], tolerance: f64) {
    assert_every_row(rows, |reference, valuation| match valuation.status {
        Status::Ok => {
            let allowed = 0.0..=tolerance * reference.contract.strike;
            reference.admits(valuation.price, tolerance) && allowed.contains(&valuation.error_estimate)
        }
        _ => valuation.price.is_finite() && !valuation.message.is_empty(),
    });
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, allowed: f64) {
    assert!((value - expected).abs() <= allowed, "{value} is not within {allowed:e} of {expected}");
}
