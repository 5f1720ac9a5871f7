//! What went other than as the method intends, in one phase and over a run.

use std::fmt;

use super::front::FitFailure;
use crate::numerics::digits::rounded;

/// Something that may make a result less accurate than its grid suggests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// A fixed name for the kind: `correction_skipped`, `correction_lowered`, `boundary_not_found`,
    /// `iteration_cap`, `penalty_cycle`, `indefinite_system`, `drift_unresolved`,
    /// `initial_below_obstacle` or `unstable_start`.
    pub code: &'static str,
    /// Where, how often and why, in words.
    pub message: String,
    /// The settings asked for it.
    pub(crate) is_planned: bool,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// Positions are the user's `x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Incident {
    SkippedAsPlanned { steps: usize, after_event: bool },
    Skipped { x: f64, trouble: FitFailure },
    Lowered { x: f64, terms: usize, trouble: FitFailure },
    NotFound { x: f64, trouble: FitFailure },
    IterationCap(usize),
    Cycle,
    Indefinite { x: f64 },
    DriftUnresolved { x: f64 },
    InitialBelowObstacle { x: f64 },
    UnstableStart,
}

impl Incident {
    pub fn note(self) -> Warning {
        let (code, message) = match self {
            Self::SkippedAsPlanned { steps, after_event } => {
                let also = if after_event { ", and as many after each event," } else { "" };
                (
                    "correction_skipped",
                    format!("the first {steps} steps{also} get no corrections, by design (skip_steps)"),
                )
            }
            Self::Skipped { x, trouble } => (
                "correction_skipped",
                format!("correction skipped near x = {}: {}", short(x), trouble.reason()),
            ),
            Self::Lowered { x, terms, trouble } => {
                let (x, reason) = (short(x), trouble.reason());
                (
                    "correction_lowered",
                    format!("correction lowered to {terms} of 3 jumps near x = {x}: {reason}"),
                )
            }
            Self::NotFound { x, trouble } => {
                let (x, reason) = (short(x), trouble.reason());
                (
                    "boundary_not_found",
                    format!("boundary not found near x = {x}, so a node stands for it: {reason}"),
                )
            }
            Self::IterationCap(cap) => (
                "iteration_cap",
                format!("the penalty set was still changing at the cap of {cap} iterations"),
            ),
            Self::Cycle => (
                "penalty_cycle",
                "the penalty iteration cycled; the nodes in doubt were kept in the set".into(),
            ),
            Self::Indefinite { x } => (
                "indefinite_system",
                format!(
                    "negative pivot at x = {}: the reaction is too strong for the solution to be unique or stable",
                    short(x)
                ),
            ),
            Self::DriftUnresolved { x } => (
                "drift_unresolved",
                format!(
                    "|drift| h / diffusion is above 2 near x = {}, so the solution may ripple; use more nodes",
                    short(x)
                ),
            ),
            Self::InitialBelowObstacle { x } => (
                "initial_below_obstacle",
                format!("the initial data lie below the obstacle at x = {}, and were raised to it", short(x)),
            ),
            Self::UnstableStart => (
                "unstable_start",
                "the explicit RK4 step is too long for this grid; use more steps or the BDF start".into(),
            ),
        };
        Warning { code, message, is_planned: matches!(self, Self::SkippedAsPlanned { .. }) }
    }
}

/// Six significant digits.
fn short(x: f64) -> String {
    format!("{:?}", rounded(x, 6))
}

/// The incidents of one kind so far.
#[derive(Clone)]
struct Tally {
    first_step: usize,
    steps: usize,
    /// The latest, which bears most on the result, with its step and phase.
    last: (Incident, usize, usize),
}

#[derive(Clone, Default)]
pub(super) struct Tallies(Vec<Tally>);

impl Tallies {
    pub fn add(&mut self, incident: Incident, step: usize, phase: usize) {
        let kind = std::mem::discriminant(&incident);
        match self.0.iter_mut().find(|tally| std::mem::discriminant(&tally.last.0) == kind) {
            Some(tally) => {
                tally.steps += usize::from(tally.last.1 != step);
                tally.last = (incident, step, phase);
            }
            None => self.0.push(Tally { first_step: step, steps: 1, last: (incident, step, phase) }),
        }
    }

    /// `total_steps` is `None` for a stationary problem.
    pub fn warnings(&self, total_steps: Option<usize>) -> Vec<Warning> {
        let warning = |&Tally { first_step, steps, last: (incident, step, phase) }: &Tally| {
            let Warning { code, message, is_planned } = incident.note();
            let message = match total_steps {
                _ if is_planned || step == 0 => message,
                None => format!("phase {phase}: {message}"),
                Some(total) if steps == 1 => format!("step {step} of {total}, phase {phase}: {message}"),
                Some(total) => {
                    format!(
                        "in {steps} of {total} steps, from step {first_step}; last at step {step}, phase {phase}: {message}"
                    )
                }
            };
            Warning { code, message, is_planned }
        };
        self.0.iter().map(warning).collect()
    }
}
