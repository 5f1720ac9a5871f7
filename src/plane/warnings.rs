//! What went other than as the method intends.

use super::front::{Front, Site, Trouble};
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
}

impl Incident {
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
            Self::Unsettled { change } => (
                "not_settled",
                format!("the last repeat of phase 4 still changed V by {change:.1e}; use more nodes"),
            ),
        };
        new_warning(code, message)
    }
}

pub(super) fn place(system: &System, node: usize) -> String {
    let [x, y] = system.grid.position(system.grid.point(node)).map(|coordinate| rounded(coordinate, 4));
    format!("({x:?}, {y:?})")
}

/// One warning for the fits that were given up at kinks, one for the others, and one for those that were lowered.
pub(super) fn of_front(system: &System, front: &Front) -> Vec<Warning> {
    let troubled = front.sites.iter().filter_map(|site| Some((site, front.patches[site.patch].trouble?)));
    let warning = |code, what: &str, belongs: &dyn Fn(&Site, Trouble) -> bool| {
        let sites = troubled.clone().filter(|&(site, trouble)| belongs(site, trouble));
        let (worst, trouble) = sites.clone().max_by(|a, b| a.0.load.total_cmp(&b.0.load))?;
        let (count, total, place) = (sites.count(), front.sites.len(), place(system, worst.node));
        let reason = trouble.reason();
        Some(new_warning(
            code,
            format!("{what} at {count} of {total} boundary nodes, as near {place}: {reason}"),
        ))
    };
    let warnings = [
        warning("contact_at_kink", "no correction, and first order at best,", &|_, trouble| {
            trouble == Trouble::Kink
        }),
        warning("correction_skipped", "correction skipped, which leaves second order,", &|site, trouble| {
            site.foot.is_none() && trouble != Trouble::Kink
        }),
        warning("correction_lowered", "correction lowered to a fit of less degree", &|site, _| {
            site.foot.is_some()
        }),
    ];
    warnings.into_iter().flatten().collect()
}

fn new_warning(code: &'static str, message: String) -> Warning {
    Warning { code, message, is_planned: false }
}
