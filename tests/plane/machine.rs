//! The solver as a state machine.

use freebound::plane::{Settings, Solver};
use freebound::{Event, Position, Status};

use crate::exact::Ball;

fn start() -> Solver {
    Solver::new(Ball, &Settings::new(90, 100)).unwrap()
}

fn bits(solver: &Solver) -> Vec<u64> {
    let (phase, accuracy) = (solver.phase(4).unwrap(), solver.accuracy());
    let points = phase.boundaries().into_iter().flat_map(|curve| curve.points).flatten();
    phase.values().iter().copied().chain(points).chain([accuracy.value]).map(f64::to_bits).collect()
}

#[test]
fn each_step_moves_on_and_phase_four_repeats() {
    let mut solver = start();
    assert!(
        solver.position() == Position::default() && solver.phase(4).is_some() && solver.phase(5).is_none()
    );
    assert_eq!(solver.accuracy().status, Status::Imprecise);
    let mut events = Vec::new();
    while !solver.is_finished() {
        let before = solver.position();
        events.push(solver.step().unwrap());
        let Position { phase, iteration, .. } = solver.position();
        assert!(solver.position() > before && (phase == 0 || solver.phase(phase + 1).is_none()));
        let pending = solver.pending().map(|view| (view.number(), view.iterations()));
        assert_eq!(pending, (iteration > 0).then_some((phase + 1, iteration)));
    }
    let phases = [1, 2, 3, 4].map(|number| solver.phase(number).unwrap());
    assert_eq!(events.len(), phases.iter().map(|phase| phase.iterations()).sum::<usize>());
    assert!(phases[2].repeats() == 0 && phases[3].repeats() > 0);
    events.retain(|&event| event != Event::Iterated);
    assert_eq!(events, [Event::PhaseDone, Event::PhaseDone, Event::PhaseDone, Event::Finished]);
    assert_eq!(solver.step(), Ok(Event::Finished));
}

#[test]
fn neither_clones_nor_threads_change_a_bit() {
    let on_threads = |threads: usize, clones: bool| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut solver = start();
            while solver.step().unwrap() != Event::Finished {
                if clones {
                    solver = solver.clone();
                }
            }
            bits(&solver)
        })
    };
    assert!(on_threads(1, false) == on_threads(3, true));
}
