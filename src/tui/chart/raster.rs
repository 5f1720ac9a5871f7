//! Lines and marks on a rectangle of cells, in Braille dots or in 7-bit glyphs.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::scale::{Place, clip};
use crate::tui::theme::Ink;

const BRAILLE: u32 = 0x2800;
/// The bit of each Braille dot, by row and column.
const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

pub(super) struct Raster<'a> {
    cells: &'a mut Buffer,
    area: Rect,
    /// Dots in a cell, across and down.
    dots: (usize, usize),
}

impl<'a> Raster<'a> {
    /// `area` must not be empty.
    pub(super) fn new(cells: &'a mut Buffer, area: Rect, ascii: bool) -> Self {
        Self { cells, area, dots: if ascii { (1, 1) } else { (2, 4) } }
    }

    fn dot_at(&self, (x, y): Place) -> (usize, usize) {
        let (across, down) =
            (usize::from(self.area.width) * self.dots.0, usize::from(self.area.height) * self.dots.1);
        (index_at(x, across), index_at(1.0 - y, down))
    }

    fn cell_of(&self, (column, row): (usize, usize)) -> (u16, u16) {
        (self.area.x + (column / self.dots.0) as u16, self.area.y + (row / self.dots.1) as u16)
    }

    /// The cell that holds `place`.
    pub(super) fn cell_at(&self, place: Place) -> (u16, u16) {
        self.cell_of(self.dot_at(place))
    }

    pub(super) fn put(&mut self, cell: (u16, u16), glyph: char, ink: Ink) {
        if let Some(cell) = self.cells.cell_mut(cell) {
            cell.reset();
            cell.set_char(glyph).set_style(ink);
        }
    }

    /// Draws the visible part of a line, and adds the cells that it passes to `path`.
    pub(super) fn line(&mut self, ends: (Place, Place), pen: Pen, path: &mut Vec<(u16, u16)>) {
        let Some((from, to)) = clip(ends) else { return };
        let (from, to) = (self.dot_at(from), self.dot_at(to));
        let length = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1));
        for index in 0..=length {
            let along = index as f64 / length.max(1) as f64;
            let between = |a: usize, b: usize| (a as f64 + along * (b as f64 - a as f64)).round() as usize;
            let dot = (between(from.0, to.0), between(from.1, to.1));
            let cell = self.cell_of(dot);
            if self.dots == (1, 1) {
                self.put(cell, pen.glyph, pen.ink);
            } else if !pen.is_dotted || dot.0.is_multiple_of(2) {
                let held = self.cells[cell].symbol().chars().next().map_or(0, u32::from);
                let held = if held & !0xff == BRAILLE { held } else { BRAILLE };
                self.put(
                    cell,
                    char::from_u32(held | DOTS[dot.1 % 4][dot.0 % 2]).unwrap_or(pen.glyph),
                    pen.ink,
                );
            }
            if path.last() != Some(&cell) {
                path.push(cell);
            }
        }
    }

    /// Fills a rectangle, given its lower left and upper right corners: the columns that it reaches into, in the
    /// rows whose middles it covers.
    pub(super) fn fill(&mut self, (from, to): (Place, Place), glyph: char, ink: Ink) {
        /// Keeps a rectangle that ends on the border of a column out of the next.
        const HAIR: f64 = 1e-9;
        if to.0 > 0.0 && from.0 < 1.0 {
            let [left, right] = [from.0 + HAIR, to.0 - HAIR].map(|x| self.cell_at((x, 0.0)).0);
            let (area, height) = (self.area, f64::from(self.area.height));
            let is_covered =
                |row: &u16| (from.1..to.1).contains(&((f64::from(area.bottom() - row) - 0.5) / height));
            for row in (area.top()..area.bottom()).filter(is_covered) {
                (left..=right).for_each(|column| self.put((column, row), glyph, ink));
            }
        }
    }
}

/// Which of `count` equal parts holds `fraction`.
pub(super) fn index_at(fraction: f64, count: usize) -> usize {
    ((fraction * count as f64) as usize).min(count - 1)
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) glyph: char,
    pub(super) ink: Ink,
    pub(super) is_dotted: bool,
}
