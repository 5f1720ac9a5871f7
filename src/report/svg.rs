//! Draws charts as one SVG picture.

use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use super::chart::{Chart, Mark};
use super::number;
use super::scale::Scale;
use super::text::sanitize;

const PANEL: (u32, u32) = (720, 460);
const FONT: &str = "sans-serif";
/// From the palette of Okabe and Ito, which readers with colour blindness can tell apart.
const PHASE_COLORS: [RGBColor; 4] =
    [RGBColor(213, 94, 0), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(0, 114, 178)];
const OTHER_COLORS: [RGBColor; 4] =
    [BLACK, RGBColor(204, 121, 167), RGBColor(86, 180, 233), RGBColor(130, 130, 130)];

type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
type Point = (f64, f64);

pub(super) fn draw(charts: &[Chart]) -> io::Result<String> {
    let columns = charts.len().clamp(1, 2);
    let rows = charts.len().div_ceil(columns).max(1);
    let mut svg = String::new();
    {
        let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let panels = root.split_evenly((rows, columns));
        root.fill(&WHITE)
            .and_then(|()| charts.iter().zip(&panels).try_for_each(|(chart, area)| draw_panel(chart, area)))
            .and_then(|()| root.present())
            .map_err(io::Error::other)?;
    }
    Ok(svg)
}

fn draw_panel(chart: &Chart, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
    let (x, y) = chart.scales();
    let (plot, legend) = area.split_horizontally(PANEL.0 - 130);
    let mut panel = ChartBuilder::on(&plot)
        .caption(sanitize(&chart.title), (FONT, 19))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(78)
        .build_cartesian_2d(x, y)?;
    let (x_label, y_label) = (|value: &f64| tick_label(*value, x), |value: &f64| tick_label(*value, y));
    panel
        .configure_mesh()
        .x_desc(sanitize(&chart.x.label))
        .y_desc(sanitize(&chart.y.label))
        .x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .label_style((FONT, 15))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(228, 228, 228))
        .draw()?;

    let mut other_colors = OTHER_COLORS.into_iter().cycle();
    let mut named = Vec::new();
    for series in &chart.series {
        let phase_color = series.phase.and_then(|phase| PHASE_COLORS.get(phase.wrapping_sub(1)).copied());
        let known = named.iter().find(|&&(name, _)| name == &series.name).map(|&(_, color)| color);
        let color = phase_color.or(known).or_else(|| other_colors.next()).unwrap_or(BLACK);
        let stroke = color.stroke_width(2);
        if series.mark != Mark::Points {
            for line in clipped_lines(&series.points, x, y) {
                match series.mark {
                    Mark::Dashed => panel.draw_series(DashedLineSeries::new(line, 6, 5, stroke))?,
                    _ => panel.draw_series(LineSeries::new(line, stroke))?,
                };
            }
        }
        if matches!(series.mark, Mark::Points | Mark::LineAndPoints) {
            let shown = series.points.iter().filter(|&&point| clip(point, point, x, y).is_some());
            panel.draw_series(shown.map(|&point| Circle::new(point, 3, color.filled())))?;
        }
        if known.is_none() && !series.name.is_empty() {
            let top = 50 + 20 * named.len() as i32;
            legend.draw(&PathElement::new([(0, top + 5), (18, top + 5)], stroke))?;
            legend.draw(&Text::new(sanitize(&series.name), (24, top), (FONT, 14)))?;
            named.push((&series.name, color));
        }
    }
    Ok(())
}

/// An axis of errors has powers of ten all along, not `0.0001` beside `1e-6`.
fn tick_label(value: f64, scale: Scale) -> String {
    let is_of_errors = scale.is_log && scale.low < 1e-4 && scale.high > 10.0 * scale.low;
    if is_of_errors { format!("{value:.0e}") } else { number::short(value, 12) }
}

/// The unbroken pieces of a line that lie inside the axes.
fn clipped_lines(points: &[Point], x: Scale, y: Scale) -> Vec<Vec<Point>> {
    let pixel = |point: Point| (x.map(&point.0, (0, PANEL.0 as i32)), y.map(&point.1, (0, PANEL.1 as i32)));
    let mut lines: Vec<Vec<Point>> = Vec::new();
    for (from, to) in points.windows(2).filter_map(|pair| clip(pair[0], pair[1], x, y)) {
        match lines.last_mut().filter(|line| line.last().map(|&last| pixel(last)) == Some(pixel(from))) {
            Some(_) if pixel(from) == pixel(to) => {}
            Some(line) => line.push(to),
            None => lines.push(vec![from, to]),
        }
    }
    lines
}

/// The part of a segment inside the axes, by the method of Liang and Barsky.
fn clip(from: Point, to: Point, x: Scale, y: Scale) -> Option<(Point, Point)> {
    let along = [(x.fraction(from.0), x.fraction(to.0)), (y.fraction(from.1), y.fraction(to.1))];
    let (mut enter, mut leave) = (0f64, 1f64);
    for (start, end) in along {
        if !(start + end).is_finite() || start.max(end) < 0.0 || start.min(end) > 1.0 {
            return None;
        }
        if start != end {
            let (at_low, at_high) = (-start / (end - start), (1.0 - start) / (end - start));
            (enter, leave) = (enter.max(at_low.min(at_high)), leave.min(at_low.max(at_high)));
        }
    }
    let point = |s: f64| {
        let [a, b] = along.map(|(start, end)| start + s * (end - start));
        (x.at(a), y.at(b))
    };
    (enter <= leave).then(|| (point(enter), point(leave)))
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        first + (self.fraction(*value) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks(9) }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
