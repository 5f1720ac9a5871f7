//! The deferred corrections: what the gap at a boundary, and a singular corner, add to the right-hand side.

use super::front::{Front, Site};
use super::grid::{along, distance, minus};
use super::penalty::{Correction, Corrections};
use super::system::System;
use crate::problem::Contact;

/// A stencil reaches 2 cells, and the boundary may lie one past the edge of the contact set.
const REACH: f64 = 3.0;

/// The rows at and next to an edge of the domain reach 4.
const EDGE_REACH: f64 = 5.0;

/// A node near the boundary.
struct Near<'a> {
    node: usize,
    site: &'a Site,
    /// By the feet, which may disagree with the contact set.
    side: Option<Contact>,
}

/// Makes each stencil that straddles the boundary see the smooth continuation of its own side.
///
/// The two branches differ by the gap, so a row on the free side gains `L[row, node] G(node)`, and a row on the
/// contact side loses it, as in one dimension.
pub(super) fn corrections(system: &System, front: &Front) -> Corrections {
    let band = band(system, front);
    let grid = &system.grid;
    let term = |row: &Near, node: usize, weight: f64| {
        let other = &band[band.binary_search_by_key(&node, |near| near.node).ok()?];
        let (contact, direction) = match (row.side, other.side) {
            (None, Some(contact)) => (contact, 1.0),
            (Some(contact), None) => (contact, -1.0),
            _ => return None,
        };
        // In a narrow strip, the two nodes may be nearest to different stretches of boundary.
        let middle = along(grid.point(node), minus(grid.point(row.node), grid.point(node)), 0.5);
        let remoteness = |site: &Site| distance(site.place(system), middle);
        let candidates = [other.site, row.site].into_iter().filter(|site| site.contact == contact);
        let (gap, foot) =
            front.gap(system, candidates.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))?)?;
        Some(direction * weight * gap.at_node(foot, node))
    };
    let correction = |row: &Near| {
        let amount = system
            .entries(row.node)
            .filter_map(|(node, weight)| term(row, node, weight))
            .reduce(|a, b| a + b)?;
        Some(Correction { node: grid.indices(row.node), amount })
    };
    Corrections {
        at_boundary: band.iter().filter(|row| !system.is_fixed[row.node]).filter_map(correction).collect(),
        corners: (0..system.corners.len())
            .filter(|&k| system.corners[k].is_free(system, &front.contacts))
            .collect(),
    }
}

/// The nodes whose stencils may straddle the boundary, and the nodes of those stencils across it; sorted.
fn band<'a>(system: &System, front: &'a Front) -> Vec<Near<'a>> {
    let grid = &system.grid;
    let mut pairs = Vec::new();
    for site in &front.sites {
        let (indices, place) = (grid.indices(site.node), site.place(system));
        let is_near_edge = (0..2).any(|k| indices[k].min(grid.cells[k] - indices[k]) as f64 <= EDGE_REACH);
        let nodes = grid.around(grid.point(site.node), if is_near_edge { EDGE_REACH } else { REACH });
        pairs.extend(nodes.map(|node| (node, distance(grid.point(node), place), site)));
    }
    pairs.sort_by_key(|pair| pair.0);
    let nearest =
        pairs.chunk_by(|a, b| a.0 == b.0).filter_map(|pairs| pairs.iter().min_by(|a, b| a.1.total_cmp(&b.1)));
    let near = |&(node, _, site): &(usize, f64, &'a Site)| {
        let known = front.contacts[node];
        let side =
            front.side(system, site, grid.point(node)).filter(|_| known.is_none_or(|c| c == site.contact));
        Near { node, site, side: side.unwrap_or(known) }
    };
    nearest.map(near).collect()
}
