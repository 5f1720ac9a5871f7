//! The part of the problem that the views look at: zoom, pan, cursor and hidden phases.

mod line;
mod plane;
mod range;
mod state;

pub(crate) use line::{home, nearest_node};
pub(crate) use state::{Lens, Point, signed};
