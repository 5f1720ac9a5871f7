//! The text of one contract's terms, from a row or from flags, made into a contract.

use std::borrow::Cow;

use super::columns::{ByTerm, Term, Unknown};
use super::number::{CURRENCIES, Decimals, Mark, with_point};
use crate::options::calendar::{DateOrder, parse_date};
use crate::options::contract::{Contract, Dividend};
use crate::options::curve::Curve;
use crate::options::text::{
    parse_curve, parse_dividends, parse_fraction, parse_option_type, unambiguous_fraction,
};
use crate::report::words::{parse_number, quoted};

/// Spreadsheets store the days of the years 1954 to 2119 as these numbers.
const DATE_SERIALS: std::ops::Range<f64> = 20_000.0..80_000.0;

/// What the user said about ambiguous numbers and dates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Notation {
    pub(crate) decimal: Option<Mark>,
    pub(crate) date_order: Option<DateOrder>,
}

/// A contract and its market price. Whichever of the volatility and the quote is unknown is zero.
#[derive(Clone, Debug)]
pub(crate) struct Quoted {
    pub(crate) contract: Contract,
    pub(crate) quote: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    /// Empty where a term is not given.
    pub(super) texts: ByTerm<&'a str>,
    pub(super) is_percent: ByTerm<bool>,
    pub(super) decimals: Decimals,
    pub(super) date_order: Option<DateOrder>,
}

impl Terms<'_> {
    /// The error names the term and the cause.
    pub(super) fn read(&self, unknown: Unknown) -> Result<Quoted, String> {
        let amount = |text: &str| self.amount(text);
        let curve = |term| self.term(term, |text| self.within(text).curve(term, text));
        let option_type = self.term(Term::Type, parse_option_type)?;
        let (spot, strike) = (self.term(Term::Spot, amount)?, self.term(Term::Strike, amount)?);
        let (rate, dividend_yield) = (curve(Term::Rate)?, curve(Term::DividendYield)?);
        let (volatility, quote) = match unknown {
            Unknown::Price => (curve(Term::Volatility)?, 0.0),
            Unknown::Volatility => (Curve::from(0.0), self.term(Term::Quote, amount)?),
        };
        let expiry = self.term(Term::Expiry, |text| self.expiry(text))?;
        let cash_dividends = self.term(Term::CashDividends, |text| self.within(text).dividends(text))?;
        let contract = Contract {
            dividend_yield,
            cash_dividends,
            ..Contract::new(option_type, spot, strike, rate, volatility, expiry)
        };
        contract.validate().map_err(|error| error.to_string())?;
        Ok(Quoted { contract, quote })
    }

    fn term<T>(&self, term: Term, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, String> {
        // Our own output has an apostrophe before text that a spreadsheet would take for a formula.
        let text = self.texts[term as usize].trim_start_matches('\'');
        let outcome =
            if text.is_empty() && term.is_required() { Err("is empty".to_owned()) } else { parse(text) };
        outcome.map_err(|reason| format!("{} {reason}", term.name()))
    }

    fn within(&self, cell: &str) -> Self {
        Self { decimals: self.decimals.within(cell), ..*self }
    }

    fn curve(&self, term: Term, text: &str) -> Result<Curve, String> {
        if text.is_empty() {
            return Ok(Curve::from(0.0));
        }
        parse_curve(text, &|until| self.years(until), &|value| self.fraction(term, value))
    }

    /// People write a 0 for none.
    fn dividends(&self, text: &str) -> Result<Vec<Dividend>, String> {
        if text.is_empty() || self.amount(text) == Ok(0.0) {
            return Ok(Vec::new());
        }
        parse_dividends(text, &|time| self.years(time), &|amount| self.amount(amount))
    }

    fn amount(&self, text: &str) -> Result<f64, String> {
        let plain = with_point(text, self.decimals)?;
        let bare = plain.trim_matches(CURRENCIES).trim();
        parse_number(if bare.is_empty() { text } else { bare })
    }

    fn fraction(&self, term: Term, text: &str) -> Result<f64, String> {
        let lacks_sign = self.is_percent[term as usize] && !text.ends_with('%');
        let text = if lacks_sign { Cow::from(format!("{text}%")) } else { text.into() };
        let plain = with_point(&text, self.decimals)?;
        let value = parse_fraction(&plain)?;
        if plain.ends_with('%') { Ok(value) } else { unambiguous_fraction(value, term == Term::Volatility) }
    }

    fn expiry(&self, text: &str) -> Result<f64, String> {
        match self.years_to_date(text)? {
            Some(years) if years < 0.0 => Err(format!("{} is before the valuation date", quoted(text))),
            Some(years) => Ok(years),
            None => self.number_of_years(text),
        }
    }

    /// A time from today: a number of years, or a date.
    fn years(&self, text: &str) -> Result<f64, String> {
        self.years_to_date(text)?.map_or_else(|| self.number_of_years(text), Ok)
    }

    fn number_of_years(&self, text: &str) -> Result<f64, String> {
        match parse_number(&with_point(text, self.decimals)?) {
            Ok(days) if DATE_SERIALS.contains(&days) => Err(format!(
                "{} looks like a spreadsheet's serial number for a date; write the date as YYYY-MM-DD",
                quoted(text)
            )),
            Ok(years) => Ok(years),
            Err(_) => Err(format!("{} is neither a number of years nor a date", quoted(text))),
        }
    }

    fn years_to_date(&self, text: &str) -> Result<Option<f64>, String> {
        let Some(day) = parse_date(text, self.date_order).map_err(|e| e.explain(text))? else {
            return Ok(None);
        };
        let today = self.term(Term::ValuationDate, |today| {
            match parse_date(today, self.date_order).map_err(|e| e.explain(today))? {
                Some(day) => Ok(day),
                None if today.is_empty() => {
                    Err("is not given; add that column, or --valuation-date".to_owned())
                }
                None => Err(format!("{} is not a date; write it as YYYY-MM-DD", quoted(today))),
            }
        });
        let today = today.map_err(|reason| format!("{} is a date, but {reason}", quoted(text)))?;
        Ok(Some(day.years_since(today)))
    }
}
