//! Conditions that stop a run, as they are typed, saved and tested.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::PHASES;
use super::run::Run;
use crate::solver::view::PhaseView;

/// An exact solution, as a function of `t` and `x`.
pub(crate) type Exact = Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>;

/// Each condition as it is typed, and when it stops.
pub(crate) const CONDITIONS: [(&str, &str); 10] = [
    ("step N", "at the end of step N; `step N phase P` stops inside it"),
    ("time T", "at the end of the first step that reaches T"),
    ("phase P", "at the end of phase P, in every step"),
    ("crossing", "when a boundary has crossed a node"),
    ("iterations N", "when a phase took more than N penalty iterations"),
    ("skipped", "at any lowered or skipped correction, planned or not"),
    ("trouble", "at an unplanned skip, a lost boundary, a cycle or a cap"),
    ("worse", "when a phase's error is above the phase before"),
    ("nonfinite", "when a value is NaN or infinite"),
    ("event", "at a cash dividend or a change in a curve"),
];

/// Differences below this fraction of the largest value are rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    Step { step: usize, phase: usize },
    Time(f64),
    Phase(usize),
    Crossing,
    Iterations(usize),
    Skipped,
    Trouble,
    Worse,
    NonFinite,
    Event,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Breakpoint {
    pub(crate) condition: Condition,
    pub(crate) is_enabled: bool,
}

impl Condition {
    /// Why `run` should stop here, if it should. This depends on nothing but the position.
    pub(crate) fn test(self, run: &Run, exact: Option<&Exact>) -> Option<String> {
        let solver = &run.solver;
        let Some(view) = run.completed() else {
            return solver.pending().filter(|_| self == Self::NonFinite).and_then(|view| non_finite(&view));
        };
        let (step, phase) = (view.step(), view.number());
        let reached = |is_reached: bool| is_reached.then(|| format!("reached {self}"));
        match self {
            Self::Step { .. } => reached(self == Self::Step { step, phase }),
            Self::Time(time) => reached(phase == PHASES && step == super::step_reaching(solver, time).max(1)),
            Self::Phase(wanted) => reached(phase == wanted),
            Self::Crossing => run.crossed_node().map(|node| format!("boundary crossed node {node}")),
            Self::Iterations(most) => {
                (view.iterations() > most).then(|| format!("{} iterations, above {most}", view.iterations()))
            }
            Self::Skipped => view
                .warnings()
                .into_iter()
                .find(|note| note.code.starts_with("correction_"))
                .map(|note| note.message),
            Self::Trouble => {
                view.warnings().into_iter().find(|note| !note.is_planned).map(|note| note.message)
            }
            Self::Worse => worse(run, &view, exact),
            Self::NonFinite => non_finite(&view),
            Self::Event => (phase == PHASES && solver.event_steps().contains(&step))
                .then(|| "a dividend or a change in a curve falls here".to_owned()),
        }
    }
}

fn non_finite(view: &PhaseView) -> Option<String> {
    let values = view.values();
    let node = values.iter().position(|value| !value.is_finite())?;
    Some(format!("the value at node {node} is {}", values[node]))
}

/// Without an exact solution, a phase is worse if it moved the values further than the one before did.
fn worse(run: &Run, view: &PhaseView, exact: Option<&Exact>) -> Option<String> {
    let phase = view.number();
    let earlier = |back: usize| run.solver.phase(phase.checked_sub(back).filter(|&number| number > 0)?);
    let (previous, values) = (earlier(1)?.values(), view.values());
    let (word, now, before) = match exact {
        Some(exact) => {
            let truth = view.x().mapv(|x| exact(view.time(), x));
            ("error", &values - &truth, &previous - &truth)
        }
        None => ("change", &values - &previous, &previous - &earlier(2)?.values()),
    };
    let ((node, now), (_, before)) = (largest(&now)?, largest(&before)?);
    (now > before + ROUNDING * largest(&values)?.1).then(|| {
        format!("phase {phase}'s {word} {now:.1e} at node {node} is above phase {}'s {before:.1e}", phase - 1)
    })
}

/// The place and size of the largest magnitude. NaN is largest of all.
pub(crate) fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> Option<(usize, f64)> {
    values.into_iter().map(|value| value.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Step { step, phase: PHASES } => write!(f, "step {step}"),
            Self::Step { step, phase } => write!(f, "step {step} phase {phase}"),
            Self::Time(time) => write!(f, "time {time:?}"),
            Self::Phase(phase) => write!(f, "phase {phase}"),
            Self::Crossing => f.write_str("crossing"),
            Self::Iterations(most) => write!(f, "iterations {most}"),
            Self::Skipped => f.write_str("skipped"),
            Self::Trouble => f.write_str("trouble"),
            Self::Worse => f.write_str("worse"),
            Self::NonFinite => f.write_str("nonfinite"),
            Self::Event => f.write_str("event"),
        }
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace(['=', '>'], " ");
        let step = |word| match parse_count(word)? {
            0 => Err("steps are counted from 1".to_owned()),
            step => Ok(step),
        };
        Ok(match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["step", number] => Self::Step { step: step(number)?, phase: PHASES },
            ["step", number, "phase", phase] => {
                Self::Step { step: step(number)?, phase: parse_phase(phase)? }
            }
            ["time" | "t", time] => Self::Time(parse_time(time)?),
            ["phase", phase] => Self::Phase(parse_phase(phase)?),
            ["crossing"] => Self::Crossing,
            ["iterations", most] => Self::Iterations(parse_count(most)?),
            ["skipped" | "lowered"] => Self::Skipped,
            ["trouble"] => Self::Trouble,
            ["worse"] => Self::Worse,
            ["nonfinite" | "nan"] => Self::NonFinite,
            ["event"] => Self::Event,
            [number] if number.parse::<usize>().is_ok() => Self::Step { step: step(number)?, phase: PHASES },
            _ => {
                return Err(format!(
                    "a breakpoint is one of: {}",
                    CONDITIONS.map(|(usage, _)| usage).join(", ")
                ));
            }
        })
    }
}

pub(crate) fn parse_count(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| format!("`{word}` is not a whole number"))
}

pub(crate) fn parse_phase(word: &str) -> Result<usize, String> {
    let phase = word.parse().ok().filter(|phase| (1..=PHASES).contains(phase));
    phase.ok_or_else(|| format!("a phase is 1, 2, 3 or 4, not `{word}`"))
}

pub(crate) fn parse_time(word: &str) -> Result<f64, String> {
    let time = word.parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
    time.ok_or_else(|| format!("a time is a number from 0 up, not `{word}`"))
}
