//! A chart on the screen: labelled axes, a legend, and curves that differ by glyph as well as colour.
//!
//! ratatui's own chart misplaces more than three labels, has no logarithmic axis, and lets NaN through.

mod axis;
mod draw;
mod frame;
mod legend;
mod plot;
mod raster;

pub(crate) use frame::Frame;
pub(crate) use plot::{Plot, Readout, digit};
