//! A contract's terms as flags, named like the columns of a file.

use clap::Args;

use super::Failure;
use crate::options::calendar::DateOrder;
use crate::options::contract::Contract;
use crate::options::sheet::number::Mark;
use crate::options::sheet::reader::Rows;
use crate::options::sheet::reading::{Reading, Unknown};
use crate::options::sheet::term::Term;

/// The flags stay text here, so that they are read exactly as the cells of a file are.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Contract", about = None, long_about = None)]
pub(crate) struct ContractArgs {
    /// put or call
    #[arg(long = "type", value_name = "TYPE")]
    option_type: Option<String>,
    /// Today's price of the underlying
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true)]
    spot: Option<String>,
    /// The exercise price
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true)]
    strike: Option<String>,
    /// The continuously compounded rate: 0.05, 5%, or until:value pairs such as "0.5:4% 2:5%"
    #[arg(long, value_name = "CURVE", allow_hyphen_values = true)]
    rate: Option<String>,
    /// The continuous dividend yield, written like the rate [default: 0]
    #[arg(long, value_name = "CURVE", allow_hyphen_values = true)]
    dividend_yield: Option<String>,
    /// The volatility, written like the rate
    #[arg(long, value_name = "CURVE", allow_hyphen_values = true)]
    volatility: Option<String>,
    /// Years from today, or a date
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    expiry: Option<String>,
    /// In place of --expiry: calendar days from today
    #[arg(long, value_name = "N", allow_negative_numbers = true, conflicts_with = "expiry")]
    days: Option<String>,
    /// time:amount pairs, such as "0.25:1.5 0.75:1.5"
    #[arg(long, value_name = "PAIRS", allow_hyphen_values = true)]
    cash_dividends: Option<String>,
    /// Today, as YYYY-MM-DD; dates count from it as Actual/365
    #[arg(long, value_name = "DATE")]
    valuation_date: Option<String>,
    /// The decimal mark, which settles numbers such as 1,000
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    decimal: Option<Mark>,
    /// What comes first in dates such as 03/04/2027
    #[arg(long, value_name = "ORDER", hide_short_help = true)]
    date_order: Option<DateOrder>,
}

impl ContractArgs {
    /// The contract that the flags describe; `None` if no term is given.
    pub(crate) fn contract(&self) -> Result<Option<Contract>, Failure> {
        let reading = self.reading(Unknown::Price);
        if reading.flags.is_empty() {
            return Ok(None);
        }
        let contracts = Rows::of_flags(&reading).and_then(|(_, row)| row.into_contracts());
        Ok(contracts.map_err(Failure::BadInput)?.pop().map(|quoted| quoted.contract))
    }

    pub(super) fn reading(&self, unknown: Unknown) -> Reading {
        let mut reading =
            Reading { unknown, decimal: self.decimal, date_order: self.date_order, ..Reading::default() };
        reading.add_flags([
            (Term::Type, &self.option_type),
            (Term::Spot, &self.spot),
            (Term::Strike, &self.strike),
            (Term::Rate, &self.rate),
            (Term::DividendYield, &self.dividend_yield),
            (Term::Volatility, &self.volatility),
            (Term::Expiry, &self.expiry),
            (Term::Days, &self.days),
            (Term::CashDividends, &self.cash_dividends),
            (Term::ValuationDate, &self.valuation_date),
        ]);
        reading
    }
}
