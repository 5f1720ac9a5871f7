//! The views. Each turns the present state into panels, and changes nothing.

mod analysis;
mod boundary;
mod convergence;
mod derivatives;
mod error;
mod export;
mod guide;
mod history;
mod jumps;
mod layout;
mod map;
mod obstacles;
mod overview;
mod penalty;
mod phases;
pub(super) mod plane;
mod scene;
pub(super) mod story;
mod strips;
mod subject;
mod view;
mod wording;

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::panel::Panel;
use crate::report::chart::{self, Chart};
use crate::report::file::WriteError;
use crate::report::number::short;
pub(crate) use layout::rows;
use scene::Scene;

pub(crate) use subject::{Drawn, Subject};
pub(crate) use view::{View, tab_at, tabs};
pub(crate) use wording::plural;

impl Subject<'_> {
    fn panels(&self, scene: &Scene, area: Rect) -> Vec<Panel> {
        let compose = match self.view {
            View::Overview => overview::panels,
            View::Error => error::panels,
            View::Boundary => boundary::panels,
            View::Penalty => penalty::panels,
            View::Map => map::panels,
            View::Derivatives => derivatives::panels,
            View::Analysis => analysis::panels,
            View::Convergence => return convergence::panels(self, &scene.scrolled, area),
        };
        compose(scene, area)
    }

    pub(crate) fn draw(&self, area: Rect, cells: &mut Buffer, ascii: bool) -> Drawn {
        let scene = Scene::of(self);
        let panels = self.panels(&scene, area);
        Drawn::of(&panels, cells, ascii, scene.scrolled.get())
    }

    /// Writes the view as a large window would show it. Returns `false` if it has nothing to export yet.
    pub(crate) fn export(&self, path: &Path, replace: bool) -> Result<bool, WriteError> {
        export::write(self, &self.charts(chart::is_csv(path)), path, replace)
    }

    fn charts(&self, with_tables: bool) -> Vec<Chart> {
        let (scene, title) = (Scene::of(self), &self.session.setup.caption);
        let grid = self.session.grid_name(1);
        let source = match scene.is_stationary() {
            true => format!("{title} ({grid})."),
            false => {
                format!("{title} ({grid}), at step {}, t = {}.", scene.now.step(), short(scene.now.time(), 6))
            }
        };
        let pinned = self.pinned.map(|pinned| (&*pinned.setup.caption, pinned.grid_name(1)));
        export::charts(self.panels(&scene, export::AREA), with_tables, &source, pinned)
    }
}
