//! The local least-squares fit: one polynomial for the free branch of `V`, around a node at the edge of contact.
//!
//! Its rows ask for the computed values at free nodes, for the equation itself, and for the obstacle's values on the
//! boundary. The equation fixes most of the coefficients, so the nodes next to the boundary can be left out.

use ndarray::Array1;

use super::foot::Gap;
use super::grid::{Point, STEPS, along, distance};
use super::least_squares::LeastSquares;
use super::penalty::State;
use super::polynomial::{Basis, Polynomial};
use super::system::System;
use crate::problem::Contact;

/// A degree, and the radius in cells that gives it enough nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub degree: usize,
    radius: f64,
    /// Whether it leaves out the diagonal neighbours of contact, as well as the direct ones.
    clears_corners: bool,
}

/// The best fit, and the one that a failed check lowers it to. A lower degree on the same nodes is only worse: what
/// helps near a corner or a kink is to keep away from it.
pub(super) const SHAPES: [Shape; 2] = [
    Shape { degree: 7, radius: 6.0, clears_corners: true },
    Shape { degree: 6, radius: 4.2, clears_corners: false },
];

/// An edge of the domain or a bend cuts nodes off, and a circle this much wider makes up for them.
const GROWTH: [f64; 3] = [1.0, 1.15, 1.3];

/// The values that a circle should have, and must have, over the square of its radius. A straight boundary gives 1.
const WANTED_VALUES: f64 = 0.8;
const LEAST_VALUES: f64 = 0.33;

/// The equation is asked for this many cells into contact, where it holds for the free branch continued.
const CONTACT_LAYERS: f64 = 2.0;

/// The weights of rows, in units of `V`, beside those of the values. In contact the equation counts for less, since
/// the data need not go on smoothly there; without those rows, phase 4 does not settle.
const EQUATION_WEIGHT: f64 = 8.0;
const CONTACT_EQUATION_WEIGHT: f64 = 2.4;
const SLOPE_WEIGHT: f64 = 3.0;
const TOUCH_WEIGHT: f64 = 4.0;

/// The fit touches the obstacle within this part of its radius. Further out, it cannot find the boundary well.
const TOUCH_REACH: f64 = 0.8;

/// The rounds of finding the boundary, and fitting again so as to touch the obstacle there.
const TOUCH_ROUNDS: usize = 2;

/// A line that crosses the boundary, on which the fit must touch the obstacle.
#[derive(Clone, Copy)]
struct Crossing {
    point: Point,
    direction: Point,
    contact: Contact,
    weight: f64,
}

/// The rows of one fit, factored. They stay as they are while the values change from phase to phase.
pub(super) struct Design {
    pub basis: Basis,
    /// The nodes of the rows `P = V`, with their weights. They come first.
    pub value_rows: Vec<(usize, f64)>,
    /// The nodes of the rows `L P + source = 0`.
    pub equation_nodes: Vec<usize>,
    /// The right-hand side of all rows but the first kind.
    given: Vec<f64>,
    crossings: Vec<Crossing>,
    rows: LeastSquares,
}

/// The nodes of one fit.
struct Circle {
    basis: Basis,
    /// Those that can be reached from the centre without crossing contact; sorted.
    free: Vec<usize>,
    /// Those of them whose values are used.
    clear: Vec<usize>,
}

impl Circle {
    fn new(system: &System, state: &State, centre: usize, shape: Shape) -> Option<Self> {
        let grid = &system.grid;
        let is_free = |node: usize| state.contacts[node].is_none();
        // The error of a phase is rough beside the contact set, but a value given on an edge has none.
        let is_clear = |&node: &usize| match shape.clears_corners {
            _ if system.is_fixed[node] => true,
            true => grid.around(grid.point(node), 1.0).all(is_free),
            false => STEPS.into_iter().filter_map(|step| grid.shifted(node, step)).all(is_free),
        };
        let has =
            |circle: &Self, part: f64| circle.clear.len() as f64 >= (part * shape.radius.powi(2)).floor();
        let mut circle = None;
        for radius in GROWTH.map(|growth| growth * shape.radius) {
            let free = free_nodes(system, state, centre, radius);
            let basis = Basis { centre: grid.point(centre), radius, degree: shape.degree };
            if has(
                circle.insert(Self { basis, clear: free.iter().copied().filter(is_clear).collect(), free }),
                WANTED_VALUES,
            ) {
                break;
            }
        }
        circle.filter(|circle| has(circle, LEAST_VALUES))
    }

    fn reaches(&self, node: usize) -> bool {
        self.free.binary_search(&node).is_ok()
    }

    /// The distance from the centre, over the radius.
    fn remoteness(&self, point: Point) -> f64 {
        distance(point, self.basis.centre) / self.basis.radius
    }

    /// Rows count for less towards the rim, where the polynomial is least right.
    fn taper(&self, point: Point) -> f64 {
        (1.02 - self.remoteness(point).powi(2)).powi(2)
    }

    fn crossing(&self, system: &System, state: &State, node: usize) -> Option<Crossing> {
        let point = system.grid.point(node);
        let contact = state.contacts[node].filter(|_| self.remoteness(point) <= TOUCH_REACH)?;
        let steps = STEPS
            .into_iter()
            .filter(|&step| system.grid.shifted(node, step).is_some_and(|n| self.reaches(n)));
        let outward = steps.fold([0.0; 2], |sum, step| along(sum, step.map(|k| k as f64), 1.0));
        let (length, weight) = (distance(outward, [0.0; 2]), TOUCH_WEIGHT * self.taper(point));
        let direction = outward.map(|part| part / length);
        (length > 0.0).then_some(Crossing { point: along(point, direction, 0.4), direction, contact, weight })
    }
}

impl Design {
    /// `None` if the nodes around `centre` do not determine a polynomial of this shape.
    pub fn new(system: &System, state: &State, centre: usize, shape: Shape) -> Option<Self> {
        let (grid, circle) = (&system.grid, Circle::new(system, state, centre, shape)?);
        let (basis, taper) = (circle.basis, |node| circle.taper(grid.point(node)));
        let inside = || {
            grid.around(basis.centre, basis.radius).filter(|&node| circle.remoteness(grid.point(node)) <= 1.0)
        };
        let value_rows: Vec<(usize, f64)> = circle.clear.iter().map(|&node| (node, taper(node))).collect();
        let is_near_free = |node: usize| match state.contacts[node] {
            None => circle.reaches(node),
            Some(_) => grid
                .around(grid.point(node), CONTACT_LAYERS)
                .any(|n| state.contacts[n].is_none() && circle.reaches(n)),
        };
        let equation_nodes: Vec<usize> =
            inside().filter(|&node| has_equation(system, node) && is_near_free(node)).collect();

        let (mut rows, mut given) =
            (Vec::with_capacity((value_rows.len() + equation_nodes.len()) * basis.len()), Vec::new());
        for &(node, weight) in &value_rows {
            basis.for_each(grid.point(node), |monomial| rows.push(weight * monomial.value));
        }
        for &node in &equation_nodes {
            let weight =
                if state.contacts[node].is_none() { EQUATION_WEIGHT } else { CONTACT_EQUATION_WEIGHT };
            let (terms, weight) = (&system.terms[node], weight * taper(node) / system.stiffness(node));
            basis.for_each(grid.point(node), |monomial| rows.push(weight * terms.applied_to(&monomial)));
            given.push(-weight * terms.source);
        }
        for &node in &circle.free {
            for (axis, slope) in system.slopes_at(node) {
                let weight = SLOPE_WEIGHT * taper(node);
                basis.for_each(grid.point(node), |monomial| rows.push(weight * monomial.gradient[axis]));
                given.push(weight * slope);
            }
        }
        let crossings = inside().filter_map(|node| circle.crossing(system, state, node)).collect();
        Some(Self {
            basis,
            value_rows,
            equation_nodes,
            given,
            crossings,
            rows: LeastSquares::new(rows, basis.len())?,
        })
    }

    /// The polynomial for these values, and the root mean square of what it misses its rows by.
    pub fn fit(&self, system: &System, values: &[f64]) -> (Polynomial, f64) {
        let weighted = self.value_rows.iter().map(|&(node, weight)| weight * values[node]);
        let projection = self.rows.project(weighted.chain(self.given.iter().copied()).collect());
        let (coefficients, mut residual) = self.rows.solve(&projection, &[]);
        let mut polynomial = Polynomial { basis: self.basis, coefficients };

        // The gap is flat at the boundary, so a small error in its place hardly changes the rows there.
        let mut crossings = self.crossings.clone();
        for _ in 0..TOUCH_ROUNDS {
            let touch = |crossing: &mut Crossing| {
                let Crossing { contact, direction, weight, .. } = *crossing;
                crossing.point =
                    Gap { system, polynomial: &polynomial, contact }.root(crossing.point, direction)?;
                let mut row = Vec::with_capacity(self.basis.len());
                self.basis.for_each(crossing.point, |monomial| row.push(weight * monomial.value));
                let [x, y] = system.grid.position(crossing.point);
                Some((Array1::from(row), weight * system.problem.obstacle_value(contact, x, y)?))
            };
            let more: Vec<_> = crossings.iter_mut().filter_map(touch).collect();
            (polynomial.coefficients, residual) = self.rows.solve(&projection, &more);
        }
        let weights: f64 = self.value_rows.iter().map(|(_, weight)| weight * weight).sum();
        (polynomial, residual / weights.sqrt())
    }
}

/// The equation's terms need not be usable where an edge gives the value.
fn has_equation(system: &System, node: usize) -> bool {
    let terms = &system.terms[node];
    let sum = system.stiffness(node) + terms.drift[0] + terms.drift[1] + terms.source;
    sum.is_finite() && terms.diffusion.iter().all(|&diffusion| diffusion > 0.0)
}

/// The free nodes that can be reached from `centre` within a circle, sorted. Those behind a strip of contact belong
/// to another branch of `V`.
fn free_nodes(system: &System, state: &State, centre: usize, radius: f64) -> Vec<usize> {
    let reach = radius as isize + 1;
    let side = 2 * reach + 1;
    let mut is_seen = vec![false; (side * side) as usize];
    let (mut found, mut waiting) = (Vec::new(), vec![[0, 0]]);
    while let Some([i, j]) = waiting.pop() {
        for offset in STEPS.map(|step| [i + step[0], j + step[1]]) {
            let is_inside = (offset[0].pow(2) + offset[1].pow(2)) as f64 <= radius * radius;
            let seen = &mut is_seen[((offset[1] + reach) * side + offset[0] + reach) as usize];
            if is_inside && !std::mem::replace(seen, true) {
                let node = system.grid.shifted(centre, offset).filter(|&node| state.contacts[node].is_none());
                found.extend(node);
                waiting.extend(node.map(|_| offset));
            }
        }
    }
    found.sort_unstable();
    found
}
