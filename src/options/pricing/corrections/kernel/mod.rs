//! The four phases for puts with one boundary, several at once in vector lanes.
//!
//! It computes what the stepped solver does, with these savings:
//! - Rows are eliminated from the far end towards the boundary, once a step for all four phases. A correction
//!   or another penalty set then changes only the last few rows.
//! - The penalty is infinite, and its set is the nodes up to an edge. Rows below the edge are never formed,
//!   and the obstacle is evaluated only near it.
//! - Until a period has a boundary the four phases are the same, and only one is computed.
//! - The puts of a batch share their stencils and their time formulas. No lane's result depends on the others.

mod front;
mod plan;
mod profile;
mod scheme;
mod step;
mod sweep;
mod terms;

pub(super) use self::plan::{Leg, Plan};
pub(super) use self::profile::Profile;
pub(super) use self::scheme::{LEVELS, grid};

use self::scheme::Scheme;
use self::sweep::Sweep;
use self::terms::Terms;
use crate::numerics::lanes::{InstructionSet, Lanes, Vectorised};
use crate::options::model::unit_put::UnitPut;

/// Phase 4 of each put today. The plans must have one shape.
pub(super) fn solve(plans: &[&Plan], set: InstructionSet) -> Vec<Profile> {
    struct Batch<'a>(&'a [&'a Plan]);

    impl Vectorised for Batch<'_> {
        type Output = Vec<Profile>;

        fn run<V: Lanes>(self) -> Vec<Profile> {
            self.0.chunks(V::COUNT).flat_map(solve_lanes::<V>).collect()
        }
    }
    set.for_items(plans.len()).run(Batch(plans))
}

fn solve_lanes<V: Lanes>(plans: &[&Plan]) -> Vec<Profile> {
    let (level, mut rows) = (plans[0].level, Vec::new());
    // With no time left, the European price is the payoff.
    let mut profiles: Vec<Profile> =
        plans.iter().map(|_| Profile::closed_form(UnitPut::new(0.0, 0.0, 0.0))).collect();
    for index in (0..plans[0].legs.len()).rev() {
        let legs: Vec<&Leg> = plans.iter().map(|plan| &plan.legs[index]).collect();
        if legs[0].steps == 0 {
            profiles = legs.iter().map(|leg| Profile::closed_form(leg.market.put(leg.length))).collect();
            continue;
        }
        let scheme = Scheme::of(level, legs[0].window.is_some());
        let start =
            |((plan, leg), later): ((&&Plan, &&Leg), &Profile)| later.carried_over::<V>(plan, leg, scheme);
        let starts: Vec<Vec<f64>> = plans.iter().zip(&legs).zip(&profiles).map(start).collect();
        let terms = Terms::<V>::new(scheme, plans, &legs, &starts);
        let mut sweep = Sweep::new(scheme, &terms, &starts, &mut rows);
        let front = step::run(&mut sweep, &terms, legs[0].steps);
        let profile = |(lane, leg): (usize, &&Leg)| {
            let located = (front.terms.lane(lane) > 0.0).then_some(front.y.lane(lane));
            Profile::new(scheme, leg, sweep.values(lane), front.edge.lane(lane) as usize, located)
        };
        profiles = legs.iter().enumerate().map(profile).collect();
    }
    profiles
}
