//! The free boundary of one phase: a foot for each node at the edge of contact, from fits that have been checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::fit::{Design, LEVELS, shape};
use super::foot::{Foot, Gap, obstacle_at};
use super::grid::{Point, STEPS, distance, dot};
use super::penalty::State;
use super::polynomial::Polynomial;
use super::system::System;
use crate::problem::Contact;

/// A contact is idle if it would bend `V` by less than this part of its range over the whole domain.
const IDLE_LOAD: f64 = 1e-7;

/// A fit takes about 60 kB, so this many stay within 1 GB.
const MAX_PATCHES: usize = 16_000;

/// Why a fit was lowered or given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trouble {
    Kink,
    FewNodes,
    NoRoot,
    JumpsDiffer,
    Rough,
    Unstable,
    TooLong,
}

impl Trouble {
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
    pub misfit: f64,
    /// Why it was first lowered.
    pub trouble: Option<Trouble>,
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
        let mut sites = sites(system, state);
        let mut groups = assign(system, &sites, earlier);
        groups
            .par_iter_mut()
            .with_min_len(8)
            .for_each(|(patch, members)| patch.refit(system, state, members, allowance));
        sites.clear();
        let mut patches = Vec::new();
        for (patch, members) in groups {
            sites.extend(members.into_iter().map(|site| Site { patch: patches.len(), ..site }));
            patches.push(patch);
        }
        sites.sort_by_key(|site| site.node);
        Self { sites, patches, contacts: state.contacts.clone() }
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
        /// In cells. Further from the boundary, the contact set is right.
        const REACH: f64 = 1.6;
        let (gap, foot) = self.gap(system, site).filter(|(_, foot)| distance(foot.point, point) <= REACH)?;
        Some(gap.is_in_contact(foot, point).then_some(site.contact))
    }

    /// Lowers the fits that `is_blamed` picks by their centres, from the next front on.
    pub fn lower(&mut self, is_blamed: impl Fn(usize) -> bool) -> bool {
        let blamed =
            self.patches.iter_mut().filter(|patch| patch.design.is_some() && is_blamed(patch.centre.node));
        blamed.map(|patch| patch.lower(Trouble::Unstable)).count() > 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.sites)
            + self.contacts.len()
            + self.patches.len() * (size_of::<Patch>() + 36 * size_of::<f64>())
    }
}

impl Site {
    /// The foot, or else the middle of the cells that the boundary crosses.
    pub fn place(&self, system: &System) -> Point {
        let middle = || super::grid::along(system.grid.point(self.node), self.outward, 0.4);
        self.foot.map_or_else(middle, |foot| foot.point)
    }
}

fn sites(system: &System, state: &State) -> Vec<Site> {
    let grid = &system.grid;
    let (lowest, highest) =
        state.values.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (v.min(low), v.max(high)));
    let idle = IDLE_LOAD * (highest - lowest) / grid.len() as f64;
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
        let is_at_kink = borne > 3.0 * smooth || smooth.is_nan();
        let outward = outward.map(|steps| steps as f64);
        (load > idle).then_some(Site { node, contact, outward, load, is_at_kink, patch: 0, foot: None })
    };
    state.contacts.iter().enumerate().filter_map(site).collect()
}

/// Gives each site the nearest patch that faces its way, or a new one.
fn assign(system: &System, sites: &[Site], earlier: &Front) -> Vec<(Patch, Vec<Site>)> {
    let grid = &system.grid;
    let mut groups: BTreeMap<usize, (Patch, Vec<Site>)> =
        earlier.patches.iter().map(|patch| (patch.centre.node, (patch.clone(), Vec::new()))).collect();
    let reach = 1.5;
    let serving = |groups: &BTreeMap<usize, (Patch, Vec<Site>)>, site: &Site| {
        let point = grid.point(site.node);
        let suits = |centre: &Site| {
            centre.contact == site.contact
                && centre.is_at_kink == site.is_at_kink
                && dot(centre.outward, site.outward) >= 0.0
        };
        let near = grid
            .around(point, reach)
            .filter(|node| groups.get(node).is_some_and(|group| suits(&group.0.centre)));
        near.map(|node| (distance(grid.point(node), point), node))
            .filter(|near| near.0 <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    };
    for site in sites {
        if serving(&groups, site).is_none() {
            let mut patch = Patch {
                centre: site.clone(),
                level: 0,
                design: None,
                polynomial: None,
                misfit: 0.0,
                trouble: None,
            };
            if site.is_at_kink || groups.len() >= MAX_PATCHES {
                (patch.level, patch.trouble) =
                    (LEVELS, Some(if site.is_at_kink { Trouble::Kink } else { Trouble::TooLong }));
            }
            groups.insert(site.node, (patch, Vec::new()));
        }
    }
    for site in sites {
        // A new patch may have replaced the one that served this site.
        let centre = serving(&groups, site).map_or(site.node, |(_, centre)| centre);
        let patch = || Patch {
            centre: site.clone(),
            level: 0,
            design: None,
            polynomial: None,
            misfit: 0.0,
            trouble: None,
        };
        groups.entry(centre).or_insert_with(|| (patch(), Vec::new())).1.push(site.clone());
    }
    groups.into_values().filter(|(_, members)| !members.is_empty()).collect()
}

impl Patch {
    fn lower(&mut self, trouble: Trouble) {
        (self.level, self.design) = (self.level + 1, None);
        self.trouble.get_or_insert(trouble);
    }

    /// Fits the values and finds the sites' feet, at the highest level that passes the checks.
    fn refit(&mut self, system: &System, state: &State, sites: &mut [Site], allowance: f64) {
        self.polynomial = None;
        while self.level < LEVELS {
            match self.try_level(system, state, sites, allowance) {
                Ok(feet) => {
                    return sites.iter_mut().zip(feet).for_each(|(site, foot)| site.foot = Some(foot));
                }
                Err(trouble) => self.lower(trouble),
            }
        }
    }

    fn try_level(
        &mut self,
        system: &System,
        state: &State,
        sites: &[Site],
        allowance: f64,
    ) -> Result<Vec<Foot>, Trouble> {
        if self.design.is_none() {
            self.design =
                Design::new(system, state, sites[sites.len() / 2].node, shape(self.level)).map(Arc::new);
        }
        let (polynomial, misfit) = self.design.as_ref().ok_or(Trouble::FewNodes)?.fit(&state.values);
        let gap = Gap { system, polynomial: &polynomial, contact: self.centre.contact };
        let checked = |site: &Site| {
            // Contact one node wide has a boundary on both sides.
            if site.outward == [0.0; 2] {
                return Err(Trouble::FewNodes);
            }
            let foot = gap.foot(site.node, site.outward).ok_or(Trouble::NoRoot)?;
            let jump = foot.forced_jump.abs();
            if !((foot.fitted_jump - foot.forced_jump).abs() <= 0.25 * jump) {
                return Err(Trouble::JumpsDiffer);
            }
            let defect = foot.gap.abs().max(1.0 * misfit);
            if defect <= allowance * jump { Ok(foot) } else { Err(Trouble::Rough) }
        };
        let feet = sites.iter().map(checked).collect::<Result<_, _>>()?;
        (self.polynomial, self.misfit) = (Some(polynomial), misfit);
        Ok(feet)
    }
}
