//! The free boundary of one phase: a foot for each node at the edge of contact, from fits that have been checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::circle::SHAPES;
use super::fit::Design;
use super::foot::{Foot, Gap, obstacle_at};
use super::grid::{Point, STEPS, along, distance, dot};
use super::penalty::State;
use super::polynomial::{MAX_TERMS, Polynomial};
use super::system::System;
use crate::problem::Contact;

/// A contact is idle if it would bend `V` by less than this part of its range over the whole domain.
const IDLE_LOAD: f64 = 1e-7;

/// A fit takes about 50 kB, so this many stay within 1 GB.
const MAX_PATCHES: usize = 20_000;

/// A fit serves the sites within this many cells of its centre. One for each site is no more accurate.
const PATCH_REACH: f64 = 2.3;

/// A node bears a load along a line if it bears this many times what smooth pasting allows.
const KINK_LOAD: f64 = 3.0;

/// The part by which the fitted `G''` may differ from the forced one.
const JUMP_TOLERANCE: f64 = 0.3;

/// What a fit may miss its rows by, over `h^2 G''`. Past about this, its correction does more harm than good.
pub(super) const MISFIT_ALLOWANCE: f64 = 0.2;

/// Why a fit was lowered or given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FitFailure {
    Kink,
    FewNodes,
    NoRoot,
    JumpsDiffer,
    Rough,
    Unstable,
    TooLong,
}

impl FitFailure {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Kink => "V meets the obstacle at a kink, without smooth pasting",
            Self::FewNodes => "the region is too small or too narrow for a fit",
            Self::NoRoot => {
                "the fit has no point of smooth pasting nearby, as at a corner of the contact set"
            }
            Self::JumpsDiffer => "the fitted G'' is not the one that the equation forces",
            Self::Rough => {
                "V is not smooth on the scale of the fit, as near a corner, a tiny region or a kink in the data"
            }
            Self::Unstable => "the corrections did not settle",
            Self::TooLong => "the boundary is too long to fit everywhere",
        }
    }
}

/// A node in contact that has a neighbour which is not.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub node: usize,
    pub contact: Contact,
    /// The sum of the steps to those neighbours.
    outward: Point,
    /// How far the node would move if it alone were let go: about `h^2 G'' / 4`, the size of an uncorrected error.
    pub load: f64,
    is_at_kink: bool,
    /// Its index in [`Front::patches`].
    pub patch: usize,
    pub foot: Option<Foot>,
}

/// One fit, which serves the sites around its centre. It is only ever lowered, so phase 4 can settle.
#[derive(Clone)]
pub(super) struct Patch {
    centre: Site,
    /// How often it has been lowered.
    pub level: usize,
    pub design: Option<Arc<Design>>,
    /// `None` once it has been given up.
    pub polynomial: Option<Polynomial>,
    /// What the polynomial misses its rows by, in units of `V`.
    pub misfit: f64,
    /// Why it lost its full degree.
    pub failure: Option<FitFailure>,
}

/// What a fit misses its rows or the obstacle by: about the error that its correction leaves.
pub(super) struct Defect {
    pub size: f64,
    /// Over `h^2 G''`.
    pub relative: f64,
    pub is_lowered: bool,
}

#[derive(Clone, Default)]
pub(super) struct Front {
    /// Sorted by node.
    pub sites: Vec<Site>,
    pub patches: Vec<Patch>,
    /// The contact set that it was located from.
    pub contacts: Vec<Option<Contact>>,
}

impl Front {
    /// Locates the boundary of `state`, with the fits of an `earlier` front where they still serve.
    ///
    /// A fit may be off by `allowance` times `h^2 G''`.
    pub fn locate(system: &System, state: &State, earlier: &Self, allowance: f64) -> Self {
        let mut groups = assign(system, sites(system, state), earlier);
        groups
            .par_iter_mut()
            .with_min_len(8)
            .for_each(|(patch, members)| patch.refit(system, state, members, allowance));
        let (mut sites, mut patches) = (Vec::new(), Vec::new());
        for (patch, members) in groups {
            sites.extend(members.into_iter().map(|site| Site { patch: patches.len(), ..site }));
            patches.push(patch);
        }
        sites.sort_by_key(|site| site.node);
        Self { sites, patches, contacts: state.contacts.clone() }
    }

    pub fn has_fits(&self) -> bool {
        self.sites.iter().any(|site| site.foot.is_some())
    }

    pub fn site_at(&self, node: usize) -> Option<&Site> {
        self.sites.binary_search_by_key(&node, |site| site.node).ok().map(|index| &self.sites[index])
    }

    /// Of the sites within `reach` along both axes, the one whose part of the boundary is nearest.
    pub fn nearest(&self, system: &System, point: Point, reach: f64) -> Option<&Site> {
        let (grid, columns) = (&system.grid, system.grid.span(point, reach, 0));
        let in_line = |j: usize| {
            let (first, last) = (grid.node([*columns.start(), j]), grid.node([*columns.end(), j]));
            let skipped = self.sites.partition_point(|site| site.node < first);
            self.sites[skipped..].iter().take_while(move |site| site.node <= last)
        };
        let candidates = grid
            .span(point, reach, 1)
            .flat_map(in_line)
            .map(|site| (distance(site.place(system), point), site));
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site)
    }

    /// A site's fitted gap and foot, if it has them.
    pub fn gap<'a>(&'a self, system: &'a System, site: &'a Site) -> Option<(Gap<'a>, &'a Foot)> {
        let polynomial = self.patches[site.patch].polynomial.as_ref()?;
        Some((Gap { system, polynomial, contact: site.contact }, site.foot.as_ref()?))
    }

    /// The contact region that a point is in, if a foot near enough can tell.
    pub fn side(&self, system: &System, site: &Site, point: Point) -> Option<Option<Contact>> {
        /// In the fit's steps. Further from the boundary, the contact set is right.
        const REACH: f64 = 1.6;
        let (gap, foot) = self.gap(system, site)?;
        let is_near = gap.polynomial.basis.steps_between(foot.point, point) <= REACH;
        is_near.then(|| gap.is_in_contact(foot, point).then_some(site.contact))
    }

    /// Lowers the fits that `is_blamed` picks by their centres, from the next front on.
    pub fn lower(&mut self, is_blamed: impl Fn(usize) -> bool) -> bool {
        let blamed =
            self.patches.iter_mut().filter(|patch| patch.design.is_some() && is_blamed(patch.centre.node));
        blamed.map(|patch| patch.lower(FitFailure::Unstable)).count() > 0
    }

    /// One for each foot.
    pub fn defects(&self) -> impl Iterator<Item = Defect> {
        self.sites.iter().filter_map(|site| {
            let (foot, patch) = (site.foot?, &self.patches[site.patch]);
            let size = foot.gap.abs().max(patch.misfit);
            Some(Defect {
                size,
                relative: size / foot.forced_jump.abs(),
                is_lowered: patch.failure.is_some(),
            })
        })
    }

    /// The largest.
    pub fn defect(&self) -> f64 {
        self.defects().map(|defect| defect.size).fold(0.0, f64::max)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.sites)
            + self.contacts.len()
            + self.patches.len() * (size_of::<Patch>() + size_of::<[f64; MAX_TERMS]>())
    }
}

impl Site {
    /// The foot, or else the middle of the cells that the boundary crosses.
    pub fn place(&self, system: &System) -> Point {
        let middle = || along(system.grid.point(self.node), self.outward, 0.4);
        self.foot.map_or_else(middle, |foot| foot.point)
    }
}

fn sites(system: &System, state: &State) -> Vec<Site> {
    let grid = &system.grid;
    let idle = IDLE_LOAD * state.range() / grid.len() as f64;
    let site = |(node, contact): (usize, &Option<Contact>)| {
        let contact = (*contact)?;
        let is_open =
            |step: &[isize; 2]| grid.shifted(node, *step).is_some_and(|n| state.contacts[n] != Some(contact));
        let outward = STEPS.into_iter().filter(is_open).reduce(|a, b| [a[0] + b[0], a[1] + b[1]])?;
        // Under smooth pasting the obstacle bears no more than the equation leaves over on it. At a kink it bears a
        // load along a line, which is 1 / h times as large.
        let terms = &system.terms[node];
        let smooth = (terms.applied_to(&obstacle_at(system, contact, grid.point(node))) + terms.source).abs();
        let borne = if system.is_fixed[node] { 0.0 } else { system.residual_at(node, &state.values).abs() };
        let load = borne.max(smooth) / system.stiffness(node);
        let on_obstacle = system.residual_at(node, system.obstacle(contact)?).abs();
        let is_at_kink = borne.min(on_obstacle) > KINK_LOAD * smooth || smooth.is_nan();
        // An edge that its slope presses onto the obstacle has that value. It is no free boundary.
        if is_at_kink && system.slopes_at(node).any(|(axis, _)| outward[1 - axis] == 0) {
            return None;
        }
        let outward = outward.map(|steps| steps as f64);
        (load > idle).then_some(Site { node, contact, outward, load, is_at_kink, patch: 0, foot: None })
    };
    state.contacts.iter().enumerate().filter_map(site).collect()
}

/// Gives each site the nearest patch that faces its way, or a new one.
///
/// A lowered patch is kept even without sites. Otherwise a site that comes and goes would undo the lowering.
fn assign(system: &System, sites: Vec<Site>, earlier: &Front) -> Vec<(Patch, Vec<Site>)> {
    type Groups = BTreeMap<(usize, u8), (Patch, Vec<Site>)>;
    let grid = &system.grid;
    let key = |site: &Site| (site.node, site.contact as u8);
    let mut groups: Groups =
        earlier.patches.iter().map(|patch| (key(&patch.centre), (patch.clone(), Vec::new()))).collect();
    let serving = |groups: &Groups, site: &Site| {
        let apart = |centre: &Site| distance(grid.point(centre.node), grid.point(site.node));
        let is_alike =
            |centre: &Site| centre.is_at_kink == site.is_at_kink && dot(centre.outward, site.outward) >= 0.0;
        let near = grid
            .around(grid.point(site.node), PATCH_REACH)
            .filter_map(|node| groups.get(&(node, site.contact as u8)));
        let suited = near
            .map(|(patch, _)| &patch.centre)
            .filter(|centre| apart(centre) <= PATCH_REACH && is_alike(centre));
        suited.min_by(|a, b| apart(a).total_cmp(&apart(b))).map(key)
    };
    for site in &sites {
        if serving(&groups, site).is_none() {
            let failure = site
                .is_at_kink
                .then_some(FitFailure::Kink)
                .or((groups.len() >= MAX_PATCHES).then_some(FitFailure::TooLong));
            let level = if failure.is_some() { SHAPES.len() } else { 0 };
            let patch =
                Patch { centre: site.clone(), level, design: None, polynomial: None, misfit: 0.0, failure };
            groups.entry(key(site)).or_insert((patch, Vec::new()));
        }
    }
    for site in sites {
        groups
            .entry(serving(&groups, &site).unwrap_or(key(&site)))
            .and_modify(|(_, members)| members.push(site));
    }
    groups.into_values().filter(|(patch, members)| patch.level > 0 || !members.is_empty()).collect()
}

impl Patch {
    fn lower(&mut self, failure: FitFailure) {
        (self.level, self.design) = (self.level + 1, None);
        // Another fit of the full degree is no loss.
        if SHAPES.get(self.level).is_none_or(|shape| shape.degree < SHAPES[0].degree) {
            self.failure.get_or_insert(failure);
        }
    }

    /// Fits the values and finds the sites' feet, at the highest level that passes the checks.
    fn refit(&mut self, system: &System, state: &State, sites: &mut [Site], allowance: f64) {
        (self.polynomial, self.misfit) = (None, 0.0);
        while self.level < SHAPES.len() && !sites.is_empty() {
            match self.try_level(system, state, sites, allowance) {
                Ok(feet) => {
                    return sites.iter_mut().zip(feet).for_each(|(site, foot)| site.foot = Some(foot));
                }
                Err(failure) => self.lower(failure),
            }
        }
    }

    fn try_level(
        &mut self,
        system: &System,
        state: &State,
        sites: &[Site],
        allowance: f64,
    ) -> Result<Vec<Foot>, FitFailure> {
        if self.design.is_none() {
            self.design =
                Design::new(system, state, sites[sites.len() / 2].node, SHAPES[self.level]).map(Arc::new);
        }
        let (polynomial, misfit) =
            self.design.as_ref().ok_or(FitFailure::FewNodes)?.fit(system, &state.values);
        let gap = Gap { system, polynomial: &polynomial, contact: self.centre.contact };
        let checked = |site: &Site| {
            // Contact one node wide has a boundary on both sides.
            if site.outward == [0.0; 2] {
                return Err(FitFailure::FewNodes);
            }
            let foot = gap.foot(site.node, site.outward).ok_or(FitFailure::NoRoot)?;
            let jump = foot.forced_jump.abs();
            let jumps_agree = (foot.fitted_jump - foot.forced_jump).abs() <= JUMP_TOLERANCE * jump;
            match (jumps_agree, foot.gap.abs().max(misfit) <= allowance * jump) {
                (true, true) => Ok(foot),
                (true, false) => Err(FitFailure::Rough),
                (false, _) => Err(FitFailure::JumpsDiffer),
            }
        };
        let feet = sites.iter().map(checked).collect::<Result<_, _>>()?;
        (self.polynomial, self.misfit) = (Some(polynomial), misfit);
        Ok(feet)
    }
}
