//! The solver through the library's public interface.

mod fronts;
mod machine;
mod manufactured;
mod options;
mod paper;
mod random;
mod support;
mod trouble;
mod trust;
