//! `freebound implied`: the volatility behind each quote.

use clap::Args;

use super::answers::{Answer, HOURS_UNKNOWN, Job, Verdict};
use super::batch::BatchArgs;
use super::contract_args::ContractArgs;
use super::failure::{Failure, Outcome};
use crate::options::pricing::PriceOptions;
use crate::options::pricing::implied::{Implied, ImpliedError, implied_volatility_with};
use crate::options::sheet::reading::Unknown;
use crate::options::sheet::term::Term;
use crate::options::sheet::values::{Plan, Quote, Quoted};
use crate::report::table::Cell;

const COLUMNS: [&str; 3] = ["implied_volatility", "status", "message"];
const MIDDLE_COLUMNS: [&str; 3] = ["quote_used", "bid_volatility", "ask_volatility"];

const EXAMPLES: &str = "\
Examples:
  freebound implied --type put --spot 100 --strike 100 --rate 10% --expiry 0.25 --quote 3.07
  freebound implied chain.csv --spot 187.2 --rate 4.1% --valuation-date 2027-01-15
  freebound implied chain.csv --rate 4.1% --column quote=Last --scale strike=0.001

A file has the columns of `freebound price`, with quote, or bid and ask, in place of volatility. Vendors' \
names for them, OCC symbols, and calls and puts side by side are understood.";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("volatility", |arg| arg.hide(true)))]
pub(super) struct ImpliedArgs {
    #[command(flatten)]
    batch: BatchArgs,
    /// The option's price in the market
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true, help_heading = "Contract")]
    quote: Option<String>,
    /// With --ask, in place of --quote: their middle is the quote
    #[arg(long, value_name = "PRICE", help_heading = "Contract", conflicts_with = "quote")]
    bid: Option<String>,
    /// See --bid
    #[arg(long, value_name = "PRICE", help_heading = "Contract", conflicts_with = "quote")]
    ask: Option<String>,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &ImpliedArgs) -> Outcome {
    let mut reading = args.contract.reading(Unknown::Volatility);
    if reading.flag(Term::Volatility).is_some() {
        return Err(Failure::bad_input(
            "implied finds the volatility; give --quote in place of --volatility",
        ));
    }
    reading.add_flags([(Term::Quote, &args.quote), (Term::Bid, &args.bid), (Term::Ask, &args.ask)]);
    let options = args.batch.accuracy.options();
    let columns = |plan: Plan| [&COLUMNS[..], if plan.has_middle { &MIDDLE_COLUMNS } else { &[] }].concat();
    args.batch.run(reading, &Job { columns: &columns, compute: &|rows| compute(&rows, &options) })
}

/// The prices of a row whose volatilities are wanted: its quote, and then its bid and ask.
fn prices(row: &Quoted) -> Result<Vec<f64>, &'static str> {
    match (row.quote.price()?, row.quote) {
        _ if row.hides_hours => Err(HOURS_UNKNOWN),
        (middle, Quote::Middle { bid, ask }) => Ok(vec![middle, bid, ask]),
        (quote, _) => Ok(vec![quote]),
    }
}

fn compute(rows: &[Quoted], options: &PriceOptions) -> Vec<Answer> {
    let prices: Vec<_> = rows.iter().map(prices).collect();
    let mut quotes = Vec::with_capacity(rows.len());
    for (row, prices) in rows.iter().zip(&prices) {
        quotes.extend(prices.iter().flatten().map(|&price| (row.contract.clone(), price)));
    }
    let mut answers = implied_volatility_with(&quotes, options).into_iter().map(answer);
    let row_answer = |prices: Result<Vec<f64>, &str>| {
        let prices = match prices {
            Ok(prices) => prices,
            Err(reason) => return Some(Answer::without_number(Verdict::Undetermined, reason)),
        };
        let mut answer = answers.next()?;
        answer.numbers.push(Cell::Digits(prices[0], 5));
        answer.numbers.extend(answers.by_ref().take(prices.len() - 1).flat_map(|side| side.numbers));
        Some(answer)
    };
    prices.into_iter().map_while(row_answer).collect()
}

/// It has one number, which may be empty.
fn answer(result: Result<Implied, ImpliedError>) -> Answer {
    let (number, verdict, message) = match result {
        Ok(Implied { volatility, status, message, .. }) => {
            (Cell::Fixed(volatility, 6), status.into(), message)
        }
        Err(ImpliedError::Invalid(error)) => (Cell::Empty, Verdict::Invalid, error.to_string()),
        Err(reason) => (Cell::Empty, Verdict::Undetermined, reason.to_string()),
    };
    Answer { numbers: vec![number], verdict, message }
}
