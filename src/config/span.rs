//! Points and lengths at which to examine a formula over a domain that may be infinite.

/// Towards an infinite end, samples lie at these distances from the finite end, or from 0.
const DECADES: std::ops::RangeInclusive<f64> = -6.0..=12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Span {
    pub(super) fn new((from, to): (f64, f64)) -> Self {
        Self { from, to }
    }

    pub(super) fn contains(self, x: f64) -> bool {
        (self.from..=self.to).contains(&x)
    }

    /// The middle; with an infinite end, a point as far from the other as that is from 0, and at least 1.
    pub(super) fn middle(self) -> f64 {
        match (self.from.is_finite(), self.to.is_finite()) {
            (true, true) => self.from.midpoint(self.to),
            (true, false) => self.from + self.from.abs().max(1.0),
            (false, true) => self.to - self.to.abs().max(1.0),
            (false, false) => 0.0,
        }
    }

    /// The length over which a formula is taken to change around `x`.
    pub(super) fn length_at(self, x: f64) -> f64 {
        (self.to - self.from).min(x.abs().max(1.0))
    }

    /// The size of `x` that sets its rounding error: near 0, that of the numbers that it is computed from.
    pub(super) fn magnitude_at(self, x: f64) -> f64 {
        x.abs().max(self.length_at(x))
    }

    /// Sorted finite points: `cells` equal cells, or as many geometric ones towards each infinite end.
    pub(super) fn samples(self, cells: usize) -> Vec<f64> {
        let along =
            |from: f64, to: f64| (0..=cells).map(move |i| from + (to - from) * i as f64 / cells as f64);
        if (self.to - self.from).is_finite() {
            return along(self.from, self.to).collect();
        }
        let anchor = [self.from, self.to].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        let distances = along(*DECADES.start(), *DECADES.end()).map(|power| 10f64.powf(power));
        let mut points: Vec<f64> = distances.flat_map(|d| [anchor - d, anchor + d]).chain([anchor]).collect();
        points.retain(|&x| self.contains(x));
        points.sort_by(f64::total_cmp);
        points
    }
}
