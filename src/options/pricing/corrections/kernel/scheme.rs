//! The nodes and the stencils of each level, which all puts share.

use std::sync::OnceLock;

use crate::numerics::mesh::{EndRows, Mesh};
use crate::numerics::nodes;
use crate::options::model::mapping::{FOLLOWING_FOCUS, following_nodes};
use crate::options::model::window::DENSE_DEVIATIONS;

/// Grids in the ladder. Each has `sqrt 2` times the intervals and the steps of the one before.
pub(crate) const LEVELS: usize = 16;

/// A fixed grid reaches this many deviations from its centre, and further on each level. What it cuts off then
/// falls faster than its other errors do, and shows in the changes between grids.
const REACH: f64 = 4.5;
const REACH_PER_LEVEL: f64 = 0.2;

/// `(nx, nt)` for one period.
pub(crate) fn grid(level: usize) -> (usize, usize) {
    let refinement = 2.0f64.powf(level as f64 / 2.0);
    ((25.0 * refinement).round() as usize, (8.0 * refinement).round() as usize)
}

pub(super) struct Scheme {
    /// `y = focus.0 + focus.1 sinh(z)`, with `z = first_z + stride j`.
    pub nodes: Vec<f64>,
    pub focus: (f64, f64),
    pub first_z: f64,
    pub stride: f64,
    /// The first and the second derivative at each inner node, from two nodes below to two above.
    pub stencils: Vec<[[f64; 5]; 2]>,
}

impl Scheme {
    pub fn of(level: usize, is_fixed: bool) -> &'static Self {
        static SCHEMES: [[OnceLock<Scheme>; 2]; LEVELS] =
            [const { [OnceLock::new(), OnceLock::new()] }; LEVELS];
        SCHEMES[level][usize::from(is_fixed)].get_or_init(|| {
            let (intervals, end) =
                (grid(level).0, (REACH + REACH_PER_LEVEL * level as f64) / DENSE_DEVIATIONS);
            match is_fixed {
                true => Self::new(nodes::sinh((-end, end), 0.0, 1.0, intervals), (0.0, 1.0)),
                false => Self::new(following_nodes(intervals), FOLLOWING_FOCUS),
            }
        })
    }

    fn new(nodes: Vec<f64>, focus: (f64, f64)) -> Self {
        let (last, mesh) = (nodes.len() - 1, Mesh::new(nodes, EndRows::Short));
        let stencil = |j: usize| {
            [&mesh.first, &mesh.second]
                .map(|band| std::array::from_fn(|k| band.get(j, (j + k).wrapping_sub(2))))
        };
        let [first_z, last_z] = [0, last].map(|j| ((mesh.nodes[j] - focus.0) / focus.1).asinh());
        Self {
            stencils: (0..last).map(stencil).collect(),
            nodes: mesh.nodes,
            focus,
            first_z,
            stride: (last_z - first_z) / last as f64,
        }
    }

    pub fn last_node(&self) -> usize {
        self.nodes.len() - 1
    }
}
