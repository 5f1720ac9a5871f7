//! The real binary in a pseudo-terminal.

#![cfg(all(feature = "cli", unix))]

mod driving;
mod leaving;
mod pty;
