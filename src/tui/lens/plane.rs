//! Zoom, pan and cursor in two dimensions. Axis 0 is `x`, and axis 1 is `y`.

use ndarray::Array1;

use super::line::nearest_node;
use super::range::{self, Range};
use super::state::{Lens, Point, signed};
use crate::debugger::Direction;
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;

fn nodes(session: &Session<Plane>) -> [Array1<f64>; 2] {
    let view = session.debugger.newest();
    [view.x(), view.y()]
}

fn domain(session: &Session<Plane>) -> [Range; 2] {
    nodes(session).map(|nodes| (nodes[0], nodes[nodes.len() - 1]))
}

impl Lens {
    /// The rectangle on show.
    pub(crate) fn plane_window(&self, session: &Session<Plane>) -> [Range; 2] {
        let [x, y] = domain(session);
        [self.range.unwrap_or(x), self.range_y.unwrap_or(y)]
    }

    /// The cursor, or else the first probe. Slices run through it.
    pub(crate) fn plane_cursor(&self, session: &Session<Plane>) -> [f64; 2] {
        let [x, y] = session.setup.probes[0];
        [self.cursor.unwrap_or(x), self.cursor_y.unwrap_or(y)]
    }

    fn set_window(&mut self, window: impl Fn(usize) -> Range) {
        (self.range, self.range_y) = (Some(window(0)), Some(window(1)));
    }

    /// About the cursor, or else about the boundary nearest the first probe.
    pub(crate) fn zoom_plane(&mut self, session: &Session<Plane>, direction: Direction, count: usize) {
        let (whole, window, cursor) =
            (domain(session), self.plane_window(session), self.plane_cursor(session));
        let fit = session.debugger.newest().fit_near(cursor[0], cursor[1]).filter(|_| self.cursor.is_none());
        let focus = fit.map_or(cursor, |fit| fit.foot);
        self.set_window(|k| {
            range::zoomed(whole[k], window[k], range::focus(window[k], [focus[k]]), signed(direction, count))
        });
    }

    /// One notch of the mouse's wheel, which keeps `point` where it is on the screen.
    pub(crate) fn zoom_plane_at(&mut self, session: &Session<Plane>, point: Point, direction: Direction) {
        let (whole, window) = (domain(session), self.plane_window(session));
        let at = [point.x, point.y.unwrap_or(self.plane_cursor(session)[1])];
        self.set_window(|k| range::wheeled(whole[k], window[k], at[k], signed(direction, 1)));
    }

    pub(crate) fn pan_plane(&mut self, session: &Session<Plane>, direction: Direction, count: usize) {
        self.range =
            Some(range::panned(domain(session)[0], self.plane_window(session)[0], signed(direction, count)));
    }

    /// The first press shows the cursor where it is. The window moves if the cursor would leave it.
    pub(crate) fn move_plane_cursor(
        &mut self,
        session: &Session<Plane>,
        axis: usize,
        direction: Direction,
        count: usize,
    ) {
        let (nodes, from) = (nodes(session), self.plane_cursor(session));
        let by = signed(direction, count.saturating_sub(self.cursor.is_none().into()));
        let at = [0, 1].map(|k| {
            let node = nearest_node(&nodes[k], from[k]).saturating_add_signed(if k == axis { by } else { 0 });
            nodes[k][node.min(nodes[k].len() - 1)]
        });
        self.place_cursor(Point { x: at[0], y: Some(at[1]) });
        let (whole, window) = (domain(session), self.plane_window(session));
        if self.range.or(self.range_y).is_some() {
            self.set_window(|k| range::brought_to(whole[k], window[k], at[k]));
        }
    }
}
