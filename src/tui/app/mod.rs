//! The explorer's state. Keys change it, and it works between them. Nothing here touches a terminal.

mod changes;
mod commands;
mod files;
mod input;
mod mouse;
mod shown;
mod why;
mod windows;
mod work;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

use ratatui::layout::Rect;

use self::changes::{History, Opening};
use self::files::Stamp;
pub(super) use self::windows::Overlay;
use super::command::Command;
use super::lens::Lens;
use super::prompt::Prompt;
use super::theme::Theme;
use super::views::{Drawn, View};
use crate::debugger::any::AnySession;
use crate::debugger::background::Answer;
use crate::debugger::saved::{Exploration, Focus, Resumed};
use crate::debugger::{Direction, Goal, PHASES, Stride};
use crate::study::diagnosis::Diagnosis;

/// Phases a second, until the user asks for another speed.
const PLAY_SPEED: f64 = 16.0;
/// A message longer than this does not fit in the header.
const LONGEST_MESSAGE: usize = 200;

/// What must wait until the move before it has arrived.
enum Task {
    Move(Stride, Direction, usize),
    Play(Direction),
    Command(Command),
}

pub(super) struct Message {
    pub(super) text: String,
    pub(super) is_error: bool,
}

/// What the event loop is asked to do with the terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    Repaint,
    /// A key stops the whole job, and a signal only this process.
    Suspend {
        is_by_key: bool,
    },
    /// Lend it to the user's editor, for this file.
    Edit(PathBuf),
    Quit,
}

pub(crate) struct App {
    pub(super) session: AnySession,
    pub(super) pinned: Option<AnySession>,
    pub(super) view: View,
    pub(super) lens: Lens,
    pub(super) theme: Theme,
    pub(super) overlay: Option<Overlay>,
    /// The chosen entry, or the first line, of the overlay.
    pub(super) selected: usize,
    pub(super) prompt: Option<Prompt>,
    pub(super) message: Option<Message>,
    pub(super) count: Option<usize>,
    /// The direction of play, and when its next move is due.
    pub(super) playing: Option<(Direction, Instant)>,
    /// Phases a second.
    pub(super) speed: f64,
    /// Where the last frame put the charts and the tabs.
    pub(super) drawn: Drawn,
    pub(super) tab_row: Option<Rect>,
    pub(crate) wants_mouse: bool,
    pub(crate) request: Option<Request>,
    /// The explorations that others have taken the place of, until the event loop has kept them.
    pub(super) replaced: Vec<Exploration>,
    /// The lines entered after `:`.
    entered: Vec<String>,
    queue: VecDeque<Task>,
    opening: Option<Opening>,
    history: History,
    /// The diagnosis of the present position. Only one that was abandoned is `None`.
    why: Answer<Option<Diagnosis>>,
    /// The problem's files, as they were when last read.
    stamps: Vec<(PathBuf, Option<Stamp>)>,
    /// When the present move began, and whether it runs until something stops it.
    began: (Instant, bool),
    /// Whether the pinned and finer runs have been sent to the present time.
    are_companions_sent: bool,
}

impl App {
    pub(crate) fn new(Resumed { session, pinned, view, focus }: Resumed, theme: Theme) -> Self {
        let mut app = Self {
            session,
            pinned,
            view: View::Overview,
            lens: Lens::default(),
            theme,
            overlay: None,
            selected: 0,
            prompt: None,
            message: None,
            count: None,
            playing: None,
            speed: PLAY_SPEED,
            drawn: Drawn::default(),
            tab_row: None,
            wants_mouse: true,
            request: None,
            replaced: Vec::new(),
            entered: Vec::new(),
            queue: VecDeque::new(),
            opening: None,
            history: History::default(),
            why: Answer::NotAsked,
            stamps: Vec::new(),
            began: (Instant::now(), false),
            are_companions_sent: false,
        };
        app.greet(view.as_deref(), focus);
        app
    }

    /// Goes to the uncorrected phase just before half-way, where the next three Spaces show the method at work.
    ///
    /// Errors swing as the boundary passes the nodes. At this step of the first preset, every one on show falls.
    pub(crate) fn introduce(&mut self) {
        let run = self.session.run_mut();
        run.follow(Goal::at(((run.timeline().steps() - 1) / 2).max(1), 1));
        if self.message.is_none() {
            self.say("Phase 1 has no correction. Each Space adds one: watch the error. r restarts.");
        }
    }

    /// Starts afresh on a problem that has just been opened.
    fn greet(&mut self, view: Option<&str>, focus: Focus) {
        self.lens = Lens {
            range: focus.zoom,
            range_y: focus.zoom_y,
            cursor: focus.cursor,
            cursor_y: focus.cursor_y,
            is_following: focus.follow,
            choice: focus.boundary,
            hidden: std::array::from_fn(|index| focus.hidden_phases.contains(&(index + 1))),
            ..Lens::default()
        };
        let wanted = view.and_then(|name| self.find_view(name).ok()).unwrap_or(self.view);
        self.show(if self.views().contains(&wanted) { wanted } else { self.views()[0] });
        if let Some(note) = self.session.outline().notes.first() {
            self.say(note.clone());
        }
        self.watch_files();
    }

    /// Everything that it takes to come back to this moment.
    pub(crate) fn exploration(&self) -> Exploration {
        let mut exploration = Exploration::of(&self.session);
        exploration.pinned = self.pinned.as_ref().map(|pinned| pinned.source().clone());
        exploration.view = Some(self.view.name().to_owned());
        exploration.focus = Focus {
            zoom: self.lens.range,
            zoom_y: self.lens.range_y,
            cursor: self.lens.cursor,
            cursor_y: self.lens.cursor_y,
            follow: self.lens.is_following,
            boundary: self.lens.choice,
            hidden_phases: (1..=PHASES).filter(|&phase| !self.lens.shows(phase)).collect(),
        };
        exploration
    }

    /// The session, which must be one-dimensional.
    #[cfg(test)]
    pub(crate) fn line(&self) -> &crate::debugger::session::Session {
        self.session.line().expect("the problem has one dimension")
    }

    /// The tabs.
    pub(crate) fn views(&self) -> &'static [View] {
        if self.session.is_plane() { &View::PLANE } else { &View::ALL }
    }

    /// The first view whose name starts so.
    fn find_view(&self, start: &str) -> Result<View, String> {
        let found = self.views().iter().find(|view| view.name().starts_with(start));
        let names = || self.views().iter().map(|view| view.name()).collect::<Vec<_>>().join(", ");
        found.copied().ok_or_else(|| format!("the views are {}", names()))
    }

    fn show(&mut self, view: View) {
        (self.view, self.lens.scroll) = (view, 0);
        self.are_companions_sent = false;
    }

    pub(crate) fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    /// What does not fit in the header gets a window.
    pub(super) fn complain(&mut self, text: &str) {
        if text.contains('\n') || text.len() > LONGEST_MESSAGE {
            self.open_overlay(Overlay::Refusal(text.lines().map(str::to_owned).collect()));
        } else {
            self.message = Some(Message { text: text.to_owned(), is_error: true });
        }
    }
}
