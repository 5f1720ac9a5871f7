//! What stops a whole file. A fault of one row stays with that row.

#[derive(Debug, thiserror::Error)]
pub(crate) enum SheetError {
    /// The content cannot be used, for this reason.
    #[error("{0}")]
    Unusable(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
