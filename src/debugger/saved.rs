//! An exploration as a text file: the problem itself, a position and the breakpoints.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::breakpoints::Breakpoint;
use super::session::{OpenError, Session};
use super::{Goal, PHASES};
use crate::config::Source;

/// The version of the format, which is the value of the key `exploration`.
const FORMAT: i64 = 1;

/// What it takes to come back to a moment. A plain problem is an exploration at its start.
#[derive(Clone)]
pub(crate) struct Exploration {
    pub(crate) source: Source,
    pub(crate) place: Goal,
    pub(crate) breakpoints: Vec<Breakpoint>,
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
        Self { source, place: Goal::START, breakpoints: Vec::new(), view: None }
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
        let phases = file.step.saturating_sub(1).saturating_mul(PHASES).saturating_add(file.phase);
        Ok(Self {
            breakpoints: file.breakpoints.iter().map(breakpoint).collect::<Result<_, String>>()?,
            source: Source { name: file.name, path: None, text: file.problem, overrides: file.overrides },
            place: Goal::Phase(phases, file.iteration),
            view: file.view,
        })
    }

    /// Opens the problem and sets off for the saved place.
    pub(crate) fn resume(self) -> Result<Session, OpenError> {
        let mut session = Session::open(self.source)?;
        session.debugger.breakpoints = self.breakpoints;
        if self.place != Goal::START {
            session.debugger.go_to(self.place);
        }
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
