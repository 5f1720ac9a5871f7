//! Locates the free boundaries by smooth pasting, and measures the jumps there.

use std::ops::Range;

use super::plan::FitNodes;
use crate::numerics::jet::Jet;
use crate::numerics::polynomial::Polynomial;
use crate::numerics::real::Real;
use crate::problem::Side;

const MAX_NEWTON_STEPS: usize = 10;

/// Newton's method ends at a step of this part of a cell; what is left is its square.
const NEWTON_TOLERANCE: f64 = 1e-6;

/// A root further than this many cells from the edge of the penalty set is not its boundary.
pub(crate) const MAX_CELLS_AWAY: f64 = 2.5;

/// Why a boundary was not located, or has fewer than three jumps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FitFailure {
    NoRoom,
    FewNodes,
    NotConvex,
    TooFar,
    NoConvergence,
    NotTouching,
    Unresolved,
}

impl FitFailure {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoRoom => "too few nodes lie before the next boundary or the end of the domain",
            Self::FewNodes => "the fit has too few nodes for every jump",
            Self::NotConvex => "the fitted gap does not curve upwards",
            Self::TooFar => "the slopes meet more than two cells from the penalty region's edge",
            Self::NoConvergence => "Newton's method did not converge",
            Self::NotTouching => "the fit does not touch the obstacle where their slopes meet",
            Self::Unresolved => {
                "the higher jumps outweigh the second within a cell, so the grid is too coarse there"
            }
        }
    }
}

/// An edge of the penalty set, in the solver's variables.
#[derive(Clone, Debug)]
pub(super) struct Front {
    /// The boundary, or the edge node if it was not located.
    pub y: f64,
    pub penalty_side: Side,
    /// The last node of the penalty set.
    pub edge: usize,
    pub fit_nodes: Range<usize>,
    pub fit: Polynomial,
    newton: ([f64; MAX_NEWTON_STEPS + 1], usize),
    /// The gap's Taylor coefficients of degree 2, 3 and 4 at `y`.
    pub series: [f64; 3],
    /// How many of them can be trusted; 0 if the boundary was not located.
    pub terms: usize,
    pub trouble: Option<FitFailure>,
}

impl Front {
    pub fn is_located(&self) -> bool {
        self.terms > 0
    }

    pub fn newton_iterates(&self) -> &[f64] {
        &self.newton.0[..self.newton.1]
    }

    /// Sides come from the located boundary, not from the penalty set.
    pub fn is_on_penalty_side(&self, y: f64) -> bool {
        if self.penalty_side == Side::Left { y <= self.y } else { y >= self.y }
    }

    /// The gap's Taylor terms at `y`, or 0 for those not `wanted` or not trusted.
    pub fn gap_terms(&self, y: f64, wanted: [bool; 3]) -> [f64; 3] {
        let offset = y - self.y;
        let powers = [offset * offset, offset.powi(3), offset.powi(4)];
        std::array::from_fn(|k| if wanted[k] && k < self.terms { self.series[k] * powers[k] } else { 0.0 })
    }

    fn locate(
        &mut self,
        nodes: &[f64],
        values: &[f64],
        obstacle: &impl Fn(f64) -> Jet,
    ) -> Result<(), FitFailure> {
        let free = if self.penalty_side == Side::Left { self.edge + 1 } else { self.edge - 1 };
        let (middle, cell) = ((nodes[self.edge] + nodes[free]) / 2.0, (nodes[free] - nodes[self.edge]).abs());
        self.fit = Polynomial::through(nodes, values, self.fit_nodes.clone());
        let mut y = middle;
        for count in 0..MAX_NEWTON_STEPS {
            self.newton.0[count] = y;
            self.newton.1 = count + 1;
            let gap = self.fit.at(y) - obstacle(y);
            let [value, slope, curvature, third, fourth] = gap.derivatives();
            if curvature.is_nan() || curvature <= 0.0 {
                return Err(FitFailure::NotConvex);
            }
            let step = -slope / curvature;
            y += step;
            if !((y - middle).abs() <= MAX_CELLS_AWAY * cell
                && (nodes[0]..=nodes[nodes.len() - 1]).contains(&y))
            {
                return Err(FitFailure::TooFar);
            }
            if step.abs() <= NEWTON_TOLERANCE * cell {
                (self.newton.0[count + 1], self.newton.1) = (y, count + 2);
                self.series =
                    [(curvature + step * third) / 2.0, (third + step * fourth) / 6.0, fourth / 24.0];
                return self.accept(y, value, cell);
            }
        }
        Err(FitFailure::NoConvergence)
    }

    fn accept(&mut self, y: f64, gap: f64, cell: f64) -> Result<(), FitFailure> {
        let (trusted, measured) = (trusted_terms(gap, self.series, cell) as usize, self.fit_nodes.len() - 2);
        self.terms = trusted.min(measured);
        if self.terms > 0 {
            self.y = y;
        }
        match self.terms {
            0 => Err(FitFailure::NotTouching),
            3 => Ok(()),
            _ if measured <= trusted => Err(FitFailure::FewNodes),
            _ => Err(FitFailure::Unresolved),
        }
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
pub(super) fn find_edges(nodes: &[f64], set: &[bool], fronts: &mut Vec<Front>) {
    fronts.clear();
    for (j, pair) in set.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
        let (edge, penalty_side) = if pair[0] { (j, Side::Left) } else { (j + 1, Side::Right) };
        fronts.push(Front {
            y: nodes[edge],
            penalty_side,
            edge,
            fit_nodes: 0..0,
            fit: Polynomial::default(),
            newton: Default::default(),
            series: [f64::NAN; 3],
            terms: 0,
            trouble: None,
        });
    }
}

/// Fits `V` on the free side of each edge, and finds where the fit's slope is the obstacle's.
pub(super) fn locate(
    nodes: &[f64],
    values: &[f64],
    obstacle: impl Fn(f64) -> Jet,
    fit: FitNodes,
    fronts: &mut Vec<Front>,
) {
    for index in 0..fronts.len() {
        let Front { edge, penalty_side, .. } = fronts[index];
        // The nodes next to either edge carry the largest error.
        let room = match penalty_side {
            Side::Left => fronts
                .get(index + 1)
                .map_or(nodes.len(), |next| next.edge.saturating_sub(fit.skip.0))
                .saturating_sub(edge + 1),
            Side::Right => {
                edge.saturating_sub(fronts[..index].last().map_or(0, |last| last.edge + 1 + fit.skip.0))
            }
        };
        let skip = if room >= 3 * (fit.skip.1 + fit.nodes) { fit.skip.1 } else { fit.skip.0 }.min(room);
        let count = fit.nodes.min(room - skip);
        let start = if penalty_side == Side::Left { edge + 1 + skip } else { edge - skip - count };
        let fit_nodes = start..start + count;
        let front = &mut fronts[index];
        if fit_nodes.len() < 3 {
            front.trouble = Some(FitFailure::NoRoom);
        } else {
            front.fit_nodes = fit_nodes;
            front.trouble = front.locate(nodes, values, &obstacle).err();
        }
    }
    // An end node that touches alone need not be a free boundary: its end condition may hold it there.
    fronts.retain(|front| front.is_located() || (1..nodes.len() - 1).contains(&front.edge));
}
