//! A view as a file.

use std::path::Path;

use ratatui::layout::Rect;

use super::convergence::Study;
use super::subject::Subject;
use super::view::View;
use crate::debugger::explorable::Explorable;
use crate::debugger::session::Session;
use crate::report::chart::{self, Chart, Series};
use crate::report::file::{WriteError, write_atomically};
use crate::tui::panel::Panel;

/// The window whose view an export holds: large enough for every panel.
pub(super) const AREA: Rect = Rect::new(0, 0, 200, 100);

/// What a file can hold of `panels`, with the sentence that names their run unless they have their own.
/// `pinned` is the pinned run's problem and grid.
pub(super) fn charts(
    panels: Vec<Panel>,
    with_tables: bool,
    source: &str,
    pinned: Option<(&str, String)>,
) -> Vec<Chart> {
    let mut charts: Vec<Chart> =
        panels.into_iter().filter_map(|panel| panel.into_chart(with_tables)).collect();
    charts.retain(|chart| !chart.is_empty());
    let is_shown = charts.iter().flat_map(|chart| &chart.series).any(Series::is_pinned);
    let pinned = pinned.filter(|_| is_shown).map(|(problem, grid)| format!(" Pinned: {problem} ({grid})."));
    for chart in &mut charts {
        if chart.source.is_empty() {
            source.clone_into(&mut chart.source);
        }
        chart.source.extend(pinned.as_deref());
    }
    charts
}

/// Returns `false` if there are no `charts` yet. A convergence study's CSV is that of `freebound converge`.
pub(super) fn write<S: Explorable<Study: Study>>(
    subject: &Subject<Session<S>>,
    charts: &[Chart],
    path: &Path,
    replace: bool,
) -> Result<bool, WriteError> {
    if charts.is_empty() {
        return Ok(false);
    }
    if subject.view == View::Convergence && chart::is_csv(path) {
        let csv = subject.session.refinement.study.flat_table().to_csv();
        write_atomically(path, &csv.map_err(|cause| WriteError::io(path, cause))?, replace)?;
    } else {
        chart::export(charts, path, replace)?;
    }
    Ok(true)
}
