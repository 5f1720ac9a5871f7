//! Results as tables, charts and files. Nothing here knows of terminals.

pub(crate) mod chart;
pub(crate) mod csv;
pub(crate) mod file;
pub(crate) mod json;
pub(crate) mod number;
pub(crate) mod scale;
mod svg;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod vtk;
pub(crate) mod words;
