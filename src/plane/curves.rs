//! The feet joined into curves, in the order of a walk round each region of contact.

use std::collections::BTreeSet;

use super::front::Front;
use super::grid::{STEPS, along};
use super::system::System;
use crate::problem::Contact;

/// A curve of the free boundary, as one phase estimates it. Contact lies on its left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// The obstacle that it belongs to.
    pub contact: Contact,
    /// `[x, y]`, about a cell apart.
    pub points: Vec<[f64; 2]>,
    /// For each point, whether smooth pasting found it. If not, it lies halfway between two nodes.
    pub located: Vec<bool>,
    /// Whether the last point joins the first. If not, the curve ends at edges of the domain.
    pub is_closed: bool,
}

/// A node in contact, and the index in [`STEPS`] of a neighbour that is not.
type Crossing = (usize, usize);

pub(super) fn boundaries(system: &System, front: &Front) -> Vec<Boundary> {
    let grid = &system.grid;
    let neighbour = |node: usize, direction: usize| grid.shifted(node, STEPS[direction % 4]);
    let differ = |a: usize, b: usize| front.contacts[a] != front.contacts[b];
    // The next crossing round the cell on the left, as in marching squares.
    let next = |&(node, direction): &Crossing| {
        let beside = neighbour(node, direction + 1)?;
        let diagonal = neighbour(beside, direction)?;
        Some(match (differ(node, beside), differ(node, diagonal)) {
            (true, _) => (node, (direction + 1) % 4),
            (false, true) => (beside, direction),
            (false, false) => (diagonal, (direction + 3) % 4),
        })
    };
    let all = front.sites.iter().flat_map(|site| (0..4).map(|direction| (site.node, direction)));
    let mut waiting: BTreeSet<Crossing> = all
        .filter(|&(node, direction)| neighbour(node, direction).is_some_and(|other| differ(node, other)))
        .collect();
    // Open curves must be walked from their starts.
    let followers: BTreeSet<Crossing> = waiting.iter().filter_map(next).collect();
    let starts: Vec<Crossing> = waiting.difference(&followers).chain(&waiting).copied().collect();

    let mut curves = Vec::new();
    for start in starts {
        let Some(contact) = front.contacts[start.0] else { continue };
        let walk = std::iter::successors(Some(start), next).take_while(|crossing| waiting.remove(crossing));
        let mut vertices: Vec<([f64; 2], bool)> = walk
            .filter_map(|(node, direction)| match front.site_at(node)?.foot {
                Some(foot) => (grid.clamped(foot.point) == foot.point).then_some((foot.point, true)),
                None => Some((along(grid.point(node), STEPS[direction].map(|step| step as f64), 0.5), false)),
            })
            .collect();
        vertices.dedup();
        if vertices.len() > 1 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        if !vertices.is_empty() {
            let (points, located) =
                vertices.into_iter().map(|(point, located)| (grid.position(point), located)).unzip();
            curves.push(Boundary { contact, points, located, is_closed: followers.contains(&start) });
        }
    }
    curves
}
