//! One state of a run: the solver, and the little of its past that breakpoints and the map need.

use std::collections::VecDeque;
use std::ops::Range;

use crate::numerics::timeline::HISTORY;
use crate::solver::error::SolveError;
use crate::solver::view::PhaseView;
use crate::solver::{Event, PHASES, Solver};

/// A place to travel to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// After this many penalty iterations in all.
    Tick(u64),
    /// After this many phases in all, and this many iterations of the next.
    Phase(usize, usize),
}

impl Goal {
    pub(crate) const START: Self = Self::Phase(0, 0);

    /// The end of `phase` in `step`; step 0 is the start.
    pub(crate) fn at(step: usize, phase: usize) -> Self {
        Self::Phase(
            step.checked_sub(1).map_or(0, |done| done.saturating_mul(PHASES).saturating_add(phase)),
            0,
        )
    }
}

/// Everything here follows from the problem and `tick`, so a copy can stand in for a replay.
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) solver: Solver,
    /// Penalty iterations since the start.
    pub(crate) tick: u64,
    /// The penalty sets of the last steps, newest first.
    recent: VecDeque<Vec<Range<usize>>>,
    /// For each boundary, the first node to its right: now, and one step earlier.
    cells: [Vec<usize>; 2],
}

impl Run {
    pub(crate) fn new(solver: Solver) -> Self {
        Self { solver, tick: 0, recent: VecDeque::new(), cells: Default::default() }
    }

    /// One penalty iteration.
    pub(crate) fn step(&mut self) -> Result<Event, SolveError> {
        let event = self.solver.step()?;
        self.tick += 1;
        if let Some(view) = self.settled() {
            let x = view.x();
            let x = x.as_slice().unwrap_or_default();
            let cells = view.boundaries().iter().map(|b| x.partition_point(|&node| node < b.x)).collect();
            let set = true_ranges(view.penalty_set());
            // After an event the history restarts, on other nodes.
            if self.solver.event_steps().contains(&(view.step() - 1)) {
                self.recent.clear();
                self.cells[0].clear();
            }
            self.cells = [cells, std::mem::take(&mut self.cells[0])];
            self.recent.truncate(HISTORY);
            self.recent.push_front(set);
        }
        Ok(event)
    }

    /// The result that has just been reached: a whole time step, or any phase of a stationary problem.
    fn settled(&self) -> Option<PhaseView<'_>> {
        self.completed().filter(|view| view.number() == PHASES || self.solver.is_stationary())
    }

    /// The phase that the last iteration completed, if it did.
    pub(crate) fn completed(&self) -> Option<PhaseView<'_>> {
        let position = self.solver.position();
        if position.iteration == 0 && position.phase > 0 { self.solver.phase(position.phase) } else { None }
    }

    /// Phases completed since the start.
    pub(crate) fn phases_done(&self) -> usize {
        let position = self.solver.position();
        position.step.saturating_sub(1) * PHASES + position.phase
    }

    /// Where this run stands, seen from `goal`.
    pub(crate) fn compare(&self, goal: Goal) -> std::cmp::Ordering {
        match goal {
            Goal::Tick(tick) => self.tick.cmp(&tick),
            Goal::Phase(phases, iterations) => {
                (self.phases_done(), self.solver.position().iteration).cmp(&(phases, iterations))
            }
        }
    }

    /// A phase takes at least one iteration.
    pub(crate) fn least_iterations_to(&self, goal: Goal) -> u64 {
        match goal {
            Goal::Tick(tick) => tick.saturating_sub(self.tick),
            Goal::Phase(phases, _) => phases.saturating_sub(self.phases_done()) as u64,
        }
    }

    /// A node that a boundary has just passed.
    pub(crate) fn crossed_node(&self) -> Option<usize> {
        self.settled()?;
        let [now, before] = &self.cells;
        let (now, before) =
            now.iter().zip(before).find(|(new, old)| new != old && now.len() == before.len())?;
        Some(if now < before { *now } else { now - 1 })
    }

    /// The penalty set at the end of the last step.
    pub(crate) fn penalty_ranges(&self) -> &[Range<usize>] {
        self.recent.front().map_or(&[], Vec::as_slice)
    }

    /// Nodes now outside the penalty set whose BDF history was inside it: the paper's hollow points.
    pub(crate) fn crossing_ranges(&self) -> Vec<Range<usize>> {
        let mut crossing = vec![false; self.solver.nx() + 1];
        for range in self.recent.iter().skip(1).flatten() {
            crossing[range.clone()].fill(true);
        }
        for range in self.penalty_ranges() {
            crossing[range.clone()].fill(false);
        }
        true_ranges(crossing)
    }
}

/// The stretches of `true` in `flags`.
pub(crate) fn true_ranges(flags: impl IntoIterator<Item = bool>) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for (node, _) in flags.into_iter().enumerate().filter(|&(_, flag)| flag) {
        match ranges.last_mut() {
            Some(last) if last.end == node => last.end += 1,
            _ => ranges.push(node..node + 1),
        }
    }
    ranges
}
