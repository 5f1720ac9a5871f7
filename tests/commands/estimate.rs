//! What `solve` says of its own accuracy.

use serde_json::Value;

use crate::support::{json, number, numbers, run};

/// The largest error of phase 4 on the paper's obstacle problem.
fn obstacle_error(result: &Value) -> f64 {
    let nodes = numbers(&result["x"]).into_iter().zip(numbers(&result["phases"][3]["values"]));
    nodes
        .map(|(x, value)| (value - if x > 0.0 { x.exp_m1() } else { x }).abs())
        .max_by(f64::total_cmp)
        .unwrap()
}

#[test]
fn the_estimate_covers_the_error_without_the_reference() {
    let result = json("solve obstacle --set reference= --set solver=");
    assert_eq!(result["status"], "ok");
    let (error, estimate) = (obstacle_error(&result), number(&result["error_estimate"]["value"]));
    assert!(error <= 2.0 * estimate && estimate < 1e-7, "{error:e} against {estimate:e}");
    assert!(
        number(&result["phases"][3]["boundaries"][0]).abs()
            <= 2.0 * number(&result["error_estimate"]["boundary"])
    );
    assert!(run("solve obstacle").success().contains("status: ok"));
}

#[test]
fn without_a_boundary_its_estimate_is_null() {
    let estimate = &json("solve obstacle --nx 40 --set obstacle=-5")["error_estimate"];
    assert!(estimate["value"].is_number() && estimate["boundary"].is_null(), "{estimate}");
}

#[test]
fn a_flag_turns_the_estimate_off() {
    let (with, without) = (json("solve two-boundaries"), json("solve two-boundaries --no-estimate"));
    assert!(without["error_estimate"].is_null());
    assert_eq!(with["phases"], without["phases"]);
}

#[test]
fn a_grid_that_is_too_coarse_is_imprecise_and_says_why() {
    let result = json("solve journal-bearing --nx 70 --set kind=uniform");
    assert_eq!(result["status"], "imprecise");
    assert!(!result["warnings"].as_array().unwrap().is_empty());
}

#[test]
fn a_tolerance_is_met_or_given_up_with_its_cause() {
    let result = json("solve obstacle --set solver= --tolerance 1e-10");
    assert_eq!(result["status"], "ok");
    assert!(obstacle_error(&result) <= 2e-10 * 1f64.exp_m1());

    let result = json("solve two-boundaries --tolerance 1e-15");
    assert_eq!(result["status"], "imprecise");
    assert!(
        result["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == "tolerance_missed")
    );
    for bad in ["0", "-1", "nan", "soon"] {
        run(&format!("solve obstacle --tolerance {bad}")).refused("tolerance");
    }
}

#[test]
fn each_boundary_names_its_obstacle() {
    assert_eq!(json("solve dynkin-game")["phases"][3]["contacts"], serde_json::json!(["upper", "lower"]));
}

#[test]
fn the_presets_from_the_field_reach_their_true_values() {
    for preset in ["journal-bearing", "ice-cap", "torsion", "dynkin-game", "dead-core", "real-option"] {
        let result = json(&format!("solve {preset} --tolerance 1e-8"));
        let size = numbers(&result["phases"][3]["values"])
            .into_iter()
            .fold(0.0, |size, value| value.abs().max(size));
        let errors = &result["errors"][3];
        assert_eq!(result["status"], "ok", "{preset}");
        assert!(numbers(&errors["probes"]).iter().all(|&error| error <= 2e-8 * size), "{preset}: {errors}");
        assert!(number(&errors["boundary"]) <= 2e-6, "{preset}: {errors}");
    }
}
