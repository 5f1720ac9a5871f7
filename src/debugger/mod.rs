//! Travel through a run in both directions, by checkpoint and replay, and stop at breakpoints.
//!
//! A request only sets a goal. [`Debugger::work`] then does the work in slices, so that the caller
//! can draw and listen in between.

pub(crate) mod breakpoints;
mod checkpoints;
pub(crate) mod comparison;
pub(crate) mod refinement;
mod run;
pub(crate) mod saved;
pub(crate) mod session;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod trace;

use std::time::Instant;

pub(crate) use crate::solver::PHASES;
use crate::solver::Solver;
use crate::solver::view::PhaseView;
use breakpoints::{Breakpoint, Exact};
use checkpoints::Checkpoints;
use run::Run;
pub(crate) use run::{Goal, true_ranges};
use trace::{Record, Trace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// How far one move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stride {
    Iteration,
    Phase,
    Step,
    Breakpoint,
}

/// Why the last move ended where it did, unless it simply arrived.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    Start,
    End,
    Paused,
    /// The breakpoint's number in the list, from 1, and what it saw.
    Breakpoint(usize, String),
    Failed(String),
}

enum Job {
    /// Runs on to `goal`, or until breakpoints have been hit `hits` times, if that is not 0.
    Advance {
        goal: Goal,
        hits: usize,
    },
    /// Brings a copy up to a goal in the past. The present stays on show until it is there.
    Replay {
        scout: Box<Run>,
        goal: Goal,
        stop: Option<Stop>,
        search_on: Option<(Goal, usize)>,
    },
    Search(Search),
}

/// Looks for the last hit before the present, one stretch between checkpoints at a time.
struct Search {
    scout: Box<Run>,
    /// The stretch is the ticks after `from`, up to and including `to`.
    from: u64,
    to: u64,
    last_hit: Option<(u64, Stop)>,
    /// Where to end up if nothing is hit.
    floor: Goal,
    hits: usize,
}

pub(crate) struct Debugger {
    run: Run,
    checkpoints: Checkpoints,
    trace: Trace,
    exact: Option<Exact>,
    job: Option<Job>,
    followed: Option<Goal>,
    stop: Option<Stop>,
    /// The last tick that the solver reaches, and why it goes no further.
    failure: Option<(u64, String)>,
    pub(crate) breakpoints: Vec<Breakpoint>,
}

impl Debugger {
    /// Traces the value at `probe`, and keeps checkpoints in `budget` bytes.
    pub(crate) fn new(solver: Solver, probe: f64, exact: Option<Exact>, budget: usize) -> Self {
        let trace = Trace::new(solver.steps(), probe);
        let run = Run::new(solver);
        let checkpoints = Checkpoints::new(run.clone(), budget);
        Self {
            run,
            checkpoints,
            trace,
            exact,
            job: None,
            followed: None,
            stop: None,
            failure: None,
            breakpoints: Vec::new(),
        }
    }

    pub(crate) fn solver(&self) -> &Solver {
        &self.run.solver
    }

    /// The newest values: the unfinished phase, or else the last completed one, or else the initial data.
    pub(crate) fn newest(&self) -> PhaseView<'_> {
        let solver = self.solver();
        let last = || solver.phase(solver.position().phase.max(1));
        solver.pending().or_else(last).expect("the last completed phase is on view until another begins")
    }

    /// The completed phases of the step that [`newest`](Self::newest) belongs to.
    pub(crate) fn completed(&self) -> Vec<PhaseView<'_>> {
        let position = self.solver().position();
        let count = if position.iteration > 0 { position.phase % PHASES } else { position.phase };
        (1..=count).filter_map(|number| self.solver().phase(number)).collect()
    }

    /// The steps completed up to the present.
    pub(crate) fn records(&self) -> &[Record] {
        self.trace.until(self.run.phases_done() / PHASES)
    }

    pub(crate) fn exact(&self) -> Option<&Exact> {
        self.exact.as_ref()
    }

    pub(crate) fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    /// What the running job is doing, and the step that it has come to.
    pub(crate) fn progress(&self) -> Option<(&'static str, usize)> {
        let (word, run) = match self.job.as_ref()? {
            Job::Advance { .. } => ("running", &self.run),
            Job::Replay { scout, .. } => ("replaying", &**scout),
            Job::Search(search) => ("searching back", &*search.scout),
        };
        Some((word, run.solver.position().step))
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Starts `count` moves.
    pub(crate) fn travel(&mut self, stride: Stride, direction: Direction, count: usize) {
        let goal = self.goal(stride, direction, count);
        self.start(goal, if stride == Stride::Breakpoint { count } else { 0 });
    }

    /// Starts a move of some phases that a breakpoint may cut short.
    pub(crate) fn play(&mut self, direction: Direction, phases: usize) {
        self.start(self.goal(Stride::Phase, direction, phases), 1);
    }

    /// Starts a move to `goal`, past any breakpoint.
    pub(crate) fn go_to(&mut self, goal: Goal) {
        self.start(goal, 0);
    }

    /// As [`go_to`](Self::go_to), but does nothing if that was the last request, so it can be asked often.
    pub(crate) fn follow(&mut self, goal: Goal) {
        if self.followed != Some(goal) {
            self.go_to(goal);
            self.followed = Some(goal);
        }
    }

    pub(crate) fn pause(&mut self) {
        self.followed = None;
        self.job = None;
        self.stop = Some(Stop::Paused);
    }

    fn goal(&self, stride: Stride, direction: Direction, count: usize) -> Goal {
        let done = self.run.phases_done();
        let begun = done + usize::from(self.solver().position().iteration > 0);
        let phases = |phases| Goal::Phase(phases, 0);
        match (stride, direction) {
            (Stride::Iteration, Direction::Forward) => Goal::Tick(self.run.tick.saturating_add(count as u64)),
            (Stride::Iteration, Direction::Backward) => {
                Goal::Tick(self.run.tick.saturating_sub(count as u64))
            }
            (Stride::Phase, Direction::Forward) => phases(done.saturating_add(count)),
            (Stride::Phase, Direction::Backward) => phases(begun.saturating_sub(count)),
            (Stride::Step, Direction::Forward) => Goal::at((done / PHASES).saturating_add(count), PHASES),
            (Stride::Step, Direction::Backward) => {
                Goal::at(begun.div_ceil(PHASES).saturating_sub(count), PHASES)
            }
            (Stride::Breakpoint, Direction::Forward) => Goal::at(self.solver().steps(), PHASES),
            (Stride::Breakpoint, Direction::Backward) => Goal::START,
        }
    }

    fn start(&mut self, goal: Goal, hits: usize) {
        let hits = if self.breakpoints.iter().any(|breakpoint| breakpoint.is_enabled) { hits } else { 0 };
        (self.stop, self.followed) = (None, None);
        self.job = Some(if self.run.compare(goal).is_le() {
            let shortcut = self.checkpoints.before(goal);
            if hits == 0 && shortcut.tick > self.run.tick {
                self.run = shortcut.clone();
            }
            Job::Advance { goal, hits }
        } else if hits == 0 {
            self.replay(goal, None, None)
        } else {
            self.search(self.run.tick - 1, goal, hits)
        });
    }

    fn replay(&self, goal: Goal, stop: Option<Stop>, search_on: Option<(Goal, usize)>) -> Job {
        Job::Replay { scout: Box::new(self.checkpoints.before(goal).clone()), goal, stop, search_on }
    }

    fn search(&self, to: u64, floor: Goal, hits: usize) -> Job {
        let scout = Box::new(self.checkpoints.before(Goal::Tick(to.saturating_sub(1))).clone());
        Job::Search(Search { from: scout.tick, scout, to, last_hit: None, floor, hits })
    }

    /// Works on the current job until it is done or `deadline` has passed, but does at least one iteration.
    pub(crate) fn work(&mut self, deadline: Instant) {
        while let Some(job) = self.job.take() {
            self.job = match job {
                Job::Advance { goal, hits } => self.advance(goal, hits),
                Job::Replay { mut scout, goal, stop, search_on } if scout.compare(goal).is_lt() => {
                    self.step_scout(&mut scout, goal);
                    Some(Job::Replay { scout, goal, stop, search_on })
                }
                Job::Replay { scout, stop, search_on, .. } => {
                    self.run = *scout;
                    self.stop = stop.or((self.run.tick == 0).then_some(Stop::Start));
                    search_on.map(|(floor, hits)| self.search(self.run.tick - 1, floor, hits))
                }
                Job::Search(search) => Some(self.search_on(search)),
            };
            if Instant::now() >= deadline {
                break;
            }
        }
    }

    fn advance(&mut self, goal: Goal, mut hits: usize) -> Option<Job> {
        if self.solver().is_finished() {
            self.stop = Some(Stop::End);
            return None;
        }
        let failure = self.failure.as_ref().filter(|(tick, _)| *tick == self.run.tick);
        if failure.is_some() || self.run.compare(goal).is_ge() {
            self.stop = failure.map(|(_, reason)| Stop::Failed(reason.clone()));
            self.stop = self.stop.take().or((self.run.tick == 0).then_some(Stop::Start));
            return None;
        }
        if let Err(error) = self.run.step() {
            // The failed solver is half updated, so the last good state is rebuilt.
            let last_good = Goal::Tick(self.run.tick);
            self.failure = Some((self.run.tick, error.to_string()));
            self.run = self.checkpoints.before(last_good).clone();
            return Some(Job::Advance { goal: last_good, hits: 0 });
        }
        self.trace.offer(&self.run);
        self.checkpoints.offer(&self.run, None);
        if let Some(stop) = (hits > 0).then(|| self.hit(&self.run)).flatten() {
            hits -= 1;
            if hits == 0 {
                self.stop = Some(stop);
                return None;
            }
        }
        Some(Job::Advance { goal, hits })
    }

    fn search_on(&mut self, mut search: Search) -> Job {
        if search.scout.tick < search.to {
            self.step_scout(&mut search.scout, Goal::Tick(search.to));
            if let Some(stop) = self.hit(&search.scout).filter(|_| search.scout.compare(search.floor).is_ge())
            {
                search.last_hit = Some((search.scout.tick, stop));
            }
            return Job::Search(search);
        }
        let Search { from, last_hit, floor, hits, scout, .. } = search;
        let is_below_floor = from == 0 || scout.compare(floor).is_le();
        drop(scout);
        match last_hit {
            Some((tick, stop)) => {
                self.replay(Goal::Tick(tick), Some(stop), (hits > 1).then_some((floor, hits - 1)))
            }
            None if is_below_floor || self.checkpoints.before(floor).tick > from => {
                self.replay(floor, None, None)
            }
            None => self.search(from, floor, hits),
        }
    }

    fn step_scout(&mut self, scout: &mut Run, goal: Goal) {
        scout.step().expect("the solver is deterministic, and has been past here before");
        self.checkpoints.offer(scout, Some(goal));
    }

    fn hit(&self, run: &Run) -> Option<Stop> {
        let mut enabled = self.breakpoints.iter().zip(1..).filter(|(breakpoint, _)| breakpoint.is_enabled);
        enabled.find_map(|(breakpoint, number)| {
            Some(Stop::Breakpoint(number, breakpoint.condition.test(run, self.exact.as_ref())?))
        })
    }
}

/// Whether two times are the same but for rounding.
pub(crate) fn is_same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

/// The first step that ends at or after `time`; one past the last if none does.
pub(crate) fn step_reaching(solver: &Solver, time: f64) -> usize {
    let (mut low, mut high) = (0, solver.steps() + 1);
    while low < high {
        let middle = low + (high - low) / 2;
        let at = solver.time_at(middle);
        (low, high) = if at >= time || is_same_time(at, time) { (low, middle) } else { (middle + 1, high) };
    }
    low
}
