//! The error estimate and the status, against exact solutions.

use freebound::{Solver, Status};

use crate::random::{Case, Score, Trial, error};

fn assert_trustworthy(is_general: bool) {
    let trials: Vec<Trial> = (0..600).map(|seed| Trial::run(Case::new(seed, is_general))).collect();
    let score = Score::of(&trials);
    assert!(score.harmed == 0 && 200 * score.beyond <= score.ok, "{score:?}");
    assert!(score.median <= 30.0 && score.smooth_ok >= 0.9, "{score:?}");
}

#[test]
fn on_random_problems_ok_can_be_believed() {
    assert_trustworthy(false);
}

#[test]
fn and_with_upper_obstacles_layers_terms_in_v_and_every_kind_of_end() {
    assert_trustworthy(true);
}

#[test]
fn random_problems_reach_a_tolerance() {
    for case in (0..40).map(|seed| Case::new(seed, true)) {
        let tolerance = if case.is_moving { 1e-5 } else { 1e-8 };
        let start = Solver::new(case, &case.settings()).unwrap();
        let (solver, accuracy) = start.solve_to_tolerance(tolerance, &[], |_| {}).unwrap();
        let size = crate::support::largest(solver.phase(4).unwrap().values());
        assert_eq!(accuracy.status, Status::Ok, "{case:?}: {accuracy:?}");
        assert!(error(case, &solver, 4) <= 2.0 * tolerance * size, "{case:?}");
    }
}
