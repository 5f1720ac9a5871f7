//! What a session needs of a kind of problem, beyond stepping it.

use std::sync::atomic::AtomicBool;

use super::stepper::Stepper;
use crate::config::{ConfigError, Source};
use crate::solver::accuracy::Accuracy;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;
use crate::study::diagnosis::Diagnosis;

/// The two counts of a grid: `nx`, and `nt` or `ny`.
pub(crate) type Size = (usize, usize);

/// What is known of a problem before it is solved.
#[derive(Clone)]
pub(crate) struct Outline {
    pub(crate) title: String,
    pub(crate) description: String,
    /// What the user should know about the way the file was read.
    pub(crate) notes: Vec<String>,
    pub(crate) size: Size,
    /// The keys of `[grid]` for those counts that the problem uses.
    pub(crate) size_keys: &'static [&'static str],
    /// The grids of a convergence study.
    pub(crate) ladder: Vec<Size>,
    /// Whether the true solution is known everywhere, so that no finer run is needed.
    pub(crate) is_solution_known: bool,
}

impl Outline {
    /// Each count with its key.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.size_keys.iter().copied().zip([self.size.0, self.size.1])
    }

    /// The grid as the user gave it, times `factor`: `nx 206, nt 120`.
    pub(crate) fn grid_name(&self, factor: usize) -> String {
        let counts = self.counts().map(|(key, count)| format!("{key} {}", factor * count));
        counts.collect::<Vec<_>>().join(", ")
    }
}

/// A stepper that is made from a problem file.
pub(crate) trait Explorable: Stepper {
    type Setup: Clone + Send + 'static;
    /// The results on the grids of a convergence study.
    type Study: Clone + Send + 'static;

    /// Bytes for the checkpoints of one run.
    const CHECKPOINT_BYTES: usize;

    fn read(source: &Source) -> Result<Self::Setup, ConfigError>;

    fn outline(setup: &Self::Setup) -> Outline;

    /// A run at its start.
    fn start(setup: &Self::Setup, size: Size) -> Result<Self, SolveError>;

    /// Whether a run on twice the grid is quick enough to be made unasked.
    fn is_cheap(&self) -> bool;

    /// Those of the whole run so far.
    fn warnings(&self) -> Vec<Warning>;

    /// Of a finished run. It solves again, on coarser grids.
    fn accuracy(&self, setup: &Self::Setup) -> Accuracy;

    /// What limits the accuracy at this position; `None` if it was abandoned.
    fn diagnose(&self, source: &Source, is_abandoned: &AtomicBool) -> Option<Diagnosis>;

    fn new_study(setup: &Self::Setup) -> Self::Study;

    /// Adds this finished run to `study`.
    fn add_to(&self, study: &mut Self::Study);
}
