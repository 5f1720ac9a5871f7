//! Locates the free boundaries by smooth pasting, the paper's (36), and measures the jumps there (section 3.5).

use std::ops::{Range, RangeInclusive};

use super::forced::{Forced, constraint, forced_jump};
use super::front::{FitFailure, Front, MAX_CELLS_AWAY, MAX_NEWTON_STEPS, trusted_terms};
use super::settings::Fit;
use super::space::{Space, is_beyond};
use crate::numerics::jet::Jet;
use crate::numerics::polynomial::{Polynomial, shift};
use crate::problem::{Contact, Side};

/// More nodes than this are fragile where the error beside the boundary is rough, as it is when that moves.
pub(crate) const MOVING_FIT_NODES: usize = 5;
const STATIONARY_FIT_NODES: usize = 7;

/// The first free node carries the largest error, so the paper leaves it out.
const LEAST_SKIP: usize = 1;

/// The stencil's parasitic mode falls by 14 a node; after this many, it no longer limits a phase's order.
const STATIONARY_SKIP: usize = 3;

/// A parabola needs this many.
const LEAST_FIT_NODES: usize = 3;

/// Newton's method ends at a step of this part of a cell; what is left is its square.
const NEWTON_TOLERANCE: f64 = 1e-6;

/// Corrections helped where the fitted jump was within 10% of the forced one, and did harm from a factor of 1.7.
const MAX_MISMATCH: f64 = 1.4;

/// Beyond this factor, a fit that leaves out three nodes gives way to a nearer one, which needs less of the solution to be smooth.
const FAR_FIT_MISMATCH: f64 = 1.02;

/// A boundary within this part of a cell from a break is on it.
const ON_BREAK: f64 = 1e-4;

/// Within this part of a cell from a break, the jumps after the second add nothing.
const BESIDE_BREAK: f64 = 0.02;

/// The kind of fit, and what the user chose of its nodes.
#[derive(Clone, Copy)]
pub(super) struct FitRule {
    pub kind: Fit,
    pub nodes: Option<usize>,
    pub skip: Option<usize>,
}

/// One phase's values, from which its boundaries are found.
pub(super) struct Locator<'a> {
    pub space: &'a Space,
    pub values: &'a [f64],
    pub rule: FitRule,
    /// The step within the stage; 0 for the data that it starts from.
    pub step: usize,
    /// From 1 to 4.
    pub phase: usize,
}

impl Locator<'_> {
    /// Fits `V` on the free side of each edge, and finds where the fit's slope is the obstacle's.
    pub fn locate(&self, fronts: &mut Vec<Front>) {
        let (last, skip) = (self.space.last(), self.rule.skip.unwrap_or(LEAST_SKIP));
        for index in 0..fronts.len() {
            let Front { edge, penalty_side, .. } = fronts[index];
            let next =
                if penalty_side == Side::Left { fronts.get(index + 1) } else { fronts[..index].last() };
            let room = match next {
                Some(next) => next.edge.abs_diff(edge).saturating_sub(1 + skip),
                None => self.space.end_node(penalty_side.opposite()).abs_diff(edge),
            };
            let front = &mut fronts[index];
            front.failure = self.locate_one(front, room, skip).err();
        }
        // An end node that touches alone need not be a free boundary: its end condition may hold it there.
        fronts.retain(|front| {
            front.is_located() || ((1..last).contains(&front.edge) && !self.is_pinched(front))
        });
    }

    /// Where the obstacles coincide, passing from one to the other is no boundary.
    fn is_pinched(&self, front: &Front) -> bool {
        let (t, problem) = (self.space.stage.time(self.step), self.space.problem());
        let meet = |node: usize| {
            let [lower, upper] = [Contact::Lower, Contact::Upper]
                .map(|contact| problem.bound(contact, t, self.nodes()[node].into()).value());
            !is_beyond(Contact::Upper, upper, lower)
        };
        self.space.has_upper_obstacle
            && problem.has_lower_obstacle()
            && meet(front.edge)
            && meet(front.free_node(1))
    }

    fn nodes(&self) -> &[f64] {
        &self.space.mesh.nodes
    }

    /// The piece in which the edge's cell lies. No fit reaches out of it.
    fn piece(&self, front: &Front) -> RangeInclusive<usize> {
        self.space.mesh.pieces.around(front.edge.min(front.free_node(1)))
    }

    /// `room` counts the free nodes that a fit may use or leave out.
    fn locate_one(&self, front: &mut Front, room: usize, skip: usize) -> Result<(), FitFailure> {
        let (first, last) = self.piece(front).into_inner();
        let (behind, ahead) = if front.penalty_side == Side::Left { (first, last) } else { (last, first) };
        let in_piece = ahead.abs_diff(front.edge);
        if in_piece < room && in_piece < skip + LEAST_FIT_NODES {
            self.fit(front, in_piece - 1, MOVING_FIT_NODES.min(room + 1 - in_piece))?;
            return self.locate_from_break(front, ahead);
        }
        let room = room.min(in_piece);
        let is_stationary = self.space.stage.timeline.is_none();
        let count = self.rule.nodes.unwrap_or(match self.rule.kind {
            Fit::Paper if is_stationary => self.phase + 2,
            Fit::Unconstrained if is_stationary => STATIONARY_FIT_NODES,
            _ => MOVING_FIT_NODES,
        });
        let is_roomy = is_stationary && self.rule.kind != Fit::Paper && room >= 3 * (STATIONARY_SKIP + count);
        let left_out =
            self.rule.skip.unwrap_or(if is_roomy { STATIONARY_SKIP } else { LEAST_SKIP }).min(room);
        self.fit(front, left_out, count.min(room - left_out))?;

        if self.space.mesh.pieces.is_joint(behind) && behind.abs_diff(front.edge) <= 1 {
            let (y, t) = (self.nodes()[behind], self.space.stage.time(self.step));
            let rise = front.outwards() * front.contact.sign() * self.gap(front, y).derivative(1);
            if rise > 0.0 || (behind == front.edge && self.space.limits(front.contact, t, behind).1) {
                return self.locate_from_break(front, behind);
            }
        }
        let is_chosen = self.rule.nodes.or(self.rule.skip).is_some();
        if self.is_constrained() && is_roomy && !is_chosen {
            if self.paste(front, FAR_FIT_MISMATCH, true).is_ok() {
                return Ok(());
            }
            *front = Front::new(self.nodes(), front.edge, front.penalty_side, front.contact);
            self.fit(front, LEAST_SKIP, MOVING_FIT_NODES.min(room - LEAST_SKIP))?;
        }
        if !(self.is_constrained() && is_stationary) {
            return self.paste(front, MAX_MISMATCH, false);
        }
        let mut simpler = front.clone();
        let pasted = self.paste(front, MAX_MISMATCH, true);
        // Where the data are steep, the higher forced jumps are poor guides, and the second alone may serve.
        if !front.is_located() && self.paste(&mut simpler, MAX_MISMATCH, false).is_ok() {
            *front = simpler;
            return Ok(());
        }
        pasted
    }

    /// Initial data need not obey the equation.
    fn is_constrained(&self) -> bool {
        self.rule.kind == Fit::Constrained && self.step > 0
    }

    fn fit(&self, front: &mut Front, left_out: usize, count: usize) -> Result<(), FitFailure> {
        if count < LEAST_FIT_NODES {
            return Err(FitFailure::NoRoom);
        }
        let start = front.free_node(left_out + 1).min(front.free_node(left_out + count));
        front.fit_nodes = start..start + count;
        front.fit = Polynomial::through(self.nodes(), self.values, front.fit_nodes.clone());
        Ok(())
    }

    /// The fit less the obstacle, which is continued smoothly out of the fit's piece.
    fn gap(&self, front: &Front, y: f64) -> Jet {
        let (pieces, mut inside) = (&self.space.mesh.pieces, y);
        let (first, last) = pieces.around(front.fit_nodes.start).into_inner();
        if pieces.is_joint(first) {
            inside = inside.max(self.space.beside(first, Side::Right));
        }
        if pieces.is_joint(last) {
            inside = inside.min(self.space.beside(last, Side::Left));
        }
        let t = self.space.stage.time(self.step);
        let mut obstacle = taylor(self.space.problem().bound(front.contact, t, Jet::variable(inside)));
        if inside != y {
            shift(&mut obstacle, y - inside, 5);
        }
        front.fit.at(y) - Jet::from_coefficients(obstacle)
    }

    /// Newton's method for the place where `gap` has no slope, and the gap's value there.
    fn root(
        &self,
        front: &mut Front,
        mut y: f64,
        gap: impl Fn(&mut Front, f64) -> Jet,
    ) -> Result<(f64, f64), FitFailure> {
        let nodes = self.nodes();
        let (middle, cell) = (nodes[front.edge].midpoint(nodes[front.free_node(1)]), front.cell(nodes));
        for count in 0..MAX_NEWTON_STEPS {
            (front.newton.0[count], front.newton.1) = (y, count + 1);
            let [value, slope, curvature, third, fourth] = gap(front, y).derivatives();
            if curvature.is_nan() || front.contact.sign() * curvature <= 0.0 {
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
                (front.newton.0[count + 1], front.newton.1) = (y, count + 2);
                front.series =
                    [(curvature + step * third) / 2.0, (third + step * fourth) / 6.0, fourth / 24.0];
                return Ok((y, value));
            }
        }
        Err(FitFailure::NoConvergence)
    }

    /// Smooth pasting, with the fitted and the forced jump at most the factor `mismatch` apart.
    fn paste(&self, front: &mut Front, mismatch: f64, forces_all: bool) -> Result<(), FitFailure> {
        let (nodes, cell) = (self.nodes(), front.cell(self.nodes()));
        let middle = nodes[front.edge].midpoint(nodes[front.free_node(1)]);
        let forced = |y: f64| {
            let piece = self.piece(front);
            let from = y.clamp(nodes[*piece.start()], nodes[*piece.end()]);
            Forced::near(self.space, self.step, front.contact, from, front.outwards() * cell, forces_all)
        };
        let mut trial = front.clone();
        let unconstrained = self.root(&mut trial, middle, |front, y| self.gap(front, y));
        let forced = self.is_constrained().then(|| forced(unconstrained.map_or(middle, |(y, _)| y)));
        *front = trial;
        let (mut y, mut miss) = match unconstrained {
            Err(_) if forced.as_ref().is_some_and(|forced| forced.orders.len() > 1) => (middle, 0.0),
            root => root?,
        };
        front.fitted_jump = 2.0 * front.series[0];
        let mut wanted = 3;
        if let Some(forced) = forced {
            let constrained = |front: &mut Front, y: f64, orders: Range<usize>| {
                let gap = self.gap(front, y);
                front.constraint =
                    (y, constraint(gap, front.node_polynomial(nodes, y), forced.gap(y), orders));
                gap + front.constraint_at(nodes, y)
            };
            (y, miss) = self.root(front, y, |front, y| constrained(front, y, forced.orders.clone()))?;
            front.forced_terms = forced.orders.len();
            if forced.orders.len() > 1 {
                front.fitted_jump = constrained(&mut front.clone(), y, 3..forced.orders.end).derivative(2);
            }
            if !(mismatch.recip()..=mismatch).contains(&(front.fitted_jump / (2.0 * front.series[0]))) {
                return Err(FitFailure::Mismatch);
            }
        } else if self.rule.kind == Fit::Paper && self.rule.nodes.is_none() && self.phase < 3 {
            // The paper measures only the jumps that the next phase uses, on as few nodes as give them.
            wanted = self.phase;
            let (mut short, left_out) = (front.clone(), self.rule.skip.unwrap_or(LEAST_SKIP));
            self.fit(&mut short, left_out, front.fit_nodes.len().min(wanted + 2))?;
            let [_, _, second, third, fourth] = taylor(self.gap(&short, y));
            front.series = [second, third, fourth];
        }
        let upright = front.series.map(|term| front.contact.sign() * term);
        let (trusted, measured) = (trusted_terms(miss, upright, cell) as usize, front.fit_nodes.len() - 2);
        front.terms = trusted.min(measured).min(wanted);
        if front.terms > 0 {
            front.y = y;
        }
        match front.terms {
            0 => Err(FitFailure::NotTouching),
            terms if terms == wanted => Ok(()),
            _ if measured <= trusted => Err(FitFailure::FewNodes),
            _ => Err(FitFailure::Unresolved),
        }
    }

    /// For a boundary on the contact side of `joint`, from a fit on its free side.
    ///
    /// The flux carries the slope across the break. From there the gap is a parabola with the forced jump.
    fn locate_from_break(&self, front: &mut Front, joint: usize) -> Result<(), FitFailure> {
        let (space, at, cell) = (self.space, self.nodes()[joint], front.cell(self.nodes()));
        let t = space.stage.time(self.step);
        let (inner, outer) = if front.penalty_side == Side::Left { (0, 1) } else { (1, 0) };
        let weights = space.flux_weights(t, joint).unwrap_or([0.5; 2]);
        let (obstacle, has_step) = space.limits(front.contact, t, joint);
        let across = |slope: f64| slope * weights[outer] / weights[inner] - obstacle[inner].derivative(1);

        let [_, _, second, third, fourth] = taylor(self.gap(front, at));
        front.fitted_jump = 2.0 * second;
        let forced =
            forced_jump(space, self.step.max(1), front.contact, space.beside(joint, front.penalty_side));
        let rise = front.outwards() * front.contact.sign() * across(front.fit.at(at).derivative(1));
        let depth = rise / (front.contact.sign() * forced).max(0.0);
        // The obstacle's own flux jumps at a kink; were the jump not of its sign, V would lift off there.
        let kink = across(obstacle[outer].derivative(1)).abs();
        let has_kink = has_step || kink > ON_BREAK * cell * (second.abs() + forced.abs());
        if has_kink && joint == front.edge && (has_step || rise <= 0.0 || depth <= ON_BREAK * cell) {
            (front.y, front.at_kink) = (at, true);
            return Ok(());
        }
        if rise <= 0.0 || depth <= ON_BREAK * cell {
            if -rise > BESIDE_BREAK * cell * front.fitted_jump.abs() {
                return Err(FitFailure::NearBreak);
            }
            (front.y, front.series) = (at, [second, third, fourth]);
            front.terms = (front.fit_nodes.len() - 2).min(3);
            return Ok(());
        }
        let y = at - front.outwards() * depth;
        if (y - self.nodes()[front.edge]).abs() > MAX_CELLS_AWAY * cell {
            return Err(FitFailure::TooFar);
        }
        (front.y, front.series[0], front.terms, front.forced_terms) = (y, forced / 2.0, 1, 1);
        if depth <= BESIDE_BREAK * cell { Ok(()) } else { Err(FitFailure::NearBreak) }
    }
}

fn taylor(jet: Jet) -> [f64; 5] {
    let [value, slope, second, third, fourth] = jet.derivatives();
    [value, slope, second / 2.0, third / 6.0, fourth / 24.0]
}
