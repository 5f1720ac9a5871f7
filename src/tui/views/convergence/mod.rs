//! The paper's refinement table and its log-log plots, as far as the background study has come.

mod study;

use std::cell;

use ratatui::layout::Rect;

use super::layout::{TABLE_HEAD, columns, is_wide, rows};
use super::subject::{Subject, scrolled};
use crate::debugger::PHASES;
use crate::debugger::explorable::Explorable;
use crate::debugger::refinement::Refinement;
use crate::debugger::session::Session;
use crate::report::chart::{Chart, Mark};
use crate::report::number::short;
use crate::report::table::{Cell, Table};
use crate::report::text::wrap;
use crate::study::convergence::Quantity;
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;
pub(super) use study::Study;

/// Remarks and the published table are left out, before the charts get fewer rows than this.
const LEAST_CHARTS: u16 = 9;
/// The width of the published table, where remarks stand beside it.
const PUBLISHED_WIDTH: u16 = 72;
const PUBLISHED_TITLE: &str = "beside the paper";

/// Leaves in `page` which of its pages is on show.
pub(super) fn panels<S: Explorable<Study: Study>>(
    subject: &Subject<Session<S>>,
    page: &cell::Cell<isize>,
    area: Rect,
) -> Vec<Panel> {
    let refinement = &subject.session.refinement;
    let study = &refinement.study;
    if study.grids_done() == 0 {
        return vec![Panel::prose(area, "convergence", state(refinement))];
    }
    let quantities = study.quantities();
    let quantity = quantities[subject.lens.choice % quantities.len()];
    let pinned = subject.pinned.map(|pinned| &pinned.refinement.study);
    let pinned = pinned.filter(|study| study.quantities().contains(&quantity));
    let shown: Vec<usize> = (1..=PHASES).filter(|&phase| subject.lens.shows(phase)).collect();

    // A row for each grid, one for the fitted orders, and one for the pinned run's.
    let table_height = TABLE_HEAD + refinement.ladder.len() as u16 + 1 + u16::from(pinned.is_some());
    let mut tables = tables(study, quantity, &shown, area, table_height);
    if let Some((pinned, (last, phases))) = pinned.zip(tables.last_mut()) {
        add_pinned_orders(last, phases, pinned, quantity);
    }
    let tables_height = table_height * tables.len() as u16;
    let spare = area.height.saturating_sub(tables_height + LEAST_CHARTS);
    let notes = Notes::of(study, quantity);
    let notes_height = Some(notes.height(area)).filter(|&height| height <= spare);
    // Without room for both, the published table is a second page, and long remarks are a third.
    let has_second_page = notes_height.is_none() && notes.published.is_some();
    let has_third_page = has_second_page && notes.height(area) > area.height;
    page.set(
        scrolled(0, subject.lens.scroll, 1, 1 + usize::from(has_second_page) + usize::from(has_third_page)).1,
    );
    match page.get() {
        0 => {}
        1 => {
            let way = if has_third_page { "Down for all remarks" } else { "Up goes back" };
            return notes
                .panels(area, &format!("{}, {PUBLISHED_TITLE}; {way}", study.measure(quantity).title));
        }
        _ => return vec![Panel::prose(area, "remarks; Up goes back", notes.remarks)],
    }

    let [charts, mut below] = rows(area, [0, tables_height + notes_height.unwrap_or(0)]);
    let [left, right] = columns(charts, [0, 0]);
    let mut pinned_charts = pinned.map(|pinned| pinned.charts(quantity)).into_iter().flatten();
    let [by_size, by_work] = study.charts(quantity).map(|chart| plot(chart, pinned_charts.next(), &shown));
    let mut panels = vec![
        Panel::plot(left, by_size),
        match notes_height {
            Some(_) => Panel::plot(right, by_work),
            None if has_second_page => {
                Panel::prose(right, format!("{PUBLISHED_TITLE}; Down for its table"), &notes.remarks)
            }
            None => Panel::prose(right, "remarks", &notes.remarks),
        },
    ];
    let mut title = table_title(subject.session, quantity, area);
    for (table, _) in tables {
        let [area, rest] = rows(below, [table_height, 0]);
        panels.push(Panel::table(
            area,
            std::mem::replace(&mut title, "the later phases".to_owned()),
            table.into(),
        ));
        below = rest;
    }
    if !below.is_empty() {
        panels.extend(notes.panels(below, PUBLISHED_TITLE));
    }
    panels
}

/// What is measured, and as much as fits of when and against what.
fn table_title<S: Explorable<Study: Study>>(session: &Session<S>, quantity: Quantity, area: Rect) -> String {
    let (run, measure) = (session.debugger.stepper(), session.refinement.study.measure(quantity));
    let details = [
        (!run.is_stationary()).then(|| format!(" at t = {}", short(run.time_at(run.steps()), 4))),
        (!measure.is_change).then(|| " against the reference".to_owned()),
        matches!(quantity, Quantity::Probe(_)).then(|| "; iter includes the phases before".to_owned()),
    ];
    let (mut title, state) = (measure.title, state(&session.refinement));
    for detail in details.into_iter().flatten() {
        title.extend((title.len() + detail.len() + state.len() + 5 <= area.width.into()).then_some(detail));
    }
    format!("{title}; {state}")
}

fn state<S: Explorable<Study: Study>>(refinement: &Refinement<S>) -> String {
    let (next, all) = (refinement.study.grids_done() + 1, refinement.ladder.len());
    match &refinement.failure {
        Some(failure) => format!("grid {next} failed: {failure}"),
        None if next > all => "m shows the next quantity".to_owned(),
        None if refinement.is_running() => format!("solving grid {next} of {all}"),
        None => "paused; leave the view and return to go on".to_owned(),
    }
}

/// What goes under our table: the published one, and remarks on both.
struct Notes {
    published: Option<Table>,
    remarks: String,
}

impl Notes {
    fn of(study: &impl Study, quantity: Quantity) -> Self {
        let (published, comparison) = study.beside_the_paper(quantity).unzip();
        Self {
            published,
            remarks: [comparison.unwrap_or_default(), study.remarks(quantity)].concat().join(" "),
        }
    }

    fn table_height(&self) -> u16 {
        self.published.as_ref().map_or(0, |table| TABLE_HEAD + table.rows.len() as u16)
    }

    fn height(&self, area: Rect) -> u16 {
        let prose = |width: u16| wrap(&self.remarks, usize::from(width) - 1, 0).len() as u16 + 1;
        match self.published {
            _ if self.remarks.is_empty() => 0,
            Some(_) if is_wide(area) => self.table_height().max(prose(area.width - PUBLISHED_WIDTH - 1)),
            _ => self.table_height() + prose(area.width),
        }
    }

    fn panels(self, area: Rect, title: &str) -> Vec<Panel> {
        let [table, remarks] = match self.published {
            None => [Rect::ZERO, area],
            Some(_) if is_wide(area) => columns(area, [PUBLISHED_WIDTH, 0]),
            Some(_) => rows(area, [self.table_height(), 0]),
        };
        let table = self.published.map(|published| Panel::table(table, title, published.into()));
        table.into_iter().chain([Panel::prose(remarks, "remarks", self.remarks)]).collect()
    }
}

/// The paper's table whole if it fits, or in two halves, or else with one phase's iterations and values.
fn tables<'a>(
    study: &impl Study,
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
    if area.height >= 2 * height + LEAST_CHARTS + 3 && halves.iter().all(|(table, _)| fits(table)) {
        return halves;
    }
    // Each phase has the columns iterations, value, error and order.
    let last = whole.columns.len().saturating_sub(4);
    if whole.columns.len() == 1 + 4 * shown.len() && !shown.is_empty() {
        for start in (1..whole.columns.len()).step_by(4) {
            whole.columns[start + 2] = whole.columns[start + 1].clone();
        }
        whole.columns[last + 1] = format!("V, {}", whole.columns[last + 1]);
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

fn add_pinned_orders(table: &mut Table, phases: &[usize], pinned: &impl Study, quantity: Quantity) {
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
    let pinned = pinned
        .filter(|pinned| pinned.y == chart.y)
        .and_then(|pinned| pinned.series.into_iter().nth(PHASES - 1));
    let title = format!("{} by {}", chart.y.label, chart.x.label);
    let mut plot = Plot::new(title, chart.x, chart.y).captioned(chart.caption);
    plot.chart.source = chart.source;
    pinned.into_iter().for_each(|series| plot.add_pinned(series.mark, series.points));
    let (published, ours): (Vec<_>, Vec<_>) =
        chart.series.into_iter().partition(|series| series.mark == Mark::DashedAndPoints);
    // Ours lie on top.
    for series in published.into_iter().chain(ours) {
        match series.phase.filter(|phase| shown.contains(phase)) {
            Some(phase) if series.mark == Mark::DashedAndPoints => plot.add(series, '+', Ink::Phase(phase)),
            Some(phase) => plot.add_phase(phase, series.mark, series.points),
            None => {}
        }
    }
    plot
}
