//! Conditions that stop a run, as they are typed, saved and tested.

use std::fmt;
use std::str::FromStr;

use super::stepper::Stepper;
use crate::solver::{PHASES, Position};

/// Each condition as it is typed, and when it stops.
pub(crate) const CONDITIONS: [(&str, &str); 10] = [
    ("step N", "at the end of step N; `step N phase P` stops inside it"),
    ("time T", "at the end of the first step that reaches T"),
    ("phase P", "at the end of phase P, in every step"),
    ("crossing", "when a boundary has crossed a node"),
    ("iterations N", "when a phase took more than N penalty iterations"),
    ("skipped", "at any lowered or skipped correction, planned or not"),
    ("trouble", "at any warning that the settings did not plan for"),
    ("worse", "after a step whose corrections did real harm"),
    ("nonfinite", "just before an iteration fails on a NaN or an infinity"),
    ("event", "where the problem's data change abruptly in time"),
];

/// Errors swing as a boundary passes the nodes, so only growth by this factor counts as harm.
const HARMFUL_GROWTH: f64 = 2.0;
/// If phase 4 still leaves less than this share of phase 1's error, an earlier phase was only lucky.
const HARMFUL_SHARE: f64 = 0.5;
/// A correction is small. Without the true solution, one that moves `V` by this share of its size counts as harm.
const HARMFUL_MOVE: f64 = 0.05;
/// Errors below this share of the largest value come from rounding and the finite penalty.
const NOISE: f64 = 1e-10;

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
    /// Why a run should stop here, if it should. This depends on nothing but the position.
    ///
    /// `NonFinite` is about the iteration after this one, so the debugger itself tests it.
    pub(super) fn test(self, run: &impl Stepper) -> Option<String> {
        let Position { step, phase: phase @ 1.., iteration: 0 } = run.position() else { return None };
        let reached = |is_reached: bool| is_reached.then(|| format!("reached {self}"));
        let warnings = || run.phase_warnings(phase).into_iter();
        match self {
            Self::Step { .. } => reached(self == Self::Step { step, phase }),
            Self::Time(time) => reached(phase == PHASES && step == run.step_reaching(time).max(1)),
            Self::Phase(wanted) => reached(phase == wanted),
            Self::Crossing => {
                run.crossed_node().map(|node| format!("boundary crossed node {}", run.node_name(node)))
            }
            Self::Iterations(most) => {
                let iterations = run.iterations(phase);
                (iterations > most).then(|| format!("{iterations} iterations, above {most}"))
            }
            Self::Skipped => warnings().find(|w| w.code.starts_with("correction_")).map(|w| w.message),
            Self::Trouble => warnings().find(|w| !w.is_planned).map(|w| w.message),
            Self::Worse => (phase == PHASES).then(|| worse(run)).flatten(),
            Self::NonFinite => None,
            Self::Event => (phase == PHASES && run.event_steps().contains(&step))
                .then(|| "the problem's data change abruptly here".to_owned()),
        }
    }
}

/// Whether the corrections have harmed the step's result. What a later phase mends does not matter.
fn worse(run: &impl Stepper) -> Option<String> {
    let values: Vec<_> = (1..=PHASES).map(|phase| run.values(phase)).collect::<Option<_>>()?;
    let (first, last) = (&values[0], &values[PHASES - 1]);
    let (node, now, before, words) = match run.exact_values(PHASES) {
        Some(exact) => {
            let errors: Vec<_> =
                values.iter().map(|values| largest(&(values - &exact))).collect::<Option<_>>()?;
            let (node, now) = errors[PHASES - 1];
            let (&(_, least), best) = errors.iter().zip(1..).min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
            let words = format!("phase 4's error is {now:.1e}, above phase {best}'s {least:.1e}");
            (now > HARMFUL_SHARE * errors[0].1).then_some((node, now, least, words))?
        }
        // Corrections that converge move V little, and less and less.
        None => {
            let ((node, moved), (_, size)) = (largest(&(last - first))?, largest(first)?);
            if moved > HARMFUL_MOVE * size {
                let (node, share) = (run.node_name(node), 100.0 * moved / size);
                return Some(format!(
                    "worse at node {node}: the corrections moved V by {share:.0}% of its size"
                ));
            }
            let ((node, now), (_, before)) =
                (largest(&(last - &values[1]))?, largest(&(&values[1] - first))?);
            (
                node,
                now,
                before,
                format!("phases 3 and 4 moved V by {now:.1e}, more than phase 2's {before:.1e}"),
            )
        }
    };
    (now > HARMFUL_GROWTH * before && now > NOISE * largest(last)?.1)
        .then(|| format!("worse at node {}: {words}", run.node_name(node)))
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
