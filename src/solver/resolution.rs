//! Signs that the grid is too coarse for the drift, that the data have a kink between its nodes, or that the
//! solution misses its limit at an infinite end.

use std::ops::Range;

use super::phase::Phase;
use super::system::{ENDS, PECLET_LIMIT, System};
use crate::numerics::mesh::divided_difference;
use crate::numerics::nodes::uniform;
use crate::numerics::vector::{Contiguous, largest};
use crate::problem::{Coefficients, EndCondition, Side};

/// From this cell Peclet number on, the drift's layer is thinner than a fit, and explains why one fails.
const LAYER_PECLET: f64 = 0.5;

/// Ripples below this part of the largest value do not matter.
const FAINT_RIPPLE: f64 = 1e-7;

/// A kink's fourth differences exceed those of the smooth data beside it by at least this factor.
const SPIKE: f64 = 6.0;

/// Fourth differences below this part of the data are rounding.
const ROUNDING: f64 = 1e-10;

/// A close look at the data has this many intervals.
const CLOSE_LOOK: usize = 24;

/// The cells from a boundary between which the data get one.
const FRONT_LOOK: (f64, f64) = (0.05, 4.0);

/// No more places than this get one, which bounds the cost.
const MAX_SUSPECTS: usize = 12;

/// A limit is approached if the distance from it falls at least like this power of `x`,
const SLOWEST_APPROACH: f64 = -0.01;

/// or is already below this part of the size of `V`, or of its slope.
const NEAR_LIMIT: f64 = 0.01;

/// An infinite end whose limit the equation does not allow. The last node has it all the same, behind a layer.
pub(super) fn missed_limit(system: &System, phase: &Phase) -> Option<Side> {
    let (space, nodes, values) = (&system.space, &system.space.mesh.nodes, phase.values.flat());
    let (from, to) = space.problem().domain();
    let is_missed = |end: Side, condition: EndCondition| {
        let (start, count) = match end {
            Side::Left => (space.core.start, space.core.start),
            Side::Right => (space.core.end - 1, nodes.len() - space.core.end),
        };
        let at =
            |part: usize| if end == Side::Left { start - part * count / 4 } else { start + part * count / 4 };
        let miss = |j: usize| match condition {
            EndCondition::Value(_) => (values[j] - values[space.end_node(end)]).abs() / phase.size(),
            EndCondition::Slope(limit) => {
                let slope = (values[j + 1] - values[j - 1]) / (nodes[j + 1] - nodes[j - 1]);
                (slope - limit).abs()
                    / (limit.abs() + phase.size() / (space.stage.core.1 - space.stage.core.0))
            }
            EndCondition::Natural => 0.0,
        };
        let distance = |j: usize| (nodes[j] - space.stage.core.0.midpoint(space.stage.core.1)).abs();
        let (near, far) = (at(1), at(2));
        count >= 8
            && !space.is_nonlinear
            && miss(far)
                > NEAR_LIMIT.max(miss(near) * (distance(far) / distance(near)).powf(SLOWEST_APPROACH))
    };
    let mut infinite = ENDS.into_iter().zip(system.ends).zip([from, to]).filter(|(_, at)| at.is_infinite());
    infinite
        .find(|&((end, condition), _)| !space.stage.is_tailored && is_missed(end, condition))
        .map(|((end, _), _)| end)
}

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
    let holds_equation =
        |j: usize| phase.set[j].is_none() && space.mesh.pieces.ends.binary_search(&j).is_err();
    let (mut suspects, mut j) = (Vec::new(), space.core.start);
    while j < space.core.end {
        let run: Range<usize> =
            j..(j..space.core.end).find(|&j| !holds_equation(j)).unwrap_or(space.core.end);
        suspects.extend(spikes(&nodes[run.clone()], &system.terms[run.clone()]));
        j = run.end + 1;
    }
    let look = |(from, to): (f64, f64)| {
        let points = uniform((from, to), CLOSE_LOOK);
        let terms: Vec<Coefficients> =
            points.iter().map(|&y| space.problem().terms(system.time, y)).collect();
        spikes(&points, &terms)
    };
    // Between a boundary and its first free nodes, the grid itself shows nothing.
    for front in phase.fronts.iter().filter(|front| front.terms > 0) {
        let (first, last) = space.mesh.pieces.around(front.edge.min(front.free_node(1))).into_inner();
        let inside = |cells: f64| {
            let y = front.y + front.outwards() * cells * front.cell(nodes);
            y.clamp(space.beside(first, Side::Right), space.beside(last, Side::Left))
        };
        let (near, far) = (inside(FRONT_LOOK.0), inside(FRONT_LOOK.1));
        suspects.extend(
            (near != far && phase.is_free(far))
                .then(|| look((near.min(far), near.max(far))))
                .into_iter()
                .flatten(),
        );
    }
    // Steep but smooth data stop standing out under a closer look.
    suspects.into_iter().take(MAX_SUSPECTS).flat_map(look).map(|(from, to)| from.midpoint(to)).collect()
}

/// The stretches of five points over which some term's fourth difference stands out from those beside it.
fn spikes(points: &[f64], terms: &[Coefficients]) -> Vec<(f64, f64)> {
    let parts: [fn(&Coefficients) -> f64; 4] = [|c| c.source, |c| c.diffusion, |c| c.drift, |c| c.reaction];
    let mut found = Vec::new();
    for part in parts.into_iter().filter(|part| terms.iter().any(|other| part(other) != part(&terms[0]))) {
        let values: Vec<f64> = terms.iter().map(part).collect();
        let sizes: Vec<f64> =
            values.windows(5).map(|v| (v[0] - 4.0 * v[1] + 6.0 * v[2] - 4.0 * v[3] + v[4]).abs()).collect();
        let floor = ROUNDING * largest(values.iter().copied());
        let beside = |k: usize, offsets: [isize; 4]| {
            let around = offsets.into_iter().filter_map(|offset| sizes.get(k.checked_add_signed(offset)?));
            around.copied().reduce(f64::max).unwrap_or(f64::INFINITY)
        };
        let is_spike = |&k: &usize| {
            sizes[k] > floor
                && sizes[k] >= beside(k, [-2, -1, 1, 2])
                && sizes[k] > SPIKE * beside(k, [-6, -4, 4, 6])
        };
        found.extend((0..sizes.len()).filter(is_spike).map(|k| (points[k], points[k + 4])));
    }
    found
}
