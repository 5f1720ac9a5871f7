//! One state of a run, and the way to the next.

use std::cmp::Ordering;
use std::sync::Arc;
use std::time::Instant;

use super::background::Background;
use super::stepper::{Goal, Stepper};
use crate::solver::PHASES;
use crate::solver::error::SolveError;

/// Everything here follows from the problem and `tick`, so a copy can stand in for a replay.
///
/// Clones share the stepper until one of them moves on.
#[derive(Clone)]
pub(super) struct Run<S> {
    pub(super) stepper: Arc<S>,
    /// Penalty iterations since the start.
    pub(super) tick: u64,
}

impl<S: Stepper> Run<S> {
    /// Phases completed since the start.
    pub(super) fn phases_done(&self) -> usize {
        let position = self.stepper.position();
        position.step.saturating_sub(1) * PHASES + position.phase
    }

    /// Where this run stands, seen from `goal`.
    pub(super) fn compare(&self, goal: Goal) -> Ordering {
        match goal {
            Goal::Tick(tick) => self.tick.cmp(&tick),
            Goal::Phase(phases, iterations) => {
                (self.phases_done(), self.stepper.position().iteration).cmp(&(phases, iterations))
            }
        }
    }

    /// A phase takes at least one iteration.
    pub(super) fn least_iterations_to(&self, goal: Goal) -> u64 {
        match goal {
            Goal::Tick(tick) => tick.saturating_sub(self.tick),
            Goal::Phase(phases, _) => phases.saturating_sub(self.phases_done()) as u64,
        }
    }
}

/// Does the iterations: a quick one in place, a slow one on a copy and on its own thread.
pub(super) struct Driver<S> {
    /// The slow iteration under way, and the tick that it started from. It outlasts a pause.
    under_way: Option<(u64, Background<Result<S, SolveError>>)>,
}

impl<S: Stepper> Driver<S> {
    pub(super) fn new() -> Self {
        Self { under_way: None }
    }

    /// Moves `run` on by one iteration. `None` means that `deadline` came first, and `run` is unchanged.
    pub(super) fn step(&mut self, run: &mut Run<S>, deadline: Instant) -> Option<Result<(), SolveError>> {
        let result = if S::IS_SLOW {
            self.under_way.take_if(|(tick, _)| *tick != run.tick);
            let (_, iteration) = self.under_way.get_or_insert_with(|| {
                let stepper = Arc::clone(&run.stepper);
                let iterate = move |_: &_| {
                    let mut next = Arc::unwrap_or_clone(stepper);
                    next.step().map(|()| next)
                };
                (run.tick, Background::start(iterate))
            });
            let next = iteration.wait(deadline)?;
            self.under_way = None;
            next.map(|next| run.stepper = Arc::new(next))
        } else {
            Arc::make_mut(&mut run.stepper).step()
        };
        Some(result.map(|()| run.tick += 1))
    }
}
