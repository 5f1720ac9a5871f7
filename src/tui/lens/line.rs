//! Zoom, pan and cursor in one dimension.

use ndarray::Array1;

use super::range::{self, Range};
use super::state::{Lens, Point, signed};
use crate::debugger::Direction;
use crate::debugger::session::Session;
use crate::solver::view::{Boundary, PhaseView};

impl Lens {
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
        range::focus(self.window(session), self.cursor.into_iter().chain(self.boundary_x(session)))
    }

    /// All that there is to show: the grid, and the window where that reaches further.
    fn whole(&self, session: &Session) -> Range {
        let (x, (low, high)) = (session.debugger.newest().x(), self.window(session));
        (x[0].min(low), x[x.len() - 1].max(high))
    }

    pub(crate) fn zoom(&mut self, session: &Session, direction: Direction, count: usize) {
        let (window, focus) = (self.window(session), self.focus(session));
        self.range = Some(range::zoomed(self.whole(session), window, focus, signed(direction, count)));
    }

    /// One notch of the mouse's wheel, which keeps `point` where it is on the screen.
    pub(crate) fn zoom_at(&mut self, session: &Session, point: Point, direction: Direction) {
        self.range =
            Some(range::wheeled(self.whole(session), self.window(session), point.x, signed(direction, 1)));
    }

    pub(crate) fn pan(&mut self, session: &Session, direction: Direction, count: usize) {
        self.range = Some(range::panned(self.whole(session), self.window(session), signed(direction, count)));
        self.is_following = false;
    }

    /// The first press puts the cursor at the focus. The window moves if the cursor would leave it.
    pub(crate) fn move_cursor(&mut self, session: &Session, direction: Direction, count: usize) {
        let x = session.debugger.newest().x();
        let from = nearest_node(&x, self.cursor.unwrap_or_else(|| self.focus(session)));
        let by = signed(direction, count.saturating_sub(self.cursor.is_none().into()));
        let at = x[from.saturating_add_signed(by).min(x.len() - 1)];
        self.place_cursor(Point { x: at, y: None });
        let window = self.window(session);
        let moved = range::brought_to(self.whole(session), window, at);
        if moved != window {
            (self.range, self.is_following) = (Some(moved), false);
        }
    }
}

pub(crate) fn nearest_node(x: &Array1<f64>, at: f64) -> usize {
    let after = x.as_slice().map_or(0, |x| x.partition_point(|&node| node < at)).min(x.len() - 1);
    if after > 0 && at - x[after - 1] < x[after] - at { after - 1 } else { after }
}

/// The range worth showing.
pub(crate) fn home(session: &Session) -> (f64, f64) {
    let x = session.debugger.newest().x();
    let latest = session.debugger.records().last().and_then(|record| record.phases.last());
    session.setup.range_to_show((x[0], x[x.len() - 1]), latest.map_or(&[], |outcome| &outcome.boundaries))
}
