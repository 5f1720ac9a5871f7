//! The boundary inspector: how a phase located the boundary, and what it was corrected by.

use ratatui::layout::Rect;

use super::layout::{columns, is_tall, rows, table_rows};
use super::scene::Scene;
use super::wording::{JUMPS, NOT_YET};
use crate::debugger::PHASES;
use crate::problem::Side;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::table::Cell;
use crate::solver::view::{Boundary, PhaseView};
use crate::study::outcome::nearest;
use crate::tui::chart::Plot;
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

/// Points along the fitted polynomial.
const SAMPLES: u32 = 60;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let Some(view) = scene.last_phase() else { return vec![Panel::prose(area, "boundary", NOT_YET)] };
    let Some((index, boundary)) = scene.lens.boundary(view) else {
        let [words, table] = rows(area, [2, 0]);
        let title = format!("phase {}", view.number());
        return vec![
            Panel::prose(words, title, "There is no free boundary."),
            nodes(scene, view, None, table),
        ];
    };
    let (trouble, area) = match boundary.trouble {
        Some(trouble) => {
            let [line, rest] = rows(area, [1, 0]);
            (Some(Panel::prose(line, format!("trouble: {trouble}"), "")), rest)
        }
        None => (None, area),
    };
    let [upper, lower] = rows(area, [area.height.div_ceil(2), 0]);
    let [left, right] = columns(upper, [0, 0]);
    let [jumps_area, newton_area] = rows(right, [5, 0]);
    let mut panels = vec![
        Panel::plot(left, gap_plot(scene)),
        jumps(scene, view, &boundary, jumps_area),
        newton(&boundary, newton_area),
    ];
    panels.extend(trouble);
    if is_tall(area) {
        let [nodes_area, terms_area] = rows(lower, [0, 8]);
        panels.extend([
            nodes(scene, view, Some((index, &boundary)), nodes_area),
            terms(view, &boundary, terms_area),
        ]);
    } else {
        panels.push(nodes(scene, view, Some((index, &boundary)), lower));
    }
    panels
}

/// Where each phase put the chosen boundary of a stationary problem.
pub(super) fn by_phase(scene: &Scene) -> Plot {
    let ends = [0.5, PHASES as f64 + 0.5];
    let x = Axis::linear("phase").within(ends[0], ends[1]);
    let mut plot = Plot::new("free boundary by phase", x, Axis::linear(scene.labels.x))
        .captioned("The free boundary as each phase located it.")
        .or_say("There is no free boundary so far.");
    let places: Vec<_> = scene
        .phases
        .iter()
        .filter_map(|view| Some((view.number(), scene.lens.boundary(view)?.1.x)))
        .collect();
    let known = scene.session.true_boundaries(0.0).zip(places.last());
    if let Some((x, yardstick)) =
        known.and_then(|((truths, yardstick), last)| Some((nearest(&truths, last.1)?, yardstick)))
    {
        plot.add(Series::new(yardstick.brief(), Mark::Dashed, ends.map(|end| (end, x))), '.', Ink::Given);
    }
    places.into_iter().for_each(|(phase, x)| plot.add_phase(phase, Mark::Points, [(phase as f64, x)]));
    plot
}

/// The gap at the nodes beside the boundary, and the polynomial through some of them.
pub(super) fn gap_plot(scene: &Scene) -> Plot {
    let Some((view, (index, boundary))) =
        scene.last_phase().and_then(|view| Some((view, scene.lens.boundary(view)?)))
    else {
        return scene.plot("gap", Axis::linear("G")).or_say("There is no free boundary.");
    };
    let near = || boundary.fit_nodes.iter().copied().chain([boundary.edge_node]);
    let (before, after) = if boundary.penalty_side == Side::Left { (2, 1) } else { (1, 2) };
    let first = near().min().unwrap_or(0).saturating_sub(before);
    let last = (near().max().unwrap_or(0) + after).min(scene.x.len() - 1);
    let (low, high) = (scene.x[first], scene.x[last]);
    let count = view.boundaries().len();
    let title = match count {
        1 => format!("gap G = V - {}, phase {}", scene.labels.obstacle, view.number()),
        _ => format!("gap G at boundary {}/{count}, phase {}", index + 1, view.number()),
    };
    let mut plot = scene.plot_within((low, high), title, Axis::linear("G"));
    let along = (0..=SAMPLES).map(|k| low + (high - low) * f64::from(k) / f64::from(SAMPLES));
    let fitted = along.filter_map(|x| Some((x, view.fitted(index, x)?)));
    plot.add(Series::new("", Mark::Line, fitted), '.', Ink::Phase(view.number()));
    let (gap, set) = (view.gap(), view.penalty_set());
    for (name, glyph, ink) in
        [("penalty", '#', Ink::Given), ("fit", '*', Ink::Strong), ("PDE", 'o', Ink::Plain)]
    {
        let nodes = (first..=last).filter(|&node| role(set[node], Some(&boundary), node) == name);
        plot.add(Series::new(name, Mark::Points, nodes.map(|node| (scene.x[node], gap[node]))), glyph, ink);
    }
    plot
}

fn role(is_penalised: bool, boundary: Option<&Boundary>, node: usize) -> &'static str {
    match (is_penalised, boundary.is_some_and(|boundary| boundary.fit_nodes.contains(&node))) {
        (true, _) => "penalty",
        (_, true) => "fit",
        _ => "PDE",
    }
}

fn jumps(scene: &Scene, view: &PhaseView, boundary: &Boundary, area: Rect) -> Panel {
    let exact = scene.session.exact_jumps(view.time(), boundary);
    let finer = || {
        let boundaries = scene.session.finer_now()?.boundaries();
        let x = nearest(&boundaries.iter().map(|other| other.x).collect::<Vec<_>>(), boundary.x)?;
        boundaries.into_iter().find(|other| other.x == x).map(|other| other.jumps)
    };
    let (name, known) = if exact.is_some() { ("exact", exact) } else { ("finer run", finer()) };
    let mut listing =
        Listing::new(["jump", "found", name, "error"].into_iter().take(if known.is_some() { 4 } else { 2 }));
    for (order, found) in boundary.jumps.into_iter().enumerate() {
        let mut cells = vec![Cell::text(JUMPS[order]), Cell::Digits(found, 5)];
        cells.extend(
            known
                .into_iter()
                .flat_map(|known| [Cell::Digits(known[order], 5), Cell::Small((found - known[order]).abs())]),
        );
        listing.push(Ink::Plain, cells);
    }
    Panel::table(area, "jumps at the boundary", listing)
}

fn newton(boundary: &Boundary, area: Rect) -> Panel {
    if boundary.newton.is_empty() {
        return Panel::prose(area, "not located", "The last node of the penalty set stands for it.");
    }
    let mut listing = Listing::new(["iterate", "boundary", "step"]);
    let (count, room) = (boundary.newton.len(), table_rows(area));
    // Where there is no room for all, the first ones and the last tell the most.
    for (index, &x) in
        boundary.newton.iter().enumerate().filter(|&(index, _)| index + 1 < room || index + 1 == count)
    {
        let step =
            index.checked_sub(1).map_or(Cell::Empty, |before| Cell::Small(x - boundary.newton[before]));
        listing.push(Ink::Plain, vec![Cell::Count(index), Cell::Digits(x, 11), step]);
    }
    Panel::table(area, if boundary.located { "Newton, for G' = 0" } else { "Newton, given up" }, listing)
}

fn nodes(scene: &Scene, view: &PhaseView, boundary: Option<(usize, &Boundary)>, area: Rect) -> Panel {
    let room = table_rows(area);
    let above = match boundary {
        Some((_, boundary)) if boundary.penalty_side == Side::Left => (room / 4).max(1),
        _ => room.saturating_sub((room / 4).max(1) + 1),
    };
    let first = match (scene.cursor(), boundary) {
        (Some(node), _) => node.saturating_sub(room / 2),
        (_, Some((_, boundary))) => boundary.edge_node.saturating_sub(above),
        _ => nearest_node(&scene.x, scene.session.setup.probes[0]).saturating_sub(room / 2),
    };
    let (gap, set, corrections) = (view.gap(), view.penalty_set(), view.corrections());
    let terms = JUMPS.map(|jump| format!("by {jump}"));
    let mut listing = Listing::new(
        ["node", scene.labels.x, "role", "gap", "fitted"].map(String::from).into_iter().chain(terms),
    );
    for node in scene.scroll(first, room, scene.x.len()) {
        let near = boundary
            .filter(|(_, boundary)| boundary.edge_node.abs_diff(node) <= boundary.fit_nodes.len() + 3);
        let fitted = near.and_then(|(index, _)| view.fitted(index, scene.x[node]));
        let mut cells = vec![
            Cell::Count(node),
            Cell::Digits(scene.x[node], 6),
            Cell::text(role(set[node], boundary.map(|(_, boundary)| boundary), node)),
            Cell::Small(gap[node]),
            fitted.map_or(Cell::Empty, Cell::Small),
        ];
        let own = || corrections.iter().filter(|correction| correction.row == node);
        cells
            .extend((0..3).map(|order| {
                term(own().map(|correction| correction.weight * correction.terms[order]).sum())
            }));
        let ink = match (scene.cursor() == Some(node), own().next(), set[node]) {
            (true, ..) => Ink::Selected,
            (_, Some(_), _) => Ink::Phase(view.number()),
            (.., true) => Ink::Given,
            _ => Ink::Plain,
        };
        listing.push(ink, cells);
    }
    Panel::table(area, format!("nodes, and what phase {} added to each row", view.number()), listing)
}

fn term(value: f64) -> Cell {
    if value == 0.0 { Cell::Empty } else { Cell::Small(value) }
}

/// Each corrected row, once for each node of its stencil on the other side.
fn terms(view: &PhaseView, boundary: &Boundary, area: Rect) -> Panel {
    let mut corrections = view.corrections();
    corrections.sort_by_key(|correction| correction.row.abs_diff(boundary.edge_node));
    corrections.truncate(table_rows(area));
    corrections.sort_by_key(|correction| (correction.row, correction.node));
    let names = ["row", "reads node", "weight"]
        .map(String::from)
        .into_iter()
        .chain(JUMPS.map(|jump| format!("{jump} term")));
    let mut listing = Listing::new(names);
    for correction in corrections {
        let place =
            [Cell::Count(correction.row), Cell::Count(correction.node), Cell::Small(correction.weight)];
        listing.push(Ink::Plain, place.into_iter().chain(correction.terms.map(term)).collect());
    }
    Panel::table(
        area,
        "each row gains weight times the gap's Taylor terms at a node across the boundary",
        listing,
    )
}
