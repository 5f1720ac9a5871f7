//! What the mouse does.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};

use super::App;
use super::shown::Look;
use crate::debugger::Direction;
use crate::tui::lens::signed;
use crate::tui::views;

/// Lines that one notch of the wheel scrolls.
const NOTCH: usize = 3;

impl App {
    pub(crate) fn point(&mut self, MouseEvent { kind, column, row, .. }: MouseEvent) {
        match kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(column, row),
            MouseEventKind::ScrollUp => self.turn_wheel(column, row, Direction::Backward),
            MouseEventKind::ScrollDown => self.turn_wheel(column, row, Direction::Forward),
            _ => {}
        }
    }

    fn click(&mut self, column: u16, row: u16) {
        if let Some(tabs) = self.tab_row.filter(|tabs| tabs.y == row) {
            if let Some(view) = views::tab_at(self.views(), self.view, tabs.width.into(), column) {
                self.overlay = None;
                self.show(view);
            }
        } else if let Some(point) = self.drawn.point_at(column, row) {
            self.lens.place_cursor(point);
        }
    }

    /// Over a chart the wheel zooms, and elsewhere it scrolls. `Forward` is down.
    fn turn_wheel(&mut self, column: u16, row: u16, direction: Direction) {
        if self.overlay.is_some() {
            self.scroll_overlay(signed(direction, if self.has_menu() { 1 } else { NOTCH }));
        } else if let Some(point) = self.drawn.point_at(column, row) {
            self.look(Look::ZoomAt(point, direction.reversed()));
        } else {
            self.lens.scroll = self.lens.scroll.saturating_add(signed(direction, 1));
        }
    }
}
