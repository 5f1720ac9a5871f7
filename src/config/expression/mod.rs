//! Formulas in `x`, `t` and named parameters: compiled once, and evaluated on numbers or jets.

mod operation;
mod parser;
mod program;
mod sampled;
#[cfg(test)]
mod tests;
mod token;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::numerics::jet::Jet;
use operation::Function;
pub(crate) use program::Variables;
use program::{Operand, Program};
pub(crate) use sampled::Sampled;
use token::Token;

/// In characters.
pub(crate) const MAX_LENGTH: usize = 50_000;
/// Parentheses, calls, signs and powers inside one another.
pub(crate) const MAX_NESTING: usize = 200;

pub(crate) type Parameters = BTreeMap<String, f64>;

/// The names that an expression may use.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) parameters: &'a Parameters,
    pub(crate) variables: Variables,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SyntaxError {
    /// Bytes of the expression.
    place: Range<usize>,
    reason: String,
}

impl SyntaxError {
    fn new(place: Range<usize>, reason: impl Into<String>) -> Self {
        Self { place, reason: reason.into() }
    }

    /// The column and the reason, and below them the part of `text` around the place, underlined.
    pub(crate) fn explain(&self, text: &str) -> String {
        const CONTEXT: usize = 34;
        let column = text[..self.place.start].chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let on_one_line = |c: char| if c.is_whitespace() { ' ' } else { c };
        let mut shown = text.chars().map(on_one_line).skip(skipped);
        let excerpt: String = shown.by_ref().take(2 * CONTEXT).collect();
        let (before, after) = (if skipped > 0 { "..." } else { "" }, shown.next().map_or("", |_| "..."));
        let indent = " ".repeat(before.len() + column - skipped);
        let marks = "^".repeat(text[self.place.clone()].chars().count().clamp(1, CONTEXT));
        format!("column {}: {}\n    {before}{excerpt}{after}\n    {indent}{marks}", column + 1, self.reason)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression(Program);

impl Expression {
    pub(crate) fn compile(text: &str, scope: Scope) -> Result<Self, SyntaxError> {
        if let Some((start, _)) = text.char_indices().nth(MAX_LENGTH) {
            let reason = format!("the expression is longer than the limit of {MAX_LENGTH} characters");
            return Err(SyntaxError::new(start..start, reason));
        }
        parser::parse(text, scope).map(Self)
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self(Program::default().ending_in(Operand::Known(value)))
    }

    /// The variables that the value depends on.
    pub(crate) fn variables(&self) -> Variables {
        self.0.variables.last().copied().unwrap_or_default()
    }

    pub(crate) fn at(&self, t: f64, x: f64) -> f64 {
        self.0.run(t, x)
    }

    /// With exact derivatives in whichever argument is a variable.
    pub(crate) fn on_jets(&self, t: impl Into<Jet>, x: impl Into<Jet>) -> Jet {
        self.0.run(t.into(), x.into())
    }

    /// Prepared for evaluation on `nodes` at many times; `None` if that would take too much memory.
    pub(crate) fn sampled(&self, nodes: &[f64]) -> Option<Sampled> {
        Sampled::new(&self.0, nodes)
    }
}

/// Why `name` cannot be a parameter's, if it cannot.
pub(crate) fn check_parameter_name(name: &str) -> Result<(), &'static str> {
    if matches!(name, "x" | "t" | "pi") || Function::named(name).is_some() {
        Err("this name is built in; choose another")
    } else if name.starts_with(token::starts_name) && name.chars().all(token::continues_name) {
        Ok(())
    } else {
        Err("a name has letters, digits and `_` only, and does not begin with a digit")
    }
}

/// The names in the expression `text`.
pub(crate) fn names_in(text: &str) -> Vec<&str> {
    let tokens = token::tokenize(text).unwrap_or_default().into_iter();
    tokens.filter_map(|(token, _)| if let Token::Name(name) = token { Some(name) } else { None }).collect()
}
