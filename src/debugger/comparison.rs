//! What a run's errors are measured against, which is never a value from another time.

use ndarray::Array1;

use super::explorable::Explorable;
use super::session::Session;
use super::trace::Outcome;
use super::{PHASES, is_same_time};
use crate::config::ComputedReference;
use crate::numerics::jet::Jet;
use crate::problem::Side;
use crate::solver::Solver;
use crate::solver::view::{Boundary, PhaseView};
use crate::study::outcome::nearest;

/// Where a true value comes from, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yardstick {
    Exact,
    /// From another method, of this name, whose error is far smaller.
    Computed(&'static str),
    /// Numbers that the problem's file lists for this time.
    Reference,
    FinerRun,
    /// Nothing is known, so the change from the phase before stands in for the error.
    PhaseBefore,
}

/// The best value known for something, and its origin.
pub(crate) type Known<T> = Option<(T, Yardstick)>;

impl Yardstick {
    /// As it reads after "against".
    pub(crate) fn brief(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Computed(_) => "true values",
            Self::Reference => "reference",
            Self::FinerRun => "a finer run",
            Self::PhaseBefore => "phase before",
        }
    }

    /// What a difference from it may be called.
    pub(crate) fn measure(self) -> &'static str {
        if self == Self::PhaseBefore { "change" } else { "error" }
    }
}

impl<S: Explorable> Session<S> {
    /// The yardstick in full, as it reads after "against".
    pub(crate) fn name_of(&self, yardstick: Yardstick) -> String {
        match yardstick {
            Yardstick::Exact => "the exact solution".to_owned(),
            Yardstick::Computed(method) => method.to_owned(),
            Yardstick::Reference => "the reference values".to_owned(),
            Yardstick::FinerRun => format!("a finer run ({})", self.grid_name(2)),
            Yardstick::PhaseBefore => "the phase before".to_owned(),
        }
    }
}

impl Session {
    pub(crate) fn solver(&self) -> &Solver {
        self.debugger.solver()
    }

    /// The finer run's result, if it stands at the present time.
    pub(crate) fn finer_now(&self) -> Option<PhaseView<'_>> {
        let now = self.debugger.newest();
        let view = self.finer()?.completed().into_iter().nth(PHASES - 1)?;
        (now.step() > 0 && is_same_time(view.time(), now.time())).then_some(view)
    }

    /// The finer run's last phase at `time`, if it has had a step there.
    fn finer_outcome(&self, time: f64) -> Option<Outcome> {
        if let Some(view) = self.finer_now().filter(|view| is_same_time(view.time(), time)) {
            return Some(Outcome::of(&view, self.setup.probes[0]));
        }
        let records = self.finer()?.records();
        let at = records.partition_point(|record| record.time < time && !is_same_time(record.time, time));
        records.get(at).filter(|record| is_same_time(record.time, time))?.phases.get(PHASES - 1).cloned()
    }

    fn given(&self) -> Yardstick {
        if self.setup.reference.has_solution() { Yardstick::Exact } else { Yardstick::Reference }
    }

    fn computed<T>(&self, ask: impl Fn(&ComputedReference) -> Option<T>) -> Known<T> {
        let reference = self.debugger.computed()?;
        Some((ask(reference)?, Yardstick::Computed(reference.name())))
    }

    /// The true value at the first probe.
    pub(crate) fn true_probe(&self, time: f64) -> Known<f64> {
        let x = self.setup.probes[0];
        self.computed(|reference| reference.value(time, x))
            .or_else(|| Some((self.setup.reference.value(time, x)?, self.given())))
            .or_else(|| Some((self.finer_outcome(time)?.probe?, Yardstick::FinerRun)))
    }

    /// The true boundaries, as far as they are known without a finer run.
    pub(crate) fn reference_boundaries(&self, time: f64) -> Known<Vec<f64>> {
        self.computed(|reference| reference.boundaries(time))
            .or_else(|| Some((self.setup.reference.boundaries(time)?, self.given())))
    }

    pub(crate) fn true_boundaries(&self, time: f64) -> Known<Vec<f64>> {
        self.reference_boundaries(time)
            .or_else(|| Some((self.finer_outcome(time)?.boundaries, Yardstick::FinerRun)))
    }

    /// The exact solution's jumps at the true boundary that `boundary` stands for.
    pub(crate) fn exact_jumps(&self, time: f64, boundary: &Boundary) -> Option<[f64; 3]> {
        let problem = self.setup.problem()?;
        let (from, to) = problem.domain();
        let x = nearest(&self.setup.reference.boundaries(time)?, boundary.x)?;
        // Just inside the PDE region, so that the solution's formula takes that branch.
        let inwards = if boundary.penalty_side == Side::Left { 1.0 } else { -1.0 };
        let x = Jet::variable(x + inwards * 1e-9 * (to - from));
        let gap = self.setup.reference.solution(time, x)? - problem.obstacle(time, x);
        Some([2, 3, 4].map(|order| gap.derivative(order)))
    }

    /// The error at each node, for each completed phase of the present step that has one.
    pub(crate) fn errors(&self) -> (Vec<(usize, Array1<f64>)>, Yardstick) {
        let phases = self.debugger.completed();
        let now = self.debugger.newest();
        let (truth, yardstick) = if let Some(values) = self.debugger.stepper().true_values(&now) {
            let method = self.debugger.computed().map(ComputedReference::name);
            (values, method.map_or(Yardstick::Exact, Yardstick::Computed))
        } else if let Some(finer) = self.finer_now() {
            (now.x().mapv(|x| finer.read(x).map_or(f64::NAN, |reading| reading.value)), Yardstick::FinerRun)
        } else {
            let change = |pair: &[PhaseView]| (pair[1].number(), pair[1].values() - pair[0].values());
            return (phases.windows(2).map(change).collect(), Yardstick::PhaseBefore);
        };
        (phases.iter().map(|view| (view.number(), view.values() - &truth)).collect(), yardstick)
    }
}
