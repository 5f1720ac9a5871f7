//! One time step of a batch.

use super::Put;
use super::front::{Front, ObstacleSeries};
use super::sweep::Sweep;
use crate::numerics::lanes::Lanes;
use crate::options::model::mapping::Following;
use crate::options::model::run::FOLLOWING_SKIP_STEPS;
use crate::options::model::unit_put::{Market, UnitPut};
use crate::solver::PHASES;

/// The puts of a batch. Spare lanes repeat the last one.
pub(super) struct Terms<const N: usize> {
    pub market: Market<Lanes<N>>,
    following: Following<Lanes<N>>,
    pub expiry: Lanes<N>,
}

impl<const N: usize> Terms<N> {
    pub fn new(puts: &[Put]) -> Self {
        let puts: [Put; N] = std::array::from_fn(|lane| puts[lane.min(puts.len() - 1)]);
        let followings = puts.map(|put| Following::new(&put.market));
        Self {
            market: Market {
                rate: Lanes(puts.map(|put| put.market.rate)),
                dividend_yield: Lanes(puts.map(|put| put.market.dividend_yield)),
                volatility: Lanes(puts.map(|put| put.market.volatility)),
            },
            following: Following {
                center: Lanes(followings.map(|following| following.center)),
                volatility: Lanes(followings.map(|following| following.volatility)),
                speed: Lanes(followings.map(|following| following.speed)),
                per_limit: Lanes(followings.map(|following| following.per_limit)),
            },
            expiry: Lanes(puts.map(|put| put.expiry)),
        }
    }

    /// At this part of each put's life.
    #[inline(always)]
    pub fn at(&self, part: f64) -> Moment<N> {
        let t = self.expiry * part;
        let (width, growth) = self.following.width(t);
        Moment { put: self.market.put(t), center: self.following.center, width, growth }
    }
}

/// The grid and the European price at one time level.
#[derive(Clone, Copy)]
pub(super) struct Moment<const N: usize> {
    pub put: UnitPut<Lanes<N>>,
    center: Lanes<N>,
    pub width: Lanes<N>,
    pub growth: Lanes<N>,
}

impl<const N: usize> Moment<N> {
    #[inline(always)]
    pub fn x(&self, y: Lanes<N>) -> Lanes<N> {
        self.center + self.width * y
    }
}

/// Takes `step`, starting from phase 1's last edge. Returns its new one, and phase 4's boundary.
///
/// Phase 4's boundary corrects nothing, so it is located only at the last step.
// A copy for each instruction set would make debug builds slow.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn advance<const N: usize>(
    sweep: &mut Sweep<N>,
    terms: &Terms<N>,
    step: usize,
    edge: Lanes<N>,
) -> (Lanes<N>, Front<N>) {
    let (nodes, is_last) = (&sweep.scheme.nodes, step == sweep.scheme.steps.len());
    let moment = sweep.open_step(terms, step, edge);
    let mut front = Front::none(edge);
    let mut edges = [edge; PHASES];
    let mut obstacle = None;
    for phase in 0..PHASES {
        edges[phase] = sweep.find_edge(phase, &front);
        front = Front::none(edges[phase]);
        if is_last || (step > FOLLOWING_SKIP_STEPS && phase + 1 < PHASES) {
            let series = match &obstacle {
                Some(series) => series,
                None => obstacle.insert(ObstacleSeries::new(&moment, nodes, edges[0])),
            };
            front.locate(nodes, sweep.fit_values(phase, edges[phase]), series, phase + 1);
        }
    }
    sweep.close_step(edges);
    (edges[0], front)
}
