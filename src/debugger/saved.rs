//! An exploration as a text file: the problem itself, a position, the breakpoints and what was on show.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::any::AnySession;
use super::breakpoints::Breakpoint;
use super::session::OpenError;
use super::stepper::Goal;
use crate::config::Source;
use crate::solver::{PHASES, Position};

/// The version of the format, which is the value of the key `exploration`.
const FORMAT: i64 = 1;

/// What it takes to come back to a moment. A plain problem is an exploration at its start.
#[derive(Clone, PartialEq)]
pub(crate) struct Exploration {
    pub(crate) source: Source,
    pub(crate) pinned: Option<Source>,
    pub(crate) view: Option<String>,
    pub(crate) focus: Focus,
    /// The saved position, and the problem that it was reached in. Overrides may change `source` since.
    place: Option<(Position, Source)>,
    breakpoints: Vec<Breakpoint>,
}

/// The part of the problem that is on show.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Focus {
    pub(crate) zoom: Option<(f64, f64)>,
    pub(crate) zoom_y: Option<(f64, f64)>,
    pub(crate) cursor: Option<f64>,
    pub(crate) cursor_y: Option<f64>,
    pub(crate) follow: bool,
    /// Which of several boundaries is chosen, from 0.
    pub(crate) boundary: usize,
    pub(crate) hidden_phases: Vec<usize>,
}

/// An exploration that has been set up, and is on its way to the saved place.
pub(crate) struct Resumed {
    pub(crate) session: AnySession,
    pub(crate) pinned: Option<AnySession>,
    pub(crate) view: Option<String>,
    pub(crate) focus: Focus,
}

/// The points of each data file, under its name.
type DataFiles = BTreeMap<String, Vec<[f64; 2]>>;

/// Keys that the first release lacked have defaults.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    exploration: i64,
    name: String,
    path: Option<PathBuf>,
    step: usize,
    phase: usize,
    #[serde(default)]
    iteration: usize,
    view: Option<String>,
    #[serde(default)]
    breakpoints: Vec<String>,
    #[serde(default)]
    overrides: Vec<String>,
    problem: String,
    #[serde(default)]
    focus: Focus,
    #[serde(default, skip_serializing_if = "DataFiles::is_empty")]
    data: DataFiles,
    pinned: Option<Problem>,
}

/// A [`Source`] as it is stored.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Problem {
    name: String,
    path: Option<PathBuf>,
    #[serde(default)]
    overrides: Vec<String>,
    problem: String,
    #[serde(default, skip_serializing_if = "DataFiles::is_empty")]
    data: DataFiles,
}

impl From<Problem> for Source {
    fn from(Problem { name, path, overrides, problem, data }: Problem) -> Self {
        Self { path, overrides, data, ..Self::from_text(name, problem) }
    }
}

impl From<&Source> for Problem {
    fn from(source: &Source) -> Self {
        // The file is opened from any folder, and TOML holds only Unicode.
        let path = source.path.as_ref().and_then(|path| std::path::absolute(path).ok());
        let Source { name, overrides, text, data, .. } = source.clone();
        Self { name, path: path.filter(|path| path.to_str().is_some()), overrides, problem: text, data }
    }
}

impl From<Source> for Exploration {
    fn from(source: Source) -> Self {
        Self {
            source,
            pinned: None,
            view: None,
            focus: Focus::default(),
            place: None,
            breakpoints: Vec::new(),
        }
    }
}

impl Exploration {
    /// Where `session` stands, with its breakpoints.
    pub(crate) fn of(session: &AnySession) -> Self {
        let (source, run) = (session.source(), session.run());
        let place = Some((run.destination(), source.clone()));
        Self { place, breakpoints: run.breakpoints().to_vec(), ..source.clone().into() }
    }

    /// Whether it holds no work: a problem as it opens, at its start.
    pub(crate) fn is_blank(&self) -> bool {
        self.place.as_ref().is_none_or(|(position, _)| (position.step, position.iteration) == (0, 0))
            && self.source.overrides.is_empty()
            && self.breakpoints.is_empty()
            && self.pinned.is_none()
            && self.focus == Focus::default()
    }

    /// Reads a preset, a problem file or a saved exploration.
    pub(crate) fn read(name: &Path) -> Result<Self, OpenError> {
        let source = Source::open(name)?;
        // Text that is not TOML is left to the reader of problems, which knows the usual causes.
        let table: toml::Table = source.text.parse().unwrap_or_default();
        let Some(format) = table.get("exploration") else { return Ok(source.into()) };
        let refuse = |reason| OpenError::bad_input(format!("{}: {reason}", source.name));
        match format.as_integer() {
            Some(FORMAT) => Self::parse(&source.text).map_err(refuse),
            Some(other) => Err(refuse(format!(
                "this exploration has format {other}, and this freebound reads format {FORMAT}"
            ))),
            None => Err(refuse(format!(
                "the format must be a whole number without quotes, as in `exploration = {FORMAT}`, but is the {} {format}",
                format.type_str()
            ))),
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let file: File =
            toml::from_str(text).map_err(|error| match error.span().filter(|at| at.start > 0) {
                Some(at) => {
                    format!("line {}: {}", text[..at.start].matches('\n').count() + 1, error.message())
                }
                None => error.message().to_owned(),
            })?;
        let File { name, path, overrides, problem, data, step, phase, iteration, .. } = file;
        if phase > PHASES || (step == 0) != (phase == 0) {
            return Err(format!("no run has step {step} phase {phase}"));
        }
        file.focus.check()?;
        let breakpoint = |text: &String| {
            let (condition, is_enabled) = match text.trim().split_once(char::is_whitespace) {
                Some(("off", rest)) => (rest, false),
                _ => (text.as_str(), true),
            };
            let condition = condition.parse().map_err(|reason| format!("breakpoint `{text}`: {reason}"))?;
            Ok(Breakpoint { condition, is_enabled })
        };
        let source = Source::from(Problem { name, path, overrides, problem, data });
        Ok(Self {
            breakpoints: file.breakpoints.iter().map(breakpoint).collect::<Result<_, String>>()?,
            place: Some((Position { step, phase, iteration }, source.clone())),
            source,
            pinned: file.pinned.map(Source::from),
            view: file.view,
            focus: file.focus,
        })
    }

    /// The file that [`read`](Self::read) turns back into this.
    pub(crate) fn to_text(&self) -> Result<String, toml::ser::Error> {
        let Position { step, phase, iteration } =
            self.place.as_ref().map(|place| place.0).unwrap_or_default();
        let Problem { name, path, overrides, problem, data } = Problem::from(&self.source);
        let breakpoint =
            |b: &Breakpoint| format!("{}{}", if b.is_enabled { "" } else { "off " }, b.condition);
        let file = File {
            exploration: FORMAT,
            name,
            path,
            step,
            phase,
            iteration,
            view: self.view.clone(),
            breakpoints: self.breakpoints.iter().map(breakpoint).collect(),
            overrides,
            problem,
            focus: self.focus.clone(),
            data,
            pinned: self.pinned.as_ref().map(Problem::from),
        };
        Ok(format!("# A saved exploration. Open it with: freebound FILE\n{}", toml::to_string(&file)?))
    }

    /// Whether this has a position of its own, unlike a plain problem.
    pub(crate) fn is_saved(&self) -> bool {
        self.place.is_some()
    }

    /// Opens the problem and sets off for the saved place.
    pub(crate) fn resume(self) -> Result<Resumed, OpenError> {
        let mut session = AnySession::open(self.source)?;
        *session.run_mut().breakpoints_mut() = self.breakpoints;
        if let Some((position, source)) = self.place {
            let changed = (source != *session.source()).then(|| AnySession::open(source)).transpose()?;
            let saved = changed.as_ref().unwrap_or(&session).run().timeline();
            if position.step > saved.steps() {
                let (step, last) = (position.step, saved.steps());
                return Err(OpenError::bad_input(format!(
                    "the saved run has no step {step}: its last is {last}"
                )));
            }
            let goal = session.run().timeline().counterpart(saved, position);
            if goal != Goal::START {
                session.run_mut().follow(goal);
            }
        }
        let pinned = self.pinned.map(AnySession::open).transpose()?;
        Ok(Resumed { session, pinned, view: self.view, focus: self.focus })
    }
}

impl Focus {
    fn check(&self) -> Result<(), String> {
        let is_range = |&(from, to): &(f64, f64)| from < to && (to - from).is_finite();
        if !self.zoom.iter().chain(&self.zoom_y).all(is_range) {
            return Err("a zoom must be two finite numbers, the lower first".to_owned());
        }
        if !self.cursor.iter().chain(&self.cursor_y).all(|at| at.is_finite()) {
            return Err("the cursor must be a finite number".to_owned());
        }
        match self.hidden_phases.iter().find(|phase| !(1..=PHASES).contains(phase)) {
            Some(phase) => Err(format!("there is no phase {phase} to hide")),
            None => Ok(()),
        }
    }
}
