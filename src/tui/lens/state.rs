//! What the user has chosen to look at.

use crate::debugger::Direction;
use crate::solver::PHASES;

/// A place in the problem's domain. It has a `y` only on a map of the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: Option<f64>,
}

#[derive(Clone, Default)]
pub(crate) struct Lens {
    /// The range of `x` that the user chose.
    pub(crate) range: Option<(f64, f64)>,
    pub(crate) is_following: bool,
    /// It reads the node nearest to this `x`.
    pub(crate) cursor: Option<f64>,
    /// The same two for `y`, in the plane.
    pub(crate) range_y: Option<(f64, f64)>,
    pub(crate) cursor_y: Option<f64>,
    /// Counts presses of the key that chooses among boundaries.
    pub(crate) choice: usize,
    pub(crate) hidden: [bool; PHASES],
    /// Rows that a table is moved from where it would be.
    pub(crate) scroll: isize,
}

impl Lens {
    pub(crate) fn shows(&self, phase: usize) -> bool {
        !self.hidden[phase - 1]
    }

    pub(crate) fn place_cursor(&mut self, point: Point) {
        (self.cursor, self.cursor_y, self.scroll) = (Some(point.x), point.y.or(self.cursor_y), 0);
    }
}

pub(crate) fn signed(direction: Direction, count: usize) -> isize {
    let count = isize::try_from(count).unwrap_or(isize::MAX);
    if direction == Direction::Forward { count } else { -count }
}
