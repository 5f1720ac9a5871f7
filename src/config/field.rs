//! Reads one key's value as a number, a word, a list or an expression.

use toml::Value;

use super::document::Document;
use super::error::{KeyError, did_you_mean};
use super::expression::{Expression, Parameters, Scope, Variables};
use super::keys::keys;
use crate::report::words::quoted;

pub(super) type Read<T> = Result<T, KeyError>;

/// A document, and the parameters that its expressions may use.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) document: &'a Document,
    pub(super) parameters: &'a Parameters,
}

impl<'a> Fields<'a> {
    pub(super) fn get(self, key: &'a str) -> Option<Field<'a>> {
        self.document.get(key).map(|value| Field { key, value, parameters: self.parameters })
    }

    pub(super) fn optional<T>(
        self,
        key: &'a str,
        read: impl FnOnce(Field<'a>) -> Read<T>,
    ) -> Read<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub(super) fn required(self, key: &'a str) -> Read<Field<'a>> {
        self.get(key).ok_or_else(|| {
            let help = keys().iter().find(|known| known.name == key).map_or("a value", |known| known.help);
            KeyError::new(key, format!("is missing; give {help}"))
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) key: &'a str,
    pub(super) value: &'a Value,
    pub(super) parameters: &'a Parameters,
}

impl Field<'_> {
    pub(super) fn error(self, reason: impl Into<String>) -> KeyError {
        KeyError::new(self.key, reason)
    }

    pub(super) fn expected(self, wanted: &str) -> KeyError {
        self.error(format!("must be {wanted}, not {}", quoted(&self.text())))
    }

    /// A string's contents, or any other value as it is written.
    pub(super) fn text(self) -> String {
        self.value.as_str().map_or_else(|| self.value.to_string(), str::to_owned)
    }

    pub(super) fn expression(self, variables: Variables) -> Read<Expression> {
        let expression = match self.value {
            Value::Integer(number) => Expression::constant(*number as f64),
            Value::Float(number) => Expression::constant(*number),
            Value::String(text) => {
                Expression::compile(text, Scope { parameters: self.parameters, variables })
                    .map_err(|error| self.error(error.explain(text)))?
            }
            Value::Datetime(date) => {
                return Err(self.error(format!("`{date}` is a date or a time, not a number")));
            }
            _ => return Err(self.expected("a number, or an expression in quotes")),
        };
        let value = expression.at(0.0, 0.0);
        if expression.variables() == Variables::default() && !value.is_finite() {
            return Err(self.error(format!("{} is not a finite number, but {value}", quoted(&self.text()))));
        }
        Ok(expression)
    }

    /// A number, or an expression without variables.
    pub(super) fn number(self) -> Read<f64> {
        self.expression(Variables::default()).map(|constant| constant.at(0.0, 0.0))
    }

    pub(super) fn positive(self) -> Read<f64> {
        Some(self.number()?).filter(|&number| number > 0.0).ok_or_else(|| self.expected("positive"))
    }

    /// A whole number, also if written as `100.0` or `1e5`.
    pub(super) fn count(self) -> Read<usize> {
        match self.number()? {
            number if number >= 1e18 => Err(self.error(format!("{number:e} is past every limit"))),
            number if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
            _ => Err(self.expected("a whole number, 0 or more")),
        }
    }

    pub(super) fn switch(self) -> Read<bool> {
        match self.text().trim().to_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Ok(true),
            "false" | "off" | "no" | "0" => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// The meaning of one of the given words, in any letter case.
    pub(super) fn word<T: Copy>(self, meanings: &[(&str, T)]) -> Read<T> {
        let text = self.text();
        let found = meanings.iter().find(|(word, _)| text.trim().eq_ignore_ascii_case(word));
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let words: Vec<&str> = meanings.iter().map(|&(word, _)| word).collect();
            let mut error = self.expected(&words.join(" or "));
            error.reason += &did_you_mean(&text, words).unwrap_or_default();
            error
        })
    }

    /// Each item of an array; a lone value counts as an array of one.
    pub(super) fn list<T>(self, read: impl Fn(Self) -> Read<T>) -> Read<Vec<T>> {
        self.list_up_to(1000, read)
    }

    pub(super) fn list_up_to<T>(self, limit: usize, read: impl Fn(Self) -> Read<T>) -> Read<Vec<T>> {
        let items = self.value.as_array().map_or(std::slice::from_ref(self.value), Vec::as_slice);
        if items.len() > limit {
            return Err(self.error(format!("has {} items; the limit is {limit}", items.len())));
        }
        items.iter().map(|value| read(Self { value, ..self })).collect()
    }
}
