//! What `solve` and the small commands print and save.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::{json, number, numbers, run, run_beside, run_in};

#[test]
fn every_preset_solves_the_same_from_its_printed_file() {
    let presets = json("presets");
    assert_eq!(presets[0]["name"], "american-put");
    for name in presets.as_array().unwrap().iter().map(|preset| preset["name"].as_str().unwrap()) {
        let file = run(&format!("presets {name}")).success();
        let copy = run_beside(&[("a.toml", file.as_bytes())], "solve a.toml --nx 64 --format json").json();
        assert_eq!(copy, json(&format!("solve {name} --nx 64")), "{name}");
    }
}

#[test]
fn json_is_in_the_users_variables() {
    let result = json("solve american-put --set reference.probes=[80,100]");
    let (x, phases) = (numbers(&result["x"]), result["phases"].as_array().unwrap());
    assert_eq!((x.len(), x[0], x[206], phases.len()), (207, 0.0, 1000.0, 4));
    for (index, phase) in phases.iter().enumerate() {
        assert_eq!((&phase["phase"], numbers(&phase["values"]).len()), (&(index + 1).into(), 207));
        assert!(phase["iterations"].as_u64().unwrap() >= 117);
        assert!((numbers(&phase["boundaries"])[0] - 89.748).abs() < 0.1);
        // The spot comes first, and the other probe is in the exercise region.
        let probes = &phase["probes"];
        assert_eq!((number(&probes[0]["x"]), number(&probes[1]["x"])), (100.0, 80.0));
        assert!((number(&probes[0]["value"]) - 3.0701).abs() < 1e-4);
        assert!((number(&probes[1]["value"]) - 20.0).abs() < 1e-6);
    }
    assert_eq!(result["warnings"][0]["code"], "correction_skipped");
}

#[test]
fn only_what_was_not_planned_is_a_warning_on_standard_error() {
    assert_eq!(run("solve american-put").stderr, "");
    assert!(run("solve obstacle --set solver.max_iterations=2").stderr.starts_with("warning: phase "));
}

#[test]
fn csv_has_every_digit_of_every_node() {
    let (csv, result) = (run("solve obstacle --format csv").success(), json("solve obstacle"));
    assert_eq!(csv.lines().next(), Some("x,obstacle,phase_1,phase_2,phase_3,phase_4"));
    let last: Vec<f64> =
        csv.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert_eq!(last, numbers(&result["phases"][3]["values"]));
}

#[test]
fn the_solver_never_sees_the_reference() {
    let wrong = json("solve oxygen --set reference.values=7 --set reference.boundaries=[0.1,0.2]");
    assert_eq!(wrong["phases"], json("solve oxygen")["phases"]);
}

#[test]
fn an_export_replaces_a_file_only_when_forced() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    run_in(folder.path(), "solve moving-boundary --export a.svg --export a.csv").success();
    assert!(
        read("a.svg").contains("Free boundary over time") && read("a.svg").trim_end().ends_with("</svg>")
    );
    assert!(read("a.csv").starts_with("chart,series,x,y\n"));

    let before = read("a.svg");
    run_in(folder.path(), "converge obstacle --export a.svg").refused("add --force");
    assert_eq!(read("a.svg"), before);
    run_in(folder.path(), "converge obstacle --export a.svg --force").success();
    assert!(read("a.svg").contains("nx * iterations"));

    run_in(folder.path(), "solve obstacle --export a.png").refused(".csv or .svg");
    run_in(folder.path(), "solve obstacle --export nowhere/a.svg").refused("folder does not exist");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn text_from_a_file_cannot_reach_the_terminal() {
    let title = run(r#"solve obstacle --set title="a\u001b[2Jb""#).success();
    assert!(title.starts_with("a?[2Jb\n"), "{title}");
    run_beside(&[("a.toml", br#""\u001b]0;x\u0007" = 1"#)], "solve a.toml").refused("?]0;x?: unknown key");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freebound"));
    command.args(["solve", "two-boundaries", "--nx", "5000", "--format", "csv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn completions_know_the_presets_and_the_manual_every_command() {
    for shell in ["bash", "zsh"] {
        assert!(run(&format!("completions {shell}")).success().contains("membrane-over-ball"), "{shell}");
    }
    assert!(run("completions zsh").success().contains("american-put-dividends; _files}"));
    let manual = run("man").success();
    for words in [".TH freebound 1", "FREEBOUND SOLVE", "FREEBOUND CONVERGE", "levels", "Exit status"] {
        assert!(manual.contains(words), "{words}");
    }
}
