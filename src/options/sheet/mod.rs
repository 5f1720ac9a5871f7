//! Files of contracts as people and vendors save them, read and written a batch of rows at a time.
//!
//! Bytes (`input`) become text (`decode`), and text becomes cells (`records`). The line that names the most
//! terms is the header (`header`, `term`), and calls and puts side by side are taken apart (`sides`). What the
//! first rows hold (`survey`) decides which column serves which term (`columns`), and whether its unit is
//! believable (`units`). Each row (`layout`) then becomes a contract (`values`), unless it is a footer or a
//! section line (`remarks`). `reader` drives all this, and `writer` appends the results.

pub(crate) mod cells;
mod columns;
mod decode;
pub(crate) mod error;
mod header;
pub(crate) mod input;
mod layout;
mod notation;
pub(crate) mod number;
pub(crate) mod reader;
pub(crate) mod reading;
mod records;
mod remarks;
pub(crate) mod series;
mod sides;
mod survey;
mod symbol;
pub(crate) mod term;
mod units;
pub(crate) mod values;
pub(crate) mod writer;
