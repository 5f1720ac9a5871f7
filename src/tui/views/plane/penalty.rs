//! The penalty iterations of all phases, with the repeats of the last.

use ratatui::layout::Rect;

use super::scene::Scene;
use crate::plane::{IterationRecord, PhaseView};
use crate::report::chart::{Axis, Mark};
use crate::report::table::Cell;
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;
use crate::tui::views::layout::{grid, rows, table_rows, table_size};
use crate::tui::views::subject::scrolled;
use crate::tui::views::wording::{NO_ITERATION, repeat_names, residual_cell, rows_on_show};

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let views: Vec<_> =
        scene.phases.iter().copied().chain(scene.session.debugger.solver().pending()).collect();
    let count = views.iter().map(PhaseView::iterations).sum();
    if count == 0 {
        return vec![Panel::prose(area, "penalty iterations", NO_ITERATION)];
    }
    let [charts, table_area] = rows(area, [0, table_size(count, area)]);
    let plot = |title: &str, y: Axis, caption: &str, pick: fn(&IterationRecord) -> f64| {
        let x = Axis::count("iteration").within(0.0, (count + 1).next_multiple_of(5) as f64);
        let (mut plot, mut numbers) = (Plot::new(title, x, y).captioned(caption), (1..).map(f64::from));
        for view in &views {
            let points = view.log().iter().zip(&mut numbers).map(|(record, number)| (number, pick(record)));
            plot.add_phase(view.number(), Mark::LineAndPoints, points);
        }
        plot
    };
    let moved = |record: &IterationRecord| (record.entered + record.left) as f64;
    let plots = [
        plot(
            "nodes that changed sides",
            Axis::linear("nodes"),
            "The nodes that entered or left the penalty set.",
            moved,
        ),
        plot("change of V", Axis::log("change"), "How far each iteration moved V.", |record| record.change),
    ];
    let mut panels = grid(charts, plots);
    panels.push(table(scene, &views, table_area));
    panels
}

fn table(scene: &Scene, views: &[PhaseView], area: Rect) -> Panel {
    let mut all = Vec::new();
    for view in views {
        let repeats = repeat_names(view.log().iter().map(|record| record.starts_repeat));
        all.extend(view.log().iter().zip(repeats).map(|(record, repeat)| (view.number(), record, repeat)));
    }
    let (shown, moved) = scrolled(all.len(), scene.lens.scroll, table_rows(area), all.len());
    scene.scrolled.set(moved);
    let part = rows_on_show(&shown, all.len());
    let mut listing = Listing::new([
        "iteration",
        "phase",
        "repeat",
        "entered",
        "left",
        "residual",
        "change",
        "linear steps",
    ]);
    for (index, (phase, record, repeat)) in all.into_iter().enumerate().take(shown.end).skip(shown.start) {
        let mut cells = vec![Cell::Count(index + 1), Cell::Count(phase), repeat];
        cells.extend([record.entered, record.left].map(Cell::Count));
        cells.extend([
            residual_cell(record.residual),
            Cell::Small(record.change),
            Cell::Count(record.linear_iterations),
        ]);
        listing.push(Ink::Phase(phase), cells);
    }
    let state = if scene.session.debugger.solver().pending().is_some() { "under way" } else { "complete" };
    let held = scene.now.contacts().iter().flatten().count();
    Panel::table(
        area,
        format!("phase {} is {state}; nodes in the penalty set: {held}{part}", scene.now.number()),
        listing,
    )
}
