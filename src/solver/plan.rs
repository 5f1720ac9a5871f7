//! Checks the settings, and fills in those that were left open.

use std::sync::Arc;

use super::error::SolveError;
use super::locate::FitRule;
use super::model::Model;
use super::settings::{FirstGuess, Fit, Settings, Start, positive};
use crate::numerics::band::MIN_INTERVALS;
use crate::numerics::polynomial::MAX_TERMS;
use crate::numerics::timeline::HISTORY;
use crate::problem::stage::Stage;

pub(crate) const MAX_NX: usize = 2_000_000;
pub(crate) const MAX_NT: usize = 10_000_000;
/// The limit of `nx` times `nt`: hours of work.
pub(crate) const MAX_WORK: f64 = 1e11;

/// Everything about a run that is settled before its first step.
pub(super) struct Plan {
    pub model: Arc<dyn Model>,
    pub settings: Settings,
    pub stages: Vec<Arc<Stage>>,
    /// The steps done at the end of each stage.
    pub ends: Vec<usize>,
    pub fit: FitRule,
    pub skip_steps: usize,
    pub crossing_repair: bool,
    /// Whether the penalty set moves on to predicted boundaries. With the paper's fit or first guess, it does not.
    pub predicts_edges: bool,
    pub max_iterations: usize,
}

impl Plan {
    pub fn new(model: Arc<dyn Model>, settings: &Settings) -> Result<Self, SolveError> {
        let is_stationary = model.is_stationary();
        check(settings, !is_stationary)?;
        let (stages, defaults) = model.stages(settings)?;
        let mut done = 0;
        let ends = stages.iter().map(|stage| {
            done += stage.steps();
            done
        });
        let kind = settings.fit.unwrap_or(defaults.fit);
        Ok(Self {
            model,
            settings: Settings {
                start: if is_stationary { Start::Bdf } else { settings.start },
                ..settings.clone()
            },
            ends: ends.collect(),
            stages: stages.into_iter().map(Arc::new).collect(),
            fit: FitRule { kind, nodes: settings.fit_nodes, skip: settings.skip_nodes },
            skip_steps: settings.skip_steps.filter(|_| !is_stationary).unwrap_or(defaults.skip_steps),
            crossing_repair: !is_stationary && settings.crossing_repair.unwrap_or(defaults.crossing_repair),
            predicts_edges: kind != Fit::Paper
                && (!is_stationary || settings.first_guess == FirstGuess::Coarse),
            // Without predictions, a penalty region that is too large shrinks by a node or two in each iteration.
            max_iterations: settings.max_iterations.unwrap_or(settings.nx + 50),
        })
    }

    pub fn steps(&self) -> usize {
        self.ends[self.ends.len() - 1]
    }

    /// The stage that takes `step`, and the step's number within it.
    pub fn stage_of(&self, step: usize) -> (&Arc<Stage>, usize) {
        let step = step.min(self.steps());
        let index = self.ends.partition_point(|&end| end < step);
        (&self.stages[index], step + self.stages[index].steps() - self.ends[index])
    }
}

fn within(name: &'static str, value: usize, least: usize, most: usize) -> Result<(), SolveError> {
    if value < least {
        let cause = if name == "nx" { ": too few nodes for the fourth-order stencils" } else { "" };
        return Err(SolveError::setting(name, format!("must be at least {least}, not {value}{cause}")));
    }
    if value > most {
        return Err(SolveError::setting(name, format!("must be at most {most}, not {value}")));
    }
    Ok(())
}

fn check(settings: &Settings, is_moving: bool) -> Result<(), SolveError> {
    within("nx", settings.nx, MIN_INTERVALS, MAX_NX)?;
    if is_moving {
        within("nt", settings.nt, HISTORY, MAX_NT)?;
        let work = settings.nx as f64 * settings.nt as f64;
        if work > MAX_WORK {
            return Err(SolveError::setting(
                "nt",
                format!("times nx must be at most {MAX_WORK:e}, not {work:e}"),
            ));
        }
    }
    within("fit_nodes", settings.fit_nodes.unwrap_or(MAX_TERMS), 3, MAX_TERMS)?;
    within("skip_nodes", settings.skip_nodes.unwrap_or(0), 0, 20)?;
    within("max_iterations", settings.max_iterations.unwrap_or(1), 1, usize::MAX)?;
    positive("penalty", settings.penalty.unwrap_or(1.0))?;
    match settings.first_guess {
        FirstGuess::Constant(value) if !value.is_finite() => {
            Err(SolveError::setting("first_guess", "must be finite"))
        }
        _ => Ok(()),
    }
}
