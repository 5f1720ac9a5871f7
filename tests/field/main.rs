//! Problems that people in the field bring, against their independent answers.

#![cfg(feature = "cli")]

mod problems;

#[test]
fn each_reaches_its_tolerance() {
    let all = problems::all();
    assert_eq!(all.len(), 38);
    for problem in all {
        let verdict = problem.solve(&format!("--tolerance {:e}", problem.tolerance()));
        assert!(verdict.meets(problem.tolerance()), "{}: {verdict:?}", problem.name);
    }
}

#[test]
fn none_says_ok_beyond_twice_its_estimate() {
    let mut ok = 0;
    for problem in problems::all() {
        for nx in [50, 58, 70, 99, 143, 200, 260] {
            let verdict = problem.solve(&format!("--nx {nx}"));
            assert!(verdict.is_honest(), "{} at {}: {verdict:?}", problem.name, verdict.nx);
            ok += usize::from(verdict.is_ok);
        }
    }
    assert!(ok > 180, "only {ok} runs say ok");
}

#[test]
fn without_time_they_converge_at_fourth_order_until_rounding() {
    for problem in problems::all().iter().filter(|problem| !problem.is_moving) {
        let rows = problem.json("converge", "");
        let is_last_phase = |row: &&serde_json::Value| row["phase"] == 4 && row["x"] == rows[0]["x"];
        let levels: Vec<_> = rows.as_array().unwrap().iter().filter(is_last_phase).collect();
        // Each grid has twice the intervals of the one before.
        let [first, last] = [levels[1], levels[3]].map(|row| row["max_change"].as_f64().unwrap());
        let is_rounding = levels[3]["max_limit"] == "rounding";
        assert!(is_rounding || first >= 4f64.powf(3.5) * last, "{}: {first:e}, {last:e}", problem.name);
    }
}

#[test]
fn strong_drift_on_a_coarse_grid_is_rough_and_says_so() {
    for problem in problems::all().iter().filter(|problem| problem.name.starts_with("fast-plume")) {
        for nx in [50, 200, 600] {
            let verdict = problem.solve(&format!("--nx {nx}"));
            assert!(!verdict.is_ok && verdict.error < 0.02, "{}: {verdict:?}", problem.name);
        }
    }
}
