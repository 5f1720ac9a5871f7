//! What limits the accuracy of a run in the plane, and what to change.
//!
//! The run is finished and its error estimated. The remedy for the likeliest cause is then tried, and proposed only
//! if it helps. `[reference]` is never read.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::config::Source;
use crate::numerics::vector::largest;
use crate::plane::{Solver, position};
use crate::solver::accuracy::{Accuracy, Status};
use crate::study::diagnosis::{Cause, Diagnosis};

/// A finer grid is tried only if it has no more cells than this, which takes a few seconds.
const MAX_TRIAL_CELLS: usize = 600 * 600;

/// An error below this part of the largest `|V|` is rounding, and one below the next is small enough for most uses.
const ROUNDING: f64 = 1e-12;
const SMALL: f64 = 1e-6;

/// A remedy helps if it leaves no more than this part of the error.
const HELPS: f64 = 0.7;

/// The warnings that name a cause, the gravest first.
const CAUSES: [(&str, Cause, &str); 12] = [
    (
        "indefinite_system",
        Cause::Failure,
        "The reaction is too strong for the problem to have one stable solution.",
    ),
    (
        "iteration_cap",
        Cause::Setting,
        "The cap on the penalty iterations stops them before the contact set stands.",
    ),
    ("drift_unresolved", Cause::StrongDrift, "The drift is too strong for this grid."),
    ("linear_solve", Cause::Failure, "The linear equations could not be solved accurately."),
    ("contact_at_kink", Cause::Kink, "V rests on a kink of the obstacle, where no correction applies."),
    ("rough_data", Cause::Kink, "A kink or a jump in the equation's terms costs order."),
    (
        "correction_skipped",
        Cause::TooFewNodes,
        "Part of the boundary gets no correction, and keeps an error of second order.",
    ),
    ("not_settled", Cause::JumpMismatch, "The fits are too poor for the repeats of phase 4 to settle."),
    ("penalty_cycle", Cause::JumpMismatch, "The contact set does not settle on this grid."),
    ("estimate_unreliable", Cause::CoarseGrid, "The grid does not resolve this solution."),
    ("singular_corner", Cause::Kink, "V is not smooth where the boundary meets an edge, which costs order."),
    ("correction_lowered", Cause::JumpMismatch, "Some fits failed their checks, and were lowered."),
];

/// A finished run's estimate.
struct Trial {
    accuracy: Accuracy,
    place: [f64; 2],
    /// The largest `|V|`.
    size: f64,
    /// The largest change of `V` from phase 1 to phase 4.
    corrected_by: f64,
}

impl Trial {
    fn of(mut solver: Solver, stop: &AtomicBool) -> Result<Self, String> {
        while !solver.is_finished() {
            if stop.load(Ordering::Relaxed) {
                return Err(String::new());
            }
            solver.step().map_err(|error| error.to_string())?;
        }
        let ((mut accuracy, place), last) = (solver.accuracy_and_place(), solver.latest().values());
        accuracy.warnings.splice(..0, solver.warnings());
        let corrected_by = solver.phase(1).map_or(0.0, |first| largest(&last - &first.values()));
        Ok(Self { accuracy, place, size: largest(last.iter().copied()), corrected_by })
    }

    fn with(source: &Source, overrides: &[String], stop: &AtomicBool) -> Result<Self, String> {
        let mut source = source.clone();
        overrides.iter().for_each(|assignment| source.set(assignment));
        let setup = source.plane_setup().map_err(|error| error.to_string())?;
        Self::of(setup.solver().map_err(|error| error.to_string())?, stop)
    }

    fn cause(&self) -> (Cause, &'static str) {
        let warns = |code| self.accuracy.warnings.iter().any(|warning| warning.code == code);
        match CAUSES.into_iter().find(|&(code, ..)| warns(code)) {
            Some((_, cause, headline)) => (cause, headline),
            None if self.accuracy.value <= ROUNDING * self.size => {
                (Cause::Rounding, "Only rounding is left; a finer grid cannot help.")
            }
            None if self.accuracy.value <= SMALL * self.size => (
                Cause::None,
                "Nothing is wrong: every fit passes its checks, and only the grid limits the accuracy.",
            ),
            None => (Cause::CoarseGrid, "The method works, but the grid is coarse for this solution."),
        }
    }
}

/// Examines the end of `solver`, a run of `source` at any position. `None` means that `stop` was set.
pub(crate) fn diagnose(source: &Source, solver: &Solver, stop: &AtomicBool) -> Option<Diagnosis> {
    let diagnosis = match Trial::of(solver.clone(), stop) {
        Ok(trial) => explain(source, solver, &trial, stop),
        Err(error) => Diagnosis {
            cause: Cause::Failure,
            headline: "The run fails.".to_owned(),
            evidence: vec![sentence(&error)],
            proposal: Vec::new(),
        },
    };
    (!stop.load(Ordering::Relaxed)).then_some(diagnosis)
}

fn explain(source: &Source, solver: &Solver, trial: &Trial, stop: &AtomicBool) -> Diagnosis {
    let ((cause, headline), Accuracy { value, warnings, .. }) = (trial.cause(), &trial.accuracy);
    let mut evidence = vec![format!(
        "Phase 4 is off by about {value:.1e}, most near {}. The corrections moved V by up to {:.1e}.",
        position(trial.place),
        trial.corrected_by
    )];
    evidence.extend(warnings.iter().map(|warning| sentence(&warning.message)));

    let (nx, ny) = (2 * solver.nx(), 2 * solver.ny());
    let (mut proposal, remedy) = match cause {
        Cause::None | Cause::Rounding | Cause::Failure => (Vec::new(), String::new()),
        Cause::Setting => (vec!["solver.max_iterations=".to_owned()], "Without the cap".to_owned()),
        _ if nx * ny > MAX_TRIAL_CELLS => {
            evidence.push(
                "A finer grid would take too long to try here; `freebound converge` shows the order."
                    .to_owned(),
            );
            (Vec::new(), String::new())
        }
        _ => (vec![format!("grid.nx={nx}"), format!("grid.ny={ny}")], format!("On {nx} by {ny} cells")),
    };
    if !proposal.is_empty() {
        let after = Trial::with(source, &proposal, stop).map(|trial| trial.accuracy);
        evidence.push(match &after {
            Ok(after) if after.status == Status::Ok => {
                format!("{remedy} the estimate is {:.1e}, and can be relied on.", after.value)
            }
            Ok(after) => format!("{remedy} the estimate is {:.1e}, but is in doubt.", after.value),
            Err(error) => format!("{remedy} the run fails: {error}."),
        });
        if !after.is_ok_and(|after| {
            after.value <= HELPS * value
                || (after.status == Status::Ok && trial.accuracy.status != Status::Ok)
        }) {
            proposal.clear();
        }
    }
    Diagnosis { cause, headline: headline.to_owned(), evidence, proposal }
}

/// A message with a capital and a full stop.
fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diagnosis_of(overrides: &[&str]) -> Diagnosis {
        let mut source = Source::from_text("ball", include_str!("../../../presets/ball.toml"));
        overrides.iter().for_each(|assignment| source.set(*assignment));
        diagnose(&source, &source.plane_setup().unwrap().solver().unwrap(), &AtomicBool::new(false)).unwrap()
    }

    #[test]
    fn each_cause_is_named_with_its_remedy() {
        let finer = ["grid.nx=64", "grid.ny=64"];
        let cases: [(&[&str], Cause, &[&str]); 6] = [
            (&["grid.nx=128"], Cause::None, &[]),
            (&["grid.nx=32"], Cause::CoarseGrid, &finer),
            (&["grid.nx=32", "equation.drift=[30, 0]"], Cause::StrongDrift, &finer),
            (
                &["grid.nx=32", "equation.obstacle=0.8 - 4*(x^2 + y^2)", "domain.edge.value=0.6"],
                Cause::TooFewNodes,
                &finer,
            ),
            (&["grid.nx=32", "equation.reaction=20"], Cause::Failure, &[]),
            // On square cells, the phases and repeats would settle the set between them.
            (
                &["grid.nx=40", "grid.ny=400", "solver.max_iterations=1"],
                Cause::Setting,
                &["solver.max_iterations="],
            ),
        ];
        for (overrides, cause, proposal) in cases {
            let diagnosis = diagnosis_of(overrides);
            assert!(
                diagnosis.cause == cause && diagnosis.proposal == proposal,
                "{overrides:?}: {diagnosis:#?}"
            );
        }
    }
}
