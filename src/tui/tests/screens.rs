//! Whole screens. After a deliberate change, renew them with `INSTA_UPDATE=always cargo test --lib tui`.

mod drawing;
mod exports;
mod labels;
mod plane;

use super::{after, assert_shows, text_at, without_rounding};
use crate::bench::explorer::Explorer;
use crate::tui::views::View;

/// The explorer on a problem file with this text.
fn open_text(text: &str) -> Explorer {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.toml");
    std::fs::write(&path, text).unwrap();
    Explorer::open(path.to_str().unwrap(), &[])
}

#[track_caller]
fn row_with<'a>(screen: &'a str, words: &str) -> &'a str {
    screen.lines().find(|row| row.contains(words)).unwrap_or_else(|| panic!("no `{words}` in:\n{screen}"))
}

#[test]
fn every_view_of_the_put() {
    let explorer = &mut Explorer::open("american-put", &["grid.ladder=[[53, 30], [104, 60], [206, 120]]"]);
    insta::assert_snapshot!("start", after(explorer, ""));
    explorer.type_keys("59nsss");
    for view in View::ALL {
        insta::assert_snapshot!(view.name(), without_rounding(&after(explorer, "")));
        explorer.type_keys("\t");
    }
    insta::assert_snapshot!("large", text_at(explorer, (120, 36)));
}

#[test]
fn a_stationary_problem_in_seven_bits() {
    let explorer = &mut Explorer::open("two-boundaries", &["grid.nx=40"]);
    insta::assert_snapshot!("stationary", after(explorer, "ac"));
    insta::assert_snapshot!("truncation", after(explorer, ":view analysis\n"));
}

#[test]
fn a_small_window_says_what_it_needs() {
    let screen = text_at(&mut Explorer::open("obstacle", &[]), (50, 10));
    assert!(screen.starts_with("freebound needs 60x18; this window is 50x10"), "{screen}");
}

#[test]
fn a_final_value_is_never_compared_with_at_an_earlier_time() {
    let explorer = &mut Explorer::open("oxygen", &[]);
    assert_shows(explorer, "99n", &["phases, against a finer run (nx 200, nt 200)"]);
    assert_shows(explorer, "n", &["phases, against the reference values"]);
}

#[test]
fn a_flat_option_is_compared_with_true_values_at_every_step() {
    let explorer = &mut Explorer::open("american-put", &[]);
    for keys in ["n", "58n", "G"] {
        assert_shows(explorer, keys, &["phases, against the integral equation", "error against true values"]);
    }
    let session = explorer.app.line();
    assert!(session.finer().is_none());
    // The preset's own figures come from elsewhere.
    let (given, (value, _)) = (&session.setup.reference, session.true_probe(0.25).unwrap());
    assert!((value - given.value(0.25, 100.0).unwrap()).abs() < 2e-7, "{value}");
    let (boundaries, _) = session.true_boundaries(0.25).unwrap();
    assert!((boundaries[0] - given.boundaries(0.25).unwrap()[0]).abs() < 1e-4, "{boundaries:?}");
    assert!(text_at(explorer, (140, 45)).contains("⠒ reference"));
    assert_shows(explorer, ":open american-put-dividends\n9n", &["against a finer run"]);
}

#[test]
fn the_following_grid_is_shown_in_spot() {
    let explorer = &mut Explorer::open("american-put-following", &[]);
    assert_shows(explorer, "c", &["89.748"]);
    for view in ["overview", "error", "boundary", "map", "derivatives", "analysis"] {
        assert_shows(explorer, &format!(":view {view}\n"), &[" spot"]);
    }
}

#[test]
fn the_cursor_reads_values_and_phases_can_be_hidden() {
    let explorer = &mut Explorer::open("obstacle", &["grid.nx=40"]);
    // V = exp(x) - 1 there.
    assert_shows(explorer, "c:zoom 0.4 0.6\nl", &["node 30  x 0.5  V 0.648721", "V' 1.649  V'' 1.649"]);
    assert_shows(explorer, "5l", &["node 35  x 0.75"]);
    assert_shows(explorer, "\t2v3v", &["phase 1 4\n"]);
    assert_shows(explorer, "v", &["phase 1 2 3 4\n"]);
}

#[test]
fn following_keeps_the_boundary_in_the_middle() {
    let explorer = &mut Explorer::open("travelling-front", &[]);
    explorer.type_keys("n4+fc");
    let (low, high) = explorer.app.lens.window(explorer.app.line());
    assert!((low + 0.775).abs() < 1e-3 && (high + 0.525).abs() < 1e-3, "{low} to {high}");
}

#[test]
fn a_key_costs_few_bytes_and_an_unchanged_frame_none() {
    let explorer = &mut Explorer::open("american-put", &[]);
    let mut terminal = vt100::Parser::new(36.try_into().unwrap(), 120.try_into().unwrap(), 0);
    let mut total = 0;
    for _ in 0..120 {
        explorer.type_keys("n");
        let bytes = explorer.paint((120, 36));
        total += bytes.len();
        terminal.process(&bytes);
    }
    assert!(total / 120 < 4096, "{} bytes a key", total / 120);
    assert!(explorer.paint((120, 36)).is_empty());
    let shown: Vec<String> = terminal.screen().rows(0, 120).map(|row| row.trim_end().to_owned()).collect();
    assert_eq!(shown.join("\n"), text_at(explorer, (120, 36)));
}
