//! What keeps `V` from being smooth, and so costs order, though every fit may pass its checks.

use super::front::{Front, Site};
use super::grid::{Point, STEPS, along};
use super::penalty::State;
use super::problem::{Coefficients, Edge, EdgeCondition};
use super::system::System;
use super::warnings::Incident;

/// Data are rough if three halvings of the step leave this part of a fourth difference. Smooth data leave 1/4096,
/// and a kink about 1/8.
const ROUGH: f64 = 0.02;

/// What the last four of twelve halvings leave at a kink: about 1/16, or 1/256 if it is in the slope. A jump leaves
/// all, and a smooth layer within a cell 1/65536.
const KINK: std::ops::Range<f64> = 2.5e-4..0.3;

/// A difference below this part of the data's size is the rounding of their formula.
pub(super) const NEGLIGIBLE: f64 = 1e-10;

type Term = (&'static str, fn(&Coefficients) -> f64);

pub(super) const TERMS: [Term; 6] = [
    ("source", |terms| terms.source),
    ("diffusion", |terms| terms.diffusion[0]),
    ("diffusion", |terms| terms.diffusion[1]),
    ("drift", |terms| terms.drift[0]),
    ("drift", |terms| terms.drift[1]),
    ("reaction", |terms| terms.reaction),
];

const AXES: [Point; 2] = [[1.0, 0.0], [0.0, 1.0]];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Roughness {
    Kink,
    /// Or a change within a cell.
    Jump,
}

pub(super) fn incidents(system: &System, state: &State, front: &Front) -> impl Iterator<Item = Incident> {
    // Where the diffusion was raised it has kinks of the solver's own making, and the drift has its own warning.
    let terms = (!system.is_smeared()).then(|| rough_term(system, state)).flatten();
    terms.into_iter().chain(rough_edge(system, state)).chain(singular_corner(system, state, front))
}

/// The roughest of the equation's terms, away from contact.
fn rough_term(system: &System, state: &State) -> Option<Incident> {
    let grid = &system.grid;
    let roughness = |(term, of): Term| {
        let values: Vec<f64> = system.terms.iter().map(of).collect();
        if values.iter().all(|&value| value == values[0]) {
            return None;
        }
        let between = |point| {
            let [x, y] = grid.position(point);
            of(&system.in_cells(system.problem.coefficients(x, y)))
        };
        let size = largest_finite(values.iter().copied());
        let on_axis = |axis: usize| {
            let inner = (0..grid.len()).filter(|&node| !system.is_fixed[node]);
            let node = roughest(system, state, inner, axis, |node| values[node])?;
            Some((magnify(between, grid.point(node), AXES[axis], size)?, term, node))
        };
        on_axis(0).max(on_axis(1))
    };
    let (roughness, term, node) = TERMS.into_iter().filter_map(roughness).max()?;
    Some(Incident::RoughData { term, jumps: roughness == Roughness::Jump, node })
}

/// A jump in what an edge is given. Kinks are common there, as where a boundary meets it, and the estimate sees them.
fn rough_edge(system: &System, state: &State) -> Option<Incident> {
    let grid = &system.grid;
    Edge::ALL.into_iter().find_map(|edge| {
        let given = |point| {
            let [x, y] = grid.position(point);
            let (EdgeCondition::Value(given) | EdgeCondition::Slope(given)) = system.problem.edge(edge, x, y);
            given
        };
        let (axis, at_node) = (1 - edge.axis(), |node| given(grid.point(node)));
        let node = roughest(system, state, grid.edge_nodes(edge), axis, at_node)?;
        let size = largest_finite(grid.edge_nodes(edge).map(at_node));
        // A formula may be zero along a whole edge but for rounding.
        let cell = if system.is_fixed[node] { 1.0 } else { grid.spacing[edge.axis()] };
        let roughness = magnify(given, grid.point(node), AXES[axis], size.max(state.size() / cell))?;
        (roughness == Roughness::Jump).then_some(Incident::RoughData {
            term: "edge's condition",
            jumps: true,
            node,
        })
    })
}

pub(super) fn largest_finite(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.filter(|number| number.is_finite()).fold(0.0, |most, number| most.max(number.abs()))
}

/// Its size; zero if the data are not finite, as they need not be on an edge or at a single point.
fn fourth_difference(v: [f64; 5]) -> f64 {
    largest_finite([v[0] + v[4] - 4.0 * (v[1] + v[3]) + 6.0 * v[2]].into_iter())
}

/// Of `nodes`, the one with the largest fourth difference along `axis` that takes in no contact.
fn roughest(
    system: &System,
    state: &State,
    nodes: impl Iterator<Item = usize>,
    axis: usize,
    value: impl Fn(usize) -> f64,
) -> Option<usize> {
    let (grid, stride) = (&system.grid, [1, system.grid.width()][axis]);
    let (mut most, mut found) = (0.0, None);
    for node in nodes.filter(|&node| (2..grid.cells[axis] - 1).contains(&grid.indices(node)[axis])) {
        let five = [0, 1, 2, 3, 4].map(|k| node + k * stride - 2 * stride);
        let difference = fourth_difference(five.map(&value));
        if difference > most && five.iter().all(|&node| state.contacts[node].is_none()) {
            (most, found) = (difference, Some(node));
        }
    }
    found
}

/// Halves the step again and again, following the largest fourth difference within two cells of `middle`.
fn magnify(data: impl Fn(Point) -> f64, mut middle: Point, axis: Point, size: f64) -> Option<Roughness> {
    let difference = |middle: Point, step: f64| {
        fourth_difference([-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| data(along(middle, axis, k * step))))
    };
    let mut sizes = [difference(middle, 1.0); 13];
    for halvings in 1..sizes.len() {
        let step = 0.5f64.powi(halvings as i32);
        let middles = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| along(middle, axis, k * step));
        (sizes[halvings], middle) =
            middles.map(|at| (difference(at, step), at)).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        if halvings == 3 && sizes[3] <= (ROUGH * sizes[0]).max(NEGLIGIBLE * size) {
            return None;
        }
    }
    let is_kink = KINK.contains(&(sizes[12] / sizes[8]));
    Some(if is_kink { Roughness::Kink } else { Roughness::Jump })
}

/// A boundary that ends on an edge where `V` is the obstacle on both sides of it. It turns to meet that edge at a
/// tangent, with unbounded curvature.
fn singular_corner(system: &System, state: &State, front: &Front) -> Option<Incident> {
    /// A boundary that crosses an edge at a shallow angle leaves a node or two like this as well.
    const NODES: isize = 4;
    let ends_here = |site: &&Site| {
        let is_on_obstacle =
            |node: usize| (state.values[node] - system.bound(site.contact, node)).abs() <= system.touching;
        let is_level =
            |node: usize| system.is_fixed[node] && state.contacts[node].is_none() && is_on_obstacle(node);
        let goes_on = |step: [isize; 2]| {
            (1..=NODES).all(|k| system.grid.shifted(site.node, step.map(|s| k * s)).is_some_and(is_level))
        };
        system.is_fixed[site.node] && STEPS.into_iter().any(goes_on)
    };
    let worst = front.sites.iter().filter(ends_here).max_by(|a, b| a.load.total_cmp(&b.load));
    worst.map(|site| Incident::TouchesEdge { node: site.node })
}
