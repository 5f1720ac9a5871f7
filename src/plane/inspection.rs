//! The inside of a phase, as the explorer shows it.

use super::front::FitFailure;
use super::grid::{distance, dot};
use super::penalty::{Correction, IterationRecord};
use super::view::PhaseView;
use crate::problem::Contact;

/// The fit at one point of a boundary.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FitView {
    pub contact: Contact,
    /// `[x, y]` of the boundary; halfway between nodes if the fit was given up.
    pub foot: [f64; 2],
    /// Of unit length, towards the free side; zero if the fit was given up.
    pub normal: [f64; 2],
    /// `None` if the fit was given up.
    pub degree: Option<usize>,
    /// The `[i, j]` at which it is asked to match `V`.
    pub value_nodes: Vec<[usize; 2]>,
    /// The `[i, j]` at which it is asked to satisfy the equation.
    pub equation_nodes: Vec<[usize; 2]>,
    /// `G''` along the normal, from the fit and from the equation; NaN if the fit was given up.
    pub fitted_jump: f64,
    pub forced_jump: f64,
    /// Why it was lowered or given up.
    pub failure: Option<&'static str>,
}

impl<'a> PhaseView<'a> {
    pub(crate) fn log(&self) -> &'a [IterationRecord] {
        &self.phase.log
    }

    /// What was added to the source at the boundary; in phase 4, by the latest repeat.
    pub(crate) fn corrections(&self) -> &'a [Correction] {
        &self.phase.corrections.at_boundary
    }

    /// The fit nearest a point; `None` if there is no boundary.
    pub(crate) fn fit_near(&self, x: f64, y: f64) -> Option<FitView> {
        let (grid, front) = (&self.system.grid, &self.phase.front);
        let sites = front.sites.iter().map(|site| (grid.position(site.place(self.system)), site));
        let (foot, site) = sites.min_by(|a, b| distance(a.0, [x, y]).total_cmp(&distance(b.0, [x, y])))?;
        let patch = &front.patches[site.patch];
        let design = patch.design.as_deref();
        // The gradient of the distance in cells has the normal's direction, and its length converts the jumps.
        let gradient =
            site.foot.map_or([0.0; 2], |foot| [0, 1].map(|axis| foot.normal[axis] / grid.spacing[axis]));
        let scale = dot(gradient, gradient);
        Some(FitView {
            contact: site.contact,
            foot,
            normal: gradient.map(|part| part / scale.sqrt().max(f64::MIN_POSITIVE)),
            degree: design.map(|design| design.basis.degree),
            value_nodes: design.iter().flat_map(|d| &d.value_rows).map(|row| grid.indices(row.0)).collect(),
            equation_nodes: design
                .iter()
                .flat_map(|d| &d.equation_nodes)
                .map(|&node| grid.indices(node))
                .collect(),
            fitted_jump: site.foot.map_or(f64::NAN, |foot| scale * foot.fitted_jump),
            forced_jump: site.foot.map_or(f64::NAN, |foot| scale * foot.forced_jump),
            failure: patch.failure.map(FitFailure::reason),
        })
    }
}
