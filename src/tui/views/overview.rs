//! The first screen: the solution over its penalty region, and each phase's error, boundary and figures.

use ndarray::Array1;
use ratatui::layout::Rect;

use super::layout::{columns, is_tall, is_wide, rows};
use super::obstacles::{Obstacles, add_obstacles};
use super::scene::Scene;
use super::{boundary, error, history, phases, strips};
use crate::report::chart::{Axis, Mark, Series};
use crate::tui::chart::Plot;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// The least width of the boundary's chart, where it stands beside the table.
const LEAST_CHART: u16 = 27;
/// The nodes beside the boundary are left out, before the charts above get fewer rows than this.
const LEAST_UPPER: u16 = 9;
/// The width of the nodes beside the boundary, where they stand beside the table.
const NODES_WIDTH: u16 = 48;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let table_height = phases::height(scene);
    let with_nodes = table_height + strips::NODES_HEIGHT;
    let mut panels = Vec::new();
    if is_tall(area) {
        let [charts, below] = rows(area, [0, if is_wide(area) { table_height } else { with_nodes }]);
        let [upper, middle] = rows(charts, [charts.height * 5 / 9, 0]);
        let [table, nodes] = match is_wide(area) {
            true => columns(below, [0, NODES_WIDTH.max(area.width / 3)]),
            false => rows(below, [table_height, 0]),
        };
        let [left, right] = columns(middle, [0, 0]);
        let second =
            if scene.is_stationary() { boundary::gap_plot(scene) } else { history::boundary_error(scene) };
        panels.extend(upper_panels(scene, upper));
        panels.extend([Panel::plot(left, boundaries(scene)), Panel::plot(right, second)]);
        panels.extend([phases::panel(scene, table), strips::nodes(scene, nodes)]);
    } else {
        let has_nodes = area.height >= with_nodes + LEAST_UPPER;
        let [upper, lower] = rows(area, [0, if has_nodes { with_nodes } else { table_height }]);
        let table_width =
            phases::ERRORS_WIDTH.max(area.width * 3 / 5).min(area.width.saturating_sub(LEAST_CHART));
        let [left, right] = columns(lower, [table_width, 0]);
        let [table, nodes] = rows(left, [table_height, 0]);
        panels.extend(upper_panels(scene, upper));
        panels.extend([Panel::plot(right, boundaries(scene)), phases::panel(scene, table)]);
        panels.extend(has_nodes.then(|| strips::nodes(scene, nodes)));
    }
    panels
}

fn upper_panels(scene: &Scene, area: Rect) -> [Panel; 3] {
    let [left, right] = columns(area, [0, 0]);
    let [chart, strip] = rows(left, [0, strips::REGION_HEIGHT]);
    let solution = solution(scene);
    let region = strips::region(scene, strip, solution.frame(chart));
    let errors = match scene.now.step() {
        0 => Panel::prose(right, "start", welcome(scene)),
        _ => Panel::plot(right, error::by_phase(scene)),
    };
    [Panel::plot(chart, solution), region, errors]
}

fn boundaries(scene: &Scene) -> Plot {
    if scene.is_stationary() { boundary::by_phase(scene) } else { history::boundaries(scene) }
}

fn welcome(scene: &Scene) -> String {
    let moves = match scene.is_stationary() {
        true => "Space solves one of the four phases, and i does one penalty iteration.",
        false => "Space solves one of the four phases, n a time step, and c runs to the end.",
    };
    format!("{moves} Capitals go back.\n\n{}", scene.session.setup.description)
}

fn solution(scene: &Scene) -> Plot {
    let points = |heights: Array1<f64>| scene.curve(|node| heights[node]);
    let (values, upper) = (points(scene.now.values()), scene.now.upper_obstacle().map(points));
    let lower = Some(scene.now.obstacle())
        .filter(|heights| heights.iter().any(|height| height.is_finite()))
        .map(points);
    let name = if lower.is_some() && upper.is_some() { "obstacles" } else { scene.labels.obstacle };
    let caption = format!("The solution of phase {}, and the {name}.", scene.now.number());
    let mut plot = scene.plot(format!("V and the {name}"), Axis::linear("V")).captioned(caption);
    add_obstacles(&mut plot, &values, Obstacles { name, lower, upper });
    if let Some(view) = scene.pinned.map(|pinned| pinned.debugger.newest()) {
        let (x, values) = (view.x(), view.values());
        plot.add_pinned(Mark::Line, scene.visible(&x).map(|i| (x[i], values[i])));
    }
    plot.add(Series::new("V", Mark::Line, values), '*', Ink::Phase(scene.now.number()));
    plot
}
