//! The work between keys, in slices: the moves and commands in order, and then the comparisons.

use std::time::{Duration, Instant};

use super::{App, Task};
use crate::debugger::Stride;
use crate::debugger::any::AnySession;
use crate::debugger::control::Progress;
use crate::debugger::session::Wanted;
use crate::tui::command::Command;
use crate::tui::views::View;

/// Work that takes longer than this shows its progress, and Space pauses it.
const LONG: Duration = Duration::from_millis(250);
/// Play draws at most this often; a higher speed moves further in each frame.
const PLAY_FRAMES_PER_SECOND: f64 = 16.0;
/// How often the threads in the background are asked for news, while there are any.
const POLL: Duration = Duration::from_millis(30);

impl App {
    fn sessions(&self) -> impl Iterator<Item = &AnySession> {
        [&self.session].into_iter().chain(&self.pinned)
    }

    fn sessions_mut(&mut self) -> impl Iterator<Item = &mut AnySession> {
        [&mut self.session].into_iter().chain(&mut self.pinned)
    }

    /// Whether the run itself is on its way somewhere.
    pub(in crate::tui) fn is_moving(&self) -> bool {
        self.session.run().is_busy() || self.is_opening()
    }

    pub(in crate::tui) fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    /// Whether [`work`](Self::work) has something to do at once.
    pub(crate) fn is_busy(&self) -> bool {
        self.is_moving() || !self.queue.is_empty() || self.are_companions_due()
    }

    fn are_companions_due(&self) -> bool {
        !self.are_companions_sent || self.sessions().any(|session| session.is_busy())
    }

    /// Whether there is anything that Ctrl-C could pause.
    pub(super) fn has_work(&self) -> bool {
        let is_working = self.sessions().any(|session| session.is_busy() || session.is_studying());
        is_working
            || self.why.is_awaited()
            || self.is_running()
            || self.is_opening()
            || !self.queue.is_empty()
    }

    /// When [`work`](Self::work) is next needed; `None` if only a key can change anything.
    pub(crate) fn wake_in(&self) -> Option<Duration> {
        if self.is_busy() {
            return Some(Duration::ZERO);
        }
        let next_move = self.playing.map(|(_, due)| due.saturating_duration_since(Instant::now()));
        let expects_news = self.why.is_awaited() || self.sessions().any(|session| session.expects_news());
        next_move.into_iter().chain(expects_news.then_some(POLL)).min()
    }

    /// The run in the background that is being worked on.
    pub(in crate::tui) fn companion_progress(&self) -> Option<(&'static str, Progress)> {
        let pinned = self.pinned.as_ref();
        let runs = [
            ("finer run", self.session.finer_run()),
            ("pinned run", pinned.map(|pinned| pinned.run())),
            ("pinned run's finer run", pinned.and_then(|pinned| pinned.finer_run())),
        ];
        runs.into_iter().find_map(|(name, run)| Some((name, run?.progress()?)))
    }

    /// Works until `deadline` or until there is nothing to do, and says whether anything changed.
    pub(crate) fn work(&mut self, deadline: Instant) -> bool {
        let mut has_changed = self.sessions_mut().fold(false, |news, session| session.collect() | news);
        has_changed |= self.await_why(Instant::now());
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

    /// Gives what was typed just before quitting a moment to happen, so that it is kept too.
    pub(crate) fn wind_up(&mut self) {
        self.catch_up(Instant::now() + LONG);
    }

    fn work_once(&mut self, deadline: Instant) {
        if self.is_opening() {
            self.await_opening(deadline);
        } else if self.is_moving() {
            self.session.work(deadline);
            self.are_companions_sent = false;
        } else if self.why.is_awaited() && matches!(self.queue.front(), Some(Task::Command(Command::Try))) {
            self.await_why(deadline);
        } else if let Some(task) = self.next_task() {
            self.begin(task);
        } else if !self.are_companions_sent {
            self.send_companions();
        } else if let Some(pinned) = self.pinned.as_mut().filter(|_| !self.session.is_busy()) {
            let was_moving = pinned.run().is_busy();
            pinned.work(deadline);
            // The pinned run's own finer run follows once it has arrived.
            self.are_companions_sent = !was_moving || pinned.run().is_busy();
        } else {
            self.session.work(deadline);
        }
        if !self.is_moving() && self.session.run().last_stop().is_some() {
            self.playing = None;
        }
    }

    /// An export waits for the runs that its view compares with.
    fn next_task(&mut self) -> Option<Task> {
        let must_wait = self.are_companions_due();
        self.queue.pop_front_if(|task| !(must_wait && matches!(task, Task::Command(Command::Export { .. }))))
    }

    fn begin(&mut self, task: Task) {
        self.began = (Instant::now(), matches!(task, Task::Move(Stride::Breakpoint, ..)));
        match task {
            Task::Move(stride, direction, count) => {
                self.leave_position();
                self.session.run_mut().travel(stride, direction, count);
            }
            Task::Play(direction) => {
                self.leave_position();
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

    /// Drops what belongs to the present position alone.
    pub(super) fn leave_position(&mut self) {
        (self.playing, self.lens.scroll) = (None, 0);
        self.forget_why();
    }

    /// What was typed ahead counted on the command that failed.
    pub(super) fn fail(&mut self, reason: &str) {
        self.complain(reason);
        self.queue.retain(|task| matches!(task, Task::Move(..)));
    }

    fn play_on(&mut self) -> bool {
        let Some((direction, _)) = self.playing.filter(|(_, due)| *due <= Instant::now()) else {
            return false;
        };
        let phases = (self.speed / PLAY_FRAMES_PER_SECOND).ceil();
        self.playing = Some((direction, Instant::now() + Duration::from_secs_f64(phases / self.speed)));
        self.session.run_mut().play(direction, phases as usize);
        true
    }

    fn send_companions(&mut self) {
        self.are_companions_sent = true;
        if let Some(pinned) = &mut self.pinned {
            let present = self.session.run().timeline();
            let goal = pinned.run().timeline().counterpart(present, present.position());
            pinned.run_mut().follow(goal);
        }
        let wanted = Wanted { finer_run: self.view == View::Error, study: self.view == View::Convergence };
        self.sessions_mut().for_each(|session| session.compare(wanted));
    }

    /// Whether Space means pause. A held Space must not pause the short moves that it asked for.
    pub(super) fn is_running(&self) -> bool {
        let (since, is_open_ended) = self.began;
        let will_run = |task: &Task| matches!(task, Task::Move(Stride::Breakpoint, ..) | Task::Play(_));
        self.playing.is_some()
            || self.queue.iter().any(will_run)
            || (self.is_moving() && (is_open_ended || since.elapsed() > LONG))
    }

    /// Stops all work, and drops the moves that were typed ahead.
    pub(super) fn pause(&mut self) {
        if self.is_running() || self.is_moving() {
            self.session.run_mut().pause();
        } else {
            self.say("paused the runs in the background; any move starts them again");
        }
        self.queue
            .retain(|task| matches!(task, Task::Command(command) if !matches!(command, Command::Goto(_) | Command::Try)));
        (self.playing, self.opening) = (None, None);
        self.forget_why();
        self.sessions_mut().for_each(|session| session.pause());
        self.are_companions_sent = true;
    }
}
