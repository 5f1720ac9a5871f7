//! A chart as data, which a screen can draw and a file can hold.

use std::io;
use std::path::Path;

use super::file::{WriteError, check_writable, write_atomically};
use super::scale::Scale;
use super::svg;
use super::table::{Cell, Table};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Axis {
    pub(crate) label: String,
    pub(crate) is_log: bool,
    /// The part to show; by default all the data.
    pub(crate) range: Option<(f64, f64)>,
}

impl Axis {
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_log: false, range: None }
    }

    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    pub(crate) fn within(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mark {
    #[default]
    Line,
    Dashed,
    Points,
    LineAndPoints,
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
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    /// The ranges to draw. Unless it is given, that of `y` fits the points inside that of `x`.
    pub(crate) fn scales(&self) -> (Scale, Scale) {
        let given = |axis: &Axis| axis.range.map(|(low, high)| Scale::around([low, high], axis.is_log));
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = given(&self.x).unwrap_or_else(|| Scale::around(points().map(|point| point.0), self.x.is_log));
        let inside = points().filter(|point| (x.low..=x.high).contains(&point.0)).map(|point| point.1);
        (x, given(&self.y).unwrap_or_else(|| Scale::around(inside, self.y.is_log).padded(0.04)))
    }
}

/// What a file of charts holds, by the end of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Export {
    Csv,
    Svg,
}

impl Export {
    fn of(path: &Path) -> Result<Self, WriteError> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "csv" => Ok(Self::Csv),
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            _ => Err(WriteError::UnknownFormat(path.to_owned())),
        }
    }
}

/// Whether [`export`] can be expected to succeed, to ask before long work.
pub(crate) fn check_export(path: &Path, replace: bool) -> Result<(), WriteError> {
    Export::of(path).and_then(|_| check_writable(path, replace))
}

/// Saves the charts as one picture (`.svg`), or their points as `chart,series,x,y` (`.csv`).
pub(crate) fn export(charts: &[Chart], path: &Path, replace: bool) -> Result<(), WriteError> {
    let contents = match Export::of(path)? {
        Export::Csv => to_csv(charts),
        Export::Svg => svg::draw(charts).map(String::into_bytes),
    };
    write_atomically(path, &contents.map_err(|cause| WriteError::io(path, cause))?, replace)
}

fn to_csv(charts: &[Chart]) -> io::Result<Vec<u8>> {
    let mut table = Table::new(["chart", "series", "x", "y"]);
    for chart in charts {
        for series in &chart.series {
            for &(x, y) in series.points.iter().filter(|(x, y)| x.is_finite() && y.is_finite()) {
                table.push(vec![
                    Cell::text(&chart.title),
                    Cell::text(&series.name),
                    Cell::Small(x),
                    Cell::Small(y),
                ]);
            }
        }
    }
    table.to_csv()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart() -> Chart {
        let mut chart = Chart::new("<script>\u{1b}&", Axis::linear("x"), Axis::log("error"));
        let points = [(0.0, 1e-3), (0.5, 1e-4), (1.0, f64::NAN), (2.0, 0.0), (3.0, 1e-9)];
        chart.series.push(Series::of_phase(1, Mark::LineAndPoints, points));
        chart
    }

    #[test]
    fn a_title_cannot_put_markup_into_an_svg() {
        let svg = svg::draw(&[chart(), Chart::default()]).unwrap();
        assert!(
            svg.contains("&lt;script&gt;?&amp;") && !svg.contains("<script") && !svg.contains("NaN"),
            "{svg}"
        );
    }

    #[test]
    fn csv_has_a_row_for_each_finite_point() {
        let csv = String::from_utf8(to_csv(&[chart()]).unwrap()).unwrap();
        assert_eq!(csv.lines().count(), 5);
        assert!(csv.ends_with("phase 1,3,1e-9\n"), "{csv}");
    }
}
