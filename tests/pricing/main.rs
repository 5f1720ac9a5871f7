//! Prices, Greeks and implied volatilities: against reference values, against each other, and as commands.

mod accuracy;
#[cfg(feature = "cli")]
mod commands;
mod european;
mod events;
mod implied;
mod methods;
mod properties;
mod reference;
#[cfg(feature = "cli")]
mod run;
#[cfg(feature = "cli")]
mod spreadsheets;
