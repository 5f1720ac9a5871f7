//! The paper's refinement table and its log-log plots, as far as the background study has come.

use ratatui::layout::Rect;

use super::layout::{columns, rows};
use super::scene::Scene;
use crate::debugger::PHASES;
use crate::report::chart::Chart;
use crate::report::table::{Cell, Table};
use crate::report::text::wrap;
use crate::study::convergence::{Convergence, Quantity};
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let refinement = &scene.session.refinement;
    let (study, done) = (&refinement.study, refinement.study.levels().len());
    let state = match (&refinement.failure, refinement.ladder.get(done)) {
        (Some(failure), _) => format!("grid {} failed: {failure}", done + 1),
        (_, Some(_)) if refinement.is_running() => {
            format!("solving grid {} of {}", done + 1, refinement.ladder.len())
        }
        (_, Some(_)) => "paused; leave the view and return to go on".to_owned(),
        (_, None) => "m shows the next quantity".to_owned(),
    };
    if done == 0 {
        return vec![Panel::prose(area, "convergence", state)];
    }
    let quantities = study.quantities();
    let quantity = quantities[scene.lens.choice % quantities.len()];
    let shown: Vec<usize> = (1..=PHASES).filter(|&phase| scene.lens.shows(phase)).collect();
    let pinned = scene
        .pinned
        .map(|pinned| &pinned.refinement.study)
        .filter(|study| study.quantities().contains(&quantity));

    let table_height = refinement.ladder.len() as u16 + 3 + u16::from(pinned.is_some());
    let mut tables = tables(study, quantity, &shown, area, table_height);
    if let Some((pinned, (last, phases))) = pinned.zip(tables.last_mut()) {
        add_pinned_orders(last, phases, pinned, quantity);
    }
    let remarks = study.remarks(quantity).join(" ");
    let remark_rows = wrap(&remarks, usize::from(area.width) - 1, 0).len() as u16 + 1;
    let tables_height = table_height * tables.len() as u16;
    let has_remarks = !remarks.is_empty() && area.height >= tables_height + remark_rows + 9;
    let [charts, mut below] = rows(area, [0, tables_height + if has_remarks { remark_rows } else { 0 }]);

    let mut pinned_charts = pinned.map(|pinned| pinned.charts(quantity)).into_iter().flatten();
    let plots = study.charts(quantity).map(|chart| plot(chart, pinned_charts.next(), &shown));
    let mut panels: Vec<Panel> =
        columns(charts, [0, 0]).into_iter().zip(plots).map(|(area, plot)| Panel::plot(area, plot)).collect();
    let mut title = format!("{}; {state}", study.measure(quantity).title);
    for (table, _) in tables {
        let [area, rest] = rows(below, [table_height, 0]);
        panels.push(Panel::table(
            area,
            std::mem::replace(&mut title, "the later phases".to_owned()),
            Listing::from(table),
        ));
        below = rest;
    }
    panels.extend(has_remarks.then(|| Panel::prose(below, "remarks", remarks)));
    panels
}

/// The paper's table whole if it fits, or in two halves, or else with one phase's iterations and values.
fn tables<'a>(
    study: &Convergence,
    quantity: Quantity,
    shown: &'a [usize],
    area: Rect,
    height: u16,
) -> Vec<(Table, &'a [usize])> {
    let fits = |table: &Table| Listing::from(table.clone()).least_width() < usize::from(area.width);
    let mut whole = study.table(quantity, shown);
    if fits(&whole) {
        return vec![(whole, shown)];
    }
    let halves: Vec<_> = shown.chunks(2).map(|phases| (study.table(quantity, phases), phases)).collect();
    if area.height >= 2 * height + 12 && halves.iter().all(|(table, _)| fits(table)) {
        return halves;
    }
    // Each phase has the columns iterations, value, error and order.
    let last = whole.columns.len().saturating_sub(4);
    if whole.columns.len() == 1 + 4 * shown.len() && !shown.is_empty() {
        for start in (1..whole.columns.len()).step_by(4) {
            whole.columns[start + 2] = whole.columns[start + 1].clone();
        }
        whole.columns[last + 1] = "its value".to_owned();
        whole.columns.iter_mut().filter(|name| *name == "order").for_each(|name| *name = "ord".to_owned());
        let errors = (1..whole.columns.len()).filter(|column| (column - 1) % 4 >= 2);
        let kept: Vec<usize> = [0].into_iter().chain(errors).chain([last, last + 1]).collect();
        let shorter = |cell: &Cell| {
            if let Cell::Fixed(order, 2) = *cell { Cell::Fixed(order, 1) } else { cell.clone() }
        };
        whole.rows =
            whole.rows.iter().map(|row| kept.iter().map(|&column| shorter(&row[column])).collect()).collect();
        whole.columns = kept.iter().map(|&column| whole.columns[column].clone()).collect();
    }
    vec![(whole, shown)]
}

fn add_pinned_orders(table: &mut Table, phases: &[usize], pinned: &Convergence, quantity: Quantity) {
    let fitted = pinned.measure(quantity).fitted_orders;
    let mut orders = phases.iter().map(|phase| fitted[phase - 1]);
    let cell = |name: &String| match name.starts_with("ord").then(|| orders.next()).flatten().flatten() {
        Some(order) => Cell::Fixed(order, if name == "order" { 2 } else { 1 }),
        None => Cell::text(""),
    };
    let row = [Cell::text("P fit")].into_iter().chain(table.columns.iter().skip(1).map(cell)).collect();
    table.push(row);
}

fn plot(chart: Chart, pinned: Option<Chart>, shown: &[usize]) -> Plot {
    let pinned = pinned.filter(|pinned| pinned.y == chart.y).and_then(|mut pinned| pinned.series.pop());
    let mut plot = Plot::new(format!("{} by {}", chart.y.label, chart.x.label), chart.x, chart.y);
    if let Some(series) = pinned {
        plot.add_pinned(series.mark, series.points);
    }
    for (series, phase) in chart.series.into_iter().zip(1..).filter(|(_, phase)| shown.contains(phase)) {
        plot.add_phase(phase, series.mark, series.points);
    }
    plot
}
