//! Signs that the grid is too coarse for the drift, or that the data have a kink between its nodes.

use std::ops::Range;

use super::phase::Phase;
use super::system::{PECLET_LIMIT, System};
use crate::numerics::mesh::divided_difference;
use crate::numerics::vector::{Contiguous, largest};
use crate::problem::Coefficients;

/// From this cell Peclet number on, the drift's layer is thinner than a fit, and explains why one fails.
const LAYER_PECLET: f64 = 0.5;

/// Ripples below this part of the largest value do not matter.
const FAINT_RIPPLE: f64 = 1e-7;

/// A kink's fourth differences exceed those of the smooth data beside it by at least this factor.
const SPIKE: f64 = 6.0;

/// Fourth differences below this part of the data are rounding.
const ROUNDING: f64 = 1e-10;

/// Beside a boundary, the data are looked at in this many places over as many cells as a long fit takes.
const CLOSE_LOOK: (usize, f64) = (50, 10.0);

/// A node where strong drift makes a boundary's fit fail, or the solution ripple.
pub(super) fn unresolved_drift(system: &System, phase: &Phase) -> Option<usize> {
    let space = &system.space;
    if system.peclet <= LAYER_PECLET {
        return None;
    }
    let failed = phase.fronts.iter().filter(|front| !front.is_located()).map(|front| front.free_node(1));
    let mut layers = failed.filter(|&j| space.core.contains(&j) && (1..space.last()).contains(&j));
    layers.find(|&j| system.peclet_at(j) > LAYER_PECLET).or_else(|| {
        let values = phase.values.flat();
        let faint = FAINT_RIPPLE * phase.size();
        let ripples = |&j: &usize| {
            let difference = |reach: usize| {
                let around = j - reach..j + reach + 1;
                let scale = space.mesh.width(j).powi(2 * reach as i32);
                (divided_difference(&space.mesh.nodes[around.clone()], &values[around]) * scale).abs()
            };
            // For e^(-a x), the fourth difference is (a h)^2 times the second.
            24.0 * difference(2) > (2.0 * difference(1)).max(faint)
        };
        let is_free = |j: usize| {
            space.mesh.pieces.is_centered(j) && phase.set[j - 2..j + 3].iter().all(Option::is_none)
        };
        space.core.clone().filter(|&j| is_free(j) && system.peclet_at(j) > PECLET_LIMIT).find(ripples)
    })
}

/// Where the equation's terms have a kink or a jump in the free region, without a joint on it.
pub(super) fn hidden_kinks(system: &System, phase: &Phase) -> Vec<f64> {
    let (space, nodes) = (&system.space, &system.space.mesh.nodes);
    let holds_equation = |j: usize| phase.set[j].is_none() && !space.mesh.pieces.ends.contains(&j);
    let (mut kinks, mut j) = (Vec::new(), space.core.start);
    while j < space.core.end {
        let run: Range<usize> =
            j..(j..space.core.end).find(|&j| !holds_equation(j)).unwrap_or(space.core.end);
        kinks.extend(spike(&nodes[run.clone()], &system.terms[run.clone()]));
        j = run.end + 1;
    }
    for front in phase.fronts.iter().filter(|front| front.terms > 0) {
        let (first, last) = space.mesh.pieces.around(front.edge.min(front.free_node(1))).into_inner();
        let stride = front.outwards() * front.cell(nodes) * CLOSE_LOOK.1 / CLOSE_LOOK.0 as f64;
        let points = (1..=CLOSE_LOOK.0).map(|k| front.y + stride * (k as f64 - 0.5));
        let is_free = |&y: &f64| nodes[first] < y && y < nodes[last] && phase.is_free(y);
        let points: Vec<f64> = points.take_while(is_free).collect();
        let terms: Vec<Coefficients> =
            points.iter().map(|&y| space.problem().terms(system.time, y)).collect();
        kinks.extend(spike(&points, &terms));
    }
    kinks
}

/// A point at which some term's fourth difference stands out from those four and five points away.
fn spike(points: &[f64], terms: &[Coefficients]) -> Option<f64> {
    let parts: [fn(&Coefficients) -> f64; 4] = [|c| c.source, |c| c.diffusion, |c| c.drift, |c| c.reaction];
    parts.into_iter().find_map(|part| {
        let values: Vec<f64> = terms.iter().map(part).collect();
        if values.iter().all(|&value| value == values[0]) {
            return None;
        }
        let sizes: Vec<f64> =
            values.windows(5).map(|v| (v[0] - 4.0 * v[1] + 6.0 * v[2] - 4.0 * v[3] + v[4]).abs()).collect();
        let floor = ROUNDING * largest(values.iter().copied());
        let stands_out = |size: &dyn Fn(usize) -> f64, k: usize| {
            let around = [-5, -4, 4, 5].into_iter().filter_map(|offset| k.checked_add_signed(offset));
            let beside = around.filter(|&i| i < sizes.len()).map(size).reduce(f64::max);
            beside.is_some_and(|beside| size(k) > SPIKE * beside)
        };
        // Plain differences are cheap, but a kink in the spacing shows in them too.
        let divided = |k: usize| divided_difference(&points[k..k + 5], &values[k..k + 5]).abs();
        let is_kink =
            |&k: &usize| sizes[k] > floor && stands_out(&|i| sizes[i], k) && stands_out(&divided, k);
        (0..sizes.len()).find(is_kink).map(|k| points[k + 2])
    })
}
