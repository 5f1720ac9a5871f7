//! The banded solves of a batch.
//!
//! With the rows above it eliminated, row `j` reads `U[j] = g[j] - lower . (U[j-1], U[j-2])`. If the nodes
//! below `j` rest on the obstacle, that gives `U[j]` at once. The edge is the highest node that would sink.

use super::front::{FIT_OFFSET, Front, SPAN};
use super::scheme::Scheme;
use super::terms::{Terms, TimeLevel};
use crate::numerics::lanes::{Lanes, MOST_LANES};
use crate::numerics::timeline::{Formula, HISTORY};
use crate::solver::PHASES;
use crate::solver::locate::MOVING_FIT_NODES;

/// The edge is first sought from this many nodes above where it was.
const SEARCH_ABOVE: f64 = 2.0;

/// Row `j` is stored at `j + PADDING`, so that row 1 has two rows below it.
const PADDING: usize = 1;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Row<V> {
    lower: [V; 2],
    /// The multipliers of the two rows above.
    upper: [V; 2],
    reciprocal: V,
    obstacle: V,
    scratch: V,
    /// By phase and level. A step overwrites the oldest level: first with `g`, then with `U`.
    levels: [[V; HISTORY]; PHASES],
}

/// A row of the matrix is `diffusion D2 + (drift + growth y) D1 + diagonal`.
#[derive(Clone, Copy)]
struct Operator<V> {
    diffusion: V,
    drift: V,
    growth: V,
    diagonal: V,
}

pub(super) struct Sweep<'a, V> {
    pub scheme: &'static Scheme,
    terms: &'a Terms<V>,
    rows: &'a mut [Row<V>],
    /// How many are computed: one, until a boundary makes them differ.
    pub phases: usize,
    /// The level that this step overwrites.
    level: usize,
    /// Minus the time formula's weight of each level.
    weights: [f64; HISTORY],
    operator: Operator<V>,
    /// Each level's time, and the lowest node stored for it. The nodes below rested on the obstacle.
    stored: [(TimeLevel<V>, usize); HISTORY],
    now: TimeLevel<V>,
    /// The lowest row eliminated in this step.
    lowest: usize,
    /// The nodes at which this step's obstacle is known.
    known: (usize, usize),
}

impl<'a, V: Lanes> Sweep<'a, V> {
    /// `rows` is room that the periods of a batch share.
    pub fn new(
        scheme: &'static Scheme,
        terms: &'a Terms<V>,
        starts: &[Vec<f64>],
        rows: &'a mut Vec<Row<V>>,
    ) -> Self {
        V::compiled(
            #[inline(always)]
            move || {
                let (zero, now) = (V::from(0.0), terms.at(1.0));
                let levels = [[zero; HISTORY]; PHASES];
                let row = Row {
                    lower: [zero; 2],
                    upper: [zero; 2],
                    reciprocal: zero,
                    obstacle: zero,
                    scratch: zero,
                    levels,
                };
                // The last node and one more above it are never eliminated.
                rows.resize(PADDING + scheme.nodes.len() + 1, row);
                for (j, row) in rows[PADDING..=PADDING + scheme.last_node()].iter_mut().enumerate() {
                    row.levels[0] = [V::of(starts, |values| values[j]); HISTORY];
                    if terms.is_fixed() {
                        row.obstacle = now.obstacle(scheme.nodes[j]);
                    }
                }
                Self {
                    scheme,
                    terms,
                    rows,
                    phases: 1,
                    level: 0,
                    weights: [0.0; HISTORY],
                    operator: Operator { diffusion: zero, drift: zero, growth: zero, diagonal: zero },
                    stored: [(now, 0); HISTORY],
                    now,
                    lowest: 0,
                    known: (0, scheme.nodes.len()),
                }
            },
        )
    }

    pub fn split_phases(&mut self) {
        self.phases = PHASES;
        self.rows.iter_mut().for_each(|row| row.levels = [row.levels[0]; PHASES]);
    }

    /// `edge` is where phase 1's was, and `ceiling` the highest that it may be now.
    #[inline(always)]
    pub fn open_step(
        &mut self,
        step: usize,
        now: &TimeLevel<V>,
        formula: Formula,
        [low, high]: [V; 2],
        edge: V,
        ceiling: V,
    ) {
        let (market, span) = (&self.terms.market, self.terms.length * formula.span);
        let (zero, per_width, last) = (V::from(0.0), now.width.inverse(), self.scheme.last_node());
        self.operator = Operator {
            diffusion: -span * market.diffusion() * per_width * per_width,
            drift: -span * market.drift() * per_width,
            growth: -span * now.growth,
            diagonal: span * market.rate + formula.weights[0],
        };
        self.level = step % HISTORY;
        for back in 1..=HISTORY {
            self.weights[(step + HISTORY - back) % HISTORY] = -formula.weights[back];
        }
        (self.now, self.lowest) = (*now, last);
        if self.terms.is_fixed() {
            let obstacles = [now.obstacle(self.scheme.nodes[0]), self.rows[last + PADDING].obstacle];
            self.rows[PADDING].obstacle = zero.if_below(ceiling, low.at_least(obstacles[0]), low);
            for levels in &mut self.rows[last + PADDING].levels {
                levels[self.level] = zero.if_below(ceiling, high.at_least(obstacles[1]), high);
            }
        } else {
            self.known = (edge.smallest() as usize, edge.smallest() as usize);
        }
    }

    #[inline(always)]
    fn entries(&self, j: usize) -> [V; 5] {
        let (Operator { diffusion, drift, growth, diagonal }, [first, second]) =
            (self.operator, &self.scheme.stencils[j]);
        let drift = drift.plus(growth, self.scheme.nodes[j]);
        [
            (diffusion * second[0]).plus(drift, first[0]),
            (diffusion * second[1]).plus(drift, first[1]),
            diagonal.plus(diffusion, second[2]).plus(drift, first[2]),
            (diffusion * second[3]).plus(drift, first[3]),
            (diffusion * second[4]).plus(drift, first[4]),
        ]
    }

    /// Eliminates the rows down to `low`, and evaluates the obstacle from two nodes below that up to `high`.
    #[inline(always)]
    fn prepare(&mut self, low: usize, high: usize) {
        // One loop serves the earlier levels and the present, so that the obstacle is inlined once.
        loop {
            let missing = (0..HISTORY).find(|&level| self.stored[level].1 > low && self.lowest > low);
            let (time, j) = if let Some(level) = missing {
                self.stored[level].1 -= 1;
                (&self.stored[level].0, self.stored[level].1)
            } else if self.known.0 > low.saturating_sub(2) {
                self.known.0 -= 1;
                (&self.now, self.known.0)
            } else if self.known.1 <= high {
                self.known.1 += 1;
                (&self.now, self.known.1 - 1)
            } else {
                break;
            };
            let row = &mut self.rows[j + PADDING];
            let obstacle =
                if self.terms.is_fixed() { row.obstacle } else { time.obstacle(self.scheme.nodes[j]) };
            match missing {
                Some(level) => row.levels.iter_mut().for_each(|levels| levels[level] = obstacle),
                // Node 0 holds the end value.
                None => row.obstacle = if j == 0 { obstacle.at_least(0.0) } else { obstacle },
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
        let above = above.minus(two_above, far.lower[0]);
        let reciprocal = diagonal.minus(two_above, far.lower[1]).minus(above, next.lower[0]).inverse();
        row.lower = [below.minus(above, next.lower[1]) * reciprocal, two_below * reciprocal];
        (row.upper, row.reciprocal) = ([above, two_above], reciprocal);
        for phase in 0..self.phases.min(PHASES) {
            let [a, b, c, d] = row.levels[phase];
            let history = (a * weights[0]).plus(b, weights[1]).plus(c, weights[2]).plus(d, weights[3]);
            let rest =
                history.minus(two_above, far.levels[phase][level]).minus(above, next.levels[phase][level]);
            row.levels[phase][level] = rest * reciprocal;
        }
    }

    /// Adds the corrections of the phase before, whose boundary is `front`, and settles the penalty set.
    #[inline(always)]
    pub fn find_edge(&mut self, phase: usize, front: &Front<V>, ceiling: V) -> V {
        let (zero, level, nodes) = (V::from(0.0), self.level % HISTORY, &self.scheme.nodes);
        // After a dividend, contact can come back at many nodes at once.
        let is_new = if phase == 0 && self.terms.is_fixed() { V::from(0.5) } else { zero };
        let mut top = front.edge.if_below(is_new, ceiling, (front.edge + SEARCH_ABOVE).at_most(ceiling));
        let last = self.scheme.last_node();
        let mut low = (front.edge.at_most(ceiling).smallest() as usize).saturating_sub(1).max(1);
        let (furthest, is_corrected) = (front.y.largest(), front.terms.largest() > 0.0);
        loop {
            let mut high = (top.largest() as usize).max(1);
            while nodes[high - 1] <= furthest && high + 1 < last {
                high += 1;
            }
            self.prepare(low, high);

            // The change of g in the two rows above, and the gap at the stencil's nodes, highest first.
            let mut change = [zero; 2];
            let mut gaps = [(zero, zero); 5];
            if is_corrected {
                for k in 1..5 {
                    gaps[k] = front.gap_by_side(nodes[(high + 3).saturating_sub(k).min(last)]);
                }
            }
            let mut edge = zero;
            for j in (low..=high).rev() {
                if is_corrected {
                    gaps =
                        [gaps[1], gaps[2], gaps[3], gaps[4], front.gap_by_side(nodes[j.saturating_sub(2)])];
                    let (entries, row) = (self.entries(j), &self.rows[j + PADDING]);
                    let if_free = -(entries[0] * gaps[4].0).plus(entries[1], gaps[3].0);
                    let if_penalised = (entries[3] * gaps[1].1).plus(entries[4], gaps[0].1);
                    let correction = front.y.if_below(V::from(nodes[j]), if_free, if_penalised);
                    let rest = correction.minus(row.upper[1], change[1]).minus(row.upper[0], change[0]);
                    change = [rest * row.reciprocal, change[0]];
                }
                let [far, next, row] = &mut self.rows[j + PADDING - 2..=j + PADDING] else { unreachable!() };
                row.scratch = row.levels[phase][level] + change[0];
                let trial = row.scratch.minus(row.lower[0], next.obstacle).minus(row.lower[1], far.obstacle);
                let node = V::from(j as f64);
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
                    row.levels[phase][level] = row.scratch;
                }
                return edge;
            }
        }
    }

    /// Substitutes back just far enough for the fit.
    #[inline(always)]
    pub fn fit_values(&mut self, phase: usize, edge: V) -> [V; MOVING_FIT_NODES] {
        let count = self.scheme.nodes.len();
        let (low, high) = (edge.smallest() as usize + 1, (edge.largest() as usize + SPAN).min(count));
        let (mut far, mut next) =
            (self.rows[low + PADDING - 2].obstacle, self.rows[low + PADDING - 1].obstacle);
        for (j, row) in (low..high).zip(&mut self.rows[low + PADDING..]) {
            let free =
                row.levels[phase][self.level % HISTORY].minus(row.lower[1], far).minus(row.lower[0], next);
            row.scratch = edge.if_below(V::from(j as f64), free, row.obstacle);
            (far, next) = (next, row.scratch);
        }
        let (mut lanes, mut values) = ([[0.0; MOST_LANES]; MOVING_FIT_NODES], [edge; MOVING_FIT_NODES]);
        for lane in 0..V::COUNT {
            let first = (edge.lane(lane) as u32 as usize).min(count - SPAN) + FIT_OFFSET + PADDING;
            for (lanes, row) in lanes.iter_mut().zip(&self.rows[first..first + MOVING_FIT_NODES]) {
                lanes[lane] = row.scratch.lane(lane);
            }
        }
        for (value, lanes) in values.iter_mut().zip(&lanes) {
            *value = V::load(lanes);
        }
        values
    }

    /// Substitutes back through every row, in all phases.
    #[inline(always)]
    pub fn close_step(&mut self, edges: [V; PHASES]) {
        let (level, low, last) = (self.level % HISTORY, self.lowest, self.scheme.last_node());
        for row in &mut self.rows[low + PADDING - 2..low + PADDING] {
            row.levels.iter_mut().for_each(|levels| levels[level] = row.obstacle);
        }
        for j in low..last {
            let [far, next, row] = &mut self.rows[j + PADDING - 2..=j + PADDING] else { unreachable!() };
            for (phase, edge) in edges.iter().enumerate().take(self.phases) {
                let free = row.levels[phase][level].minus(row.lower[1], far.levels[phase][level]);
                let free = free.minus(row.lower[0], next.levels[phase][level]);
                row.levels[phase][level] = edge.if_below(V::from(j as i32 as f64), free, row.obstacle);
            }
        }
        self.stored[level] = (self.now, low.saturating_sub(2));
    }

    /// Phase 4 at the latest level. On the following grid, only the free nodes are valid.
    pub fn values(&self, lane: usize) -> Vec<f64> {
        let value = |(j, row): (usize, &Row<V>)| {
            if j < self.lowest { &row.obstacle } else { &row.levels[self.phases - 1][self.level] }.lane(lane)
        };
        self.rows[PADDING..=self.scheme.last_node() + PADDING].iter().enumerate().map(value).collect()
    }
}
