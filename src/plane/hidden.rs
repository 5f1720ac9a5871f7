//! Features of the data that fall between the nodes. Coarser grids miss them too, so they cannot reveal them.

use super::grid::Point;
use super::phase::Phase;
use super::problem::{CONTACTS, sign};
use super::roughness::{NEGLIGIBLE, TERMS, largest_finite};
use super::system::System;
use crate::problem::Contact;

/// The data are sampled at this many points along each axis, whatever the grid. A prime, to miss the nodes.
const SAMPLES: usize = 127;

/// Within this many cells of contact, the fits are the judges of where it ends.
const NEAR_CONTACT: f64 = 2.5;

/// The name and the `[x, y]` of a feature that the nodes do not show, if a sample finds one.
pub(super) fn feature(system: &System, phase: &Phase) -> Option<(&'static str, [f64; 2])> {
    let part = |k: usize, axis: usize| (k as f64 + 0.47) / SAMPLES as f64 * system.grid.cells[axis] as f64;
    let samples: Vec<Point> =
        (0..SAMPLES * SAMPLES).map(|k| [part(k % SAMPLES, 0), part(k / SAMPLES, 1)]).collect();
    let mut obstacles = ["obstacle", "upper_obstacle"].into_iter().zip(CONTACTS);
    obstacles
        .find_map(|(name, contact)| Some((name, missed_contact(system, phase, contact, &samples)?)))
        .or_else(|| spike(system, &samples))
        .map(|(name, point)| (name, system.grid.position(point)))
}

/// A point far from contact at which the obstacle goes through `V`.
fn missed_contact(system: &System, phase: &Phase, contact: Contact, samples: &[Point]) -> Option<Point> {
    let (grid, values, obstacle) = (&system.grid, &phase.state.values, system.obstacle(contact)?);
    let gap = |node: usize| sign(contact) * (values[node] - obstacle[node]);
    // Where the gap has a minimum, the vertex of the parabola along each axis.
    let vertex = |node: usize| {
        let along = |axis: usize, stride: usize| {
            let (before, after) =
                (gap(node.checked_sub(stride)?), (node + stride < grid.len()).then(|| gap(node + stride))?);
            let (own, bend) = (gap(node), before + after - 2.0 * gap(node));
            (own <= before.min(after) && bend > 0.0)
                .then(|| grid.point(node)[axis] + (before - after) / (2.0 * bend))
        };
        Some(grid.clamped([along(0, 1)?, along(1, grid.width())?]))
    };
    let noise = system.touching.max(NEGLIGIBLE * phase.state.range());
    let is_pierced = |point: Point, value: &dyn Fn() -> f64| {
        let [x, y] = grid.position(point);
        system
            .problem
            .obstacle_value(contact, x, y)
            .is_some_and(|bound| sign(contact) * (bound - value()) > noise)
    };
    // The bilinear value is enough to pass over most samples.
    let suspects = samples
        .iter()
        .copied()
        .filter(|&point| is_pierced(point, &|| bilinear(system, point, |node| values[node])));
    suspects.chain((0..grid.len()).filter_map(vertex)).find(|&point| {
        grid.around(point, NEAR_CONTACT).all(|node| gap(node) > noise)
            && is_pierced(point, &|| phase.read(system, point).0)
    })
}

/// A term that is further from its bilinear interpolant than any second difference. Smooth ones reach a quarter of it.
fn spike(system: &System, samples: &[Point]) -> Option<(&'static str, Point)> {
    let grid = &system.grid;
    let limits = TERMS.map(|(_, of)| {
        let along = |line: &[_], stride: usize| {
            let bend = |three: &[_]| of(&three[0]) + of(&three[2 * stride]) - 2.0 * of(&three[stride]);
            largest_finite(line.windows(2 * stride + 1).map(bend))
        };
        let along_x = system.terms.chunks(grid.width()).map(|line| along(line, 1));
        let size = largest_finite(system.terms.iter().map(of));
        largest_finite(along_x.chain([along(&system.terms, grid.width()), NEGLIGIBLE * size]))
    });
    samples.iter().find_map(|&point| {
        let [x, y] = grid.position(point);
        let terms = system.in_cells(system.problem.coefficients(x, y));
        TERMS.into_iter().zip(limits).find_map(|((name, of), limit)| {
            let miss = (of(&terms) - bilinear(system, point, |node| of(&system.terms[node]))).abs();
            (miss.is_finite() && miss > limit).then_some((name, point))
        })
    })
}

/// For a point that is on neither the right nor the top edge.
fn bilinear(system: &System, point: Point, value: impl Fn(usize) -> f64) -> f64 {
    let indices = point.map(|place| place as usize);
    let (first, [u, v]) = (system.grid.node(indices), [0, 1].map(|axis| point[axis] - indices[axis] as f64));
    let line = |first: usize| value(first) + u * (value(first + 1) - value(first));
    line(first) + v * (line(first + system.grid.width()) - line(first))
}
