//! The penalty iterations of the present phase, and their number over time.

use ratatui::layout::Rect;

use super::{Scene, columns, history, node_list, rows, table_rows};
use crate::debugger::trace::Record;
use crate::debugger::true_ranges;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::table::Cell;
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    if scene.now.step() == 0 {
        return vec![Panel::prose(area, "penalty iterations", "There has been none yet. Press i for one.")];
    }
    let pending = scene.session.solver().pending();
    let logs: Vec<_> = scene.phases.iter().chain(&pending).map(|view| (view.number(), view.log())).collect();
    let all: Vec<_> =
        logs.iter().flat_map(|(phase, log)| log.iter().zip(1..).map(move |row| (*phase, row))).collect();
    let [charts, table] = rows(area, [0, area.height * 2 / 5]);
    let [left, right] = columns(charts, [1, 1]);

    let mut listing =
        Listing::new(["iteration", "phase", "nodes that entered", "nodes that left", "residual"]);
    for &(phase, (record, number)) in &all[scene.scroll(all.len(), table_rows(table), all.len())] {
        let (entered, left) = (Cell::text(node_list(&record.entered)), Cell::text(node_list(&record.left)));
        let cells =
            vec![Cell::Count(number), Cell::Count(phase), entered, left, Cell::Small(record.residual)];
        listing.push(Ink::Phase(phase), cells);
    }
    let state = if pending.is_some() { "under way" } else { "complete" };
    let set = node_list(&true_ranges(scene.now.penalty_set()));
    let title = format!("phase {} is {state}; penalty set: {set}", scene.now.number());

    let longest = logs.iter().map(|(_, log)| log.len()).max().unwrap_or(0);
    let first = if longest > 1 || pending.is_some() {
        let x = Axis::linear("iteration").within(0.0, longest.next_multiple_of(5) as f64);
        let mut plot = Plot::new("residual, until it is 0", x, Axis::log("residual"));
        for (phase, log) in &logs {
            let points = log.iter().zip(1..).map(|(record, number)| (f64::from(number), record.residual));
            plot.add_phase(*phase, if log.len() < 12 { Mark::LineAndPoints } else { Mark::Line }, points);
        }
        Panel::plot(left, plot)
    } else if longest == 1 {
        Panel::prose(
            left,
            "residual",
            "The penalty set did not change, so the residual is 0 after one iteration.",
        )
    } else {
        Panel::prose(left, "residual", "This step's values are given or explicit, and take no iteration.")
    };
    let second = if scene.session.solver().is_stationary() { gap(scene) } else { counts(scene) };
    vec![first, Panel::plot(right, second), Panel::table(table, title, listing)]
}

fn gap(scene: &Scene) -> Plot {
    let (gap, set) = (scene.now.gap(), scene.now.penalty_set());
    let mut plot = scene.plot(format!("gap G = V - {}", scene.labels.obstacle), Axis::linear("G"));
    plot.add(
        Series::new("G", Mark::Line, scene.curve(|node| gap[node])),
        '*',
        Ink::Phase(scene.now.number()),
    );
    let held = scene.curve(|node| if set[node] { gap[node] } else { f64::NAN });
    plot.add(Series::new("penalty", Mark::Points, held), '#', Ink::Given);
    plot
}

fn counts(scene: &Scene) -> Plot {
    let records = scene.session.debugger.records();
    let total = |record: &Record| record.phases.iter().map(|outcome| outcome.iterations).sum::<usize>();
    let most = records.iter().map(total).max().unwrap_or(0);
    let y = Axis::linear("count").within(0.0, most.max(1).next_multiple_of(10) as f64);
    let mut plot =
        Plot::new("iterations in each step", history::time_axis(scene), y).or_say("No step is complete yet.");
    let points = records.iter().map(|record| (record.time, total(record) as f64));
    plot.add(Series::new("all four phases", Mark::Points, points), '*', Ink::Plain);
    plot
}
