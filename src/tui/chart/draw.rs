//! Fills a chart's field: shades, rules and series.

use ratatui::buffer::Buffer;

use super::frame::Frame;
use super::legend::FIXED;
use super::plot::{Look, Plot};
use super::raster::{Pen, Raster};
use crate::report::chart::{Mark, RuleKind};
use crate::report::scale::{Place, clip};
use crate::tui::theme::Ink;

/// Cells along a curve between two copies of its glyph.
const GLYPH_SPACING: usize = 16;
/// Each series starts its glyphs this many cells later, so that curves on top of each other all show theirs.
const GLYPH_STAGGER: usize = 3;
/// On a logarithmic axis, a plunge further below the field than this factor would only draw a wall.
const PLUNGE: f64 = 0.1;
/// More marks of fixed places than these would hide a curve, and go behind it.
const MOST_ON_TOP: usize = 4;

/// A cell, and what it shows on top of the lines.
type Glyph = ((u16, u16), Look);

impl Plot {
    /// Draws the chart under the title of its panel, or returns what to say instead.
    pub(crate) fn draw(&self, frame: &Frame, cells: &mut Buffer, ascii: bool) -> Result<(), &str> {
        let (x, y) = (frame.x, frame.y);
        let place =
            |&(a, b): &(f64, f64)| Some((x.fraction(a), y.fraction(b))).filter(|p| (p.0 + p.1).is_finite());
        let mut points = self.chart.series.iter().flat_map(|series| &series.points);
        if self.chart.heat_map.is_none() && !points.any(|point| place(point).is_some()) {
            return Err(&self.when_empty);
        }
        self.draw_readouts(frame, cells);
        self.draw_shade_key(frame, cells);
        frame.draw_axes(&self.chart.x, &self.chart.title, cells);

        let mut raster = Raster::new(cells, frame.field, ascii);
        self.draw_shades(frame, &mut raster);
        let (mut glyphs, marks) = (Vec::new(), self.draw_rules(frame, &mut raster));
        for (index, (series, &look)) in self.chart.series.iter().zip(&self.looks).enumerate() {
            let is_drawn = |point: &&(f64, f64)| !y.is_log || point.1 > PLUNGE * y.low;
            let places: Vec<_> =
                series.points.iter().map(|point| Some(point).filter(is_drawn).and_then(place)).collect();
            let places = if self.is_envelope { peaks(&places, frame.field.width / 2) } else { places };
            let marked = draw_series(&mut raster, &places, series.mark, look, index, y.is_log);
            let is_label = series.mark.has_line() && series.mark.has_points();
            for cell in marked {
                let cell =
                    if is_label { beside_others(cell, look.glyph, &glyphs, frame) } else { Some(cell) };
                glyphs.extend(cell.map(|cell| (cell, look)));
            }
        }
        glyphs.into_iter().chain(marks).for_each(|(cell, look)| raster.put(cell, look.glyph, look.ink));
        self.draw_legend(frame, cells, ascii);
        Ok(())
    }

    fn draw_shades(&self, frame: &Frame, raster: &mut Raster) {
        let Some(map) = &self.chart.heat_map else { return };
        let (scale, field) = (map.scale(), frame.field);
        let half_cell = (frame.x_at(0) - frame.x.low, frame.y.high - frame.y_at(0));
        for cell in field.positions() {
            let (x, y) = (frame.x_at((cell.x - field.x).into()), frame.y_at((cell.y - field.y).into()));
            let region = map.region_at(x, y).map(|index| (Self::region_glyph(index), Ink::Given));
            // Errors are rough from node to node, and it is their peaks that matter.
            let value = || if scale.is_log { map.peak_around(x, y, half_cell) } else { map.at(x, y) };
            let shade = || Some(self.shades[scale.band(value()?, self.shades.len())?]);
            if let Some((glyph, ink)) = region.or_else(shade) {
                raster.put(cell.into(), glyph, ink);
            }
        }
    }

    /// Draws the rules behind the curves, and returns the marks that lie on top of them.
    fn draw_rules(&self, frame: &Frame, raster: &mut Raster) -> Vec<Glyph> {
        let (field, mut marks) = (frame.field, Vec::new());
        for rule in &self.chart.rules {
            let Some(column) = frame.column_of(rule.x).map(|column| field.x + column as u16) else {
                continue;
            };
            let (glyph, ink) = match rule.kind {
                RuleKind::Boundary => ('┊', Ink::Plain),
                RuleKind::Cursor => ('│', Ink::Strong),
                RuleKind::Fixed => {
                    marks.push(((column, field.bottom() - 1), Look { glyph: FIXED, ink: Ink::Given }));
                    continue;
                }
            };
            field.rows().for_each(|row| raster.put((column, row.y), glyph, ink));
        }
        if marks.len() > MOST_ON_TOP {
            marks.drain(..).for_each(|(cell, look)| raster.put(cell, look.glyph, look.ink));
        }
        marks
    }
}

/// The nearest free cell of its row, so that points which coincide all show; `None` if `glyph` is that near already.
fn beside_others(
    (column, row): (u16, u16),
    glyph: char,
    taken: &[Glyph],
    frame: &Frame,
) -> Option<(u16, u16)> {
    let near = [0, 1, -1, 2, -2, 3, -3].map(|offset| (column.saturating_add_signed(offset), row));
    let held = |cell: &(u16, u16)| taken.iter().find(|(other, _)| other == cell).map(|(_, look)| look.glyph);
    let is_new = near[..3].iter().all(|cell| held(cell) != Some(glyph));
    near.into_iter().find(|cell| is_new && frame.field.contains((*cell).into()) && held(cell).is_none())
}

/// The highest place in each of `count` upright strips that has any.
fn peaks(places: &[Option<Place>], count: u16) -> Vec<Option<Place>> {
    let strip = |place: &Option<Place>| place.map(|(x, _)| (x * f64::from(count)).ceil());
    let highest = |run: &[Option<Place>]| run.iter().flatten().copied().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut runs: Vec<_> = places.chunk_by(|a, b| strip(a) == strip(b)).collect();
    // One place out of sight is a dip, not a break.
    runs.retain(|run| run.len() > 1 || run[0].is_some());
    runs.into_iter().map(highest).collect()
}

/// Draws the lines of a series, and returns the cells that are to carry its glyph.
fn draw_series(
    raster: &mut Raster,
    places: &[Option<Place>],
    mark: Mark,
    look: Look,
    index: usize,
    is_log: bool,
) -> Vec<(u16, u16)> {
    let mut path = Vec::new();
    if mark == Mark::Area {
        let corners = places.as_chunks().0.iter().filter_map(|&[from, to]| from.zip(to));
        corners.for_each(|corners| raster.fill(corners, look.glyph, look.ink));
    } else if mark.has_line() && mark != Mark::DashedAndPoints {
        // Dots between published points would only blur the curves beside them.
        let pen = Pen { glyph: look.glyph, ink: look.ink, is_dotted: mark == Mark::Dashed };
        for (at, from) in places.iter().enumerate().filter_map(|(at, place)| Some((at, (*place)?))) {
            raster.line((from, places.get(at + 1).copied().flatten().unwrap_or(from)), pen, &mut path);
        }
    }
    let inside = places.iter().flatten().filter(|&&place| clip((place, place)).is_some());
    if mark.has_points() {
        inside.map(|&place| raster.cell_at(place)).collect()
    } else if look.glyph.is_alphanumeric() {
        path.dedup_by_key(|cell| cell.0);
        let first = (index * GLYPH_STAGGER % GLYPH_SPACING).min(path.len().saturating_sub(1));
        let spaced = path.into_iter().skip(first).step_by(GLYPH_SPACING);
        // An error is read at its peak, so that is where its curve is named.
        let highest = inside.filter(|_| is_log && mark == Mark::Line).max_by(|a, b| a.1.total_cmp(&b.1));
        let peak = highest.map(|&place| raster.cell_at(place));
        let is_apart =
            |cell: &(u16, u16)| peak.is_none_or(|peak| usize::from(cell.0.abs_diff(peak.0)) > GLYPH_STAGGER);
        spaced.filter(is_apart).chain(peak).collect()
    } else {
        Vec::new()
    }
}
