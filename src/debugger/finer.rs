//! The run on twice the grid, which follows the one on show and stands in for its true solution.

use std::time::Instant;

use super::background::Background;
use super::control::Control;
use super::explorable::{Explorable, Size};
use super::stepper::Goal;
use super::travel::Debugger;
use crate::solver::PHASES;

/// The finer run mostly goes forwards, so its checkpoints get this fraction of the run's own memory.
const MEMORY_DIVISOR: usize = 6;

pub(super) enum Finer<S: Explorable> {
    NotYet,
    /// The true solution is known, or no finer grid can be had.
    Never,
    /// It is being set up, and is then to go to this time.
    Starting(Background<Option<S>>, f64),
    Following(Box<Debugger<S>>),
}

impl<S: Explorable> Finer<S> {
    pub(super) fn debugger(&self) -> Option<&Debugger<S>> {
        if let Self::Following(debugger) = self { Some(debugger) } else { None }
    }

    pub(super) fn fork(&self) -> Self {
        match self {
            Self::NotYet | Self::Starting(..) => Self::NotYet,
            Self::Never => Self::Never,
            Self::Following(debugger) => Self::Following(Box::new(debugger.fork())),
        }
    }

    /// Sets off for `time`. `size` is that of the run on show.
    pub(super) fn aim(&mut self, setup: &S::Setup, size: Size, time: f64) {
        if matches!(self, Self::NotYet) {
            let setup = setup.clone();
            *self = Self::Starting(
                Background::start(move |_| S::start(&setup, (2 * size.0, 2 * size.1)).ok()),
                time,
            );
        }
        self.head_for(time);
    }

    fn head_for(&mut self, time: f64) {
        match self {
            Self::Starting(_, goal) => *goal = time,
            Self::Following(debugger) => {
                debugger.follow(Goal::at(debugger.stepper().step_reaching(time).max(1), PHASES))
            }
            Self::NotYet | Self::Never => {}
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        matches!(self, Self::Starting(..)) || self.debugger().is_some_and(Control::is_busy)
    }

    pub(super) fn work(&mut self, deadline: Instant) {
        match self {
            Self::Starting(start, time) => {
                let (Some(run), time) = (start.wait(deadline), *time) else { return };
                let debugger = run.map(|run| Debugger::new(run, S::CHECKPOINT_BYTES / MEMORY_DIVISOR));
                *self = debugger.map_or(Self::Never, |debugger| Self::Following(Box::new(debugger)));
                self.head_for(time);
            }
            Self::Following(debugger) => debugger.work(deadline),
            Self::NotYet | Self::Never => {}
        }
    }

    pub(super) fn pause(&mut self) {
        match self {
            Self::Starting(..) => *self = Self::NotYet,
            Self::Following(debugger) => debugger.pause(),
            Self::NotYet | Self::Never => {}
        }
    }
}
