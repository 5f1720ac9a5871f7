//! A problem under the debugger, with the finer run that its errors are measured against.

use std::sync::Arc;
use std::time::Instant;

use super::breakpoints::Exact;
use super::refinement::Refinement;
use super::{Debugger, Goal, PHASES, is_same_time, step_reaching};
use crate::config::{ConfigError, Setup, Source};
use crate::numerics::jet::Jet;
use crate::solver::view::PhaseView;
use crate::solver::{Position, Solver};

/// Bytes for the checkpoints of a run, and of its finer companion.
const BUDGET: usize = 96 << 20;
const FINER_BUDGET: usize = 16 << 20;
/// Above this many nodes times steps, the finer run is only made on request.
const CHEAP: usize = 2_000_000;

/// Why a problem or a saved exploration cannot be opened.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct OpenError {
    pub(crate) message: String,
    pub(crate) is_bad_input: bool,
}

impl From<ConfigError> for OpenError {
    fn from(error: ConfigError) -> Self {
        Self { message: error.to_string(), is_bad_input: true }
    }
}

pub(crate) struct Session {
    pub(crate) source: Source,
    pub(crate) setup: Setup,
    pub(crate) debugger: Debugger,
    pub(crate) refinement: Refinement,
    finer: Finer,
}

enum Finer {
    NotYet,
    /// There is an exact solution, or no finer grid can be had.
    Never,
    Following(Box<Debugger>),
}

impl Session {
    pub(crate) fn open(source: Source) -> Result<Self, OpenError> {
        let setup = source.setup()?;
        let reference = setup.reference.clone();
        let exact = reference.has_solution().then(|| -> Exact {
            Arc::new(move |t, x| reference.solution(t, Jet::constant(x)).map_or(f64::NAN, Jet::value))
        });
        let finer = if exact.is_some() { Finer::Never } else { Finer::NotYet };
        let solver = setup.solver().map_err(|error| OpenError {
            message: source.explain(&error).to_string(),
            is_bad_input: error.is_bad_input(),
        })?;
        let debugger = Debugger::new(solver, setup.probes[0], exact, BUDGET);
        Ok(Self { source, refinement: Refinement::new(&setup), setup, debugger, finer })
    }

    pub(crate) fn solver(&self) -> &Solver {
        self.debugger.solver()
    }

    /// The grid as the user gave it: `nx 206, nt 120`.
    pub(crate) fn grid_name(&self, factor: usize) -> String {
        let (nx, nt) = (factor * self.setup.settings.nx, factor * self.setup.settings.nt);
        if self.solver().is_stationary() { format!("nx {nx}") } else { format!("nx {nx}, nt {nt}") }
    }

    /// The place in this run that is nearest in time to `position` in `other`, in the same phase.
    pub(crate) fn counterpart(&self, other: &Solver, position: Position) -> Goal {
        if position.step == 0 {
            return Goal::Phase(0, position.iteration);
        }
        let (solver, time) = (self.solver(), other.time_at(position.step));
        let after = step_reaching(solver, time).clamp(1, solver.steps());
        let is_before_nearer = after > 1 && time - solver.time_at(after - 1) < solver.time_at(after) - time;
        Goal::Phase((after - 1 - usize::from(is_before_nearer)) * PHASES + position.phase, position.iteration)
    }

    /// Sends the finer run to the present time. An expensive one only goes if it is `wanted`.
    pub(crate) fn aim_finer(&mut self, wanted: bool) {
        let settings = &self.setup.settings;
        let is_cheap = settings.nx.saturating_mul(self.solver().steps().max(100)) <= CHEAP;
        let (step, time) = {
            let view = self.debugger.newest();
            (view.step(), view.time())
        };
        if step == 0 || !(wanted || is_cheap) {
            return self.pause_finer();
        }
        if matches!(self.finer, Finer::NotYet) {
            let solver = self.setup.solver_on((2 * settings.nx, 2 * settings.nt));
            let debugger =
                solver.map(|solver| Debugger::new(solver, self.setup.probes[0], None, FINER_BUDGET));
            self.finer = debugger.map_or(Finer::Never, |debugger| Finer::Following(Box::new(debugger)));
        }
        if let Finer::Following(finer) = &mut self.finer {
            let goal = Goal::at(step_reaching(finer.solver(), time).max(1), PHASES);
            finer.follow(goal);
        }
    }

    pub(crate) fn finer(&self) -> Option<&Debugger> {
        if let Finer::Following(finer) = &self.finer { Some(finer) } else { None }
    }

    /// The finer run's result, if it stands at the present time.
    pub(crate) fn finer_now(&self) -> Option<PhaseView<'_>> {
        let now = self.debugger.newest();
        let view = self.finer()?.completed().into_iter().nth(PHASES - 1)?;
        (now.step() > 0 && is_same_time(view.time(), now.time())).then_some(view)
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.debugger.is_busy() || self.finer().is_some_and(Debugger::is_busy)
    }

    /// Works on the run itself or, once that has arrived, on the finer one.
    pub(crate) fn work(&mut self, deadline: Instant) {
        match &mut self.finer {
            Finer::Following(finer) if !self.debugger.is_busy() => finer.work(deadline),
            _ => self.debugger.work(deadline),
        }
    }

    /// Stops all work for this session. It stays stopped until the next move.
    pub(crate) fn pause(&mut self) {
        if self.debugger.is_busy() {
            self.debugger.pause();
        }
        self.pause_finer();
        self.refinement.pause();
    }

    fn pause_finer(&mut self) {
        if let Finer::Following(finer) = &mut self.finer {
            finer.pause();
        }
    }
}
