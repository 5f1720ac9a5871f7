//! Seeded random problems: a result that says `ok` must be right. `benches/plane.rs` runs many more.

use crate::exact::{Outcome, SHAPES, Shape};

#[test]
fn no_random_problem_says_ok_falsely() {
    // These have poor fits that pass their checks: the corrections do harm, or no coarser grid finds the boundary.
    let hard = [688, 868, 1129, 1846];
    let outcomes: Vec<Outcome> = (0..6 * SHAPES.len() as u64).chain(hard).map(Outcome::of_seed).collect();
    for outcome in &outcomes {
        let is_right =
            outcome.is_harmless() && outcome.is_within_estimate() && outcome.is_boundary_within_estimate();
        assert!(is_right || !outcome.is_ok(), "{outcome:#?}");
    }
    // A ring often comes so near an edge that the free strip between them is too narrow to fit.
    let is_easy =
        |o: &&Outcome| o.problem.is_smooth() && o.problem.is_fine() && o.problem.shape != Shape::Ring;
    let easy: Vec<bool> = outcomes.iter().filter(is_easy).map(Outcome::is_ok).collect();
    assert!(
        !easy.is_empty() && 10 * easy.iter().filter(|&&is_ok| is_ok).count() >= 9 * easy.len(),
        "{easy:?}"
    );
    let mut ratios: Vec<f64> =
        outcomes.iter().filter(|o| o.is_ok()).map(|o| o.accuracy.value / o.errors[1]).collect();
    ratios.sort_by(f64::total_cmp);
    assert!(ratios.len() >= outcomes.len() / 2 && ratios[ratios.len() / 2] <= 30.0, "{ratios:?}");
}
