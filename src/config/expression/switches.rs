//! Finds where an expression changes from one smooth formula to another.
//!
//! Each comparison, `abs`, `sign`, `min` and `max` is a switch: it asks whether `a < b`. Between two points
//! with different answers, bisection finds the change. It also finds where `a' < b'` changes, since a pair of
//! changes between two samples has such a turning point between them.

use std::collections::VecDeque;

use super::operation::{Binary, Unary};
use super::program::{Expression, Point, Step};
use crate::numerics::jet::Jet;

/// Ends the search where rounding flips a switch at random, or where it flips without end.
const MAX_BISECTIONS: usize = 5000;
/// Brings a sample's width below the last bit of any place that is not next to zero.
const HALVINGS: usize = 64;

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
        let (switches, [first, .., last]) = (self.switches(), samples) else { return places };
        places.retain(|x| first < x && x < last);
        if switches.is_empty() {
            return places;
        }
        let mut results = vec![Jet::default(); self.size()];
        let mut sample = |x: f64| {
            self.run_in(&Point { t: t.into(), x: Jet::variable(x), ..Point::default() }, &mut results);
            let answer = |&(a, b): &(usize, Option<usize>)| {
                [0, 1].map(|order| {
                    results[a].derivative(order) < b.map_or(0.0, |b| results[b].derivative(order))
                })
            };
            Sample { x, answers: switches.iter().map(answer).collect() }
        };

        let mut starts = [samples, &places].concat();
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
        self.switches().into_iter().any(|(a, b)| self.uses[a].t || b.is_some_and(|b| self.uses[b].t))
    }

    /// The steps `a` and `b` of each switch that depends on `x` and not on `V`. `None` stands for zero.
    fn switches(&self) -> Vec<(usize, Option<usize>)> {
        let steps = self.steps.iter().zip(&self.uses).filter(|(_, uses)| uses.x && !uses.v);
        let sides = steps.filter_map(|(step, _)| match *step {
            Step::Unary(Unary::Abs | Unary::Sign, a) => Some((a, None)),
            Step::Binary(Binary::Min | Binary::Max | Binary::Compare(_), [a, b]) => Some((a, Some(b))),
            _ => None,
        });
        sides.collect()
    }
}
