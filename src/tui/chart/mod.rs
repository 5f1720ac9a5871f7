//! A chart on the screen: labelled axes, a legend, and curves that differ by glyph as well as colour.
//!
//! ratatui's own chart misplaces more than three labels, has no logarithmic axis, and lets NaN through.

mod axis;
mod raster;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::theme::Ink;
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::report::scale::{Place, Scale, clip};
use raster::{Pen, Raster};

/// Cells along a curve between two copies of its glyph.
const GLYPH_SPACING: usize = 16;

/// How one series shows on a terminal.
#[derive(Clone, Copy)]
struct Look {
    glyph: char,
    ink: Ink,
    /// Its lines are level, and fill whole cells.
    is_band: bool,
}

/// A chart, and what the screen adds to it.
pub(crate) struct Plot {
    pub(crate) chart: Chart,
    looks: Vec<Look>,
    /// Upright lines behind the curves.
    rules: Vec<(f64, char, Ink)>,
    /// A logarithmic `y` reaches down to this at least.
    floor: f64,
    /// Whether to draw only the peaks of curves that swing too fast to be followed.
    pub(crate) is_envelope: bool,
    /// What to say if there is nothing to draw.
    when_empty: String,
}

impl Plot {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let when_empty = "nothing to show here yet".to_owned();
        Self {
            chart: Chart::new(title, x, y),
            looks: Vec::new(),
            rules: Vec::new(),
            floor: f64::INFINITY,
            is_envelope: false,
            when_empty,
        }
    }

    pub(crate) fn or_say(self, words: impl Into<String>) -> Self {
        Self { when_empty: words.into(), ..self }
    }

    /// Makes sure that a logarithmic `y` axis reaches down to `value`.
    pub(crate) fn keep_in_sight(&mut self, value: f64) {
        if value > 0.0 {
            self.floor = self.floor.min(value);
        }
    }

    /// Adds a series, on top of those before it.
    pub(crate) fn add(&mut self, series: Series, glyph: char, ink: Ink) {
        self.chart.series.push(series);
        self.looks.push(Look { glyph, ink, is_band: false });
    }

    pub(crate) fn add_phase(
        &mut self,
        phase: usize,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        self.add(Series::of_phase(phase, mark, points), digit(phase), Ink::Phase(phase));
    }

    /// Adds level stretches, each as its two ends in `x` and its `y`.
    pub(crate) fn add_band(&mut self, name: &str, glyph: char, ink: Ink, stretches: Vec<((f64, f64), f64)>) {
        let points = stretches.into_iter().flat_map(|((from, to), y)| [(from, y), (to, y), (f64::NAN, y)]);
        self.chart.series.push(Series::new(name, Mark::Line, points));
        self.looks.push(Look { glyph, ink, is_band: true });
    }

    pub(crate) fn add_rule(&mut self, x: f64, glyph: char, ink: Ink) {
        self.rules.push((x, glyph, ink));
    }

    /// The chart with the ranges that the screen shows, for export.
    pub(crate) fn into_chart(mut self) -> Chart {
        let (_, y) = axis::scales(&self.chart, self.floor);
        self.chart.y.range = Some((y.low, y.high));
        self.chart
    }

    pub(crate) fn draw(&self, area: Rect, cells: &mut Buffer, ascii: bool) {
        let (x, y) = axis::scales(&self.chart, self.floor);
        let place =
            |&(a, b): &(f64, f64)| Some((x.fraction(a), y.fraction(b))).filter(|p| (p.0 + p.1).is_finite());
        if !self.chart.series.iter().flat_map(|series| &series.points).any(|point| place(point).is_some()) {
            return super::panel::say(&self.when_empty, area, cells);
        }
        let y_ticks = axis::ticks(y, usize::from(area.height) / 3 + 2);
        let margin = y_ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0).max(4) as u16 + 1;
        if area.width < margin + 8 || area.height < 5 {
            return super::panel::say("no room for this chart", area, cells);
        }
        let field = Rect::new(area.x + margin, area.y + 1, area.width - margin, area.height - 3);
        self.draw_legend(Rect { height: 1, ..area }, cells, ascii);
        self.draw_axes(area, field, (x, &y_ticks), cells, ascii);

        let mut raster = Raster::new(cells, field, ascii);
        for &(at, glyph, ink) in self.rules.iter().filter(|rule| (x.low..=x.high).contains(&rule.0)) {
            let (column, _) = raster.cell_at((x.fraction(at), 0.0));
            (field.top()..field.bottom()).for_each(|row| raster.put((column, row), glyph, ink));
        }
        let mut glyphs = Vec::new();
        for (index, (series, look)) in self.chart.series.iter().zip(&self.looks).enumerate() {
            // A plunge to rounding level, as into the penalty region, would only draw a wall.
            let is_drawn = |point: &&(f64, f64)| !y.is_log || point.1 > 0.1 * y.low;
            let places: Vec<_> =
                series.points.iter().map(|point| Some(point).filter(is_drawn).and_then(place)).collect();
            let places = if self.is_envelope { peaks(&places, field.width / 2) } else { places };
            let cells = draw_series(&mut raster, &places, series.mark, *look, index);
            glyphs.extend(cells.into_iter().map(|cell| (cell, look)));
        }
        for (cell, look) in glyphs {
            raster.put(cell, look.glyph, look.ink);
        }
    }

    /// The name of `y` on the left, and on the right a key that runs the phases together: `phase 1 2 3 4`.
    fn draw_legend(&self, area: Rect, cells: &mut Buffer, ascii: bool) {
        let mut key = Line::default();
        let mut named: Vec<&str> = Vec::new();
        let mut is_after_phase = false;
        for (series, look) in self.chart.series.iter().zip(&self.looks) {
            if series.points.is_empty() || series.name.is_empty() || named.contains(&&*series.name) {
                continue;
            }
            named.push(&series.name);
            let sample = match series.mark {
                Mark::Dashed if !ascii => '⠒',
                Mark::Line if !ascii && !look.is_band && !look.glyph.is_alphanumeric() => '⠶',
                _ => look.glyph,
            };
            let words = match series.phase {
                Some(phase) if is_after_phase => format!(" {phase}"),
                Some(phase) => {
                    key.push_span("  phase");
                    format!(" {phase}")
                }
                None => format!("  {sample} {}", series.name),
            };
            is_after_phase = series.phase.is_some();
            key.push_span(Span::styled(words, look.ink));
        }
        let (after_name, _) =
            cells.set_stringn(area.x, area.y, &self.chart.y.label, area.width.into(), Ink::Plain);
        let left = area.right().saturating_sub(key.width() as u16).max(after_name);
        key.render(Rect { x: left, width: area.right() - left, ..area }, cells);
    }

    fn draw_axes(
        &self,
        area: Rect,
        field: Rect,
        (x, y_ticks): (Scale, &[(f64, String)]),
        cells: &mut Buffer,
        ascii: bool,
    ) {
        let (spine, base) = (field.x - 1, field.bottom());
        let x_name = &self.chart.x.label;
        let name_at = area.right().saturating_sub(x_name.len() as u16 + 1).max(field.x);
        let wanted = usize::from(field.width) / 8 + 2;
        let raster = Raster::new(cells, field, ascii);
        let columns: Vec<_> = axis::ticks(x, wanted)
            .into_iter()
            .map(|(at, label)| (raster.cell_at((at, 0.0)).0, label))
            .collect();
        let mut rows: Vec<_> =
            y_ticks.iter().map(|(at, label)| (raster.cell_at((0.0, *at)).1, label)).collect();
        rows.dedup_by_key(|(row, _)| *row);

        let mut write = |column: u16, row: u16, text: &str| {
            cells.set_stringn(
                column,
                row,
                text,
                usize::from(area.right().saturating_sub(column)),
                Ink::Plain,
            );
        };
        (field.top()..base).for_each(|row| write(spine, row, "│"));
        write(spine, base, &format!("└{}", "─".repeat(field.width.into())));
        for (row, label) in rows {
            write(spine - label.len() as u16, row, &format!("{label}┤"));
        }
        let mut free = area.x;
        for (column, label) in columns {
            let width = label.len() as u16;
            let left = column.saturating_sub(width / 2).min(area.right().saturating_sub(width));
            if left >= free {
                write(column, base, "┬");
                write(left, base + 1, &label);
                free = left + width + 1;
            }
        }
        write(name_at, base, &format!(" {x_name}"));
    }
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
) -> Vec<(u16, u16)> {
    let pen = Pen { glyph: look.glyph, ink: look.ink, is_dotted: mark == Mark::Dashed };
    let mut path = Vec::new();
    for (at, from) in places.iter().enumerate().filter_map(|(at, place)| Some((at, (*place)?))) {
        let to = places.get(at + 1).copied().flatten().unwrap_or(from);
        if look.is_band {
            raster.band((from, to), look.glyph, look.ink);
        } else if mark != Mark::Points {
            raster.line((from, to), pen, &mut path);
        }
    }
    match mark {
        _ if look.is_band => Vec::new(),
        Mark::Points | Mark::LineAndPoints => {
            let inside = places.iter().flatten().filter(|&&place| clip((place, place)).is_some());
            inside.map(|&place| raster.cell_at(place)).collect()
        }
        // Staggered, so that curves on top of each other all show their glyphs.
        Mark::Line if look.glyph.is_alphanumeric() => {
            path.dedup_by_key(|cell| cell.0);
            let first = (index * 3 % GLYPH_SPACING).min(path.len().saturating_sub(1));
            path.into_iter().skip(first).step_by(GLYPH_SPACING).collect()
        }
        _ => Vec::new(),
    }
}

pub(crate) fn digit(number: usize) -> char {
    char::from_digit(number as u32, 10).unwrap_or('?')
}
