//! Runs with some settings changed, measured against a much finer one.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::PhaseView;
use crate::config::{Setup, Source};
use crate::numerics::timeline::is_same_time;
use crate::solver::{PHASES, Solver};

/// The fewest steps that a run can have. An earlier position is judged at this step.
const LEAST_STEPS: usize = 4;
/// The fine run has at least this many times the nodes and the steps: at second order, 16 times less error.
const LEAST_REFINEMENT: usize = 4;
/// It also has at least this many intervals and steps, since a very coarse grid shows no order yet.
const LEAST_FINE_SIZE: (usize, usize) = (400, 128);
/// The start of a run is this fraction of its steps.
const START: usize = 8;

/// Why a run has no result.
pub(super) struct Failure {
    pub(super) message: String,
    /// It is the user's own run, not the fine one.
    pub(super) is_own: bool,
}

/// A change of settings, and the error that is left with it.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub(super) overrides: Vec<String>,
    pub(super) error: f64,
    /// Whether its run was made to end at the time that is judged, since none of its steps does.
    pub(super) is_shortened: bool,
}

/// The largest difference of two runs, and its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Difference {
    pub(super) size: f64,
    pub(super) x: f64,
}

pub(super) struct Trials<'a> {
    source: &'a Source,
    stop: &'a AtomicBool,
    pub(super) setup: Setup,
    /// The user's run, at the end of the step that is judged.
    pub(super) run: Solver,
    /// The error of the same settings in a run that ends at that time, to judge the shortened trials by.
    control_error: f64,
    fine: Solver,
    /// The part of the domain over which errors count.
    pub(super) span: (f64, f64),
    /// Of phase 4 of the user's run.
    pub(super) error: Difference,
}

impl<'a> Trials<'a> {
    pub(super) fn new(source: &'a Source, solver: &Solver, stop: &'a AtomicBool) -> Result<Self, Failure> {
        let own = |message| Failure { message, is_own: true };
        let setup = source.setup().map_err(|error| own(error.to_string()))?;
        let mut run = solver.clone();
        // A run that has failed, or is about to, says so at its next call.
        solver.clone().step().map_err(|error| own(error.to_string()))?;
        let step = match run.position().step {
            0 => run.steps(),
            step => step.max(LEAST_STEPS).min(run.steps()),
        };
        advance(&mut run, step, stop).map_err(own)?;
        let places: Vec<f64> = last_phase(&run).boundaries().iter().map(|boundary| boundary.x).collect();
        let x = last_phase(&run).x();
        // An option's grid reaches far beyond the spots that matter.
        let span = match setup.problem() {
            Some(_) => setup.span_of_interest(&places),
            None => setup.range_to_show((x[0], x[x.len() - 1]), &places),
        };
        let error = Difference { size: f64::NAN, x: f64::NAN };
        let mut trials =
            Self { source, stop, setup, control_error: f64::NAN, fine: run.clone(), run, span, error };
        let control =
            (!trials.run.is_finished()).then(|| trials.solve(&[], step)).transpose().map_err(own)?;
        trials.fine = trials.solve_finely(step).map_err(|message| Failure { message, is_own: false })?;
        trials.error = trials.difference(&last_phase(&trials.run), &trials.fine);
        trials.control_error =
            control.map_or(trials.error, |run| trials.difference(&last_phase(&run), &trials.fine)).size;
        Ok(trials)
    }

    fn setup_with(&self, overrides: &[String]) -> Result<Setup, String> {
        let mut source = self.source.clone();
        overrides.iter().for_each(|assignment| source.set(assignment));
        source.setup().map_err(|error| error.to_string())
    }

    /// The run that the user gets with these overrides, if it has a step at the time of the user's `step`.
    fn follow(&self, overrides: &[String], step: usize) -> Option<Solver> {
        let (mut solver, time) = (self.setup_with(overrides).ok()?.solver().ok()?, self.run.time_at(step));
        let step = (1..=solver.steps()).find(|&step| is_same_time(solver.time_at(step), time))?;
        advance(&mut solver, step, self.stop).ok().map(|()| solver)
    }

    /// A run with these overrides that ends at the time of the user's `step`. Its grid may suit that time better.
    fn solve(&self, overrides: &[String], step: usize) -> Result<Solver, String> {
        let mut setup = self.setup_with(overrides)?;
        if step < self.run.steps() {
            setup = setup.until(self.run.time_at(step));
            setup.settings.nt = (setup.settings.nt * step).div_ceil(self.run.steps()).max(LEAST_STEPS);
        }
        let mut solver = setup.solver().map_err(|error| error.to_string())?;
        let steps = solver.steps();
        advance(&mut solver, steps, self.stop).map(|()| solver)
    }

    /// With the defaults in place of every setting that can do harm. Past a limit of size, it is coarser instead.
    fn solve_finely(&self, step: usize) -> Result<Solver, String> {
        let factor = |size: usize, least: usize| least.div_ceil(size).max(LEAST_REFINEMENT) as f64;
        let factors = (factor(self.run.nx(), LEAST_FINE_SIZE.0), factor(step, LEAST_FINE_SIZE.1));
        let solve = |(in_x, in_t): (f64, f64), kind: Option<&str>| {
            let defaults =
                ["solver=", "grid.clock=", "grid.spot_max="].into_iter().chain(kind).map(str::to_owned);
            self.solve(&defaults.chain(self.resized(in_x, in_t)).collect::<Vec<_>>(), step)
        };
        let kind = self.setup.problem().map(|_| "grid.kind=adaptive");
        solve(factors, kind)
            .or_else(|error| solve(factors, None).or_else(|_| solve((0.5, 1.0), None)).or(Err(error)))
    }

    /// The overrides that multiply the number of intervals and of steps.
    pub(super) fn resized(&self, in_x: f64, in_t: f64) -> Vec<String> {
        let (settings, in_t) = (&self.setup.settings, if self.run.is_stationary() { 1.0 } else { in_t });
        let sizes = [("nx", settings.nx, in_x), ("nt", settings.nt, in_t)].into_iter();
        let changed = sizes.filter(|&(_, _, factor)| factor != 1.0);
        changed.map(|(key, size, factor)| format!("grid.{key}={}", (size as f64 * factor).round())).collect()
    }

    /// The run with these overrides, at the time that is judged; `None` if it fails.
    pub(super) fn rerun(&self, overrides: &[String]) -> Option<Solver> {
        self.solve(overrides, self.run.position().step).ok()
    }

    /// The user's run at the end of half as many steps.
    pub(super) fn earlier(&self) -> Option<Solver> {
        let mut solver = self.setup.solver().ok().filter(|solver| !solver.is_stationary())?;
        advance(&mut solver, self.run.position().step / 2, self.stop).ok().map(|()| solver)
    }

    pub(super) fn attempt(&self, overrides: Vec<String>) -> Option<Trial> {
        let whole =
            (!self.run.is_finished()).then(|| self.follow(&overrides, self.run.position().step)).flatten();
        let is_shortened = whole.is_none() && !self.run.is_finished();
        let error = self.difference(&last_phase(&whole.or_else(|| self.rerun(&overrides))?), &self.fine).size;
        error.is_finite().then_some(Trial { overrides, error, is_shortened })
    }

    /// The factor by which a trial lowers the error. Ending a run early may move its steps, which is no gain.
    pub(super) fn gain(&self, trial: &Trial) -> f64 {
        let before =
            if trial.is_shortened { self.error.size.min(self.control_error) } else { self.error.size };
        before / trial.error
    }

    pub(super) fn error_of_phase(&self, number: usize) -> f64 {
        self.run.phase(number).map_or(f64::NAN, |phase| self.difference(&phase, &self.fine).size)
    }

    /// Whether the step that is judged is among the first of a moving problem, with most still to come.
    pub(super) fn is_at_start(&self) -> bool {
        !self.run.is_stationary() && self.run.position().step <= self.run.steps() / START
    }

    /// The last step of the run's start, and the error there.
    pub(super) fn error_at_start(&self) -> Option<(usize, f64)> {
        let step = (self.run.steps() / START).max(LEAST_STEPS);
        if self.run.position().step <= step {
            return (!self.run.is_stationary()).then_some((self.run.position().step, self.error.size));
        }
        Some((step, self.error_at(step)?))
    }

    /// Of the user's settings, at another step.
    pub(super) fn error_at(&self, step: usize) -> Option<f64> {
        let (run, fine) = (self.follow(&[], step)?, self.solve_finely(step).ok()?);
        Some(self.difference(&last_phase(&run), &fine).size)
    }

    /// Over the nodes of `phase`.
    pub(super) fn difference(&self, phase: &PhaseView, other: &Solver) -> Difference {
        largest_difference(self.nodes(phase), other)
    }

    /// The error of an option over its whole grid, which is what the error estimate covers.
    pub(super) fn error_of_whole_grid(&self) -> Option<Difference> {
        let last = last_phase(&self.run);
        self.setup
            .problem()
            .is_none()
            .then(|| largest_difference(last.x().into_iter().zip(last.values()), &self.fine))
    }

    /// The largest `|V|`.
    pub(super) fn scale(&self) -> f64 {
        self.nodes(&last_phase(&self.run)).map(|(_, value)| value.abs()).fold(0.0, f64::max)
    }

    /// The intervals and the steps of the fine run.
    pub(super) fn fine_size(&self) -> (usize, usize) {
        (self.fine.nx(), self.fine.steps())
    }

    /// `(x, V)` at the nodes and probes that count.
    fn nodes(&self, phase: &PhaseView) -> impl Iterator<Item = (f64, f64)> {
        let probes = self.setup.probes.iter().filter_map(|&x| Some((x, phase.read(x)?.value)));
        let nodes = phase.x().into_iter().zip(phase.values()).chain(probes.collect::<Vec<_>>());
        nodes.filter(|(x, _)| (self.span.0..=self.span.1).contains(x))
    }
}

fn largest_difference(points: impl Iterator<Item = (f64, f64)>, other: &Solver) -> Difference {
    let other = last_phase(other);
    let differences =
        points.filter_map(|(x, value)| Some(Difference { size: (value - other.read(x)?.value).abs(), x }));
    differences.max_by(|a, b| a.size.total_cmp(&b.size)).unwrap_or(Difference { size: f64::NAN, x: f64::NAN })
}

/// Phase 4 of a run that stands at the end of a step.
pub(super) fn last_phase(solver: &Solver) -> PhaseView<'_> {
    solver.phase(PHASES).expect("a trial ends with a whole step")
}

/// Goes on to the end of `step`.
pub(super) fn advance(solver: &mut Solver, step: usize, stop: &AtomicBool) -> Result<(), String> {
    while (solver.position().step, solver.position().phase) < (step, PHASES) {
        if stop.load(Ordering::Relaxed) {
            return Err("stopped".to_owned());
        }
        solver.step().map_err(|error| error.to_string())?;
    }
    Ok(())
}
