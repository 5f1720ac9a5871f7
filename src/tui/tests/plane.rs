//! The same keys on a problem in the plane.

use super::{after, assert_shows};
use crate::bench::explorer::Explorer;
use crate::debugger::comparison::Yardstick;
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::debugger::tests::plane_bits;

fn open(overrides: &[&str]) -> Explorer {
    Explorer::open("ball", &[&["nx=40", "ny=40"], overrides].concat())
}

fn session(explorer: &Explorer) -> &Session<Plane> {
    explorer.app.session.plane().unwrap()
}

#[test]
fn every_iteration_and_repeat_steps_both_ways() {
    let explorer = &mut open(&[]);
    let mut plain = session(explorer).debugger.solver().clone();
    let mut states = vec![plane_bits(&plain)];
    while !plain.is_finished() {
        plain.step().unwrap();
        states.push(plane_bits(&plain));
    }
    assert!(plain.phase(4).unwrap().repeats() > 0);
    assert_shows(explorer, "c", &["phase 4/4", "end of the run"]);
    for state in states.iter().rev() {
        assert!(plane_bits(session(explorer).debugger.solver()) == *state);
        explorer.type_keys("I");
    }
    assert_shows(explorer, "bphase 2\nc", &["phase 2/4", "(breakpoint 1)"]);
    assert_shows(explorer, "cC", &["phase 2/4", "(breakpoint 1)"]);
}

#[test]
fn the_cursor_moves_along_both_axes() {
    let explorer = &mut open(&[]);
    explorer.type_keys("c:zoom 0 2 -1 1\nl");
    let place =
        |explorer: &Explorer| (explorer.app.lens.cursor.unwrap(), explorer.app.lens.cursor_y.unwrap());
    let (x, y) = place(explorer);
    explorer.type_keys("3l2kh");
    let moved = place(explorer);
    assert!((moved.0 - x - 0.2).abs() < 1e-12 && (moved.1 - y - 0.2).abs() < 1e-12, "{moved:?}");
}

#[test]
fn pinning_saving_and_undoing_work_as_on_a_line() {
    let (explorer, folder) = (&mut open(&[]), tempfile::tempdir().unwrap());
    let saved = folder.path().join("saved");
    assert_shows(explorer, "3s:pin\nD", &["phase 3/4", "nx=20 ", "P = pinned"]);
    assert_eq!(
        (session(explorer).debugger.solver().nx(), session(explorer).debugger.solver().ny()),
        (20, 20)
    );
    assert_shows(explorer, &format!("i+lk\tw{}\n", saved.display()), &["wrote"]);
    let colleague = &mut Explorer::open(saved.to_str().unwrap(), &[]);
    assert!(colleague.app.exploration() == explorer.app.exploration());
    assert_eq!(after(colleague, "S"), after(explorer, "S"));

    let before = explorer.app.exploration();
    assert!(!after(explorer, ":open oxygen\nn").contains("pinned"));
    explorer.type_keys("u");
    assert!(explorer.app.exploration() == before);
    explorer.type_keys("u");
    assert_eq!(session(explorer).debugger.solver().nx(), 40);
}

#[test]
fn without_an_exact_solution_a_finer_run_stands_in_for_it() {
    let (exact, finer) = (&mut open(&[]), &mut open(&["reference.solution="]));
    finer.type_keys(" ");
    let ((truth, _), (stand_in, yardstick)) =
        (session(exact).truth().unwrap(), session(finer).truth().unwrap());
    assert_eq!(yardstick, Yardstick::FinerRun);
    // Phase 1 is off by about 1e-3 on this grid.
    assert!((&truth - &stand_in).iter().all(|difference| difference.abs() < 1e-4));
}

#[test]
fn why_finds_a_grid_too_coarse_and_tries_a_finer_one() {
    let explorer = &mut open(&["nx=16", "ny=16"]);
    assert_shows(explorer, "cy", &["Why", "Press t", ":set grid.nx="]);
    assert_shows(explorer, "t", &["phase 4/4", "P = pinned ball, nx 16, ny 16"]);
    assert!(session(explorer).debugger.solver().nx() > 16 && session(explorer).accuracy().is_some());
}
