//! The part of the problem that the views look at: zoom, pan, cursor and hidden phases.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::Array1;

use crate::debugger::session::Session;
use crate::debugger::{Direction, PHASES};
use crate::solver::view::{Boundary, PhaseView};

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

    /// The chosen boundary of `view`, and its index.
    pub(crate) fn boundary(&self, view: &PhaseView) -> Option<(usize, Boundary)> {
        let boundaries = view.boundaries();
        let index = self.choice.checked_rem(boundaries.len())?;
        boundaries.into_iter().enumerate().nth(index)
    }

    fn boundary_x(&self, session: &Session) -> Option<f64> {
        let debugger = &session.debugger;
        let mut latest_first = [debugger.newest()].into_iter().chain(debugger.completed().into_iter().rev());
        let now = latest_first.find_map(|view| self.boundary(&view)).map(|(_, boundary)| boundary.x);
        now.or_else(|| debugger.records().last()?.phases.last()?.boundaries.first().copied())
    }

    /// The range of `x` on show.
    pub(crate) fn window(&self, session: &Session) -> (f64, f64) {
        let (low, high) = self.range.unwrap_or_else(|| home(session));
        match self.boundary_x(session).filter(|_| self.is_following) {
            Some(x) => (x - 0.5 * (high - low), x + 0.5 * (high - low)),
            None => (low, high),
        }
    }

    /// The cursor, or else a boundary on show, or else the middle.
    fn focus(&self, session: &Session) -> f64 {
        let (low, high) = self.window(session);
        let mut wanted = self.cursor.into_iter().chain(self.boundary_x(session));
        wanted.find(|x| (low..=high).contains(x)).unwrap_or(0.5 * (low + high))
    }

    pub(crate) fn zoom(&mut self, session: &Session, direction: Direction, count: usize) {
        let (low, high) = self.window(session);
        let x = session.debugger.newest().x();
        let (home, focus) = (home(session), self.focus(session));
        let whole = (x[0].min(home.0), x[x.len() - 1].max(home.1));
        let width = (high - low) * 0.5f64.powf(signed(direction, count) as f64);
        let width = width.max(least_width(home, focus));
        self.range = Some(slide_into(whole, focus - 0.5 * width, width));
    }

    /// One notch of the mouse's wheel, which keeps `point` where it is on the screen.
    pub(crate) fn zoom_at(&mut self, session: &Session, point: Point, direction: Direction) {
        let (x, window) = (session.debugger.newest().x(), self.window(session));
        let whole = (x[0].min(window.0), x[x.len() - 1].max(window.1));
        self.range = Some(wheeled(whole, window, point.x, direction));
    }

    pub(crate) fn place_cursor(&mut self, point: Point) {
        (self.cursor, self.cursor_y, self.scroll) = (Some(point.x), point.y.or(self.cursor_y), 0);
    }

    pub(crate) fn pan(&mut self, session: &Session, direction: Direction, count: usize) {
        let (low, high) = self.window(session);
        let x = session.debugger.newest().x();
        let whole = (x[0].min(low), x[x.len() - 1].max(high));
        self.is_following = false;
        self.range =
            Some(slide_into(whole, low + 0.25 * (high - low) * signed(direction, count) as f64, high - low));
    }

    /// The first press puts the cursor at the focus. The window moves if the cursor would leave it.
    pub(crate) fn move_cursor(&mut self, session: &Session, direction: Direction, count: usize) {
        let x = session.debugger.newest().x();
        let from = nearest_node(&x, self.cursor.unwrap_or_else(|| self.focus(session)));
        let by = signed(direction, count - usize::from(self.cursor.is_none()));
        let at = x[from.saturating_add_signed(by).min(x.len() - 1)];
        (self.cursor, self.scroll) = (Some(at), 0);
        let (low, high) = self.window(session);
        if !(low..=high).contains(&at) {
            self.is_following = false;
            self.range = Some(slide_into(
                (x[0].min(low), x[x.len() - 1].max(high)),
                at - 0.5 * (high - low),
                high - low,
            ));
        }
    }
}

pub(crate) fn signed(direction: Direction, count: usize) -> isize {
    let count = isize::try_from(count).unwrap_or(isize::MAX);
    if direction == Direction::Forward { count } else { -count }
}

/// A narrower range would have too few digits left to place its points.
fn least_width((low, high): (f64, f64), at: f64) -> f64 {
    1e-9 * (at.abs() + high - low)
}

/// `window` after a notch of the wheel over `at`. Two notches halve it, or double it.
fn wheeled(whole: (f64, f64), (low, high): (f64, f64), at: f64, direction: Direction) -> (f64, f64) {
    let width = ((high - low) * FRAC_1_SQRT_2.powi(signed(direction, 1) as i32)).max(least_width(whole, at));
    slide_into(whole, at - width * ((at - low) / (high - low)).clamp(0.0, 1.0), width)
}

/// The range of this `width` that starts as near to `low` as `whole` allows.
fn slide_into(whole: (f64, f64), low: f64, width: f64) -> (f64, f64) {
    let low = low.min(whole.1 - width).max(whole.0);
    (low, (low + width).min(whole.1))
}

pub(crate) fn nearest_node(x: &Array1<f64>, at: f64) -> usize {
    let after = x.as_slice().map_or(0, |x| x.partition_point(|&node| node < at)).min(x.len() - 1);
    if after > 0 && at - x[after - 1] < x[after] - at { after - 1 } else { after }
}

/// The range worth showing.
pub(super) fn home(session: &Session) -> (f64, f64) {
    let x = session.debugger.newest().x();
    let latest = session.debugger.records().last().and_then(|record| record.phases.last());
    session.setup.range_to_show((x[0], x[x.len() - 1]), latest.map_or(&[], |outcome| &outcome.boundaries))
}
