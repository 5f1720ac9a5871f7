//! Option chains, the notation of files, and what happens around reading and writing them.

#![cfg(feature = "cli")]

mod exports;
mod layouts;
mod messages;
mod notation;
#[path = "../pricing/run.rs"]
mod run;
mod units;
mod vendors;
