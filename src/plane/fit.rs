//! The local least-squares fit: one polynomial for the free branch of `V`, around a node at the edge of contact.
//!
//! Its rows ask for the computed values at free nodes, for the equation itself, and for the obstacle's values on the
//! boundary. The equation fixes most of the coefficients, so the nodes next to the boundary can be left out.

use ndarray::Array1;

use super::circle::{Circle, Shape};
use super::foot::Gap;
use super::grid::{Point, STEPS, along, distance, dot};
use super::least_squares::LeastSquares;
use super::penalty::State;
use super::polynomial::{Basis, Polynomial};
use super::system::System;
use crate::problem::Contact;

/// The equation is asked for this many steps into contact, where it holds for the free branch continued.
const CONTACT_LAYERS: isize = 2;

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

/// The continued source is used if it leaves no more than this part of the residual. A smooth one never does.
const CONTINUATION_GAIN: f64 = 0.5;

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
    #[cfg(feature = "cli")]
    pub equation_nodes: Vec<usize>,
    /// The right-hand side of all rows but the first kind.
    given: Vec<f64>,
    /// The same with the source continued from the free side, for one that has a kink where contact begins.
    continued: Option<Vec<f64>>,
    crossings: Vec<Crossing>,
    rows: LeastSquares,
}

impl Crossing {
    /// From a node in contact to its free neighbours.
    fn at(system: &System, state: &State, circle: &Circle, node: usize) -> Option<Self> {
        let contact = state.contacts[node].filter(|_| circle.remoteness(node) <= TOUCH_REACH)?;
        let steps =
            STEPS.into_iter().filter(|&step| circle.shifted(node, step).is_some_and(|n| circle.reaches(n)));
        let outward = steps.fold([0.0; 2], |sum, step| along(sum, step.map(|k| k as f64), 1.0));
        let length = distance(outward, [0.0; 2]);
        let direction = circle.basis.in_cells(outward.map(|part| part / length));
        let (point, weight) =
            (along(system.grid.point(node), direction, 0.4), TOUCH_WEIGHT * circle.taper(node));
        (length > 0.0).then_some(Self { point, direction, contact, weight })
    }
}

impl Design {
    /// `None` if the nodes around `centre` do not determine a polynomial of this shape.
    pub fn new(system: &System, state: &State, centre: usize, shape: Shape) -> Option<Self> {
        let (grid, circle) = (&system.grid, Circle::new(system, state, centre, shape)?);
        let basis = circle.basis;
        let value_rows: Vec<(usize, f64)> =
            circle.clear.iter().map(|&node| (node, circle.taper(node))).collect();
        let is_near_free = |node: usize| match state.contacts[node] {
            None => circle.reaches(node),
            Some(_) => {
                circle.around(node, CONTACT_LAYERS).any(|n| state.contacts[n].is_none() && circle.reaches(n))
            }
        };
        let equation_nodes: Vec<usize> =
            circle.nodes().filter(|&node| has_equation(system, node) && is_near_free(node)).collect();

        let (mut rows, mut given) =
            (Vec::with_capacity((value_rows.len() + equation_nodes.len()) * basis.len()), Vec::new());
        for &(node, weight) in &value_rows {
            basis.for_each(grid.point(node), |monomial| rows.push(weight * monomial.value));
        }
        let (source, mut continued) = (free_source(system, &circle), Vec::new());
        for &node in &equation_nodes {
            let weight =
                if state.contacts[node].is_none() { EQUATION_WEIGHT } else { CONTACT_EQUATION_WEIGHT };
            let terms = &system.terms[node];
            let stiffness =
                2.0 * dot(terms.diffusion, basis.stride.map(|cells| cells.powi(-2))) + terms.reaction.abs();
            let weight = weight * circle.taper(node) / stiffness;
            basis.for_each(grid.point(node), |monomial| rows.push(weight * terms.applied_to(&monomial)));
            given.push(-weight * terms.source);
            let beyond = source.as_ref().filter(|_| state.contacts[node].is_some());
            continued.push(-weight * beyond.map_or(terms.source, |source| source.at(grid.point(node)).value));
        }
        for &node in &circle.free {
            for (axis, slope) in system.slopes_at(node) {
                let weight = SLOPE_WEIGHT * basis.stride[axis] * circle.taper(node);
                basis.for_each(grid.point(node), |monomial| rows.push(weight * monomial.gradient[axis]));
                given.push(weight * slope);
            }
        }
        continued.extend(&given[continued.len()..]);
        let crossings =
            circle.nodes().filter_map(|node| Crossing::at(system, state, &circle, node)).collect();
        Some(Self {
            basis,
            value_rows,
            #[cfg(feature = "cli")]
            equation_nodes,
            given,
            continued: source.map(|_| continued),
            crossings,
            rows: LeastSquares::new(rows, basis.len())?,
        })
    }

    /// The polynomial for these values, and the root mean square of what it misses its rows by.
    pub fn fit(&self, system: &System, values: &[f64]) -> (Polynomial, f64) {
        let project = |given: &Vec<f64>| {
            let weighted = self.value_rows.iter().map(|&(node, weight)| weight * values[node]);
            self.rows.project(weighted.chain(given.iter().copied()).collect())
        };
        let plain = project(&self.given);
        let continued = self.continued.as_ref().map(project);
        let projection =
            continued.filter(|other| other.rest < CONTINUATION_GAIN * plain.rest).unwrap_or(plain);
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

/// The source over the circle's free nodes, as a polynomial of the degree of `L P`. `None` if it is constant.
fn free_source(system: &System, circle: &Circle) -> Option<Polynomial> {
    let source = |node: usize| system.terms[node].source;
    circle.nodes().find(|&node| source(node) != source(circle.free[0]))?;
    let basis = Basis { degree: circle.basis.degree - 2, ..circle.basis };
    let (mut rows, mut right) = (Vec::new(), Vec::new());
    for &node in circle.free.iter().filter(|&&node| has_equation(system, node)) {
        let weight = circle.taper(node);
        basis.for_each(system.grid.point(node), |monomial| rows.push(weight * monomial.value));
        right.push(weight * source(node));
    }
    let rows = LeastSquares::new(rows, basis.len())?;
    Some(Polynomial { basis, coefficients: rows.solve(&rows.project(right.into()), &[]).0 })
}

/// The equation's terms need not be usable where an edge gives the value.
fn has_equation(system: &System, node: usize) -> bool {
    let terms = &system.terms[node];
    let sum = system.stiffness(node) + terms.drift[0] + terms.drift[1] + terms.source;
    sum.is_finite() && terms.diffusion.iter().all(|&diffusion| diffusion > 0.0)
}
