//! `[option]`: the terms of a contract, read and written.

use std::sync::Arc;

use super::document::FORMAT;
use super::error::KeyError;
use super::field::{Field, Fields, Read};
use super::setup::Setup;
use crate::options::calendar::{Date, looks_like_date, parse_date};
use crate::options::contract::{Contract, Dividend};
use crate::options::curve::Curve;
use crate::options::pricing::integral::solution::TrueSolution;
use crate::options::text::{
    NumberReader, dividends_text, parse_fraction, parse_option_type, parse_pairs, unambiguous_fraction,
};
use crate::report::words::{parse_number, quoted};

const TODAY: &str = "option.valuation_date";
const DATE: &str = "a date written as YYYY-MM-DD";

/// True values and boundaries at every time, from a method that shares no error with the solver. Clones share their work.
#[derive(Clone)]
pub(crate) struct ComputedReference(Arc<TrueSolution>);

impl ComputedReference {
    /// Where the values come from, as it reads after "against".
    pub(crate) fn name(&self) -> &'static str {
        "the integral equation"
    }

    /// It is remembered, so a whole history is cheap to ask for again.
    pub(crate) fn value(&self, t: f64, x: f64) -> Option<f64> {
        self.0.value(t, x)
    }

    /// Much faster than one value at a time. The last answer is remembered.
    pub(crate) fn values(&self, t: f64, x: &[f64]) -> Option<Vec<f64>> {
        self.0.values(t, x)
    }

    pub(crate) fn boundaries(&self, t: f64) -> Option<Vec<f64>> {
        self.0.boundaries(t)
    }
}

impl Setup {
    /// There is one for an option with flat terms and at most one boundary. Each call starts anew, so keep the result.
    pub(crate) fn computed_reference(&self) -> Option<ComputedReference> {
        TrueSolution::of(self.contract()?).map(|solution| ComputedReference(Arc::new(solution)))
    }
}

pub(super) fn read(fields: Fields) -> Read<Contract> {
    let today = fields.optional(TODAY, |field| date(field)?.ok_or_else(|| field.expected(DATE)))?;
    let option_type = fields.required("option.type")?;
    let mut contract = Contract::new(
        parse_option_type(&option_type.text()).map_err(|reason| option_type.error(reason))?,
        fields.required("option.spot")?.number()?,
        fields.required("option.strike")?.number()?,
        curve(fields.required("option.rate")?, today)?,
        curve(fields.required("option.volatility")?, today)?,
        expiry(fields, today)?,
    );
    if let Some(field) = fields.get("option.dividend_yield") {
        contract.dividend_yield = curve(field, today)?;
    }
    if let Some(field) = fields.get("option.cash_dividends") {
        let pairs = pairs(field, "time:amount", today, &parse_number)?;
        contract.cash_dividends = pairs.into_iter().map(|(time, amount)| Dividend { time, amount }).collect();
    }
    contract.validate().map_err(|error| KeyError::new(format!("option.{}", error.field), error.reason))?;
    Ok(contract)
}

/// Years, or a date that counts from the valuation date.
fn expiry(fields: Fields, today: Option<Date>) -> Read<f64> {
    let expiry = fields.required("option.expiry")?;
    let Some(last_day) = date(expiry)? else { return expiry.number() };
    fields.required(TODAY)?;
    let years = today.map(|today| last_day.years_since(today)).filter(|&years| years >= 0.0);
    years.ok_or_else(|| expiry.error("is before the valuation date"))
}

fn date(field: Field) -> Read<Option<Date>> {
    let text = field.text();
    parse_date(text.trim(), None).map_err(|error| field.error(error.explain(&text)))
}

fn curve(field: Field, today: Option<Date>) -> Read<Curve> {
    let checked = |value| unambiguous_fraction(value, field.key == "option.volatility");
    let value =
        |text: &str| if text.ends_with('%') { parse_fraction(text) } else { checked(parse_number(text)?) };
    if field.value.is_array() || field.text().contains(':') {
        return pairs(field, "until:value", today, &value).map(Curve::piecewise);
    }
    value(&number_text(field)?).map(Curve::from).map_err(|reason| field.error(reason))
}

/// `"0.5:1 2027-03-15:2"`, or an array of such texts or of pairs, as in `[[0.5, 1], [2027-03-15, 2]]`.
fn pairs(field: Field, form: &str, today: Option<Date>, value: NumberReader) -> Read<Vec<(f64, f64)>> {
    let time = |text: &str| match (parse_date(text, None).map_err(|error| error.explain(text))?, today) {
        (Some(date), Some(today)) => Ok(date.years_since(today)),
        (Some(_), None) => Err(format!("has the date {}, so it needs {TODAY}", quoted(text))),
        (None, _) => parse_number(text),
    };
    let items = field.list(|item| {
        let pairs = if item.value.is_array() {
            let [left, right] = &item.list(number_text)?[..] else {
                return Err(field.expected("pairs, as in \"0.5:1 1:2\" or [[0.5, 1], [1, 2]]"));
            };
            time(left).and_then(|time| Ok(vec![(time, value(right)?)]))
        } else {
            parse_pairs(&item.text(), form, &time, value)
        };
        pairs.map_err(|reason| field.error(reason))
    })?;
    Ok(items.concat())
}

/// A date or a percentage as it is written, and anything else as the value of its expression.
fn number_text(field: Field) -> Read<String> {
    let text = field.text().trim().to_owned();
    let is_literal = looks_like_date(&text) || text.ends_with('%');
    if is_literal { Ok(text) } else { field.number().map(|number| number.to_string()) }
}

/// A problem file that [`read`] turns back into this contract.
pub(super) fn write(contract: &Contract) -> String {
    let Contract { option_type, spot, strike, expiry, .. } = contract;
    let mut lines = vec![
        format!("format = {FORMAT}"),
        format!("title = \"An American {option_type}\"\n\n[option]"),
        format!("type = \"{option_type}\""),
        format!("spot = {spot:?}"),
        format!("strike = {strike:?}"),
        format!("rate = {}", curve_text(&contract.rate)),
        format!("dividend_yield = {}", curve_text(&contract.dividend_yield)),
        format!("volatility = {}", curve_text(&contract.volatility)),
        format!("expiry = {expiry:?}"),
    ];
    if !contract.cash_dividends.is_empty() {
        lines.push(format!("cash_dividends = \"{}\"", dividends_text(&contract.cash_dividends)));
    }
    lines.join("\n") + "\n"
}

/// A TOML value, with a percentage in place of any value that would be refused as ambiguous.
fn curve_text(curve: &Curve) -> String {
    let word = |word: &str| match word.rsplit(':').next().map(parse_number) {
        Some(Ok(value)) if unambiguous_fraction(value, false).is_err() => format!("{word}e2%"),
        _ => word.to_owned(),
    };
    let text = curve.to_string().split(' ').map(word).collect::<Vec<_>>().join(" ");
    parse_number(&text).map_or_else(|_| format!("\"{text}\""), |number| format!("{number:?}"))
}
