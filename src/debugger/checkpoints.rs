//! Copies of a run within a memory budget: close together near the present, sparse far from it.

use super::run::Run;
use super::stepper::{Goal, Stepper};

/// The fewest quick iterations between two copies. A copy costs about as much as ten.
const SPACING: u64 = 96;
/// The same at the end of a replay, since one step back is mostly followed by another.
const CLOSE_SPACING: u64 = 16;
/// More copies than this no longer shorten a replay noticeably.
const MOST: usize = 128;

#[derive(Clone)]
pub(super) struct Checkpoints<S> {
    /// In order of tick. The first is the start, and is never dropped.
    runs: Vec<Run<S>>,
    capacity: usize,
}

impl<S: Stepper> Checkpoints<S> {
    /// Keeps at most `budget` bytes, but always the start and one more.
    pub(super) fn new(start: Run<S>, budget: usize) -> Self {
        let capacity = (budget / start.stepper.memory_bytes().max(1)).clamp(2, MOST);
        Self { runs: vec![start], capacity }
    }

    /// The last copy that is not past `goal`.
    pub(super) fn before(&self, goal: Goal) -> &Run<S> {
        let after = self.runs.partition_point(|run| run.compare(goal).is_le());
        &self.runs[after.saturating_sub(1)]
    }

    /// Copies `run`, unless a copy is already near it. `replay_goal` is where a replay is heading.
    pub(super) fn offer(&mut self, run: &Run<S>, replay_goal: Option<Goal>) {
        let is_close = replay_goal.is_some_and(|goal| run.least_iterations_to(goal) < SPACING);
        let spacing = match (S::IS_SLOW, is_close) {
            (true, _) => 1,
            (false, true) => CLOSE_SPACING,
            (false, false) => SPACING,
        };
        let place = self.runs.partition_point(|kept| kept.tick <= run.tick);
        let is_near = |kept: &Run<S>| kept.tick.abs_diff(run.tick) < spacing;
        if is_near(&self.runs[place - 1]) || self.runs.get(place).is_some_and(is_near) {
            return;
        }
        if self.runs.len() == self.capacity {
            self.runs.remove(self.least_useful(run.tick));
        }
        let place = self.runs.partition_point(|kept| kept.tick <= run.tick);
        self.runs.insert(place, run.clone());
    }

    /// The copy whose loss leaves the smallest gap for its distance from `now`.
    ///
    /// Gaps then grow geometrically, so going back `n` iterations replays a bounded multiple of `n`.
    fn least_useful(&self, now: u64) -> usize {
        let loss = |index: usize| {
            let tick = self.runs[index].tick;
            let next = self.runs.get(index + 1).map_or(tick.max(now), |run| run.tick);
            let next = if tick < now { next.min(now) } else { next };
            (next - self.runs[index - 1].tick) as f64 / tick.abs_diff(now) as f64
        };
        (1..self.runs.len()).min_by(|&a, &b| loss(a).total_cmp(&loss(b))).unwrap_or(1)
    }

    #[cfg(test)]
    pub(super) fn memory_bytes(&self) -> usize {
        self.runs.iter().map(|run| run.stepper.memory_bytes()).sum()
    }
}
