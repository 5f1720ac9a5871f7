//! `freebound implied`: the volatility behind each quote.

use clap::Args;

use super::batch::{Answer, BatchArgs, Job, Verdict};
use super::contract_args::ContractArgs;
use super::{Failure, Outcome};
use crate::options::pricing::implied::{Implied, ImpliedError, implied_volatility_many};
use crate::options::sheet::columns::{Term, Unknown};
use crate::options::sheet::terms::Quoted;
use crate::report::table::Cell;

const COLUMNS: [&str; 3] = ["implied_volatility", "status", "message"];

const EXAMPLES: &str = "\
Examples:
  freebound implied --type put --spot 100 --strike 100 --rate 10% --expiry 0.25 --quote 3.07
  freebound implied chain.csv --spot 187.2 --rate 4.1% --valuation-date 2027-01-15

A file has the columns of `freebound price`, with quote in place of volatility.";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("volatility", |arg| arg.hide(true)))]
pub(super) struct ImpliedArgs {
    #[command(flatten)]
    batch: BatchArgs,
    /// The option's price in the market
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true, help_heading = "Contract")]
    quote: Option<String>,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &ImpliedArgs) -> Outcome {
    let mut reading = args.contract.reading(Unknown::Volatility);
    if reading.flags.iter().any(|&(term, _)| term == Term::Volatility) {
        return Err(Failure::bad_input(
            "implied finds the volatility; give --quote in place of --volatility",
        ));
    }
    reading.flags.extend(args.quote.as_ref().map(|quote| (Term::Quote, quote.trim().to_owned())));
    let compute = |rows: Vec<Quoted>| {
        let quotes: Vec<_> = rows.into_iter().map(|row| (row.contract, row.quote)).collect();
        implied_volatility_many(&quotes, args.batch.accuracy.tolerance).into_iter().map(answer).collect()
    };
    args.batch.run(reading, &Job { columns: &COLUMNS, compute: &compute })
}

fn answer(result: Result<Implied, ImpliedError>) -> Answer {
    match result {
        Ok(Implied { volatility, status, message, .. }) => {
            Answer { numbers: vec![Cell::Fixed(volatility, 6)], verdict: status.into(), message }
        }
        Err(ImpliedError::Invalid(error)) => Answer::without_number(Verdict::Invalid, error),
        Err(reason) => Answer::without_number(Verdict::Undetermined, reason),
    }
}
