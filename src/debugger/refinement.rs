//! A convergence study that fills in on its own thread, one grid at a time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;

use crate::config::Setup;
use crate::solver::error::SolveError;
use crate::study::convergence::Convergence;

pub(crate) struct Refinement {
    /// The grids done so far.
    pub(crate) study: Convergence,
    pub(crate) ladder: Vec<(usize, usize)>,
    /// Why the next grid could not be solved.
    pub(crate) failure: Option<SolveError>,
    worker: Option<Worker>,
}

/// Dropping it ends its thread.
struct Worker {
    results: Receiver<Result<Convergence, SolveError>>,
    is_dismissed: Arc<AtomicBool>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Ordering::Relaxed);
    }
}

impl Refinement {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self { study: Convergence::new(setup), ladder: setup.ladder(None), failure: None, worker: None }
    }

    /// Starts on the grids that are still to do.
    pub(crate) fn resume(&mut self, setup: &Setup) {
        let remaining = self.ladder[self.study.levels().len()..].to_vec();
        if self.worker.is_some() || self.failure.is_some() || remaining.is_empty() {
            return;
        }
        let (sender, results) = mpsc::channel();
        let is_dismissed = Arc::new(AtomicBool::new(false));
        self.worker = Some(Worker { results, is_dismissed: Arc::clone(&is_dismissed) });
        let (setup, mut study) = (setup.clone(), self.study.clone());
        let mut solve = move |size| {
            let mut solver = setup.solver_on(size)?;
            while !solver.is_finished() {
                if is_dismissed.load(Ordering::Relaxed) {
                    return Ok(None);
                }
                solver.step()?;
            }
            study.push(&solver);
            Ok(Some(study.clone()))
        };
        thread::spawn(move || {
            for result in remaining.into_iter().map_while(|size| solve(size).transpose()) {
                let has_failed = result.is_err();
                if sender.send(result).is_err() || has_failed {
                    return;
                }
            }
        });
    }

    pub(crate) fn pause(&mut self) {
        self.worker = None;
    }

    pub(crate) fn is_running(&self) -> bool {
        self.worker.is_some()
    }

    /// Takes in what the thread has finished, and says whether there was anything.
    pub(crate) fn collect(&mut self) -> bool {
        let mut has_news = false;
        while let Some(worker) = &self.worker {
            match worker.results.try_recv() {
                Ok(Ok(study)) => self.study = study,
                Ok(Err(failure)) => self.failure = Some(failure),
                Err(TryRecvError::Disconnected) => self.worker = None,
                Err(TryRecvError::Empty) => break,
            }
            has_news = true;
        }
        has_news
    }
}
