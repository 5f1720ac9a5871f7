//! From trials and symptoms to a cause, and its cure.

use std::sync::atomic::AtomicBool;

use super::finding::{CLEAR_GAIN, Finding, GOOD_GAIN, HARMLESS, LOW_ORDER_GAIN, REPAIR, WELL};
use super::grid;
use super::symptoms::{crossing_sentence, kinks_sentence, penetration_sentence, start_sentence};
use super::trials::{Failure, Trial, Trials, advance, last_phase};
use super::{Cause, Diagnosis};
use crate::Fit;
use crate::config::Source;
use crate::report::number::{exact, short};
use crate::solver::settings::Settings;
use crate::study::convergence::rounding_bound;

const USUAL_PENALTY: &str = "solver.penalty=";

pub(super) fn of(trials: &Trials) -> Diagnosis {
    let kinks = trials.unknown_kinks();
    let finding =
        rounding(trials).or_else(|| harmful_setting(trials, &kinks)).or_else(|| weak_penalty(trials));
    let Finding { cause, seen, cure } = finding.unwrap_or_else(|| grid::examine(trials, &kinks));
    let mut evidence = vec![error_sentence(trials, cause)];
    evidence.extend(seen);
    evidence.extend(
        cure.as_ref().map(|cure| {
            format!("With {}, the error is {}.", described(&cure.overrides), short(cure.error, 2))
        }),
    );
    evidence.extend(far_error(trials));
    evidence.extend(doubt(trials));
    let proposal = cure.filter(|_| cause != Cause::None).map(|cure| cure.overrides).unwrap_or_default();
    Diagnosis { cause, headline: headline(cause).to_owned(), evidence, proposal }
}

fn headline(cause: Cause) -> &'static str {
    match cause {
        Cause::None => "All is well: the error is small, and nothing holds the method back.",
        Cause::CoarseGrid => "The method works, but the grid is coarse for this solution.",
        Cause::TooFewNodes => "There are too few nodes for the fit beside a boundary.",
        Cause::Kink => "A kink in the data lowers the order.",
        Cause::JumpMismatch => "The fitted jump is not the one that the equation forces.",
        Cause::GridCrossing => "Grid crossing: nodes that the boundary has just passed lose order in time.",
        Cause::TimeStep => "The time step is too long.",
        Cause::UnresolvedStart => "The start is unresolved: the error was made in the first steps.",
        Cause::StrongDrift => "The drift is too strong for this grid.",
        Cause::WeakPenalty => "The penalty is too weak.",
        Cause::Rounding => "Rounding sets the error, so finer grids cannot help.",
        Cause::Setting => "A setting holds the method back.",
        Cause::Failure => "The run fails, so it has no error to explain.",
    }
}

fn error_sentence(trials: &Trials, cause: Cause) -> String {
    let (run, (nx, nt)) = (&trials.run, trials.fine_size());
    let (when, fine) = match run.is_stationary() {
        true => ("Phase 4".to_owned(), format!("{nx} intervals")),
        false => {
            (format!("At t = {}, phase 4", short(run.time(), 4)), format!("{nx} intervals and {nt} steps"))
        }
    };
    let (error, x) = (short(trials.error.size, 2), short(trials.error.x, 4));
    let first = match cause {
        Cause::Rounding => String::new(),
        _ => format!(" Phase 1 differs by {}.", short(trials.error_of_phase(1), 2)),
    };
    format!("{when} differs from a run on {fine} by up to {error}, at x = {x}.{first}")
}

/// Why the header's error estimate may be far above the error that was judged.
fn far_error(trials: &Trials) -> Option<String> {
    let far = trials.error_of_whole_grid().filter(|far| far.size > GOOD_GAIN * trials.error.size)?;
    Some(format!(
        "Far from the strike, at x = {}, the error is {}. The error estimate covers that too.",
        short(far.x, 4),
        short(far.size, 2)
    ))
}

/// Why a finished run's status is `imprecise`. The header sends the user here for that.
fn doubt(trials: &Trials) -> Option<String> {
    let accuracy = trials.run.is_finished().then(|| trials.run.accuracy(&trials.setup.probes))?;
    let reason = accuracy.warnings.first()?;
    Some(format!("The status is imprecise, because {reason}."))
}

/// `grid.nx=200 and the default solver.penalty`.
fn described(overrides: &[String]) -> String {
    let one = |text: &String| text.strip_suffix('=').map_or(text.clone(), |key| format!("the default {key}"));
    overrides.iter().map(one).collect::<Vec<_>>().join(" and ")
}

/// The error is no more than rounding can explain, and half the nodes are no worse.
fn rounding(trials: &Trials) -> Option<Finding> {
    let (nx, nt) = trials.fine_size();
    if trials.error.size > rounding_bound(nx, nt) * trials.scale() {
        return None;
    }
    // The fine run has the most rounding of all, so compare each grid with the next coarser one instead.
    let (mut finer, mut changes) = (trials.rerun(&trials.resized(2.0, 1.0))?, Vec::new());
    for halvings in 0.. {
        let overrides = trials.resized(0.5f64.powi(halvings), 1.0);
        let Some(run) = trials.rerun(&overrides) else { break };
        let error = trials.difference(&last_phase(&run), &finer).size;
        let least = changes.iter().map(|trial: &Trial| trial.error).fold(f64::INFINITY, f64::min);
        if error > LOW_ORDER_GAIN * least.max(rounding_bound(0, 0) * trials.scale()) {
            break;
        }
        changes.push(Trial { overrides, error, is_shortened: true });
        finer = run;
    }
    let [own, halved, ..] = &changes[..] else { return None };
    let seen = format!(
        "Doubling nx changes V by {}, and halving it by {}, where the method's order would give 16 times as \
         much. Rounding grows like nx^2.",
        short(own.error, 2),
        short(halved.error, 2)
    );
    let best = changes.iter().min_by(|a, b| a.error.total_cmp(&b.error))?;
    let cure = (own.error > CLEAR_GAIN * best.error).then(|| best.clone());
    // In a moving problem, an error that nx does not touch may be the time step's.
    let is_all = trials.run.is_stationary() || trials.error.size < 100.0 * own.error;
    is_all.then_some(Finding { cause: Cause::Rounding, seen: vec![seen], cure })
}

/// The one setting whose change lowers the error most, if that is clearly.
fn harmful_setting(trials: &Trials, kinks: &[f64]) -> Option<Finding> {
    let (own, moves) = (&trials.setup.settings, !trials.run.is_stationary());
    let usual = Settings::new(own.nx, own.nt);
    let known = trials.setup.problem().map(|problem| problem.breaks()).unwrap_or_default();
    let breaks: Vec<String> = kinks.iter().chain(&known).copied().map(exact).collect();
    let breaks = format!("domain.breaks=[{}]", breaks.join(","));
    let mismatch = trials.jump_mismatch();
    // The paper's fit is a choice, and at fault only where it fails.
    let blames_fit = mismatch.is_some() || trials.error.size > WELL * trials.scale();
    let unused = (2..).zip(own.jumps).filter(|&(_, is_used)| !is_used);
    let jumps = unused.map(|(order, _)| format!("solver.jump{order}=true")).collect::<Vec<_>>().join(" ");
    // Another end moves all nodes, which may gain by chance. The end is at fault only if the error lies there.
    let is_cut_short = own.spot_max.is_some_and(|end| trials.error.x > 0.9 * end);
    let suspects = [
        (own.penalty.is_some(), Cause::WeakPenalty, USUAL_PENALTY),
        (!kinks.is_empty(), Cause::Kink, &breaks),
        (moves && own.crossing_repair != Some(true), Cause::GridCrossing, REPAIR),
        (moves && own.crossing_repair != Some(false), Cause::GridCrossing, "solver.crossing_repair=false"),
        (moves && own.clock != usual.clock, Cause::UnresolvedStart, "grid.clock=quadratic"),
        (moves && own.start != usual.start, Cause::UnresolvedStart, "solver.start=bdf"),
        (moves && own.skip_steps.is_some(), Cause::Setting, "solver.skip_steps="),
        (own.jumps != usual.jumps, Cause::Setting, &jumps),
        (own.fit_nodes.is_some(), Cause::TooFewNodes, "solver.fit_nodes="),
        (own.skip_nodes.is_some(), Cause::Setting, "solver.skip_nodes="),
        (own.max_iterations.is_some(), Cause::Setting, "solver.max_iterations="),
        (is_cut_short, Cause::Setting, "grid.spot_max="),
        (
            blames_fit && own.fit.is_some_and(|fit| fit != Fit::Constrained),
            Cause::JumpMismatch,
            "solver.fit=constrained",
        ),
    ];
    let tried = suspects.into_iter().filter(|&(applies, ..)| applies).filter_map(|(_, cause, overrides)| {
        Some((cause, trials.attempt(overrides.split(' ').map(str::to_owned).collect())?))
    });
    let (cause, cure) = tried.min_by(|a, b| a.1.error.total_cmp(&b.1.error))?;
    let (cause, seen) = match cause {
        _ if trials.gain(&cure) < CLEAR_GAIN => return None,
        Cause::WeakPenalty => (cause, Some(penetration_sentence(trials))),
        Cause::Kink => (cause, trials.kink_in_fit(kinks).or_else(|| Some(kinks_sentence(kinks)))),
        Cause::GridCrossing => (cause, crossing_sentence(trials)),
        Cause::UnresolvedStart => (cause, trials.error_at_start().map(|error| start_sentence(trials, error))),
        Cause::TooFewNodes => match own.fit_nodes.filter(|&count| count < 5) {
            Some(count) => (cause, Some(format!("A fit through {count} nodes cannot give all three jumps."))),
            None => (Cause::Setting, None),
        },
        Cause::JumpMismatch if mismatch.is_some() => (cause, mismatch),
        Cause::JumpMismatch => {
            let seen =
                "Without the jump that the equation forces, a fit leaves more error beside the boundary.";
            (Cause::Setting, Some(seen.to_owned()))
        }
        _ => (Cause::Setting, None),
    };
    Some(Finding { cause, seen: seen.into_iter().collect(), cure: Some(cure) })
}

/// `V` sinks about as far as it is off, though the grid's own error is too near for the penalty alone to gain much.
fn weak_penalty(trials: &Trials) -> Option<Finding> {
    let counts = trials.setup.settings.penalty.is_some() && trials.error.size > HARMLESS * trials.scale();
    (counts && trials.penetration() > 0.5 * trials.error.size).then(|| {
        let mut cures = [(2.0, 1.0), (1.0, 2.0), (2.0, 2.0)].into_iter().filter_map(|(in_x, in_t)| {
            trials.attempt([vec![USUAL_PENALTY.to_owned()], trials.resized(in_x, in_t)].concat())
        });
        let cure = cures.find(|cure| trials.gain(cure) >= GOOD_GAIN);
        let cure = cure.or_else(|| trials.attempt(vec![USUAL_PENALTY.to_owned()]));
        Finding { cause: Cause::WeakPenalty, seen: vec![penetration_sentence(trials)], cure }
    })
}

/// Says why there is nothing to compare, and proposes the default settings if the run ends with them.
pub(super) fn of_failure(source: &Source, failure: &Failure, stop: &AtomicBool) -> Diagnosis {
    let ends_with = |assignment: &&str| {
        let mut source = source.clone();
        source.set(*assignment);
        let solver = source.setup().ok().and_then(|setup| setup.solver().ok());
        solver.is_some_and(|mut solver| {
            let steps = solver.steps();
            advance(&mut solver, steps, stop).is_ok()
        })
    };
    let cure = ["solver=", "grid="].into_iter().filter(|_| failure.is_own).find(ends_with);
    let proposal: Vec<String> = cure.into_iter().map(str::to_owned).collect();
    let mut evidence = vec![format!("The solver says: {}.", failure.message)];
    evidence.extend(cure.map(|_| format!("With {} settings, it runs to the end.", described(&proposal))));
    let headline = match failure.is_own {
        true => headline(Cause::Failure),
        false => "The run fails on a finer grid, so this result cannot be trusted.",
    };
    Diagnosis { cause: Cause::Failure, headline: headline.to_owned(), evidence, proposal }
}
