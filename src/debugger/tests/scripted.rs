//! The debugger on a stepper whose errors and pace a test chooses.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ndarray::{Array1, array};

use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::breakpoints::Condition;
use crate::debugger::control::Control;
use crate::debugger::stepper::{Stepper, Timeline};
use crate::debugger::travel::Debugger;
use crate::debugger::{PHASES, Stop, Stride};
use crate::solver::Position;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;

/// One iteration a phase, after which `V` is 1 plus that phase's error.
#[derive(Clone, Default)]
struct Scripted {
    phase: usize,
    errors: [f64; PHASES],
    is_solution_known: bool,
    /// Counts the iterations of all clones. While a test holds the lock, none can end.
    done: Arc<Mutex<usize>>,
}

impl Timeline for Scripted {
    fn position(&self) -> Position {
        Position { step: self.phase.min(1), phase: self.phase, iteration: 0 }
    }
}

impl Stepper for Scripted {
    type Record = ();

    const IS_SLOW: bool = true;

    fn step(&mut self) -> Result<(), SolveError> {
        *self.done.lock().unwrap() += 1;
        self.phase += 1;
        Ok(())
    }

    fn memory_bytes(&self) -> usize {
        1
    }

    fn iterations(&self, _: usize) -> usize {
        1
    }

    fn phase_warnings(&self, _: usize) -> Vec<Warning> {
        Vec::new()
    }

    fn values(&self, phase: usize) -> Option<Array1<f64>> {
        Some(array![1.0 + self.errors.get(phase.checked_sub(1)?)?])
    }

    fn exact_values(&self, _: usize) -> Option<Array1<f64>> {
        self.is_solution_known.then(|| array![1.0])
    }
}

#[test]
fn a_slow_iteration_blocks_nothing_and_is_not_done_twice() {
    let stepper = Scripted::default();
    let done = Arc::clone(&stepper.done);
    let mut debugger = Debugger::new(stepper, 100);
    let held = done.lock().unwrap();
    debugger.travel(Stride::Breakpoint, Forward, 1);
    debugger.work(Instant::now() + Duration::from_millis(5));
    assert!(debugger.is_busy() && debugger.stepper().phase == 0);
    debugger.pause();
    assert_eq!(debugger.stop(), Some(&Stop::Paused));
    drop(held);
    for (direction, count, phase) in [(Forward, 4, 4), (Backward, 3, 1), (Forward, 2, 3)] {
        debugger.travel(Stride::Phase, direction, count);
        debugger.work(Instant::now() + Duration::from_secs(600));
        assert_eq!(debugger.stepper().phase, phase);
    }
    assert_eq!(*done.lock().unwrap(), PHASES);
}

#[test]
fn worse_stops_for_harm_and_not_for_luck_or_rounding() {
    for (errors, is_solution_known, harmful) in [
        ([1e-4, 1e-5, 1e-6, 1e-7], true, None),
        // The time step limits all phases alike.
        ([1.0e-4, 1.1e-4, 1.2e-4, 1.3e-4], true, None),
        // Phase 3 was lucky.
        ([1e-4, 1e-5, 1e-8, 1e-6], true, None),
        ([1e-14, 1e-13, 1e-12, 1e-11], true, None),
        // Later phases mend what phase 2 did.
        ([1e-4, 3e-4, 1e-4, 1e-5], true, None),
        ([1e-4, 3e-4, 3e-4, 3e-4], true, Some(4)),
        ([1e-4, 1e-5, 1e-6, 7e-5], true, Some(4)),
        ([1e-4, 1e-5, 1e-6, 1e-7], false, None),
        ([1e-4, 1e-6, 1.1e-6, 2e-6], false, None),
        ([1e-4, 1e-5, 1e-3, 1e-3], false, Some(4)),
    ] {
        let at = |phase| Scripted { phase, errors, is_solution_known, ..Scripted::default() };
        let found = (1..=PHASES).find(|&phase| Condition::Worse.test(&at(phase)).is_some());
        assert_eq!(found, harmful, "{errors:?}");
    }
}
