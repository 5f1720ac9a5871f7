//! What went other than as the method intends.

use super::front::{FitFailure, Front, Site};
use super::system::System;
use crate::numerics::digits::rounded;
use crate::solver::warnings::Warning;

/// Places are nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Incident {
    IterationCap(usize),
    Cycle,
    LinearSolve { reduction: f64 },
    Indefinite { node: usize },
    DriftUnresolved { peclet: f64, node: usize },
    Unsettled { change: f64 },
    RoughData { term: &'static str, jumps: bool, node: usize },
    TouchesEdge { node: usize },
}

impl Incident {
    /// Whether the differences between grids still measure the error.
    pub fn is_benign(self) -> bool {
        matches!(self, Self::RoughData { jumps: false, .. } | Self::TouchesEdge { .. })
    }

    pub fn warning(self, system: &System) -> Warning {
        let (code, message) = match self {
            Self::IterationCap(cap) => (
                "iteration_cap",
                format!("the contact set was still changing at the cap of {cap} iterations"),
            ),
            Self::Cycle => (
                "penalty_cycle",
                "the penalty iteration cycled; the nodes in doubt were kept in the set".into(),
            ),
            Self::LinearSolve { reduction } => (
                "linear_solve",
                format!(
                    "a linear solve stopped at {reduction:.1e} of its first residual; look for a positive reaction, \
                     a strong drift, or a diffusion that changes abruptly"
                ),
            ),
            Self::Indefinite { node } => (
                "indefinite_system",
                format!(
                    "the reaction is too strong near {} for the solution to be unique or stable",
                    place(system, node)
                ),
            ),
            Self::DriftUnresolved { peclet, node } => (
                "drift_unresolved",
                format!(
                    "|drift| h / diffusion is {} near {}; above 2 the solution may ripple or smear, so use more nodes",
                    rounded(peclet, 3),
                    place(system, node)
                ),
            ),
            Self::RoughData { term, jumps: true, node } => (
                "rough_data",
                format!(
                    "the {term} jumps, or changes within a cell, near {}, which leaves first order at best",
                    place(system, node)
                ),
            ),
            Self::RoughData { term, jumps: false, node } => (
                "rough_data",
                format!(
                    "the {term} has a kink, or is barely resolved, near {}, which costs order",
                    place(system, node)
                ),
            ),
            Self::TouchesEdge { node } => (
                "singular_corner",
                format!(
                    "near {} the boundary runs into an edge whose value is the obstacle's; V is not smooth there, \
                     which leaves about second order",
                    place(system, node)
                ),
            ),
            Self::Unsettled { change } => (
                "not_settled",
                format!("the last repeat of phase 4 still changed V by {change:.1e}; use more nodes"),
            ),
        };
        Warning::new(code, message)
    }
}

fn place(system: &System, node: usize) -> String {
    position(system.grid.position(system.grid.point(node)))
}

/// `(x, y)` for a message.
pub(crate) fn position(position: [f64; 2]) -> String {
    let [x, y] = position.map(|coordinate| rounded(coordinate, 4));
    format!("({x:?}, {y:?})")
}

/// One warning for the fits that were given up at kinks, one for the others, and one for those that were lowered.
pub(super) fn of_front(system: &System, front: &Front) -> Vec<Warning> {
    let failed = front.sites.iter().filter_map(|site| Some((site, front.patches[site.patch].failure?)));
    let warning = |code, what: &str, belongs: &dyn Fn(&Site, FitFailure) -> bool| {
        let sites = failed.clone().filter(|&(site, failure)| belongs(site, failure));
        let (worst, failure) = sites.clone().max_by(|a, b| a.0.load.total_cmp(&b.0.load))?;
        let (count, total, place) = (sites.count(), front.sites.len(), place(system, worst.node));
        let reason = failure.reason();
        Some(Warning::new(
            code,
            format!("{what} at {count} of {total} boundary nodes, as near {place}: {reason}"),
        ))
    };
    let warnings = [
        warning("contact_at_kink", "no correction, and first order at best,", &|_, failure| {
            failure == FitFailure::Kink
        }),
        warning("correction_skipped", "correction skipped, which leaves second order,", &|site, failure| {
            site.foot.is_none() && failure != FitFailure::Kink
        }),
        warning("correction_lowered", "correction lowered to a fit of less degree", &|site, _| {
            site.foot.is_some()
        }),
    ];
    warnings.into_iter().flatten().collect()
}
