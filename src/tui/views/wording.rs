//! Words and cells that several views share.

use std::ops::Range;

use crate::report::table::Cell;

pub(super) const NOT_YET: &str = "No phase of this step is complete. Space runs one.";
pub(super) const NO_ITERATION: &str = "There has been none yet. Press i for one.";

/// The derivatives of the gap that jump at a free boundary.
pub(super) const JUMPS: [&str; 3] = ["G''", "G'''", "G''''"];

pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `3-7, 12`, or a dash for none.
pub(super) fn node_list(ranges: &[Range<usize>]) -> String {
    let name = |nodes: &Range<usize>| match nodes.len() {
        1 => nodes.start.to_string(),
        _ => format!("{}-{}", nodes.start, nodes.end - 1),
    };
    let mut names: Vec<String> = ranges.iter().take(2).map(name).collect();
    if ranges.len() > 2 {
        names.push(format!("{} more", ranges.len() - 2));
    }
    if names.is_empty() { "-".to_owned() } else { names.join(", ") }
}

/// The repeat of phase 4 that each iteration belongs to, given whether it starts one.
pub(super) fn repeat_names(starts: impl Iterator<Item = bool>) -> impl Iterator<Item = Cell> {
    starts.scan(0, |count, starts| {
        *count += usize::from(starts);
        Some(if *count == 0 { Cell::Empty } else { Cell::Count(*count) })
    })
}

/// That of an iteration which changed nothing is a plain 0.
pub(super) fn residual_cell(residual: f64) -> Cell {
    if residual == 0.0 { Cell::Count(0) } else { Cell::Small(residual) }
}

/// `value` to at most this many `digits`, and fewer if they would take more than `width` characters.
pub(super) fn within_width(value: f64, digits: usize, width: usize) -> Cell {
    let mut cells = (2..=digits).rev().map(|digits| Cell::Digits(value, digits));
    cells.find(|cell| cell.display().len() <= width).unwrap_or(Cell::Digits(value, 2))
}
