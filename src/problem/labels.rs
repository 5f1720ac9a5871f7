//! The words and the range with which a problem is shown.

use super::Coefficients;
use crate::numerics::jet::Jet;

/// A problem's own names for things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Labels {
    pub(crate) x: &'static str,
    pub(crate) t: &'static str,
    /// The lower obstacle.
    pub(crate) obstacle: &'static str,
    pub(crate) slope: &'static str,
    pub(crate) curvature: &'static str,
    /// What ends one stage of a run and begins the next.
    pub(crate) event: &'static str,
    /// Whether the slope and the curvature are results in their own right, to list beside the value.
    pub(crate) lists_derivatives: bool,
}

impl Default for Labels {
    fn default() -> Self {
        Self {
            x: "x",
            t: "t",
            obstacle: "obstacle",
            slope: "V'",
            curvature: "V''",
            event: "event",
            lists_derivatives: false,
        }
    }
}

/// The part of `x` that matters, where the grid reaches far beyond it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Focus {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Focus {
    /// A range grows by this part of its width at a time, so that a picture does not shift at every step.
    const NOTCH: f64 = 0.125;

    /// The finite ends of `domain`, and towards an infinite end the `probes` with a margin.
    pub(crate) fn of_domain((from, to): (f64, f64), probes: &[f64]) -> Self {
        let places = || probes.iter().copied().chain([from, to]).filter(|x| x.is_finite());
        let (Some(low), Some(high)) = (places().reduce(f64::min), places().reduce(f64::max)) else {
            return Self { low: -1.0, high: 1.0 };
        };
        let margin = if high > low { 0.25 * (high - low) } else { low.abs().max(1.0) };
        Self { low: (low - margin).max(from), high: (high + margin).min(to) }
    }

    /// The range to show: this one, widened to hold `boundaries`, within the ends of the `grid`.
    pub(crate) fn range(self, grid: (f64, f64), boundaries: &[f64]) -> (f64, f64) {
        let notch = Self::NOTCH * (self.high - self.low);
        let beyond = |distance: f64| notch * (distance / notch + 0.25).ceil().max(0.0);
        let low = boundaries.iter().map(|x| self.low - beyond(self.low - x)).fold(self.low, f64::min);
        let high = boundaries.iter().map(|x| self.high + beyond(x - self.high)).fold(self.high, f64::max);
        let ranges = [(low.max(grid.0), high.min(grid.1)), grid];
        ranges.into_iter().find(|(low, high)| low < high).unwrap_or((low, high))
    }
}

/// An equation in a coordinate in which its coefficients are constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ConstantForm {
    /// That coordinate, as a function of `x`.
    pub(crate) coordinate: fn(Jet) -> Jet,
    pub(crate) coefficients: Coefficients,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_infinite_end_is_shown_as_far_as_the_probes_and_boundaries() {
        let focus = Focus::of_domain((0.0, f64::INFINITY), &[20.0, 64.0]);
        assert_eq!(focus.range((0.0, 1e9), &[30.0]), (0.0, 80.0));
        assert_eq!(focus.range((0.0, 1e9), &[95.0]), (0.0, 100.0));
        assert_eq!(focus.range((0.0, 90.0), &[89.0]), (0.0, 90.0));
    }

    #[test]
    fn a_finite_domain_is_shown_whole() {
        assert_eq!(Focus::of_domain((-1.0, 2.0), &[0.5]).range((-1.0, 2.0), &[1.99]), (-1.0, 2.0));
    }
}
