//! The one-dimensional solver under the debugger.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ndarray::Array1;

use super::explorable::{Explorable, Outline, Size};
use super::stepper::{Stepper, Timeline};
use super::trace::{Outcome, Record, Stretch, true_ranges};
use super::travel::Debugger;
use crate::config::{ComputedReference, ConfigError, Setup, Source};
use crate::numerics::jet::Jet;
use crate::numerics::timeline::HISTORY;
use crate::problem::Contact;
use crate::solver::accuracy::Accuracy;
use crate::solver::error::SolveError;
use crate::solver::view::PhaseView;
use crate::solver::warnings::Warning;
use crate::solver::{PHASES, Position, Solver};
use crate::study::convergence::Convergence;
use crate::study::diagnosis::{Diagnosis, diagnose};

/// Up to this many nodes times steps, a run on twice the grid takes about a second.
const CHEAP_WORK: usize = 2_000_000;
/// A stationary solve takes as many iterations as about this many time steps.
const STATIONARY_STEPS: usize = 100;

/// An exact solution, as a function of `t` and `x`.
pub(crate) type Exact = Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>;

/// The solver, and the little of its past that breakpoints and the map need.
#[derive(Clone)]
pub(crate) struct Line {
    solver: Solver,
    /// Where `V` is recorded.
    probe: f64,
    exact: Option<Exact>,
    /// It serves where there is no exact solution.
    computed: Option<ComputedReference>,
    /// The penalty sets of the last steps, newest first.
    recent: VecDeque<Vec<Range<usize>>>,
    /// For each boundary, the first node to its right: now, and one step earlier.
    cells: [Vec<usize>; 2],
}

impl Line {
    /// The result that has just been reached: a whole time step, or any phase of a stationary problem.
    fn settled(&self) -> Option<PhaseView<'_>> {
        let Position { phase, iteration: 0, .. } = self.position() else { return None };
        self.solver.phase(phase).filter(|_| phase == PHASES || self.is_stationary())
    }

    /// The true values at the nodes and the time of `view`.
    pub(super) fn true_values(&self, view: &PhaseView) -> Option<Array1<f64>> {
        let (time, x) = (view.time(), view.x());
        match &self.exact {
            Some(exact) => Some(x.mapv(|x| exact(time, x))),
            None => self.computed.as_ref()?.values(time, x.as_slice()?).map(Array1::from),
        }
    }

    /// The penalty set at the end of the last step.
    fn penalty_ranges(&self) -> &[Range<usize>] {
        self.recent.front().map_or(&[], Vec::as_slice)
    }

    /// Nodes now outside the penalty set whose BDF history was inside it: the paper's hollow points.
    fn crossing_ranges(&self) -> Vec<Range<usize>> {
        let mut crossing = vec![false; self.solver.nx() + 1];
        for range in self.recent.iter().skip(1).flatten() {
            crossing[range.clone()].fill(true);
        }
        for range in self.penalty_ranges() {
            crossing[range.clone()].fill(false);
        }
        true_ranges(crossing)
    }
}

impl Timeline for Line {
    fn position(&self) -> Position {
        self.solver.position()
    }

    fn is_stationary(&self) -> bool {
        self.solver.is_stationary()
    }

    fn steps(&self) -> usize {
        self.solver.steps()
    }

    fn time_at(&self, step: usize) -> f64 {
        self.solver.time_at(step)
    }

    fn event_steps(&self) -> Vec<usize> {
        self.solver.event_steps()
    }
}

impl Stepper for Line {
    type Record = Record;

    const IS_SLOW: bool = false;

    fn step(&mut self) -> Result<(), SolveError> {
        self.solver.step()?;
        let Some(view) = self.settled() else { return Ok(()) };
        let x = view.x();
        let x = x.as_slice().unwrap_or_default();
        let cells = view.boundaries().iter().map(|b| x.partition_point(|&node| node < b.x)).collect();
        let set = true_ranges(view.penalty_set());
        // After an event the history restarts, on other nodes.
        if self.event_steps().contains(&(view.step() - 1)) {
            self.recent.clear();
            self.cells[0].clear();
        }
        self.cells = [cells, std::mem::take(&mut self.cells[0])];
        self.recent.truncate(HISTORY);
        self.recent.push_front(set);
        Ok(())
    }

    fn memory_bytes(&self) -> usize {
        self.solver.memory_bytes()
    }

    fn iterations(&self, phase: usize) -> usize {
        self.solver.phase(phase).map_or(0, |view| view.iterations())
    }

    fn phase_warnings(&self, phase: usize) -> Vec<Warning> {
        self.solver.phase(phase).map_or_else(Vec::new, |view| view.warnings())
    }

    fn values(&self, phase: usize) -> Option<Array1<f64>> {
        Some(self.solver.phase(phase)?.values())
    }

    fn exact_values(&self, phase: usize) -> Option<Array1<f64>> {
        self.true_values(&self.solver.phase(phase)?)
    }

    fn crossed_node(&self) -> Option<usize> {
        self.settled()?;
        let [now, before] = &self.cells;
        let (now, before) =
            now.iter().zip(before).find(|(new, old)| new != old && now.len() == before.len())?;
        Some(if now < before { *now } else { now - 1 })
    }

    fn record(&self) -> Option<Record> {
        let view = self.solver.phase(PHASES)?;
        // The reference remembers it, so that no frame has to work out a whole history.
        self.computed.as_ref().and_then(|reference| reference.value(view.time(), self.probe));
        let x = view.x();
        let on_upper = view.contacts().into_iter().map(|contact| contact == Some(Contact::Upper));
        let phases = (1..=PHASES).filter_map(|number| self.solver.phase(number));
        Some(Record {
            step: view.step(),
            time: view.time(),
            phases: phases.map(|view| Outcome::of(&view, self.probe)).collect(),
            domain: (x[0], x[x.len() - 1]),
            penalty: Stretch::all(&x, self.penalty_ranges()),
            upper: Stretch::all(&x, &true_ranges(on_upper)),
            crossing: Stretch::all(&x, &self.crossing_ranges()),
        })
    }
}

impl Explorable for Line {
    type Setup = Setup;
    type Study = Convergence;

    const CHECKPOINT_BYTES: usize = 96 << 20;

    fn read(source: &Source) -> Result<Setup, ConfigError> {
        source.setup()
    }

    fn outline(setup: &Setup) -> Outline {
        Outline {
            title: setup.title.clone(),
            description: setup.description.clone(),
            notes: setup.notes.clone(),
            size: (setup.settings.nx, setup.settings.nt),
            size_keys: if setup.end_time().is_some() { &["nx", "nt"] } else { &["nx"] },
            ladder: setup.ladder(None),
            is_solution_known: setup.reference.has_solution() || setup.computed_reference().is_some(),
        }
    }

    fn start(setup: &Setup, size: Size) -> Result<Self, SolveError> {
        let reference = setup.reference.clone();
        let exact = reference.has_solution().then(|| -> Exact {
            Arc::new(move |t, x| reference.solution(t, Jet::constant(x)).map_or(f64::NAN, Jet::value))
        });
        let (solver, probe) = (setup.solver_on(size)?, setup.probes[0]);
        let computed = exact.is_none().then(|| setup.computed_reference()).flatten();
        Ok(Self { solver, probe, exact, computed, recent: VecDeque::new(), cells: Default::default() })
    }

    fn is_cheap(&self) -> bool {
        self.solver.nx().saturating_mul(self.steps().max(STATIONARY_STEPS)) <= CHEAP_WORK
    }

    fn warnings(&self) -> Vec<Warning> {
        self.solver.warnings()
    }

    fn accuracy(&self, setup: &Setup) -> Accuracy {
        self.solver.accuracy(&setup.probes)
    }

    fn diagnose(&self, source: &Source, is_abandoned: &AtomicBool) -> Option<Diagnosis> {
        diagnose(source, &self.solver, is_abandoned)
    }

    fn new_study(setup: &Setup) -> Convergence {
        Convergence::new(setup)
    }

    fn add_to(&self, study: &mut Convergence) {
        study.push(&self.solver);
    }
}

impl Debugger<Line> {
    pub(crate) fn solver(&self) -> &Solver {
        &self.stepper().solver
    }

    pub(crate) fn exact(&self) -> Option<&Exact> {
        self.stepper().exact.as_ref()
    }

    pub(super) fn computed(&self) -> Option<&ComputedReference> {
        self.stepper().computed.as_ref()
    }

    /// The newest values: the unfinished phase, or else the last completed one, or else the initial data.
    pub(crate) fn newest(&self) -> PhaseView<'_> {
        let solver = self.solver();
        let last = || solver.phase(solver.position().phase.max(1));
        solver.pending().or_else(last).expect("the last completed phase is on view until another begins")
    }

    /// The completed phases of the step that [`newest`](Self::newest) belongs to.
    pub(crate) fn completed(&self) -> Vec<PhaseView<'_>> {
        let position = self.solver().position();
        let count = if position.iteration > 0 { position.phase % PHASES } else { position.phase };
        (1..=count).filter_map(|number| self.solver().phase(number)).collect()
    }
}
