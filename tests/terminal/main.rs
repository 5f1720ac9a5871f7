//! The real binary in a pseudo-terminal.

#![cfg(all(feature = "cli", unix))]

mod driving;
mod editing;
mod keeping;
mod leaving;
mod pty;
