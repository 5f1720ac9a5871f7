//! The slope, the curvature with its jump, and the grid spacing.

use ratatui::layout::Rect;

use super::layout::{columns, rows};
use super::scene::Scene;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::number::short;
use crate::solver::view::{PhaseView, Reading};
use crate::tui::chart::Plot;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// A finer grid is read at every second node, every third and so on.
const MOST_READINGS: usize = 600;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let [upper, lower] = rows(area, [0, (area.height * 2 / 5).max(7)]);
    let [left, right] = columns(upper, [0, 0]);
    let slope = plot(scene, scene.labels.slope.to_owned(), scene.labels.slope, |reading| reading.slope);
    let mut spacing = scene
        .plot(format!("grid spacing, {}", scene.session.grid_name(1)), Axis::linear("h"))
        .captioned("The width of each cell.");
    let width = |node: usize| scene.x.get(node + 1).map_or(f64::NAN, |next| next - scene.x[node]);
    let widths = scene.curve(width);
    spacing.chart.y.range = Some((0.0, 1.2 * widths.iter().map(|point| point.1).fold(0.0, f64::max)));
    spacing.add(Series::new("", Mark::Line, widths), '*', Ink::Plain);
    vec![Panel::plot(left, slope), Panel::plot(right, curvature(scene)), Panel::plot(lower, spacing)]
}

fn curvature(scene: &Scene) -> Plot {
    let name = scene.labels.curvature;
    let jump = scene
        .lens
        .boundary(&scene.now)
        .map(|(_, boundary)| boundary.jumps[0])
        .filter(|jump| jump.is_finite());
    let title = jump.map_or(name.to_owned(), |jump| format!("{name}, which jumps by {}", short(jump, 4)));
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
    plot
}

/// The curve runs up to each boundary from both sides, and is broken there.
fn readings(scene: &Scene, view: &PhaseView, pick: fn(Reading) -> f64) -> Vec<(f64, f64)> {
    let nodes = scene.visible(&scene.x);
    let stride = nodes.len().div_ceil(MOST_READINGS).max(1);
    let read = |x: f64| (x, view.read(x).map_or(f64::NAN, pick));
    let mut points: Vec<_> = nodes.step_by(stride).map(|node| read(scene.x[node])).collect();
    let hair = 1e-6 * (scene.window.1 - scene.window.0);
    for boundary in view.boundaries() {
        points.extend([read(boundary.x - hair), (boundary.x, f64::NAN), read(boundary.x + hair)]);
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}
