//! A chart, and what the screen adds to it: a glyph and an ink for each series.

use ratatui::layout::Rect;

use super::axis;
use super::frame::Frame;
use crate::problem::Contact;
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::tui::theme::{Ink, contact_glyph};

/// How one series shows on a terminal.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) glyph: char,
    pub(super) ink: Ink,
}

/// Words beside the chart, level with a value of `y`.
pub(crate) struct Readout {
    pub(crate) y: f64,
    pub(crate) text: String,
    pub(crate) ink: Ink,
}

pub(crate) struct Plot {
    pub(crate) chart: Chart,
    /// Whether to draw only the peaks of curves that swing too fast to be followed.
    pub(crate) is_envelope: bool,
    /// Whether the horizontal axis is the problem's `x`, so that a click can place the cursor.
    pub(crate) is_over_space: bool,
    /// Whether the vertical axis is the problem's `y`, too.
    pub(crate) is_map: bool,
    pub(crate) readouts: Vec<Readout>,
    /// For a heat map, from its lowest band to its highest.
    pub(super) shades: &'static [(char, Ink)],
    pub(super) looks: Vec<Look>,
    /// A logarithmic `y` reaches down to this at least.
    floor: f64,
    /// What to say if there is nothing to draw.
    pub(super) when_empty: String,
}

impl Plot {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self::shaded(Chart::new(title, x, y), &[])
    }

    /// A `chart` with no series yet, whose heat map is drawn in these `shades`.
    pub(crate) fn shaded(chart: Chart, shades: &'static [(char, Ink)]) -> Self {
        Self {
            is_over_space: chart.heat_map.is_some(),
            is_map: chart.heat_map.is_some(),
            chart,
            is_envelope: false,
            readouts: Vec::new(),
            shades,
            looks: Vec::new(),
            floor: f64::INFINITY,
            when_empty: "There is nothing to show here yet.".to_owned(),
        }
    }

    pub(crate) fn or_say(self, words: impl Into<String>) -> Self {
        Self { when_empty: words.into(), ..self }
    }

    /// With what an exported figure says of it.
    pub(crate) fn captioned(mut self, caption: impl Into<String>) -> Self {
        self.chart.caption = caption.into();
        self
    }

    /// Makes sure that a logarithmic `y` axis reaches down to `value`.
    pub(crate) fn keep_in_sight(&mut self, value: f64) {
        if value > 0.0 {
            self.floor = self.floor.min(value);
        }
    }

    /// The same for the median of `points`, so that half of a curve shows at least.
    pub(crate) fn keep_half_in_sight(&mut self, points: &[(f64, f64)]) {
        let mut heights: Vec<f64> = points.iter().map(|point| point.1).filter(|&y| y > 0.0).collect();
        heights.sort_by(f64::total_cmp);
        self.keep_in_sight(heights.get(heights.len() / 2).copied().unwrap_or(0.0));
    }

    /// Adds a series, on top of those before it.
    pub(crate) fn add(&mut self, series: Series, glyph: char, ink: Ink) {
        self.chart.series.push(series);
        self.looks.push(Look { glyph, ink });
    }

    pub(crate) fn add_phase(
        &mut self,
        phase: usize,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        self.add(Series::of_phase(phase, mark, points), digit(phase), Ink::Phase(phase));
    }

    /// Adds the pinned run's counterpart of the curves that follow.
    pub(crate) fn add_pinned(&mut self, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(Series::pinned(mark, points), 'P', Ink::Plain);
    }

    /// Where its parts go in a panel's `area`, unless that is too small.
    pub(crate) fn frame(&self, area: Rect) -> Option<Frame> {
        let beside = match &self.chart.heat_map {
            Some(_) => axis::SHADE_KEY,
            None => self.readouts.iter().map(|readout| readout.text.len() as u16 + 1).max().unwrap_or(0),
        };
        Frame::new(area, axis::scales(&self.chart, self.floor), beside, self.is_map)
    }

    /// The chart with the ranges that the screen shows, for export.
    pub(crate) fn into_chart(mut self) -> Chart {
        if self.chart.y.is_log {
            let (_, y) = axis::scales(&self.chart, self.floor);
            self.chart.y.range = Some((y.low, y.high));
        }
        self.chart
    }

    /// The glyph of a heat map's region.
    pub(super) fn region_glyph(index: usize) -> char {
        contact_glyph(if index == 0 { Contact::Lower } else { Contact::Upper })
    }
}

pub(crate) fn digit(number: usize) -> char {
    char::from_digit(number as u32, 10).unwrap_or('?')
}
