//! The transitions of the state machine.

use std::sync::Arc;

use super::penalty::Outcome;
use super::phase::Level;
use super::settings::Start;
use super::system::{Space, System};
use super::warnings::Incident;
use super::{Event, PHASES, Position, SolveError, Solver, correction, start};
use crate::numerics::timeline::{Formula, HISTORY};

impl Solver {
    /// One penalty iteration, with whatever opens or closes a phase or a step around it.
    pub(super) fn advance(&mut self) -> Result<Event, SolveError> {
        let (step, index) = self.next_phase();
        if self.position.iteration == 0 {
            if index == 0 {
                self.open_step(step)?;
            }
            self.open_phase(step, index);
            if self.take_given_values(step, index)? {
                return Ok(self.close_phase(step, index));
            }
            self.collect_corrections(step, index);
            self.phases_agree &= self.work.corrections.is_empty();
            if self.phases_agree && index > 0 {
                self.work.repeat(&self.phases[index - 1]);
                return Ok(self.close_phase(step, index));
            }
            self.build_right_hand_side(step, index)?;
        }
        let outcome = self.penalty.iterate(&mut self.system, &self.right, &mut self.work)?;
        self.position.iteration += 1;
        if outcome == Outcome::Cycled {
            self.work.incidents.push(Incident::Cycle);
            self.phases_agree = false;
        }
        if outcome != Outcome::Settled {
            if self.position.iteration < self.plan.max_iterations {
                self.work.find_edges();
                return Ok(Event::Iterated);
            }
            self.work.incidents.push(Incident::IterationCap(self.plan.max_iterations));
            self.phases_agree = false;
        }
        self.penalty.extend_to_ends(&self.system, &mut self.work);
        if index == 0 {
            self.check_matrix(step);
        }
        Ok(self.close_phase(step, index))
    }

    fn check_matrix(&mut self, step: usize) {
        let (space, work) = (&self.system.space, &mut self.work);
        let x = |node: usize| space.position(self.system.time, node);
        work.incidents
            .extend(self.penalty.lu.negative_pivot().map(|node| Incident::Indefinite { x: x(node) }));
        // An option's grid has strong drift by design, where its solution is flat.
        if step == self.plan.steps() && !space.stage.is_tailored {
            work.incidents.extend(
                self.system.unresolved_drift(&work.set).map(|node| Incident::DriftUnresolved { x: x(node) }),
            );
        }
    }

    /// The step, and the index from 0 of the phase, that the next iteration belongs to.
    pub(super) fn next_phase(&self) -> (usize, usize) {
        let Position { step, phase, .. } = self.position;
        if phase % PHASES == 0 { (step + 1, 0) } else { (step, phase) }
    }

    fn open_step(&mut self, step: usize) -> Result<(), SolveError> {
        let (stage, local) = self.plan.stage_of(step);
        if !Arc::ptr_eq(stage, &self.system.space.stage) {
            let space = Space::of(stage);
            // As at t = 0, all phases start from the same data: the best there are.
            let level = Level::of(&start::carried_over(&self.phases[PHASES - 1], &space)?);
            self.histories.as_flattened_mut().fill(level);
            (self.system, self.phases_agree) = (System::new(space), true);
        }
        let formula = match stage.timeline {
            None => Formula::STATIONARY,
            Some(timeline) if self.plan.start == Start::Rk4 && step == local => match local {
                2 => start::three_level_formula(&timeline),
                _ => timeline.formula_in_clock(local),
            },
            Some(timeline) => timeline.formula(local),
        };
        if self.system.time != stage.time(local) {
            self.system.sample(stage.time(local))?;
        }
        if self.system.assemble(formula) {
            self.penalty.matrix_changed();
        }
        Ok(())
    }

    /// Clears the working state, and gives it its first penalty set.
    fn open_phase(&mut self, step: usize, index: usize) {
        let work = &mut self.work;
        (work.space, work.step, work.time) = (self.system.space.clone(), step, self.system.time);
        work.earlier_iterations = self.phases[index].total_iterations();
        work.log.clear();
        work.corrections.clear();
        work.incidents.clear();
        if index == 0 && work.space.stage.timeline.is_some() && self.plan.stage_of(step).1 == 1 {
            let data = self.histories[0][0].values.iter().zip(&self.system.obstacle);
            work.set.iter_mut().zip(data).for_each(|(set, (value, obstacle))| *set = value < obstacle);
        } else {
            work.set.copy_from_slice(&self.phases[index.saturating_sub(1)].set);
        }
    }

    /// Fills the working state if this step's values come from the problem's history or from RK4.
    fn take_given_values(&mut self, step: usize, index: usize) -> Result<bool, SolveError> {
        let Some(timeline) = self.plan.stages[0].timeline.filter(|_| step < HISTORY) else {
            return Ok(false);
        };
        self.work.values = match start::from_history(&self.system.space, self.system.time)? {
            Some(values) => values,
            None if step == 1 && self.plan.start == Start::Rk4 => {
                let (values, is_stable) =
                    start::rk4(&self.system, &timeline, &self.histories[index][0].values)?;
                self.system.space.require_finite(SolveError::SOLUTION, &values, self.system.time)?;
                self.work.incidents.extend((!is_stable).then_some(Incident::UnstableStart));
                values
            }
            None => return Ok(false),
        };
        self.work.project(&self.system.obstacle);
        Ok(true)
    }

    fn build_right_hand_side(&mut self, step: usize, index: usize) -> Result<(), SolveError> {
        let earlier = self.histories[index].each_ref().map(|level| level.values.as_slice());
        self.system.right_hand_side(earlier, &mut self.right);
        if let (2, Start::Rk4, Some(timeline)) = (step, self.plan.start, &self.system.space.stage.timeline) {
            start::add_three_level_terms(
                &self.system.space,
                timeline,
                [earlier[0], earlier[1]],
                &mut self.right,
            )?;
        }
        self.work.corrections.iter().for_each(|correction| self.right[correction.row] += correction.amount());
        Ok(())
    }

    fn is_uncorrected(&self, step: usize) -> bool {
        let (stage, local) = self.plan.stage_of(step);
        local <= stage.free_steps.saturating_add(self.plan.skip_steps)
    }

    /// The phase at `index` uses that many jumps, as the phase before measured them.
    fn collect_corrections(&mut self, step: usize, index: usize) {
        if index == 0 {
            return;
        }
        if self.is_uncorrected(step) {
            let (steps, after_event) = (self.plan.skip_steps, step > self.plan.ends[0]);
            return self.work.incidents.push(Incident::SkippedAsPlanned { steps, after_event });
        }
        let (system, work) = (&self.system, &mut self.work);
        let wanted: [bool; 3] = std::array::from_fn(|k| k < index && self.plan.jumps[k]);
        for front in &self.phases[index - 1].fronts {
            if let Some(trouble) = front.trouble.filter(|_| front.terms < index) {
                let x = system.space.stage.position(system.time, front.y);
                work.incidents.push(match front.terms {
                    0 => Incident::Skipped { x, trouble },
                    terms => Incident::Lowered { x, terms, trouble },
                });
            }
            if !front.is_located() {
                continue;
            }
            correction::across_space(system, front, wanted, &mut work.corrections);
            let levels = self.histories[index].iter().zip(&system.formula.weights[1..]);
            for (level, &weight) in levels.filter(|_| self.plan.crossing_repair) {
                let nodes = &system.space.mesh.nodes;
                correction::across_time(nodes, front, (&level.fronts, weight), wanted, &mut work.corrections);
            }
        }
    }

    fn close_phase(&mut self, step: usize, index: usize) -> Event {
        let is_corrected = !self.is_uncorrected(step) || step == self.steps();
        let work = &mut self.work;
        work.locate(self.plan.fit);
        if !work.space.stage.is_tailored && !work.log.records.is_empty() {
            self.penalty.drop_idle_edges(&self.system, work);
        }
        for front in work.fronts.iter().filter(|front| is_corrected && !front.is_located()) {
            let x = work.space.stage.position(work.time, front.y);
            work.incidents.extend(front.trouble.map(|trouble| Incident::NotFound { x, trouble }));
        }
        work.incidents.iter().for_each(|&incident| self.tallies.add(incident, step, index + 1));
        self.histories[index].rotate_right(1);
        self.histories[index][0].copy_from(work);
        std::mem::swap(work, &mut self.phases[index]);
        self.position = Position { step, phase: index + 1, iteration: 0 };
        if index + 1 < PHASES {
            Event::PhaseDone
        } else if step < self.steps() {
            Event::StepDone
        } else {
            Event::Finished
        }
    }
}
