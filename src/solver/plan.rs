//! Checks the settings, and fills in those that were left open.

use std::sync::Arc;

use super::error::SolveError;
use super::settings::{FirstGuess, Fit, Settings, Start};
use crate::numerics::band::MIN_INTERVALS;
use crate::numerics::nodes;
use crate::numerics::polynomial::MAX_TERMS;
use crate::numerics::timeline::{HISTORY, Timeline};
use crate::problem::Problem;
use crate::problem::layout::{Clock, Grid, Stretch};
use crate::problem::stage::Stage;

pub(crate) const MAX_NX: usize = 2_000_000;
pub(crate) const MAX_NT: usize = 10_000_000;
/// The limit of `nx` times `nt`: hours of work.
pub(crate) const MAX_WORK: f64 = 1e11;

pub(crate) const MOVING_FIT_NODES: usize = 5;
const MOVING_FIT: FitNodes = FitNodes { nodes: MOVING_FIT_NODES, skip: (1, 1) };
const STATIONARY_FIT: FitNodes = FitNodes { nodes: 7, skip: (1, 3) };

/// Everything about a run that is settled before its first step.
pub(super) struct Plan {
    pub stages: Vec<Arc<Stage>>,
    /// The steps done at the end of each stage.
    pub ends: Vec<usize>,
    pub start: Start,
    pub first_guess: FirstGuess,
    pub penalty: Option<f64>,
    pub fit: FitNodes,
    pub skip_steps: usize,
    pub jumps: [bool; 3],
    pub crossing_repair: bool,
    pub max_iterations: usize,
}

/// Which nodes beside a boundary its polynomial goes through.
#[derive(Clone, Copy)]
pub(super) struct FitNodes {
    pub nodes: usize,
    /// The nodes left out: `skip.1` if they and the fit take at most a third of the free region, else `skip.0`.
    pub skip: (usize, usize),
}

/// What the settings left open depend on.
pub(crate) struct Defaults {
    pub fit: Fit,
    pub skip_steps: usize,
    pub crossing_repair: bool,
}

/// Whatever can be laid out as stages, on a grid of any size.
pub(crate) trait Model: Send + Sync {
    fn is_stationary(&self) -> bool;

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError>;
}

impl Model for Arc<dyn Problem> {
    fn is_stationary(&self) -> bool {
        self.end_time().is_none()
    }

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError> {
        let problem = self.clone();
        let (from, to) = problem.domain();
        if !(from < to && (to - from).is_finite()) {
            return Err(SolveError::setting(
                "domain",
                format!("must run upwards between finite ends, not from {from:?} to {to:?}"),
            ));
        }
        let nodes = match settings.grid.unwrap_or(Grid::Uniform) {
            Grid::Following => return Err(SolveError::setting("kind", "`following` is for options only")),
            grid => fixed_nodes(grid, (from, to), ((from + to) / 2.0, (to - from) / 8.0, 0.25), settings.nx)?,
        };
        let timeline =
            problem.end_time().map(|end| timeline(&*problem, end, &nodes, settings)).transpose()?;
        let defaults = Defaults { fit: Fit::Unconstrained, skip_steps: 0, crossing_repair: true };
        Ok((vec![Stage::new(problem, nodes, timeline)], defaults))
    }
}

impl Plan {
    pub fn new(model: &dyn Model, settings: &Settings) -> Result<Self, SolveError> {
        check(settings, !model.is_stationary())?;
        let (stages, defaults) = model.stages(settings)?;
        let _ = defaults.fit;
        let fit = if model.is_stationary() { STATIONARY_FIT } else { MOVING_FIT };
        let mut done = 0;
        let ends = stages.iter().map(|stage| {
            done += stage.steps();
            done
        });
        Ok(Self {
            ends: ends.collect(),
            stages: stages.into_iter().map(Arc::new).collect(),
            start: settings.start,
            first_guess: settings.first_guess,
            penalty: settings.penalty,
            fit: FitNodes {
                nodes: settings.fit_nodes.unwrap_or(fit.nodes),
                skip: settings.skip_nodes.map_or(fit.skip, |skip| (skip, skip)),
            },
            skip_steps: settings.skip_steps.filter(|_| !model.is_stationary()).unwrap_or(defaults.skip_steps),
            jumps: settings.jumps,
            crossing_repair: settings.crossing_repair.unwrap_or(defaults.crossing_repair),
            // A penalty region that is too large shrinks by a node or two in each iteration.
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

fn positive(name: &'static str, value: f64) -> Result<f64, SolveError> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(SolveError::setting(name, format!("must be positive and finite, not {value:?}")))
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

/// `shape` holds the centre, the width and the ratio of a stretching that does not name its own.
pub(crate) fn fixed_nodes(
    grid: Grid,
    domain: (f64, f64),
    shape: (f64, f64, f64),
    nx: usize,
) -> Result<Vec<f64>, SolveError> {
    let nodes = if let Grid::Stretched(Stretch { center, width, ratio }) = grid {
        let (center, ratio) = (center.unwrap_or(shape.0), ratio.unwrap_or(shape.2));
        if !(domain.0..=domain.1).contains(&center) {
            let reason =
                format!("must lie in the domain, from {:?} to {:?}, not at {center:?}", domain.0, domain.1);
            return Err(SolveError::setting("center", reason));
        }
        if !(1e-6..=1.0).contains(&ratio) {
            return Err(SolveError::setting("ratio", format!("must be from 1e-6 to 1, not {ratio:?}")));
        }
        nodes::erfc(domain, center, positive("width", width.unwrap_or(shape.1))?, ratio, nx)
    } else {
        nodes::uniform(domain, nx)
    };
    let is_usable = |pair: &[f64]| (1e-50..1e50).contains(&(pair[1] - pair[0]));
    if !nodes.windows(2).all(is_usable) {
        return Err(SolveError::setting(
            "grid",
            "has nodes that coincide, or a spacing outside 1e-50 to 1e50",
        ));
    }
    Ok(nodes)
}

fn timeline(
    problem: &dyn Problem,
    end: f64,
    nodes: &[f64],
    settings: &Settings,
) -> Result<Timeline, SolveError> {
    let timeline = Timeline::new(0.0, positive("end", end)?, settings.nt, settings.clock.power());
    let inside = nodes[nodes.len() / 2];
    if settings.start == Start::Rk4 || problem.history(timeline.time(1), inside).is_some() {
        return Ok(timeline);
    }
    // Steps of length 1 / nt^2 keep the order only if the equation is regular at t = 0.
    let first = problem.coefficients(0.0, inside);
    let is_regular = (first.diffusion + first.drift + first.reaction + first.source).is_finite();
    Ok(if is_regular && settings.clock == Clock::Quadratic { timeline } else { timeline.graded() })
}
