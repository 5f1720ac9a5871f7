//! What each command does.

use std::path::Path;

use super::changes::Scope;
use super::{App, Overlay, Request};
use crate::debugger::breakpoints::{Breakpoint, Condition};
use crate::debugger::saved::Exploration;
use crate::debugger::{Goal, PHASES};
use crate::report::file::{WriteError, write_atomically};
use crate::report::number::short;
use crate::tui::command::{Command, Place};

type Done = Result<(), String>;

const NOTHING_PINNED: &str = "no run is pinned; :pin keeps this one";

impl App {
    pub(super) fn obey(&mut self, command: Command) -> Done {
        match command {
            Command::Goto(place) => {
                let goal = self.find(place)?;
                self.leave_position();
                self.session.run_mut().go_to(goal);
            }
            Command::Break(condition) => self.add_breakpoint(condition)?,
            Command::Delete(number) => self.delete_breakpoints(number)?,
            Command::Speed(speed) if speed > 0.0 => self.set_speed(speed),
            Command::Speed(_) => return Err("the speed must be positive; P plays backwards".to_owned()),
            Command::View(name) => self.show(self.find_view(&name)?),
            Command::Zoom(_, Some(_)) if !self.session.is_plane() => {
                return Err("this problem has no y; give only the range of x".to_owned());
            }
            Command::Zoom(x, y) => {
                (self.lens.range, self.lens.is_following) = (Some(x), false);
                self.lens.range_y = y.or(self.lens.range_y);
            }
            Command::Show(phase, is_shown) => self.lens.hidden[phase - 1] = !is_shown,
            Command::Set(change) => self.set(&[change]),
            Command::Unset(key) => self.unset(&key)?,
            Command::Keys => self.list_keys(),
            Command::Double => self.resize(|count| count.saturating_mul(2)),
            Command::Halve => self.resize(|count| count.div_ceil(2)),
            Command::Retrace(way) => self.retrace(way)?,
            Command::Pin => {
                self.remember(Scope::Comparison, "pin");
                (self.pinned, self.are_companions_sent) = (Some(self.session.fork()), false);
                self.say("pinned; now change this run with :set, :double or :halve");
            }
            Command::Unpin => {
                self.pinned.as_ref().ok_or(NOTHING_PINNED)?;
                self.remember(Scope::Comparison, "unpin");
                self.pinned = None;
            }
            Command::Swap => self.swap()?,
            Command::Why => self.ask_why(),
            Command::Try => self.try_proposal()?,
            Command::Info => self.show_info(),
            Command::Open(name) if name == "-" => return Err("standard input is the keyboard now".to_owned()),
            Command::Open(name) => {
                let exploration = Exploration::read(Path::new(&name)).map_err(|error| error.to_string())?;
                self.replace(exploration, Scope::Everything, format!("open {name}"));
            }
            Command::Edit => self.edit_problem()?,
            Command::Reload => self.reload(true)?,
            Command::Refresh => self.reload(false)?,
            Command::Save { path, replace } => {
                let text = self.exploration().to_text().map_err(|error| error.to_string())?;
                self.report(write_atomically(&path, text.as_bytes(), replace), "save", &path)?;
            }
            Command::Export { path, replace } => {
                let written = self.export(&path, replace);
                if matches!(written, Ok(false)) {
                    return Err("this view has nothing to export yet".to_owned());
                }
                self.report(written.map(drop), "export", &path)?;
            }
            Command::Mouse(wanted) => {
                self.wants_mouse = wanted.unwrap_or(!self.wants_mouse);
                self.say(match self.wants_mouse {
                    true => "the mouse is on: click a tab or a chart, and turn the wheel to zoom",
                    false => "the mouse is off, so the terminal selects text again",
                });
            }
            Command::Help => self.open_overlay(Overlay::Help),
            Command::Quit => self.request = Some(Request::Quit),
        }
        Ok(())
    }

    fn find(&self, place: Place) -> Result<Goal, String> {
        let run = self.session.run().timeline();
        let (steps, end) = (run.steps(), short(run.time_at(run.steps()), 6));
        match place {
            Place::End => Ok(Goal::at(steps, PHASES)),
            Place::Step { step, .. } if step > steps => {
                Err(format!("there is no step {step}: the last is {steps}"))
            }
            Place::Step { step, phase } => Ok(Goal::at(step, phase)),
            Place::Time(_) if run.is_stationary() => Err("a stationary problem has no time".to_owned()),
            Place::Time(time) => match run.step_reaching(time) {
                step if step > steps => Err(format!("the run ends at t = {end}, before {}", short(time, 6))),
                step => Ok(Goal::at(step, PHASES)),
            },
        }
    }

    fn add_breakpoint(&mut self, condition: Option<Condition>) -> Done {
        let run = self.session.run().timeline();
        let position = run.position();
        let here = Condition::Step { step: position.step.max(1), phase: position.phase.max(1) };
        let condition = condition.unwrap_or(here);
        match condition {
            Condition::Step { step, phase } => drop(self.find(Place::Step { step, phase })?),
            Condition::Time(time) => drop(self.find(Place::Time(time))?),
            Condition::Event if run.event_steps().is_empty() => {
                return Err("this problem has no events: its data never change abruptly in time".to_owned());
            }
            _ => {}
        }
        let breakpoints = self.session.run_mut().breakpoints_mut();
        breakpoints.retain(|breakpoint| breakpoint.condition != condition);
        breakpoints.push(Breakpoint { condition, is_enabled: true });
        let number = breakpoints.len();
        self.say(format!("breakpoint {number}: {condition}; c runs on to it, C back"));
        Ok(())
    }

    fn delete_breakpoints(&mut self, number: Option<usize>) -> Done {
        let breakpoints = self.session.run_mut().breakpoints_mut();
        match number {
            None => breakpoints.clear(),
            Some(number) if (1..=breakpoints.len()).contains(&number) => drop(breakpoints.remove(number - 1)),
            Some(number) => return Err(format!("there is no breakpoint {number}; B lists them")),
        }
        let left = breakpoints.len();
        self.say(format!("deleted; {left} left"));
        Ok(())
    }

    fn set(&mut self, changes: &[String]) {
        let mut source = self.session.source().clone();
        changes.iter().for_each(|change| source.set(change));
        self.change_to(source, format!("set {}", changes.join(", ")));
    }

    fn unset(&mut self, key: &str) -> Done {
        let mut source = self.session.source().clone();
        let key = source.full_key(key);
        source.overrides.retain(|change| change.split('=').next().map(str::trim) != Some(&key));
        if source == *self.session.source() {
            return Err(format!("{key} has not been changed; `set {key}=` removes it from the problem"));
        }
        self.change_to(source, format!("unset {key}"));
        Ok(())
    }

    fn resize(&mut self, new_count: fn(usize) -> usize) {
        let counts = self.session.outline().counts();
        self.set(&counts.map(|(key, count)| format!("grid.{key}={}", new_count(count))).collect::<Vec<_>>());
    }

    fn swap(&mut self) -> Done {
        self.pinned.as_ref().ok_or(NOTHING_PINNED)?;
        self.remember(Scope::Comparison, "swap");
        if let Some(pinned) = &mut self.pinned {
            std::mem::swap(pinned.run_mut().breakpoints_mut(), self.session.run_mut().breakpoints_mut());
            std::mem::swap(pinned, &mut self.session);
        }
        self.are_companions_sent = false;
        self.forget_why();
        self.follow_files();
        Ok(())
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
