//! Replacing the run by another, and taking that back.

use std::collections::VecDeque;
use std::time::Instant;

use super::App;
use crate::config::Source;
use crate::debugger::background::Background;
use crate::debugger::saved::{Exploration, Resumed};
use crate::debugger::session::OpenError;
use crate::debugger::{Direction, Goal};

/// Each change that can be undone holds its problem's text and data.
const MOST_CHANGES: usize = 100;

/// How much of an exploration a change replaces.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// The problem. The time, the breakpoints and the view stay.
    Problem,
    /// The problem and the pinned run.
    Comparison,
    Everything,
}

/// What was done, and the exploration on its other side.
#[derive(Clone)]
struct Change {
    words: String,
    scope: Scope,
    exploration: Exploration,
}

#[derive(Default)]
pub(super) struct History {
    done: VecDeque<Change>,
    undone: Vec<Change>,
}

/// A run that is being set up on another thread, since a large grid takes a while.
/// The present run stays until it is there, and for good if it cannot be had.
pub(super) struct Opening {
    result: Background<Result<Resumed, OpenError>>,
    words: String,
    scope: Scope,
    /// The way through the history, unless this is a new change.
    way: Option<Direction>,
    /// Whether the present run then becomes the pinned one.
    pins_present: bool,
}

impl App {
    /// Changes the problem, and returns to the same time. `words` say how.
    pub(super) fn change_to(&mut self, source: Source, words: String) {
        self.replace(source.into(), Scope::Problem, words);
    }

    /// As [`change_to`](Self::change_to), but the present run is pinned beside the new one.
    pub(super) fn compare_with(&mut self, source: Source, words: String) {
        self.replace(source.into(), Scope::Comparison, words);
        self.opening.iter_mut().for_each(|opening| opening.pins_present = true);
    }

    pub(super) fn replace(&mut self, exploration: Exploration, scope: Scope, words: String) {
        self.start_opening(Change { words, scope, exploration }, None);
    }

    /// Undoes the last change, or redoes the last that was undone.
    pub(super) fn retrace(&mut self, way: Direction) -> Result<(), String> {
        let change = match way {
            Direction::Backward => self.history.done.back().ok_or("there is nothing to undo"),
            Direction::Forward => self.history.undone.last().ok_or("there is nothing to redo"),
        };
        self.start_opening(change?.clone(), Some(way));
        Ok(())
    }

    /// Notes a change that needs no new run, before it is made.
    pub(super) fn remember(&mut self, scope: Scope, words: &str) {
        self.file_change(Change { words: words.to_owned(), scope, exploration: self.exploration() }, None);
    }

    fn file_change(&mut self, change: Change, way: Option<Direction>) {
        let History { done, undone } = &mut self.history;
        match way {
            Some(Direction::Backward) => {
                done.pop_back();
                return undone.push(change);
            }
            Some(Direction::Forward) => drop(undone.pop()),
            None => undone.clear(),
        }
        if done.len() == MOST_CHANGES {
            done.pop_front();
        }
        done.push_back(change);
    }

    fn start_opening(&mut self, Change { words, scope, mut exploration }: Change, way: Option<Direction>) {
        if scope != Scope::Everything {
            let pinned = exploration.pinned.filter(|_| scope == Scope::Comparison);
            exploration = exploration.source.into();
            exploration.pinned = pinned;
        }
        self.leave_position();
        let result = Background::start(move |_| exploration.resume());
        self.opening = Some(Opening { result, words, scope, way, pins_present: false });
    }

    pub(super) fn await_opening(&mut self, deadline: Instant) {
        let Some(result) = self.opening.as_ref().and_then(|opening| opening.result.wait(deadline)) else {
            return;
        };
        let Some(Opening { words, scope, way, pins_present, .. }) = self.opening.take() else { return };
        let mut resumed = match result {
            Ok(resumed) => resumed,
            Err(error) => return self.fail(&error.to_string()),
        };
        self.close_refusal();
        let exploration = self.exploration();
        self.replaced
            .extend((scope == Scope::Everything && !exploration.is_blank()).then(|| exploration.clone()));
        self.file_change(Change { words: words.clone(), scope, exploration }, way);
        let told = match way {
            Some(Direction::Backward) => format!("undid: {words}; U redoes it"),
            Some(Direction::Forward) => format!("redid: {words}"),
            None => words,
        };
        self.message = None;
        if scope != Scope::Everything || way.is_some() {
            self.say(told);
        }
        if pins_present {
            resumed.pinned = Some(self.session.fork());
        }
        self.adopt(resumed, scope, way.is_none());
    }

    fn adopt(&mut self, Resumed { session, pinned, view, focus }: Resumed, scope: Scope, is_new: bool) {
        let old = std::mem::replace(&mut self.session, session);
        self.are_companions_sent = false;
        // A problem that is opened brings no pinned run of its own, and is compared with the present one.
        if pinned.is_some() || (scope != Scope::Problem && !is_new) {
            self.pinned = pinned;
        }
        self.pinned.take_if(|pinned| pinned.is_plane() != self.session.is_plane());
        if scope == Scope::Everything || old.is_plane() != self.session.is_plane() {
            return self.greet(view.as_deref(), focus);
        }
        let (before, run) = (old.run().timeline(), self.session.run_mut());
        let goal = run.timeline().counterpart(before, before.position());
        if goal != Goal::START {
            run.follow(goal);
        }
        *run.breakpoints_mut() = old.run().breakpoints().to_vec();
        let mut notes = self.session.outline().notes.iter();
        if let (Some(note), Some(message)) =
            (notes.find(|note| !old.outline().notes.contains(note)), &mut self.message)
        {
            message.text = format!("{}; {note}", message.text);
        }
        self.follow_files();
    }
}
