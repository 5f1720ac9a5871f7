//! What each time step of a one-dimensional run left behind: boundaries, probe values and the penalty set.

use std::ops::Range;

use ndarray::Array1;

use crate::solver::view::PhaseView;

/// The most boundaries, or stretches of nodes, kept for one step.
const MOST_PIECES: usize = 16;

/// One phase of one step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) boundaries: Vec<f64>,
    pub(crate) probe: Option<f64>,
    pub(crate) iterations: usize,
}

impl Outcome {
    pub(crate) fn of(view: &PhaseView, probe: f64) -> Self {
        Self {
            boundaries: view.boundaries().iter().take(MOST_PIECES).map(|boundary| boundary.x).collect(),
            probe: view.read(probe).map(|reading| reading.value),
            iterations: view.iterations(),
        }
    }
}

/// Neighbouring nodes, and the range of `x` that is nearer to them than to any other.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) nodes: Range<usize>,
    pub(crate) x: (f64, f64),
}

impl Stretch {
    pub(super) fn all(x: &Array1<f64>, ranges: &[Range<usize>]) -> Vec<Self> {
        let border = |node: usize| x[node.saturating_sub(1)].midpoint(x[node.min(x.len() - 1)]);
        let stretch =
            |nodes: &Range<usize>| Self { nodes: nodes.clone(), x: (border(nodes.start), border(nodes.end)) };
        ranges.iter().take(MOST_PIECES).map(stretch).collect()
    }
}

/// One completed time step.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) step: usize,
    pub(crate) time: f64,
    pub(crate) phases: Vec<Outcome>,
    pub(crate) domain: (f64, f64),
    pub(crate) penalty: Vec<Stretch>,
    /// The part of the penalty set that rests on the upper obstacle.
    pub(crate) upper: Vec<Stretch>,
    /// Nodes whose BDF history crosses the boundary.
    pub(crate) crossing: Vec<Stretch>,
}

/// The stretches of `true` in `flags`.
pub(crate) fn true_ranges(flags: impl IntoIterator<Item = bool>) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for (node, _) in flags.into_iter().enumerate().filter(|&(_, flag)| flag) {
        match ranges.last_mut() {
            Some(last) if last.end == node => last.end += 1,
            _ => ranges.push(node..node + 1),
        }
    }
    ranges
}
