//! What the solver needs of a problem or an option in order to plan a run.

use super::error::SolveError;
use super::settings::{Fit, Settings};
use crate::problem::stage::Stage;

/// What the settings that were left open become.
pub(crate) struct Defaults {
    pub fit: Fit,
    pub skip_steps: usize,
    pub crossing_repair: bool,
}

/// Whatever can be laid out as stages, on a grid of any size.
pub(crate) trait Model: Send + Sync {
    fn is_stationary(&self) -> bool;

    /// Whether it can be solved on an adaptive grid.
    fn adapts(&self) -> bool {
        false
    }

    /// How many pieces its breaks cut it into.
    fn pieces(&self) -> usize {
        1
    }

    /// Whether an obstacle clips a kink in its initial data, which costs order.
    fn starts_on_kink(&self) -> bool {
        false
    }

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError>;
}
