//! The text of one contract's terms, from a row or from flags, made into a contract.

use std::borrow::Cow;

use super::cells::{is_dash, is_nothing};
use super::notation::Notation;
use super::number::{parse_amount, with_point};
use super::reading::Unknown;
use super::term::Term;
use super::units::{DATE_SERIALS, Unit, largest_among_percentages};
use crate::numerics::digits::rounded;
use crate::options::calendar::{DAYS_A_YEAR, Date};
use crate::options::contract::{Contract, Dividend, Style};
use crate::options::curve::Curve;
use crate::options::text::{
    parse_curve, parse_dividends, parse_fraction, parse_option_type, parse_style, unambiguous_fraction,
};
use crate::report::words::{parse_number, quoted};

/// A contract, and what its row says beside it.
#[derive(Clone, Debug)]
pub(crate) struct Quoted {
    /// Its volatility is zero if that is the unknown.
    pub(crate) contract: Contract,
    pub(crate) quote: Quote,
    /// It expires on the valuation date, and nothing says how many hours are left.
    pub(crate) hides_hours: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quote {
    /// There is none, for this reason.
    Missing(&'static str),
    Single(f64),
    Middle {
        bid: f64,
        ask: f64,
    },
}

impl Quote {
    pub(crate) fn price(self) -> Result<f64, &'static str> {
        match self {
            Self::Missing(reason) => Err(reason),
            Self::Single(price) => Ok(price),
            // Rounding gives 4.185 for 4.14 and 4.23, not 4.1850000000000005.
            Self::Middle { bid, ask } => Ok(rounded(bid / 2.0 + ask / 2.0, 15)),
        }
    }
}

/// Which of the terms that can stand for each other are read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plan {
    pub(super) unknown: Unknown,
    /// `days` stands for `expiry`.
    pub(super) has_days: bool,
    /// `bid` and `ask` stand for `quote`.
    pub(crate) has_middle: bool,
}

impl Plan {
    /// The terms that a row needs or may have.
    pub(super) fn terms(self) -> impl Iterator<Item = Term> {
        let is_implied = self.unknown == Unknown::Volatility;
        Term::ALL.into_iter().filter(move |term| match term {
            Term::Volatility => !is_implied,
            Term::Expiry => !self.has_days,
            Term::Days => self.has_days,
            Term::Quote => is_implied && !self.has_middle,
            Term::Bid | Term::Ask => is_implied && self.has_middle,
            _ => true,
        })
    }
}

/// One term's text, and how to read it.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    /// Empty if the term is not given.
    pub(super) text: &'a str,
    pub(super) notation: Notation,
    /// `None` unless the text is a cell.
    pub(super) unit: Option<Unit>,
}

/// Where one contract's terms are looked up.
pub(super) trait Terms {
    fn given(&self, term: Term) -> Given<'_>;

    /// A short cut: the term's value, if its text is known to be a plain number in the term's own unit.
    fn plain(&self, _: Term) -> Option<f64> {
        None
    }

    /// A short cut: whether an optional term is known to have no text.
    fn is_absent(&self, _: Term) -> bool {
        false
    }
}

pub(super) struct Values<'a, T>(pub(super) &'a T);

impl<'a, S: Terms> Values<'a, S> {
    /// The error names the term and the cause.
    pub(super) fn read(&self, plan: Plan) -> Result<Quoted, String> {
        let amount =
            |term| self.0.plain(term).map_or_else(|| self.term(term, |given| given.amount(given.text)), Ok);
        let curve = |term: Term| match self.0.plain(term) {
            Some(value) if unambiguous_fraction(value, term == Term::Volatility).is_ok() => Ok(value.into()),
            _ => self.term(term, |given| self.curve(term, given)),
        };
        let option_type = self.term(Term::Type, |given| parse_option_type(given.text))?;
        let (spot, strike) = (amount(Term::Spot)?, amount(Term::Strike)?);
        let (rate, dividend_yield) = (curve(Term::Rate)?, curve(Term::DividendYield)?);
        let (volatility, quote) = match plan.unknown {
            Unknown::Price => (curve(Term::Volatility)?, Quote::Missing("no quote was asked for")),
            Unknown::Volatility => (Curve::from(0.0), self.quote(plan)?),
        };
        let (expiry, hides_hours) = match self.0.plain(Term::Expiry) {
            Some(years) if years < DATE_SERIALS.start => (years, false),
            _ if plan.has_days => {
                self.term(Term::Days, days).map(|days| (days / DAYS_A_YEAR, days == 0.0))?
            }
            _ => self.term(Term::Expiry, |given| self.expiry(given))?,
        };
        let mut contract =
            Contract { dividend_yield, ..Contract::new(option_type, spot, strike, rate, volatility, expiry) };
        if !self.0.is_absent(Term::CashDividends) {
            contract.cash_dividends = self.term(Term::CashDividends, |given| self.dividends(given))?;
        }
        if !self.0.is_absent(Term::Style) {
            contract.style = self.term(Term::Style, style)?;
        }
        contract.validate().map_err(|error| error.to_string())?;
        Ok(Quoted { contract, quote, hides_hours })
    }

    fn term<T>(&self, term: Term, parse: impl Fn(Given<'a>) -> Result<T, String>) -> Result<T, String> {
        let given = self.0.given(term);
        let is_missing = given.text.is_empty() && !term.is_optional() && !term.is_market_price();
        let outcome = if is_missing { Err("is empty".to_owned()) } else { parse(given) };
        outcome.map_err(|reason| format!("{} {reason}", term.name()))
    }

    fn quote(&self, plan: Plan) -> Result<Quote, String> {
        // Vendors write -1 for no quote. A flag has no reason to, so its number goes on to be refused.
        let price = |term| {
            self.term(term, |given| match given.text {
                text if is_nothing(text) && (given.unit.is_some() || text.is_empty()) => Ok(None),
                text => Ok(Some(given.amount(text)?)
                    .filter(|&price| price >= 0.0 || (given.unit.is_none() && term == Term::Quote))),
            })
        };
        if !plan.has_middle {
            return Ok(price(Term::Quote)?.map_or(Quote::Missing("there is no quote"), Quote::Single));
        }
        Ok(match (price(Term::Bid)?, price(Term::Ask)?) {
            (None, None) | (Some(0.0), Some(0.0)) => {
                Quote::Missing("there is no quote: neither a bid nor an ask")
            }
            (None, _) => Quote::Missing("there is no bid, so the quote has no middle"),
            (_, None | Some(0.0)) => Quote::Missing("there is no ask, so the quote has no middle"),
            (Some(bid), Some(ask)) if bid > ask => {
                Quote::Missing("the market is crossed: the bid is above the ask")
            }
            (Some(bid), Some(ask)) => Quote::Middle { bid, ask },
        })
    }

    fn curve(&self, term: Term, given: Given) -> Result<Curve, String> {
        // `N/A` says that a yield is unknown, which is not to say that there is none.
        match given.text {
            text if term.is_optional() && is_dash(text) => Ok(Curve::from(0.0)),
            text if term.is_optional() && given.unit.is_some() && is_nothing(text) => Err(format!(
                "{} is not a finite number; to fill such cells, give {} 0",
                quoted(text),
                term.flag()
            )),
            text if !text.contains(':') => given.fraction(term, text).map(Curve::from),
            text => {
                let given = given.in_pairs();
                parse_curve(text, &|until| self.time(given, until), &|value| given.fraction(term, value))
            }
        }
    }

    /// People write a 0 for none.
    fn dividends(&self, given: Given) -> Result<Vec<Dividend>, String> {
        if is_nothing(given.text) || (!given.text.contains(':') && given.amount(given.text) == Ok(0.0)) {
            return Ok(Vec::new());
        }
        let given = given.in_pairs();
        parse_dividends(given.text, &|time| self.time(given, time), &|amount| given.amount(amount))
    }

    /// The years to expiry, and whether the dates hide the hours.
    fn expiry(&self, given: Given) -> Result<(f64, bool), String> {
        let Some((date, today)) = self.dates(given, given.text)? else {
            return Ok((given.years(given.text, given.factor())?, false));
        };
        match date.years_since(today) {
            ..0.0 => Err(format!("{} is before the valuation date", quoted(given.text))),
            years => Ok((years, date.hides_hours_since(today))),
        }
    }

    /// The time in a pair: a number of years, or a date.
    fn time(&self, given: Given, text: &str) -> Result<f64, String> {
        self.dates(given, text)?
            .map_or_else(|| given.years(text, 1.0), |(date, today)| Ok(date.years_since(today)))
    }

    /// The date in `text` and the valuation date; `None` if it is no date.
    fn dates(&self, given: Given, text: &str) -> Result<Option<(Date, Date)>, String> {
        let Some(date) = given.notation.date(text)? else { return Ok(None) };
        let today = self.term(Term::ValuationDate, |today| match today.notation.date(today.text)? {
            Some(date) => Ok(date),
            None if today.text.is_empty() => {
                Err("is not given; give --valuation-date, or --column valuation_date=HEADER".to_owned())
            }
            None => Err(format!("{} is not a date; write it as YYYY-MM-DD", quoted(today.text))),
        });
        let today = today.map_err(|reason| format!("{} is a date, but {reason}", quoted(text)))?;
        Ok(Some((date, today)))
    }
}

fn style(given: Given) -> Result<Style, String> {
    if is_nothing(given.text) { Ok(Style::default()) } else { parse_style(given.text) }
}

fn days(given: Given) -> Result<f64, String> {
    match given.amount(given.text)? {
        ..0.0 => Err(format!("must not be negative, but is {}", given.text)),
        days => Ok(days),
    }
}

impl Given<'_> {
    fn in_pairs(self) -> Self {
        Self { notation: self.notation.in_pairs(self.text), ..self }
    }

    fn factor(self) -> f64 {
        if let Some(Unit::Scaled(factor)) = self.unit { factor } else { 1.0 }
    }

    fn amount(self, text: &str) -> Result<f64, String> {
        Ok(scaled(parse_amount(text, self.notation.decimals)?, self.factor()))
    }

    /// A number with its own percent sign is taken as it is, whatever the column's unit.
    fn fraction(self, term: Term, text: &str) -> Result<f64, String> {
        let lacks_sign = self.unit == Some(Unit::Percent) && !text.ends_with('%');
        let text = if lacks_sign { Cow::from([text, "%"].concat()) } else { text.into() };
        let plain = with_point(&text, self.notation.decimals.for_small_numbers())?;
        let value = parse_fraction(&plain)?;
        if plain.ends_with('%') {
            return Ok(value);
        }
        let flag = || format!("--scale {}=0.01", term.name());
        match (unambiguous_fraction(scaled(value, self.factor()), term == Term::Volatility), self.unit) {
            (Err(reason), Some(Unit::PerhapsPercent)) => {
                Err(format!("{reason}; for a column in percent, give {}", flag()))
            }
            (Ok(value), Some(Unit::PerhapsPercent)) if value.abs() >= largest_among_percentages(term) => {
                Err(format!(
                    "{} is ambiguous: most of its column looks like percentages; if so, give {}",
                    quoted(&text),
                    flag()
                ))
            }
            (outcome, _) => outcome,
        }
    }

    fn years(self, text: &str, factor: f64) -> Result<f64, String> {
        match parse_number(&with_point(text, self.notation.decimals.for_small_numbers())?) {
            Ok(days) if DATE_SERIALS.contains(&(factor * days)) => Err(format!(
                "{} looks like a spreadsheet's serial number for a date; write the date as YYYY-MM-DD",
                quoted(text)
            )),
            Ok(_) if factor == 1.0 && text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(format!(
                    "{} is too large for years; if it is a date, write it as YYYY-MM-DD",
                    quoted(text)
                ))
            }
            Ok(years) => Ok(scaled(years, factor)),
            Err(_) => Err(format!("{} is neither a number of years nor a date", quoted(text))),
        }
    }
}

/// A factor such as 0.001 is inexact where its inverse is not, so dividing gives the number that was meant.
fn scaled(value: f64, factor: f64) -> f64 {
    if factor < 1.0 { value / factor.recip() } else { value * factor }
}
