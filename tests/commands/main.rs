//! `solve`, `converge`, `presets` and problem files, through the real binary.

#![cfg(feature = "cli")]

mod accuracy;
mod bad_input;
mod converge;
mod estimate;
mod files;
mod output;
mod rough_data;
mod support;
