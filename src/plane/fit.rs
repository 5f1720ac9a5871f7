//! The local least-squares fit: one polynomial for the free branch of `V`, around a node at the edge of contact.
//!
//! Its rows ask for the computed values at free nodes, and for the equation itself. The equation's rows fix most of
//! the coefficients, which is what lets the polynomial reach back to the boundary from a safe distance.

use ndarray::{Array1, Array2};
use ndarray_linalg::krylov::{MGS, Orthogonalizer};

use super::grid::{STEPS, distance};
use super::penalty::State;
use super::polynomial::{Basis, Polynomial, Taylor};
use super::system::System;

/// A degree, and the radius in cells that gives it enough nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub degree: usize,
    radius: f64,
}

/// The best fit, then those that a failed check lowers it to.
pub(super) const LEVELS: usize = 3;
pub(super) fn shape(level: usize) -> Shape {
    [Shape { degree: 7, radius: 8.0 }, Shape { degree: 5, radius: 6.0 }, Shape { degree: 3, radius: 4.0 }]
        [level]
}

/// A column is dependent if less than this part of it is new.
const DEPENDENT: f64 = 1e-9;

/// The rows of one fit, factored. They stay as they are while the values change from phase to phase.
pub(super) struct Design {
    pub basis: Basis,
    /// The nodes of the rows `P = V`, with their weights. They come first.
    pub value_rows: Vec<(usize, f64)>,
    /// The nodes of the rows `L P + source = 0`.
    pub equation_nodes: Vec<usize>,
    /// The right-hand side of all rows but the first kind.
    given: Vec<f64>,
    q: MGS<f64>,
    /// The columns of the triangle `R`.
    r: Vec<Array1<f64>>,
}

impl Design {
    /// `None` if the nodes around `centre` do not determine a polynomial of this shape.
    pub fn new(system: &System, state: &State, centre: usize, shape: Shape) -> Option<Self> {
        let grid = &system.grid;
        let is_free = |node: usize| state.contacts[node].is_none();
        // The error of a phase is rough beside the contact set, but a value given on an edge has none.
        let is_clear =
            |&node: &usize| system.is_fixed[node] || grid.around(grid.point(node), 1.0).all(is_free);
        // An edge of the domain or a bend cuts nodes off, and a wider circle makes up for them.
        let wanted = (0.9 * shape.radius * shape.radius) as usize;
        let mut circles = [1.0, 1.15, 1.3].into_iter().map(|growth| {
            let radius = growth * shape.radius;
            let free = free_nodes(system, state, centre, radius);
            let clear: Vec<usize> = free.iter().copied().filter(is_clear).collect();
            (radius, free, clear)
        });
        let (radius, free, clear) = loop {
            let circle = circles.next()?;
            if circle.2.len() >= wanted || circles.len() == 0 {
                break circle;
            }
        };
        if (clear.len() as f64) < 0.5 * wanted as f64 {
            return None;
        }
        let basis = Basis { centre: grid.point(centre), radius, degree: shape.degree };
        let taper =
            |node: usize| (1.02 - (distance(grid.point(node), basis.centre) / radius).powi(2)).powi(2);

        let is_near_free =
            |node| grid.around(grid.point(node), 2.0).any(|other| free.binary_search(&other).is_ok());
        let thin = 0.0 > 0.0;
        let equation_nodes: Vec<usize> = (grid.around(basis.centre, radius))
            .filter(|&node| {
                !thin || shape.degree < 5 || (grid.indices(node)[0] + grid.indices(node)[1]).is_multiple_of(2)
            })
            .filter(|&node| distance(grid.point(node), basis.centre) <= radius && has_equation(system, node))
            .filter(
                |&node| if is_free(node) { free.binary_search(&node).is_ok() } else { is_near_free(node) },
            )
            .collect();

        let (mut entries, mut given) = (Vec::new(), Vec::new());
        let mut push_row = |node: usize, entry: &dyn Fn(Taylor) -> f64| {
            basis.for_each(grid.point(node), |monomial| entries.push(entry(monomial)));
        };
        let value_rows: Vec<(usize, f64)> = clear
            .iter()
            .map(|&node| (node, taper(node) * if system.is_fixed[node] { 1.0 } else { 1.0 }))
            .collect();
        for &(node, weight) in &value_rows {
            push_row(node, &|monomial| weight * monomial.value);
        }
        for &node in &equation_nodes {
            let terms = &system.terms[node];
            let weight = 400.0 * taper(node) / system.stiffness(node);
            push_row(node, &|monomial| weight * terms.applied_to(&monomial));
            given.push(-weight * terms.source);
        }
        for &node in &free {
            for (axis, slope) in system.slopes_at(node) {
                let weight = 3.0 * taper(node);
                push_row(node, &|monomial| weight * monomial.gradient[axis]);
                given.push(weight * slope);
            }
        }

        let rows = Array2::from_shape_vec((value_rows.len() + given.len(), basis.len()), entries).ok()?;
        let mut q = MGS::new(rows.nrows(), DEPENDENT);
        let mut append = |column: Array1<f64>| Some(q.append(column)).filter(|added| !added.is_dependent());
        let columns = rows
            .columns()
            .into_iter()
            .map(|column| Some(append(column.iter().copied().collect())?.into_coeff()));
        let r = columns.collect::<Option<_>>()?;
        Some(Self { basis, value_rows, equation_nodes, given, q, r })
    }

    /// The polynomial for these values, and the root mean square of what it misses its rows by.
    pub fn fit(&self, values: &[f64]) -> (Polynomial, f64) {
        let weighted = self.value_rows.iter().map(|&(node, weight)| weight * values[node]);
        let right: Array1<f64> = weighted.chain(self.given.iter().copied()).collect();
        // Squares of the user's numbers could overflow.
        let unit = right.fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        let mut coefficients = (self.q.coeff(right / unit) * unit).to_vec();
        let weights: f64 = self.value_rows.iter().map(|(_, weight)| weight * weight).sum();
        let misfit = coefficients.pop().unwrap_or(0.0) / weights.sqrt();
        for (k, column) in self.r.iter().enumerate().rev() {
            coefficients[k] /= column[k];
            let solved = coefficients[k];
            coefficients[..k].iter_mut().zip(column).for_each(|(entry, above)| *entry -= solved * above);
        }
        (Polynomial { basis: self.basis, coefficients }, misfit)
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
