//! BDF4 is not A-stable, so under strong drift it amplifies ripples in time. Where they show, a step takes BDF2.

use ndarray::ArrayView1;

use super::system::System;
use crate::numerics::timeline::HISTORY;
use crate::numerics::vector::largest;

/// A step `k` can amplify a wave only if `drift^2 k / diffusion` is above this,
const LEAST_DRIFT: f64 = 5.0;

/// and the Courant number `|drift| k / h` above this, since the grid damps shorter waves.
const LEAST_COURANT: f64 = 0.5;

/// Third differences in time above this part of the first ones are ripples. The growing waves have about 1.
const RIPPLE: f64 = 0.2;

/// A node at which a step of this `length` would amplify ripples in the `earlier` levels.
pub(super) fn growing_ripple(
    system: &System,
    length: f64,
    earlier: [ArrayView1<f64>; HISTORY],
) -> Option<usize> {
    let ([a, b, c, d], space) = (earlier, &system.space);
    if space.stage.is_tailored || system.peclet == 0.0 {
        return None;
    }
    let is_unstable = |&j: &usize| {
        let (drift, diffusion) = (system.terms[j].drift.abs(), system.terms[j].diffusion);
        drift * drift * length > LEAST_DRIFT * diffusion
            && drift * length > LEAST_COURANT * space.mesh.width(j)
    };
    let third = |j: usize| (a[j] - 3.0 * b[j] + 3.0 * c[j] - d[j]).abs();
    let worst = space.core.clone().filter(is_unstable).max_by(|&i, &j| third(i).total_cmp(&third(j)))?;
    let first = largest(space.core.clone().map(|j| a[j] - b[j]));
    let rounding = f64::EPSILON.sqrt() * largest(space.core.clone().map(|j| a[j]));
    (third(worst) > RIPPLE * first + rounding).then_some(worst)
}
