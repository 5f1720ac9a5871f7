//! The first screen: the solution, the boundary over time, the penalty region, and the table of phases.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Scene, columns, error, history, is_tall, node_list, phases, rows};
use crate::debugger::true_ranges;
use crate::problem::Side;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::number::short;
use crate::tui::chart::{Plot, digit};
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Panel, fit};
use crate::tui::theme::Ink;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let table_height = 6 + u16::from(scene.pinned.is_some());
    let has_strips = area.height >= table_height + 11;
    let [charts, below] = rows(area, [0, table_height + if has_strips { 3 } else { 0 }]);
    let [strips, table] = rows(below, [0, table_height]);
    let is_stationary = scene.session.solver().is_stationary();
    let has_begun = scene.now.step() > 0;

    let mut panels = Vec::new();
    let mut top = charts;
    if is_tall(area) && has_begun {
        let [upper, lower] = rows(charts, [0, 0]);
        let [left, right] = columns(lower, [1, 1]);
        let (first, second) = match is_stationary {
            true => (super::boundary::gap_plot(scene), super::derivatives::curvature(scene)),
            false => (error::over_x(scene), history::boundary_error(scene)),
        };
        panels.extend([Panel::plot(left, first), Panel::plot(right, second)]);
        top = upper;
    }
    let [left, right] = columns(top, [1, 1]);
    panels.insert(0, Panel::plot(left, solution(scene)));
    panels.insert(
        1,
        match (has_begun, is_stationary) {
            (false, _) => Panel::prose(right, "start", welcome(scene)),
            (true, true) => Panel::plot(right, error::over_x(scene)),
            (true, false) => Panel::plot(right, history::boundaries(scene)),
        },
    );
    if has_strips {
        let [left, right] = columns(strips, [1, 1]);
        panels.extend([region(scene, left), neighbourhood(scene, right)]);
    }
    panels.push(phases::panel(scene, table));
    panels
}

fn welcome(scene: &Scene) -> String {
    let moves = match scene.session.solver().is_stationary() {
        true => "Space solves one of the four phases, and i does one penalty iteration.",
        false => "Space solves one of the four phases, n a time step, and c runs to the end.",
    };
    format!("{moves} Capitals go back.\n\n{}", scene.session.setup.description)
}

fn solution(scene: &Scene) -> Plot {
    let (values, obstacle) = (scene.now.values(), scene.now.obstacle());
    // An obstacle far below V would squeeze it into a corner.
    let extent = scene.visible(&scene.x).map(|node| values[node]);
    let (least, most) = extent.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v), b.max(v)));
    let floor = if most > least { least - 0.5 * (most - least) } else { f64::NEG_INFINITY };
    let obstacle = scene.curve(|node| if obstacle[node] < floor { f64::NAN } else { obstacle[node] });

    let mut plot = scene.plot(format!("V and the {}", scene.labels.obstacle), Axis::linear("V"));
    plot.add(Series::new(scene.labels.obstacle, Mark::Dashed, obstacle), '.', Ink::Given);
    if let Some(view) = scene.pinned.map(|pinned| pinned.debugger.newest()) {
        let (x, values) = (view.x(), view.values());
        plot.add(
            Series::new("pinned", Mark::Line, scene.visible(&x).map(|i| (x[i], values[i]))),
            'P',
            Ink::Plain,
        );
    }
    plot.add(
        Series::new("V", Mark::Line, scene.curve(|node| values[node])),
        '*',
        Ink::Phase(scene.now.number()),
    );
    plot
}

/// The penalty indicator across the window.
fn region(scene: &Scene, area: Rect) -> Panel {
    let set = scene.now.penalty_set();
    let (low, high) = scene.window;
    let width = usize::from(area.width.saturating_sub(1));
    let cell = (high - low) / width as f64;
    let boundaries = scene.now.boundaries();
    let glyph = |column: usize| {
        let from = low + column as f64 * cell;
        if boundaries.iter().any(|boundary| (from..from + cell).contains(&boundary.x)) {
            Span::styled("│", Ink::Strong)
        } else if set[nearest_node(&scene.x, from + 0.5 * cell)] {
            Span::styled("█", Ink::Given)
        } else {
            Span::raw("·")
        }
    };
    let ranges = true_ranges(set.iter().copied());
    let words = match &ranges[..] {
        [] => "no node is in it".to_owned(),
        [only] if only.len() == 1 => {
            format!("node {}, {} {}", only.start, scene.labels.x, short(scene.x[only.start], 4))
        }
        [only] => {
            let (from, to) = (short(scene.x[only.start], 4), short(scene.x[only.end - 1], 4));
            format!("nodes {}, {} {from} to {to}", node_list(&ranges), scene.labels.x)
        }
        _ => format!("nodes {}", node_list(&ranges)),
    };
    Panel::picture(area, "penalty region", vec![(0..width).map(glyph).collect(), fit(&words, width).into()])
}

/// The nodes around the boundary, and under them each phase's boundary and the corrected rows.
fn neighbourhood(scene: &Scene, area: Rect) -> Panel {
    const TITLE: &str = "nodes: # penalty * fit ^ corrected";
    let Some((view, (_, boundary))) =
        scene.last_phase().and_then(|view| Some((view, scene.lens.boundary(view)?)))
    else {
        return Panel::prose(area, TITLE, if scene.phases.is_empty() { "" } else { "no free boundary" });
    };
    let width = usize::from(area.width.saturating_sub(1));
    let pitch = (width / 11).max(2);
    let count = (width / pitch).min(scene.x.len());
    let before = if boundary.penalty_side == Side::Left { 2 } else { count.saturating_sub(3) };
    let first = boundary.edge_node.saturating_sub(before).min(scene.x.len() - count);

    let mut lines = [vec![(' ', Ink::Plain); width], vec![(' ', Ink::Plain); width]];
    let (set, corrections) = (view.penalty_set(), view.corrections());
    for (node, &is_penalised) in set.iter().enumerate().skip(first).take(count) {
        let column = (node - first) * pitch;
        lines[0][column] = match (is_penalised, boundary.fit_nodes.contains(&node)) {
            (true, _) => ('#', Ink::Given),
            (_, true) => ('*', Ink::Strong),
            _ => ('o', Ink::Plain),
        };
        if corrections.iter().any(|correction| correction.row == node) {
            lines[1][column] = ('^', Ink::Phase(view.number()));
        }
    }
    // A boundary lies strictly between two nodes, and later phases cover earlier ones.
    for phase in &scene.phases {
        let Some((_, boundary)) = scene.lens.boundary(phase) else { continue };
        let Some(left) =
            (first..first + count - 1).find(|&i| (scene.x[i]..scene.x[i + 1]).contains(&boundary.x))
        else {
            continue;
        };
        let along = (boundary.x - scene.x[left]) / (scene.x[left + 1] - scene.x[left]);
        let column = (left - first) * pitch + 1 + (along * (pitch - 1) as f64) as usize;
        lines[0][column] = ('│', Ink::Phase(phase.number()));
        lines[1][column] = (digit(phase.number()), Ink::Phase(phase.number()));
    }
    let line = |cells: Vec<(char, Ink)>| {
        cells.into_iter().map(|(c, ink)| Span::styled(c.to_string(), ink)).collect::<Line>()
    };
    Panel::picture(area, TITLE, lines.map(line).into())
}
