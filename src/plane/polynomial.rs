//! Polynomials in two variables, of a given total degree.

use super::grid::{Point, distance, dot};
use super::problem::Coefficients;

const MAX_DEGREE: usize = 7;
pub(super) const MAX_TERMS: usize = (MAX_DEGREE + 1) * (MAX_DEGREE + 2) / 2;

/// A value with its first and second derivatives, in units of cells.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Taylor {
    pub value: f64,
    pub gradient: Point,
    /// The second derivatives along the two axes.
    pub curvature: [f64; 2],
    pub mixed: f64,
}

impl Taylor {
    pub fn curvature_along(&self, [u, v]: Point) -> f64 {
        self.curvature[0] * u * u + 2.0 * self.mixed * u * v + self.curvature[1] * v * v
    }
}

/// The monomials in `(point - centre) / (radius * stride)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Basis {
    pub centre: Point,
    /// In steps.
    pub radius: f64,
    /// The cells in a step along each axis.
    pub stride: [f64; 2],
    pub degree: usize,
}

/// The powers of one variable, and their first and second derivatives.
type Powers = [[f64; 3]; MAX_DEGREE + 1];

impl Basis {
    pub fn len(&self) -> usize {
        (self.degree + 1) * (self.degree + 2) / 2
    }

    /// A direction that is given in steps.
    pub fn in_cells(&self, direction: Point) -> Point {
        [direction[0] * self.stride[0], direction[1] * self.stride[1]]
    }

    pub fn steps_between(&self, a: Point, b: Point) -> f64 {
        let in_steps = |point: Point| [0, 1].map(|axis| point[axis] / self.stride[axis]);
        distance(in_steps(a), in_steps(b))
    }

    fn powers(&self, point: Point) -> [Powers; 2] {
        [0, 1].map(|axis| {
            let (offset, unit) = (point[axis] - self.centre[axis], 1.0 / (self.radius * self.stride[axis]));
            let mut powers = [[1.0, 0.0, 0.0]; MAX_DEGREE + 1];
            for k in 1..=self.degree {
                let ([value, slope, _], factor) = (powers[k - 1], k as f64 * unit);
                powers[k] = [value * offset * unit, factor * value, factor * slope];
            }
            powers
        })
    }

    /// Calls `visit` with each monomial at a point.
    pub fn for_each(&self, point: Point, mut visit: impl FnMut(Taylor)) {
        let [xs, ys] = self.powers(point);
        for (power, y) in ys[..=self.degree].iter().enumerate() {
            for x in &xs[..=self.degree - power] {
                visit(Taylor {
                    value: x[0] * y[0],
                    gradient: [x[1] * y[0], x[0] * y[1]],
                    curvature: [x[2] * y[0], x[0] * y[2]],
                    mixed: x[1] * y[1],
                });
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Polynomial {
    pub basis: Basis,
    /// In the order of [`Basis::for_each`].
    pub coefficients: Vec<f64>,
}

impl Polynomial {
    pub fn at(&self, point: Point) -> Taylor {
        let [xs, ys] = self.basis.powers(point);
        let (mut sum, mut rest) = (Taylor::default(), &self.coefficients[..]);
        for (power, y) in ys[..=self.basis.degree].iter().enumerate() {
            let row;
            (row, rest) = rest.split_at(self.basis.degree + 1 - power);
            let mut x = [0.0; 3];
            for (coefficient, powers) in row.iter().zip(&xs) {
                x = [
                    x[0] + coefficient * powers[0],
                    x[1] + coefficient * powers[1],
                    x[2] + coefficient * powers[2],
                ];
            }
            sum.value += x[0] * y[0];
            sum.gradient = [sum.gradient[0] + x[1] * y[0], sum.gradient[1] + x[0] * y[1]];
            sum.curvature = [sum.curvature[0] + x[2] * y[0], sum.curvature[1] + x[0] * y[2]];
            sum.mixed += x[1] * y[1];
        }
        sum
    }
}

impl Coefficients {
    /// `L` applied to a function, without the source.
    pub(super) fn applied_to(&self, function: &Taylor) -> f64 {
        dot(self.diffusion, function.curvature)
            + dot(self.drift, function.gradient)
            + self.reaction * function.value
    }
}
