//! Whether space or time limits a run whose settings are sound, and why.

use super::Cause;
use super::finding::{
    CLEAR_GAIN, FULL_ORDER_GAIN, Finding, GOOD_GAIN, HARMLESS, LEAST_GAIN, LOW_ORDER_GAIN, REPAIR, WELL,
};
use super::symptoms::{crossing_sentence, kinks_sentence, start_sentence};
use super::trials::{Trial, Trials};
use crate::Grid;
use crate::report::number::short;
use crate::solver::PECLET_LIMIT;

/// No setting is to blame: refines space and time in turn, and reads the symptoms of the one that matters.
pub(super) fn examine(trials: &Trials, kinks: &[f64]) -> Finding {
    let moves = !trials.run.is_stationary();
    let refined = |in_x, in_t| trials.attempt(trials.resized(in_x, in_t));
    let in_space = refined(2.0, 1.0);
    let [in_time, in_both] = [1.0, 2.0].map(|in_x| moves.then(|| refined(in_x, 2.0)).flatten());
    let gain = |trial: &Option<Trial>| trial.as_ref().map_or(0.0, |trial| trials.gain(trial));
    let is_time = gain(&in_time) > gain(&in_space).max(CLEAR_GAIN);
    let relative = trials.error.size / trials.scale();
    let mut seen = Vec::new();
    if let (Some(in_space), Some(in_time)) = (&in_space, &in_time) {
        let [in_space, in_time] = [in_space, in_time].map(|trial| short(trial.error, 2));
        seen.push(format!("Twice the nodes leave an error of {in_space}, and twice the steps {in_time}."));
    }

    // Where the time error hides the gain of the crossing repair, shorter steps bring it out.
    if let Some(shorter) = in_time.as_ref().filter(|_| is_time && relative > HARMLESS)
        && trials.setup.settings.crossing_repair == Some(false)
        && let Some(repaired) = trials.attempt([vec![REPAIR.to_owned()], shorter.overrides.clone()].concat())
        && shorter.error >= CLEAR_GAIN * repaired.error
    {
        seen.splice(..0, crossing_sentence(trials));
        return Finding { cause: Cause::GridCrossing, seen, cure: Some(repaired) };
    }

    let symptom = |cause, seen: Option<String>| seen.map(|seen| (cause, Some(seen)));
    let start = || {
        let is_inherited =
            |&(_, error): &(usize, f64)| trials.is_at_start() || error > 2.0 * trials.error.size;
        // One doubling may gain much by luck. An error that the run later sheds was the start's all the same.
        let fades =
            || trials.error_at(trials.run.steps()).is_some_and(|last| GOOD_GAIN * last < trials.error.size);
        let is_slow = moves && gain(&in_both) < FULL_ORDER_GAIN;
        let is_suspect = is_slow || (trials.is_at_start() && relative > WELL && fades());
        let error = is_suspect.then(|| trials.error_at_start()).flatten().filter(is_inherited);
        symptom(Cause::UnresolvedStart, error.map(|error| start_sentence(trials, error)))
    };
    // In the first steps, poor fits are an effect of the start, not a cause.
    let early = trials.is_at_start().then(start).flatten();
    let found = match is_time {
        _ if relative <= HARMLESS => None,
        _ if early.is_some() => early,
        true => (relative > WELL).then(|| (Cause::TimeStep, crossing_sentence(trials))),
        false => symptom(Cause::StrongDrift, trials.strong_drift())
            .or_else(|| symptom(Cause::StrongDrift, trials.layer_in_fit()))
            .or_else(|| symptom(Cause::Kink, trials.kink_in_fit(kinks)))
            .or_else(|| symptom(Cause::TooFewNodes, trials.too_few_nodes()))
            .or_else(|| symptom(Cause::JumpMismatch, trials.jump_mismatch()))
            .or_else(|| {
                let is_slow = gain(&in_space).max(gain(&in_both)) < LOW_ORDER_GAIN;
                symptom(Cause::Kink, (is_slow && !kinks.is_empty()).then(|| kinks_sentence(kinks)))
            })
            .or_else(start),
    };
    let (cause, symptom) =
        found.unwrap_or((if relative > WELL { Cause::CoarseGrid } else { Cause::None }, None));
    seen.splice(..0, symptom);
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
    // None of these is the fine run itself, whose error cannot be told.
    let mut larger = match cause {
        Cause::TimeStep => vec![trials.resized(1.0, 4.0)],
        _ => vec![[moved.clone().unwrap_or_default(), trials.resized(3.0, 1.0)].concat()],
    };
    larger.push(trials.resized(3.0, 3.0));
    if let Some((number, _)) = trials.peclet_number().filter(|_| cause == Cause::StrongDrift) {
        larger.push(trials.resized((2.0 * number / PECLET_LIMIT).ceil(), 1.0));
    }
    let attempt = |overrides| trials.attempt(overrides);
    let mut best: Option<Trial> = None;
    for trial in
        moved.and_then(attempt).into_iter().chain(doublings).chain(larger.into_iter().filter_map(attempt))
    {
        if trials.gain(&trial) >= GOOD_GAIN {
            return Some(trial);
        }
        best = best.filter(|best| best.error <= trial.error).or(Some(trial));
    }
    best.filter(|best| trials.gain(best) > LEAST_GAIN)
}
