//! What went other than as the method intends.
//!
//! An `Incident` is one such thing in one phase, as data. A `Warning` puts one, or all of a kind, in words.

use std::fmt;

use super::front::FitFailure;
use crate::numerics::digits::rounded;
use crate::problem::Contact;

/// Something that may make a result less accurate than its grid suggests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// A fixed name for the kind: `correction_skipped`, `correction_lowered`, `boundary_not_found`,
    /// `iteration_cap`, `penalty_cycle`, `indefinite_system`, `drift_unresolved`,
    /// `initial_below_obstacle`, `initial_above_obstacle`, `unstable_start`, `crossing_repair_lowered`,
    /// `time_order_lowered`, `newton_failed`, `break_unresolved`, `estimate_unreliable` or `tolerance_missed`; in the plane also
    /// `linear_solve`, `not_settled`, `contact_at_kink`, `rough_data` or `singular_corner`.
    pub code: &'static str,
    /// Where, how often and why, in words.
    pub message: String,
    /// The settings asked for it.
    pub(crate) is_planned: bool,
}

impl Warning {
    pub(crate) fn new(code: &'static str, message: String) -> Self {
        Self { code, message, is_planned: false }
    }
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
    Skipped { x: f64, failure: FitFailure },
    Lowered { x: f64, terms: usize, failure: FitFailure },
    NotFound { x: f64, failure: FitFailure },
    IterationCap(usize),
    Cycle,
    Indefinite { x: f64 },
    DriftUnresolved { x: f64, peclet: f64 },
    InitialBeyondObstacle { x: f64, contact: Contact },
    RepairLowered { x: f64, terms: usize },
    TimeOrderLowered { x: f64 },
    NewtonFailed(usize),
    BreakUnresolved { x: f64, nx: usize },
    UnstableStart,
}

impl Incident {
    /// Whether it belongs to a phase's corrections, which a repeat replaces.
    pub fn concerns_corrections(self) -> bool {
        matches!(
            self,
            Self::SkippedAsPlanned { .. }
                | Self::Skipped { .. }
                | Self::Lowered { .. }
                | Self::RepairLowered { .. }
        )
    }

    /// Whether, in any step, it leaves an error that need not fall with the grid as the others do.
    pub fn spoils_the_run(self) -> bool {
        matches!(
            self,
            Self::IterationCap(_)
                | Self::NewtonFailed(_)
                | Self::Indefinite { .. }
                | Self::DriftUnresolved { .. }
                | Self::BreakUnresolved { .. }
                | Self::UnstableStart
        )
    }

    pub fn warning(self) -> Warning {
        let (code, message) = match self {
            Self::SkippedAsPlanned { steps, after_event } => {
                let also = if after_event { ", and as many after each event," } else { "" };
                (
                    "correction_skipped",
                    format!("the first {steps} steps{also} get no corrections, by design (skip_steps)"),
                )
            }
            Self::Skipped { x, failure } => (
                "correction_skipped",
                format!("correction skipped near x = {}: {}", short(x), failure.reason()),
            ),
            Self::Lowered { x, terms, failure } => {
                let (x, reason) = (short(x), failure.reason());
                (
                    "correction_lowered",
                    format!("correction lowered to {terms} of 3 jumps near x = {x}: {reason}"),
                )
            }
            Self::NotFound { x, failure } => {
                let (x, reason) = (short(x), failure.reason());
                (
                    "boundary_not_found",
                    format!("boundary not found near x = {x}, so a node stands for it: {reason}"),
                )
            }
            Self::IterationCap(cap) => (
                "iteration_cap",
                format!(
                    "the penalty set was still changing at the cap of {cap} iterations; raise max_iterations"
                ),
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
            Self::DriftUnresolved { x, peclet } => (
                "drift_unresolved",
                format!(
                    "the drift is too strong for the grid near x = {}, where |drift| h / diffusion is {}, so V is \
                     rough there; use more nodes, an adaptive grid or a tolerance",
                    short(x),
                    rounded(peclet, 2)
                ),
            ),
            Self::InitialBeyondObstacle { x, contact: Contact::Lower } => (
                "initial_below_obstacle",
                format!("the initial data lie below the obstacle at x = {}, and were raised to it", short(x)),
            ),
            Self::InitialBeyondObstacle { x, contact: Contact::Upper } => (
                "initial_above_obstacle",
                format!(
                    "the initial data lie above the upper obstacle at x = {}, and were lowered to it",
                    short(x)
                ),
            ),
            Self::RepairLowered { x, terms } => (
                "crossing_repair_lowered",
                format!(
                    "crossing repair {} near x = {}: the jumps are not known well enough over the distance that \
                     the boundary moves in four steps",
                    if terms == 0 { "skipped".to_owned() } else { format!("lowered to {terms} of 3 jumps") },
                    short(x)
                ),
            ),
            Self::TimeOrderLowered { x } => (
                "time_order_lowered",
                format!(
                    "the steps are too long for the drift near x = {}, so BDF2 stands in for BDF4, which would be \
                     unstable; use more steps or a tolerance",
                    short(x)
                ),
            ),
            Self::NewtonFailed(steps) => (
                "newton_failed",
                format!(
                    "Newton's method for the terms in V did not converge in {steps} steps; there may be no \
                     solution, or it needs a nearer first guess or shorter time steps"
                ),
            ),
            Self::BreakUnresolved { x, nx } => (
                "break_unresolved",
                format!(
                    "the kinks and jumps in the data, the first at x = {}, got no nodes; use nx = {nx} or more",
                    short(x)
                ),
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
pub(super) fn short(x: f64) -> String {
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
    /// The latest incident of each kind, with its step and phase.
    pub fn latest(&self) -> impl Iterator<Item = (Incident, usize, usize)> {
        self.0.iter().map(|tally| tally.last)
    }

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
            let Warning { code, message, is_planned } = incident.warning();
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
