//! How far a result can be trusted.

/// Whether a result can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The error estimate can be relied on, and is within the tolerance if one was given.
    Ok,
    /// It cannot, or is not; a message says why.
    Imprecise,
}
