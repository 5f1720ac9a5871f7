//! Problem files, presets and overrides, turned into problems and settings.
//!
//! A [`Source`] is text with overrides. It is parsed into a flat `Document` of dotted keys,
//! from which one module for each table reads its part of the [`Setup`].

mod breaks;
mod data;
mod document;
mod encoding;
mod ends;
mod equation;
mod error;
mod expression;
mod field;
mod keys;
mod labels;
mod model;
mod option;
mod overrides;
mod parameters;
pub(crate) mod plane;
mod presets;
mod published;
mod reference;
mod settings;
mod setup;
mod source;
mod span;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use error::{ConfigError, did_you_mean};
pub(crate) use keys::keys;
pub(crate) use option::ComputedReference;
pub(crate) use presets::{preset, presets};
pub(crate) use published::Row as PublishedRow;
pub(crate) use setup::Setup;
pub(crate) use source::Source;
