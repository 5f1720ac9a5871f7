//! The explorer driven by keys, without a terminal.

mod changes;
mod commands;
mod manual;
mod plane;
mod random;
mod screens;

use super::screen;
use crate::bench::explorer::Explorer;

fn text_at(explorer: &mut Explorer, size: (u16, u16)) -> String {
    let cells = screen::draw(&mut explorer.app, size).cells;
    let row = |row: &[ratatui::buffer::Cell]| {
        row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned()
    };
    cells.content.chunks(usize::from(size.0).max(1)).map(row).collect::<Vec<_>>().join("\n")
}

/// The screen at 80x24 after these keys.
fn after(explorer: &mut Explorer, keys: &str) -> String {
    explorer.type_keys(keys);
    text_at(explorer, (80, 24))
}

/// Blanks the numbers that are mostly rounding, which differs between maths libraries.
fn without_rounding(screen: &str) -> String {
    let is_noise =
        |word: &str| word.contains('.') && word.trim().parse().is_ok_and(|n: f64| n != 0.0 && n.abs() < 1e-9);
    let unsigned = |word: &str| word.strip_prefix('-').map_or(word.to_owned(), |rest| format!(" {rest}"));
    let blanked = |word: &str| {
        if is_noise(word) {
            unsigned(word).replace(|c: char| !c.is_whitespace(), "~")
        } else {
            word.to_owned()
        }
    };
    screen.split_inclusive([' ', '\n']).map(blanked).collect()
}

#[track_caller]
fn assert_shows(explorer: &mut Explorer, keys: &str, wanted: &[&str]) {
    let screen = after(explorer, keys);
    for words in wanted {
        assert!(screen.contains(words), "no `{words}` after {keys:?}:\n{screen}");
    }
}
