//! Where the parts of a chart go in its panel, and its axes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::axis;
use super::raster::index_at;
use crate::report::chart::{Axis, Chart, HeatMap};
use crate::report::scale::Scale;
use crate::tui::theme::Ink;

/// In a panel of up to this many rows, the legend shares the title's row and the ticks share the axis's.
const COMPACT_ROWS: u16 = 12;
/// The same for a map of the plane, in which every row counts.
const COMPACT_MAP_ROWS: u16 = 16;
/// The least room for the labels of `y`, so that most charts have their axes in one column.
const LEAST_LABEL: usize = 4;
/// The smallest field worth drawing in, in columns and rows.
const LEAST_FIELD: (u16, u16) = (8, 2);
/// A terminal's cells are about twice as high as they are wide.
const CELL_ASPECT: f64 = 2.0;

pub(crate) struct Frame {
    /// The whole panel, with its title.
    pub(super) area: Rect,
    /// The cells inside the axes.
    pub(crate) field: Rect,
    pub(crate) x: Scale,
    pub(crate) y: Scale,
    pub(super) is_compact: bool,
    y_ticks: Vec<(f64, String)>,
}

impl Frame {
    /// Leaves `beside` columns on the right.
    pub(super) fn new(
        area: Rect,
        chart: &Chart,
        (x, y): (Scale, Scale),
        beside: u16,
        is_map: bool,
    ) -> Option<Self> {
        let is_compact = area.height <= if is_map { COMPACT_MAP_ROWS } else { COMPACT_ROWS };
        let border = if is_compact { 1 } else { 2 };
        let height = area.height.checked_sub(2 * border)?;
        let y_ticks = axis::ticks(y, chart.y.most_ticks(y, usize::from(height) / 3 + 3));
        let margin = y_ticks.iter().map(|(_, label)| label.len()).fold(LEAST_LABEL, usize::max) as u16 + 2;
        let mut width = area.width.checked_sub(margin + beside)?;
        if chart.heat_map.is_some() {
            width = HeatMap::width_for((x, y), CELL_ASPECT * f64::from(height), width.into()) as u16;
        }
        let field = Rect::new(area.x + margin, area.y + border, width, height);
        (width >= LEAST_FIELD.0 && height >= LEAST_FIELD.1).then_some(Self {
            area,
            field,
            x,
            y,
            is_compact,
            y_ticks,
        })
    }

    /// The column of the field, from 0, that holds `x`.
    pub(crate) fn column_of(&self, x: f64) -> Option<usize> {
        self.x.holds(x).then(|| index_at(self.x.fraction(x), self.field.width.into()))
    }

    /// The row of the screen that holds this fraction of `y`.
    pub(super) fn row_at(&self, fraction: f64) -> u16 {
        self.field.y + index_at(1.0 - fraction, self.field.height.into()) as u16
    }

    /// `x` in the middle of a column of the field.
    pub(crate) fn x_at(&self, column: usize) -> f64 {
        self.x.at((column as f64 + 0.5) / f64::from(self.field.width))
    }

    /// `y` in the middle of a row of the field.
    pub(crate) fn y_at(&self, row: usize) -> f64 {
        self.y.at(1.0 - (row as f64 + 0.5) / f64::from(self.field.height))
    }

    /// Writes as much of `text` as the panel holds.
    pub(super) fn write(&self, cells: &mut Buffer, (column, row): (u16, u16), text: &str, ink: Ink) {
        cells.set_stringn(column, row, text, self.area.right().saturating_sub(column).into(), ink);
    }

    /// As many as have room between them, and no more than are easy to read.
    fn x_ticks(&self, x: &Axis) -> Vec<(f64, String)> {
        let width = usize::from(self.field.width);
        let has_room = |ticks: &Vec<(f64, String)>| {
            let longest = ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
            (ticks[1].0 - ticks[0].0) * width as f64 >= longest as f64 + 3.0
        };
        let most = x.most_ticks(self.x, (width / 8 + 2).max(6));
        let mut choices = (3..=most).rev().map(|wanted| axis::ticks(self.x, wanted));
        choices.find(has_room).unwrap_or_else(|| axis::ticks(self.x, 2))
    }

    pub(super) fn draw_axes(&self, x: &Axis, title: &str, cells: &mut Buffer) {
        let (field, x_name) = (self.field, &x.label);
        let mut write =
            |column: u16, row: u16, text: &str| self.write(cells, (column, row), text, Ink::Plain);
        let (spine, base) = (field.x - 1, field.bottom());
        (field.top()..base).for_each(|row| write(spine, row, "│"));
        write(spine, base, &format!("└{}", "─".repeat(field.width.into())));
        let mut rows: Vec<_> = self.y_ticks.iter().map(|(at, label)| (self.row_at(*at), label)).collect();
        rows.dedup_by_key(|(row, _)| *row);
        for (row, label) in rows {
            write(spine - label.len() as u16, row, &format!("{label}┤"));
        }

        // Where the ticks share its row, a long name is cut to its symbol, and one in the title is left out.
        let is_short_of_room = self.is_compact && 4 * x_name.len() > field.width.into();
        let name = match x_name.split_once(' ').filter(|_| is_short_of_room) {
            Some((symbol, _)) if symbol.len() == 1 => format!(" {symbol}"),
            _ if self.is_compact && title.ends_with(&format!(" by {x_name}")) => String::new(),
            _ => format!(" {x_name}"),
        };
        let name_at = self.area.right().saturating_sub(name.len() as u16).clamp(field.x, field.right());
        let mut labels = self.x_labels(x, if self.is_compact { name_at + 1 } else { self.area.right() });
        // A scale needs two ticks more than it needs its name.
        let has_name = labels.len() >= 2 || !self.is_compact;
        if !has_name {
            labels = self.x_labels(x, field.right());
        }
        for (column, left, label) in labels {
            write(column, base, "┬");
            write(left, base + u16::from(!self.is_compact), &label);
        }
        if has_name {
            write(name_at, base, &name);
        }
    }

    /// The ticks of `x` that have room before the column `end`: each one's column, its label's, and that label.
    fn x_labels(&self, x: &Axis, end: u16) -> Vec<(u16, u16, String)> {
        let (field, mut labels) = (self.field, Vec::new());
        let mut free = if self.is_compact { field.x } else { self.area.x };
        for (at, label) in self.x_ticks(x) {
            // On the axis itself, a minus sign needs a space to set it off.
            let label = if self.is_compact { format!(" {label} ") } else { label };
            let (column, width) = (field.x + index_at(at, field.width.into()) as u16, label.len() as u16);
            let left = column.saturating_sub(width / 2).min(end.saturating_sub(width));
            let left = if self.is_compact { left.max(field.x) } else { left };
            // There, too, a label is its own tick, and must not be pushed off its place.
            let is_pushed = self.is_compact && column > left + width / 2 + 1 && end < field.right();
            if left >= free && left + width <= end && column < end && !is_pushed {
                free = left + width + u16::from(!self.is_compact);
                labels.push((column, left, label));
            }
        }
        labels
    }
}
