//! One finished run as tables, JSON and charts.

mod charts;
mod tables;

use serde_json::{Value, json};

use super::accuracy;
use super::outcome::{PHASE_NUMBERS, PhaseOutcome, contact_name};
use crate::config::Setup;
use crate::solver::Solver;
use crate::{Accuracy, PhaseView, Warning};
pub(crate) use charts::Trace;

pub(crate) struct Run<'a> {
    setup: &'a Setup,
    solver: &'a Solver,
    outcomes: [PhaseOutcome; 4],
    accuracy: Option<Accuracy>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(setup: &'a Setup, solver: &'a Solver, accuracy: Option<Accuracy>) -> Self {
        Self { setup, solver, outcomes: PhaseOutcome::of_all(setup, solver), accuracy }
    }

    pub(crate) fn accuracy(&self) -> Option<&Accuracy> {
        self.accuracy.as_ref()
    }

    /// The run's own, then those of its estimate.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let doubts = self.accuracy.iter().flat_map(|accuracy| accuracy.warnings.clone());
        self.solver.warnings().into_iter().chain(doubts).collect()
    }

    fn phases(&self) -> Vec<PhaseView<'a>> {
        PHASE_NUMBERS.into_iter().filter_map(|number| self.solver.phase(number)).collect()
    }

    /// All that depends on the reference is under `errors`.
    pub(crate) fn to_json(&self) -> Value {
        let phases = self.phases();
        let results = phases.iter().zip(&self.outcomes).map(|(phase, outcome)| {
            let probe = |&x: &f64| {
                let reading = phase.read(x).map(|reading| [reading.value, reading.slope, reading.curvature]);
                let [value, slope, curvature] = reading.unwrap_or([f64::NAN; 3]);
                json!({ "x": x, "value": value, "slope": slope, "curvature": curvature })
            };
            json!({
                "phase": phase.number(),
                "iterations": outcome.iterations,
                "values": phase.values().to_vec(),
                "boundaries": outcome.places(),
"contacts": outcome.boundaries.iter().map(|boundary| contact_name(boundary.contact)).collect::<Value>(),
"at_kink": outcome.boundaries.iter().map(|boundary| boundary.at_kink).collect::<Value>(),
                "jumps": outcome.boundaries.iter().map(|boundary| boundary.jumps).collect::<Value>(),
                "probes": self.setup.probes.iter().map(probe).collect::<Value>(),
            })
        });
        let errors = PHASE_NUMBERS.iter().zip(&self.outcomes).map(|(phase, outcome)| {
            json!({ "phase": phase, "probes": outcome.errors, "max": outcome.max_error, "boundary": outcome.boundary_error })
        });
        let (warnings, (estimate, status)) =
            (self.warnings().into_iter(), accuracy::to_json(self.accuracy()));
        json!({
            "nx": self.solver.nx(),
            "steps": (!self.solver.is_stationary()).then(|| self.solver.steps()),
            "time": self.setup.end_time(),
            "x": phases.last().map(|phase| phase.x().to_vec()),
            "obstacle": phases.last().map(|phase| phase.obstacle().to_vec()),
        "upper_obstacle": phases.last().and_then(|phase| Some(phase.upper_obstacle()?.to_vec())),
        "status": status,
        "error_estimate": estimate,
            "phases": results.collect::<Value>(),
            "errors": errors.collect::<Value>(),
            "warnings": warnings.map(|warning| json!({ "code": warning.code, "message": warning.message })).collect::<Value>(),
        })
    }
}
