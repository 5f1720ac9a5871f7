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

pub(super) fn node_count(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(ExactSizeIterator::len).sum()
}

/// `node 3`, `nodes 3-7, 12` or `nodes 3-7, 12 +5 more`; `None` if there are none.
pub(super) fn node_list(ranges: &[Range<usize>]) -> Option<String> {
    let name = |nodes: &Range<usize>| match nodes.len() {
        1 => nodes.start.to_string(),
        _ => format!("{}-{}", nodes.start, nodes.end - 1),
    };
    let (named, rest) = ranges.split_at(ranges.len().min(2));
    let names = named.iter().map(name).collect::<Vec<_>>().join(", ");
    match (node_count(ranges), node_count(rest)) {
        (0, _) => None,
        (1, _) => Some(format!("node {names}")),
        (_, 0) => Some(format!("nodes {names}")),
        (_, more) => Some(format!("nodes {names} +{more} more")),
    }
}

/// The end of the title of a table that has room for only some of its rows.
pub(super) fn rows_on_show(shown: &Range<usize>, total: usize) -> String {
    if shown.len() < total {
        format!("; rows {}-{} of {total}", shown.start + 1, shown.end)
    } else {
        String::new()
    }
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
