//! The solver through the library's public interface.

mod machine;
mod manufactured;
mod options;
mod paper;
mod support;
mod trouble;
