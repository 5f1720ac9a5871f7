//! What the views are given, and what they leave behind for the mouse.

use std::ops::Range;

use ratatui::buffer::Buffer;

use super::view::View;
use crate::debugger::session::Session;
use crate::tui::lens::{Lens, Point};
use crate::tui::panel::{Panel, Target};

/// A run, and how the user looks at it.
pub(crate) struct Subject<'a, S = Session> {
    pub(crate) view: View,
    pub(crate) session: &'a S,
    pub(crate) pinned: Option<&'a S>,
    pub(crate) lens: &'a Lens,
}

/// What a frame showed.
#[derive(Default)]
pub(crate) struct Drawn {
    /// How far the view's table could really be scrolled.
    pub(crate) scroll: isize,
    targets: Vec<Target>,
}

impl Drawn {
    pub(super) fn of(panels: &[Panel], cells: &mut Buffer, ascii: bool, scroll: isize) -> Self {
        Self { scroll, targets: panels.iter().filter_map(|panel| panel.draw(cells, ascii)).collect() }
    }

    /// The place in the problem's domain that a cell of the screen shows.
    pub(crate) fn point_at(&self, column: u16, row: u16) -> Option<Point> {
        self.targets.iter().find_map(|target| target.point_at(column, row))
    }
}

/// The `rows` of `0..total` to show: those from `first`, moved `by` the user. Also how far they did move.
pub(super) fn scrolled(first: usize, by: isize, rows: usize, total: usize) -> (Range<usize>, isize) {
    let last_start = total.saturating_sub(rows);
    let first = first.min(last_start);
    let start = first.saturating_add_signed(by).min(last_start);
    (start..(start + rows).min(total), start as isize - first as isize)
}
