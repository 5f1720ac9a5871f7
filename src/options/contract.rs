//! The terms of an option, and their checks.

use std::fmt;

use super::curve::Curve;
pub(crate) use crate::solver::error::ContractError;

/// The most dividends, or pieces of one curve, in a contract.
const MAX_EVENTS: usize = 1000;

/// The right to sell or to buy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OptionType {
    /// Pays `strike - spot`.
    Put,
    /// Pays `spot - strike`.
    Call,
}

/// When the holder may exercise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// At any time up to expiry.
    #[default]
    American,
    /// At expiry only.
    European,
}

/// `american` or `european`.
impl fmt::Display for Style {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::American => "american",
            Self::European => "european",
        })
    }
}

/// A cash dividend: the spot drops by `amount`, not below zero, `time` years from today.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dividend {
    /// Years from today. At 0 or earlier it is already paid; at expiry it is paid just before.
    pub time: f64,
    /// In price units.
    pub amount: f64,
}

/// An American or European option under Black-Scholes. Rates are continuously compounded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contract {
    /// Put or call.
    pub option_type: OptionType,
    /// Today's price of the underlying.
    pub spot: f64,
    /// The exercise price.
    pub strike: f64,
    /// The risk-free rate.
    pub rate: Curve,
    /// The continuous dividend yield.
    pub dividend_yield: Curve,
    /// The volatility: 0.2 is 20%.
    pub volatility: Curve,
    /// Years from today.
    pub expiry: f64,
    /// In any order.
    pub cash_dividends: Vec<Dividend>,
    /// American, unless it is set otherwise.
    pub style: Style,
}

impl ContractError {
    pub(crate) fn new(field: &'static str, reason: impl Into<String>) -> Self {
        Self { field, reason: reason.into() }
    }

    /// Each term is valid, but together they take the computation out of range.
    pub(crate) fn too_extreme(cause: &dyn std::fmt::Display) -> Self {
        Self::new("contract", format!("is too extreme to price: {cause}"))
    }
}

impl Contract {
    /// A contract without dividends.
    pub fn new(
        option_type: OptionType,
        spot: f64,
        strike: f64,
        rate: impl Into<Curve>,
        volatility: impl Into<Curve>,
        expiry: f64,
    ) -> Self {
        Self {
            option_type,
            spot,
            strike,
            rate: rate.into(),
            dividend_yield: 0.0.into(),
            volatility: volatility.into(),
            expiry,
            cash_dividends: Vec::new(),
            style: Style::American,
        }
    }

    /// Sets the continuous dividend yield.
    #[must_use]
    pub fn with_dividend_yield(mut self, dividend_yield: impl Into<Curve>) -> Self {
        self.dividend_yield = dividend_yield.into();
        self
    }

    /// Sets when the holder may exercise.
    #[must_use]
    pub fn with_style(mut self, style: Style) -> Self {
        self.style = style;
        self
    }

    /// Adds a cash dividend.
    #[must_use]
    pub fn with_cash_dividend(mut self, time: f64, amount: f64) -> Self {
        self.cash_dividends.push(Dividend { time, amount });
        self
    }

    /// What exercise pays at `spot`; negative out of the money.
    pub(crate) fn intrinsic(&self, spot: f64) -> f64 {
        match self.option_type {
            OptionType::Put => self.strike - spot,
            OptionType::Call => spot - self.strike,
        }
    }

    /// The dividends that are still to be paid before expiry.
    pub(crate) fn due_dividends(&self) -> impl Iterator<Item = &Dividend> {
        self.cash_dividends.iter().filter(|d| d.time > 0.0 && d.time <= self.expiry && d.amount > 0.0)
    }

    /// Refuses terms that make no sense, or lie far beyond any market.
    pub(crate) fn validate(&self) -> Result<(), ContractError> {
        self.validate_but_volatility()?;
        valid_curve("volatility", &self.volatility, 0.0, 100.0)
    }

    /// The same for a contract whose volatility is sought.
    pub(crate) fn validate_but_volatility(&self) -> Result<(), ContractError> {
        within("spot", self.spot, 0.0, 1e100)?;
        if self.strike <= 0.0 {
            return Err(ContractError::new("strike", format!("must be positive, not {}", self.strike)));
        }
        within("strike", self.strike, 1e-100, 1e100)?;
        within("expiry", self.expiry, 0.0, 1000.0)?;
        valid_curve("rate", &self.rate, -10.0, 10.0)?;
        valid_curve("dividend_yield", &self.dividend_yield, -10.0, 10.0)?;
        few_enough("cash_dividends", self.cash_dividends.len())?;
        for dividend in &self.cash_dividends {
            within("cash_dividends", dividend.time, f64::MIN, f64::MAX)?;
            within("cash_dividends", dividend.amount, 0.0, 1e100)?;
        }
        Ok(())
    }
}

fn within(field: &'static str, value: f64, least: f64, most: f64) -> Result<(), ContractError> {
    let reason = if !value.is_finite() {
        format!("must be a finite number, not {value}")
    } else if value < least && least == 0.0 {
        format!("must not be negative, but is {value:?}")
    } else if value < least {
        format!("must be at least {least:?}, not {value:?}")
    } else if value > most {
        format!("must be at most {most:?}, not {value:?}")
    } else {
        return Ok(());
    };
    Err(ContractError::new(field, reason))
}

fn few_enough(field: &'static str, count: usize) -> Result<(), ContractError> {
    if count > MAX_EVENTS {
        return Err(ContractError::new(field, format!("has {count} entries; the limit is {MAX_EVENTS}")));
    }
    Ok(())
}

fn valid_curve(field: &'static str, curve: &Curve, least: f64, most: f64) -> Result<(), ContractError> {
    few_enough(field, curve.pieces().count())?;
    let mut previous = 0.0;
    for (until, value) in curve.pieces() {
        within(field, value, least, most)?;
        if until.is_nan() || until <= previous {
            let reason = format!("needs positive, increasing times, but {until} comes after {previous}");
            return Err(ContractError::new(field, reason));
        }
        previous = until;
    }
    Ok(())
}

/// `put` or `call`.
impl fmt::Display for OptionType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Put => "put",
            Self::Call => "call",
        })
    }
}
