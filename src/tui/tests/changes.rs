//! Undoing, saving, and the keys that terminals spell in their own ways.

use std::fs;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseEvent, MouseEventKind};

use super::{after, assert_shows};
use crate::bench::explorer::Explorer;
use crate::config;
use crate::debugger::breakpoints::largest;
use crate::debugger::saved::Exploration;
use crate::debugger::tests::bits;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/terminal/format-1.exploration");

#[test]
fn undo_takes_back_each_kind_of_change_and_redo_makes_it_again() {
    let explorer = &mut Explorer::open("american-put", &[]);
    assert_shows(explorer, "u", &["nothing to undo"]);
    explorer.type_keys("60gbstep 90\n\t++l");
    let (before, state) = (explorer.app.exploration(), bits(explorer.app.line().solver()));
    for change in [":set nx=100\n", "d", ":pin\n", ":open oxygen\n"] {
        explorer.type_keys(change);
        let changed = explorer.app.exploration();
        assert_shows(explorer, "u", &["undid", "step 60/120"]);
        assert!(changed != before && explorer.app.exploration() == before, "{change}");
        assert_eq!(bits(explorer.app.line().solver()), state, "{change}");
        explorer.type_keys("U");
        assert!(explorer.app.exploration() == changed, "{change}");
        explorer.type_keys("u");
    }
    // A change of the problem is undone at the present time, and one that was refused does not count.
    assert_shows(explorer, "d20n:set nx=1\nu", &["step 70/120"]);
    assert_shows(explorer, "u", &["nothing to undo"]);
}

#[test]
fn a_key_needs_no_table() {
    let explorer = &mut Explorer::open("travelling-front", &[]);
    explorer.type_keys(":set nx=100\n:set fit_nodes 4\n");
    assert_eq!(explorer.app.line().source.overrides, ["grid.nx=100", "solver.fit_nodes=4"]);
    explorer.type_keys(":unset nx\n");
    assert_eq!(explorer.app.line().source.overrides, ["solver.fit_nodes=4"]);
}

#[test]
fn a_saved_exploration_has_the_pinned_run_the_focus_the_path_and_the_data() {
    let folder = tempfile::tempdir().unwrap();
    let [problem, data, saved] = ["mine.toml", "bed.csv", "saved"].map(|name| folder.path().join(name));
    let text = "[parameters]\nbed = { file = \"bed.csv\" }\n[equation]\ndiffusion = 1\nsource = -8\nobstacle = \"bed\"\n\
        [domain]\nfrom = 0\nto = 1\nleft = { value = 0.5 }\nright = { value = 0.5 }\n";
    fs::write(&problem, text).unwrap();
    fs::write(&data, "0,0.1\n1,0.2\n").unwrap();
    let explorer = &mut Explorer::open(problem.to_str().unwrap(), &["nx=40"]);
    assert_shows(explorer, &format!("c:pin\nd++mll2v\tw{}\n", saved.display()), &["wrote"]);

    fs::write(&data, "0,0.1\n1,0.3\n").unwrap();
    let colleague = &mut Explorer::open(saved.to_str().unwrap(), &[]);
    assert_shows(colleague, "", &["R reloads it"]);
    assert!(colleague.app.exploration() == explorer.app.exploration());
    assert_eq!(after(colleague, "Ss"), after(explorer, "Ss"));
    colleague.type_keys("R");
    assert_eq!(colleague.app.line().source.data["bed.csv"][1], [1.0, 0.3]);

    fs::remove_file(&data).and(fs::remove_file(&problem)).unwrap();
    let stranger = &mut Explorer::open(saved.to_str().unwrap(), &[]);
    assert_eq!(bits(stranger.app.line().solver()), bits(explorer.app.line().solver()));
}

#[test]
fn format_1_still_opens_and_each_fault_is_named() {
    let explorer = &mut Explorer::open(FIXTURE, &[]);
    assert_shows(explorer, "", &["step 12/40", "phase 3/4", "fit_nodes=4", "[boundary]"]);
    assert_shows(explorer, "B", &["1  on   step 20 phase 2", "2  off  crossing"]);

    assert_shows(&mut Explorer::open(FIXTURE, &["grid.nt=80"]), "", &["step 24/80", "phase 3/4"]);

    let file = tempfile::NamedTempFile::new().unwrap();
    for (from, to, reason) in [
        ("exploration = 1", "exploration = 2", "has format 2"),
        ("exploration = 1", "exploration = \"1\"", "without quotes, as in `exploration = 1`"),
        ("exploration = 1", "exploration = 1.0", "must be a whole number"),
        ("exploration = 1", "exploration\u{a0}= 1", "non-breaking space"),
        ("step = 12", "step =\u{a0}12", "non-breaking space"),
        ("nx = 50", "nx\u{a0}= 50", "non-breaking space"),
        ("step = 12", "step = \"12\"", "line 4"),
        ("step = 12", "", "missing field `step`"),
        ("phase = 3", "phase = 7", "no run has step 12 phase 7"),
        ("step = 12", "step = 400", "has no step 400"),
        ("off crossing", "off crosing", "breakpoint `off crosing`"),
        ("step = 12", "step = 12\nfocus.zoom = [1, nan]", "a zoom must be"),
        ("step = 12", "step = 12\nfocus.hidden_phases = [5]", "no phase 5"),
    ] {
        fs::write(&file, fs::read_to_string(FIXTURE).unwrap().replace(from, to)).unwrap();
        let error = Exploration::read(file.path()).and_then(Exploration::resume).err().unwrap();
        assert!(error.is_bad_input && error.message.contains(reason), "{to}: {error}");
        assert_eq!(error.message.lines().count(), 1, "{error}");
    }
}

#[test]
fn keys_typed_with_alt_gr_are_their_characters() {
    let explorer = &mut Explorer::open("obstacle", &[]);
    let alt_gr = |letter| KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL | KeyModifiers::ALT);
    explorer.app.press(alt_gr(']'));
    assert_shows(explorer, "", &["32 phases a second"]);
    explorer.type_keys(":");
    "[€]".chars().for_each(|letter| explorer.app.press(alt_gr(letter)));
    assert_shows(explorer, "", &[":[€]"]);
}

#[test]
fn the_wheel_zooms_a_chart_and_scrolls_a_list() {
    let explorer = &mut Explorer::open("obstacle", &[]);
    let wheel = |kind| MouseEvent { kind, column: 25, row: 6, modifiers: KeyModifiers::NONE };
    after(explorer, "c");
    explorer.app.point(wheel(MouseEventKind::ScrollUp));
    let (low, high) = explorer.app.lens.range.unwrap();
    assert!(-1.0 <= low && high <= 1.0 && high - low < 1.8, "{low} to {high}");
    after(explorer, "o");
    explorer.app.point(wheel(MouseEventKind::ScrollDown));
    assert_shows(explorer, "", &[&format!("> {}", config::presets()[1].name)]);
}

#[test]
fn the_preset_list_describes_each_preset_whole() {
    let explorer = &mut Explorer::open("obstacle", &[]);
    explorer.type_keys("o");
    for preset in config::presets() {
        let squeezed = |text: &str| text.replace([' ', '\n', '│'], "");
        let screen = after(explorer, "");
        assert!(screen.contains(&format!("> {}", preset.name)), "{screen}");
        assert!(squeezed(&screen).contains(&squeezed(&preset.description())), "{screen}");
        explorer.type_keys("j");
    }
}

#[test]
fn each_view_has_its_own_help() {
    let explorer = &mut Explorer::open("obstacle", &[]);
    for view in explorer.app.views() {
        let (heading, first_chart) = (format!("This view: {}", view.name()), view.guide(false)[0].0);
        assert_shows(explorer, "H", &[&heading, first_chart]);
        assert_shows(explorer, "?", &["one correction phase", &heading]);
        explorer.type_keys("\t");
    }
}

#[test]
fn why_proposes_a_change_that_one_key_tries_beside_the_pinned_run() {
    let explorer = &mut Explorer::open("obstacle", &["solver.penalty=1e3"]);
    let error = |explorer: &Explorer| largest(&explorer.app.line().errors().0[3].1).unwrap().1;
    assert_shows(explorer, "ct", &["y asks for one"]);
    let (before, poor) = (explorer.app.exploration(), error(explorer));
    assert_shows(explorer, "y", &["Why", "penalty", "Press t", ":set solver.penalty="]);
    assert_shows(explorer, "t", &["phase 4/4", "P = pinned obstacle", "solver.penalty=1e3"]);
    assert!(error(explorer) < 0.01 * poor, "{} after {poor}", error(explorer));
    // The proposal belonged to the run before.
    assert_shows(explorer, "t", &["y asks for one"]);
    explorer.type_keys("u");
    assert!(explorer.app.exploration() == before);

    // Typed ahead, `t` waits for the answer.
    "yt".chars().for_each(|key| explorer.app.press(KeyCode::Char(key).into()));
    explorer.settle();
    assert!(error(explorer) < 0.01 * poor && explorer.app.pinned.is_some());
}
