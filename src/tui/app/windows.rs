//! The windows over the view: what they hold, and their keys.

use crossterm::event::KeyCode;

use super::App;
use crate::config;
use crate::tui::command::Command;
use crate::tui::keys::Action;
use crate::tui::lens::signed;

/// Lines that Page Up and Page Down move in a window.
const PAGE: isize = 15;

/// A window over the view.
pub(in crate::tui) enum Overlay {
    /// A title, and lines to scroll through.
    Text(&'static str, Vec<String>),
    /// Why nothing was changed, at a length that the header cannot hold.
    Refusal(Vec<String>),
    Help,
    /// The help for the view on show alone.
    Guide,
    Why,
    Presets,
    Breakpoints,
}

impl App {
    pub(super) fn open_overlay(&mut self, overlay: Overlay) {
        (self.overlay, self.selected) = (Some(overlay), 0);
    }

    /// Whether there was one.
    pub(super) fn close_refusal(&mut self) -> bool {
        self.overlay.take_if(|overlay| matches!(overlay, Overlay::Refusal(_))).is_some()
    }

    /// Whether the window has entries to choose from, not lines to read.
    pub(in crate::tui) fn has_menu(&self) -> bool {
        matches!(self.overlay, Some(Overlay::Presets | Overlay::Breakpoints))
    }

    pub(super) fn scroll_overlay(&mut self, by: isize) {
        let last = match self.overlay {
            Some(Overlay::Presets) => config::presets().len() - 1,
            Some(Overlay::Breakpoints) => self.session.run().breakpoints().len().saturating_sub(1),
            _ => usize::MAX,
        };
        self.selected = self.selected.saturating_add_signed(by).min(last);
    }

    /// Whether the window took the key. Any other closes it and does its usual job, so that none is lost.
    pub(super) fn press_in_overlay(&mut self, key: KeyCode, action: Option<Action>) -> bool {
        let Some(overlay) = &self.overlay else { return false };
        let breakpoints = self.session.run_mut().breakpoints_mut();
        match (overlay, key, action) {
            (_, KeyCode::PageDown, _) | (Overlay::Help | Overlay::Guide, KeyCode::Char(' '), _) => {
                self.scroll_overlay(PAGE)
            }
            (_, KeyCode::PageUp, _) => self.scroll_overlay(-PAGE),
            (_, _, Some(Action::Scroll(direction))) => self.scroll_overlay(signed(direction, 1)),
            (Overlay::Presets, KeyCode::Enter, _) => {
                self.overlay = None;
                self.enqueue(Command::Open(config::presets()[self.selected].name.to_owned()));
            }
            (Overlay::Breakpoints, KeyCode::Char(' ') | KeyCode::Enter, _) => {
                breakpoints.iter_mut().skip(self.selected).take(1).for_each(|b| b.is_enabled ^= true);
            }
            (Overlay::Breakpoints, KeyCode::Char('d') | KeyCode::Delete | KeyCode::Backspace, _) => {
                if self.selected < breakpoints.len() {
                    breakpoints.remove(self.selected);
                }
                self.scroll_overlay(0);
            }
            (Overlay::Breakpoints, _, Some(Action::Prompt(_))) => return false,
            (Overlay::Breakpoints, _, Some(Action::Breakpoints))
            | (Overlay::Presets, _, Some(Action::Presets))
            | (Overlay::Help, _, Some(Action::Help))
            | (Overlay::Guide, _, Some(Action::Guide))
            | (Overlay::Why, _, Some(Action::Run("why")))
            | (_, KeyCode::Enter, _)
            | (_, _, Some(Action::Cancel | Action::Interrupt)) => self.overlay = None,
            _ => {
                self.overlay = None;
                return false;
            }
        }
        true
    }

    /// The keys that `:set` takes.
    pub(super) fn list_keys(&mut self) {
        let source = self.session.source();
        let changes = source.overrides.iter().map(|change| format!("{change:<25}  changed in this run"));
        let parameters =
            source.parameter_keys().into_iter().map(|key| format!("{key:<25}  a parameter of this problem"));
        // The switches come first, since they are what one changes in the middle of a run.
        let mut keys: Vec<_> = config::keys().iter().collect();
        keys.sort_by_key(|key| (!key.name.starts_with("solver."), !key.name.starts_with("grid.")));
        let keys = keys.iter().map(|key| format!("{:<25}  {}", key.name, key.help));
        self.open_overlay(Overlay::Text("Keys for :set", changes.chain(parameters).chain(keys).collect()));
    }

    pub(super) fn show_info(&mut self) {
        let (source, outline) = (self.session.source(), self.session.outline());
        let mut lines = vec![outline.title.clone(), outline.description.clone(), outline.grid_name(1)];
        lines.extend(source.overrides.iter().map(|change| format!("set {change}")));
        lines.extend(outline.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(self.session.warnings().iter().map(|warning| format!("warning: {warning}")));
        lines.retain(|line| !line.is_empty());
        lines.push(String::new());
        lines.extend(source.text.lines().map(str::to_owned));
        self.open_overlay(Overlay::Text("This run", lines));
    }
}
