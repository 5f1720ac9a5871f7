//! Hands the session to the views, and to the lens, for its number of dimensions.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::App;
use crate::debugger::Direction;
use crate::debugger::any::AnySession;
use crate::report::file::WriteError;
use crate::tui::header::{self, Notice};
use crate::tui::lens::{Point, signed};
use crate::tui::views::{Subject, View};

/// Evaluates `$use` with what the views read, whose type depends on the session's.
macro_rules! with_subject {
    ($app:ident, |$subject:ident| $use:expr) => {{
        let (view, lens, pinned) = ($app.view, &$app.lens, $app.pinned.as_ref());
        match &$app.session {
            AnySession::Line(session) => {
                let $subject =
                    Subject { view, session: &**session, pinned: pinned.and_then(AnySession::line), lens };
                $use
            }
            AnySession::Plane(session) => {
                let $subject =
                    Subject { view, session: &**session, pinned: pinned.and_then(AnySession::plane), lens };
                $use
            }
        }
    }};
}

/// A change of the part of the problem that is on show. Most have a direction and a count.
#[derive(Clone, Copy)]
pub(super) enum Look {
    Zoom(Direction, usize),
    ZoomAt(Point, Direction),
    Pan(Direction, usize),
    Cursor(Direction, usize),
    /// The up and down keys.
    Vertical(Direction, usize),
    Follow,
}

impl App {
    pub(in crate::tui) fn header(
        &self,
        notice: Option<Notice>,
        background: Option<String>,
        width: usize,
    ) -> Vec<Line<'static>> {
        with_subject!(self, |subject| subject.header(notice, background, width))
    }

    /// The position, in words.
    pub(in crate::tui) fn place(&self) -> String {
        with_subject!(self, |subject| header::place(subject.session))
    }

    pub(in crate::tui) fn draw_view(&mut self, area: Rect, cells: &mut Buffer) {
        self.drawn = with_subject!(self, |subject| subject.draw(area, cells, self.theme.ascii));
        self.lens.scroll = self.drawn.scroll;
    }

    /// `false` means that the view has nothing to export yet.
    pub(super) fn export(&self, path: &Path, replace: bool) -> Result<bool, WriteError> {
        with_subject!(self, |subject| subject.export(path, replace))
    }

    pub(super) fn look(&mut self, look: Look) {
        use AnySession::{Line, Plane};
        let lens = &mut self.lens;
        match (&self.session, look) {
            (Line(session), Look::Zoom(direction, count)) => lens.zoom(session, direction, count),
            (Plane(session), Look::Zoom(direction, count)) => lens.zoom_plane(session, direction, count),
            (Line(session), Look::ZoomAt(point, direction)) => lens.zoom_at(session, point, direction),
            (Plane(session), Look::ZoomAt(point, direction)) => lens.zoom_plane_at(session, point, direction),
            (Line(session), Look::Pan(direction, count)) => lens.pan(session, direction, count),
            (Plane(session), Look::Pan(direction, count)) => lens.pan_plane(session, direction, count),
            (Line(session), Look::Cursor(direction, count)) => lens.move_cursor(session, direction, count),
            (Plane(session), Look::Cursor(direction, count)) => {
                lens.move_plane_cursor(session, 0, direction, count)
            }
            // Down the screen is towards lower `y`. Views that are tables scroll instead.
            (Plane(session), Look::Vertical(direction, count))
                if !matches!(self.view, View::Penalty | View::Convergence) =>
            {
                lens.move_plane_cursor(session, 1, direction.reversed(), count)
            }
            (_, Look::Vertical(direction, count)) => {
                lens.scroll = lens.scroll.saturating_add(signed(direction, count))
            }
            (Line(session), Look::Follow) => {
                if lens.is_following {
                    lens.range = Some(lens.window(session));
                }
                lens.is_following ^= true;
                let words = if lens.is_following { "following the boundary" } else { "no longer following" };
                self.say(words);
            }
            (Plane(_), Look::Follow) => {
                self.say("a boundary in the plane is a curve; move the cursor to it, and zoom")
            }
        }
    }
}
