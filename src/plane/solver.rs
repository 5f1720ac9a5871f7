//! The state machine: for each phase, correct, iterate, locate.

use std::fmt;
use std::sync::Arc;

use super::correction::corrections;
use super::front::{Front, MISFIT_ALLOWANCE};
use super::guess::first_guess;
use super::penalty::{Penalty, Workspace};
use super::phase::Phase;
use super::problem::Problem;
use super::repeats::{Repeats, Verdict};
use super::roughness;
use super::settings::Settings;
use super::stencil::Order;
use super::system::{MONOTONE_PECLET, System};
use super::view::PhaseView;
use super::warnings::Incident;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;
use crate::solver::{Event, PHASES, Position};

/// A run of the four-phase method in the plane, which advances one penalty iteration at a time.
///
/// It is deterministic: a clone that takes the same steps has the same bits, on any number of threads.
#[derive(Clone)]
pub struct Solver {
    system: Arc<System>,
    pub(super) settings: Settings,
    /// The first guess, then each completed phase.
    phases: Vec<Arc<Phase>>,
    /// The phase under way, once it has had an iteration.
    work: Option<Phase>,
    /// The iteration of the solve under way.
    penalty: Option<Penalty>,
    pub(super) repeats: Repeats,
    workspace: Workspace,
    failure: Option<SolveError>,
}

impl Solver {
    /// A run at its start, with a first guess from coarser grids.
    pub fn new(problem: impl Problem + 'static, settings: &Settings) -> Result<Self, SolveError> {
        settings.check()?;
        let system = System::new(Arc::new(problem), [settings.nx, settings.ny], Order::Fourth)?;
        let guess = Phase::starting_from(first_guess(&system)?, Arc::default());
        Ok(Self {
            system: Arc::new(system),
            settings: settings.clone(),
            phases: vec![Arc::new(guess)],
            work: None,
            penalty: None,
            repeats: Repeats::default(),
            workspace: Workspace::default(),
            failure: None,
        })
    }

    /// Does one penalty iteration.
    pub fn step(&mut self) -> Result<Event, SolveError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.is_finished() {
            return Ok(Event::Finished);
        }
        self.advance().inspect_err(|failure| self.failure = Some(failure.clone()))
    }

    fn advance(&mut self) -> Result<Event, SolveError> {
        let (system, number) = (&*self.system, self.phases.len());
        let last = &self.phases[number - 1];
        let work =
            self.work.get_or_insert_with(|| Phase::starting_from(last.state.clone(), last.front.clone()));

        // Correct, for the boundary and the gap that the solve before this one found.
        let starts_repeat = self.penalty.is_none() && !work.log.is_empty();
        let penalty = self.penalty.get_or_insert_with(|| {
            work.corrections = corrections(system, &work.front);
            Penalty::default()
        });

        // Iterate, until the contact set stands.
        let mut record =
            penalty.iterate(system, &mut self.workspace, &mut work.state, &work.corrections, number == 1)?;
        record.starts_repeat = starts_repeat;
        work.log.push(record);
        let cap = self.settings.iteration_cap();
        if !record.is_settled() && penalty.iterations() < cap {
            return Ok(Event::Iterated);
        }
        work.incidents.clear();
        work.incidents.extend((!record.is_settled()).then_some(Incident::IterationCap(cap)));
        work.incidents.extend(penalty.has_cycled.then_some(Incident::Cycle));
        work.incidents.extend(penalty.stalled_at.map(|reduction| Incident::LinearSolve { reduction }));
        self.penalty = None;

        // Locate the boundary of the new values.
        let mut front = Front::locate(system, &work.state, &work.front, MISFIT_ALLOWANCE);
        // Without a fit, a repeat would solve the same equations again.
        let may_repeat = number == PHASES && (front.has_fits() || work.front.has_fits());
        let verdict = self.repeats.judge(system, &work.state, &mut front, may_repeat);
        work.front = Arc::new(front);
        match verdict {
            Verdict::Repeat => return Ok(Event::Iterated),
            Verdict::Unsettled => work.incidents.push(Incident::Unsettled { change: self.repeats.change() }),
            Verdict::Done => {}
        }

        let (peclet, node) = system.peclet;
        work.incidents
            .extend((peclet > MONOTONE_PECLET).then_some(Incident::DriftUnresolved { peclet, node }));
        if number == PHASES {
            let unstable = self.workspace.unstable_node(system, &work.state);
            work.incidents.extend(unstable.map(|node| Incident::Indefinite { node }));
            work.incidents.extend(roughness::incidents(system, &work.state, &work.front));
            self.workspace = Workspace::default();
        }
        self.phases.extend(self.work.take().map(Arc::new));
        Ok(if number == PHASES { Event::Finished } else { Event::PhaseDone })
    }

    fn step_until(&mut self, wanted: Event) -> Result<Event, SolveError> {
        loop {
            let event = self.step()?;
            if event >= wanted {
                return Ok(event);
            }
        }
    }

    /// Goes on to the end of a phase.
    pub fn finish_phase(&mut self) -> Result<Event, SolveError> {
        self.step_until(Event::PhaseDone)
    }

    /// Goes on to the end.
    pub fn run(&mut self) -> Result<Event, SolveError> {
        self.step_until(Event::Finished)
    }

    /// How far the run has come. It has one step, like a stationary run in one dimension.
    pub fn position(&self) -> Position {
        let phase = self.phases.len() - 1;
        Position { step: phase.min(1), phase, iteration: self.work.as_ref().map_or(0, |work| work.log.len()) }
    }

    /// Whether phase 4 is done, with its repeats.
    pub fn is_finished(&self) -> bool {
        self.phases.len() > PHASES
    }

    /// The intervals in `x`.
    pub fn nx(&self) -> usize {
        self.settings.nx
    }

    /// The intervals in `y`.
    pub fn ny(&self) -> usize {
        self.settings.ny
    }

    /// Phase `number`, from 1 to 4, if it is done. At the start, each is the first guess.
    pub fn phase(&self, number: usize) -> Option<PhaseView<'_>> {
        let phase = self.phases.get(if self.phases.len() == 1 { 0 } else { number })?;
        (1..=PHASES).contains(&number).then_some(PhaseView { number, system: &self.system, phase })
    }

    /// The phase under way, once it has had an iteration.
    pub fn pending(&self) -> Option<PhaseView<'_>> {
        let phase = self.work.as_ref().filter(|_| self.failure.is_none())?;
        Some(PhaseView { number: self.phases.len(), system: &self.system, phase })
    }

    /// What went other than as the method intends in the last completed phase. Each phase starts afresh from the
    /// one before, so earlier troubles do not bear on it.
    pub fn warnings(&self) -> Vec<Warning> {
        self.latest().warnings()
    }

    /// The last completed phase, or the first guess.
    pub(crate) fn latest(&self) -> PhaseView<'_> {
        let number = self.phases.len() - 1;
        PhaseView { number: number.max(1), system: &self.system, phase: &self.phases[number] }
    }

    /// The most that one more clone takes. Clones share the problem's data, and the phases that they have in common.
    pub fn memory_bytes(&self) -> usize {
        let phases = self.phases.last().map(|phase| &**phase).into_iter().chain(&self.work);
        size_of::<Self>() + phases.map(Phase::bytes).sum::<usize>() + self.repeats.bytes()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("position", &self.position()).finish_non_exhaustive()
    }
}
