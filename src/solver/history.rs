//! What BDF4 and the crossing repair need of a phase's earlier steps.

use ndarray::{Array2, ArrayView1};

use super::front::Front;
use super::phase::Phase;
use crate::numerics::timeline::HISTORY;

/// The last four levels of one phase, in a ring. A stationary problem has none.
#[derive(Clone)]
pub(super) struct History {
    values: Array2<f64>,
    fronts: [Vec<Front>; HISTORY],
    latest: usize,
}

impl History {
    /// Every level is `start`.
    pub fn of(start: &Phase) -> Self {
        let levels = if start.space.stage.timeline.is_some() { HISTORY } else { 0 };
        let values = Array2::from_shape_fn((levels, start.values.len()), |(_, j)| start.values[j]);
        Self { values, fronts: std::array::from_fn(|_| start.fronts.clone()), latest: 0 }
    }

    pub fn push(&mut self, phase: &Phase) {
        if !self.values.is_empty() {
            self.latest = (self.latest + HISTORY - 1) % HISTORY;
            self.values.row_mut(self.latest).assign(&phase.values);
            self.fronts[self.latest].clone_from(&phase.fronts);
        }
    }

    /// Latest first.
    pub fn values(&self) -> Option<[ArrayView1<'_, f64>; HISTORY]> {
        let level = |back: usize| self.values.row((self.latest + back) % HISTORY);
        (!self.values.is_empty()).then(|| std::array::from_fn(level))
    }

    /// Latest first.
    pub fn fronts(&self) -> [&[Front]; HISTORY] {
        std::array::from_fn(|back| &self.fronts[(self.latest + back) % HISTORY][..])
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        self.values.len() * size_of::<f64>()
            + self.fronts.iter().map(|fronts| size_of_val(&**fronts)).sum::<usize>()
    }
}
