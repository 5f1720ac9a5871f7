//! An exploration as a text file: the problem itself, a position and the breakpoints.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::PHASES;
use super::breakpoints::Breakpoint;
use super::session::{OpenError, Session};
use crate::config::Source;
use crate::solver::Position;

/// The version of the format, which is the value of the key `exploration`.
const FORMAT: i64 = 1;

/// What it takes to come back to a moment. A plain problem is an exploration at its start.
#[derive(Clone)]
pub(crate) struct Exploration {
    pub(crate) source: Source,
    /// The saved position, and the problem that it was reached in. Overrides may change `source` since.
    place: Option<(Position, Source)>,
    breakpoints: Vec<Breakpoint>,
    pub(crate) view: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    exploration: i64,
    name: String,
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
}

impl From<Source> for Exploration {
    fn from(source: Source) -> Self {
        Self { source, place: None, breakpoints: Vec::new(), view: None }
    }
}

impl Exploration {
    /// Reads a preset, a problem file or a saved exploration.
    pub(crate) fn read(name: &Path) -> Result<Self, OpenError> {
        let source = Source::open(name)?;
        // Only a key before the first table counts: a problem may have a parameter of this name.
        let mut top = source.text.lines().map(str::trim_start).take_while(|line| !line.starts_with('['));
        if !top.any(|line| line.split('=').next().is_some_and(|key| key.trim() == "exploration")) {
            return Ok(source.into());
        }
        Self::parse(&source.text).map_err(|reason| OpenError {
            message: format!("{}: {reason}", name.display()),
            is_bad_input: true,
        })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let table: toml::Table = text.parse().map_err(|error| format!("{error}"))?;
        if let Some(format) = table.get("exploration").filter(|format| format.as_integer() != Some(FORMAT)) {
            return Err(format!(
                "this exploration has format {format}, and this freebound reads format {FORMAT}"
            ));
        }
        let file: File = toml::from_str(text).map_err(|error| error.to_string())?;
        if file.phase > PHASES || (file.step == 0) != (file.phase == 0) {
            return Err(format!("no run has step {} phase {}", file.step, file.phase));
        }
        let breakpoint = |text: &String| {
            let (condition, is_enabled) =
                text.strip_prefix("off ").map_or((text.as_str(), true), |rest| (rest, false));
            let condition = condition.parse().map_err(|reason| format!("breakpoint `{text}`: {reason}"))?;
            Ok(Breakpoint { condition, is_enabled })
        };
        let position = Position { step: file.step, phase: file.phase, iteration: file.iteration };
        let source = Source { overrides: file.overrides, ..Source::from_text(file.name, file.problem) };
        Ok(Self {
            breakpoints: file.breakpoints.iter().map(breakpoint).collect::<Result<_, String>>()?,
            place: Some((position, source.clone())),
            source,
            view: file.view,
        })
    }

    /// Opens the problem and sets off for the saved place.
    pub(crate) fn resume(self) -> Result<Session, OpenError> {
        let mut session = Session::open(self.source)?;
        session.debugger.breakpoints = self.breakpoints;
        let Some((position, source)) = self.place else { return Ok(session) };
        let changed = (source != session.source).then(|| Session::open(source)).transpose()?;
        let saved = changed.as_ref().unwrap_or(&session).solver();
        if position.step > saved.steps() {
            let message =
                format!("the saved run has no step {}: its last is {}", position.step, saved.steps());
            return Err(OpenError { message, is_bad_input: true });
        }
        let goal = session.counterpart(saved, position);
        session.debugger.go_to(goal);
        Ok(session)
    }
}

/// The file that reopens `session` where it stands, in `view`.
pub(crate) fn to_text(session: &Session, view: &str) -> Result<String, toml::ser::Error> {
    let position = session.solver().position();
    let breakpoint = |b: &Breakpoint| format!("{}{}", if b.is_enabled { "" } else { "off " }, b.condition);
    let file = File {
        exploration: FORMAT,
        name: session.source.name.clone(),
        step: position.step,
        phase: position.phase,
        iteration: position.iteration,
        view: Some(view.to_owned()),
        breakpoints: session.debugger.breakpoints.iter().map(breakpoint).collect(),
        overrides: session.source.overrides.clone(),
        problem: session.source.text.clone(),
    };
    Ok(format!("# A saved exploration. Open it with: freebound FILE\n{}", toml::to_string(&file)?))
}
