//! The solver in the plane under the debugger, and what its errors are measured against.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ndarray::{Array1, Array2, ArrayView2, s};

use super::comparison::Yardstick;
use super::explorable::{Explorable, Outline, Size};
use super::session::Session;
use super::stepper::{Stepper, Timeline};
use super::travel::Debugger;
use crate::config::plane::Setup;
use crate::config::{ConfigError, Source};
use crate::plane::{PhaseView, Solver};
use crate::solver::accuracy::Accuracy;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;
use crate::solver::{PHASES, Position};
use crate::study::diagnosis::Diagnosis;
use crate::study::plane::{Convergence, diagnose};

/// Up to this many cells, a run on twice the grid takes about a second.
const CHEAP_CELLS: usize = 160 * 160;

#[derive(Clone)]
pub(crate) struct Plane {
    solver: Solver,
    /// The exact solution at the nodes.
    exact: Option<Arc<Array2<f64>>>,
}

fn flat(field: ArrayView2<f64>) -> Array1<f64> {
    field.iter().copied().collect()
}

impl Timeline for Plane {
    fn position(&self) -> Position {
        self.solver.position()
    }
}

impl Stepper for Plane {
    type Record = ();

    const IS_SLOW: bool = true;

    fn step(&mut self) -> Result<(), SolveError> {
        self.solver.step().map(drop)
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
        Some(flat(self.solver.phase(phase)?.values()))
    }

    fn exact_values(&self, _phase: usize) -> Option<Array1<f64>> {
        Some(flat(self.exact.as_ref()?.view()))
    }

    fn node_name(&self, node: usize) -> String {
        let columns = self.solver.nx() + 1;
        format!("({}, {})", node % columns, node / columns)
    }

    /// One whose contact differs from the phase before.
    fn crossed_node(&self) -> Option<usize> {
        let phase = self.position().phase;
        let (now, before) = (self.solver.phase(phase)?, self.solver.phase(phase - 1)?);
        now.contacts().iter().zip(before.contacts()).position(|(now, before)| now != before)
    }
}

impl Explorable for Plane {
    type Setup = Setup;
    type Study = Convergence;

    const CHECKPOINT_BYTES: usize = 512 << 20;

    fn read(source: &Source) -> Result<Setup, ConfigError> {
        source.plane_setup()
    }

    fn outline(setup: &Setup) -> Outline {
        Outline {
            title: setup.title.clone(),
            description: setup.description.clone(),
            notes: setup.notes.clone(),
            size: (setup.settings.nx, setup.settings.ny),
            size_keys: &["nx", "ny"],
            ladder: setup.ladder(None),
            is_solution_known: setup.reference.has_solution(),
        }
    }

    fn start(setup: &Setup, size: Size) -> Result<Self, SolveError> {
        let solver = setup.solver_on(size)?;
        let exact = solver.phase(1).filter(|_| setup.reference.has_solution()).map(|guess| {
            let (x, y) = (guess.x(), guess.y());
            let value = |(j, i): (usize, usize)| setup.reference.value(x[i], y[j]).unwrap_or(f64::NAN);
            Arc::new(Array2::from_shape_fn((y.len(), x.len()), value))
        });
        Ok(Self { solver, exact })
    }

    fn is_cheap(&self) -> bool {
        self.solver.nx() * self.solver.ny() <= CHEAP_CELLS
    }

    fn warnings(&self) -> Vec<Warning> {
        self.solver.warnings()
    }

    fn accuracy(&self, _setup: &Setup) -> Accuracy {
        self.solver.accuracy()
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

impl Debugger<Plane> {
    pub(crate) fn solver(&self) -> &Solver {
        &self.stepper().solver
    }

    /// The newest values: the unfinished phase, or else the last completed one, or else the first guess.
    pub(crate) fn newest(&self) -> PhaseView<'_> {
        self.solver().pending().unwrap_or_else(|| self.solver().latest())
    }

    pub(crate) fn completed(&self) -> Vec<PhaseView<'_>> {
        (1..=self.solver().position().phase).filter_map(|number| self.solver().phase(number)).collect()
    }
}

impl Session<Plane> {
    /// The finer run's result, once it is there. It is never shown at the start, which has none the first time.
    pub(crate) fn finer_now(&self) -> Option<PhaseView<'_>> {
        let has_begun = self.debugger.solver().position() != Position::default();
        self.finer().filter(|_| has_begun)?.completed().into_iter().nth(PHASES - 1)
    }

    /// The best values known at the nodes. Every second node of the finer run is one of them.
    pub(crate) fn truth(&self) -> Option<(ArrayView2<'_, f64>, Yardstick)> {
        let exact = self.debugger.stepper().exact.as_ref().map(|exact| (exact.view(), Yardstick::Exact));
        exact.or_else(|| Some((self.finer_now()?.values().slice_move(s![..;2, ..;2]), Yardstick::FinerRun)))
    }
}
