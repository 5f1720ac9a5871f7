//! A problem under the debugger, with the runs that its errors are measured against.

use std::sync::Arc;
use std::time::Instant;

use super::background::{Answer, Background};
use super::control::Control;
use super::explorable::{Explorable, Outline};
use super::finer::Finer;
use super::line::Line;
use super::refinement::Refinement;
use super::travel::Debugger;
use crate::config::{ConfigError, Source};
use crate::solver::accuracy::Accuracy;
use crate::solver::warnings::Warning;
use crate::solver::{PHASES, Position};
use crate::study::diagnosis::Diagnosis;

/// Why a problem or a saved exploration cannot be opened.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct OpenError {
    pub(crate) message: String,
    pub(crate) is_bad_input: bool,
}

impl OpenError {
    pub(crate) fn bad_input(message: String) -> Self {
        Self { message, is_bad_input: true }
    }
}

impl From<ConfigError> for OpenError {
    fn from(error: ConfigError) -> Self {
        Self::bad_input(error.to_string())
    }
}

pub(crate) struct Session<S: Explorable = Line> {
    pub(crate) source: Source,
    pub(crate) setup: S::Setup,
    pub(crate) outline: Outline,
    pub(crate) debugger: Debugger<S>,
    pub(crate) refinement: Refinement<S>,
    finer: Finer<S>,
    accuracy: Answer<Accuracy>,
}

impl<S: Explorable> Session<S> {
    pub(crate) fn open(source: Source) -> Result<Self, OpenError> {
        let setup = S::read(&source)?;
        let outline = S::outline(&setup);
        let run = S::start(&setup, outline.size).map_err(|error| OpenError {
            message: source.explain(&error).to_string(),
            is_bad_input: error.is_bad_input(),
        })?;
        Ok(Self {
            debugger: Debugger::new(run, S::CHECKPOINT_BYTES),
            refinement: Refinement::new(&setup, outline.ladder.clone()),
            finer: if outline.is_solution_known { Finer::Never } else { Finer::NotYet },
            accuracy: Answer::NotAsked,
            source,
            setup,
            outline,
        })
    }

    /// A second session at the same place, without solving again.
    pub(super) fn fork(&self) -> Self {
        Self {
            source: self.source.clone(),
            setup: self.setup.clone(),
            outline: self.outline.clone(),
            debugger: self.debugger.fork(),
            refinement: Refinement::new(&self.setup, self.outline.ladder.clone()),
            finer: self.finer.fork(),
            accuracy: self.accuracy.known().cloned().map_or(Answer::NotAsked, Answer::Known),
        }
    }

    /// The grid as the user gave it, times `factor`: `nx 206, nt 120`.
    pub(crate) fn grid_name(&self, factor: usize) -> String {
        self.outline.grid_name(factor)
    }

    pub(crate) fn finer(&self) -> Option<&Debugger<S>> {
        self.finer.debugger()
    }

    /// How far the result can be trusted: at the end of the run, once that has been worked out.
    pub(crate) fn accuracy(&self) -> Option<&Accuracy> {
        self.accuracy.known().filter(|_| self.debugger.stepper().is_finished())
    }

    fn estimate_accuracy(&mut self) {
        if self.debugger.stepper().is_finished() && matches!(self.accuracy, Answer::NotAsked) {
            let (setup, run) = (self.setup.clone(), Arc::clone(self.debugger.stepper()));
            self.accuracy = Answer::Awaited(Background::start(move |_| run.accuracy(&setup)));
        }
    }

    /// Sends the finer run to the time of the newest values. An expensive one only goes if it `is_wanted`.
    fn aim_finer(&mut self, is_wanted: bool) {
        let run = self.debugger.stepper();
        let Position { step, phase, iteration } = run.position();
        let step = step + usize::from(iteration > 0 && phase % PHASES == 0);
        if step > 0 && (is_wanted || run.is_cheap()) {
            self.finer.aim(&self.setup, self.outline.size, run.time_at(step));
        } else {
            self.finer.pause();
        }
    }
}

/// The costly comparisons that the view on show asks for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) finer_run: bool,
    pub(crate) study: bool,
}

/// A session in any number of dimensions.
pub(crate) trait Explored {
    fn source(&self) -> &Source;

    /// Takes `source`, the same problem in another file, for its own.
    fn move_to(&mut self, source: Source);

    fn outline(&self) -> &Outline;

    fn run(&self) -> &dyn Control;

    fn run_mut(&mut self) -> &mut dyn Control;

    fn finer_run(&self) -> Option<&dyn Control>;

    /// Those of the error estimate, and of the run so far.
    fn warnings(&self) -> Vec<Warning>;

    /// Starts to find out what limits the accuracy at the present position.
    fn diagnose(&self) -> Background<Option<Diagnosis>>;

    /// Starts the comparisons for the present position, and stops those that are no longer wanted.
    fn compare(&mut self, wanted: Wanted);

    /// Works on the run itself or, once that has arrived, on the finer one.
    fn work(&mut self, deadline: Instant);

    /// Takes in what other threads have finished, and says whether there was anything.
    fn collect(&mut self) -> bool;

    /// Stops all work for this session. It stays stopped until the next move.
    fn pause(&mut self);

    fn is_studying(&self) -> bool;

    /// Whether [`collect`](Self::collect) has anything to wait for.
    fn expects_news(&self) -> bool;

    /// Whether [`work`](Self::work) has something to do.
    fn is_busy(&self) -> bool;
}

impl<S: Explorable> Explored for Session<S> {
    fn source(&self) -> &Source {
        &self.source
    }

    fn move_to(&mut self, source: Source) {
        self.source = source;
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn run(&self) -> &dyn Control {
        &self.debugger
    }

    fn run_mut(&mut self) -> &mut dyn Control {
        &mut self.debugger
    }

    fn finer_run(&self) -> Option<&dyn Control> {
        self.finer().map(|finer| finer as _)
    }

    fn warnings(&self) -> Vec<Warning> {
        let doubts = self.accuracy().into_iter().flat_map(|accuracy| accuracy.warnings.clone());
        doubts.chain(self.debugger.stepper().warnings()).collect()
    }

    fn diagnose(&self) -> Background<Option<Diagnosis>> {
        let (source, run) = (self.source.clone(), Arc::clone(self.debugger.stepper()));
        Background::start(move |is_abandoned| run.diagnose(&source, is_abandoned))
    }

    fn compare(&mut self, wanted: Wanted) {
        if !self.debugger.is_busy() {
            self.aim_finer(wanted.finer_run);
            self.estimate_accuracy();
        }
        if wanted.study { self.refinement.resume(&self.setup) } else { self.refinement.pause() }
    }

    fn work(&mut self, deadline: Instant) {
        if self.debugger.is_busy() { self.debugger.work(deadline) } else { self.finer.work(deadline) }
    }

    fn collect(&mut self) -> bool {
        self.refinement.collect(&self.setup) | self.accuracy.wait(Instant::now())
    }

    fn pause(&mut self) {
        if self.debugger.is_busy() {
            self.debugger.pause();
        }
        self.finer.pause();
        self.refinement.pause();
    }

    fn is_busy(&self) -> bool {
        self.debugger.is_busy() || self.finer.is_busy()
    }

    fn expects_news(&self) -> bool {
        self.is_studying() || self.accuracy.is_awaited()
    }

    fn is_studying(&self) -> bool {
        self.refinement.is_running()
    }
}
