//! An edge of the penalty set, and what is known of the free boundary there.

use std::ops::Range;

use crate::numerics::jet::Jet;
use crate::numerics::polynomial::{Polynomial, gap_terms};
use crate::numerics::real::Real;
use crate::problem::{Contact, Side};

pub(super) const MAX_NEWTON_STEPS: usize = 10;

/// A root further than this many cells from the edge of the penalty set is not its boundary.
pub(crate) const MAX_CELLS_AWAY: f64 = 2.5;

/// Why a boundary was not located, or has fewer than three jumps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FitFailure {
    NoRoom,
    FewNodes,
    NearBreak,
    NotConvex,
    TooFar,
    NoConvergence,
    NotTouching,
    Unresolved,
    Mismatch,
    Unsettled,
}

impl FitFailure {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoRoom => "too few nodes lie before the next boundary or the end of the domain",
            Self::FewNodes => "the fit has too few nodes for every jump",
            Self::NearBreak => "too few nodes lie between the boundary and a kink in the data",
            Self::NotConvex => "the fitted gap does not curve away from the obstacle",
            Self::TooFar => "the slopes meet more than two cells from the penalty region's edge",
            Self::NoConvergence => {
                "the fit's slope meets the obstacle's nowhere near, so V is too steep there for the grid"
            }
            Self::NotTouching => "the fit does not touch the obstacle where their slopes meet",
            Self::Unresolved => {
                "the higher jumps outweigh the second within a cell, so the grid is too coarse there"
            }
            Self::Mismatch => {
                "the fitted G'' is far from the one that the equation forces, so V is too steep there for \
                 the grid, or the data have a kink among the fit's nodes"
            }
            Self::Unsettled => "the boundary did not settle when phase 4 was repeated",
        }
    }
}

/// An edge of the penalty set, in the solver's variables.
#[derive(Clone, Debug)]
pub(super) struct Front {
    /// The boundary, or the edge node if it was not located.
    pub y: f64,
    pub penalty_side: Side,
    pub contact: Contact,
    /// The last node of the penalty set.
    pub edge: usize,
    pub fit_nodes: Range<usize>,
    /// Through the values at those nodes.
    pub fit: Polynomial,
    /// A place, and the coefficients about it of a parabola. That, times the product of `y - node`, is added to
    /// `fit` to give it the forced jumps.
    pub constraint: (f64, [f64; 3]),
    pub newton: ([f64; MAX_NEWTON_STEPS + 1], usize),
    /// The Taylor coefficients of `V - V*` of degree 2, 3 and 4 at `y`.
    pub series: [f64; 3],
    /// How many of them can be trusted.
    pub terms: usize,
    /// How many of them the equation forced.
    pub forced_terms: usize,
    /// The second derivative of `V - V*` by the fit, without being told it; NaN if unknown.
    pub fitted_jump: f64,
    /// Whether the contact ends on a kink of the data, without smooth pasting.
    pub at_kink: bool,
    pub failure: Option<FitFailure>,
}

impl Front {
    /// Not located yet.
    pub fn new(nodes: &[f64], edge: usize, penalty_side: Side, contact: Contact) -> Self {
        Self {
            y: nodes[edge],
            penalty_side,
            contact,
            edge,
            fit_nodes: 0..0,
            fit: Polynomial::default(),
            constraint: Default::default(),
            newton: Default::default(),
            series: [f64::NAN; 3],
            terms: 0,
            forced_terms: 0,
            fitted_jump: f64::NAN,
            at_kink: false,
            failure: None,
        }
    }

    pub fn is_located(&self) -> bool {
        self.terms > 0 || self.at_kink
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (self.penalty_side, self.contact) == (other.penalty_side, other.contact)
    }

    /// 1 if the free side is the right one, and -1 if it is the left.
    pub fn outwards(&self) -> f64 {
        -self.penalty_side.sign()
    }

    /// The node this many places from the edge, towards the free side.
    pub fn free_node(&self, count: usize) -> usize {
        if self.penalty_side == Side::Left { self.edge + count } else { self.edge - count }
    }

    /// The length of the cell between the edge and the first free node.
    pub fn cell(&self, nodes: &[f64]) -> f64 {
        (nodes[self.free_node(1)] - nodes[self.edge]).abs()
    }

    /// Sides come from the located boundary, not from the penalty set.
    pub fn is_on_penalty_side(&self, y: f64) -> bool {
        self.outwards() * (y - self.y) <= 0.0
    }

    /// The product of `y - node` over the fit's nodes.
    pub fn node_polynomial(&self, nodes: &[f64], y: f64) -> Jet {
        nodes[self.fit_nodes.clone()]
            .iter()
            .fold(Jet::constant(1.0), |product, node| product * Jet::variable(y - node))
    }

    /// What the constraint adds to the fit.
    pub fn constraint_at(&self, nodes: &[f64], y: f64) -> Jet {
        let (offset, [a, b, c]) = (Jet::variable(y - self.constraint.0), self.constraint.1);
        (a + offset * (b + offset * c)) * self.node_polynomial(nodes, y)
    }

    /// The Taylor terms of `V - V*` at `y`, or 0 for those not `wanted` or not trusted.
    pub fn gap_terms(&self, y: f64, wanted: [bool; 3]) -> [f64; 3] {
        let terms = gap_terms(self.series, y - self.y);
        std::array::from_fn(|k| if wanted[k] && k < self.terms { terms[k] } else { 0.0 })
    }
}

/// How many of the gap's terms of degree 2, 3 and 4 to use, where its slope is zero and its value is `gap`.
///
/// A poor fit feeds back through the corrections. So the fit must touch the obstacle to within what the gap
/// rises by in a cell or two, and one cell away no term may outweigh the second.
#[inline(always)]
pub(crate) fn trusted_terms<R: Real>(gap: R, [second, third, fourth]: [R; 3], cell: R) -> R {
    let terms = (fourth.abs() * cell * cell).if_below(second, R::from(3.0), R::from(2.0));
    let terms = (third.abs() * cell).if_below(second, terms, R::from(1.0));
    gap.abs().if_below(second * cell * cell * 2.0, terms, R::from(0.0))
}

/// Replaces `fronts` by the edges of `set`, from left to right, none of them located yet.
pub(super) fn find_edges(nodes: &[f64], set: &[Option<Contact>], fronts: &mut Vec<Front>) {
    fronts.clear();
    for (j, pair) in set.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
        fronts.extend(pair[0].map(|contact| Front::new(nodes, j, Side::Left, contact)));
        fronts.extend(pair[1].map(|contact| Front::new(nodes, j + 1, Side::Right, contact)));
    }
}
