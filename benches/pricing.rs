//! Times the pricer on a CSV file of contracts. `benches/compare.py` drives it.
//!
//! `cargo bench --bench pricing -- [MODE [TOLERANCE [THREADS [FILE]]]]` prints one JSON object.
//! The time is in seconds a contract, from the fastest of several passes.

mod timing;

use std::error::Error;
use std::time::Duration;

use freebound::{
    Contract, ContractError, Method, PriceOptions, Status, Valuation, bench, implied_volatility_many, price,
    price_many,
};
use serde_json::{Value, json};
use timing::fastest;

const MODES: &str = "batch, corrections (that method alone), portable (without AVX), greeks, latency (one at a time) or implied";
const MARKET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/market.csv");

fn measure(mode: &str, contracts: &[Contract], tolerance: f64) -> Result<Value, ContractError> {
    let budget = Duration::from_millis(700);
    let count = contracts.len() as f64;
    let mut options = PriceOptions::default();
    (options.tolerance, options.greeks) = (tolerance, mode == "greeks");
    if mode == "corrections" {
        options.method = Method::Corrections;
    }
    let (seconds, results) = match mode {
        "portable" => fastest(budget, || bench::price_many_portable(contracts, &options)),
        "latency" => {
            let each = |contract| fastest(budget.div_f64(count), || price(contract, tolerance));
            let (times, results): (Vec<f64>, Vec<_>) = contracts.iter().map(each).unzip();
            (times.iter().sum(), results)
        }
        _ => fastest(budget, || price_many(contracts, &options)),
    };
    let valuations: Vec<Valuation> = results.into_iter().collect::<Result<_, _>>()?;
    let prices: Vec<f64> = valuations.iter().map(|valuation| valuation.price).collect();
    if mode == "implied" {
        let quotes: Vec<(Contract, f64)> = contracts.iter().cloned().zip(prices).collect();
        let (seconds, found) = fastest(budget, || implied_volatility_many(&quotes, tolerance));
        let solves: Vec<usize> = found.iter().flatten().map(|implied| implied.solves).collect();
        return Ok(json!({ "seconds": seconds / count, "solves": solves }));
    }
    let imprecise = valuations.iter().filter(|valuation| valuation.status != Status::Ok).count();
    Ok(json!({ "seconds": seconds / count, "imprecise": imprecise, "prices": prices }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let argument = |index: usize, default| arguments.get(index).map_or(default, String::as_str);
    let mode = argument(0, "batch");
    if !["batch", "corrections", "portable", "greeks", "latency", "implied"].contains(&mode) {
        return Err(format!("the mode must be {MODES}").into());
    }
    let tolerance = argument(1, "1e-7").parse()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(argument(2, "1").parse()?).build()?;
    let contracts = bench::read_contracts(std::fs::File::open(argument(3, MARKET))?)?;
    println!("{}", pool.install(|| measure(mode, &contracts, tolerance))?);
    Ok(())
}
