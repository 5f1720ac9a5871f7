//! The paper's error analysis: where the equations err, and how an error at a node spreads.

use ratatui::layout::Rect;

use super::layout::{columns, rows};
use super::scene::{Scene, nodes_within};
use super::wording::NOT_YET;
use crate::report::chart::{Axis, Mark, Series};
use crate::solver::view::PhaseView;
use crate::study::greens::Green;
use crate::tui::chart::Plot;
use crate::tui::lens::nearest_node;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// The glyphs of the columns on show, which are three as in the paper's figures. Digits would be taken for phases.
const COLUMNS: [char; 3] = ['a', 'b', 'c'];
/// Below this part of its peak, a column cannot be told from zero on a chart.
const VISIBLE: f64 = 0.005;
/// Points along a continuous Green's function, between two nodes.
const SAMPLES: usize = 4;
/// A title and one line, in place of a chart that cannot be had.
const NOTE_HEIGHT: u16 = 2;
const CONTINUOUS: &str = "continuous Green's function";

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let Some(view) = scene.last_phase() else { return vec![Panel::prose(area, "error analysis", NOT_YET)] };
    let (discrete, continuous) = greens(scene, view);
    let lower_height = if scene.session.debugger.exact().is_some() { 0 } else { NOTE_HEIGHT };
    let [upper, lower] = rows(area, [0, lower_height]);
    let [first, second] = match continuous {
        Ok(_) => columns(upper, [0, 0]),
        Err(_) => rows(upper, [0, NOTE_HEIGHT]),
    };
    let continuous = match continuous {
        Ok(plot) => Panel::plot(second, plot),
        Err(reason) => Panel::prose(second, CONTINUOUS, format!("The paper gives none here: {reason}.")),
    };
    vec![Panel::plot(first, discrete), continuous, truncation(scene, view, lower)]
}

/// The discrete Green's functions, and the continuous ones or why there are none.
fn greens(scene: &Scene, view: &PhaseView) -> (Plot, Result<Plot, String>) {
    let (session, x) = (scene.session, &scene.x);
    let nodes: Vec<usize> = match scene.lens.boundary(view) {
        Some((_, boundary)) => (1..=COLUMNS.len()).filter_map(|count| boundary.free_node(count)).collect(),
        None => (nearest_node(x, session.setup.probes[0]).clamp(1, x.len() - 1 - COLUMNS.len())..)
            .take(COLUMNS.len())
            .collect(),
    };
    let columns = session.solver().inverse_columns(view.number(), &nodes);
    let peak = columns.iter().map(|(node, column)| column[*node]).fold(0.0, f64::max);
    // By default, as far as the columns can be told from zero.
    let mut reached =
        (0..x.len()).filter(|&node| columns.iter().any(|(_, column)| column[node].abs() > VISIBLE * peak));
    let (first, last) = (reached.next().unwrap_or(0), reached.next_back().unwrap_or(x.len() - 1));
    let reach = (x[first.saturating_sub(2)], x[(last + 2).min(x.len() - 1)]);
    let is_on_show = |(node, _): &(usize, _)| (scene.window.0..=scene.window.1).contains(&x[*node]);
    let window = match scene.lens.range {
        Some(_) => scene.window,
        None if columns.iter().any(is_on_show) => (reach.0.max(scene.window.0), reach.1.min(scene.window.1)),
        None => reach,
    };
    let plot = |title: &str, name: &str| scene.plot_within(window, title, Axis::linear(name));
    let mut discrete = plot("inverse of the PDE block", "column")
        .captioned("Columns of the inverse of the matrix on the free nodes, from the boundary on, or else from the first probe.")
        .or_say("No node beside the boundary is free.");
    let mut continuous = plot(CONTINUOUS, "h * Green")
        .captioned("The node spacing times the Green's function that they approximate.")
        .or_say("");

    let (nodes, mut why_none) = (nodes_within(x, window), None);
    for (((node, column), glyph), level) in columns.iter().zip(COLUMNS).zip(0..) {
        let (name, ink) = (format!("j={node}"), Ink::Heat(level));
        discrete.add(Series::new(&name, Mark::Line, nodes.clone().map(|i| (x[i], column[i]))), glyph, ink);
        discrete.add(Series::new(&name, Mark::Points, [(x[*node], column[*node])]), glyph, ink);
        match Green::of(&session.setup, session.solver(), view, *node) {
            Ok(green) => {
                let between = |i: usize| {
                    (0..SAMPLES).map(move |k| x[i] + (x[i + 1] - x[i]) * k as f64 / SAMPLES as f64)
                };
                let points = (nodes.start..nodes.end - 1).flat_map(between).map(|x| (x, green.at(x)));
                continuous.add(Series::new(&name, Mark::Line, points), glyph, ink);
                continuous.add(Series::new(name, Mark::Points, [(x[*node], green.at(x[*node]))]), glyph, ink);
            }
            Err(reason) => why_none = Some(reason.to_string()),
        }
    }
    // One scale for both, to compare them by.
    let points = continuous.chart.series.iter().flat_map(|series| &series.points);
    let range = Some((0.0, 1.1 * points.map(|point| point.1).fold(peak, f64::max)));
    (discrete.chart.y.range, continuous.chart.y.range) = (range, range);
    (discrete, why_none.map_or(Ok(continuous), Err))
}

fn truncation(scene: &Scene, view: &PhaseView, area: Rect) -> Panel {
    let Some(exact) = scene.session.debugger.exact() else {
        return Panel::prose(
            area,
            "truncation error",
            "It needs an exact solution, as in the preset moving-boundary.",
        );
    };
    let (before, after) = scene.session.solver().truncation_errors(view.number(), &**exact);
    let sizes = |errors: &[f64]| scene.curve(|node| errors.get(node).map_or(f64::NAN, |error| error.abs()));
    let title = format!("truncation error in phase {}", view.number());
    let mut plot = scene
        .plot(title, Axis::log("size"))
        .captioned("By how much the exact solution misses each row, before and after the correction. The corrected rows are marked.");
    plot.add(Series::new("before", Mark::Dashed, sizes(&before)), '.', Ink::Given);
    plot.add(Series::new("after", Mark::Line, sizes(&after)), '*', Ink::Phase(view.number()));
    plot.keep_most_in_sight(&sizes(&after));
    // The few rows that were corrected are the point, and a line alone would hide them.
    let corrected = |errors: &[f64]| {
        let rows = (0..errors.len()).filter(|&node| before[node] != after[node]);
        rows.map(|node| (scene.x[node], errors[node].abs())).collect::<Vec<_>>()
    };
    plot.add(Series::new("row, uncorrected", Mark::Points, corrected(&before)), 'x', Ink::Given);
    plot.add(Series::new("row, corrected", Mark::Points, corrected(&after)), 'o', Ink::Phase(view.number()));
    Panel::plot(area, plot)
}
