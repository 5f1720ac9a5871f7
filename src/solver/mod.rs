//! The state machine in one dimension. `algorithm` reads as the paper's Algorithm 2; start there.

pub(crate) mod accuracy;
mod adaptive;
mod algorithm;
#[cfg(feature = "cli")]
mod analysis;
mod comparison;
pub(crate) mod correction;
pub(crate) mod error;
mod forced;
pub(crate) mod front;
pub(crate) mod grid;
mod history;
mod idle;
pub(crate) mod locate;
mod log;
pub(crate) mod model;
mod natural;
mod newton;
mod peaks;
mod penalty;
mod phase;
pub(crate) mod plan;
mod resolution;
pub(crate) mod settings;
mod space;
mod stability;
mod start;
mod system;
mod timelines;
mod tolerance;
pub(crate) mod view;
pub(crate) mod warnings;

use std::fmt;
use std::sync::Arc;

use ndarray::Array1;

use self::error::SolveError;
use self::front::Front;
use self::history::History;
use self::model::Model;
use self::penalty::Penalty;
use self::phase::Phase;
use self::plan::Plan;
use self::settings::Settings;
use self::space::Space;
#[cfg(feature = "cli")]
pub(crate) use self::system::PECLET_LIMIT;
use self::system::System;
use self::view::PhaseView;
use self::warnings::{Tallies, Warning};

/// The uncorrected solve, then three corrected ones.
pub(crate) const PHASES: usize = 4;

/// The largest thing that a call completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Event {
    /// A penalty iteration, after which the penalty set was still changing, or phase 4 is to be repeated.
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
    right: Array1<f64>,
    /// The phase under way.
    work: Phase,
    /// The latest completed state of each phase.
    phases: [Phase; PHASES],
    /// Each phase's own earlier levels.
    histories: [History; PHASES],
    /// The boundaries that the phase under way is corrected for.
    sources: Vec<Front>,
    /// The cells by which phase 4's boundaries moved before this repeat; `None` if it is the last.
    last_move: Option<f64>,
    /// Whether the phases have had no correction in this stage, and so have all solved the same equations.
    phases_agree: bool,
    /// Where ripples made this step take BDF2.
    ripple: Option<f64>,
    tallies: Tallies,
    failure: Option<SolveError>,
}

impl Solver {
    pub(crate) fn for_model(model: Arc<dyn Model>, settings: &Settings) -> Result<Self, SolveError> {
        let plan = Plan::new(model, settings)?;
        let stage = &plan.stages[0];
        let mut system = System::new(Space::of(stage));
        // Bad data are refused now, not at the first step.
        system.sample(stage.time(1))?;
        let mut initial = start::initial(&plan, &system)?;
        let mut tallies = Tallies::default();
        initial.incidents.drain(..).for_each(|incident| tallies.add(incident, 0, 0));
        Ok(Self {
            position: Position::default(),
            penalty: Penalty::new(&system, settings.penalty),
            system,
            right: Array1::zeros(stage.nodes.len()),
            phases: std::array::from_fn(|_| initial.clone()),
            histories: std::array::from_fn(|_| History::of(&initial)),
            sources: Vec::with_capacity(4),
            last_move: None,
            work: initial,
            phases_agree: true,
            ripple: None,
            tallies,
            failure: None,
            plan: Arc::new(plan),
        })
    }

    /// The same run at its start, on a grid of another size.
    pub(crate) fn resized(&self, nx: usize, nt: usize) -> Result<Self, SolveError> {
        Self::for_model(self.plan.model.clone(), &Settings { nx, nt, ..self.plan.settings.clone() })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn restarted(&self) -> Result<Self, SolveError> {
        Self::for_model(self.plan.model.clone(), &self.plan.settings)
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
        self.system.space.last()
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

    /// The breaks that have a node, which no stencil reaches across.
    pub fn breaks(&self) -> Vec<f64> {
        let mesh = &self.system.space.mesh;
        mesh.pieces.joints().iter().map(|&joint| mesh.nodes[joint]).collect()
    }

    /// Phase `number`, from 1 to 4, of the current step, if it is done. At the start, each is the initial state.
    pub fn phase(&self, number: usize) -> Option<PhaseView<'_>> {
        let phase = self.phases.get(number.checked_sub(1)?)?;
        (phase.step == self.position.step).then_some(PhaseView { number, phase })
    }

    /// The phase under way, once it has had an iteration.
    pub fn pending(&self) -> Option<PhaseView<'_>> {
        let is_under_way = self.position.iteration > 0 && self.failure.is_none();
        is_under_way.then_some(PhaseView { number: self.next_phase().1, phase: &self.work })
    }

    /// What has gone other than as the method intends so far, each kind once.
    pub fn warnings(&self) -> Vec<Warning> {
        self.tallies.warnings((!self.is_stationary()).then(|| self.steps()))
    }

    /// What one more clone takes.
    #[cfg(feature = "cli")]
    pub(crate) fn memory_bytes(&self) -> usize {
        let phases: usize = self.phases.iter().chain([&self.work]).map(Phase::bytes).sum();
        let histories: usize = self.histories.iter().map(History::bytes).sum();
        let workspace = self.system.bytes() + self.penalty.bytes() + self.right.len() * size_of::<f64>();
        size_of::<Self>() + phases + histories + workspace
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("position", &self.position).finish_non_exhaustive()
    }
}
