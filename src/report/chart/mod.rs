//! Charts as data, which a screen can draw and a file can hold.

pub(super) mod axis;
pub(super) mod data;
pub(super) mod heat_map;

use std::io;
use std::path::Path;

use super::file::{WriteError, check_writable, write_atomically};
use super::svg;
use super::table::{Cell, Table};
pub(crate) use axis::Axis;
pub(crate) use data::{Chart, Mark, RuleKind, Series, strands};
pub(crate) use heat_map::HeatMap;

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

pub(crate) fn is_csv(path: &Path) -> bool {
    matches!(Export::of(path), Ok(Export::Csv))
}

/// Whether [`export`] can be expected to succeed, to ask before long work.
pub(crate) fn check_export(path: &Path, replace: bool) -> Result<(), WriteError> {
    Export::of(path).and_then(|_| check_writable(path, replace))
}

/// Saves the charts as one picture (`.svg`), or their points as `chart,series,x,y` (`.csv`).
pub(crate) fn export(charts: &[Chart], path: &Path, replace: bool) -> Result<(), WriteError> {
    let contents = match Export::of(path)? {
        Export::Csv => to_csv(charts),
        Export::Svg => Ok(svg::draw(charts).into_bytes()),
    };
    write_atomically(path, &contents.map_err(|cause| WriteError::io(path, cause))?, replace)
}

/// A heat map adds the column `value`.
fn to_csv(charts: &[Chart]) -> io::Result<Vec<u8>> {
    let mut table = Table::new(["chart", "series", "x", "y"]);
    for chart in charts {
        if let Some(map) = &chart.heat_map {
            let nodes = map.y.iter().flat_map(|&y| map.x.iter().map(move |&x| [x, y]));
            for ([x, y], &value) in nodes.zip(&map.values) {
                let names = [&chart.title, &map.axis.label].map(Cell::text);
                table.push(names.into_iter().chain([x, y, value].map(Cell::Small)).collect());
            }
        }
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
    if charts.iter().any(|chart| chart.heat_map.is_some()) {
        table.columns.push("value".to_owned());
        table.rows.iter_mut().for_each(|row| row.resize(5, Cell::Empty));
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
        let svg = svg::draw(&[chart(), Chart::default()]);
        assert!(
            svg.contains("&lt;script&gt;?&amp;") && !svg.contains("<script") && !svg.contains("NaN"),
            "{svg}"
        );
    }

    #[test]
    fn lines_of_phases_differ_without_colour() {
        let mut chart = Chart::new("", Axis::linear("x"), Axis::linear("y"));
        chart
            .series
            .extend((1..=4).map(|phase| Series::of_phase(phase, Mark::Line, [(0.0, 0.0), (1.0, 1.0)])));
        let svg = svg::draw(&[chart]);
        let markers =
            svg.lines().filter(|line| line.starts_with("<path") && line.contains(r#"fill="white""#));
        let mut outlines: Vec<_> =
            markers.filter_map(|line| line.split_once('m')?.1.split('"').next()).collect();
        outlines.sort_unstable();
        let counts: Vec<usize> = outlines.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        assert!(counts.len() == 4 && counts.iter().all(|&count| count > 4), "{svg}");
    }

    #[test]
    fn a_heat_map_has_shades_in_a_picture_and_values_in_csv() {
        let map = HeatMap::new(vec![0.0, 1.0], vec![0.0, 2.0], vec![1.0, 2.0, 3.0, 4.0], Axis::linear("V"));
        let map = map.with_region("contact", vec![true, false, false, false]);
        let charts = [Chart::of_heat_map("map", ["x", "y"], map)];
        let svg = svg::draw(&charts);
        assert!(
            svg.contains(">contact<") && svg.contains("url(#hatch0)") && svg.contains("#fffff0"),
            "{svg}"
        );
        let csv = String::from_utf8(to_csv(&charts).unwrap()).unwrap();
        assert!(csv.starts_with("chart,series,x,y,value\n") && csv.ends_with("map,V,1,2,4\n"), "{csv}");
    }

    #[test]
    fn csv_has_a_row_for_each_finite_point() {
        let csv = String::from_utf8(to_csv(&[chart()]).unwrap()).unwrap();
        assert_eq!(csv.lines().count(), 5);
        assert!(csv.ends_with("phase 1,3,1e-9\n"), "{csv}");
    }
}
