//! The time steps of one period: for each step, for each phase, correct, find the edge, locate the boundary.

use super::front::{Front, ObstacleSeries};
use super::sweep::Sweep;
use super::terms::Terms;
use crate::numerics::lanes::Lanes;
use crate::numerics::timeline::Timeline;
use crate::options::model::mapping::FOLLOWING_CLOCK_POWER;
use crate::options::model::run::FOLLOWING_SKIP_STEPS;
use crate::options::model::stages::FIXED_CLOCK_POWER;
use crate::solver::PHASES;

/// Returns phase 4's last boundary. It corrects nothing, so it is located only then.
pub(super) fn run<V: Lanes>(sweep: &mut Sweep<V>, terms: &Terms<V>, steps: usize) -> Front<V> {
    let power = if terms.is_fixed() { FIXED_CLOCK_POWER } else { FOLLOWING_CLOCK_POWER };
    let (timeline, nodes) = (Timeline::new(0.0, 1.0, steps, power), &sweep.scheme.nodes);
    V::compiled(
        #[inline(always)]
        || {
            let zero = V::from(0.0);
            let mut edges = [if terms.is_fixed() { zero } else { terms.ceiling }; PHASES];
            let (mut front, mut has_had_boundary) = (Front::none(zero), zero);
            for step in 1..=steps {
                let level = terms.at(timeline.time(step));
                let ceiling =
                    (terms.length * timeline.time(step - 1)).if_below(terms.wait, zero, terms.ceiling);
                sweep.open_step(
                    step,
                    &level,
                    timeline.formula(step),
                    terms.ends(timeline.time(step)),
                    edges[0],
                    ceiling,
                );
                front = Front::none(edges[0]);
                let (mut obstacle, mut phase) = (None, 0);
                while phase < sweep.phases {
                    // A lane that has had no boundary repeats phase 1, whether or not the others make it go on.
                    let highest = if phase == 0 {
                        ceiling
                    } else {
                        zero.if_below(has_had_boundary, ceiling, front.edge)
                    };
                    edges[phase] = sweep.find_edge(phase, &front, highest);
                    front = Front::none(edges[phase]);
                    if (step == steps || (step > FOLLOWING_SKIP_STEPS && phase + 1 < PHASES))
                        && front.edge.largest() > 0.0
                    {
                        let series = match &obstacle {
                            Some(series) => series,
                            None => obstacle.insert(ObstacleSeries::new(&level, nodes, edges[0])),
                        };
                        front.locate(nodes, sweep.fit_values(phase, edges[phase]), series, phase + 1);
                        has_had_boundary = has_had_boundary.at_least(front.terms);
                        if sweep.phases == 1 && front.terms.largest() > 0.0 {
                            sweep.split_phases();
                        }
                    }
                    phase += 1;
                }
                sweep.close_step(edges);
            }
            front
        },
    )
}
