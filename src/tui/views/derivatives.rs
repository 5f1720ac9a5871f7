//! The slope, the curvature with its jump, and the grid spacing.

use std::f64::consts::SQRT_2;

use ratatui::layout::Rect;

use super::layout::{columns, rows};
use super::scene::Scene;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::number::short;
use crate::report::scale::Scale;
use crate::solver::view::{PhaseView, Reading};
use crate::tui::chart::Plot;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// A finer grid is read at every second node, every third and so on.
const MOST_READINGS: usize = 600;
const LEAST_SPACING_ROWS: u16 = 7;
/// Where the cells differ by more than this factor, their widths get a logarithmic axis.
const GRADED: f64 = 10.0;
/// At a singular end a derivative has no bound. This part of the window at each side may run off the chart,
const RIM: f64 = 0.02;
/// if it would stretch the scale by more than this factor.
const MOST_STRETCH: f64 = 20.0;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let even = even_spacing(scene);
    let height = if even.is_some() { 0 } else { area.height * 2 / 5 };
    let [upper, lower] = rows(area, [0, height.max(LEAST_SPACING_ROWS)]);
    let [left, right] = columns(upper, [0, 0]);
    let slope = plot(scene, scene.labels.slope.to_owned(), scene.labels.slope, |reading| reading.slope);
    vec![
        Panel::plot(left, slope),
        Panel::plot(right, curvature(scene)),
        Panel::plot(lower, spacing(scene, even)),
    ]
}

/// The width of every cell, if the grid is uniform.
fn even_spacing(scene: &Scene) -> Option<f64> {
    let h = scene.x[1] - scene.x[0];
    scene.x.windows(2).into_iter().all(|cell| (cell[1] - cell[0] - h).abs() < 1e-6 * h).then_some(h)
}

fn spacing(scene: &Scene, even: Option<f64>) -> Plot {
    let widths = scene.curve(|node| scene.x.get(node + 1).map_or(f64::NAN, |next| next - scene.x[node]));
    let Scale { low, high, .. } = Scale::around(widths.iter().map(|point| point.1), false);
    // An irrational margin keeps a level line off the border between two rows, where rounding would fray it.
    let y = match low > 0.0 && high > GRADED * low {
        true => Axis::log("h").within(low / SQRT_2, high * SQRT_2),
        false => Axis::linear("h").within(0.0, high * SQRT_2),
    };
    let mut title = format!("grid spacing, {}", scene.session.grid_name(1));
    title.extend(even.map(|h| format!(": h = {} throughout", short(h, 4))));
    let mut plot = scene.plot(title, y).captioned("The width of each cell.");
    plot.add(Series::new("", Mark::Line, widths), '*', Ink::Plain);
    plot
}

fn curvature(scene: &Scene) -> Plot {
    let name = scene.labels.curvature;
    let boundary = scene.lens.boundary(&scene.now).map(|(_, boundary)| boundary);
    let title =
        boundary.filter(|boundary| boundary.jumps[0].is_finite()).map_or(name.to_owned(), |boundary| {
            let from_left = -boundary.penalty_side.sign() * boundary.jumps[0];
            format!("{name} jumps by {} at {}", short(from_left, 4), short(boundary.x, 4))
        });
    plot(scene, title, name, |reading| reading.curvature)
}

fn plot(scene: &Scene, title: String, name: &str, pick: fn(Reading) -> f64) -> Plot {
    let mut plot = scene
        .plot(title, Axis::linear(name))
        .captioned(format!("Each phase's {name}, read from one side of each boundary."));
    if scene.phases.is_empty() {
        plot.add(Series::new("", Mark::Line, readings(scene, &scene.now, pick)), '*', Ink::Plain);
    }
    for view in &scene.phases {
        plot.add_phase(view.number(), Mark::Line, readings(scene, view, pick));
    }
    let heights = |rim: f64| {
        let (rim, points) = (
            rim * (scene.window.1 - scene.window.0),
            plot.chart.series.iter().flat_map(|series| &series.points),
        );
        let inner = points.filter(|point| (scene.window.0 + rim..=scene.window.1 - rim).contains(&point.0));
        Scale::around(inner.map(|point| point.1), false)
    };
    let (all, inner) = (heights(0.0), heights(RIM));
    if all.high - all.low > MOST_STRETCH * (inner.high - inner.low) {
        plot.chart.y.range = Some((inner.low, inner.high));
    }
    plot
}

/// The curve runs up to each boundary and break from both sides, and is broken there.
fn readings(scene: &Scene, view: &PhaseView, pick: fn(Reading) -> f64) -> Vec<(f64, f64)> {
    let nodes = scene.visible(&scene.x);
    let stride = nodes.len().div_ceil(MOST_READINGS).max(1);
    let read = |x: f64| (x, view.read(x).map_or(f64::NAN, pick));
    let mut points: Vec<_> = nodes.step_by(stride).map(|node| read(scene.x[node])).collect();
    let hair = 1e-6 * (scene.window.1 - scene.window.0);
    for x in view.boundaries().iter().map(|boundary| boundary.x).chain(scene.session.solver().breaks()) {
        points.retain(|point| (point.0 - x).abs() > hair);
        points.extend([read(x - hair), (x, f64::NAN), read(x + hair)]);
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}
