//! Files of contracts as people save them, read and written a batch of rows at a time.
//!
//! Bytes become lines (`decode`), lines become cells (`records`), a header names the cells
//! (`columns`), and cells become a contract (`terms`, with `number` and `date`).

pub(crate) mod columns;
mod decode;
pub(crate) mod number;
pub(crate) mod reader;
mod records;
pub(crate) mod series;
pub(crate) mod terms;
pub(crate) mod writer;

/// What stops a whole file. A fault of one row stays with that row.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SheetError {
    /// The content cannot be used, for this reason.
    #[error("{0}")]
    Unusable(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
