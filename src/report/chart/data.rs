//! What a chart holds: series, upright rules and perhaps a heat map.

use super::axis::Axis;
use super::heat_map::HeatMap;
use crate::report::scale::Scale;

/// An axis that is fitted to its points goes on by this part of its length at each end.
const MARGIN: f64 = 0.04;
/// A logarithmic axis follows a line this far below its peak. Further down, little but rounding is left.
const DEPTH: f64 = 1e-3;
const PINNED: &str = "pinned";

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mark {
    #[default]
    Line,
    Dashed,
    Points,
    LineAndPoints,
    DashedAndPoints,
    /// Filled rectangles, each given by two opposite corners.
    Area,
}

impl Mark {
    pub(crate) fn has_line(self) -> bool {
        !matches!(self, Self::Points | Self::Area)
    }

    pub(crate) fn has_points(self) -> bool {
        matches!(self, Self::Points | Self::LineAndPoints | Self::DashedAndPoints)
    }
}

/// An upright line behind the series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) x: f64,
    pub(crate) name: &'static str,
    pub(crate) kind: RuleKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    Boundary,
    /// A place that the problem fixes: a break in its data, or an event in time.
    Fixed,
    Cursor,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Series {
    pub(crate) name: String,
    /// A point that the axes cannot show, as NaN, breaks the line.
    pub(crate) points: Vec<(f64, f64)>,
    pub(crate) mark: Mark,
    /// The phase that it belongs to, from 1 to 4, which has one colour in every chart.
    pub(crate) phase: Option<usize>,
}

impl Series {
    pub(crate) fn new(
        name: impl Into<String>,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), mark, phase: None }
    }

    /// The series `phase N`.
    pub(crate) fn of_phase(phase: usize, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { phase: Some(phase), ..Self::new(format!("phase {phase}"), mark, points) }
    }

    /// That of another run, which has one look in every chart.
    pub(crate) fn pinned(mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(PINNED, mark, points)
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.name == PINNED
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.points.iter().any(|(x, y)| x.is_finite() && y.is_finite())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) rules: Vec<Rule>,
    /// Under the series.
    pub(crate) heat_map: Option<HeatMap>,
    /// A sentence on the run that it comes from. A figure's caption has it once for all its charts.
    pub(crate) source: String,
    /// What it shows, in sentences, for a figure's caption.
    pub(crate) caption: String,
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    /// The whole of `map`, between axes of these names. Series that are added lie on top of it.
    pub(crate) fn of_heat_map(title: impl Into<String>, [x, y]: [&str; 2], map: HeatMap) -> Self {
        let axis = |name, nodes: &[f64]| Axis::linear(name).within(nodes[0], nodes[nodes.len() - 1]);
        let chart = Self::new(title, axis(x, &map.x), axis(y, &map.y));
        Self { heat_map: Some(map), ..chart }
    }

    pub(crate) fn add_rules(
        &mut self,
        name: &'static str,
        kind: RuleKind,
        at: impl IntoIterator<Item = f64>,
    ) {
        self.rules.extend(at.into_iter().map(|x| Rule { x, name, kind }));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.heat_map.is_none() && self.series.iter().all(Series::is_empty)
    }

    /// The ranges to draw. Unless it is given, that of `y` fits the points inside that of `x`.
    pub(crate) fn scales(&self) -> (Scale, Scale) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = self
            .x
            .given_scale()
            .unwrap_or_else(|| Scale::around(points().map(|point| point.0), self.x.is_log).padded(MARGIN));
        let inside = points().filter(|point| x.holds(point.0)).map(|point| point.1);
        (x, self.y.given_scale().unwrap_or_else(|| Scale::around(inside, self.y.is_log).padded(MARGIN)))
    }

    /// Whole decades for a logarithmic `y`, which hold every marked point and the upper part of every line,
    /// and reach down to `floor` if any point does.
    pub(crate) fn scale_of_peaks(&self, floor: f64) -> Scale {
        let x = self.scales().0;
        let heights = |series: &Series| -> Vec<f64> {
            series.points.iter().filter(|point| x.holds(point.0)).map(|point| point.1).collect()
        };
        let all = Scale::around(self.series.iter().flat_map(heights), true);
        let wanted = self.series.iter().flat_map(|series| match series.mark.has_points() {
            true => heights(series),
            false => vec![DEPTH * heights(series).into_iter().fold(0.0, f64::max)],
        });
        let low = wanted.filter(|&value| value > 0.0).fold(floor.min(all.high), f64::min).max(all.low);
        Scale { low, ..all }.to_decades()
    }
}

/// One curve for each of the places that each time has. They are broken where the number of places changes.
pub(crate) fn strands<'a>(moments: impl Iterator<Item = (f64, &'a [f64])> + Clone) -> Vec<(f64, f64)> {
    let most = moments.clone().map(|(_, places)| places.len()).max().unwrap_or(0);
    let mut points = Vec::new();
    for index in 0..most {
        let mut count = 0;
        for (time, places) in moments.clone() {
            if std::mem::replace(&mut count, places.len()) != places.len() {
                points.push((time, f64::NAN));
            }
            points.extend(places.get(index).map(|&x| (time, x)));
        }
    }
    points
}
