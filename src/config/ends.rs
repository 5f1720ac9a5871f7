//! `[domain]`: the two ends, and what holds at them.

use super::document::table_form;
use super::error::KeyError;
use super::expression::{Expression, Point, Variables};
use super::field::{Field, Fields, Read};
use crate::numerics::jet::Jet;
use crate::problem::EndCondition;

#[derive(Clone, Debug)]
pub(super) struct End {
    pub(super) x: f64,
    condition: Condition,
}

#[derive(Clone, Debug)]
enum Condition {
    Value(Expression),
    Slope(Expression),
    Natural,
}

/// The left end and the right one.
pub(super) fn read(fields: Fields, variables: Variables) -> Read<[End; 2]> {
    let (from, to) = (fields.required("domain.from")?, fields.required("domain.to")?);
    let (left, right) = (place(from)?, place(to)?);
    if left == f64::INFINITY {
        return Err(from.expected("a number or -inf"));
    }
    if right <= left {
        return Err(to.expected(&format!("greater than domain.from, which is {left}")));
    }
    Ok([
        End::read(fields, "domain.left", left, variables)?,
        End::read(fields, "domain.right", right, variables)?,
    ])
}

/// A number, or an infinity written bare or in quotes.
fn place(field: Field) -> Read<f64> {
    field.number().or_else(|error| {
        let text = field.text().replace(char::is_whitespace, "").replace('\u{2212}', "-").replace('∞', "inf");
        // Not `1e999`, which also parses as infinite.
        let is_spelt_out = !text.contains(|c: char| c.is_ascii_digit());
        text.parse().ok().filter(|x: &f64| x.is_infinite() && is_spelt_out).ok_or(error)
    })
}

impl End {
    pub(super) fn expression(&self) -> Option<&Expression> {
        match &self.condition {
            Condition::Value(expression) | Condition::Slope(expression) => Some(expression),
            Condition::Natural => None,
        }
    }

    fn read(fields: Fields, table: &str, x: f64, variables: Variables) -> Read<Self> {
        let (value, slope) = (format!("{table}.value"), format!("{table}.slope"));
        let word = fields.get(table).filter(|field| field.value.is_str());
        let data = |field: Field, v: bool| {
            let data = field.expression(Variables { v, ..variables })?;
            if x.is_infinite() && data.variables().x && !data.at(1.0, x).is_finite() && !data.variables().v {
                return Err(field.error(format!("has no finite value at x = {x}; give the limit there")));
            }
            Ok(data)
        };
        let condition = match (word, fields.get(&value), fields.get(&slope)) {
            (Some(word), None, None) => {
                word.word(&[("natural", ())]).map_err(|_| word.error(table_form(table)))?;
                Condition::Natural
            }
            (None, Some(field), None) => Condition::Value(data(field, false)?),
            (None, None, Some(field)) => Condition::Slope(data(field, true)?),
            (None, None, None) => {
                return Err(KeyError::new(table, format!("is missing; it {}", table_form(table))));
            }
            _ => return Err(KeyError::new(table, format!("{}, not both", table_form(table)))),
        };
        Ok(Self { x, condition })
    }

    /// The condition, without a slope that depends on `V`.
    pub(super) fn at(&self, t: f64) -> EndCondition {
        match &self.condition {
            Condition::Value(value) => EndCondition::Value(value.at(t, self.x)),
            Condition::Slope(slope) if slope.variables().v => EndCondition::Slope(0.0),
            Condition::Slope(slope) => EndCondition::Slope(slope.at(t, self.x)),
            Condition::Natural => EndCondition::Natural,
        }
    }

    /// The whole slope, if it depends on `V`.
    pub(super) fn nonlinear_slope(&self, t: f64, v: Jet) -> Option<Jet> {
        match &self.condition {
            Condition::Slope(slope) if slope.variables().v => {
                Some(slope.evaluate(&Point { t: t.into(), x: self.x.into(), v, ..Point::default() }))
            }
            _ => None,
        }
    }
}
