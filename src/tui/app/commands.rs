//! What each command does.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use super::{App, Opening, Overlay, Request};
use crate::config::{self, Source};
use crate::debugger::breakpoints::{Breakpoint, Condition};
use crate::debugger::saved::{self, Exploration};
use crate::debugger::session::Session;
use crate::debugger::{Goal, PHASES, step_reaching};
use crate::report::file::{WriteError, write_atomically};
use crate::report::number::short;
use crate::tui::command::{Command, Place};

type Done = Result<(), String>;

impl App {
    pub(super) fn obey(&mut self, command: Command) -> Done {
        match command {
            Command::Goto(place) => {
                let goal = self.find(place)?;
                (self.playing, self.lens.scroll) = (None, 0);
                self.session.debugger.go_to(goal);
            }
            Command::Break(condition) => self.add_breakpoint(condition)?,
            Command::Delete(number) => self.delete_breakpoints(number)?,
            Command::Speed(speed) if speed > 0.0 => self.set_speed(speed),
            Command::Speed(_) => return Err("the speed must be positive; P plays backwards".to_owned()),
            Command::View(view) => self.show(view),
            Command::Zoom(from, to) if from < to && (to - from).is_finite() => {
                (self.lens.range, self.lens.is_following) = (Some((from, to)), false);
            }
            Command::Zoom(..) => return Err("zoom needs the lower end first".to_owned()),
            Command::Show(phase, is_shown) => self.lens.hidden[phase - 1] = !is_shown,
            Command::Set(change) => self.change(&[change]),
            Command::Unset(key) => self.unset(&key)?,
            Command::Keys => {
                self.open_overlay(Overlay::Text("Keys for :set", key_list(&self.session.source)))
            }
            Command::Double => self.resize(|count| count.saturating_mul(2)),
            Command::Halve => self.resize(|count| count.div_ceil(2)),
            Command::Pin => {
                self.pinned =
                    Some(Session::open(self.session.source.clone()).map_err(|error| error.to_string())?);
                self.are_companions_sent = false;
                self.say("pinned; now change this run with :set, :double or :halve");
            }
            Command::Unpin => drop(self.pinned.take().ok_or(NOTHING_PINNED)?),
            Command::Swap => {
                let pinned = self.pinned.as_mut().ok_or(NOTHING_PINNED)?;
                std::mem::swap(&mut pinned.debugger.breakpoints, &mut self.session.debugger.breakpoints);
                std::mem::swap(pinned, &mut self.session);
                self.are_companions_sent = false;
            }
            Command::Info => self.open_overlay(Overlay::Text("This run", info(&self.session))),
            Command::Open(name) if name == "-" => return Err("standard input is the keyboard now".to_owned()),
            Command::Open(name) => {
                let exploration = Exploration::read(Path::new(&name)).map_err(|error| error.to_string())?;
                self.reopen(exploration, None);
            }
            Command::Reload if self.session.source.path.is_none() => {
                return Err(format!("{} has no problem file to reload", self.session.source.name));
            }
            Command::Reload => {
                let source = self.session.source.reloaded().map_err(|error| error.to_string())?;
                self.reopen(source.into(), Some("reloaded".to_owned()));
            }
            Command::Save { path, replace } => {
                let text =
                    saved::to_text(&self.session, self.view.name()).map_err(|error| error.to_string())?;
                self.report(write_atomically(&path, text.as_bytes(), replace), "save", &path)?;
            }
            Command::Export { path, replace } => {
                let written = self.subject().export(&path, replace);
                if matches!(written, Ok(false)) {
                    return Err("this view has nothing to export yet".to_owned());
                }
                self.report(written.map(drop), "export", &path)?;
            }
            Command::Help => self.open_overlay(Overlay::Help),
            Command::Quit => self.request = Some(Request::Quit),
        }
        Ok(())
    }

    fn find(&self, place: Place) -> Result<Goal, String> {
        let solver = self.session.solver();
        let (steps, end) = (solver.steps(), short(solver.time_at(solver.steps()), 6));
        match place {
            Place::End => Ok(Goal::at(steps, PHASES)),
            Place::Step { step, .. } if step > steps => {
                Err(format!("there is no step {step}: the last is {steps}"))
            }
            Place::Step { step, phase } => Ok(Goal::at(step, phase)),
            Place::Time(_) if solver.is_stationary() => Err("a stationary problem has no time".to_owned()),
            Place::Time(time) => match step_reaching(solver, time) {
                step if step > steps => Err(format!("the run ends at t = {end}, before {}", short(time, 6))),
                step => Ok(Goal::at(step, PHASES)),
            },
        }
    }

    fn add_breakpoint(&mut self, condition: Option<Condition>) -> Done {
        let position = self.session.solver().position();
        let here = Condition::Step { step: position.step.max(1), phase: position.phase.max(1) };
        let condition = condition.unwrap_or(here);
        match condition {
            Condition::Step { step, phase } => drop(self.find(Place::Step { step, phase })?),
            Condition::Time(time) => drop(self.find(Place::Time(time))?),
            Condition::Event if self.session.solver().event_steps().is_empty() => {
                return Err("this problem has no cash dividends and no changes in a curve".to_owned());
            }
            _ => {}
        }
        let breakpoints = &mut self.session.debugger.breakpoints;
        breakpoints.retain(|breakpoint| breakpoint.condition != condition);
        breakpoints.push(Breakpoint { condition, is_enabled: true });
        let number = breakpoints.len();
        self.say(format!("breakpoint {number}: {condition}; c runs on to it, C back"));
        Ok(())
    }

    fn delete_breakpoints(&mut self, number: Option<usize>) -> Done {
        let breakpoints = &mut self.session.debugger.breakpoints;
        match number {
            None => breakpoints.clear(),
            Some(number) if (1..=breakpoints.len()).contains(&number) => drop(breakpoints.remove(number - 1)),
            Some(number) => return Err(format!("there is no breakpoint {number}; B lists them")),
        }
        let left = breakpoints.len();
        self.say(format!("deleted; {left} left"));
        Ok(())
    }

    fn change(&mut self, changes: &[String]) {
        let mut source = self.session.source.clone();
        changes.iter().for_each(|change| source.set(change));
        self.reopen(source.into(), Some(format!("set {}", changes.join(", "))));
    }

    fn unset(&mut self, key: &str) -> Done {
        let mut source = self.session.source.clone();
        source.overrides.retain(|change| change.split('=').next().map(str::trim) != Some(key));
        if source == self.session.source {
            return Err(format!("{key} has not been changed; `set {key}=` removes it from the problem"));
        }
        self.reopen(source.into(), Some(format!("unset {key}")));
        Ok(())
    }

    fn resize(&mut self, new_count: fn(usize) -> usize) {
        let settings = &self.session.setup.settings;
        let changes =
            [("nx", settings.nx), ("nt", settings.nt)].map(|(key, n)| format!("grid.{key}={}", new_count(n)));
        self.change(&changes[..if self.session.solver().is_stationary() { 1 } else { 2 }]);
    }

    /// The present run stays until the new one has been set up.
    fn reopen(&mut self, exploration: Exploration, change: Option<String>) {
        let (sender, result) = mpsc::channel();
        self.playing = None;
        self.opening = Some(Opening { result, change, view: exploration.view.clone() });
        thread::spawn(move || drop(sender.send(exploration.resume())));
    }

    fn report(&mut self, written: Result<(), WriteError>, command: &str, path: &Path) -> Done {
        written.map_err(|error| match error {
            WriteError::Exists(_) => format!("{error}; `{command}!` replaces it"),
            _ => error.to_string(),
        })?;
        self.say(format!("wrote {}", path.display()));
        Ok(())
    }
}

const NOTHING_PINNED: &str = "no run is pinned; :pin keeps this one";

fn key_list(source: &Source) -> Vec<String> {
    let changes = source.overrides.iter().map(|change| format!("{change:<25} changed in this run"));
    let parameters =
        source.parameter_keys().into_iter().map(|key| format!("{key:<26}a parameter of this problem"));
    // The switches come first, since they are what one changes in the middle of a run.
    let mut keys: Vec<_> = config::keys().iter().collect();
    keys.sort_by_key(|key| (!key.name.starts_with("solver."), !key.name.starts_with("grid.")));
    changes.chain(parameters).chain(keys.iter().map(|key| format!("{:<26}{}", key.name, key.help))).collect()
}

fn info(session: &Session) -> Vec<String> {
    let setup = &session.setup;
    let mut lines = vec![setup.title.clone(), setup.description.clone(), session.grid_name(1)];
    lines.extend(session.source.overrides.iter().map(|change| format!("set {change}")));
    lines.extend(setup.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(session.solver().warnings().iter().map(|warning| format!("warning: {}", warning.message)));
    lines.retain(|line| !line.is_empty());
    lines.push(String::new());
    lines.extend(session.source.text.lines().map(str::to_owned));
    lines
}
