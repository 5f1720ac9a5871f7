//! The views of a problem in two dimensions.

mod fit;
mod maps;
mod penalty;
mod phases;
mod scene;
mod slices;
mod words;

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::layout::{columns, is_tall, rows};
use super::subject::{Drawn, Subject};
use super::view::View;
use super::{convergence, export};
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::report::chart;
use crate::report::file::WriteError;
use crate::tui::panel::Panel;
use scene::Scene;
pub(crate) use words::{reading, story};

/// The width of the table of phases, where a slice stands beside it.
const TABLE_WIDTH: u16 = 49;
const LEAST_SLICE: u16 = 24;

impl Subject<'_, Session<Plane>> {
    fn panels(&self, scene: &Scene, area: Rect) -> Vec<Panel> {
        match self.view {
            View::Error => error(scene, area),
            View::Boundary => fit::panels(scene, area),
            View::Penalty => penalty::panels(scene, area),
            View::Map => map(scene, area),
            View::Convergence => convergence::panels(self, &scene.scrolled, area),
            _ => overview(scene, area),
        }
    }

    pub(crate) fn draw(&self, area: Rect, cells: &mut Buffer, ascii: bool) -> Drawn {
        let scene = Scene::of(self);
        let panels = self.panels(&scene, area);
        Drawn::of(&panels, cells, ascii, scene.scrolled.get())
    }

    /// Writes the view as a large window would show it. Returns `false` if it has nothing to export yet.
    pub(crate) fn export(&self, path: &Path, replace: bool) -> Result<bool, WriteError> {
        let source = format!("{} ({}).", self.session.setup.caption, self.session.grid_name(1));
        let pinned = self.pinned.map(|pinned| (&*pinned.setup.caption, pinned.grid_name(1)));
        let charts =
            export::charts(self.panels(&Scene::of(self), export::AREA), chart::is_csv(path), &source, pinned);
        export::write(self, &charts, path, replace)
    }
}

fn overview(scene: &Scene, area: Rect) -> Vec<Panel> {
    let table_height = phases::height(scene);
    let [upper, lower] =
        rows(area, [0, if is_tall(area) { table_height + area.height / 4 } else { table_height }]);
    let [left, right] = columns(upper, [0, 0]);
    let mut panels = vec![Panel::plot(left, maps::solution(scene)), maps::error(scene, right)];
    if is_tall(area) {
        let [charts, table] = rows(lower, [0, table_height]);
        let [left, right] = columns(charts, [0, 0]);
        panels.extend([
            Panel::plot(left, slices::solution(scene, 0)),
            Panel::plot(right, slices::errors(scene, 0)),
        ]);
        panels.push(phases::panel(scene, table));
    } else {
        let [table, slice] = columns(lower, [TABLE_WIDTH.min(area.width.saturating_sub(LEAST_SLICE)), 0]);
        panels.extend([Panel::plot(slice, slices::solution(scene, 0)), phases::panel(scene, table)]);
    }
    panels
}

fn error(scene: &Scene, area: Rect) -> Vec<Panel> {
    let [charts, table] = rows(area, [0, phases::height(scene)]);
    let [left, right] = columns(charts, [0, 0]);
    let mut panels = vec![maps::error(scene, left)];
    panels.extend(slices::pair(right, |axis| slices::errors(scene, axis)));
    panels.push(phases::panel(scene, table));
    panels
}

fn map(scene: &Scene, area: Rect) -> Vec<Panel> {
    let [left, right] = columns(area, [area.width * 3 / 5, 0]);
    let mut panels = vec![Panel::plot(left, maps::solution(scene))];
    panels.extend(slices::pair(right, |axis| slices::solution(scene, axis)));
    panels
}
