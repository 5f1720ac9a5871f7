//! One finished run as tables, JSON and charts.

mod charts;
mod tables;

use serde_json::{Value, json};

use super::outcome::{PHASES, PhaseOutcome};
use crate::PhaseView;
use crate::config::Setup;
use crate::solver::Solver;
pub(crate) use charts::Trace;

pub(crate) struct Run<'a> {
    setup: &'a Setup,
    solver: &'a Solver,
    outcomes: [PhaseOutcome; 4],
}

impl<'a> Run<'a> {
    pub(crate) fn new(setup: &'a Setup, solver: &'a Solver) -> Self {
        Self { setup, solver, outcomes: PhaseOutcome::of_all(setup, solver) }
    }

    fn phases(&self) -> Vec<PhaseView<'a>> {
        PHASES.into_iter().filter_map(|number| self.solver.phase(number)).collect()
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
                "jumps": outcome.boundaries.iter().map(|boundary| boundary.jumps).collect::<Value>(),
                "probes": self.setup.probes.iter().map(probe).collect::<Value>(),
            })
        });
        let errors = PHASES.iter().zip(&self.outcomes).map(|(phase, outcome)| {
            json!({ "phase": phase, "probes": outcome.errors, "max": outcome.max_error, "boundary": outcome.boundary_error })
        });
        let warnings = self.solver.warnings().into_iter();
        json!({
            "nx": self.solver.nx(),
            "steps": (!self.solver.is_stationary()).then(|| self.solver.steps()),
            "time": self.setup.end_time(),
            "x": phases.last().map(|phase| phase.x().to_vec()),
            "obstacle": phases.last().map(|phase| phase.obstacle().to_vec()),
            "phases": results.collect::<Value>(),
            "errors": errors.collect::<Value>(),
            "warnings": warnings.map(|warning| json!({ "code": warning.code, "message": warning.message })).collect::<Value>(),
        })
    }
}
