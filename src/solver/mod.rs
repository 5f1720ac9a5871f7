//! The state machine.

pub(crate) mod accuracy;
mod advance;
mod analysis;
pub(crate) mod correction;
pub(crate) mod error;
pub(crate) mod front;
mod penalty;
mod phase;
pub(crate) mod plan;
pub(crate) mod settings;
mod start;
mod system;
pub(crate) mod view;
pub(crate) mod warnings;

use std::fmt;
use std::sync::Arc;

use self::error::SolveError;
use self::penalty::Penalty;
use self::phase::{Level, Phase};
use self::plan::{Model, Plan};
use self::settings::Settings;
use self::system::{Space, System};
use self::view::PhaseView;
use self::warnings::{Tallies, Warning};
use crate::numerics::timeline::HISTORY;
use crate::problem::Problem;

/// The uncorrected solve, then three corrected ones.
pub(crate) const PHASES: usize = 4;

/// The largest thing that a call completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Event {
    /// A penalty iteration, after which the penalty set was still changing.
    Iterated,
    /// One of the first three phases.
    PhaseDone,
    /// The fourth phase of a time step.
    StepDone,
    /// The fourth phase of the last step.
    Finished,
}

/// How far a run has come. Positions compare in the order in which they are reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The step of the last completed phase; 0 at the start. A stationary problem has one step.
    pub step: usize,
    /// The last completed phase, from 1 to 4; 0 at the start.
    pub phase: usize,
    /// The iterations done so far in the phase after that.
    pub iteration: usize,
}

/// A run of the four-phase method, which advances one penalty iteration at a time.
///
/// It is deterministic: a clone that takes the same steps has the same bits.
#[derive(Clone)]
pub struct Solver {
    plan: Arc<Plan>,
    position: Position,
    system: System,
    penalty: Penalty,
    right: Vec<f64>,
    /// The phase under way.
    work: Phase,
    /// The latest completed state of each phase.
    phases: [Phase; PHASES],
    /// Each phase's own earlier levels, latest first; empty in a stationary problem.
    histories: [[Level; HISTORY]; PHASES],
    /// Whether the phases have had no correction in this stage, and so have all solved the same equations.
    phases_agree: bool,
    tallies: Tallies,
    failure: Option<SolveError>,
}

impl Solver {
    /// A run at its start.
    pub fn new(problem: impl Problem + 'static, settings: &Settings) -> Result<Self, SolveError> {
        let problem: Arc<dyn Problem> = Arc::new(problem);
        Self::for_model(Arc::new(problem), settings)
    }

    pub(crate) fn for_model(model: Arc<dyn Model>, settings: &Settings) -> Result<Self, SolveError> {
        let plan = Plan::new(&*model, settings)?;
        let stage = &plan.stages[0];
        let mut system = System::new(Space::of(stage));
        // Bad data are refused now, not at the first step.
        system.sample(stage.time(1))?;
        let mut initial = start::initial(&plan, &system)?;
        let mut tallies = Tallies::default();
        initial.incidents.drain(..).for_each(|incident| tallies.add(incident, 0, 0));
        Ok(Self {
            position: Position::default(),
            system,
            penalty: Penalty::new(stage.nodes.len(), plan.penalty),
            right: vec![0.0; stage.nodes.len()],
            phases: std::array::from_fn(|_| initial.clone()),
            histories: std::array::from_fn(|_| std::array::from_fn(|_| Level::of(&initial))),
            work: initial,
            phases_agree: true,
            tallies,
            failure: None,
            plan: Arc::new(plan),
        })
    }

    /// Does one penalty iteration. A phase whose values are given takes one call and no iteration.
    pub fn step(&mut self) -> Result<Event, SolveError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.is_finished() {
            return Ok(Event::Finished);
        }
        self.advance().inspect_err(|failure| self.failure = Some(failure.clone()))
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

    /// Goes on to the end of a time step.
    pub fn finish_step(&mut self) -> Result<Event, SolveError> {
        self.step_until(Event::StepDone)
    }

    /// Goes on to the end.
    pub fn run(&mut self) -> Result<Event, SolveError> {
        self.step_until(Event::Finished)
    }

    /// How far the run has come.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The time steps in the whole run; 1 for a stationary problem.
    pub fn steps(&self) -> usize {
        self.plan.steps()
    }

    /// The intervals in space.
    pub fn nx(&self) -> usize {
        self.system.last()
    }

    /// Whether the problem has no time.
    pub fn is_stationary(&self) -> bool {
        self.plan.stages[0].timeline.is_none()
    }

    /// Whether the last phase of the last step is done.
    pub fn is_finished(&self) -> bool {
        (self.position.step, self.position.phase) == (self.steps(), PHASES)
    }

    /// The time of the last completed phase.
    pub fn time(&self) -> f64 {
        self.time_at(self.position.step)
    }

    /// The time at the end of `step`; 0 for a stationary problem.
    pub fn time_at(&self, step: usize) -> f64 {
        let (stage, local) = self.plan.stage_of(step);
        stage.time(local)
    }

    pub(crate) fn end_time(&self) -> f64 {
        self.time_at(self.steps())
    }

    /// The steps after which a new stage begins.
    pub(crate) fn event_steps(&self) -> Vec<usize> {
        self.plan.ends[..self.plan.ends.len() - 1].to_vec()
    }

    /// Phase `number`, from 1 to 4, of the current step, if it is done. At the start, each is the initial state.
    pub fn phase(&self, number: usize) -> Option<PhaseView<'_>> {
        let phase = self.phases.get(number.checked_sub(1)?)?;
        (phase.step == self.position.step).then_some(PhaseView { number, phase })
    }

    /// The phase under way, once it has had an iteration.
    pub fn pending(&self) -> Option<PhaseView<'_>> {
        let is_under_way = self.position.iteration > 0 && self.failure.is_none();
        is_under_way.then_some(PhaseView { number: self.next_phase().1 + 1, phase: &self.work })
    }

    /// What has gone other than as the method intends so far, each kind once.
    pub fn warnings(&self) -> Vec<Warning> {
        self.tallies.warnings((!self.is_stationary()).then(|| self.steps()))
    }

    /// What one more clone takes.
    pub(crate) fn memory_bytes(&self) -> usize {
        let phases: usize = self.phases.iter().chain([&self.work]).map(Phase::bytes).sum();
        let levels =
            self.histories.iter().flatten().map(|l| size_of_val(&*l.values) + size_of_val(&*l.fronts));
        let workspace = self.system.bytes() + self.penalty.bytes() + size_of_val(&*self.right);
        size_of::<Self>() + phases + levels.sum::<usize>() + workspace
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("position", &self.position).finish_non_exhaustive()
    }
}
