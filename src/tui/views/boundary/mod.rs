//! The boundary inspector: how a phase located the boundary, and what it was corrected by.

mod charts;
mod tables;

use ratatui::layout::Rect;

use super::jumps::{self, Jump};
use super::layout::{TABLE_HEAD, columns, is_tall, is_wide, rows};
use super::scene::Scene;
use super::wording::{JUMPS, NOT_YET};
use crate::report::text::wrap;
use crate::tui::panel::Panel;
pub(super) use charts::{Role, by_phase, gap_plot};

const JUMPS_HEIGHT: u16 = TABLE_HEAD + JUMPS.len() as u16;
/// Room is kept for this many of Newton's iterates, so that the chart under them stands still.
const USUAL_ITERATES: usize = 5;
/// The jumps, and Newton's first and last iterates.
const LEAST_UPPER: u16 = JUMPS_HEIGHT + TABLE_HEAD + 2;
/// A boundary corrects six entries of the matrix.
const TERMS_HEIGHT: u16 = TABLE_HEAD + 6;
/// In a wide window: room for the nodes of a fit and those beside it, and for the tables beside the gap's chart.
const WIDE_TABLES_HEIGHT: u16 = TABLE_HEAD + 14;
const NODES_WIDTH: u16 = 76;
const FIGURES_WIDTH: u16 = 63;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let Some(view) = scene.last_phase() else { return vec![Panel::prose(area, "boundary", NOT_YET)] };
    let Some((index, boundary)) = scene.lens.boundary(view) else {
        let [words, table] = rows(area, [2, 0]);
        let words = Panel::prose(words, format!("phase {}", view.number()), "There is no free boundary.");
        return vec![words, tables::nodes(scene, view, None, table)];
    };
    let (mut panels, mut area) = (Vec::new(), area);
    if let Some(failure) = boundary.fit_failure.filter(|_| !boundary.at_kink) {
        let title = if boundary.located { "the fit was lowered" } else { "the fit was given up" };
        let [words, rest] = rows(area, [1 + wrap(failure, usize::from(area.width) - 1, 0).len() as u16, 0]);
        panels.push(Panel::prose(words, title, failure));
        area = rest;
    }
    let has_two_charts = is_wide(area) && is_tall(area);
    let half = (area.height / 2).min(area.height.saturating_sub(LEAST_UPPER)).max(TABLE_HEAD + 2);
    let [upper, lower] = rows(area, [0, if has_two_charts { WIDE_TABLES_HEIGHT } else { half }]);
    let [left, right] = columns(upper, [0, if has_two_charts { FIGURES_WIDTH } else { 0 }]);
    panels.push(Panel::plot(left, gap_plot(scene)));
    let [jumps, mut newton] = rows(right, [JUMPS_HEIGHT, 0]);
    let newton_height = TABLE_HEAD + boundary.newton.len().max(USUAL_ITERATES) as u16;
    if has_two_charts && newton.height >= newton_height + jumps::LEAST_CHART {
        let checks =
            scene.phases.iter().filter_map(|view| Some(Jump::at(view, &scene.lens.boundary(view)?.1)));
        let [table, chart] = rows(newton, [newton_height, 0]);
        panels.push(Panel::plot(chart, jumps::plot(&checks.collect::<Vec<_>>())));
        newton = table;
    }
    let [nodes, terms] = match has_two_charts {
        true => columns(lower, [(area.width / 2).max(NODES_WIDTH), 0]),
        false if is_tall(area) => rows(lower, [0, TERMS_HEIGHT]),
        false => [lower, Rect::ZERO],
    };
    panels.extend([tables::jumps(scene, view, &boundary, jumps), tables::newton(scene, &boundary, newton)]);
    panels.push(tables::nodes(scene, view, Some((index, &boundary)), nodes));
    panels.extend((!terms.is_empty()).then(|| tables::terms(view, &boundary, terms)));
    panels
}
