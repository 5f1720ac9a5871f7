//! A titled part of a view. Views only make panels, so the screen and an export show the same things.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Padding, Paragraph, Widget};
use unicode_width::UnicodeWidthStr;

use super::chart::{Frame, Plot};
use super::lens::Point;
use super::theme::Ink;
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::report::scale::Scale;
use crate::report::table::{Cell, Table};
use crate::report::text::{sanitize, wrap};

pub(crate) struct Panel {
    area: Rect,
    title: String,
    body: Body,
}

enum Body {
    Plot(Box<Plot>),
    Table(Listing),
    /// Lines that keep their columns.
    Picture(Vec<Line<'static>>),
    /// One line, in the columns of a chart's field.
    Strip(Target, Line<'static>),
    /// Words that wrap.
    Prose(String),
}

/// Cells that show the problem's domain, so that a click on them means a place in it.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    field: Rect,
    x: Scale,
    /// Only in a map of the plane.
    y: Option<Scale>,
}

impl Target {
    pub(crate) fn point_at(&self, column: u16, row: u16) -> Option<Point> {
        let along = |at: u16, first: u16, count: u16| (f64::from(at - first) + 0.5) / f64::from(count);
        self.field.contains((column, row).into()).then(|| Point {
            x: self.x.at(along(column, self.field.x, self.field.width)),
            y: self.y.map(|y| y.at(1.0 - along(row, self.field.y, self.field.height))),
        })
    }
}

/// A table with an ink for each row.
pub(crate) struct Listing {
    table: Table,
    inks: Vec<Ink>,
}

impl Listing {
    pub(crate) fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::from(Table::new(columns))
    }

    pub(crate) fn push(&mut self, ink: Ink, row: Vec<Cell>) {
        self.table.push(row);
        self.inks.push(ink);
    }

    /// Without the column of this name, if it has no number.
    pub(crate) fn without_empty(mut self, name: &str) -> Self {
        let Table { columns, rows } = &mut self.table;
        let is_empty = |&index: &usize| rows.iter().all(|row| matches!(row.get(index), Some(Cell::Empty)));
        if let Some(index) = columns.iter().position(|column| column == name).filter(is_empty) {
            columns.remove(index);
            rows.iter_mut().for_each(|row| drop(row.remove(index)));
        }
        self
    }

    pub(crate) fn least_width(&self) -> usize {
        self.table.texts().1.iter().map(|width| width + 1).sum::<usize>().saturating_sub(1)
    }

    /// The columns close up to fit, and then go from the right: half a number would be a wrong number.
    fn lines(&self, width: usize) -> Vec<Line<'static>> {
        let (texts, mut widths) = self.table.texts();
        while widths.len() > 1 && widths.iter().sum::<usize>() + widths.len() - 1 > width {
            widths.pop();
        }
        let spare = width.saturating_sub(widths.iter().sum());
        let gap = " ".repeat((spare / widths.len().saturating_sub(1).max(1)).clamp(1, (width / 16).max(3)));
        let line = |(row, ink): (&Vec<String>, Ink)| {
            let cells: Vec<String> =
                row.iter().zip(&widths).map(|(text, width)| format!("{text:>width$}")).collect();
            Span::styled(cells.join(&gap), ink).into()
        };
        texts.iter().zip(std::iter::once(Ink::Strong).chain(self.inks.iter().copied())).map(line).collect()
    }

    /// Each column of numbers as a series over the first column.
    fn into_chart(self, title: String) -> Chart {
        let Table { columns, rows } = self.table;
        let number = |row: &Vec<Cell>, column: usize| row.get(column).and_then(|cell| cell.json().as_f64());
        let mut chart = Chart::new(title, Axis::default(), Axis::default());
        for (column, name) in columns.iter().enumerate().skip(1) {
            let point = |(row, index): (&Vec<Cell>, u32)| {
                Some((number(row, 0).unwrap_or(index.into()), number(row, column)?))
            };
            let name = if columns[..column].contains(name) {
                format!("{} {name}", columns[column - 1])
            } else {
                name.clone()
            };
            chart.series.push(Series::new(name, Mark::Points, rows.iter().zip(1..).filter_map(point)));
        }
        chart
    }
}

impl From<Table> for Listing {
    fn from(table: Table) -> Self {
        Self { inks: vec![Ink::Plain; table.rows.len()], table }
    }
}

impl Panel {
    pub(crate) fn plot(area: Rect, plot: Plot) -> Self {
        Self { area, title: plot.chart.title.clone(), body: Body::Plot(Box::new(plot)) }
    }

    pub(crate) fn table(area: Rect, title: impl Into<String>, listing: Listing) -> Self {
        Self { area, title: title.into(), body: Body::Table(listing) }
    }

    pub(crate) fn picture(area: Rect, title: impl Into<String>, lines: Vec<Line<'static>>) -> Self {
        Self { area, title: title.into(), body: Body::Picture(lines) }
    }

    /// One `line` under its title, in the columns of `frame`.
    pub(crate) fn strip(area: Rect, title: impl Into<String>, frame: &Frame, line: Line<'static>) -> Self {
        let field = Rect { y: area.y + 1, height: 1, ..frame.field }.intersection(area);
        Self { area, title: title.into(), body: Body::Strip(Target { field, x: frame.x, y: None }, line) }
    }

    pub(crate) fn prose(area: Rect, title: impl Into<String>, words: impl Into<String>) -> Self {
        Self { area, title: title.into(), body: Body::Prose(words.into()) }
    }

    /// What a file can hold of this panel. A picture has no use for tables.
    pub(crate) fn into_chart(self, with_tables: bool) -> Option<Chart> {
        match self.body {
            Body::Plot(plot) => Some(plot.into_chart()),
            Body::Table(listing) if with_tables => Some(listing.into_chart(self.title)),
            _ => None,
        }
    }

    pub(crate) fn draw(&self, cells: &mut Buffer, ascii: bool) -> Option<Target> {
        let title = fit(&sanitize(&self.title), usize::from(self.area.width).saturating_sub(3));
        let title = Line::from(vec![Span::raw("─ "), Span::styled(title, Ink::Strong), Span::raw(" ")]);
        let block = Block::new().borders(Borders::TOP).padding(Padding::left(1)).title(title);
        let inside = block.inner(self.area);
        block.render(self.area, cells);
        match &self.body {
            Body::Plot(plot) => {
                let frame = plot.frame(self.area);
                let drawn = frame
                    .ok_or("There is no room for this chart.")
                    .and_then(|frame| plot.draw(&frame, cells, ascii).map(|()| frame));
                match drawn {
                    Ok(Frame { field, x, y, .. }) if plot.is_over_space => {
                        return Some(Target { field, x, y: plot.is_map.then_some(y) });
                    }
                    Ok(_) => {}
                    Err(words) => say(words, inside, cells),
                }
            }
            Body::Strip(target, line) => {
                line.render(target.field, cells);
                return Some(*target);
            }
            Body::Table(listing) => Paragraph::new(listing.lines(inside.width.into())).render(inside, cells),
            Body::Picture(lines) => Paragraph::new(lines.clone()).render(inside, cells),
            Body::Prose(words) => say(words, inside, cells),
        }
        None
    }
}

pub(crate) fn glyph_line(glyphs: impl IntoIterator<Item = (char, Ink)>) -> Line<'static> {
    glyphs.into_iter().map(|(glyph, ink)| Span::styled(glyph.to_string(), ink)).collect()
}

/// Wraps `words`, and marks the place where `area` cuts them off.
pub(crate) fn say(words: &str, area: Rect, cells: &mut Buffer) {
    let (width, height) = (usize::from(area.width), usize::from(area.height));
    let mut rows: Vec<String> =
        words.lines().flat_map(|line| wrap(&sanitize(line), width.max(1), 0)).collect();
    if rows.len() > height && height > 0 {
        let rest = rows.split_off(height - 1).join(" ");
        rows.push(fit(&rest, width));
    }
    Paragraph::new(rows.into_iter().map(Line::from).collect::<Vec<_>>()).render(area, cells);
}

/// `text`, with its end cut off and marked if it is wider than `width`.
pub(crate) fn fit(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let ends = text.char_indices().map(|(end, _)| &text[..end]);
    format!("{}…", ends.take_while(|start| start.width() < width).last().unwrap_or_default())
}
