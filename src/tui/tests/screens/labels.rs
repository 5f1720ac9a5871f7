//! That titles, ticks and legends say what is on show.

use super::row_with;
use crate::bench::explorer::Explorer;
use crate::tui::tests::{after, assert_shows, text_at};

#[test]
fn the_map_has_each_release_in_the_row_of_its_iteration() {
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    explorer.type_keys("c:view map\n");
    let screen = text_at(explorer, (140, 45));
    let releases = |axis: char| -> Vec<(usize, bool)> {
        let rows = screen.lines().filter_map(|row| row.split_once(axis));
        rows.filter_map(|(label, cells)| Some((label.trim().parse().ok()?, cells.contains('o')))).collect()
    };
    assert!(releases('┤') == releases('│') && releases('┤').contains(&(3, true)), "{screen}");
}

#[test]
fn the_title_has_the_jump_that_the_curve_shows() {
    // V'' is V = 1 - x^2 on the free side, and -2 in the contact.
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    assert_shows(
        explorer,
        "c:view derivatives\n",
        &["V'' jumps by -2.902 at -0.3137", "h = 0.035 throughout"],
    );
    assert_shows(explorer, "m", &["V'' jumps by 2.777 at 0.4719"]);
}

#[test]
fn a_table_says_when_it_shows_only_some_rows() {
    let explorer = &mut Explorer::open("two-boundaries", &[]);
    assert_shows(explorer, "c:view penalty\n", &["rows 3-7 of 7", "nodes 28, 51"]);
    assert_shows(explorer, "2k", &["rows 1-5 of 7", "node 27"]);
    assert_shows(explorer, ":open oxygen\nc:view boundary\n", &["3 of 5 rows"]);
}

#[test]
fn a_forced_jump_is_not_called_fitted() {
    let screen = after(&mut Explorer::open("two-boundaries", &[]), "c:view boundary\n");
    let row = row_with(&screen, " G''' ").split_once(" G''' ").unwrap().1;
    // G''' is V' = -2x at the boundary.
    assert_eq!(row.split_whitespace().take(2).collect::<Vec<_>>(), ["-", "0.62740"], "{screen}");
}

#[test]
fn curves_that_coincide_or_crowd_a_legend_are_all_named() {
    let explorer =
        &mut Explorer::open("american-put-dividends", &["grid.ladder=[[50, 16], [70, 24], [100, 32]]"]);
    assert_shows(explorer, ":view convergence\n", &["3124"]);
    assert_shows(explorer, ":open two-boundaries\nc:view analysis\n", &["a j=28", "b j=27", "c j=26"]);
}

#[test]
fn a_crowded_axis_keeps_two_ticks_each_in_its_place() {
    let screen = after(&mut Explorer::open("american-put-following", &[]), "32gss:view boundary\n");
    assert!(
        row_with(&screen, "└").contains(" 94.5 ") && row_with(&screen, "└").contains(" 95.0 "),
        "{screen}"
    );
    // The boundary is at 133.7, and 140 has no room beside the name of the axis.
    let screen = after(&mut Explorer::open("american-call-yield", &[]), "c");
    assert!(!screen.contains("140 spot"), "{screen}");
}
