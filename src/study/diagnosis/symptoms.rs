//! What can be seen in the run itself. Each symptom is a sentence of evidence.

use super::kinks;
use super::trials::{Trials, last_phase};
use crate::report::number::short;
use crate::solver::{PECLET_LIMIT, PHASES};
use crate::{Boundary, Jet, Problem, Side};

/// A fit of full order takes five free nodes, after one that it leaves out.
const NODES_FOR_A_FIT: usize = 6;
/// Where corrections help, the fitted jump is within a tenth of the forced one.
const JUMP_TOLERANCE: f64 = 0.1;
/// Above this cell Peclet number, the drift's layer at a boundary is far thinner than a fit.
const LAYER_PECLET: f64 = 0.5;

impl Trials<'_> {
    /// Those with smooth pasting, and so with a fit.
    fn boundaries(&self) -> Vec<Boundary> {
        last_phase(&self.run).boundaries().into_iter().filter(|boundary| !boundary.at_kink).collect()
    }

    /// The nodes on the free side of a boundary, nearest first, up to the next contact or the end.
    fn free_nodes(&self, boundary: &Boundary) -> Vec<f64> {
        let phase = last_phase(&self.run);
        let mut nodes: Vec<(f64, bool)> = phase.x().into_iter().zip(phase.penalty_set()).collect();
        let mut edge = boundary.edge_node;
        if boundary.penalty_side == Side::Right {
            nodes.reverse();
            edge = nodes.len() - 1 - edge;
        }
        nodes[edge + 1..].iter().take_while(|(_, is_held)| !is_held).map(|&(x, _)| x).collect()
    }

    pub(super) fn too_few_nodes(&self) -> Option<String> {
        let counts =
            self.boundaries().into_iter().map(|boundary| (self.free_nodes(&boundary).len(), boundary.x));
        let (count, x) =
            counts.min_by_key(|&(count, _)| count).filter(|&(count, _)| count < NODES_FOR_A_FIT)?;
        Some(format!(
            "Free nodes beside the boundary at x = {}: {count}. A fit of full order needs {NODES_FOR_A_FIT}.",
            short(x, 4)
        ))
    }

    /// The kinks that the solver does not know of.
    pub(super) fn unknown_kinks(&self) -> Vec<f64> {
        let Some(problem) = self.setup.problem() else { return Vec::new() };
        let (known, reach) = (problem.breaks(), 1e-6 * (self.span.1 - self.span.0));
        let mut places = kinks::find(&*problem, self.run.time(), self.span);
        places.retain(|x| known.iter().all(|other| (x - other).abs() > reach));
        places
    }

    /// One of `kinks`, or a known break, that lies among the nodes that a fit needs.
    pub(super) fn kink_in_fit(&self, kinks: &[f64]) -> Option<String> {
        let known = self.setup.problem().map(|problem| problem.breaks()).unwrap_or_default();
        self.boundaries().iter().find_map(|boundary| {
            let nodes = self.free_nodes(boundary);
            let needed = &nodes[..nodes.len().min(NODES_FOR_A_FIT.max(boundary.fit_nodes.len() + 1))];
            let is_among =
                |x: &&f64| needed.last().is_some_and(|last| (**x - boundary.x) * (last - **x) > 0.0);
            let kink = kinks.iter().chain(&known).find(is_among)?;
            Some(format!(
                "The data have a kink or a jump at x = {}, among the {} nodes that the fit at x = {} needs.",
                short(*kink, 6),
                needed.len(),
                short(boundary.x, 4)
            ))
        })
    }

    /// The boundary at which phase 3's fit, which corrects phase 4, is farthest from the equation.
    pub(super) fn jump_mismatch(&self) -> Option<String> {
        let boundaries = self.run.phase(PHASES - 1)?.boundaries().into_iter();
        let worst =
            boundaries.filter(|one| miss(one) > JUMP_TOLERANCE).max_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        Some(format!(
            "At x = {} the fit gives G'' = {}, but the equation forces {}: V changes too fast for the fit's nodes.",
            short(worst.x, 4),
            short(worst.fitted_jump, 3),
            short(worst.forced_jump, 3)
        ))
    }

    /// The largest `|drift| h / diffusion` at a free node, and its place.
    pub(super) fn peclet_number(&self) -> Option<(f64, f64)> {
        let (problem, phase) = (self.setup.problem()?, last_phase(&self.run));
        let (x, is_held, t) = (phase.x(), phase.penalty_set(), phase.time());
        // Where the diffusion vanishes at an end, the number is large on any grid, and harmless.
        let inner = NODES_FOR_A_FIT..x.len().saturating_sub(NODES_FOR_A_FIT);
        let counts = |&j: &usize| !is_held[j] && (self.span.0..=self.span.1).contains(&x[j]);
        let numbers =
            inner.filter(counts).map(|j| (peclet(&*problem, t, x[j], 0.5 * (x[j + 1] - x[j - 1])), x[j]));
        numbers.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// A boundary whose fit fails, or misses the forced jump, where the drift makes a thin layer.
    pub(super) fn layer_in_fit(&self) -> Option<String> {
        let problem = self.setup.problem()?;
        let mut poor = self.boundaries().into_iter().filter(|one| !one.located || miss(one) > JUMP_TOLERANCE);
        poor.find_map(|boundary| {
            let [first, second, ..] = self.free_nodes(&boundary)[..] else { return None };
            let number = peclet(&*problem, self.run.time(), first, (second - first).abs());
            (number > LAYER_PECLET).then(|| {
                format!(
                    "The cell Peclet number |drift| h / diffusion is {} at the boundary at x = {}, so the layer \
                     there is too thin for the fit's nodes.",
                    short(number, 2),
                    short(boundary.x, 4)
                )
            })
        })
    }

    pub(super) fn strong_drift(&self) -> Option<String> {
        let (number, x) = self.peclet_number().filter(|&(number, _)| number > PECLET_LIMIT)?;
        Some(format!(
            "The cell Peclet number |drift| h / diffusion is {} at x = {}. Above {PECLET_LIMIT}, a layer is \
             thinner than a cell.",
            short(number, 2),
            short(x, 4)
        ))
    }

    /// How far `V` has sunk into an obstacle.
    pub(super) fn penetration(&self) -> f64 {
        last_phase(&self.run).gap().iter().fold(0.0, |depth, gap| depth.max(-gap))
    }

    /// How many cells a boundary passes in a step, at most, on average since half the steps ago.
    pub(super) fn cells_per_step(&self) -> Option<f64> {
        let (earlier, step) = (self.earlier()?, self.run.position().step);
        let before = last_phase(&earlier).boundaries();
        let moves = self
            .boundaries()
            .into_iter()
            .filter_map(|now| before.iter().map(|then| now.edge_node.abs_diff(then.edge_node)).min());
        Some(moves.max()? as f64 / (step - earlier.position().step) as f64)
    }
}

/// How far the fitted jump is from the forced one, relative to that.
fn miss(boundary: &Boundary) -> f64 {
    (boundary.fitted_jump / boundary.forced_jump - 1.0).abs()
}

/// `|drift| h / diffusion`.
fn peclet(problem: &dyn Problem, t: f64, x: f64, h: f64) -> f64 {
    let terms = problem.coefficients(t, x);
    let k = problem.conductivity(t, Jet::variable(x)).unwrap_or_default();
    (terms.drift + k.derivative(1)).abs() * h / (terms.diffusion + k.value())
}

pub(super) fn penetration_sentence(trials: &Trials) -> String {
    format!(
        "V sinks up to {} into the obstacle, where the penalty should hold it.",
        short(trials.penetration(), 2)
    )
}

pub(super) fn kinks_sentence(kinks: &[f64]) -> String {
    let places: Vec<String> = kinks.iter().take(4).map(|&x| short(x, 6)).collect();
    format!("The data have a kink or a jump at x = {}, and stencils reach across it.", places.join(", "))
}

pub(super) fn crossing_sentence(trials: &Trials) -> Option<String> {
    Some(format!("The boundary passes {} nodes in a step.", short(trials.cells_per_step()?, 2)))
}

pub(super) fn start_sentence(trials: &Trials, (step, error): (usize, f64)) -> String {
    match trials.is_at_start() {
        true => {
            format!("At step {step}, V still changes over lengths and times that the grid does not resolve.")
        }
        false => format!("The error is already {} at step {step}.", short(error, 2)),
    }
}
