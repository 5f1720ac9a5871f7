//! `[option]`: the terms of a contract, read and written.

use super::document::FORMAT;
use super::error::KeyError;
use super::field::{Field, Fields, Read};
use crate::options::calendar::{day_number, years_between};
use crate::options::contract::Contract;
use crate::options::curve::Curve;
use crate::options::text::{
    dividends_text, parse_curve_with, parse_dividends, parse_fraction, parse_option_type,
    unambiguous_fraction,
};
use crate::report::words::parse_number;

const DATE: &str = "a date written as YYYY-MM-DD";

pub(super) fn read(fields: Fields) -> Read<Contract> {
    let option_type = fields.required("option.type")?;
    let mut contract = Contract::new(
        parse_option_type(&option_type.text()).map_err(|reason| option_type.error(reason))?,
        fields.required("option.spot")?.number()?,
        fields.required("option.strike")?.number()?,
        curve(fields.required("option.rate")?)?,
        curve(fields.required("option.volatility")?)?,
        expiry(fields)?,
    );
    if let Some(field) = fields.get("option.dividend_yield") {
        contract.dividend_yield = curve(field)?;
    }
    if let Some(field) = fields.get("option.cash_dividends") {
        contract.cash_dividends =
            parse_dividends(&pairs_text(field)?).map_err(|reason| field.error(reason))?;
    }
    contract.validate().map_err(|error| KeyError::new(format!("option.{}", error.field), error.reason))?;
    Ok(contract)
}

/// Years, or a date that counts from the valuation date.
fn expiry(fields: Fields) -> Read<f64> {
    let (expiry, today) = (fields.required("option.expiry")?, "option.valuation_date");
    let Some(last_day) = date(expiry)? else {
        return match fields.get(today) {
            Some(_) => Err(expiry.expected(&format!("{DATE}, since there is a valuation date"))),
            None => expiry.number(),
        };
    };
    let today = fields.required(today)?;
    match date(today)? {
        Some(day) if day <= last_day => Ok(years_between(day, last_day)),
        Some(_) => Err(expiry.error("is before the valuation date")),
        None => Err(today.expected(DATE)),
    }
}

/// The day's number, if the value looks like a date. As an expression, `03/04/2027` would be a tiny number.
fn date(field: Field) -> Read<Option<i64>> {
    let text = field.text();
    let parts: Option<Vec<i64>> = text.trim().split(['-', '/']).map(|part| part.parse().ok()).collect();
    match parts.as_deref() {
        Some(&[year @ 1000..=9999, month, day]) => {
            day_number(year, month, day).map(Some).ok_or_else(|| field.expected("a date in the calendar"))
        }
        Some([_, _, _]) => Err(field.expected(DATE)),
        _ if field.value.is_datetime() => Err(field.expected(DATE)),
        _ => Ok(None),
    }
}

fn curve(field: Field) -> Read<Curve> {
    let text = pairs_text(field)?;
    let checked = |value| unambiguous_fraction(value, field.key == "option.volatility");
    let value =
        |text: &str| if text.ends_with('%') { parse_fraction(text) } else { checked(parse_number(text)?) };
    let curve = if text.contains([':', '%']) {
        parse_curve_with(&text, &parse_number, &value)
    } else {
        checked(field.number()?).map(Curve::from)
    };
    curve.map_err(|reason| field.error(reason))
}

/// The value's text, with an array of pairs such as `[[0.5, 7]]` turned into `0.5:7`.
fn pairs_text(field: Field) -> Read<String> {
    if !field.value.is_array() {
        return Ok(field.text());
    }
    let pair = |item: Field| match item.list(Field::number)?.as_slice() {
        [time, value] => Ok(format!("{time}:{value}")),
        _ => Err(field.expected("pairs, as in \"0.5:1 1:2\" or [[0.5, 1], [1, 2]]")),
    };
    Ok(field.list(pair)?.join(" "))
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
