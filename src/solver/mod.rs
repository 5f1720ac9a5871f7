//! The state machine.

pub(crate) mod settings;
