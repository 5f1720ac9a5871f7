//! `[option]`: the terms of a contract, read and written.

use super::document::FORMAT;
use super::error::KeyError;
use super::field::{Field, Fields, Read};
use crate::problem::contract::Contract;
use crate::problem::curve::Curve;
use crate::problem::text::{dividends_text, parse_curve, parse_dividends, parse_option_type};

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

fn expiry(fields: Fields) -> Read<f64> {
    fields.required("option.expiry")?.number()
}

fn curve(field: Field) -> Read<Curve> {
    let text = pairs_text(field)?;
    if text.contains([':', '%']) {
        parse_curve(&text).map_err(|reason| field.error(reason))
    } else {
        field.number().map(Curve::from)
    }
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
    let curve = |curve: &Curve| match curve.pieces().count() {
        1 => format!("{:?}", curve.at(0.0)),
        _ => format!("\"{curve}\""),
    };
    let Contract { option_type, spot, strike, expiry, .. } = contract;
    let mut lines = vec![
        format!("format = {FORMAT}"),
        format!("title = \"An American {option_type}\"\n\n[option]"),
        format!("type = \"{option_type}\""),
        format!("spot = {spot:?}"),
        format!("strike = {strike:?}"),
        format!("rate = {}", curve(&contract.rate)),
        format!("dividend_yield = {}", curve(&contract.dividend_yield)),
        format!("volatility = {}", curve(&contract.volatility)),
        format!("expiry = {expiry:?}"),
    ];
    if !contract.cash_dividends.is_empty() {
        lines.push(format!("cash_dividends = \"{}\"", dividends_text(&contract.cash_dividends)));
    }
    lines.join("\n") + "\n"
}
