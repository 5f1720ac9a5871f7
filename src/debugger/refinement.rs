//! A convergence study that fills in on its own thread, one grid at a time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::background::Background;
use super::explorable::{Explorable, Size};
use crate::solver::error::SolveError;

pub(crate) struct Refinement<S: Explorable> {
    /// The grids done so far.
    pub(crate) study: S::Study,
    pub(crate) ladder: Vec<Size>,
    /// Why the next grid could not be solved.
    pub(crate) failure: Option<SolveError>,
    done: usize,
    /// The study with one more grid.
    next: Option<Background<Result<S::Study, SolveError>>>,
}

impl<S: Explorable> Refinement<S> {
    pub(super) fn new(setup: &S::Setup, ladder: Vec<Size>) -> Self {
        Self { study: S::new_study(setup), ladder, failure: None, done: 0, next: None }
    }

    /// Starts on the next grid, if there is one.
    pub(super) fn resume(&mut self, setup: &S::Setup) {
        let (None, None, Some(&size)) = (&self.next, &self.failure, self.ladder.get(self.done)) else {
            return;
        };
        let (setup, mut study) = (setup.clone(), self.study.clone());
        self.next = Some(Background::start(move |is_abandoned: &AtomicBool| {
            let mut run = S::start(&setup, size)?;
            while !run.is_finished() {
                if is_abandoned.load(Ordering::Relaxed) {
                    return Ok(study);
                }
                run.step()?;
            }
            run.add_to(&mut study);
            Ok(study)
        }));
    }

    pub(super) fn pause(&mut self) {
        self.next = None;
    }

    pub(crate) fn is_running(&self) -> bool {
        self.next.is_some()
    }

    /// Takes in a grid that is done and starts the next, and says whether there was one.
    pub(super) fn collect(&mut self, setup: &S::Setup) -> bool {
        match self.next.as_ref().and_then(|next| next.wait(Instant::now())) {
            None => return false,
            Some(Ok(study)) => (self.study, self.done) = (study, self.done + 1),
            Some(Err(failure)) => self.failure = Some(failure),
        }
        self.next = None;
        self.resume(setup);
        true
    }
}
