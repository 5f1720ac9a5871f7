//! The penalty iterations of the present step, what they hold the nodes to, and their number over time.

use ratatui::layout::Rect;

use super::history;
use super::layout::{grid, rows, table_rows, table_size};
use super::scene::Scene;
use super::wording::{NO_ITERATION, node_list, repeat_names, residual_cell, rows_on_show};
use crate::debugger::trace::Record;
use crate::debugger::true_ranges;
use crate::numerics::vector::largest;
use crate::problem::Contact;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::table::Cell;
use crate::solver::view::IterationRecord;
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::{Ink, contact_glyph};

/// Fewer residuals than these make no chart, and stand in the table alone.
const LEAST_RESIDUALS: usize = 3;

/// Each phase's number and iterations.
type Logs = [(usize, Vec<IterationRecord>)];

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    if scene.now.step() == 0 {
        return vec![Panel::prose(area, "penalty iterations", NO_ITERATION)];
    }
    let pending = scene.session.solver().pending();
    let logs: Vec<_> = scene.phases.iter().chain(&pending).map(|view| (view.number(), view.log())).collect();
    let count = logs.iter().map(|(_, log)| log.len()).sum::<usize>();
    let [charts, table_area] = rows(area, [0, table_size(count, area)]);

    let moves = logs.iter().flat_map(|(_, log)| log).filter(|record| record.residual > 0.0);
    let has_residual = moves.count() >= LEAST_RESIDUALS;
    let plots = [
        has_residual.then(|| residuals(&logs)),
        Some(complementarity(scene)).filter(|_| !has_residual),
        (!scene.is_stationary()).then(|| counts(scene)),
        Some(complementarity(scene)).filter(|_| has_residual),
        Some(gap(scene)),
    ];
    let mut panels = grid(charts, plots.into_iter().flatten());
    panels.push(table(scene, &logs, table_area));
    panels
}

fn table(scene: &Scene, logs: &Logs, area: Rect) -> Panel {
    let mut all = Vec::new();
    for (phase, log) in logs {
        let repeats = repeat_names(log.iter().map(|record| record.starts_repeat));
        all.extend(
            log.iter()
                .zip(1..)
                .zip(repeats)
                .map(|((record, number), repeat)| (*phase, number, repeat, record)),
        );
    }
    let state = if scene.session.solver().pending().is_some() { "under way" } else { "complete" };
    let set = node_list(&true_ranges(scene.now.penalty_set())).unwrap_or_else(|| "empty".to_owned());
    let title = format!("phase {} is {state}; penalty set: {set}", scene.now.number());
    if all.is_empty() {
        return Panel::prose(area, title, "This step's values are given or explicit, and take no iteration.");
    }
    let mut listing =
        Listing::new(["phase", "iteration", "repeat", "entered", "left", "by prediction", "residual"]);
    let shown = scene.scroll(all.len(), table_rows(area), all.len());
    let title = title + &rows_on_show(&shown, all.len());
    for (phase, number, repeat, record) in all.drain(shown) {
        let [entered, left] =
            [&record.entered, &record.left].map(|nodes| node_list(nodes).map_or(Cell::Empty, Cell::text));
        let cells = vec![
            Cell::Count(phase),
            Cell::Count(number),
            repeat,
            entered,
            left,
            if record.predicted == 0 { Cell::Empty } else { Cell::Count(record.predicted) },
            residual_cell(record.residual),
        ];
        listing.push(Ink::Phase(phase), cells);
    }
    Panel::table(area, title, listing)
}

fn residuals(logs: &Logs) -> Plot {
    let longest = logs.iter().map(|(_, log)| log.len()).max().unwrap_or(0);
    let x = Axis::count("iteration").within(0.0, longest.next_multiple_of(5) as f64);
    let mut plot = Plot::new("residual, until it is 0", x, Axis::log("residual"))
        .captioned("How far the worst node that changed sides was from complementarity, in each iteration.");
    for (phase, log) in logs {
        let points = log.iter().zip(1..).map(|(record, number)| (f64::from(number), record.residual));
        log.iter().for_each(|record| plot.keep_in_sight(record.residual));
        plot.add_phase(*phase, if log.len() < 12 { Mark::LineAndPoints } else { Mark::Line }, points);
    }
    plot
}

/// A free node is clear of the obstacle. A held one is beyond it, by its contact force over the penalty.
fn complementarity(scene: &Scene) -> Plot {
    let (gap, contacts) = (scene.now.gap(), scene.now.contacts());
    let mut plot = scene
        .plot("size of the gap", Axis::log("|G|"))
        .captioned("The size of the gap. In the penalty set it is the contact force over the penalty, or the rounding of V if that is more.")
        .or_say("V lies exactly on the obstacle here.");
    // A held node that rounds onto the obstacle must still show.
    let rounding = f64::EPSILON * largest(scene.now.values());
    let size = |j: usize| if contacts[j].is_some() { gap[j].abs().max(rounding) } else { gap[j].abs() };
    let sizes = |on: Option<Contact>| scene.curve(|j| if contacts[j] == on { size(j) } else { f64::NAN });
    plot.add(Series::new("", Mark::Line, sizes(None)), '*', Ink::Phase(scene.now.number()));
    for contact in [Contact::Lower, Contact::Upper] {
        let held = Series::new(scene.contact_name(contact), Mark::Points, sizes(Some(contact)));
        plot.add(held, contact_glyph(contact), Ink::Given);
    }
    plot
}

fn gap(scene: &Scene) -> Plot {
    let (gap, contacts) = (scene.now.gap(), scene.now.contacts());
    let mut plot = scene
        .plot("distance from the nearest obstacle", Axis::linear("gap"))
        .captioned("How far V is from contact.");
    plot.add(
        Series::new("free", Mark::Line, scene.curve(|node| contacts[node].map_or(gap[node], |_| f64::NAN))),
        '*',
        Ink::Phase(scene.now.number()),
    );
    for contact in [Contact::Lower, Contact::Upper] {
        let held = scene.curve(|node| if contacts[node] == Some(contact) { gap[node] } else { f64::NAN });
        plot.add(
            Series::new(scene.contact_name(contact), Mark::Points, held),
            contact_glyph(contact),
            Ink::Given,
        );
    }
    plot
}

fn counts(scene: &Scene) -> Plot {
    let records = scene.session.debugger.records();
    let total = |record: &Record| record.phases.iter().map(|outcome| outcome.iterations).sum::<usize>();
    let most = records.iter().map(total).max().unwrap_or(0);
    let y = Axis::linear("count").within(0.0, most.max(1).next_multiple_of(10) as f64);
    let mut plot = history::plot(scene, "iterations in each step", y)
        .captioned("The penalty iterations of the four phases together.")
        .or_say("No step is complete yet.");
    let points = records.iter().map(|record| (record.time, total(record) as f64));
    plot.add(Series::new("all phases", Mark::Points, points), '*', Ink::Plain);
    plot
}
