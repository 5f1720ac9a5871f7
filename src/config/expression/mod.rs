//! Formulas in `x`, `y`, `t`, `V` and named parameters: compiled once, and evaluated on numbers or jets.

mod dates;
mod error;
mod operation;
mod parser;
mod program;
mod sampled;
mod switches;
mod table;
#[cfg(test)]
mod tests;
mod token;

pub(crate) use parser::{Parameters, Scope, check_parameter_name};
pub(crate) use program::{Expression, Point, Variables};
pub(crate) use table::{Between, Table};
pub(crate) use token::names_in;
