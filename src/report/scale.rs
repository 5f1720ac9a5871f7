//! The range of an axis, and round numbers along it.

/// A point of the unit square, with `y` upwards.
pub(crate) type Place = (f64, f64);

/// A linear or logarithmic range, with `low < high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) is_log: bool,
}

impl Scale {
    /// The smallest range that holds every value that such an axis can show.
    pub(crate) fn around(values: impl IntoIterator<Item = f64>, is_log: bool) -> Self {
        let shown = values.into_iter().filter(|&value| value.is_finite() && (!is_log || value > 0.0));
        let (low, high) = shown
            .fold(None, |range: Option<(f64, f64)>, value| {
                Some(range.map_or((value, value), |(low, high)| (low.min(value), high.max(value))))
            })
            .unwrap_or((1.0, 1.0));
        if high - low > 1e-14 * high.abs().max(low.abs()) {
            Self { low, high, is_log }
        } else if is_log {
            Self { low: low / 10.0, high: high * 10.0, is_log }
        } else {
            let margin = if low == 0.0 { 1.0 } else { 0.1 * low.abs() };
            Self { low: low - margin, high: high + margin, is_log }
        }
    }

    /// Longer at each end by this fraction.
    pub(crate) fn padded(self, margin: f64) -> Self {
        Self { low: self.at(-margin), high: self.at(1.0 + margin), ..self }
    }

    /// The whole powers of ten around a logarithmic range.
    pub(crate) fn to_decades(self) -> Self {
        let powers = [(self.low.log10() + 1e-9).floor(), (self.high.log10() - 1e-9).ceil()];
        Self::around(powers.map(|power| 10f64.powi(power as i32)), true)
    }

    /// 0 at `low` and 1 at `high`; not finite for a value that the axis cannot show.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        let straight = |value: f64| if self.is_log { value.ln() } else { value };
        (straight(value) - straight(self.low)) / (straight(self.high) - straight(self.low))
    }

    pub(crate) fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Which of `count` equal bands holds `value`. The first and the last go on for ever.
    pub(crate) fn band(self, value: f64, count: usize) -> Option<usize> {
        let along = self.fraction(value.clamp(self.low, self.high));
        along.is_finite().then(|| ((along * count as f64) as usize).min(count - 1))
    }

    /// The inverse of [`fraction`](Self::fraction).
    pub(crate) fn at(self, fraction: f64) -> f64 {
        if self.is_log {
            (self.low.ln() + fraction * (self.high.ln() - self.low.ln())).exp()
        } else {
            self.low + fraction * (self.high - self.low)
        }
    }

    /// Round numbers inside the range, at most `most` of them.
    pub(crate) fn ticks(self, most: usize) -> Vec<f64> {
        let most = most.max(2);
        let decades = (self.high / self.low).log10();
        if !self.is_log || decades < 0.7 {
            return multiples(self.low, self.high, (self.high - self.low) / (most - 1) as f64);
        }
        let (first, last) = (self.low.log10(), self.high.log10());
        if 3.0 * decades + 1.0 <= most as f64 {
            let powers = (first.floor() as i32..=last as i32).map(|power| 10f64.powi(power));
            let ticks = powers.flat_map(|power| [power, 2.0 * power, 5.0 * power]);
            return ticks.filter(|tick| (self.low..=self.high).contains(tick)).collect();
        }
        let powers = multiples(first, last, ((last - first) / (most - 1) as f64).max(1.0));
        powers.into_iter().map(|power| 10f64.powi(power as i32)).collect()
    }
}

/// The multiples in `[low, high]` of the first of 1, 2 or 5 times a power of ten that reaches `least_step`.
fn multiples(low: f64, high: f64, least_step: f64) -> Vec<f64> {
    let power = 10f64.powf(least_step.log10().floor());
    let mut steps = [1.0, 2.0, 5.0, 10.0].into_iter().map(|factor| factor * power);
    let Some(step) = steps.find(|&step| step >= least_step && step.is_normal()) else { return Vec::new() };
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    (0..(last - first + 1.0) as usize).map(|k| (first + k as f64) * step).collect()
}

/// The part of a line inside the unit square, by Liang and Barsky's method.
pub(crate) fn clip((from, to): (Place, Place)) -> Option<(Place, Place)> {
    const SLACK: f64 = 1e-3;
    if !(from.0 + from.1 + to.0 + to.1).is_finite() {
        return None;
    }
    let (mut enter, mut leave) = (0f64, 1f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change != 0.0 {
            let (a, b) = ((-SLACK - start) / change, (1.0 + SLACK - start) / change);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if !(-SLACK..=1.0 + SLACK).contains(&start) {
            return None;
        }
    }
    let at = |along: f64| (from.0 + along * (to.0 - from.0), from.1 + along * (to.1 - from.1));
    (enter <= leave).then(|| (at(enter), at(leave)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_inside() {
        assert_eq!(Scale::around([-1.3, f64::NAN, 1.5], false).ticks(5), [-1.0, 0.0, 1.0]);
        assert_eq!(Scale::around([30.0, 480.0, 0.0], true).ticks(8), [50.0, 100.0, 200.0]);
        assert_eq!(Scale::around([3e-13, 2e-4], true).ticks(6), [1e-12, 1e-10, 1e-8, 1e-6, 1e-4]);
    }

    #[test]
    fn a_range_is_never_empty() {
        for values in [vec![], vec![0.0], vec![-3.0, -3.0], vec![f64::INFINITY]] {
            for is_log in [false, true] {
                let scale = Scale::around(values.clone(), is_log);
                assert!(scale.low < scale.high && !scale.ticks(5).is_empty(), "{scale:?}");
            }
        }
    }
}
