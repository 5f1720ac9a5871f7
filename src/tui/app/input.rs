//! What a key does. Moves and commands queue up in order; everything else happens at once.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{App, Overlay, Request, Task};
use crate::config;
use crate::debugger::{Direction, PHASES, Stride};
use crate::tui::command::{Command, Place};
use crate::tui::keys::{self, Action};
use crate::tui::lens::{Lens, signed};
use crate::tui::prompt::{Prompt, Reply};

/// Longer counts than this are cut short; no run has as many iterations.
const MOST_REPEATS: usize = 999_999_999;
/// Lines that Page Up and Page Down move in a window.
const PAGE: isize = 15;

impl App {
    pub(crate) fn press(&mut self, mut key: KeyEvent) {
        // Over a slow link, Esc and the next key arrive together and read as Alt.
        if key.modifiers.contains(KeyModifiers::ALT) && !key.modifiers.contains(KeyModifiers::CONTROL) {
            self.press(KeyCode::Esc.into());
            key.modifiers.remove(KeyModifiers::ALT);
        }
        self.message = None;
        let action = keys::action(key);
        if let Some(action @ (Action::Suspend | Action::Repaint)) = action {
            self.act(action, None);
        } else if self.prompt.is_some() {
            self.edit(key);
        } else if self.overlay.is_some() {
            self.press_in_overlay(key, action);
        } else if let Some(digit) = key.code.as_char().and_then(|letter| letter.to_digit(10)) {
            self.count = Some(
                self.count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize).min(MOST_REPEATS),
            );
        } else {
            let count = self.count.take();
            action.inspect(|&action| self.act(action, count));
        }
    }

    fn act(&mut self, action: Action, count: Option<usize>) {
        let repeats = count.unwrap_or(1).max(1);
        match action {
            Action::PhaseOrPause if self.is_running() => self.pause(),
            Action::PhaseOrPause => self.enqueue_move(Stride::Phase, Direction::Forward, repeats),
            Action::Move(stride, direction) => self.enqueue_move(stride, direction, repeats),
            Action::Play(direction) if self.playing.is_some_and(|(now, _)| now == direction) => self.pause(),
            Action::Play(direction) => self.queue.push_back(Task::Play(direction)),
            Action::Speed(direction) => {
                self.set_speed(self.speed * 2f64.powf(signed(direction, repeats) as f64))
            }
            Action::GoToStep => match count {
                Some(step) => self.enqueue(Command::Goto(Place::Step { step, phase: PHASES })),
                None => self.act(Action::Prompt("goto "), None),
            },
            Action::Run(line) => self.enter(line),
            Action::Prompt(start) => self.prompt = Some(Prompt::new(start)),
            Action::Breakpoints => self.open_overlay(Overlay::Breakpoints),
            Action::Presets => self.open_overlay(Overlay::Presets),
            Action::Help => self.open_overlay(Overlay::Help),
            Action::View(direction) => self.show(self.view.shifted(signed(direction, repeats))),
            Action::Zoom(direction) => self.lens.zoom(&self.session, direction, repeats),
            Action::Pan(direction) => self.lens.pan(&self.session, direction, repeats),
            Action::Cursor(direction) => self.lens.move_cursor(&self.session, direction, repeats),
            Action::Scroll(direction) => {
                self.lens.scroll = self.lens.scroll.saturating_add(signed(direction, repeats))
            }
            Action::Follow => {
                if self.lens.is_following {
                    self.lens.range = Some(self.lens.window(&self.session));
                }
                self.lens.is_following ^= true;
                self.say(if self.lens.is_following {
                    "following the boundary"
                } else {
                    "no longer following"
                });
            }
            Action::NextBoundary => self.lens.choice = self.lens.choice.wrapping_add(repeats),
            Action::ResetView => self.lens = Lens { hidden: self.lens.hidden, ..Lens::default() },
            Action::TogglePhase => match count {
                None => self.lens.hidden = [false; PHASES],
                Some(phase @ 1..=PHASES) => self.lens.hidden[phase - 1] ^= true,
                Some(other) => self.complain(&format!("a phase is 1, 2, 3 or 4, not {other}")),
            },
            Action::Ascii => self.theme.ascii ^= true,
            Action::Cancel => self.lens.cursor = None,
            Action::Repaint => self.request = self.request.or(Some(Request::Repaint)),
            Action::Suspend => self.request = Some(Request::Suspend),
            Action::Interrupt if self.has_work() => self.pause(),
            Action::Interrupt | Action::Quit => self.enqueue(Command::Quit),
        }
    }

    fn has_work(&self) -> bool {
        self.is_running() || self.progress().is_some() || self.is_studying() || !self.queue.is_empty()
    }

    pub(super) fn set_speed(&mut self, speed: f64) {
        self.speed = speed.clamp(0.25, 65536.0);
        self.say(format!("play moves {} phases a second", self.speed));
    }

    fn enter(&mut self, line: &str) {
        match Command::parse(line) {
            Ok(command) => self.enqueue(command),
            Err(reason) => self.complain(&reason),
        }
    }

    /// A held key that outruns the solver becomes one longer move, which needs only one replay.
    fn enqueue_move(&mut self, stride: Stride, direction: Direction, count: usize) {
        match self.queue.back_mut() {
            Some(Task::Move(last, way, total)) if (*last, *way) == (stride, direction) => {
                *total = total.saturating_add(count)
            }
            _ => self.queue.push_back(Task::Move(stride, direction, count)),
        }
    }

    /// Quitting waits only for a file that was asked for first, and not if it is asked for twice.
    fn enqueue(&mut self, command: Command) {
        let mut waiting = self.queue.iter().rev().filter_map(|task| match task {
            Task::Command(Command::Save { .. } | Command::Export { .. }) => Some(true),
            Task::Command(Command::Quit) => Some(false),
            _ => None,
        });
        if command == Command::Quit && waiting.next() != Some(true) {
            self.request = Some(Request::Quit);
        } else {
            self.queue.push_back(Task::Command(command));
        }
    }

    fn edit(&mut self, key: KeyEvent) {
        let Some(prompt) = &mut self.prompt else { return };
        let keys = || {
            let fixed = config::keys().iter().map(|key| key.name.to_owned());
            fixed.chain(self.session.source.parameter_keys()).collect()
        };
        match prompt.press(key, &self.history, keys) {
            Reply::Editing => {}
            Reply::Cancelled => self.prompt = None,
            Reply::Entered(line) => {
                self.prompt = None;
                if !line.trim().is_empty() {
                    self.enter(&line);
                    self.history.retain(|old| *old != line);
                    self.history.push(line);
                }
            }
        }
    }

    fn press_in_overlay(&mut self, key: KeyEvent, action: Option<Action>) {
        let breakpoints = &mut self.session.debugger.breakpoints;
        let mut by = 0;
        match (&self.overlay, key.code, action) {
            (_, KeyCode::PageDown, _) | (Some(Overlay::Help), KeyCode::Char(' '), _) => by = PAGE,
            (_, KeyCode::PageUp, _) => by = -PAGE,
            (_, _, Some(Action::Scroll(direction))) => by = signed(direction, 1),
            (Some(Overlay::Presets), KeyCode::Enter, _) => {
                self.overlay = None;
                self.enqueue(Command::Open(config::presets()[self.selected].name.to_owned()));
            }
            (Some(Overlay::Breakpoints), KeyCode::Char(' ') | KeyCode::Enter, _) => {
                breakpoints.iter_mut().skip(self.selected).take(1).for_each(|b| b.is_enabled ^= true);
            }
            (Some(Overlay::Breakpoints), KeyCode::Char('d') | KeyCode::Delete | KeyCode::Backspace, _) => {
                if self.selected < breakpoints.len() {
                    breakpoints.remove(self.selected);
                }
            }
            (Some(Overlay::Breakpoints), _, Some(action @ Action::Prompt(_))) => self.act(action, None),
            (Some(Overlay::Breakpoints), _, Some(Action::Breakpoints))
            | (Some(Overlay::Presets), _, Some(Action::Presets))
            | (Some(Overlay::Help), _, Some(Action::Help))
            | (_, KeyCode::Enter, _)
            | (_, _, Some(Action::Cancel | Action::Interrupt)) => self.overlay = None,
            // Any other key closes the window and does its usual job, so that none is lost.
            _ => {
                self.overlay = None;
                return self.press(key);
            }
        }
        let last = match self.overlay {
            Some(Overlay::Presets) => config::presets().len() - 1,
            Some(Overlay::Breakpoints) => self.session.debugger.breakpoints.len().saturating_sub(1),
            _ => usize::MAX,
        };
        self.selected = self.selected.saturating_add_signed(by).min(last);
    }
}
