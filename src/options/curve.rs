//! A rate, yield or volatility that is constant on pieces of calendar time.

use std::fmt;

/// An instantaneous rate, yield or volatility over calendar time, in years from today.
///
/// A number converts into a flat curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// `(until, value)` for every piece but the last.
    pieces: Vec<(f64, f64)>,
    last: (f64, f64),
}

impl Curve {
    /// A curve from `(until, value)` pairs in order of time. The last value holds on past its `until`.
    ///
    /// A contract with an empty or unordered curve is refused when it is priced.
    pub fn piecewise(pieces: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut pieces: Vec<(f64, f64)> = pieces.into_iter().collect();
        let last = pieces.pop().unwrap_or((f64::INFINITY, f64::NAN));
        Self { pieces, last }
    }

    /// The value just after `time`.
    pub fn at(&self, time: f64) -> f64 {
        self.pieces.get(self.pieces.partition_point(|&(until, _)| until <= time)).unwrap_or(&self.last).1
    }

    /// Every `(until, value)` pair. A flat curve has one, until infinity.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.pieces.iter().copied().chain([self.last])
    }

    /// The times before `end` at which the value changes.
    pub(crate) fn changes_before(&self, end: f64) -> impl Iterator<Item = f64> + '_ {
        let changes =
            move |&((until, value), (_, next)): &((f64, f64), (f64, f64))| until < end && next != value;
        self.pieces().zip(self.pieces().skip(1)).filter(changes).map(|((until, _), _)| until)
    }

    /// The curve moved in parallel.
    pub(crate) fn shifted(&self, shift: f64) -> Self {
        Self::piecewise(self.pieces().map(|(until, value)| (until, value + shift)))
    }
}

impl From<f64> for Curve {
    fn from(value: f64) -> Self {
        Self { pieces: Vec::new(), last: (f64::INFINITY, value) }
    }
}

/// `time:value` pairs, separated by spaces.
pub(super) fn pairs_text(pairs: impl Iterator<Item = (f64, f64)>) -> String {
    pairs.map(|(time, value)| format!("{time}:{value}")).collect::<Vec<_>>().join(" ")
}

/// A flat curve as its number, and any other as `until:value` pairs.
impl fmt::Display for Curve {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.pieces().count() == 1 {
            return write!(formatter, "{}", self.at(0.0));
        }
        // The last value holds on whatever its time, so an infinite one can be written as a finite one.
        let last_change = self.pieces().map(|(until, _)| until).filter(|until| until.is_finite()).last();
        let end = last_change.unwrap_or(0.0) + 1.0;
        let pieces = self.pieces().map(|(until, value)| (if until.is_finite() { until } else { end }, value));
        formatter.write_str(&pairs_text(pieces))
    }
}
