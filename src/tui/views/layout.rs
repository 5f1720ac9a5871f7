//! Shares a view's area among its panels.

use ratatui::layout::{Constraint, Layout, Rect};

use crate::tui::chart::Plot;
use crate::tui::panel::Panel;

/// The rows of a table's panel that its title and its header take.
pub(super) const TABLE_HEAD: u16 = 2;

fn constraint(size: u16) -> Constraint {
    if size == 0 { Constraint::Fill(1) } else { Constraint::Length(size) }
}

/// Rows of these heights; those given as 0 share what is left.
pub(crate) fn rows<const N: usize>(area: Rect, heights: [u16; N]) -> [Rect; N] {
    Layout::vertical(heights.map(constraint)).areas(area)
}

/// Columns of these widths, with a space between them; those given as 0 share what is left.
pub(super) fn columns<const N: usize>(area: Rect, widths: [u16; N]) -> [Rect; N] {
    Layout::horizontal(widths.map(constraint)).spacing(1).areas(area)
}

/// The first two plots side by side and, in a tall area, the next two under them.
pub(super) fn grid(area: Rect, plots: impl IntoIterator<Item = Plot>) -> Vec<Panel> {
    let plots: Vec<Plot> = plots.into_iter().take(if is_tall(area) { 4 } else { 2 }).collect();
    let [upper, lower] = rows(area, [0, 0]);
    let areas = match plots.len() {
        1 => vec![area],
        2 => columns(area, [0, 0]).into(),
        3 => [upper].into_iter().chain(columns(lower, [0, 0])).collect(),
        _ => [upper, lower].into_iter().flat_map(|row| columns(row, [0, 0])).collect(),
    };
    areas.into_iter().zip(plots).map(|(area, plot)| Panel::plot(area, plot)).collect()
}

/// Whether there is room for a second row of charts.
pub(super) fn is_tall(area: Rect) -> bool {
    area.height >= 26
}

/// Whether there is room for two tables side by side.
pub(super) fn is_wide(area: Rect) -> bool {
    area.width >= 136
}

/// The rows that a table has below its title and header.
pub(super) fn table_rows(area: Rect) -> usize {
    area.height.saturating_sub(TABLE_HEAD).into()
}

/// The height of a table of `count` iterations. It keeps room for a usual step's, so that the charts stand still.
pub(super) fn table_size(count: usize, area: Rect) -> u16 {
    const USUAL: usize = 6;
    (usize::from(TABLE_HEAD) + count.max(USUAL)).min(usize::from(area.height) * 2 / 5) as u16
}
