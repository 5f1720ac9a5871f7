//! `freebound price`: American prices and Greeks, for a file of contracts or for one from flags.

use clap::Args;

use super::answers::{Answer, HOURS_UNKNOWN, Job, Verdict};
use super::batch::BatchArgs;
use super::contract_args::ContractArgs;
use super::failure::Outcome;
use crate::options::pricing::{PriceOptions, Valuation, price_many};
use crate::options::sheet::reading::Unknown;
use crate::options::sheet::values::Quoted;
use crate::report::table::Cell;

const COLUMNS: [&str; 4] = ["price", "error_estimate", "status", "message"];
const GREEKS: [&str; 6] = ["delta", "gamma", "theta", "vega", "rho", "boundary"];

const EXAMPLES: &str = "\
Examples:
  freebound price --type put --spot 100 --strike 100 --rate 10% --volatility 20% --expiry 0.25
  freebound price book.csv --greeks --format csv > priced.csv

A file's columns are named like the contract flags: type, spot, strike, rate, volatility, expiry, and \
optionally dividend_yield, cash_dividends, style and valuation_date. Other columns are passed through.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct PriceArgs {
    #[command(flatten)]
    batch: BatchArgs,
    /// Add delta, gamma, theta, vega, rho and today's exercise boundary
    #[arg(long)]
    greeks: bool,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &PriceArgs) -> Outcome {
    let options = PriceOptions { greeks: args.greeks, ..args.batch.accuracy.options() };
    let compute = |rows: Vec<Quoted>| {
        let hide_hours: Vec<bool> = rows.iter().map(|row| row.hides_hours).collect();
        let contracts: Vec<_> = rows.into_iter().map(|row| row.contract).collect();
        let results = price_many(&contracts, &options).into_iter().zip(&contracts).zip(hide_hours);
        let answers = results.map(|((result, contract), hides_hours)| {
            match result.map(|valuation| answer(valuation, options.tolerance * contract.strike)) {
                Ok(answer) if hides_hours => {
                    let message = format!("the price is the payoff: {HOURS_UNKNOWN}");
                    Answer { verdict: Verdict::Imprecise, message, ..answer }
                }
                Ok(answer) => answer,
                Err(error) => Answer::without_number(Verdict::Invalid, error),
            }
        });
        answers.collect()
    };
    let columns = |_| [&COLUMNS[..], if args.greeks { &GREEKS } else { &[] }].concat();
    args.batch.run(args.contract.reading(Unknown::Price), &Job { columns: &columns, compute: &compute })
}

/// A table shows the price to one decimal more than the wanted error.
fn answer(valuation: Valuation, wanted_error: f64) -> Answer {
    let decimals = (1.0 - wanted_error.log10()).round().clamp(2.0, 15.0) as usize;
    let mut numbers = vec![Cell::Fixed(valuation.price, decimals), Cell::Small(valuation.error_estimate)];
    if let Some(greeks) = valuation.greeks {
        numbers.extend([greeks.delta, greeks.gamma].map(|value| Cell::Fixed(value, 6)));
        numbers.extend([greeks.theta, greeks.vega, greeks.rho].map(|value| Cell::Fixed(value, 4)));
        numbers.push(greeks.boundary.map_or(Cell::Empty, |spot| Cell::Digits(spot, 6)));
    }
    Answer { numbers, verdict: valuation.status.into(), message: valuation.message }
}
