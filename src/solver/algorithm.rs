//! The paper's Algorithm 2, cut into single penalty iterations. With one step and no time it is Algorithm 1.

use std::sync::Arc;

use super::front::{FitFailure, Front};
use super::history::History;
use super::log::{Outcome, Rule};
use super::settings::{Fit, Start};
use super::space::Space;
use super::system::{PECLET_LIMIT, System};
use super::warnings::Incident;
use super::{Event, PHASES, Position, SolveError, Solver, correction, idle, resolution, stability, start};
use crate::numerics::timeline::{Formula, HISTORY};

/// Newton's method has failed if it needs more steps than this.
const MAX_NEWTON_STEPS: usize = 200;

/// Each repeat of phase 4 gains about a digit; this many reach rounding.
const MAX_REPEATS: usize = 16;

/// Phase 4 has settled when its boundaries move by this many cells, over the square of the intervals.
/// That changes `V` by a part of order `h^4`.
const SETTLED: f64 = 0.3;

/// The same without time, where repeats are few and cheap, and the other errors can be very small.
const SETTLED_STATIONARY: f64 = 1e-3;

/// A repeat that moves a boundary by more than this part of the move before makes no headway.
const HEADWAY: f64 = 0.8;

/// Without headway, a move below this part of a cell is the noise of rounding, and a larger one is a failure.
const NOISE: f64 = 0.01;

impl Solver {
    /// For each step, for each phase: correct, iterate, locate. Each call does one iteration.
    pub(super) fn advance(&mut self) -> Result<Event, SolveError> {
        let (step, phase) = self.next_phase();
        if self.position.iteration == 0 {
            if phase == 1 {
                // The matrix A of (49), which all four phases share.
                self.open_step(step)?;
            }
            self.open_phase(step, phase);
            if self.take_given_values(phase)? {
                self.locate(phase);
                return Ok(self.close_phase(phase));
            }
            // The terms k (a1 + a2) of (50), from the phase before.
            self.correct(phase)?;
        }
        // The penalty iteration for (48) or (50).
        if !self.iterate(phase)? {
            return Ok(Event::Iterated);
        }
        // The boundaries by smooth pasting (36), and their jumps.
        self.locate(phase);
        // Beyond the paper: phase 4 corrects itself until its boundaries settle.
        if phase == PHASES && self.prepare_repeat() {
            self.correct(phase)?;
            return Ok(Event::Iterated);
        }
        Ok(self.close_phase(phase))
    }

    /// The step and the phase that the next iteration belongs to.
    pub(super) fn next_phase(&self) -> (usize, usize) {
        let Position { step, phase, .. } = self.position;
        if phase % PHASES == 0 { (step + 1, 1) } else { (step, phase + 1) }
    }

    fn open_step(&mut self, step: usize) -> Result<(), SolveError> {
        let (stage, local) = self.plan.stage_of(step);
        if !Arc::ptr_eq(stage, &self.system.space.stage) {
            let space = Space::of(stage);
            // As at t = 0, all phases start from the same data: the best there are.
            self.histories.fill(History::of(&start::carried_over(&self.phases[PHASES - 1], &space)?));
            (self.system, self.phases_agree) = (System::new(space), true);
        }
        if self.system.time != stage.time(local) {
            self.system.sample(stage.time(local))?;
        }
        let earlier = self.histories[PHASES - 1].values().filter(|_| local >= HISTORY);
        let length = stage.time(local) - stage.time(local - 1);
        let ripple = earlier.and_then(|earlier| stability::growing_ripple(&self.system, length, earlier));
        self.ripple = ripple.map(|node| self.system.space.position(self.system.time, node));
        let formula = match stage.timeline {
            None => Formula::STATIONARY,
            Some(timeline) if ripple.is_some() => timeline.second_order_formula(local),
            Some(timeline) if self.plan.settings.start == Start::Rk4 && step == local => match local {
                2 => start::three_level_formula(&timeline),
                _ => timeline.formula_in_clock(local),
            },
            Some(timeline) => timeline.formula(local),
        };
        if self.system.assemble(formula) {
            self.penalty.matrix_changed();
        }
        Ok(())
    }

    /// Clears the working state, and starts it from the phase before, or from phase 1 of the step before.
    fn open_phase(&mut self, step: usize, phase: usize) {
        let (work, before) = (&mut self.work, &self.phases[phase.saturating_sub(2)]);
        (work.space, work.time) = (self.system.space.clone(), self.system.time);
        (work.step, work.stage_step) = (step, self.plan.stage_of(step).1);
        work.earlier_iterations = self.phases[phase - 1].total_iterations();
        work.log.clear();
        work.corrections.clear();
        work.incidents.clear();
        work.incidents.extend(self.ripple.map(|x| Incident::TimeOrderLowered { x }));
        work.set.copy_from_slice(&before.set);
        if work.space.is_nonlinear {
            work.values.assign(&before.values);
        }
        if let Some([start, ..]) = self.histories[0].values().filter(|_| phase == 1 && work.stage_step == 1) {
            work.mark_violations(start, &self.system);
        }
        self.sources.clear();
        self.sources.extend_from_slice(if phase > 1 { &before.fronts } else { &[] });
        self.last_move = Some(f64::INFINITY);
    }

    /// Fills the working state if this step's values come from the problem's history or from RK4.
    fn take_given_values(&mut self, phase: usize) -> Result<bool, SolveError> {
        let (step, system) = (self.work.step, &self.system);
        let (Some(timeline), Some([latest, ..])) =
            (self.plan.stages[0].timeline, self.histories[phase - 1].values())
        else {
            return Ok(false);
        };
        let given = if step < HISTORY { start::from_history(&system.space, system.time)? } else { None };
        self.work.values = match given {
            Some(values) => values,
            None if step == 1 && self.plan.settings.start == Start::Rk4 => {
                let (values, is_stable) = start::rk4(system, &timeline, latest)?;
                self.work.incidents.extend((!is_stable).then_some(Incident::UnstableStart));
                values
            }
            None => return Ok(false),
        };
        self.work.project(&system.lower, &system.upper);
        Ok(true)
    }

    /// Whether the settings leave this step without corrections.
    fn is_uncorrected(&self) -> bool {
        self.work.stage_step <= self.work.space.stage.free_steps.saturating_add(self.plan.skip_steps)
    }

    /// Builds the right-hand side. Phase `l + 1` corrects it for the first `l` jumps at each of the sources.
    fn correct(&mut self, phase: usize) -> Result<(), SolveError> {
        let (is_uncorrected, plan) = (self.is_uncorrected(), &*self.plan);
        let (system, work, history) = (&self.system, &mut self.work, &self.histories[phase - 1]);
        work.log.begin(if plan.predicts_edges { Rule::Predicting } else { Rule::Plain });
        work.corrections.clear();
        work.incidents.retain(|incident| !incident.concerns_corrections());
        if is_uncorrected && phase > 1 {
            let after_event = work.step > plan.ends[0];
            work.incidents.push(Incident::SkippedAsPlanned { steps: plan.skip_steps, after_event });
        }
        let wanted: [bool; 3] = std::array::from_fn(|k| k + 1 < phase && plan.settings.jumps[k]);
        for front in self.sources.iter().filter(|front| !is_uncorrected && !front.at_kink) {
            let x = || system.space.stage.position(system.time, front.y);
            if let Some(failure) = front.failure.filter(|_| front.terms + 1 < phase) {
                work.incidents.push(match front.terms {
                    0 => Incident::Skipped { x: x(), failure },
                    terms => Incident::Lowered { x: x(), terms, failure },
                });
            }
            if !front.is_located() {
                continue;
            }
            correction::across_space(system, front, wanted, &mut work.corrections);
            if plan.crossing_repair {
                let terms =
                    correction::across_time(system, front, history.fronts(), wanted, &mut work.corrections);
                work.incidents.extend(terms.map(|terms| Incident::RepairLowered { x: x(), terms }));
            }
        }
        self.phases_agree &= work.corrections.is_empty();
        if self.phases_agree && phase > 1 {
            return Ok(());
        }
        system.right_hand_side(history.values(), &mut self.right);
        if let (2, Start::Rk4, Some(earlier)) = (work.step, plan.settings.start, history.values()) {
            start::add_three_level_terms(&system.space, [earlier[0], earlier[1]], &mut self.right)?;
        }
        work.corrections.iter().for_each(|correction| self.right[correction.row] += correction.amount());
        Ok(())
    }

    /// One penalty iteration, and whether it was the last.
    fn iterate(&mut self, phase: usize) -> Result<bool, SolveError> {
        let work = &mut self.work;
        self.position.iteration += 1;
        if self.phases_agree && phase > 1 {
            work.copy_solution(&self.phases[phase - 2]);
            return Ok(true);
        }
        let outcome = self.penalty.iterate(&mut self.system, &self.right, work)?;
        let incident = match outcome {
            Outcome::Settled => None,
            _ if self.penalty.newton_steps >= MAX_NEWTON_STEPS.min(self.plan.max_iterations) => {
                Some(Incident::NewtonFailed(self.penalty.newton_steps))
            }
            _ if work.log.iterations() >= self.plan.max_iterations => {
                Some(Incident::IterationCap(self.plan.max_iterations))
            }
            Outcome::Changed | Outcome::Cycled => {
                work.incidents.extend((outcome == Outcome::Cycled).then_some(Incident::Cycle));
                self.phases_agree &= outcome != Outcome::Cycled;
                work.find_edges();
                return Ok(false);
            }
        };
        self.phases_agree &= incident.is_none();
        self.last_move = self.last_move.filter(|_| incident.is_none());
        work.incidents.extend(incident);
        self.penalty.extend_to_ends(&self.system, work);
        Ok(true)
    }

    fn locate(&mut self, phase: usize) {
        self.work.locate(self.plan.fit, phase);
        if !self.work.space.stage.is_tailored && !self.work.log.records.is_empty() {
            idle::drop_idle_edges(&self.system, &self.penalty, &mut self.work);
        }
    }

    /// Makes phase 4's own boundaries the sources of its corrections, unless they are so already.
    ///
    /// A boundary that fails its check, or does not settle, loses its correction in one last repeat.
    fn prepare_repeat(&mut self) -> bool {
        let may_repeat = self.plan.fit.kind == Fit::Constrained && !self.is_uncorrected();
        let Some(last_move) = self.last_move.filter(|_| may_repeat) else { return false };
        // Where the steps are few, their error dominates, and a move counts as on a grid that matches them.
        let intervals = if self.is_stationary() { self.nx() } else { self.nx().min(2 * self.steps()) } as f64;
        let (nodes, found) = (&self.system.space.mesh.nodes, &self.work.fronts);
        let moved = |front: &Front| {
            let alike = self.sources.iter().filter(|source| source.is_like(front));
            let cells = |source: &Front| {
                (source.y - front.y).abs() / front.cell(nodes) * intervals / self.nx() as f64
            };
            match alike.min_by(|a, b| cells(a).total_cmp(&cells(b))) {
                Some(source) if source.terms > 0 && front.terms > 0 => cells(source),
                source if front.terms == 0 && source.is_none_or(|source| source.terms == 0) => 0.0,
                _ => f64::MAX,
            }
        };
        let largest = found.iter().map(moved).fold(0.0, f64::max);
        let is_stuck = largest > HEADWAY * last_move || self.work.repeats() >= MAX_REPEATS;
        let settled = if self.is_stationary() { SETTLED_STATIONARY } else { SETTLED };
        if largest <= if is_stuck { NOISE } else { settled / intervals.powi(2) } {
            return false;
        }
        let mut sources = found.clone();
        for front in sources.iter_mut().filter(|front| is_stuck && front.terms > 0 && moved(front) > NOISE) {
            (front.terms, front.failure) = (0, Some(FitFailure::Unsettled));
        }
        self.sources = sources;
        self.last_move = (!is_stuck).then_some(largest);
        true
    }

    fn close_phase(&mut self, phase: usize) -> Event {
        let step = self.work.step;
        let is_reported = !self.is_uncorrected() || step == self.steps();
        let (system, work) = (&self.system, &mut self.work);
        let x = |node: usize| system.space.position(system.time, node);
        let was_solved = !work.log.records.is_empty();
        if was_solved && phase == 1 {
            // Strong drift can turn a pivot too, and has a warning of its own.
            let may_grow =
                || system.space.is_nonlinear || system.terms.iter().any(|terms| terms.reaction > 0.0);
            let pivot =
                self.penalty.lu.negative_pivot().filter(|_| system.peclet <= PECLET_LIMIT || may_grow());
            work.incidents.extend(pivot.map(|node| Incident::Indefinite { x: x(node) }));
        }
        if was_solved && (phase == 1 || (phase == PHASES && step == self.plan.steps())) {
            let drift = resolution::unresolved_drift(system, work);
            work.incidents.extend(
                drift.map(|node| Incident::DriftUnresolved { x: x(node), peclet: system.peclet_at(node) }),
            );
        }
        for front in work.fronts.iter().filter(|front| is_reported && !front.is_located()) {
            let x = work.space.stage.position(work.time, front.y);
            work.incidents.extend(front.failure.map(|failure| Incident::NotFound { x, failure }));
        }
        work.incidents.iter().for_each(|&incident| self.tallies.add(incident, step, phase));
        self.histories[phase - 1].push(work);
        std::mem::swap(work, &mut self.phases[phase - 1]);
        self.position = Position { step, phase, iteration: 0 };
        if phase < PHASES {
            Event::PhaseDone
        } else if step < self.steps() {
            Event::StepDone
        } else {
            Event::Finished
        }
    }
}
