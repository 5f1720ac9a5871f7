//! Takes many puts up the levels. Those that go on are packed into full vectors again.

use super::collocation::Boundaries;
use super::flat::{Flat, in_lanes};
use super::rule::{LEVELS, Rule};
use super::value::{Value, american, european};
use crate::numerics::lanes::{Lanes, MOST_LANES, Vectorised};

/// On the levels below this one, the error estimate cannot be trusted.
pub(super) const FIRST_TRUSTED_LEVEL: usize = 2;

/// Below each of these tolerances, few contracts would stop on the next level, so it is not priced on.
const TOO_TIGHT: [f64; 5] = [2e-6, 1.5e-7, 3e-8, 5e-9, 5e-10];

/// The first level on which a price is likely to meet the tolerance.
pub(super) fn first_priced(tolerance: f64) -> usize {
    FIRST_TRUSTED_LEVEL + TOO_TIGHT.iter().filter(|&&bound| tolerance < bound).count()
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    Done,
    /// Another Newton step on the same level.
    Again,
    /// The next level, if there is one.
    Finer,
}

/// Given a row, its value and the level. It may change the row's volatility.
type Judge<'a, 'c> = &'a mut dyn FnMut(usize, &mut Flat<'c>, &Value<f64>, usize) -> Next;

pub(super) struct Refinement<'a, 'c> {
    pub flats: &'a mut [Flat<'c>],
    /// The first level whose values are judged.
    pub first_level: usize,
    /// Later levels on which the boundary takes its Newton step without a value.
    pub passed_over: std::ops::Range<usize>,
    pub with_derivatives: bool,
    pub judge: Judge<'a, 'c>,
}

/// Rows that wait for a Newton step, and their depths, row by row.
#[derive(Default)]
struct Queue {
    rows: Vec<usize>,
    depths: Vec<f64>,
}

impl Queue {
    fn push<V: Lanes>(&mut self, row: usize, depths: &[V], lane: usize) {
        self.rows.push(row);
        self.depths.extend(depths.iter().map(|depth| depth.lane(lane)));
    }
}

impl Vectorised for Refinement<'_, '_> {
    type Output = ();

    fn run<V: Lanes>(mut self) {
        let (rows, mut closed_forms): (Vec<usize>, _) =
            (0..self.flats.len()).partition(|&row| self.flats[row].has_boundary);
        while !closed_forms.is_empty() {
            for batch in std::mem::take(&mut closed_forms).chunks(V::COUNT) {
                let (puts, x) = in_lanes::<V>(self.flats, batch);
                let value = european(&puts, x);
                for (lane, &row) in batch.iter().enumerate() {
                    if (self.judge)(row, &mut self.flats[row], &value.lane(lane), LEVELS - 1) == Next::Again {
                        closed_forms.push(row);
                    }
                }
            }
        }

        let (mut boundaries, mut queue) = (Boundaries::<V>::new(), Queue { rows, depths: Vec::new() });
        for level in self.first_level..LEVELS {
            let mut finer = Queue::default();
            while !queue.rows.is_empty() {
                queue = self.step(&queue, level, &mut boundaries, &mut finer);
            }
            queue = finer;
        }
    }
}

impl Refinement<'_, '_> {
    /// One Newton step for each row. Returns those that want another on this level.
    fn step<V: Lanes>(
        &mut self,
        queue: &Queue,
        level: usize,
        boundaries: &mut Boundaries<V>,
        finer: &mut Queue,
    ) -> Queue {
        let (rule, mut again) = (Rule::of(level), Queue::default());
        let count = rule.nodes.len();
        for (index, batch) in queue.rows.chunks(V::COUNT).enumerate() {
            let (puts, x) = in_lanes::<V>(self.flats, batch);
            if queue.depths.is_empty() {
                boundaries.start(&puts, level);
            } else {
                let depths = &queue.depths[index * V::COUNT * count..];
                let at = |node| V::from_fn(|lane| depths[lane.min(batch.len() - 1) * count + node]);
                boundaries.rule = rule;
                boundaries.depths.clear();
                boundaries.depths.extend((0..count).map(at));
            }
            if self.passed_over.contains(&level) {
                boundaries.improve(&puts, false);
                boundaries.refine(level + 1);
                batch.iter().enumerate().for_each(|(lane, &row)| finer.push(row, &boundaries.depths, lane));
                continue;
            }
            boundaries.improve(&puts, self.with_derivatives);
            let value = american(&puts, boundaries, x, self.with_derivatives);

            let mut nexts = [Next::Done; MOST_LANES];
            for (lane, &row) in batch.iter().enumerate() {
                nexts[lane] = (self.judge)(row, &mut self.flats[row], &value.lane(lane), level);
            }
            if self.with_derivatives {
                let volatility = V::of(batch, |&row| self.flats[row].market.volatility);
                boundaries.follow_volatility(puts.volatility, volatility);
            }
            let wanting = |next| batch.iter().enumerate().filter(move |&(lane, _)| nexts[lane] == next);
            wanting(Next::Again).for_each(|(lane, &row)| again.push(row, &boundaries.depths, lane));
            if level + 1 < LEVELS && nexts.contains(&Next::Finer) {
                boundaries.refine(level + 1);
                wanting(Next::Finer).for_each(|(lane, &row)| finer.push(row, &boundaries.depths, lane));
            }
        }
        again
    }
}
