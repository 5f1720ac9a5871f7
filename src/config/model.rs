//! What a problem file describes: an equation or an option.

use std::sync::Arc;

use super::equation::Equation;
use super::error::KeyError;
use super::field::{Fields, Read};
use super::keys::PLANE_KEYS;
use super::option;
use crate::options::contract::Contract;
use crate::options::curve::Curve;
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub(super) enum Model {
    Equation(Arc<Equation>),
    Option(Contract),
}

impl Model {
    pub(super) fn read(fields: Fields) -> Read<Self> {
        if fields.document.is_plane() {
            let reason = "a pair makes the problem two-dimensional, and only one dimension can be used here";
            return Err(KeyError::new("domain.from", reason));
        }
        if let Some(key) = PLANE_KEYS.into_iter().find(|key| fields.document.has(key)) {
            return Err(KeyError::new(
                key,
                "is for two dimensions, where domain.from and domain.to are pairs",
            ));
        }
        let equation_table =
            ["equation", "domain", "time"].into_iter().find(|table| fields.document.has(table));
        match (fields.document.has("option"), equation_table) {
            (true, None) => option::read(fields).map(Self::Option),
            (false, Some(_)) => Equation::read(fields).map(|equation| Self::Equation(Arc::new(equation))),
            (true, Some(table)) => {
                Err(KeyError::new("", format!("a problem cannot have both [option] and [{table}]")))
            }
            (false, None) => {
                Err(KeyError::new("", "a problem needs either [equation] with [domain], or [option]"))
            }
        }
    }

    /// The same problem, with `t` as its final time. For an option, today moves towards expiry.
    pub(super) fn until(&self, t: f64) -> Self {
        match self {
            Self::Equation(equation) => Self::Equation(Arc::new(equation.until(t))),
            Self::Option(contract) => {
                let (mut contract, passed) = (contract.clone(), contract.expiry - t);
                for curve in [&mut contract.rate, &mut contract.dividend_yield, &mut contract.volatility] {
                    let pieces = curve.pieces().map(|(until, value)| (until - passed, value));
                    let left: Vec<_> = pieces.filter(|&(until, _)| until > 0.0).collect();
                    *curve = if left.len() > 1 { Curve::piecewise(left) } else { curve.at(passed).into() };
                }
                contract.cash_dividends.iter_mut().for_each(|dividend| dividend.time -= passed);
                // One that is due at this very moment is not yet in the value at `t`.
                contract.cash_dividends.retain(|dividend| dividend.time > 1e-12 * contract.expiry);
                contract.expiry = t;
                Self::Option(contract)
            }
        }
    }

    pub(super) fn end_time(&self) -> Option<f64> {
        match self {
            Self::Equation(equation) => equation.end_time(),
            Self::Option(contract) => Some(contract.expiry),
        }
    }

    pub(super) fn domain(&self) -> (f64, f64) {
        match self {
            Self::Equation(equation) => equation.domain(),
            Self::Option(_) => (0.0, f64::INFINITY),
        }
    }

    pub(super) fn spot(&self) -> Option<f64> {
        match self {
            Self::Equation(_) => None,
            Self::Option(contract) => Some(contract.spot),
        }
    }
}
