//! `solve` and `converge` on problem files in two dimensions.

use std::process::{Command, Output};

use serde_json::Value;

const ELLIPSE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plane/data/ellipse.toml");
const WAVE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plane/data/wave.toml");

fn run(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_freebound")).args(arguments).output().unwrap()
}

fn text(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(arguments: &[&str]) -> Value {
    serde_json::from_str(&text(&[arguments, &["--format", "json"]].concat())).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn has_warning(result: &Value, code: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn the_three_exact_problems_meet_their_bounds_and_their_estimates() {
    for (problem, bounds) in [("ball", [6e-7, 1e-5]), (ELLIPSE, [1e-8, 1e-7]), (WAVE, [1e-7, 5e-5])] {
        let result = json(&["solve", problem]);
        assert!(
            result["status"] == "ok" && result["nx"] == 128 && result["warnings"] == Value::Array(Vec::new())
        );
        for (bound, (error, estimate)) in bounds.into_iter().zip([("max", "value"), ("boundary", "boundary")])
        {
            let (error, estimate) =
                (number(&result["errors"][3][error]), number(&result["error_estimate"][estimate]));
            assert!(
                error <= bound && error <= estimate && estimate <= 50.0 * error,
                "{problem}: {error:e} {estimate:e}"
            );
        }
    }
}

#[test]
fn json_csv_and_vtk_hold_the_same_field_with_x_running_fastest() {
    let folder = tempfile::tempdir().unwrap();
    let [vtk, svg] =
        ["wave.vtk", "wave.svg"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let arguments = ["solve", WAVE, "--nx", "40", "--ny", "30"];
    let result = json(&[&arguments[..], &["--export", &vtk, "--export", &svg]].concat());
    let (phase, node) = (&result["phases"][3], 25 * 41 + 7);
    let (x, y, value) = (number(&result["x"][7]), number(&result["y"][25]), number(&phase["values"][node]));
    assert!((value - (y - 0.25 * (3.0 * x + 0.4).sin() - 0.1 * x).powi(2) / 4.0).abs() < 1e-5);
    assert!(
        phase["contacts"][0] == "lower"
            && phase["probes"][0]["y"] == 0.5
            && phase["boundaries"][0][0][0] == 1.0
    );

    let csv = text(&[&arguments[..], &["--format", "csv"]].concat());
    assert!(
        csv.starts_with("x,y,obstacle,phase_1,phase_2,phase_3,phase_4,contact\n")
            && csv.lines().count() == 1 + 41 * 31
    );
    let row: Vec<f64> =
        csv.lines().nth(1 + node).unwrap().split(',').filter_map(|cell| cell.parse().ok()).collect();
    assert_eq!([row[0], row[1], row[6]], [x, y, value]);

    let vtk = std::fs::read_to_string(vtk).unwrap();
    assert!(
        vtk.starts_with("# vtk DataFile")
            && vtk.contains("DIMENSIONS 41 31 1\n")
            && vtk.contains("POINT_DATA 1271\n")
    );
    let (_, values) = vtk.split_once("SCALARS V double 1\nLOOKUP_TABLE default\n").unwrap();
    assert_eq!(values.split_whitespace().nth(node).unwrap().parse(), Ok(value));
    assert!(std::fs::read_to_string(svg).unwrap().contains("Phase 4: error"));
}

#[test]
fn nx_alone_keeps_the_ratio() {
    let result = json(&["solve", "bearing", "--nx", "20", "--no-estimate"]);
    assert!(result["ny"] == 40 && result["status"].is_null());
}

#[test]
fn a_tolerance_is_met_or_given_up_with_the_cause() {
    let result = json(&["solve", "ball", "--tolerance", "1e-7"]);
    assert!(result["status"] == "ok" && number(&result["errors"][3]["max"]) <= 1e-7);
    let plateau = "equation.obstacle=if(r < 0.5, 1, -1)";
    let result = json(&["solve", "ball", "--tolerance", "1e-7", "--set", plateau, "--set", "grid.ny=64"]);
    assert!(
        result["status"] == "imprecise"
            && has_warning(&result, "tolerance_missed")
            && has_warning(&result, "contact_at_kink")
    );
}

/// Without yield, the stress function at the middle of the unit square is 0.0736713533 times the twist, by the
/// Fourier series in Timoshenko and Goodier, Theory of Elasticity.
#[test]
fn a_bar_that_does_not_yield_has_the_elastic_solution() {
    let elastic = json(&["solve", "torsion-square-bar", "--nx", "48", "--set", "parameters.twist=1"]);
    let error = number(&elastic["phases"][3]["probes"][0]["value"]) - 0.073_671_353_3;
    assert!(error.abs() <= number(&elastic["error_estimate"]["value"]) && error.abs() < 1e-6, "{error:e}");
    let plastic = json(&["solve", "torsion-square-bar", "--nx", "64"]);
    assert!(
        plastic["phases"][3]["contacts"] == serde_json::json!(vec!["upper"; 4])
            && has_warning(&plastic, "singular_corner")
    );
}

#[test]
fn converge_shows_the_order_with_and_without_a_reference() {
    let arguments = ["converge", WAVE, "--nx", "48", "--levels", "3"];
    let known = json(&arguments);
    let blind =
        json(&[&arguments[..], &["--set", "reference.solution=", "--set", "reference.distance="]].concat());
    assert!(known[11]["ny"] == 192 && known[11]["phase"] == 4 && blind[11]["max_error"].is_null());
    for row in [&known[11], &blind[11]] {
        assert!(number(&row["max_order"]) > 3.7 && number(&row["boundary_order"]) > 3.0, "{row}");
    }
    assert!(text(&["converge", "ball", "--nx", "24", "--levels", "2"]).contains("48x48"));
}

#[test]
fn a_reference_is_dropped_only_if_an_override_makes_it_wrong() {
    let error_after = |set| json(&["solve", "ball", "--nx", "32", "--set", set])["errors"][3]["max"].clone();
    assert!(error_after("equation.diffusion=2").is_number() && error_after("domain.to=[1.5, 1]").is_number());
    assert!(error_after("parameters.a=0.6").is_null() && error_after("equation.source=-1").is_null());
}

#[test]
fn bad_input_gets_one_error_that_names_the_key() {
    let cases = [
        ("time.end=1", "time: problems in two dimensions are stationary"),
        ("grid.nt=10", "grid.nt: "),
        ("grid.kind=stretched", "grid.kind: must be uniform"),
        ("solver.fit=paper", "solver.fit: works in one dimension only"),
        ("equation.conductivity=1", "equation.conductivity: "),
        ("equation.source=V", "equation.source: "),
        ("equation.source=t", "equation.source: "),
        ("equation.drift=1", "equation.drift: must be a pair"),
        ("equation.diffusion=[1, 2, 3]", "equation.diffusion: "),
        ("equation.diffusion=x", "equation.diffusion: "),
        ("equation.upper_obstacle=0.5", "equation.upper_obstacle: "),
        ("equation.obstacle=", "equation.obstacle: is missing"),
        ("domain.left=natural", "domain.left: "),
        ("domain.edge=", "domain.left: is missing"),
        ("domain.top.value=-9", "domain.top"),
        ("domain.to=[2, -3]", "domain.to: "),
        ("domain.to=2", "domain.to: must be a corner"),
        ("reference.probes=[0.5, 0.5]", "reference.probes: must be a list of [x, y]"),
        ("reference.probes=[[5, 0]]", "outside the domain"),
        ("grid.ny=3", "grid.ny: must be at least 8"),
        ("grid.nx=100000", "GB of memory"),
    ];
    for (set, expected) in cases {
        let output = run(&["solve", "ball", "--set", set]);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{set}: {message}");
        assert!(message.contains(expected) && message.matches("error:").count() == 1, "{set}: {message}");
    }
}

#[test]
fn the_manuals_example_is_solved_without_a_warning() {
    let (_, rest) = include_str!("../../docs/plane.md").split_once("```toml\n").unwrap();
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    std::fs::write(&file, rest.split_once("```").unwrap().0).unwrap();
    let result = json(&["solve", file.path().to_str().unwrap()]);
    let printed = format!("    4  {:.9}", number(&result["phases"][3]["probes"][0]["value"]));
    assert!(
        result["status"] == "ok" && result["warnings"][0].is_null() && rest.contains(&printed),
        "{printed}"
    );
}
