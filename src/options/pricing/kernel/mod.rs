//! The four phases on the following grid, tuned for puts with one boundary and constant terms.
//!
//! It computes what the stepped solver does, with these savings:
//! - Rows are eliminated from the far end towards the boundary, once a step for all four phases. A correction
//!   or another penalty set then changes only the last few rows.
//! - The penalty is infinite, and its set is the nodes up to an edge. Rows below the edge are never formed,
//!   and the obstacle is evaluated only near it.
//! - Each vector lane holds another put. No lane's result depends on the others.

mod front;
mod step;
mod sweep;

use pulp::{Arch, Simd, WithSimd};

use self::sweep::Sweep;
use crate::numerics::lanes::Lanes;
use crate::numerics::mesh::{EndRows, Mesh};
use crate::numerics::timeline::{Formula, Timeline};
use crate::options::model::mapping::{FOLLOWING_CLOCK_POWER, following_nodes};
use crate::options::model::unit_put::Market;

/// Puts in one batch: a 512-bit register, or several smaller ones.
pub(crate) const LANES: usize = 8;

/// A put with strike 1 that is exercised below one boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Put {
    pub market: Market,
    pub expiry: f64,
}

/// A following grid, which all puts share, with its steps for an expiry of 1.
pub(crate) struct Scheme {
    pub nodes: Vec<f64>,
    /// The highest node that may be in contact: the first one past the grid's centre.
    ceiling: usize,
    /// The first and the second derivative at each inner node, from two nodes below to two above.
    stencils: Vec<[[f64; 5]; 2]>,
    steps: Vec<(f64, Formula)>,
}

impl Scheme {
    pub fn new(nx: usize, nt: usize) -> Self {
        let mesh = Mesh::new(following_nodes(nx), EndRows::Short);
        let stencil = |j: usize| {
            [&mesh.first, &mesh.second]
                .map(|band| std::array::from_fn(|k| band.get(j, (j + k).wrapping_sub(2))))
        };
        let timeline = Timeline::new(0.0, 1.0, nt, FOLLOWING_CLOCK_POWER);
        Self {
            stencils: (0..nx).map(stencil).collect(),
            steps: (1..=nt).map(|step| (timeline.time(step), timeline.formula(step))).collect(),
            ceiling: mesh.nodes.partition_point(|&y| y < 0.0),
            nodes: mesh.nodes,
        }
    }
}

/// Phase 4 of a put at its last step.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// The premium at the nodes; valid above `edge`.
    pub premium: Vec<f64>,
    /// The last node in contact, or 0.
    pub edge: usize,
    /// The boundary's `y`, if it was located.
    pub boundary: Option<f64>,
}

/// Solves up to `N` puts together, with the widest vectors that this processor has.
pub(crate) fn solve<const N: usize>(scheme: &Scheme, puts: &[Put]) -> Vec<Profile> {
    struct Batch<'a, const N: usize>(&'a Scheme, &'a [Put]);

    impl<const N: usize> WithSimd for Batch<'_, N> {
        type Output = Vec<Profile>;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> Vec<Profile> {
            solve_inlined::<N>(self.0, self.1)
        }
    }

    if N == 1 { solve_inlined::<N>(scheme, puts) } else { Arch::new().dispatch(Batch::<N>(scheme, puts)) }
}

#[inline(always)]
fn solve_inlined<const N: usize>(scheme: &Scheme, puts: &[Put]) -> Vec<Profile> {
    let terms = step::Terms::<N>::new(puts);
    let mut sweep = Sweep::new(scheme, &terms);
    let mut edge = Lanes::from(scheme.ceiling as f64);
    let mut last = front::Front::none(edge);
    for step in 1..=scheme.steps.len() {
        (edge, last) = step::advance(&mut sweep, &terms, step, edge);
    }
    let profile = |lane: usize| Profile {
        premium: sweep.premium(lane),
        edge: last.edge.0[lane] as usize,
        boundary: (last.terms.0[lane] > 0.0).then_some(last.y.0[lane]),
    };
    (0..puts.len()).map(profile).collect()
}
