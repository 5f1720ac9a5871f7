//! The jumps, Newton's iterates, the nodes and the corrections at one boundary.

use ratatui::layout::Rect;

use super::charts::{Role, gap_sign};
use crate::problem::Side;
use crate::report::number::short;
use crate::report::table::Cell;
use crate::solver::view::{Boundary, PhaseView};
use crate::study::outcome::{error_cell, nearest};
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;
use crate::tui::views::jumps::Jump;
use crate::tui::views::layout::table_rows;
use crate::tui::views::scene::Scene;
use crate::tui::views::wording::{JUMPS, within_width};

/// Where corrections helped, the fitted and the forced jump were within this part of each other.
const HEALTHY_MISMATCH: f64 = 0.1;
/// A smaller part hardly shows in the digits of the table.
const NO_MISMATCH: f64 = 1e-4;

pub(super) fn jumps(scene: &Scene, view: &PhaseView, boundary: &Boundary, area: Rect) -> Panel {
    if boundary.at_kink {
        let words = "V meets the obstacle at a kink, with no smooth pasting. The kink has a node, and needs no correction.";
        return Panel::prose(area, "contact at a kink", words);
    }
    let exact = scene.session.exact_jumps(view.time(), boundary);
    let finer = || {
        let boundaries = scene.session.finer_now()?.boundaries();
        let x = nearest(&boundaries.iter().map(|other| other.x).collect::<Vec<_>>(), boundary.x)?;
        boundaries.into_iter().find(|other| other.x == x).map(|other| other.jumps)
    };
    let (name, known) = if exact.is_some() { ("exact", exact) } else { ("finer", finer()) };
    let mut listing =
        Listing::new(["jump", "fitted", "forced", name, "error"].into_iter().take(if known.is_some() {
            5
        } else {
            3
        }));
    let check = Jump::at(view, boundary);
    let is_off = check.mismatch() > HEALTHY_MISMATCH;
    for (order, used) in boundary.jumps.into_iter().enumerate() {
        let digits = |value: f64| within_width(value, 5, 8);
        let shown = if order == 0 { check.fitted } else { used };
        let [fitted, forced] = match order {
            0 => [check.fitted, check.forced].map(digits),
            _ if order < boundary.forced_terms => [Cell::Empty, digits(used)],
            _ => [digits(used), Cell::Empty],
        };
        let mut cells = vec![Cell::text(JUMPS[order]), fitted, forced];
        cells.extend(
            known
                .iter()
                .flat_map(|known| [digits(known[order]), error_cell(Some((shown - known[order]).abs()))]),
        );
        listing.push(if order == 0 && is_off { Ink::Alert } else { Ink::Plain }, cells);
    }
    let title = match check.mismatch() {
        mismatch if mismatch < NO_MISMATCH => "jumps: fitted and forced G'' agree".to_owned(),
        mismatch if mismatch.is_finite() => {
            format!("jumps: fitted G'' is {} off", check.percent_off())
        }
        _ => "jumps at the boundary".to_owned(),
    };
    Panel::table(area, title, listing)
}

pub(super) fn newton(scene: &Scene, boundary: &Boundary, area: Rect) -> Panel {
    if boundary.at_kink {
        return Panel::prose(area, "the kink", format!("{} = {}", scene.labels.x, short(boundary.x, 10)));
    }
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
    let title = if boundary.located { "Newton, for G' = 0" } else { "Newton, given up" };
    let part = if room < count { format!("; {room} of {count} rows") } else { String::new() };
    Panel::table(area, format!("{title}{part}"), listing)
}

pub(super) fn nodes(
    scene: &Scene,
    view: &PhaseView,
    boundary: Option<(usize, &Boundary)>,
    area: Rect,
) -> Panel {
    let room = table_rows(area);
    let above = match boundary {
        Some((_, boundary)) if boundary.penalty_side == Side::Left => (room / 4).max(2),
        _ => room.saturating_sub((room / 4).max(2) + 1),
    };
    let first = match (scene.cursor(), boundary) {
        (Some(node), _) => node.saturating_sub(room / 2),
        (_, Some((_, boundary))) => boundary.edge_node.saturating_sub(above),
        _ => nearest_node(&scene.x, scene.session.setup.probes[0]).saturating_sub(room / 2),
    };
    let sign = boundary.map_or(1.0, |(_, boundary)| gap_sign(boundary));
    let (gap, contacts, corrections) = (sign * view.gap(), view.contacts(), view.corrections());
    let terms = JUMPS.map(|jump| format!("by {jump}"));
    let mut listing = Listing::new(
        ["node", scene.labels.x, "role", "gap", "fitted"].map(String::from).into_iter().chain(terms),
    );
    for node in scene.scroll(first, room, scene.x.len()) {
        let near = boundary
            .filter(|(_, boundary)| boundary.edge_node.abs_diff(node) <= boundary.fit_nodes.len() + 3);
        let fitted = near
            .filter(|(_, boundary)| !boundary.at_kink)
            .and_then(|(index, _)| Some(sign * view.fitted(index, scene.x[node])?));
        let mut cells = vec![
            Cell::Count(node),
            Cell::Digits(scene.x[node], 6),
            Cell::text(Role::of(contacts[node], boundary.map(|(_, boundary)| boundary), node).name(scene)),
            Cell::Small(gap[node]),
            fitted.map_or(Cell::Empty, Cell::Small),
        ];
        let own = || corrections.iter().filter(|correction| correction.row == node);
        cells
            .extend((0..3).map(|order| {
                term(own().map(|correction| correction.weight * correction.terms[order]).sum())
            }));
        let ink = match (scene.cursor() == Some(node), own().next(), contacts[node]) {
            (true, ..) => Ink::Selected,
            (_, Some(_), _) => Ink::Phase(view.number()),
            (.., Some(_)) => Ink::Given,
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
pub(super) fn terms(view: &PhaseView, boundary: &Boundary, area: Rect) -> Panel {
    let mut corrections = view.corrections();
    corrections.sort_by_key(|correction| correction.row.abs_diff(boundary.edge_node));
    let (count, room) = (corrections.len(), table_rows(area));
    corrections.truncate(room);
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
    let part = if room < count { format!("; {room} of {count}") } else { String::new() };
    Panel::table(area, format!("each row gains weight times G's Taylor terms{part}"), listing)
}
