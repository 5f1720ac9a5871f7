use std::fs;
use std::path::Path;
use std::time::Instant;

use super::{after, assert_shows};
use crate::bench::explorer::{Explorer, key_code};
use crate::config;
use crate::debugger::breakpoints::largest;
use crate::debugger::tests::bits;
use crate::tui::app::Request;
use crate::tui::views::View;

fn type_ahead(explorer: &mut Explorer, keys: &str) {
    keys.chars().for_each(|key| explorer.app.press(key_code(key).into()));
}

#[test]
fn counts_and_places() {
    let explorer = &mut Explorer::open("american-put", &[]);
    assert_shows(explorer, "11n3 ", &["step 12/120", "phase 3/4"]);
    assert_shows(explorer, "37g", &["step 37/120", "phase 4/4"]);
    assert_shows(explorer, "gtime 0.0625\n", &["step 60/120"]);
    assert_shows(explorer, ":goto step 5 phase 2\n", &["step 5/120", "phase 2/4"]);
    assert_shows(explorer, "121g", &["there is no step 121", "step 5/120"]);
    assert_shows(explorer, "G", &["step 120/120", "stopped: end of the run"]);
    assert_shows(explorer, ":speed 60000\nP", &["step 0/120", "stopped: start"]);
    assert_shows(explorer, "bstep 90\np", &["step 90/120", "stopped: reached step 90 (breakpoint 1)"]);
}

#[test]
fn after_a_bare_start_each_space_lowers_the_error() {
    let explorer = &mut Explorer::open("american-put", &[]);
    explorer.app.introduce();
    explorer.settle();
    assert_shows(explorer, "   ", &["step 59/120", "phase 4/4"]);
    let errors: Vec<f64> =
        explorer.app.line().errors().0.iter().map(|(_, error)| largest(error).unwrap().1).collect();
    assert!(errors.len() == 4 && errors.windows(2).all(|pair| pair[1] < pair[0] / 2.0), "{errors:?}");
}

#[test]
fn a_finished_run_has_the_estimate_that_solve_gives() {
    let explorer = &mut Explorer::open("oxygen", &[]);
    explorer.type_keys("c");
    let session = explorer.app.line();
    assert_eq!(session.accuracy(), Some(&session.solver().accuracy(&session.setup.probes)));
    explorer.type_keys("S");
    assert_eq!(explorer.app.line().accuracy(), None);
}

#[test]
fn the_breakpoint_list_switches_and_deletes() {
    let explorer = &mut Explorer::open("american-put", &[]);
    assert_shows(explorer, "bstep 10\nbstep 20\nbstep 30\nB jd", &["1  off  step 10", "2  on   step 30"]);
    assert_shows(explorer, "Bc", &["step 30/120"]);
    assert_shows(explorer, "bevent\n", &["has no events"]);
}

#[test]
fn a_change_returns_to_the_same_time_and_a_bad_one_changes_nothing() {
    let explorer = &mut Explorer::open("american-put", &[]);
    assert_shows(explorer, "59nssd", &["step 120/240  t = 0.0625  phase 2/4"]);
    assert_shows(explorer, ":set solver.fit_nodes=99\n", &["solver.fit_nodes", "step 120/240"]);
    assert_shows(explorer, ":set solver.fit_nods=4\n", &["solver.fit_nodes", "step 120/240"]);
    assert_shows(explorer, ":pin\nD", &["step 60/120", "P = pinned american-put, nx 412, nt 240", "P 2"]);
    assert_shows(explorer, ":swap\n", &["step 120/240", "P = pinned american-put, nx 206, nt 120"]);
}

#[test]
fn every_switch_changes_the_result() {
    let explorer = &mut Explorer::open("travelling-front", &[]);
    explorer.type_keys("c");
    let usual = bits(explorer.app.line().solver());
    let switches = "fit_nodes=4 skip_nodes=2 skip_steps=40 penalty=1e5 jump2=false jump3=false jump4=false crossing_repair=false";
    for (key, value) in switches.split(' ').filter_map(|switch| switch.split_once('=')) {
        assert_shows(explorer, &format!(":set solver.{key}={value}\n"), &["step 80/80"]);
        assert_ne!(bits(explorer.app.line().solver()), usual, "{key}");
        explorer.type_keys(&format!(":unset solver.{key}\n"));
        assert_eq!(bits(explorer.app.line().solver()), usual, "{key}");
    }
}

#[test]
fn the_header_says_why_an_early_step_has_no_corrections() {
    let explorer = &mut Explorer::open("american-put", &[]);
    assert_shows(explorer, " ", &["the start is explicit", "12g skips on"]);
    assert_shows(explorer, "4n", &["the first 12 steps get no corrections", "12g skips on"]);
    assert_shows(explorer, "12g  ", &["step 13/120", "phase 2 corrected"]);
    assert_shows(explorer, ":open moving-boundary\n ", &["given by time.history"]);
    assert_shows(explorer, ":open american-put-dividends\n33g", &["after each dividend"]);
}

#[test]
fn a_long_message_is_shown_whole() {
    let explorer = &mut Explorer::open("american-put-dividends", &[]);
    assert_shows(explorer, ":set option.volatility=0.4\n", &["cannot be used"]);
}

#[test]
fn the_command_line_completes_and_recalls() {
    let explorer = &mut Explorer::open("travelling-front", &[]);
    assert_shows(explorer, ":se\tfit_\t", &[":set solver.fit_nodes="]);
    assert_shows(explorer, "4\n:set par\t", &[":set parameters.c="]);
    assert_shows(explorer, "\u{1b}:set solver.skip\t", &["skip_nodes skip_steps"]);
    assert_shows(explorer, "\t\t", &[":set solver.skip_steps="]);
    assert_shows(explorer, "\u{1b}:goto 3\n:↑↑", &[":set solver.fit_nodes=4"]);
    assert_shows(explorer, "\u{1b}:dubble\n:doubel\n", &["did you mean `double`?"]);
}

#[test]
fn a_saved_exploration_opens_without_its_problem_file() {
    let folder = tempfile::tempdir().unwrap();
    let (problem, saved) = (folder.path().join("mine.toml"), folder.path().join("the moment"));
    fs::write(&problem, config::preset("oxygen").unwrap().text).unwrap();
    let explorer = &mut Explorer::open(problem.to_str().unwrap(), &["grid.nx=70"]);
    explorer.type_keys("bcrossing\nbiterations 1\nB B3cSi\t\t");
    let save = format!("w{}\n", saved.display());
    assert_shows(explorer, &save, &["wrote"]);
    let text = fs::read(&saved).unwrap();
    assert_shows(explorer, &format!("n{save}"), &["already exists"]);
    assert_eq!(fs::read(&saved).unwrap(), text);

    fs::remove_file(&problem).unwrap();
    let colleague = &mut Explorer::open(saved.to_str().unwrap(), &[]);
    explorer.type_keys("r2c");
    explorer.type_keys("cSi");
    assert_eq!(bits(colleague.app.line().solver()), bits(explorer.app.line().solver()));
    assert_eq!(after(colleague, "B"), after(explorer, "B"));
}

#[test]
fn a_broken_file_is_explained_and_the_run_is_kept() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = config::preset("oxygen").unwrap().text;
    fs::write(&file, text).unwrap();
    let explorer = &mut Explorer::open(file.path().to_str().unwrap(), &[]);
    explorer.type_keys("50n");
    fs::write(&file, text.replace("source = -1", "source = \"-1 +\"")).unwrap();
    assert_shows(explorer, "R", &["equation.source", "step 50/100"]);
    fs::write(&file, text.replace("nt = 100", "nt = 200")).unwrap();
    assert_shows(explorer, "R", &["reloaded", "step 100/200"]);
}

#[test]
fn every_view_exports_and_text_from_a_file_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let problem = folder.path().join("\u{1b}[31m<b>.toml");
    let text = config::preset("travelling-front").unwrap().text;
    fs::write(&problem, text.replace("A travelling front", "\\u001b]0;x\\u0007\\u009b2J<script>")).unwrap();
    let explorer = &mut Explorer::open(problem.to_str().unwrap(), &["grid.ladder=[[20, 20], [40, 40]]"]);
    for keys in ["", ":info\n", "\nc"] {
        assert!(!after(explorer, keys).contains(|c: char| c.is_control() && c != '\n'));
    }
    for view in 0..8 {
        let [csv, svg] = ["csv", "svg"].map(|format| {
            let path = folder.path().join(format!("{view}.{format}"));
            assert_shows(explorer, &format!("x{}\n", path.display()), &["wrote"]);
            fs::read_to_string(path).unwrap()
        });
        let columns =
            if explorer.app.view == View::Convergence { "nx,nt,phase," } else { "chart,series,x,y\n" };
        assert!(csv.starts_with(columns) && csv.lines().count() > 10, "{csv}");
        assert!(svg.contains("<svg") && !svg.contains("<script") && !svg.contains("NaN"));
        explorer.type_keys("\t");
    }
}

#[test]
fn keys_typed_ahead_wait_their_turn_and_space_pauses_a_run() {
    let explorer = &mut Explorer::open("american-put", &[]);
    type_ahead(explorer, "50n  N:set solver.fit_nodes=4\ns");
    assert_shows(explorer, "\u{1b}", &["step 51/120", "phase 1/4", "fit_nodes=4"]);
    type_ahead(explorer, "cN");
    assert!((0..20).all(|_| explorer.app.work(Instant::now())));
    assert!(super::text_at(explorer, (80, 24)).contains("running ["));
    assert_shows(explorer, " ", &["stopped: paused", "step 5"]);
}

#[test]
fn quitting_waits_for_a_save_that_was_typed_first() {
    let folder = tempfile::tempdir().unwrap();
    let explorer = &mut Explorer::open("american-put", &[]);
    type_ahead(explorer, &format!("cw{}/end\nq", folder.path().display()));
    while explorer.app.request != Some(Request::Quit) {
        explorer.app.work(Instant::now());
    }
    assert!(fs::read_to_string(Path::new(folder.path()).join("end")).unwrap().contains("step = 120"));
}
