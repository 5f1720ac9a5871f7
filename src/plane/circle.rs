//! The nodes of one fit: a circle around a node at the edge of contact.

use super::grid::{Grid, STEPS};
use super::penalty::State;
use super::polynomial::Basis;
use super::system::System;

/// A degree, and the radius in steps that gives it enough nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub degree: usize,
    radius: f64,
    /// Whether it leaves out the diagonal neighbours of contact, as well as the direct ones.
    clears_corners: bool,
    /// Whether a step spans several cells along the axis that is more strongly coupled, so that the operator is about
    /// isotropic in steps. On elongated cells, errors reach as many times further along that axis.
    is_strided: bool,
}

/// The best fit, and those that a failed check leads to. A lower degree on the same nodes is only worse: what helps
/// near a corner or a kink is to keep away from it.
pub(super) const SHAPES: [Shape; 3] = [
    Shape { degree: 7, radius: 6.0, clears_corners: true, is_strided: false },
    Shape { degree: 7, radius: 6.0, clears_corners: true, is_strided: true },
    Shape { degree: 6, radius: 4.2, clears_corners: false, is_strided: true },
];

/// An edge of the domain or a bend cuts nodes off, and a circle this much wider makes up for them.
const GROWTH: [f64; 3] = [1.0, 1.15, 1.3];

/// The values that a circle should have, and must have, over the square of its radius. A straight boundary gives 1.
const WANTED_VALUES: f64 = 0.8;
const LEAST_VALUES: f64 = 0.33;

/// A stride leaves the grid at least this many steps.
const LEAST_STEPS: usize = 24;

/// On cells that are longer than this, in strides, a fit without a stride is poor even if it passes its checks.
const LONGEST_CELL: f64 = 4.0;

pub(super) struct Circle<'a> {
    grid: &'a Grid,
    centre: usize,
    pub basis: Basis,
    /// The free nodes that can be reached from the centre; sorted. Those behind a strip of contact belong to another
    /// branch of `V`.
    pub free: Vec<usize>,
    /// Those of them whose values are used.
    pub clear: Vec<usize>,
}

impl<'a> Circle<'a> {
    /// `None` if it has too few nodes.
    pub fn new(system: &'a System, state: &State, centre: usize, shape: Shape) -> Option<Self> {
        let (grid, diffusion) = (&system.grid, system.terms[centre].diffusion);
        let even = [0, 1].map(|axis| {
            let cells = (diffusion[axis] / diffusion[1 - axis]).sqrt().round() as usize;
            cells.min(grid.cells[axis] / LEAST_STEPS).max(1) as f64
        });
        if !shape.is_strided && even[0].max(even[1]) > LONGEST_CELL {
            return None;
        }
        let stride = if shape.is_strided { even } else { [1.0; 2] };
        let basis = Basis { centre: grid.point(centre), radius: shape.radius, stride, degree: shape.degree };
        let mut circle = Self { grid, centre, basis, free: Vec::new(), clear: Vec::new() };
        let is_free = |node: usize| state.contacts[node].is_none();
        let has =
            |circle: &Self, part: f64| circle.clear.len() as f64 >= (part * shape.radius.powi(2)).floor();
        for growth in GROWTH {
            circle.basis.radius = growth * shape.radius;
            circle.free = circle.flood(is_free);
            // The error of a phase is rough beside the contact set, but a value given on an edge has none.
            let is_clear = |&node: &usize| match shape.clears_corners {
                _ if system.is_fixed[node] => true,
                true => circle.around(node, 1).all(is_free),
                false => STEPS.into_iter().filter_map(|step| circle.shifted(node, step)).all(is_free),
            };
            circle.clear = circle.free.iter().copied().filter(is_clear).collect();
            if has(&circle, WANTED_VALUES) {
                break;
            }
        }
        has(&circle, LEAST_VALUES).then_some(circle)
    }

    pub fn shifted(&self, node: usize, steps: [isize; 2]) -> Option<usize> {
        self.grid.shifted(node, [0, 1].map(|axis| steps[axis] * self.basis.stride[axis] as isize))
    }

    /// The nodes within `reach` steps along both axes.
    pub fn around(&self, node: usize, reach: isize) -> impl Iterator<Item = usize> {
        (-reach..=reach).flat_map(move |j| (-reach..=reach).filter_map(move |i| self.shifted(node, [i, j])))
    }

    /// Free or in contact.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.around(self.centre, self.basis.radius as isize).filter(|&node| self.remoteness(node) <= 1.0)
    }

    pub fn reaches(&self, node: usize) -> bool {
        self.free.binary_search(&node).is_ok()
    }

    /// The distance from the centre, over the radius.
    pub fn remoteness(&self, node: usize) -> f64 {
        self.basis.steps_between(self.grid.point(node), self.basis.centre) / self.basis.radius
    }

    /// Rows count for less towards the rim, where the polynomial is least right.
    pub fn taper(&self, node: usize) -> f64 {
        (1.02 - self.remoteness(node).powi(2)).powi(2)
    }

    fn flood(&self, is_free: impl Fn(usize) -> bool) -> Vec<usize> {
        let radius = self.basis.radius;
        let (reach, side) = (radius as isize + 1, 2 * (radius as isize) + 3);
        let mut is_seen = vec![false; (side * side) as usize];
        let (mut found, mut waiting) = (Vec::new(), vec![[0, 0]]);
        while let Some([i, j]) = waiting.pop() {
            for steps in STEPS.map(|step| [i + step[0], j + step[1]]) {
                let is_inside = (steps[0].pow(2) + steps[1].pow(2)) as f64 <= radius * radius;
                let seen = &mut is_seen[((steps[1] + reach) * side + steps[0] + reach) as usize];
                if is_inside && !std::mem::replace(seen, true) {
                    let node = self.shifted(self.centre, steps).filter(|&node| is_free(node));
                    found.extend(node);
                    waiting.extend(node.map(|_| steps));
                }
            }
        }
        found.sort_unstable();
        found
    }
}
