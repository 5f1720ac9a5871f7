//! What the charts must show, read from the screen.

use ratatui::style::Color;

use super::{open_text, row_with};
use crate::bench::explorer::Explorer;
use crate::tui::screen;
use crate::tui::tests::{after, assert_shows, text_at};
use crate::tui::views::View;

/// The row and the value of the readout beside the overview's chart of errors.
fn readout(screen: &str, phase: usize) -> (usize, f64) {
    let value = |row: &str| match row.rsplit(' ').collect::<Vec<_>>()[..] {
        [value, name, ..] if name == phase.to_string() && value.contains('e') => value.parse().ok(),
        _ => None,
    };
    let found = screen.lines().enumerate().skip(2).find_map(|(index, row)| Some((index, value(row)?)));
    found.unwrap_or_else(|| panic!("no readout of phase {phase}:\n{screen}"))
}

#[test]
fn each_space_pulls_the_error_down_and_says_so() {
    for (preset, keys) in [("american-put", "58ns"), ("two-boundaries", "s")] {
        let explorer = &mut Explorer::open(preset, &[]);
        let mut before = readout(&after(explorer, keys), 1);
        for phase in 2..=4 {
            let screen = after(explorer, " ");
            let now = readout(&screen, phase);
            assert!(now.0 > before.0 && now.1 < before.1, "{screen}");
            let sentence = row_with(&screen, &format!("phase {phase} corrected"));
            let gain =
                sentence.split_once("the error fell ").and_then(|(_, rest)| rest.strip_suffix(" times"));
            let gain: f64 = gain.and_then(|gain| gain.parse().ok()).unwrap_or_else(|| panic!("{screen}"));
            assert!((gain * now.1 / before.1 - 1.0).abs() < 0.15, "{screen}");
            before = now;
        }
    }
}

#[test]
fn every_error_in_the_first_table_falls() {
    let explorer = &mut Explorer::open("american-put", &[]);
    explorer.app.introduce();
    explorer.settle();
    let screen = after(explorer, "   ");
    let rows = screen.lines().skip_while(|row| !row.contains("phase iter")).skip(1).take(4);
    let errors: Vec<[f64; 2]> =
        rows.map(|row| [3, 5].map(|at| row.split_whitespace().nth(at).unwrap().parse().unwrap())).collect();
    let falls = |pair: &[[f64; 2]]| pair[1][0] < pair[0][0] && pair[1][1] < pair[0][1];
    assert!(errors.len() == 4 && errors.windows(2).all(falls), "{screen}");
}

#[test]
fn the_end_of_a_run_has_its_status_in_every_view() {
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    explorer.type_keys("c");
    for _ in View::ALL {
        assert_shows(explorer, "\t", &["phase 4 corrected", "status ok, error estimate "]);
    }
    assert_shows(explorer, ":set nx=12\n\u{1b}", &["status imprecise", ":why"]);
}

#[test]
fn only_a_fault_is_red() {
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    let mut has_red = |keys| {
        explorer.type_keys(keys);
        screen::draw(&mut explorer.app, (80, 24)).cells.content.iter().any(|cell| cell.fg == Color::Red)
    };
    assert!(!has_red("c") && has_red(":set nx=12\n"));
}

#[test]
fn the_strip_has_its_boundaries_under_those_of_the_chart() {
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    explorer.type_keys("c");
    for (size, keys) in [((80, 24), ""), ((140, 45), ""), ((81, 25), ":zoom -0.35 0.49\n")] {
        explorer.type_keys(keys);
        let screen = text_at(explorer, size);
        let rows: Vec<&str> = screen.lines().collect();
        let title = rows.iter().position(|row| row.contains("penalty region")).unwrap();
        let columns = |row: &str, glyph| -> Vec<usize> {
            let left_half = row.chars().take(usize::from(size.0) / 2).enumerate();
            left_half.filter(|&(_, c)| c == glyph).map(|(column, _)| column).collect()
        };
        let in_strip = columns(rows[title + 1], '│');
        assert!(
            in_strip.len() == 2 && rows[..title].iter().any(|row| columns(row, '┊') == in_strip),
            "{screen}"
        );
    }
}

#[test]
fn a_dividend_is_marked_on_every_axis_of_time() {
    let explorer = &mut Explorer::open("american-put-dividends", &["grid.nx=60", "grid.nt=24"]);
    assert_shows(explorer, "c", &["▲"]);
    for view in ["error", "penalty"] {
        explorer.type_keys(&format!(":view {view}\n"));
        let screen = text_at(explorer, (140, 45));
        assert!(screen.contains("▲ dividend") && screen.matches('▲').count() >= 2, "{screen}");
    }
    assert_shows(explorer, ":view map\n", &["< dividend"]);
}

#[test]
fn a_jump_of_the_data_in_time_is_an_event() {
    let explorer = &mut Explorer::open("oxygen", &["source=if(t < 0.05, -1, -0.5)"]);
    assert_shows(explorer, "bevent\nc", &["t = 0.05 ", "change abruptly here"]);
    assert_shows(explorer, "c:view map\n", &["end of the run", "#<"]);
    assert!(text_at(explorer, (140, 45)).contains("< event"));
}

#[test]
fn no_view_leaves_a_quarter_of_a_large_window_blank() {
    let explorer = &mut Explorer::open("travelling-front", &["grid.ladder=[[40, 20], [80, 40], [160, 80]]"]);
    explorer.type_keys("c");
    for view in View::ALL {
        let screen = text_at(explorer, (240, 70));
        let rows: Vec<&str> = screen.lines().collect();
        for (half, skipped) in
            [&rows[4..35], &rows[35..68]].into_iter().flat_map(|half| [(half, 0), (half, 120)])
        {
            let quarter: Vec<Vec<char>> =
                half.iter().map(|row| row.chars().skip(skipped).take(120).collect()).collect();
            // Titles' rules do not count. An axis or a table fills its rows, and a flat curve its columns.
            let is_mark = |c: &char| !" ─".contains(*c);
            let down = quarter.iter().filter(|row| row.iter().any(is_mark)).count();
            let across =
                (0..120).filter(|&at| quarter.iter().any(|row| row.get(at).is_some_and(is_mark))).count();
            assert!(4 * down > 3 * half.len() || across > 90, "{view:?}:\n{screen}");
        }
        explorer.type_keys("\t");
    }
}

#[test]
fn the_forced_jump_stands_beside_the_fitted_one() {
    // G = exp(x) - 1 - x beside the boundary at 0, so G'' is 1.
    let screen = after(&mut Explorer::open("obstacle", &["grid.nx=120"]), "c:view boundary\n");
    let mut rows = screen.lines().skip_while(|row| !(row.contains(" jump ") && row.contains("forced")));
    let row = rows.nth(1).and_then(|row| row.split_once(" G'' ")).unwrap_or_else(|| panic!("{screen}")).1;
    let jumps: Vec<f64> = row.split_whitespace().take(2).map(|jump| jump.parse().unwrap()).collect();
    assert!(jumps.len() == 2 && jumps.iter().all(|jump| (jump - 1.0).abs() < 1e-3), "{screen}");
}

#[test]
fn the_repeats_of_phase_4_can_be_stepped_through() {
    let explorer = &mut Explorer::open("travelling-front", &[]);
    let settled = after(explorer, "G:view penalty\n");
    assert!(row_with(&settled, "phase 4 corrected").contains(" repeat"), "{settled}");
    let count = explorer.app.line().debugger.newest().iterations();
    assert_shows(explorer, &format!("{}I", count - 1), &["inside phase 4", "phase 4 is under way"]);
    assert_eq!(after(explorer, &format!("{}i", count - 1)), settled);
}

#[test]
fn a_jump_to_the_predicted_boundary_shows_and_steps_back() {
    let explorer = &mut Explorer::open("travelling-front", &["nx=2000", "nt=10"]);
    let held = |explorer: &Explorer| explorer.app.line().debugger.newest().penalty_set();
    explorer.type_keys("5gs:view penalty\n");
    let log = explorer.app.line().debugger.newest().log();
    let jump = log.iter().position(|record| record.predicted > 0).expect("a fine grid needs a prediction");
    explorer.type_keys(&format!("5g{}", "i".repeat(jump)));
    let before = held(explorer);
    assert_shows(explorer, "i", &[&format!(" left, {} by prediction", log[jump].predicted)]);
    assert_ne!(held(explorer), before);
    explorer.type_keys("I");
    assert_eq!(held(explorer), before);
}

#[test]
fn the_papers_figures_stand_beside_ours() {
    let explorer = &mut Explorer::open("obstacle", &[]);
    assert_shows(explorer, ":view convergence\n", &["+ paper", "within 10%"]);
    assert_shows(explorer, "↓", &["paper    1.28e-04    2.85e-05    1.29e-05    2.07e-06"]);
}

#[test]
fn a_singular_end_does_not_flatten_the_jump() {
    let screen = after(&mut Explorer::open("real-option", &[]), "c:view derivatives\n");
    let ticks = screen.split('┤').filter_map(|before| before.rsplit([' ', '\n']).next()?.parse::<f64>().ok());
    assert!(screen.contains("jumps by -1.7") && ticks.fold(0.0, f64::max) < 10.0, "{screen}");
}

#[test]
fn held_nodes_show_though_their_gap_rounds_to_zero() {
    assert_shows(&mut Explorer::open("american-put-following", &[]), "c:view penalty\n", &["######"]);
}

const TWO_OBSTACLES: &str = r#"
[equation]
diffusion = 1
source = "40*sin(2*pi*x) + 3"
obstacle = -0.3
upper_obstacle = 0.3
[domain]
from = 0
to = 1
left = { value = 0 }
right = { value = 0 }
"#;

#[test]
fn two_obstacles_differ_without_colour() {
    let explorer = &mut open_text(TWO_OBSTACLES);
    // The first line has the file's path.
    insta::assert_snapshot!("two_obstacles", after(explorer, ":set nx=100\nc").split_once('\n').unwrap().1);
    for keys in ["a", ":view map\n"] {
        let screen = after(explorer, keys);
        let row = screen.lines().find(|row| row.contains("==") && row.contains("##"));
        assert!(row.is_some_and(|row| row.find("==") < row.find("##")), "{screen}");
    }
}

#[test]
fn an_upper_obstacle_alone_is_the_obstacle() {
    let explorer = &mut open_text(&TWO_OBSTACLES.replace("obstacle = -0.3", ""));
    assert_shows(explorer, "c", &["V and the obstacle ", "penalty region: ▀ upper", "nodes: = upper"]);
}

#[test]
fn contact_at_a_kink_is_shown_as_such() {
    let tent = TWO_OBSTACLES.replace("40*sin(2*pi*x) + 3", "-0.1").replace("upper_obstacle = 0.3", "");
    let explorer = &mut open_text(&tent.replace("-0.3", "\"1 - 4*abs(x - 0.4)\""));
    assert_shows(explorer, "c", &["·█·", "▲"]);
    assert_shows(explorer, ":view boundary\n", &["contact at a kink", "x = 0.4"]);
}

#[test]
fn an_infinite_end_is_shown_as_far_as_it_matters() {
    let text = "[equation]\ndiffusion = 1\nreaction = -1\nobstacle = \"1 - x\"\n[domain]\nfrom = -2\nto = inf\n\
                left = { value = 3 }\nright = { value = 0 }\n[reference]\nprobes = [2.0]";
    let explorer = &mut open_text(text);
    explorer.type_keys("c");
    assert_eq!(explorer.app.lens.window(explorer.app.line()), (-2.0, 3.0));
}
