//! Seeded random problems: a result that says `ok` must be right. `benches/plane.rs` runs many more.

use crate::exact::{Outcome, SHAPES};

#[test]
fn no_random_problem_says_ok_falsely() {
    let outcomes: Vec<Outcome> = (0..6 * SHAPES.len() as u64).map(Outcome::of_seed).collect();
    for outcome in &outcomes {
        let is_right =
            outcome.is_harmless() && outcome.is_within_estimate() && outcome.is_boundary_within_estimate();
        assert!(is_right || !outcome.is_ok(), "{outcome:#?}");
    }
    let mut ratios: Vec<f64> =
        outcomes.iter().filter(|o| o.is_ok()).map(|o| o.accuracy.value / o.errors[1]).collect();
    ratios.sort_by(f64::total_cmp);
    assert!(ratios.len() >= outcomes.len() / 2 && ratios[ratios.len() / 2] <= 30.0, "{ratios:?}");
}
