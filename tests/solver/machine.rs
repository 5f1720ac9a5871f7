//! The state machine: however it is driven, it computes the same thing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use freebound::{Contract, Event, FirstGuess, OptionType, Position, Settings, Solver};

use crate::support::*;

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.with(|count| count.set(count.get() + 1));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn put() -> Contract {
    Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25)
}

fn bits(solver: &Solver) -> Vec<u64> {
    let phases = (1..=4).map(|number| solver.phase(number).unwrap());
    phases
        .flat_map(|phase| phase.values().into_iter().chain(phase.boundaries().into_iter().map(|b| b.x)))
        .map(f64::to_bits)
        .collect()
}

#[test]
fn stepping_through_clones_gives_the_bits_of_solving_outright() {
    let starts = [
        Solver::new(obstacle(), &Settings::new(100, 0)).unwrap(),
        Solver::for_option(&put(), &Settings::new(60, 20)).unwrap(),
        Solver::for_option(&put().with_cash_dividend(0.1, 0.5), &Settings::new(60, 30)).unwrap(),
    ];
    for start in starts {
        let (mut stepped, mut events) = (start.clone(), Vec::new());
        while !stepped.is_finished() {
            let before = stepped.position();
            stepped = stepped.clone();
            events.push(stepped.step().unwrap());
            assert!(stepped.position() > before);
        }
        assert_eq!(bits(&stepped), bits(&finished(start)));
        let count = |event| events.iter().filter(|&&seen| seen == event).count();
        let steps = stepped.steps();
        assert_eq!(
            [Event::PhaseDone, Event::StepDone, Event::Finished].map(count),
            [3 * steps, steps - 1, 1]
        );
        assert_eq!(
            (1..=4).map(|n| stepped.phase(n).unwrap().total_iterations()).sum::<usize>(),
            events.len()
        );
    }
}

#[test]
fn only_the_completed_phases_of_the_current_step_are_shown() {
    let mut solver = Solver::for_option(&put(), &Settings::new(60, 20)).unwrap();
    assert_eq!((value(&solver, 4, 90.0), solver.time()), (10.0, 0.0));
    solver.finish_step().unwrap();
    solver.finish_phase().unwrap();
    solver.finish_phase().unwrap();
    assert_eq!(solver.position(), Position { step: 2, phase: 2, iteration: 0 });
    assert_eq!(
        [0, 1, 2, 3, 5].map(|number| solver.phase(number).is_some()),
        [false, true, true, false, false]
    );
}

#[test]
fn the_steps_of_a_run_do_not_allocate() {
    let mut solver = Solver::for_option(&put(), &Settings::new(200, 64)).unwrap();
    for _ in 0..12 {
        solver.finish_step().unwrap();
    }
    let before = ALLOCATIONS.get();
    solver.run().unwrap();
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn a_coarse_guess_keeps_the_iterations_from_growing() {
    for nx in [100, 1000, 10_000, 100_000] {
        let iterations = solved(obstacle(), &Settings::new(nx, 0)).phase(1).unwrap().iterations();
        assert!(iterations <= 5, "{nx}: {iterations}");
    }
    let mut settings = Settings::new(1000, 0);
    settings.first_guess = FirstGuess::Constant(1.0);
    assert!(solved(obstacle(), &settings).phase(1).unwrap().iterations() > 100);
}
