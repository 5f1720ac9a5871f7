//! Moves a window along one axis, within the `whole` that there is to show.

use std::f64::consts::FRAC_1_SQRT_2;

pub(super) type Range = (f64, f64);

/// One press pans by this part of the window.
const PAN: f64 = 0.25;
/// A narrower window, relative to its place, would have too few digits left to place its points.
const LEAST_WIDTH: f64 = 1e-9;

/// The range of this `width` that starts as near to `low` as `whole` allows.
fn slid_into(whole: Range, low: f64, width: f64) -> Range {
    let low = low.min(whole.1 - width).max(whole.0);
    (low, (low + width).min(whole.1))
}

fn scaled_width((low, high): Range, factor: f64, at: f64) -> f64 {
    ((high - low) * factor).max(LEAST_WIDTH * at.abs().max(LEAST_WIDTH))
}

/// The first of `wanted` that is on show, or else the middle.
pub(super) fn focus((low, high): Range, wanted: impl IntoIterator<Item = f64>) -> f64 {
    wanted.into_iter().find(|x| (low..=high).contains(x)).unwrap_or(low.midpoint(high))
}

/// Halved this many `times`, with `at` in the middle.
pub(super) fn zoomed(whole: Range, window: Range, at: f64, times: isize) -> Range {
    let width = scaled_width(window, 0.5f64.powf(times as f64), at);
    slid_into(whole, at - 0.5 * width, width)
}

/// After some `notches` of the wheel over `at`, which stays in its place. Two notches halve the window.
pub(super) fn wheeled(whole: Range, (low, high): Range, at: f64, notches: isize) -> Range {
    let width = scaled_width((low, high), FRAC_1_SQRT_2.powf(notches as f64), at);
    slid_into(whole, at - width * ((at - low) / (high - low)).clamp(0.0, 1.0), width)
}

pub(super) fn panned(whole: Range, (low, high): Range, times: isize) -> Range {
    slid_into(whole, low + PAN * (high - low) * times as f64, high - low)
}

/// The window itself if it holds `at`, or else one of its width around `at`.
pub(super) fn brought_to(whole: Range, (low, high): Range, at: f64) -> Range {
    if (low..=high).contains(&at) {
        (low, high)
    } else {
        slid_into(whole, at - 0.5 * (high - low), high - low)
    }
}
