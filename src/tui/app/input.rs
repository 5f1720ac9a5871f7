//! What a key does. Moves and commands queue up in order; everything else happens at once.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::shown::Look;
use super::{App, Overlay, Request, Task};
use crate::config;
use crate::debugger::{Direction, PHASES, Stride};
use crate::tui::command::{Command, Place, Vocabulary};
use crate::tui::keys::{self, Action};
use crate::tui::lens::{Lens, signed};
use crate::tui::prompt::{Prompt, Reply};

/// Longer counts than this are cut short; no run has as many iterations.
const MOST_REPEATS: usize = 999_999_999;

impl App {
    pub(crate) fn press(&mut self, mut key: KeyEvent) {
        let is_text = |letter: char| !letter.is_ascii_alphanumeric();
        if key.modifiers.contains(KeyModifiers::ALT | KeyModifiers::CONTROL) {
            // Windows reports AltGr so, with the character that it made.
            if key.code.as_char().is_some_and(is_text) {
                key.modifiers = KeyModifiers::NONE;
            }
        } else if key.modifiers.contains(KeyModifiers::ALT) {
            if self.prompt.as_mut().is_some_and(|prompt| prompt.press_with_alt(key.code)) {
                return;
            }
            // Over a slow link, Esc and the next key arrive together and read as Alt.
            self.press(KeyCode::Esc.into());
        }
        key.modifiers.remove(KeyModifiers::ALT);
        self.message = None;
        let action = keys::action(key);
        if let Some(action @ (Action::Suspend | Action::Repaint)) = action {
            self.act(action, None);
        } else if self.prompt.is_some() {
            self.press_in_prompt(key);
        } else if !self.press_in_overlay(key.code, action) {
            let count = self.count.take();
            if let Some(digit) = key.code.as_char().and_then(|letter| letter.to_digit(10)) {
                self.count = Some(
                    count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize).min(MOST_REPEATS),
                );
            }
            action.inspect(|&action| self.act(action, count));
        }
    }

    /// Pasted text is never keys. It goes into the command line, and only a typed Enter runs it.
    pub(crate) fn paste(&mut self, text: &str) {
        (self.message, self.count) = (None, None);
        match (&mut self.prompt, text.trim_start().strip_prefix(':')) {
            (Some(prompt), _) => prompt.paste(text),
            (None, Some(line)) => self.prompt.insert(Prompt::new("")).paste(line),
            (None, None) => self.say("pasted text is not taken as keys; press : to paste a command"),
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
            Action::Guide => self.open_overlay(Overlay::Guide),
            Action::View(direction) => {
                let views = self.views();
                let at = views.iter().position(|&view| view == self.view).unwrap_or(0) as isize;
                self.show(views[(at + signed(direction, repeats)).rem_euclid(views.len() as isize) as usize]);
            }
            Action::Zoom(direction) => self.look(Look::Zoom(direction, repeats)),
            Action::Pan(direction) => self.look(Look::Pan(direction, repeats)),
            Action::Cursor(direction) => self.look(Look::Cursor(direction, repeats)),
            Action::Scroll(direction) => self.look(Look::Vertical(direction, repeats)),
            Action::Follow => self.look(Look::Follow),
            Action::NextBoundary => self.lens.choice = self.lens.choice.wrapping_add(repeats),
            Action::ResetView => self.lens = Lens { hidden: self.lens.hidden, ..Lens::default() },
            Action::TogglePhase => match count {
                None => self.lens.hidden = [false; PHASES],
                Some(phase @ 1..=PHASES) => self.lens.hidden[phase - 1] ^= true,
                Some(other) => self.complain(&format!("a phase is 1, 2, 3 or 4, not {other}")),
            },
            Action::Ascii => self.theme.ascii ^= true,
            Action::Cancel => (self.lens.cursor, self.lens.cursor_y) = (None, None),
            Action::Repaint => self.request = self.request.take().or(Some(Request::Repaint)),
            Action::Suspend => self.request = Some(Request::Suspend { is_by_key: true }),
            Action::Interrupt if self.has_work() => self.pause(),
            Action::Interrupt | Action::Quit => self.enqueue(Command::Quit),
        }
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
    pub(super) fn enqueue(&mut self, command: Command) {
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

    fn press_in_prompt(&mut self, key: KeyEvent) {
        let views = self.views();
        let Some(prompt) = &mut self.prompt else { return };
        let words = || {
            let fixed = config::keys().iter().map(|key| key.name.to_owned());
            Vocabulary {
                keys: fixed.chain(self.session.source().parameter_keys()).collect(),
                views: views.iter().map(|view| view.name()).collect(),
            }
        };
        match prompt.press(key, &self.entered, words) {
            Reply::Editing => {}
            Reply::Cancelled => self.prompt = None,
            Reply::Entered(line) => {
                self.prompt = None;
                if !line.trim().is_empty() {
                    self.enter(&line);
                    self.entered.retain(|old| *old != line);
                    self.entered.push(line);
                }
            }
        }
    }
}
