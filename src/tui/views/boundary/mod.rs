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
/// Newton's method seldom takes more than four iterates, and a boundary corrects six entries of the matrix.
const NEWTON_HEIGHT: u16 = TABLE_HEAD + 4;
/// The jumps, and Newton's first and last iterates.
const LEAST_UPPER: u16 = JUMPS_HEIGHT + TABLE_HEAD + 2;
const TERMS_HEIGHT: u16 = TABLE_HEAD + 6;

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
    let beside_nodes = JUMPS_HEIGHT + NEWTON_HEIGHT + TERMS_HEIGHT;
    let has_two_charts = is_wide(area) && is_tall(area) && area.height >= beside_nodes + 12;
    let half = (area.height / 2).min(area.height.saturating_sub(LEAST_UPPER)).max(TABLE_HEAD + 2);
    let [upper, lower] = rows(area, [0, if has_two_charts { beside_nodes } else { half }]);
    let [left, right] = columns(upper, [0, 0]);
    panels.push(Panel::plot(left, gap_plot(scene)));
    let (figures, nodes, terms) = if has_two_charts {
        let checks =
            scene.phases.iter().filter_map(|view| Some(Jump::at(view, &scene.lens.boundary(view)?.1)));
        panels.push(Panel::plot(right, jumps::plot(&checks.collect::<Vec<_>>())));
        let [nodes, beside] = columns(lower, [(area.width / 2).max(76), 0]);
        let [figures, terms] = rows(beside, [0, TERMS_HEIGHT]);
        (figures, nodes, Some(terms))
    } else if is_tall(area) {
        let [nodes, terms] = rows(lower, [0, TERMS_HEIGHT]);
        (right, nodes, Some(terms))
    } else {
        (right, lower, None)
    };
    let [jumps, newton] = rows(figures, [JUMPS_HEIGHT, 0]);
    panels.extend([tables::jumps(scene, view, &boundary, jumps), tables::newton(scene, &boundary, newton)]);
    panels.push(tables::nodes(scene, view, Some((index, &boundary)), nodes));
    panels.extend(terms.map(|area| tables::terms(view, &boundary, area)));
    panels
}
