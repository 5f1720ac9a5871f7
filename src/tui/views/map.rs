//! The penalty region in space and time, with the nodes whose BDF4 history crosses the boundary.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Scene, columns};
use crate::debugger::trace::{Record, Stretch};
use crate::report::chart::Axis;
use crate::tui::chart::Plot;
use crate::tui::lens::nearest_node;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// The whole run is drawn from at most this many steps.
const MOST_ROWS: usize = 500;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let records = scene.session.debugger.records();
    if scene.session.solver().is_stationary() {
        let words = "A stationary problem has no time. The penalty view shows how its penalty set moved.";
        return vec![Panel::prose(area, "space-time map", words)];
    }
    if records.is_empty() {
        return vec![Panel::prose(area, "space-time map", "No time step is complete yet. Press n for one.")];
    }
    let [left, right] = columns(area, [1, 1]);
    vec![Panel::plot(left, whole_run(scene, records, left.height)), close_up(scene, records, right)]
}

/// The part of `x` that the boundary has swept, unless the user chose a range.
fn swept(scene: &Scene, records: &[Record]) -> (f64, f64) {
    let boundaries =
        records.iter().filter_map(|record| record.phases.last()).flat_map(|last| &last.boundaries);
    let (low, high) = boundaries.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &x| (a.min(x), b.max(x)));
    let notch = (scene.window.1 - scene.window.0) / 16.0;
    if scene.lens.range.is_some() || scene.lens.is_following || low > high {
        return scene.window;
    }
    (((low / notch).floor() - 1.0) * notch, ((high / notch).ceil() + 1.0) * notch)
}

fn whole_run(scene: &Scene, records: &[Record], height: u16) -> Plot {
    let (low, high) = swept(scene, records);
    // With fewer steps than rows, a step is drawn several times, so that it is as tall as it should be.
    let last = records[records.len() - 1].step as f64;
    let copies = (2 * usize::from(height)).div_ceil(records.len()).max(1);
    let shown = || records.iter().rev().step_by(records.len().div_ceil(MOST_ROWS)).rev();
    let heights = |record: &Record| {
        let step = record.step as f64;
        (0..copies).map(move |copy| step - copy as f64 / copies as f64)
    };
    let band = |pick: &dyn Fn(&Record) -> Vec<(f64, f64)>| {
        shown()
            .flat_map(|record| {
                pick(record).into_iter().flat_map(move |x| heights(record).map(move |y| (x, y)))
            })
            .collect()
    };
    let ends = |stretches: &[Stretch]| stretches.iter().map(|stretch| stretch.x).collect();
    let (x, y) =
        (Axis::linear(scene.labels.x).within(low, high), Axis::linear("step").within(0.0, last.max(4.0)));
    let mut plot = Plot::new("the run so far", x, y);
    plot.add_band("PDE", '·', Ink::Plain, band(&|record| vec![record.domain]));
    plot.add_band("penalty", '#', Ink::Given, band(&|record| ends(&record.penalty)));
    plot.add_band("crossing", 'o', Ink::Alert, band(&|record| ends(&record.crossing)));
    plot
}

/// The last steps, one to a row and one node to a column, as in the paper's figure.
fn close_up(scene: &Scene, records: &[Record], area: Rect) -> Panel {
    const LABEL: usize = 6;
    let room = usize::from(area.height.saturating_sub(4));
    let newest_first: Vec<&Record> =
        scene.scroll(0, room, records.len()).map(|back| &records[records.len() - 1 - back]).collect();
    let count = (usize::from(area.width).saturating_sub(LABEL + 2) / 2).min(scene.x.len());
    let inner_edges = |record: &&Record| {
        let edges = record.penalty.iter().flat_map(|stretch| [stretch.nodes.start, stretch.nodes.end]);
        let edges: Vec<usize> = edges.filter(|&edge| edge > 1 && edge + 1 < scene.x.len()).collect();
        edges.get(scene.lens.choice.checked_rem(edges.len())?).copied()
    };
    let middle = scene.cursor().or_else(|| newest_first.iter().find_map(inner_edges));
    let middle = middle.unwrap_or_else(|| nearest_node(&scene.x, scene.session.setup.probes[0]));
    let first = middle.saturating_sub(count / 2).min(scene.x.len() - count);

    let row = |record: &&Record| {
        let has = |stretches: &[Stretch], node| stretches.iter().any(|stretch| stretch.nodes.contains(&node));
        let glyph = |node| match (has(&record.crossing, node), has(&record.penalty, node)) {
            (true, _) => Span::styled(" o", Ink::Alert),
            (_, true) => Span::styled(" #", Ink::Given),
            _ => Span::raw(" ·"),
        };
        [Span::raw(format!("{:>5}│", record.step))]
            .into_iter()
            .chain((first..first + count).map(glyph))
            .collect::<Line>()
    };
    let mut lines = vec![Line::from(" step  o: BDF4 history was in penalty")];
    lines.extend(newest_first.iter().map(row));
    let mut numbers = String::new();
    let mut axis = format!("{:>LABEL$}", "└");
    for node in first..first + count {
        let column = LABEL + 1 + 2 * (node - first);
        let is_tick = node.is_multiple_of(5) && column + node.to_string().len() < usize::from(area.width);
        axis += if is_tick { "─┬" } else { "──" };
        if is_tick {
            numbers = format!("{:<column$}{node}", if numbers.is_empty() { " node" } else { &numbers });
        }
    }
    lines.extend([axis.into(), numbers.into()]);
    Panel::picture(area, "node by node", lines)
}
