//! Data that are not smooth, or that the grid does not resolve.

use serde_json::Value;

use crate::support::{number, run_beside};

fn solve(file: &str, flags: &str) -> Value {
    run_beside(&[("p.toml", file.as_bytes())], &format!("solve p.toml --format json {flags}")).json()
}

fn probe(result: &Value) -> f64 {
    number(&result["phases"][3]["probes"][0]["value"])
}

fn codes(result: &Value) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// `V = a(t) sin(x)` with `a' = -a + push`, from `a = 0`.
fn pushed(push: &str) -> String {
    format!(
        "equation = {{ diffusion = 1, source = '({push})*sin(x)', obstacle = -5 }}
         domain = {{ from = 0, to = 'pi', left = {{ value = 0 }}, right = {{ value = 0 }} }}
         time = {{ end = 1, initial = 0 }}"
    )
}

#[test]
fn a_jump_or_a_kink_in_time_keeps_fourth_order() {
    let decay = |t: f64| (-t).exp();
    let cases = [
        ("if(t < 0.3, 1, -1)", 2.0 * decay(0.7) - decay(1.0) - 1.0),
        ("0.3 <= t <= 0.55", decay(0.45) - decay(0.7)),
        ("max(t - 0.3, 0)", decay(0.7) - 0.3),
    ];
    for (push, exact) in cases {
        let error = |n: usize| (probe(&solve(&pushed(push), &format!("--nx {n} --nt {n}"))) - exact).abs();
        let (coarse, fine) = (error(50), error(200));
        assert!(fine < 1e-8 && coarse > 4f64.powf(3.5) * fine, "{push}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn more_restarts_than_the_steps_can_serve_are_imprecise() {
    let result = solve(&pushed("sign(sin(100*t))"), "--nx 50 --nt 60");
    assert_eq!(result["status"], "imprecise");
    assert_eq!(solve(&pushed("sign(sin(100*t))"), "--tolerance 1e-6")["status"], "ok");
}

#[test]
fn an_unresolved_layer_at_an_outflow_end_is_blamed_on_the_drift() {
    let file = "equation = { diffusion = 1e-4, drift = -1, source = 1, upper_obstacle = 2 }
                domain = { from = 0, to = 1, left = { value = 0 }, right = { value = 0 } }
                reference = { probes = [0.9999] }";
    for nx in [50, 77, 200] {
        let result = solve(file, &format!("--nx {nx}"));
        assert_eq!(result["status"], "imprecise", "{nx}");
        assert!(
            codes(&result).contains(&"drift_unresolved") && !codes(&result).contains(&"indefinite_system")
        );
    }
    assert!((probe(&solve(file, "--tolerance 1e-8")) - (0.9999 - (-1f64).exp())).abs() < 2e-8);
}

#[test]
fn errors_from_a_kinked_start_do_not_cancel_in_the_estimate() {
    let file = "equation = { diffusion = 0.03125, drift = 0.01875, reaction = -0.05, obstacle = 'max(100 - exp(x), 0)' }
                domain = { from = -inf, to = inf, left = { value = 100 }, right = { value = 0 } }
                time = { end = 1, initial = 'max(100 - exp(x), 0)' }
                reference = { probes = ['ln(120)', 'ln(85)'] }";
    for flags in ["--nx 756 --nt 242", "--tolerance 1e-6"] {
        let result = solve(file, flags);
        // The put of `tests/data/field/put-as-equation.toml`.
        let error = (probe(&result) - 2.649530078).abs();
        assert!(
            result["status"] != "ok" || error <= 2.0 * number(&result["error_estimate"]["value"]),
            "{flags}"
        );
    }
}

fn plume(dispersion: f64, time: &str) -> String {
    format!(
        "equation = {{ diffusion = {dispersion}, drift = -1, source = -1, obstacle = 0 }}
         domain = {{ from = 0, to = 1, left = {{ value = 0.75 }}, right = {{ value = 0 }} }}
         reference = {{ probes = [0.3] }}
         {time}"
    )
}

#[test]
fn strong_drift_does_not_hold_a_front_at_the_inflow_end() {
    for (dispersion, kind) in [(1e-3, "uniform"), (1e-5, "uniform"), (1e-3, "adaptive"), (1e-5, "adaptive")] {
        for nx in [20, 50, 77, 200, 400] {
            let result = solve(&plume(dispersion, ""), &format!("--nx {nx} --set kind={kind}"));
            for phase in result["phases"].as_array().unwrap() {
                let error = number(&phase["probes"][0]["value"]) - 0.45;
                assert!(
                    error.abs() < if nx < 50 { 0.03 } else { 1e-3 },
                    "{dispersion}, {kind}, {nx}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn steps_too_long_for_the_drift_stay_stable_and_say_so() {
    let file = plume(1e-5, "time = { end = 0.6, initial = 0 }");
    for flags in ["--nx 200 --nt 50", "--nx 800 --nt 400"] {
        let result = solve(&file, flags);
        assert!((probe(&result) - 0.45).abs() < 5e-3, "{flags}: {}", probe(&result));
        assert!(result["status"] == "imprecise" && codes(&result).contains(&"time_order_lowered"));
    }
}

#[test]
fn a_solution_that_is_zero_everywhere_is_ok() {
    for flags in ["", "--tolerance 1e-6"] {
        // The oxygen is gone at t = 0.1974.
        let result = crate::support::json(&format!("solve oxygen --set end=0.3 {flags}"));
        assert!(result["status"] == "ok" && probe(&result) == 0.0, "{flags}: {}", result["warnings"]);
    }
}

#[test]
fn a_limit_at_infinity_that_the_equation_forbids_is_reported() {
    let files = [
        (include_str!("../data/field/leland-default.toml"), "right.value=5"),
        (include_str!("../data/field/shepp-bridge.toml"), "left.value=1"),
    ];
    for (file, limit) in files {
        let result = solve(file, &format!("--set {limit}"));
        assert_eq!(result["status"], "imprecise", "{limit}");
        assert!(result["warnings"].to_string().contains("does not approach the limit"), "{limit}");
    }
}

#[test]
fn on_the_whole_line_a_far_obstacle_is_found() {
    let edge = 2f64.sqrt() - 1.0;
    for center in [-700.0, 7.0, 50.0] {
        let file = format!(
            "equation = {{ diffusion = 1, reaction = -1, obstacle = '1 - (x - {center})^2' }}
             domain = {{ from = -inf, to = inf, left = {{ value = 0 }}, right = {{ value = 0 }} }}
             reference = {{ probes = ['{center} + 1'] }}"
        );
        let result = solve(&file, "--tolerance 1e-8");
        let error = probe(&result) - (1.0 - edge * edge) * (edge - 1.0).exp();
        assert!(result["status"] == "ok" && error.abs() < 2e-8, "{center}: {error:e}");
    }
}
