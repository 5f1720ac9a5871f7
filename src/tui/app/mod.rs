//! The explorer's state, and the work that it does between keys. Nothing here touches a terminal.

mod commands;
mod input;

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::command::Command;
use super::lens::Lens;
use super::prompt::Prompt;
use super::theme::Theme;
use super::views::{Subject, View};
use crate::debugger::session::{OpenError, Session};
use crate::debugger::{Direction, Goal, Stride};

/// Work that takes longer than this shows its progress, and Space pauses it.
const LONG: Duration = Duration::from_millis(250);
/// Play draws at most this often; a higher speed moves further in each frame.
const PLAY_FRAMES_PER_SECOND: f64 = 16.0;
/// How often a convergence study is asked for news.
const POLL: Duration = Duration::from_millis(100);

/// What must wait until the move before it has arrived.
enum Task {
    Move(Stride, Direction, usize),
    Play(Direction),
    Command(Command),
}

/// A window over the view.
pub(super) enum Overlay {
    /// A title, and lines to scroll through.
    Text(&'static str, Vec<String>),
    Help,
    Presets,
    Breakpoints,
}

pub(super) struct Message {
    pub(super) text: String,
    pub(super) is_error: bool,
}

/// What the event loop is asked to do with the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    Repaint,
    Suspend,
    Quit,
}

/// A session that is being set up on another thread, since a large grid takes a while.
struct Opening {
    result: Receiver<Result<Session, OpenError>>,
    /// What to say once it takes over from the present run; `None` for another problem.
    change: Option<String>,
    view: Option<String>,
}

pub(crate) struct App {
    pub(crate) session: Session,
    pub(super) pinned: Option<Session>,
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
    pub(crate) request: Option<Request>,
    history: Vec<String>,
    queue: VecDeque<Task>,
    opening: Option<Opening>,
    /// When the present move began, and whether it runs until something stops it.
    began: (Instant, bool),
    /// Whether the pinned and finer runs have been sent to the present time.
    are_companions_sent: bool,
}

impl App {
    pub(crate) fn new(session: Session, view: Option<&str>, theme: Theme) -> Self {
        let mut app = Self {
            session,
            pinned: None,
            view: View::Overview,
            lens: Lens::default(),
            theme,
            overlay: None,
            selected: 0,
            prompt: None,
            message: None,
            count: None,
            playing: None,
            speed: 16.0,
            request: None,
            history: Vec::new(),
            queue: VecDeque::new(),
            opening: None,
            began: (Instant::now(), false),
            are_companions_sent: false,
        };
        app.greet(view);
        app
    }

    /// The session, which must be one-dimensional.
    #[cfg(test)]
    pub(crate) fn line(&self) -> &Session {
        &self.session
    }

    pub(super) fn subject(&self) -> Subject<'_> {
        Subject { view: self.view, session: &self.session, pinned: self.pinned.as_ref(), lens: &self.lens }
    }

    /// Starts afresh on a problem that has just been opened.
    fn greet(&mut self, view: Option<&str>) {
        self.lens = Lens::default();
        self.show(view.and_then(|name| View::named(name).ok()).unwrap_or(self.view));
        if let Some(note) = self.session.setup.notes.first() {
            self.say(note.clone());
        }
    }

    fn show(&mut self, view: View) {
        (self.view, self.lens.scroll) = (view, 0);
        self.are_companions_sent = false;
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    /// What does not fit in the header gets a window.
    fn complain(&mut self, text: &str) {
        if text.contains('\n') || text.len() > 200 {
            self.open_overlay(Overlay::Text(
                "Nothing was changed",
                text.lines().map(str::to_owned).collect(),
            ));
        } else {
            self.message = Some(Message { text: text.to_owned(), is_error: true });
        }
    }

    fn open_overlay(&mut self, overlay: Overlay) {
        (self.overlay, self.selected) = (Some(overlay), 0);
    }

    fn sessions(&mut self) -> impl Iterator<Item = &mut Session> {
        [&mut self.session].into_iter().chain(&mut self.pinned)
    }

    /// Whether the run itself is on its way somewhere.
    pub(super) fn is_moving(&self) -> bool {
        self.session.debugger.is_busy() || self.opening.is_some()
    }

    /// Whether [`work`](Self::work) has something to do at once.
    pub(crate) fn is_busy(&self) -> bool {
        let are_companions_busy =
            self.session.is_busy() || self.pinned.as_ref().is_some_and(Session::is_busy);
        self.is_moving() || !self.queue.is_empty() || !self.are_companions_sent || are_companions_busy
    }

    pub(super) fn is_studying(&self) -> bool {
        self.session.refinement.is_running()
            || self.pinned.as_ref().is_some_and(|p| p.refinement.is_running())
    }

    /// When [`work`](Self::work) is next needed; `None` if only a key can change anything.
    pub(crate) fn wake_in(&self) -> Option<Duration> {
        if self.is_busy() {
            return Some(Duration::ZERO);
        }
        let next_move = self.playing.map(|(_, due)| due.saturating_duration_since(Instant::now()));
        next_move.into_iter().chain(self.is_studying().then_some(POLL)).min()
    }

    /// What is being worked on: words, and the steps done out of all.
    pub(super) fn progress(&self) -> Option<(&'static str, usize, usize)> {
        if self.opening.is_some() {
            return Some(("setting up", 0, 0));
        }
        let pinned = self.pinned.as_ref();
        let runs = [
            (None, Some(&self.session.debugger)),
            (Some("finer run"), self.session.finer()),
            (Some("pinned run"), pinned.map(|pinned| &pinned.debugger)),
            (Some("pinned run's finer run"), pinned.and_then(Session::finer)),
        ];
        runs.into_iter().find_map(|(name, debugger)| {
            let (word, step) = debugger?.progress()?;
            Some((name.unwrap_or(word), step, debugger?.solver().steps()))
        })
    }

    /// Works until `deadline` or until there is nothing to do, and says whether anything changed.
    pub(crate) fn work(&mut self, deadline: Instant) -> bool {
        let mut has_changed =
            self.sessions().fold(false, |news, session| session.refinement.collect() | news);
        if !self.is_moving() {
            has_changed |= self.play_on();
        }
        while self.is_busy() && self.request.is_none() {
            has_changed = true;
            self.work_once(deadline);
            if Instant::now() >= deadline {
                break;
            }
        }
        has_changed
    }

    /// Does the moves and commands that are waiting, but nothing that can be left until they are done.
    pub(crate) fn catch_up(&mut self, deadline: Instant) {
        while (self.is_moving() || !self.queue.is_empty())
            && self.request.is_none()
            && Instant::now() < deadline
        {
            self.work_once(deadline);
        }
    }

    fn work_once(&mut self, deadline: Instant) {
        if self.opening.is_some() {
            self.await_opening(deadline);
        } else if self.is_moving() {
            self.session.debugger.work(deadline);
            self.are_companions_sent = false;
        } else if let Some(task) = self.next_task() {
            self.begin(task);
        } else if !self.are_companions_sent {
            self.send_companions();
        } else if self.session.is_busy() {
            self.session.work(deadline);
        } else if let Some(pinned) = &mut self.pinned {
            let was_moving = pinned.debugger.is_busy();
            pinned.work(deadline);
            // The pinned run's own finer run follows once it has arrived.
            self.are_companions_sent = !was_moving || pinned.debugger.is_busy();
        }
        if !self.is_moving() && self.session.debugger.stop().is_some() {
            self.playing = None;
        }
    }

    /// An export waits for the runs that its view compares with.
    fn next_task(&mut self) -> Option<Task> {
        let must_wait = !self.are_companions_sent || self.sessions().any(|session| session.is_busy());
        self.queue.pop_front_if(|task| !(must_wait && matches!(task, Task::Command(Command::Export { .. }))))
    }

    fn begin(&mut self, task: Task) {
        self.began = (Instant::now(), matches!(task, Task::Move(Stride::Breakpoint, ..)));
        match task {
            Task::Move(stride, direction, count) => {
                (self.playing, self.lens.scroll) = (None, 0);
                self.session.debugger.travel(stride, direction, count);
            }
            Task::Play(direction) => {
                self.playing = Some((direction, Instant::now()));
                self.play_on();
            }
            Task::Command(command) => {
                if let Err(reason) = self.obey(command) {
                    self.fail(&reason);
                }
            }
        }
    }

    /// What was typed ahead counted on the command that failed.
    fn fail(&mut self, reason: &str) {
        self.complain(reason);
        self.queue.retain(|task| matches!(task, Task::Move(..)));
    }

    fn play_on(&mut self) -> bool {
        let Some((direction, _)) = self.playing.filter(|(_, due)| *due <= Instant::now()) else {
            return false;
        };
        let phases = (self.speed / PLAY_FRAMES_PER_SECOND).ceil();
        self.playing = Some((direction, Instant::now() + Duration::from_secs_f64(phases / self.speed)));
        self.session.debugger.play(direction, phases as usize);
        true
    }

    fn send_companions(&mut self) {
        self.are_companions_sent = true;
        if let Some(pinned) = &mut self.pinned {
            let goal = pinned.counterpart(self.session.solver(), self.session.solver().position());
            pinned.debugger.follow(goal);
        }
        let view = self.view;
        for session in self.sessions() {
            if !session.debugger.is_busy() {
                session.aim_finer(view == View::Error);
            }
            if view == View::Convergence {
                session.refinement.resume(&session.setup);
            } else {
                session.refinement.pause();
            }
        }
    }

    fn await_opening(&mut self, deadline: Instant) {
        let Some(opening) = self.opening.take() else { return };
        match opening.result.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Err(RecvTimeoutError::Timeout) => self.opening = Some(opening),
            Err(RecvTimeoutError::Disconnected) => self.fail("the problem could not be set up"),
            Ok(Err(error)) => self.fail(&error.to_string()),
            Ok(Ok(session)) => {
                let old = std::mem::replace(&mut self.session, session);
                self.are_companions_sent = false;
                let Some(change) = opening.change else { return self.greet(opening.view.as_deref()) };
                let goal = self.session.counterpart(old.solver(), old.solver().position());
                if goal != Goal::START {
                    self.session.debugger.go_to(goal);
                }
                self.session.debugger.breakpoints = old.debugger.breakpoints;
                let news = self.session.setup.notes.iter().find(|note| !old.setup.notes.contains(note));
                self.say(news.map_or(change.clone(), |note| format!("{change}; {note}")));
            }
        }
    }

    /// Whether Space means pause. A held Space must not pause the short moves that it asked for.
    fn is_running(&self) -> bool {
        let (since, is_open_ended) = self.began;
        let will_run = |task: &Task| matches!(task, Task::Move(Stride::Breakpoint, ..) | Task::Play(_));
        self.playing.is_some()
            || self.queue.iter().any(will_run)
            || (self.is_moving() && (is_open_ended || since.elapsed() > LONG))
    }

    /// Stops all work, and drops the moves that were typed ahead.
    fn pause(&mut self) {
        if self.is_running() || self.is_moving() {
            self.session.debugger.pause();
        } else {
            self.say("paused the runs in the background; any move starts them again");
        }
        self.queue
            .retain(|task| matches!(task, Task::Command(command) if !matches!(command, Command::Goto(_))));
        (self.playing, self.opening) = (None, None);
        self.sessions().for_each(Session::pause);
        self.are_companions_sent = true;
    }
}
