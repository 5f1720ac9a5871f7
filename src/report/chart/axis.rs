//! The name, the kind and the range of an axis.

use crate::report::scale::Scale;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Axis {
    pub(crate) label: String,
    pub(crate) is_log: bool,
    /// Whether only whole numbers mean anything on it.
    is_count: bool,
    /// The part to show; by default all the data.
    pub(crate) range: Option<(f64, f64)>,
}

impl Axis {
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub(crate) fn count(label: impl Into<String>) -> Self {
        Self { is_count: true, ..Self::linear(label) }
    }

    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    pub(crate) fn within(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// At most `room`, and few enough that the ticks of a count are whole numbers.
    pub(crate) fn most_ticks(&self, scale: Scale, room: usize) -> usize {
        if self.is_count { room.min((scale.high - scale.low).ceil() as usize + 1) } else { room }
    }

    /// The range, if one was chosen.
    pub(super) fn given_scale(&self) -> Option<Scale> {
        self.range.map(|(low, high)| Scale::around([low, high], self.is_log))
    }
}
