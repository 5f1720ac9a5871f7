//! A chart, and what the screen adds to it: a glyph and an ink for each series.

use ratatui::layout::Rect;

use super::axis;
use super::frame::Frame;
use crate::problem::Contact;
use crate::report::chart::{Axis, Chart, Mark, Series};
use crate::report::scale::Scale;
use crate::tui::theme::{Ink, contact_glyph};

/// What lies below the largest error by more than this factor is taken for rounding.
const ROUNDING_DEPTH: f64 = 1e-8;
/// An export follows a curve this far below its own peak.
const EXPORT_DEPTH: f64 = 1e-4;
/// The scale of an envelope holds the peak of each of this many parts of a curve.
const STRIPS: usize = 32;
/// This part of a range is added below it, so that no tick lies on the border of two rows, and falls to either side.
const OFF_BORDER: f64 = 0.004;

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

    /// The same for most of a curve.
    pub(crate) fn keep_most_in_sight(&mut self, points: &[(f64, f64)]) {
        self.keep_in_sight(underside(points, ROUNDING_DEPTH));
    }

    /// Draws only the peaks of its curves, on the whole decades that hold them.
    pub(crate) fn show_peaks(&mut self) {
        let strips = self
            .chart
            .series
            .iter()
            .flat_map(|series| series.points.chunks(series.points.len() / STRIPS + 1));
        let peaks: Vec<f64> =
            strips.map(|strip| strip.iter().map(|point| point.1).fold(0.0, f64::max)).collect();
        let least = ROUNDING_DEPTH * peaks.iter().copied().fold(0.0, f64::max);
        let Scale { low, high, .. } =
            Scale::around(peaks.into_iter().filter(|&peak| peak > least), true).to_decades();
        (self.is_envelope, self.chart.y.range) = (true, Some((low, high)));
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
        let (x, y) = axis::scales(&self.chart, self.floor);
        let y = if self.is_map { y } else { Scale { low: y.at(-OFF_BORDER), ..y } };
        Frame::new(area, &self.chart, (x, y), beside, self.is_map)
    }

    /// The chart for export, with the ranges that the screen shows. A page has room for more of each curve.
    pub(crate) fn into_chart(mut self) -> Chart {
        if self.chart.y.is_log {
            let (_, y) = axis::scales(&self.chart, self.floor);
            let undersides = self.chart.series.iter().map(|series| underside(&series.points, EXPORT_DEPTH));
            let y = Scale::around(undersides.chain([y.low, y.high]), true).to_decades();
            self.chart.y.range = Some((y.low, y.high));
        }
        self.chart
    }

    /// The glyph of a heat map's region.
    pub(super) fn region_glyph(index: usize) -> char {
        contact_glyph(if index == 0 { Contact::Lower } else { Contact::Upper })
    }
}

/// The height above which lies nearly all of a curve, as far as that is within the factor `depth` of its peak.
fn underside(points: &[(f64, f64)], depth: f64) -> f64 {
    let least = depth * points.iter().map(|point| point.1).fold(0.0, f64::max);
    let mut heights: Vec<f64> = points.iter().map(|point| point.1).filter(|&y| y > least).collect();
    heights.sort_by(f64::total_cmp);
    heights.get(heights.len() / 20).copied().unwrap_or(0.0)
}

pub(crate) fn digit(number: usize) -> char {
    char::from_digit(number as u32, 10).unwrap_or('?')
}
