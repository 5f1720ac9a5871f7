//! Finds where an expression changes from one smooth formula to another.
//!
//! Each comparison, `abs`, `sign`, `min` and `max` is a switch: it asks whether `a < b`. Between two points
//! with different answers, bisection finds the change. It also finds where `a' < b'` changes, since a pair of
//! changes between two samples has such a turning point between them.

use std::collections::VecDeque;

use super::operation::{Binary, Unary};
use super::program::{Expression, Point, Step, Variables};
use crate::numerics::jet::Jet;

/// Ends the search where rounding flips a switch at random, or where it flips without end.
const MAX_BISECTIONS: usize = 5000;
/// Brings a sample's width below the last bit of any place that is not next to zero.
const HALVINGS: usize = 64;

/// The steps `a` and `b`. `None` stands for zero.
type Switch = (usize, Option<usize>);

/// A place, and for each switch whether `a < b` and whether `a' < b'`.
#[derive(Clone)]
struct Sample {
    x: f64,
    answers: Vec<[bool; 2]>,
}

impl Expression {
    /// The places between the sorted `samples` where the formula may change at time `t`, in no order.
    pub(crate) fn switch_points(&self, t: f64, samples: &[f64]) -> Vec<f64> {
        let mut places: Vec<f64> = self.tables.iter().flat_map(|table| &table.knots).copied().collect();
        let [first, .., last] = samples else { return places };
        places.retain(|x| first < x && x < last);
        let point = |x: f64| Point { t: t.into(), x: Jet::variable(x), ..Point::default() };
        let changes = self.changes(&self.switches(is_in_space), point, &[samples, &places].concat());
        [places, changes].concat()
    }

    /// The times between the `samples` at which the formula may change everywhere at once, in no order.
    pub(crate) fn switch_times(&self, samples: &[f64]) -> Vec<f64> {
        let point = |t: f64| Point { t: Jet::variable(t), ..Point::default() };
        self.changes(&self.switches(|uses| uses.t && !uses.x && !uses.v), point, samples)
    }

    /// Where one of `switches` changes its answer, along the variable that `point` takes.
    fn changes(&self, switches: &[Switch], point: impl Fn(f64) -> Point<Jet>, samples: &[f64]) -> Vec<f64> {
        let mut places = Vec::new();
        if switches.is_empty() {
            return places;
        }
        let mut results = vec![Jet::default(); self.size()];
        let mut sample = |x: f64| {
            self.run_in(&point(x), &mut results);
            let answer = |&(a, b): &Switch| {
                [0, 1].map(|order| {
                    results[a].derivative(order) < b.map_or(0.0, |b| results[b].derivative(order))
                })
            };
            Sample { x, answers: switches.iter().map(answer).collect() }
        };

        let mut starts = samples.to_vec();
        starts.sort_by(f64::total_cmp);
        let starts: Vec<Sample> = starts.into_iter().map(&mut sample).collect();
        let differing = starts.windows(2).filter(|pair| pair[0].answers != pair[1].answers);
        let mut waiting: VecDeque<_> = differing.map(|pair| (pair[0].clone(), pair[1].clone())).collect();
        for _ in 0..MAX_BISECTIONS {
            let Some((left, right)) = waiting.pop_front() else { break };
            let (mut low, mut high) = (left.clone(), right.clone());
            for _ in 0..HALVINGS {
                let middle = sample(low.x.midpoint(high.x));
                if middle.x <= low.x || high.x <= middle.x {
                    break;
                }
                let end = if middle.answers == low.answers { &mut low } else { &mut high };
                *end = middle;
            }
            if low.answers.iter().zip(&high.answers).any(|(low, high)| low[0] != high[0]) {
                places.push(high.x);
            }
            if high.answers != right.answers {
                waiting.push_back((high, right));
            }
        }
        places
    }

    /// Whether some switch in `x` also depends on `t`.
    pub(crate) fn switches_may_move(&self) -> bool {
        self.switches(is_in_space)
            .into_iter()
            .any(|(a, b)| self.uses[a].t || b.is_some_and(|b| self.uses[b].t))
    }

    /// Those whose variables are `wanted`.
    fn switches(&self, wanted: fn(Variables) -> bool) -> Vec<Switch> {
        let steps = self.steps.iter().zip(&self.uses).filter(|&(_, &uses)| wanted(uses));
        let sides = steps.filter_map(|(step, _)| match *step {
            Step::Unary(Unary::Abs | Unary::Sign, a) => Some((a, None)),
            Step::Binary(Binary::Min | Binary::Max | Binary::Compare(_), [a, b]) => Some((a, Some(b))),
            _ => None,
        });
        sides.collect()
    }
}

fn is_in_space(uses: Variables) -> bool {
    uses.x && !uses.v
}
