//! Charts over time, from the debugger's records and the phases of the unfinished step.

use std::borrow::Cow;

use super::scene::Scene;
use crate::debugger::PHASES;
use crate::debugger::comparison::{Known, Yardstick};
use crate::debugger::session::Session;
use crate::debugger::trace::Outcome;
use crate::report::chart::{Axis, Mark, RuleKind, Series, strands};
use crate::study::outcome::{farthest, probe_name};
use crate::tui::chart::Plot;
use crate::tui::theme::Ink;

/// Charts draw every second record, every fourth and so on, to stay under this many.
const MOST_POINTS: usize = 1024;

/// A time, and the outcome of each phase that was completed at it.
type Moment<'a> = (f64, Cow<'a, [Outcome]>);

fn moments(session: &Session) -> Vec<Moment<'_>> {
    let records = session.debugger.records();
    let stride = records.len().div_ceil(MOST_POINTS).next_power_of_two();
    let now = session.debugger.newest();
    let past = records.iter().step_by(stride).filter(|record| record.step < now.step());
    let present =
        session.debugger.completed().iter().map(|view| Outcome::of(view, session.setup.probes[0])).collect();
    past.map(|record| (record.time, Cow::from(&record.phases)))
        .chain([(now.time(), Cow::Owned(present))])
        .collect()
}

/// A plot over time with the events marked. It runs to the end or to a half, a quarter and so on of it,
/// so that the first steps can be seen too.
pub(super) fn plot(scene: &Scene, title: impl Into<String>, y: Axis) -> Plot {
    let solver = scene.session.solver();
    let end = solver.time_at(solver.steps());
    let halvings =
        Some((end / scene.now.time()).log2().floor()).filter(|n| n.is_finite()).map_or(0.0, |n| n.max(0.0));
    let mut plot = Plot::new(title, Axis::linear(scene.labels.t).within(0.0, end * 0.5f64.powf(halvings)), y);
    let events = solver.event_steps().into_iter().map(|step| solver.time_at(step));
    plot.chart.add_rules(scene.labels.event, RuleKind::Fixed, events);
    plot
}

fn phase_strands(moments: &[Moment], phase: usize) -> Vec<(f64, f64)> {
    strands(
        moments.iter().filter_map(|(time, outcomes)| Some((*time, &outcomes.get(phase - 1)?.boundaries[..]))),
    )
}

pub(super) fn boundaries(scene: &Scene) -> Plot {
    let mut y = Axis::linear(scene.labels.x);
    y.range = scene.lens.range.map(|_| scene.window);
    let mut plot = plot(scene, "free boundary over time", y)
        .captioned("The free boundary as each phase located it.")
        .or_say("There is no free boundary so far.");
    let moments = moments(scene.session);
    let reference = |(time, _): &Moment| Some((*time, scene.session.reference_boundaries(*time)?.0));
    let given: Vec<(f64, Vec<f64>)> = moments.iter().filter_map(reference).collect();
    let mark = if given.len() > 1 { Mark::Dashed } else { Mark::Points };
    plot.add(
        Series::new("reference", mark, strands(given.iter().map(|(time, x)| (*time, &x[..])))),
        '+',
        Ink::Given,
    );
    if let Some(pinned) = scene.pinned {
        plot.add_pinned(Mark::Line, phase_strands(&self::moments(pinned), PHASES));
    }
    for phase in (1..=PHASES).filter(|&phase| scene.lens.shows(phase)) {
        plot.add_phase(phase, Mark::Line, phase_strands(&moments, phase));
    }
    plot
}

pub(super) fn probe_error(scene: &Scene) -> Plot {
    let subject = probe_name(scene.session.setup.probes[0]);
    let truth =
        |session: &Session, time| session.true_probe(time).map(|(value, yardstick)| (vec![value], yardstick));
    errors(scene, &subject, |outcome| outcome.probe.as_slice(), truth)
        .or_say("No difference so far. While the probe rests on the obstacle, there is none.")
}

pub(super) fn boundary_error(scene: &Scene) -> Plot {
    let subject = if scene.now.boundaries().len() > 1 { "worst boundary" } else { "boundary" };
    errors(scene, subject, |outcome| &outcome.boundaries, Session::true_boundaries)
}

type Pick = fn(&Outcome) -> &[f64];
type Truth = fn(&Session, f64) -> Known<Vec<f64>>;

fn errors(scene: &Scene, subject: &str, pick: Pick, truth: Truth) -> Plot {
    let (curves, yardstick) = error_curves(scene.session, pick, truth);
    let title = format!("{subject} against {}", yardstick.brief());
    let y = Axis::log(yardstick.measure());
    let mut plot = plot(scene, title, y)
        .captioned(format!(
            "Each phase's {subject} against {}, step by step.",
            scene.session.name_of(yardstick)
        ))
        .or_say("No difference so far.");
    if let Some((mut curves, _)) =
        scene.pinned.map(|pinned| error_curves(pinned, pick, truth)).filter(|p| p.1 == yardstick)
    {
        plot.add_pinned(Mark::Line, curves.remove(PHASES - 1));
    }
    for (points, phase) in curves.into_iter().zip(1..).filter(|&(_, phase)| scene.lens.shows(phase)) {
        plot.add_phase(phase, Mark::Line, points);
    }
    plot.show_peaks();
    plot
}

/// Each phase's largest distance from the truth, or from the phase before if the truth is mostly unknown.
fn error_curves(session: &Session, pick: Pick, truth: Truth) -> (Vec<Vec<(f64, f64)>>, Yardstick) {
    let moments = moments(session);
    let truths: Vec<_> = moments.iter().map(|(time, _)| truth(session, *time)).collect();
    let is_known = 2 * truths.iter().flatten().count() >= truths.len();
    let yardstick =
        truths.iter().flatten().next().filter(|_| is_known).map_or(Yardstick::PhaseBefore, |known| known.1);
    let curve = |index: usize| {
        let point = |((time, outcomes), known): (&Moment, &Known<Vec<f64>>)| {
            let truths =
                if is_known { &known.as_ref()?.0 } else { pick(outcomes.get(index.checked_sub(1)?)?) };
            Some((*time, farthest(pick(outcomes.get(index)?), truths).unwrap_or(f64::NAN)))
        };
        moments.iter().zip(&truths).filter_map(point).collect()
    };
    ((0..PHASES).map(curve).collect(), yardstick)
}
