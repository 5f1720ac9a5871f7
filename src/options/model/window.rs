//! Where a period's fixed grid is densest, and what keeps the passage from grid to grid stable.

use super::periods::Period;

/// A fixed grid is densest within this many standard deviations of where the spot is likely to be.
pub(crate) const DENSE_DEVIATIONS: f64 = 0.7;

/// A narrower grid would lose its second differences to rounding.
const LEAST_WIDTH: f64 = 1e-5;

/// A grid is kept while its centre and its width are within this part of the width from those wanted.
const CLOSE: f64 = 0.15;

/// Smoothing raises the grid's shortest waves by a few per cent, which a short period does not damp.
/// So with more events than this it is left out.
const MOST_SMOOTHINGS: usize = 40;

/// A range of the logarithm of the spot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub center: f64,
    pub width: f64,
}

impl Window {
    /// For a logarithm with this deviation, whose mean moves by `carried` to either side of the centre.
    pub fn new(center: f64, deviation: f64, carried: f64) -> Self {
        Self { center, width: (DENSE_DEVIATIONS * deviation).hypot(carried).max(LEAST_WIDTH) }
    }

    /// The `later` period's window if that will do, or else this one, which then takes its place.
    ///
    /// Interpolation is one-sided at a grid's ends, and amplifies errors there. Hundreds of regriddings would blow up.
    pub fn or_keep(self, later: &mut Option<Self>) -> Self {
        let is_close = |later: &Self| {
            (later.center - self.center).abs().max((later.width - self.width).abs()) <= CLOSE * self.width
        };
        *later.insert(later.filter(is_close).unwrap_or(self))
    }
}

/// Whether the starting values may be smoothed at every event, and whether at every dividend.
pub(crate) fn may_smooth(periods: &[Period]) -> (bool, bool) {
    let dividends = periods.iter().filter(|period| period.dividend > 0.0).count();
    (periods.len() <= MOST_SMOOTHINGS, dividends <= MOST_SMOOTHINGS)
}
