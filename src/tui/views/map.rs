//! The penalty region over the steps of a run, or over the iterations of a stationary problem.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::layout;
use super::scene::Scene;
use crate::debugger::trace::{Record, Stretch};
use crate::debugger::true_ranges;
use crate::problem::Contact;
use crate::report::chart::{Axis, Mark, Series};
use crate::tui::chart::Plot;
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Panel, glyph_line};
use crate::tui::theme::{Ink, contact_glyph};

/// The whole run is drawn from at most this many rows.
const MOST_ROWS: usize = 500;
/// The columns that the close-up gives to a row's number and its axis.
const LABEL: usize = 6;
/// The rows that it gives to its title, its key and the numbers of the nodes.
const CLOSE_UP_BORDER: usize = 4;
/// The chart's range grows by this part of the window at a time.
const NOTCH: f64 = 1.0 / 16.0;

/// The penalty set after one step, or after one iteration.
struct Row {
    number: usize,
    domain: (f64, f64),
    /// In the order of [`kinds`]; a later kind covers an earlier one.
    stretches: [Vec<Stretch>; 3],
}

impl Row {
    fn of(record: &Record) -> Self {
        let stretches = [record.penalty.clone(), record.upper.clone(), record.crossing.clone()];
        Self { number: record.step, domain: record.domain, stretches }
    }
}

/// The name, glyph and ink of each kind of stretch.
fn kinds(scene: &Scene) -> [(&'static str, char, Ink); 3] {
    let on = |contact| (scene.contact_name(contact), contact_glyph(contact), Ink::Given);
    [
        on(Contact::Lower),
        on(Contact::Upper),
        (if scene.is_stationary() { "released" } else { "crossing" }, 'o', Ink::Strong),
    ]
}

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let (rows, unit, key) = match scene.is_stationary() {
        true => (iterations(scene), "iteration", 'i'),
        false => (scene.session.debugger.records().iter().map(Row::of).collect(), "step", 'n'),
    };
    if rows.is_empty() {
        return vec![Panel::prose(area, "map", format!("No {unit} is complete yet. Press {key} for one."))];
    }
    // A close-up of few rows goes under the chart, where it leaves nothing blank and the chart still has every row.
    let needed = rows.len() + CLOSE_UP_BORDER;
    let [chart, nodes] = match scene.is_stationary() && 2 * needed <= usize::from(area.height) {
        true => layout::rows(area, [0, needed as u16]),
        false => layout::columns(area, [0, 0]),
    };
    vec![Panel::plot(chart, whole_run(scene, &rows, unit)), close_up(scene, &rows, nodes)]
}

/// The latest iterations of all phases, found by undoing their changes from the present set.
fn iterations(scene: &Scene) -> Vec<Row> {
    let (x, debugger) = (&scene.x, &scene.session.debugger);
    let views = debugger.completed().into_iter().chain(debugger.solver().pending());
    let log: Vec<_> = views.flat_map(|view| view.log()).collect();
    let (values, lower, upper) = (scene.now.values(), scene.now.obstacle(), scene.now.upper_obstacle());
    let is_upper = |j: usize| upper.as_ref().is_some_and(|upper| upper[j] - values[j] < values[j] - lower[j]);
    let border = |node: usize| x[node.saturating_sub(1)].midpoint(x[node.min(x.len() - 1)]);
    let stretches = |ranges: Vec<Range<usize>>| {
        ranges
            .into_iter()
            .map(|nodes| Stretch { x: (border(nodes.start), border(nodes.end)), nodes })
            .collect()
    };
    let (mut set, mut rows) = (scene.now.penalty_set(), Vec::new());
    for (index, record) in log.iter().enumerate().rev().take(MOST_ROWS) {
        let on = |upper: bool| true_ranges((0..x.len()).map(|j| set[j] && is_upper(j) == upper));
        let stretches = [on(false), on(true), record.left.clone()].map(stretches);
        rows.push(Row { number: index + 1, domain: (x[0], x[x.len() - 1]), stretches });
        record.entered.iter().for_each(|nodes| set[nodes.clone()].fill(false));
        record.left.iter().for_each(|nodes| set[nodes.clone()].fill(true));
    }
    rows.reverse();
    rows
}

/// The part of `x` that the boundary has swept in time, unless the user chose a range.
fn swept(scene: &Scene) -> (f64, f64) {
    let records = scene.session.debugger.records().iter();
    let boundaries = records.filter_map(|record| record.phases.last()).flat_map(|last| &last.boundaries);
    let (low, high) = boundaries.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &x| (a.min(x), b.max(x)));
    let notch = NOTCH * (scene.window.1 - scene.window.0);
    if scene.lens.range.is_some() || scene.lens.is_following || scene.is_stationary() || low > high {
        return scene.window;
    }
    let (low, high) = (((low / notch).floor() - 1.0) * notch, ((high / notch).ceil() + 1.0) * notch);
    let domains = scene.session.debugger.records().iter().map(|record| record.domain);
    let (first, last) = domains.fold((high, low), |(a, b), (from, to)| (a.min(from), b.max(to)));
    (low.max(first), high.min(last))
}

fn whole_run(scene: &Scene, rows: &[Row], unit: &str) -> Plot {
    let (low, high) = swept(scene);
    let shown: Vec<&Row> = rows.iter().rev().step_by(rows.len().div_ceil(MOST_ROWS)).rev().collect();
    let (first, last) = (rows[0].number - 1, rows[rows.len() - 1].number);
    // A row is centred on its number.
    let top_of = |number: usize| number as f64 + 0.5;
    let area = |name: &str, spans: &dyn Fn(&Row) -> Vec<(f64, f64)>| {
        let bottoms = [first].into_iter().chain(shown.iter().map(|row| row.number));
        let corners = shown.iter().zip(bottoms).flat_map(|(row, bottom)| {
            spans(row)
                .into_iter()
                .flat_map(move |(from, to)| [(from, top_of(bottom)), (to, top_of(row.number))])
        });
        Series::new(name, Mark::Area, corners)
    };
    let y = Axis::count(unit).within(top_of(first), top_of(last.max(first + 2)));
    let caption = match scene.is_stationary() {
        true => "The penalty set after each iteration, and the nodes that the iteration released from it.",
        false => {
            "The penalty set after each step. At a crossing, a free node has contact in its BDF4 history."
        }
    };
    let mut plot =
        Plot::new("the run so far", Axis::linear(scene.labels.x).within(low, high), y).captioned(caption);
    if rows.iter().any(|row| row.domain != rows[0].domain && (row.domain.0 > low || row.domain.1 < high)) {
        plot.chart.title += "; blank: off the grid";
        plot.chart.caption += " The grid moves, and what lies outside it is blank.";
    }
    plot.is_over_space = true;
    plot.add(area("free", &|row| vec![row.domain]), '·', Ink::Plain);
    for (kind, (name, glyph, ink)) in kinds(scene).into_iter().enumerate() {
        plot.add(
            area(name, &|row| row.stretches[kind].iter().map(|stretch| stretch.x).collect()),
            glyph,
            ink,
        );
    }
    let events = scene.session.solver().event_steps().into_iter().map(|step| (high, step as f64));
    plot.add(
        Series::new(scene.labels.event, Mark::Points, events.filter(|at| at.1 <= last as f64)),
        '<',
        Ink::Strong,
    );
    plot
}

/// The last rows, one node to a column, as in the paper's figure.
fn close_up(scene: &Scene, rows: &[Row], area: Rect) -> Panel {
    let room = usize::from(area.height).saturating_sub(CLOSE_UP_BORDER);
    let newest_first: Vec<&Row> =
        scene.scroll(0, room, rows.len()).map(|back| &rows[rows.len() - 1 - back]).collect();
    let width = usize::from(area.width).saturating_sub(LABEL + 2);
    let pitch = (width / scene.x.len()).max(2);
    let count = (width / pitch).min(scene.x.len());
    let inner_edges = |row: &&Row| {
        let edges = row.stretches[0]
            .iter()
            .chain(&row.stretches[1])
            .flat_map(|part| [part.nodes.start, part.nodes.end]);
        let mut edges: Vec<usize> = edges.filter(|&edge| edge > 1 && edge + 1 < scene.x.len()).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.get(scene.lens.choice.checked_rem(edges.len())?).copied()
    };
    // Not every edge of the set is a free boundary: where V rounds to the obstacle, nodes join it by chance.
    let chosen =
        || scene.last_boundary().filter(|_| scene.lens.scroll == 0).map(|(.., front)| front.edge_node);
    let middle = scene.cursor().or_else(chosen).or_else(|| newest_first.iter().find_map(inner_edges));
    let middle = middle.unwrap_or_else(|| nearest_node(&scene.x, scene.session.setup.probes[0]));
    let first = middle.saturating_sub(count / 2).min(scene.x.len() - count);

    let (kinds, events) = (kinds(scene), scene.session.solver().event_steps());
    let line = |row: &&Row| {
        let glyph = |node| {
            let kind =
                row.stretches.iter().rposition(|parts| parts.iter().any(|part| part.nodes.contains(&node)));
            let glyph = kind.map_or(('·', Ink::Plain), |kind| (kinds[kind].1, kinds[kind].2));
            std::iter::repeat_n((' ', Ink::Plain), pitch - 1).chain([glyph])
        };
        let label = format!("{:>1$}│", row.number, LABEL - 1);
        let event = events.contains(&row.number).then_some(('<', Ink::Strong));
        glyph_line(
            label.chars().map(|c| (c, Ink::Plain)).chain((first..first + count).flat_map(glyph)).chain(event),
        )
    };
    let key = if scene.is_stationary() {
        " iter  o: just left the set"
    } else {
        " step  o: BDF4 history was in penalty"
    };
    let mut lines = vec![Line::from(key)];
    lines.extend(newest_first.iter().map(line));
    let mut numbers = " node".to_owned();
    let mut axis = format!("{:>LABEL$}", "└");
    for node in first..first + count {
        let column = LABEL + pitch * (node - first + 1) - 1;
        let is_tick = node.is_multiple_of(5) && column + node.to_string().len() < usize::from(area.width);
        axis += &format!("{:─>pitch$}", if is_tick { "┬" } else { "─" });
        if is_tick {
            numbers = format!("{numbers:<column$}{node}");
        }
    }
    lines.extend([axis.into(), numbers.into()]);
    Panel::picture(area, "node by node", lines)
}
