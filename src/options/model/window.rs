//! Where a period's fixed grid is densest, and what keeps the passage from grid to grid stable.

use super::periods::Period;

/// A fixed grid is densest within this many standard deviations of where the spot is likely to be.
pub(crate) const DENSE_DEVIATIONS: f64 = 0.7;

/// A narrower grid would lose its second differences to rounding.
const LEAST_WIDTH: f64 = 1e-5;

/// Each restart adds to the grid's shortest waves. Any grid bears this many, and a finer one damps the waves in
/// shorter periods: it bears as many as the square of its intervals over the second number.
const SAFE_RESTARTS: usize = 40;
const CELLS_TO_DAMP: usize = 5;

/// With more, a grid is kept while its centre and its width are within this part of the width from those wanted.
const CLOSE: f64 = 0.15;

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

    fn is_close_to(&self, wanted: &Self) -> bool {
        (self.center - wanted.center).abs().max((self.width - wanted.width).abs()) <= CLOSE * wanted.width
    }
}

fn most_restarts(intervals: usize) -> usize {
    SAFE_RESTARTS.max((intervals / CELLS_TO_DAMP).pow(2))
}

/// Whether the events are so many that, on grids of so many intervals, smoothing or regridding at each would blow up.
///
/// Smoothing raises the shortest waves by a few per cent, and interpolation amplifies errors at a grid's ends.
pub(crate) fn has_many_events(periods: &[Period], intervals: usize) -> bool {
    periods.len() > most_restarts(intervals)
}

/// Whether each period may start from smoothed values, in calendar order.
///
/// Among many events that is kept for the strike's own kink, and for the dividends if those are few.
pub(crate) fn may_smooth(periods: &[Period], intervals: usize) -> Vec<bool> {
    let dividends = periods.iter().filter(|period| period.dividend > 0.0).count();
    let may = |(index, period): (usize, &Period)| {
        !has_many_events(periods, intervals)
            || index + 2 >= periods.len()
            || (period.dividend > 0.0 && dividends <= most_restarts(intervals))
    };
    periods.iter().enumerate().map(may).collect()
}

/// Gives each period the window of the one after it, wherever that will do. They come from expiry back to today.
pub(crate) fn share<'a>(windows: impl Iterator<Item = &'a mut Window>) {
    let mut later: Option<Window> = None;
    for window in windows {
        *window = *later.insert(later.filter(|later| later.is_close_to(window)).unwrap_or(*window));
    }
}
