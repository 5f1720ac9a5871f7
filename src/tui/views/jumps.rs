//! The second jump as each phase's fit found it, beside the value that the equation forces.

use ratatui::layout::Rect;

use super::layout::{TABLE_HEAD, rows};
use crate::report::chart::{Axis, Mark};
use crate::report::number::short;
use crate::report::table::Cell;
use crate::solver::PHASES;
use crate::solver::view::{Boundary, PhaseView};
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

/// The rows that a chart under the table needs.
pub(super) const LEAST_CHART: u16 = 5;

pub(super) struct Jump {
    pub(super) phase: usize,
    pub(super) fitted: f64,
    pub(super) forced: f64,
}

impl Jump {
    pub(super) fn at(view: &PhaseView, boundary: &Boundary) -> Self {
        Self { phase: view.number(), fitted: boundary.fitted_jump, forced: boundary.forced_jump }
    }

    /// Relative to the forced value.
    pub(super) fn mismatch(&self) -> f64 {
        (self.fitted / self.forced - 1.0).abs()
    }

    pub(super) fn percent_off(&self) -> String {
        let percent = 100.0 * self.mismatch();
        if percent.is_finite() { format!("{}%", short(percent, 2)) } else { "-".to_owned() }
    }
}

/// An axis with a place for each phase.
pub(super) fn phase_axis() -> Axis {
    Axis::count("phase").within(0.5, PHASES as f64 + 0.5)
}

/// The table and, if there is room under it, the chart.
pub(super) fn panels(jumps: &[Jump], area: Rect) -> Vec<Panel> {
    let mut listing = Listing::new(["phase", "fitted", "forced", "off by"]);
    for jump in jumps {
        let values = [jump.fitted, jump.forced].map(|value| Cell::Digits(value, 6));
        let cells =
            [Cell::Count(jump.phase)].into_iter().chain(values).chain([Cell::text(jump.percent_off())]);
        listing.push(Ink::Phase(jump.phase), cells.collect());
    }
    let [table, below] = rows(area, [TABLE_HEAD + PHASES as u16, 0]);
    let chart = (below.height >= LEAST_CHART).then(|| Panel::plot(below, plot(jumps)));
    [Panel::table(table, "the jump G''", listing)].into_iter().chain(chart).collect()
}

pub(super) fn plot(jumps: &[Jump]) -> Plot {
    let mut plot = Plot::new(
        "relative error of the fitted G''",
        phase_axis(),
        Axis::log("|fitted / forced - 1|"),
    )
    .captioned(
        "How far each phase's fitted G'' is from the value that the equation forces, relative to that.",
    )
    .or_say("There is no difference to show.");
    jumps
        .iter()
        .for_each(|jump| plot.add_phase(jump.phase, Mark::Points, [(jump.phase as f64, jump.mismatch())]));
    plot
}
