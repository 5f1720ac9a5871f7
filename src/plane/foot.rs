//! A point of the free boundary, by smooth pasting: where the fitted gap `P - obstacle` has no normal slope.

use super::grid::{Point, along, dot, minus};
use super::polynomial::{Polynomial, Taylor};
use super::problem::sign;
use super::system::System;
use crate::problem::Contact;

/// In steps. The contact set is right to about one cell, so a root further from its edge is another one.
const MAX_DISTANCE: f64 = 2.5;

/// Newton's method converges quadratically, so after a correction this small it is done.
const LAST_STEP: f64 = 1e-5;
const MAX_STEPS: usize = 8;

/// The sine of the least angle at which an edge of the domain crosses the boundary well enough to search along it.
const STEEP: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub point: Point,
    /// One of the fit's steps, towards the free side.
    pub direction: Point,
    /// The gradient of the distance from the boundary, in those steps.
    pub normal: Point,
    /// The fitted gap there, which would be zero if the fit were exact.
    pub gap: f64,
    /// `G''` in that direction: from the fit, and from the equation.
    pub fitted_jump: f64,
    pub forced_jump: f64,
}

/// The polynomial of a fit, less one of the obstacles.
#[derive(Clone, Copy)]
pub(super) struct Gap<'a> {
    pub system: &'a System,
    pub polynomial: &'a Polynomial,
    pub contact: Contact,
}

/// An obstacle's derivatives along the axes; the mixed one is left out.
pub(super) fn obstacle_at(system: &System, contact: Contact, point: Point) -> Taylor {
    let jets = [[1.0, 0.0], [0.0, 1.0]].map(|axis| system.obstacle_along(contact, point, axis));
    let derivatives = |order| jets.map(|jet| jet.derivative(order));
    Taylor { value: jets[0].value(), gradient: derivatives(1), curvature: derivatives(2), mixed: 0.0 }
}

impl Gap<'_> {
    /// The first and second derivative in a direction.
    pub fn derivatives(&self, point: Point, direction: Point) -> (f64, f64) {
        let fit = self.polynomial.at(point);
        let obstacle = self.system.obstacle_along(self.contact, point, direction);
        (
            dot(fit.gradient, direction) - obstacle.derivative(1),
            fit.curvature_along(direction) - obstacle.derivative(2),
        )
    }

    /// The point of the line where the slope vanishes, if it is a minimum of the distance from the obstacle.
    pub fn root(&self, from: Point, direction: Point) -> Option<Point> {
        let mut length = 0.0;
        for _ in 0..MAX_STEPS {
            let (slope, curvature) = self.derivatives(along(from, direction, length), direction);
            let step = -slope / curvature;
            length += step;
            if !(sign(self.contact) * curvature > 0.0 && length.abs() <= MAX_DISTANCE) {
                return None;
            }
            if step.abs() <= LAST_STEP {
                return Some(along(from, direction, length));
            }
        }
        None
    }

    /// The foot of a node at the edge of contact, whose free neighbours lie towards `outward`.
    pub fn foot(&self, node: usize, outward: Point) -> Option<Foot> {
        let Self { system, polynomial, contact } = *self;
        let from = system.grid.point(node);
        // Near the boundary the gap's Hessian is about G'' n n', so its leading eigenvector is the normal.
        let [xx, yy, diagonal] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
            .map(|direction| sign(contact) * self.derivatives(from, polynomial.basis.in_cells(direction)).1);
        let (sin, cos) = ((diagonal - xx - yy).atan2(xx - yy) / 2.0).sin_cos();
        let unit = if dot([cos, sin], outward) < 0.0 { [-cos, -sin] } else { [cos, sin] };
        let direction = polynomial.basis.in_cells(unit);
        let normal = [0, 1].map(|axis| unit[axis] / polynomial.basis.stride[axis]);

        // From a node on an edge of the domain, the search follows the edge if the boundary crosses it steeply.
        let tangent =
            [0, 1].map(|axis| f64::from(from[axis] > 0.0 && from[axis] < system.grid.cells[axis] as f64));
        let follows_edge = tangent[0] != tangent[1] && dot(tangent, unit).abs() > STEEP;
        let point =
            self.root(from, if follows_edge { polynomial.basis.in_cells(tangent) } else { direction })?;

        let (fit, obstacle) = (polynomial.at(point), obstacle_at(system, contact, point));
        let [x, y] = system.grid.position(system.grid.clamped(point));
        let terms = system.in_cells(system.problem.coefficients(x, y));
        Some(Foot {
            point,
            direction,
            normal,
            gap: fit.value - obstacle.value,
            fitted_jump: self.derivatives(point, direction).1,
            // The gap and its gradient vanish, so the equation leaves (n' p n) G'' = -(L obstacle + source).
            forced_jump: -(terms.applied_to(&obstacle) + terms.source)
                / dot(terms.diffusion, normal.map(|n| n * n)),
        })
    }

    /// `G` at a node near a foot: the fitted gap, less what it has at the foot by error.
    pub fn at_node(&self, foot: &Foot, node: usize) -> f64 {
        let point = self.system.grid.point(node);
        let fitted = self.polynomial.at(point).value - self.system.bound(self.contact, node);
        fitted - foot.gap
    }

    /// Whether a point near a foot lies on the contact side of the boundary.
    pub fn is_in_contact(&self, foot: &Foot, point: Point) -> bool {
        /// Further than this many steps from the tangent, the boundary's curvature cannot change the side.
        const NEAR_TANGENT: f64 = 0.3;
        match dot(minus(point, foot.point), foot.normal) {
            height if height.abs() > NEAR_TANGENT => height < 0.0,
            _ => sign(self.contact) * self.derivatives(point, foot.direction).0 < 0.0,
        }
    }
}
