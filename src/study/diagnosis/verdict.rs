//! From trials and symptoms to a cause, and its cure.

use std::sync::atomic::AtomicBool;

use super::symptoms::PECLET_LIMIT;
use super::trials::{Failure, Trial, Trials, advance, last_phase};
use super::{Cause, Diagnosis};
use crate::config::Source;
use crate::report::number::{exact, short};
use crate::solver::settings::Settings;
use crate::study::convergence::rounding_bound;
use crate::{Fit, Grid};

/// A setting is to blame if changing it lowers the error this many times. Less can be luck in where nodes fall.
const CLEAR_GAIN: f64 = 2.5;
/// The search for a cure ends at this gain, which is more than doubling gives at second order.
const GOOD_GAIN: f64 = 5.0;
/// A doubling that gains less than this is below third order.
const LOW_ORDER_GAIN: f64 = 8.0;
/// Up to this error, relative to the largest `|V|`, a run without symptoms is well.
const WELL: f64 = 1e-6;
/// Up to this one, symptoms do not matter.
const HARMLESS: f64 = 1e-9;

/// A cause, what was seen of it, and the trial that cures it.
struct Finding {
    cause: Cause,
    seen: Vec<String>,
    cure: Option<Trial>,
}

pub(super) fn of(trials: &Trials) -> Diagnosis {
    let kinks = trials.unknown_kinks();
    let finding = rounding(trials).or_else(|| harmful_setting(trials, &kinks));
    let Finding { cause, seen, cure } = finding.unwrap_or_else(|| grid(trials, &kinks));
    let mut evidence = vec![error_sentence(trials, cause)];
    evidence.extend(seen);
    evidence.extend(
        cure.as_ref().map(|cure| {
            format!("With {}, the error is {}.", described(&cure.overrides), short(cure.error, 2))
        }),
    );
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
        changes.push(Trial { overrides, error });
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
    let suspects = [
        (own.penalty.is_some(), Cause::WeakPenalty, "solver.penalty="),
        (!kinks.is_empty(), Cause::Kink, &breaks),
        (moves && own.crossing_repair != Some(true), Cause::GridCrossing, "solver.crossing_repair=true"),
        (moves && own.crossing_repair != Some(false), Cause::GridCrossing, "solver.crossing_repair=false"),
        (moves && own.clock != usual.clock, Cause::UnresolvedStart, "grid.clock=quadratic"),
        (moves && own.start != usual.start, Cause::UnresolvedStart, "solver.start=bdf"),
        (moves && own.skip_steps.is_some(), Cause::Setting, "solver.skip_steps="),
        (own.jumps != usual.jumps, Cause::Setting, "solver.jump2= solver.jump3= solver.jump4="),
        (own.fit_nodes.is_some(), Cause::TooFewNodes, "solver.fit_nodes="),
        (own.skip_nodes.is_some(), Cause::Setting, "solver.skip_nodes="),
        (own.max_iterations.is_some(), Cause::Setting, "solver.max_iterations="),
        (own.spot_max.is_some(), Cause::Setting, "grid.spot_max="),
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
        Cause::WeakPenalty => (cause, Some(trials.penetration())),
        Cause::Kink => (cause, trials.kink_in_fit(kinks).or_else(|| Some(kinks_sentence(kinks)))),
        Cause::GridCrossing => (cause, crossing_sentence(trials)),
        Cause::UnresolvedStart => (cause, trials.error_at_start().map(start_sentence)),
        Cause::TooFewNodes => match own.fit_nodes.filter(|&count| count < 5) {
            Some(count) => (cause, Some(format!("A fit through {count} nodes cannot give all three jumps."))),
            None => (Cause::Setting, None),
        },
        Cause::JumpMismatch if mismatch.is_some() => (cause, mismatch),
        _ => (Cause::Setting, None),
    };
    Some(Finding { cause, seen: seen.into_iter().collect(), cure: Some(cure) })
}

fn kinks_sentence(kinks: &[f64]) -> String {
    let places: Vec<String> = kinks.iter().take(4).map(|&x| short(x, 6)).collect();
    format!("The data have a kink or a jump at x = {}, and stencils reach across it.", places.join(", "))
}

fn crossing_sentence(trials: &Trials) -> Option<String> {
    Some(format!("The boundary passes {} nodes in a step.", short(trials.cells_per_step()?, 2)))
}

fn start_sentence((step, error): (usize, f64)) -> String {
    format!("The error is already {} at step {step}.", short(error, 2))
}

/// No setting is to blame: refines space and time in turn, and reads the symptoms of the one that matters.
fn grid(trials: &Trials, kinks: &[f64]) -> Finding {
    let moves = !trials.run.is_stationary();
    let refined = |in_x, in_t| trials.attempt(trials.resized(in_x, in_t));
    let in_space = refined(2.0, 1.0);
    let [in_time, in_both] = [1.0, 2.0].map(|in_x| moves.then(|| refined(in_x, 2.0)).flatten());
    let gain = |trial: &Option<Trial>| trial.as_ref().map_or(0.0, |trial| trials.gain(trial));
    let is_time = gain(&in_time) > gain(&in_space).max(CLEAR_GAIN);
    let relative = trials.error.size / trials.scale();

    let start = || {
        let is_inherited = |&(_, error): &(usize, f64)| error >= trials.error.size;
        let is_slow = moves && gain(&in_both) < 1.5 * LOW_ORDER_GAIN;
        is_slow.then(|| trials.error_at_start()).flatten().filter(is_inherited).map(start_sentence)
    };
    let symptom = |cause, seen: Option<String>| seen.map(|seen| (cause, Some(seen)));
    let found = match is_time {
        _ if relative <= HARMLESS => None,
        true => (relative > WELL).then(|| (Cause::TimeStep, crossing_sentence(trials))),
        false => symptom(Cause::StrongDrift, trials.strong_drift())
            .or_else(|| symptom(Cause::Kink, trials.kink_in_fit(kinks)))
            .or_else(|| symptom(Cause::TooFewNodes, trials.too_few_nodes()))
            .or_else(|| symptom(Cause::JumpMismatch, trials.jump_mismatch()))
            .or_else(|| {
                let is_slow = gain(&in_space).max(gain(&in_both)) < LOW_ORDER_GAIN;
                symptom(Cause::Kink, (is_slow && !kinks.is_empty()).then(|| kinks_sentence(kinks)))
            })
            .or_else(|| symptom(Cause::UnresolvedStart, start())),
    };
    let (cause, seen) =
        found.unwrap_or((if relative > WELL { Cause::CoarseGrid } else { Cause::None }, None));
    let mut seen: Vec<String> = seen.into_iter().collect();
    if let (Some(in_space), Some(in_time)) = (&in_space, &in_time) {
        let [in_space, in_time] = [in_space, in_time].map(|trial| short(trial.error, 2));
        seen.push(format!("Twice the nodes leave an error of {in_space}, and twice the steps {in_time}."));
    }
    let doublings = if is_time { [in_time, in_both, None] } else { [in_space, in_both, in_time] };
    Finding { cause, seen, cure: cure(trials, cause, doublings.into_iter().flatten()) }
}

/// The cheapest change of grid that gains well, or else the one that gains most.
fn cure(trials: &Trials, cause: Cause, doublings: impl Iterator<Item = Trial>) -> Option<Trial> {
    let (kind, name) = match trials.setup.problem() {
        Some(_) => (Grid::Adaptive, "grid.kind=adaptive"),
        None => (Grid::Following, "grid.kind=following"),
    };
    let may_move_nodes =
        !matches!(cause, Cause::None | Cause::TimeStep) && trials.setup.settings.grid != Some(kind);
    let moved = may_move_nodes.then(|| vec![name.to_owned()]);
    let for_drift = trials.peclet_number().filter(|_| cause == Cause::StrongDrift);
    let larger = [trials.resized(4.0, 1.0), trials.resized(3.0, 3.0)]
        .into_iter()
        .chain(for_drift.map(|(number, _)| trials.resized((2.0 * number / PECLET_LIMIT).ceil(), 1.0)));
    let attempt = |overrides| trials.attempt(overrides);
    let mut best: Option<Trial> = None;
    for trial in moved.and_then(attempt).into_iter().chain(doublings).chain(larger.filter_map(attempt)) {
        if trials.gain(&trial) >= GOOD_GAIN {
            return Some(trial);
        }
        best = best.filter(|best| best.error <= trial.error).or(Some(trial));
    }
    best.filter(|best| trials.gain(best) > 1.5)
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
