//! The debugger: forwards by stepping, backwards by replaying from a checkpoint.

use std::sync::Arc;
use std::time::Instant;

use super::breakpoints::{Breakpoint, Condition};
use super::checkpoints::Checkpoints;
use super::control::{Control, Direction, Progress, Stop, Stride};
use super::run::{Driver, Run};
use super::stepper::{Goal, Stepper, Timeline};
use crate::solver::error::SolveError;
use crate::solver::{PHASES, Position};

/// Longer runs keep the record of every second step, every third, and so on.
const MOST_RECORDS: usize = 10_000;

enum Job<S> {
    /// Runs on to `goal`, or until breakpoints have been hit `hits` times, if that is not 0.
    Advance {
        goal: Goal,
        hits: usize,
    },
    /// Brings a copy up to a goal in the past. The present stays on show until it is there.
    Replay {
        copy: Run<S>,
        goal: Goal,
        stop: Option<Stop>,
        search_on: Option<(Goal, usize)>,
    },
    Search(Search<S>),
}

/// Looks for the last hit before the present, one stretch between checkpoints at a time.
struct Search<S> {
    copy: Run<S>,
    /// The stretch is the ticks after `from`, up to and including `to`.
    from: u64,
    to: u64,
    last_hit: Option<(u64, Stop)>,
    /// Where to end up if nothing is hit.
    floor: Goal,
    hits: usize,
}

pub(crate) struct Debugger<S: Stepper> {
    pub(super) run: Run<S>,
    pub(super) checkpoints: Checkpoints<S>,
    driver: Driver<S>,
    /// The steps reached so far that have a record, and those records.
    trace: (Vec<usize>, Vec<S::Record>),
    job: Option<Job<S>>,
    followed: Option<Goal>,
    stop: Option<Stop>,
    /// The last tick that the solver reaches, and why it goes no further.
    failure: Option<(u64, SolveError)>,
    pub(crate) breakpoints: Vec<Breakpoint>,
}

impl<S: Stepper> Debugger<S> {
    /// Keeps checkpoints in `budget` bytes.
    pub(crate) fn new(stepper: S, budget: usize) -> Self {
        let run = Run { stepper: Arc::new(stepper), tick: 0 };
        Self {
            checkpoints: Checkpoints::new(run.clone(), budget),
            run,
            driver: Driver::new(),
            trace: Default::default(),
            job: None,
            followed: None,
            stop: None,
            failure: None,
            breakpoints: Vec::new(),
        }
    }

    /// A debugger at rest in the same state, which shares the checkpoints so far.
    pub(super) fn fork(&self) -> Self {
        let (run, checkpoints) = (self.run.clone(), self.checkpoints.clone());
        let (trace, failure) = (self.trace.clone(), self.failure.clone());
        let (driver, breakpoints) = (Driver::new(), Vec::new());
        Self { run, checkpoints, driver, trace, job: None, followed: None, stop: None, failure, breakpoints }
    }

    pub(crate) fn stepper(&self) -> &Arc<S> {
        &self.run.stepper
    }

    /// The steps completed up to the present.
    pub(crate) fn records(&self) -> &[S::Record] {
        let (steps, records) = &self.trace;
        &records[..steps.partition_point(|&step| step <= self.run.phases_done() / PHASES)]
    }

    pub(crate) fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    fn goal(&self, stride: Stride, direction: Direction, count: usize) -> Goal {
        let done = self.run.phases_done();
        let begun = done + usize::from(self.stepper().position().iteration > 0);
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
            (Stride::Breakpoint, Direction::Forward) => Goal::at(self.stepper().steps(), PHASES),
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

    fn replay(&self, goal: Goal, stop: Option<Stop>, search_on: Option<(Goal, usize)>) -> Job<S> {
        Job::Replay { copy: self.checkpoints.before(goal).clone(), goal, stop, search_on }
    }

    fn search(&self, to: u64, floor: Goal, hits: usize) -> Job<S> {
        let copy = self.checkpoints.before(Goal::Tick(to.saturating_sub(1))).clone();
        Job::Search(Search { from: copy.tick, copy, to, last_hit: None, floor, hits })
    }

    fn advance(&mut self, goal: Goal, mut hits: usize, deadline: Instant) -> Option<Job<S>> {
        if self.stepper().is_finished() {
            self.stop = Some(Stop::End);
            return None;
        }
        let failure = self.failure_after(&self.run).map(|error| Stop::Failed(error.to_string()));
        if failure.is_some() || self.run.compare(goal).is_ge() {
            self.stop = failure.or((self.run.tick == 0).then_some(Stop::Start));
            return None;
        }
        match self.driver.step(&mut self.run, deadline) {
            None => return Some(Job::Advance { goal, hits }),
            Some(Err(error)) => return Some(self.recover(error, hits)),
            Some(Ok(())) => {}
        }
        self.record();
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

    /// The failed solver is half updated, so the last good state is rebuilt.
    fn recover(&mut self, error: SolveError, hits: usize) -> Job<S> {
        let (last_good, failed) = (Goal::Tick(self.run.tick), Stop::Failed(error.to_string()));
        self.failure = Some((self.run.tick, error));
        let stop = self.first_hit(|condition| self.coming_failure(condition, &self.run)).filter(|_| hits > 0);
        self.run = self.checkpoints.before(last_good).clone();
        self.replay(last_good, stop.or(Some(failed)), None)
    }

    /// Records the step that has just ended, if it is new.
    fn record(&mut self) {
        let (stepper, (steps, records)) = (&self.run.stepper, &mut self.trace);
        let Position { step, phase: PHASES, iteration: 0 } = stepper.position() else { return };
        let is_due = step.is_multiple_of(stepper.steps().div_ceil(MOST_RECORDS)) || stepper.is_finished();
        if is_due
            && steps.last().is_none_or(|&last| last < step)
            && let Some(record) = stepper.record()
        {
            steps.push(step);
            records.push(record);
        }
    }

    fn search_on(&mut self, mut search: Search<S>, deadline: Instant) -> Job<S> {
        if search.copy.tick < search.to {
            if self.step_copy(&mut search.copy, Goal::Tick(search.to), deadline)
                && search.copy.compare(search.floor).is_ge()
                && let Some(stop) = self.hit(&search.copy)
            {
                search.last_hit = Some((search.copy.tick, stop));
            }
            return Job::Search(search);
        }
        let Search { from, last_hit, floor, hits, copy, .. } = search;
        let is_below_floor = from == 0 || copy.compare(floor).is_le();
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

    /// Whether the iteration ended by `deadline`.
    fn step_copy(&mut self, copy: &mut Run<S>, goal: Goal, deadline: Instant) -> bool {
        let Some(result) = self.driver.step(copy, deadline) else { return false };
        result.expect("the solver is deterministic, and has been past here before");
        self.checkpoints.offer(copy, Some(goal));
        true
    }

    fn failure_after(&self, run: &Run<S>) -> Option<&SolveError> {
        self.failure.as_ref().filter(|(tick, _)| *tick == run.tick).map(|(_, error)| error)
    }

    fn coming_failure(&self, condition: Condition, run: &Run<S>) -> Option<String> {
        let error = self.failure_after(run).filter(|_| condition == Condition::NonFinite)?;
        matches!(error, SolveError::NotFinite { .. }).then(|| format!("in the next iteration, {error}"))
    }

    fn hit(&self, run: &Run<S>) -> Option<Stop> {
        self.first_hit(|condition| {
            self.coming_failure(condition, run).or_else(|| condition.test(&*run.stepper))
        })
    }

    fn first_hit(&self, test: impl Fn(Condition) -> Option<String>) -> Option<Stop> {
        let mut enabled = self.breakpoints.iter().zip(1..).filter(|(breakpoint, _)| breakpoint.is_enabled);
        enabled.find_map(|(breakpoint, number)| Some(Stop::Breakpoint(number, test(breakpoint.condition)?)))
    }
}

impl<S: Stepper> Control for Debugger<S> {
    fn timeline(&self) -> &dyn Timeline {
        &*self.run.stepper
    }

    fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    fn breakpoints_mut(&mut self) -> &mut Vec<Breakpoint> {
        &mut self.breakpoints
    }

    fn travel(&mut self, stride: Stride, direction: Direction, count: usize) {
        let goal = self.goal(stride, direction, count);
        self.start(goal, if stride == Stride::Breakpoint { count } else { 0 });
    }

    fn play(&mut self, direction: Direction, phases: usize) {
        self.start(self.goal(Stride::Phase, direction, phases), 1);
    }

    fn go_to(&mut self, goal: Goal) {
        self.start(goal, 0);
    }

    fn follow(&mut self, goal: Goal) {
        if self.followed != Some(goal) {
            self.go_to(goal);
            self.followed = Some(goal);
        }
    }

    fn pause(&mut self) {
        (self.job, self.followed, self.stop) = (None, None, Some(Stop::Paused));
    }

    fn work(&mut self, deadline: Instant) {
        while let Some(job) = self.job.take() {
            self.job = match job {
                Job::Advance { goal, hits } => self.advance(goal, hits, deadline),
                Job::Replay { mut copy, goal, stop, search_on } if copy.compare(goal).is_lt() => {
                    self.step_copy(&mut copy, goal, deadline);
                    Some(Job::Replay { copy, goal, stop, search_on })
                }
                Job::Replay { copy, stop, search_on, .. } => {
                    self.run = copy;
                    self.stop = stop.or((self.run.tick == 0).then_some(Stop::Start));
                    let search_on = search_on.filter(|_| self.run.tick > 0);
                    search_on.map(|(floor, hits)| self.search(self.run.tick - 1, floor, hits))
                }
                Job::Search(search) => Some(self.search_on(search, deadline)),
            };
            if Instant::now() >= deadline {
                break;
            }
        }
    }

    fn progress(&self) -> Option<Progress> {
        let (activity, run) = match self.job.as_ref()? {
            Job::Advance { .. } => ("running", &self.run),
            Job::Replay { copy, .. } => ("replaying", copy),
            Job::Search(search) => ("searching back", &search.copy),
        };
        let share = run.phases_done() as f64 / (run.stepper.steps() * PHASES) as f64;
        Some(Progress { activity, position: run.stepper.position(), share })
    }

    fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    fn last_stop(&self) -> Option<&Stop> {
        self.stop()
    }

    fn destination(&self) -> Position {
        let followed = self.followed.filter(|_| self.is_busy()).and_then(Goal::position);
        followed.unwrap_or(self.stepper().position())
    }
}
