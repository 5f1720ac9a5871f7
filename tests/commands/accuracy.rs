//! The presets against their true answers, which are written out here and not read from the files.

use serde_json::Value;

use crate::support::{assert_close, json, number, numbers};

/// Phase 4 of `solve`, over all nodes and all boundaries.
#[track_caller]
fn check(
    problem: &str,
    exact: impl Fn(f64) -> f64,
    tolerance: f64,
    boundaries: &[f64],
    boundary_tolerance: f64,
) {
    let result = json(&format!("solve {problem}"));
    let expected: Vec<f64> = numbers(&result["x"]).into_iter().map(exact).collect();
    assert_close(&numbers(&result["phases"][3]["values"]), &expected, tolerance);
    assert_close(&numbers(&result["phases"][3]["boundaries"]), boundaries, boundary_tolerance);
}

fn last_phase(problem: &str) -> Value {
    json(&format!("solve {problem}"))["phases"][3].take()
}

fn probe(phase: &Value) -> [f64; 1] {
    [number(&phase["probes"][0]["value"])]
}

#[test]
fn two_boundaries() {
    let (a, b) = (-0.3137, 0.4719);
    let exact = |x: f64| {
        let contact = x.clamp(a, b);
        (1.0 - contact * contact) * (x - contact).cosh() - 2.0 * contact * (x - contact).sinh()
    };
    check("two-boundaries --nx 320", exact, 2e-9, &[a, b], 1e-8);
}

#[test]
fn perpetual_call() {
    // The positive root of sigma^2 m (m - 1) / 2 + (r - q) m - r = 0.
    let (a, b, c): (f64, f64, f64) = (0.045, -0.03 - 0.045, -0.05);
    let m = (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
    let edge = 100.0 * m / (m - 1.0);
    let exact = |x: f64| if x < edge { (edge - 100.0) * (x / edge).powf(m) } else { x - 100.0 };
    check("perpetual-call --nx 320", exact, 2e-8, &[edge], 1e-7);
}

#[test]
fn membrane_over_ball() {
    // The root of a^2 ln(2 / a) = 1 - a^2.
    let a = (0..200).fold(0.7, |a: f64, _| (1.0 + (2.0 / a).ln()).sqrt().recip());
    let exact =
        |x: f64| if x <= a { (1.0 - x * x).sqrt() } else { a * a / (1.0 - a * a).sqrt() * (2.0 / x).ln() };
    check("membrane-over-ball --nx 320", exact, 2e-8, &[a], 1e-6);
}

#[test]
fn travelling_front() {
    let c = 1.3;
    let exact = |x: f64| {
        let phase = c * (x + 0.5 * c).max(0.0);
        (phase.exp_m1() - phase) / (c * c)
    };
    check("travelling-front --nx 320 --nt 320", exact, 1e-7, &[-0.5 * c], 1e-5);
}

#[test]
fn oxygen() {
    // From a front-fixing Chebyshev solution.
    let phase = last_phase("oxygen --nx 400 --nt 400");
    assert_close(&probe(&phase), &[0.063077525], 5e-6);
    assert_close(&numbers(&phase["boundaries"]), &[0.746728768], 1e-4);
}

#[test]
fn no_contact_is_an_ordinary_problem() {
    let problem = "obstacle --nx 100 --set equation.obstacle=-5 --set domain.left.slope=exp(-1)";
    check(problem, f64::exp_m1, 2e-8, &[], 0.0);
}

#[test]
fn the_papers_puts_on_the_following_grid() {
    // From the integral equation.
    for (preset, truth) in [("american-put", 3.0701067348), ("american-put-volatile", 14.678878361)] {
        let phase = last_phase(&format!("{preset} --set grid.kind=following --nx 400 --nt 128"));
        assert_close(&probe(&phase), &[truth], 1e-8);
    }
}

#[test]
fn the_other_options() {
    // The presets say where these prices come from.
    let cases = [
        ("american-call-yield", 13.838347558, 1, 1e-5),
        ("american-put-negative-rates", 20.03094881, 2, 1e-4),
        ("american-put-dividends", 12.9026790, 0, 1e-4),
    ];
    for (preset, price, boundaries, tolerance) in cases {
        let phase = last_phase(preset);
        assert_close(&probe(&phase), &[price], tolerance);
        assert_eq!(numbers(&phase["boundaries"]).len(), boundaries, "{preset}");
    }
}
