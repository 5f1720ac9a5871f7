//! The banded solves of a batch.
//!
//! With the rows above it eliminated, row `j` reads `U[j] = g[j] - lower . (U[j-1], U[j-2])`. If the nodes
//! below `j` rest on the obstacle, that gives `U[j]` at once. The edge is the highest node that would sink.

use super::Scheme;
use super::front::{FIT_OFFSET, Front};
use super::step::{Moment, Terms};
use crate::numerics::lanes::Lanes;
use crate::numerics::real::Real;
use crate::numerics::timeline::HISTORY;
use crate::solver::PHASES;
use crate::solver::plan::MOVING_FIT_NODES;

/// The edge is first sought from this many nodes above where it was.
const SEARCH_ABOVE: f64 = 2.0;

/// Row `j` is stored at `j + PADDING`, so that row 1 has two rows below it.
const PADDING: usize = 1;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row<const N: usize> {
    /// The premium by level and phase. A step overwrites the oldest level: first with `g`, then with `U`.
    levels: [[Lanes<N>; PHASES]; HISTORY],
    lower: [Lanes<N>; 2],
    /// The multipliers of the two rows above.
    upper: [Lanes<N>; 2],
    reciprocal: Lanes<N>,
    obstacle: Lanes<N>,
    scratch: Lanes<N>,
}

/// A row of the matrix is `diffusion D2 + (drift + growth y) D1 + diagonal`.
#[derive(Clone, Copy)]
struct Operator<const N: usize> {
    diffusion: Lanes<N>,
    drift: Lanes<N>,
    growth: Lanes<N>,
    diagonal: Lanes<N>,
}

pub(super) struct Sweep<'a, const N: usize> {
    pub scheme: &'a Scheme,
    rows: Vec<Row<N>>,
    /// The level that this step overwrites.
    level: usize,
    /// Minus the time formula's weight of each level.
    weights: [f64; HISTORY],
    operator: Operator<N>,
    moment: Moment<N>,
    /// Each level's time, and the lowest node stored for it. The nodes below rested on the obstacle.
    stored: [(Moment<N>, usize); HISTORY],
    /// The lowest row eliminated in this step.
    lowest: usize,
    /// The nodes at which this step's obstacle is known.
    known: (usize, usize),
}

impl<'a, const N: usize> Sweep<'a, N> {
    #[inline(always)]
    pub fn new(scheme: &'a Scheme, terms: &Terms<N>) -> Self {
        let (zero, moment) = (Lanes::from(0.0), terms.at(1.0));
        let row = Row {
            levels: [[zero; PHASES]; HISTORY],
            lower: [zero; 2],
            upper: [zero; 2],
            reciprocal: zero,
            obstacle: zero,
            scratch: zero,
        };
        Self {
            scheme,
            // The last node, where the premium is 0, and one more above it stay as they are.
            rows: vec![row; PADDING + scheme.nodes.len() + 1],
            level: 0,
            weights: [0.0; HISTORY],
            operator: Operator { diffusion: zero, drift: zero, growth: zero, diagonal: zero },
            moment,
            stored: [(moment, 0); HISTORY],
            lowest: 0,
            known: (0, 0),
        }
    }

    fn last_node(&self) -> usize {
        self.scheme.nodes.len() - 1
    }

    #[inline(always)]
    pub fn open_step(&mut self, terms: &Terms<N>, step: usize, edge: Lanes<N>) -> Moment<N> {
        let (part, formula) = self.scheme.steps[step - 1];
        let (moment, span) = (terms.at(part), terms.expiry * formula.span);
        let per_width = Lanes::from(1.0) / moment.width;
        self.operator = Operator {
            diffusion: -span * terms.market.diffusion() * per_width * per_width,
            drift: -span * terms.market.drift() * per_width,
            growth: -span * moment.growth,
            diagonal: span * terms.market.rate + formula.weights[0],
        };
        self.level = step % HISTORY;
        for back in 1..=HISTORY {
            self.weights[(step + HISTORY - back) % HISTORY] = -formula.weights[back];
        }
        let start = edge.smallest() as usize;
        (self.moment, self.lowest, self.known) = (moment, self.last_node(), (start, start));
        moment
    }

    #[inline(always)]
    fn entries(&self, j: usize) -> [Lanes<N>; 5] {
        let (Operator { diffusion, drift, growth, diagonal }, [first, second]) =
            (self.operator, &self.scheme.stencils[j]);
        let drift = drift + growth * self.scheme.nodes[j];
        let mut entries = [diagonal; 5];
        for (k, entry) in entries.iter_mut().enumerate() {
            *entry = diffusion * second[k] + drift * first[k];
        }
        entries[2] = entries[2] + diagonal;
        entries
    }

    /// Eliminates the rows down to `low`, and evaluates the obstacle from two nodes below that up to `high`.
    #[inline(always)]
    fn prepare(&mut self, low: usize, high: usize) {
        // One loop serves the earlier levels and the present, so that the obstacle is inlined once.
        loop {
            let missing = (0..HISTORY).find(|&level| self.stored[level].1 > low && self.lowest > low);
            let (moment, j) = if let Some(level) = missing {
                self.stored[level].1 -= 1;
                (&self.stored[level].0, self.stored[level].1)
            } else if self.known.0 > low.saturating_sub(2) {
                self.known.0 -= 1;
                (&self.moment, self.known.0)
            } else if self.known.1 <= high {
                self.known.1 += 1;
                (&self.moment, self.known.1 - 1)
            } else {
                break;
            };
            let obstacle = moment.put.obstacle(moment.x(Lanes::from(self.scheme.nodes[j])));
            let row = &mut self.rows[j + PADDING];
            match missing {
                Some(level) => row.levels[level] = [obstacle; PHASES],
                // Node 0 holds the end value.
                None => row.obstacle = if j == 0 { obstacle.at_least(Lanes::from(0.0)) } else { obstacle },
            }
        }
        for j in (low..self.lowest).rev() {
            self.eliminate(j);
        }
        self.lowest = self.lowest.min(low);
    }

    #[inline(always)]
    fn eliminate(&mut self, j: usize) {
        let [two_below, below, diagonal, above, two_above] = self.entries(j);
        let (level, weights) = (self.level % HISTORY, self.weights);
        let [row, next, far] = &mut self.rows[j + PADDING..j + PADDING + 3] else { unreachable!() };
        let above = above - two_above * far.lower[0];
        let reciprocal = Lanes::from(1.0) / (diagonal - two_above * far.lower[1] - above * next.lower[0]);
        row.lower = [(below - above * next.lower[1]) * reciprocal, two_below * reciprocal];
        (row.upper, row.reciprocal) = ([above, two_above], reciprocal);
        for phase in 0..PHASES {
            let [a, b, c, d] = &row.levels;
            let history = a[phase] * weights[0]
                + b[phase] * weights[1]
                + (c[phase] * weights[2] + d[phase] * weights[3]);
            let rest = history - two_above * far.levels[level][phase] - above * next.levels[level][phase];
            row.levels[level][phase] = rest * reciprocal;
        }
    }

    /// Adds the corrections of the phase before, whose boundary is `front`, and settles the penalty set.
    #[inline(always)]
    pub fn find_edge(&mut self, phase: usize, front: &Front<N>) -> Lanes<N> {
        let (zero, level, nodes) = (Lanes::from(0.0), self.level % HISTORY, &self.scheme.nodes);
        let ceiling = Lanes::from(self.scheme.ceiling as f64);
        let mut top = (front.edge + SEARCH_ABOVE).at_most(ceiling);
        let mut low = (front.edge.smallest() as usize).saturating_sub(1).max(1);
        let (furthest, is_corrected) = (front.y.largest(), front.terms.largest() > 0.0);
        loop {
            let mut high = top.largest() as usize;
            while nodes[high - 1] <= furthest {
                high += 1;
            }
            self.prepare(low, high);

            // The change of g in the two rows above, and the gap at the stencil's nodes, highest first.
            let mut change = [zero; 2];
            let mut gaps = [(zero, zero); 5];
            if is_corrected {
                for k in 1..5 {
                    gaps[k] = front.gap_by_side(nodes[(high + 3).saturating_sub(k)]);
                }
            }
            let mut edge = zero;
            for j in (low..=high).rev() {
                if is_corrected {
                    gaps =
                        [gaps[1], gaps[2], gaps[3], gaps[4], front.gap_by_side(nodes[j.saturating_sub(2)])];
                    let (entries, row) = (self.entries(j), &self.rows[j + PADDING]);
                    let if_free = -(entries[0] * gaps[4].0 + entries[1] * gaps[3].0);
                    let if_penalised = entries[3] * gaps[1].1 + entries[4] * gaps[0].1;
                    let correction = front.y.if_below(Lanes::from(nodes[j]), if_free, if_penalised);
                    let rest = correction - row.upper[1] * change[1] - row.upper[0] * change[0];
                    change = [rest * row.reciprocal, change[0]];
                }
                let [far, next, row] = &mut self.rows[j + PADDING - 2..=j + PADDING] else { unreachable!() };
                row.scratch = row.levels[level][phase] + change[0];
                let trial = row.scratch - row.lower[0] * next.obstacle - row.lower[1] * far.obstacle;
                let node = Lanes::from(j as f64);
                edge = edge.at_least(top.if_below(node, zero, trial.if_below(row.obstacle, node, zero)));
            }

            // Lanes whose edge may lie outside the rows searched look further.
            let raised = edge.if_below(top, top, (top + 2.0 * SEARCH_ABOVE).at_most(ceiling));
            if (raised - top).largest() > 0.0 {
                top = raised;
            } else if edge.smallest() == 0.0 && low > 1 {
                low = low.saturating_sub(2 + (high - low) / 4).max(1);
            } else {
                for row in &mut self.rows[low + PADDING..=high + PADDING] {
                    row.levels[level][phase] = row.scratch;
                }
                return edge;
            }
        }
    }

    /// Substitutes back just far enough for the fit.
    #[inline(always)]
    pub fn fit_values(&mut self, phase: usize, edge: Lanes<N>) -> [Lanes<N>; MOVING_FIT_NODES] {
        let (low, high) =
            (edge.smallest() as usize + 1, edge.largest() as usize + FIT_OFFSET + MOVING_FIT_NODES);
        let (mut far, mut next) =
            (self.rows[low + PADDING - 2].obstacle, self.rows[low + PADDING - 1].obstacle);
        for (j, row) in (low..high).zip(&mut self.rows[low + PADDING..]) {
            let free = row.levels[self.level % HISTORY][phase] - row.lower[1] * far - row.lower[0] * next;
            row.scratch = edge.if_below(Lanes::from(j as f64), free, row.obstacle);
            (far, next) = (next, row.scratch);
        }
        let mut values = [edge; MOVING_FIT_NODES];
        for lane in 0..N {
            let first = edge.0[lane] as i32 as usize + FIT_OFFSET + PADDING;
            for (value, row) in values.iter_mut().zip(&self.rows[first..first + MOVING_FIT_NODES]) {
                value.0[lane] = row.scratch.0[lane];
            }
        }
        values
    }

    /// Substitutes back through every row, in all phases.
    #[inline(always)]
    pub fn close_step(&mut self, edges: [Lanes<N>; PHASES]) {
        let (level, low, last) = (self.level % HISTORY, self.lowest, self.last_node());
        for row in &mut self.rows[low + PADDING - 2..low + PADDING] {
            row.levels[level] = [row.obstacle; PHASES];
        }
        let mut far = self.rows[low + PADDING - 2].levels[level];
        let mut next = self.rows[low + PADDING - 1].levels[level];
        for (j, row) in (low..last).zip(&mut self.rows[low + PADDING..]) {
            for phase in 0..PHASES {
                let free = row.levels[level][phase] - row.lower[1] * far[phase] - row.lower[0] * next[phase];
                let value = edges[phase].if_below(Lanes::from(j as f64), free, row.obstacle);
                (row.levels[level][phase], far[phase], next[phase]) = (value, next[phase], value);
            }
        }
        self.stored[level] = (self.moment, low.saturating_sub(2));
    }

    /// Phase 4 at the latest level.
    pub fn premium(&self, lane: usize) -> Vec<f64> {
        let rows = &self.rows[PADDING..=self.last_node() + PADDING];
        rows.iter().map(|row| row.levels[self.level][PHASES - 1].0[lane]).collect()
    }
}
