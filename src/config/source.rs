//! The text of a problem, where it came from, and the overrides to it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::document::{Document, line_at, line_of};
use super::error::{ConfigError, KeyError};
use super::keys::{self, PARAMETERS, inside};
use super::presets::{preset, unknown_preset};
use super::setup::Setup;
use super::{encoding, option, overrides};
use crate::SolveError;
use crate::options::contract::Contract;
use crate::report::words::quoted;

const MAX_FILE_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    /// The preset's name, or the file's path.
    pub(crate) name: String,
    /// The file to read again on a reload.
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
    /// `KEY=VALUE`, applied in order. An empty value removes the key.
    pub(crate) overrides: Vec<String>,
}

impl Source {
    pub(crate) fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), path: None, text: text.into(), overrides: Vec::new() }
    }

    pub(crate) fn from_contract(contract: &Contract) -> Self {
        Self::from_text(contract.option_type.to_string(), option::write(contract))
    }

    /// A preset by its name, standard input for `-`, and otherwise a file.
    pub(crate) fn open(problem: &Path) -> Result<Self, ConfigError> {
        let name = problem.to_string_lossy();
        if let Ok(preset) = preset(&name) {
            return Ok(Self::from_text(name, preset.text));
        }
        if name == "-" {
            return Ok(Self::from_text("standard input", read_text("standard input", Ok(io::stdin()))?));
        }
        let file = File::open(problem);
        let is_missing = file.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if is_missing && problem.components().count() <= 1 {
            return Err(unknown_preset("preset or file", &name));
        }
        let text = read_text(&name, file)?;
        Ok(Self { path: Some(problem.to_owned()), ..Self::from_text(name, text) })
    }

    /// With the text that its file has now.
    pub(crate) fn reloaded(&self) -> Result<Self, ConfigError> {
        let Some(path) = &self.path else { return Ok(self.clone()) };
        Ok(Self { text: read_text(&self.name, File::open(path))?, ..self.clone() })
    }

    /// Adds `KEY=VALUE` in place of any earlier override of that key. [`setup`](Self::setup) checks it.
    pub(crate) fn set(&mut self, assignment: impl Into<String>) {
        let assignment = assignment.into();
        if let Some((key, _)) = overrides::split(&assignment) {
            self.overrides.retain(|earlier| overrides::split(earlier).is_none_or(|(other, _)| other != key));
        }
        self.overrides.push(assignment);
    }

    pub(crate) fn setup(&self) -> Result<Setup, ConfigError> {
        let file = self.document()?;
        let document = overrides::apply(&file, &self.overrides).map_err(|error| self.place(error, true))?;
        Setup::read(&self.name, &file, &document).map_err(|error| self.blame(&error.key, &error.reason))
    }

    /// `parameters.NAME` for each parameter of the file.
    pub(crate) fn parameter_keys(&self) -> Vec<String> {
        let keys = self.document().unwrap_or_default().entries.into_iter().map(|entry| entry.key);
        keys.filter(|key| inside(PARAMETERS, key).is_some()).collect()
    }

    /// The solver's complaint about this problem, with the key at fault if there is one.
    pub(crate) fn explain(&self, error: &SolveError) -> ConfigError {
        match (error, error.field().and_then(keys::ending_in)) {
            (SolveError::Setting { reason, .. }, Some(key)) => self.blame(key, reason),
            (_, key) => self.blame(key.unwrap_or_default(), &error.to_string()),
        }
    }

    /// An error that leads to the override, or else the line, that gave `key` its value.
    fn blame(&self, key: &str, reason: &str) -> ConfigError {
        let is_related = |set: &str| {
            set == key || inside(set, key).is_some() || (key.contains('.') && inside(key, set).is_some())
        };
        let is_set =
            self.overrides.iter().filter_map(|text| overrides::split(text)).any(|(set, _)| is_related(set));
        self.place(KeyError::new(key, reason), is_set)
    }

    fn place(&self, KeyError { key, reason }: KeyError, is_override: bool) -> ConfigError {
        let name = &self.name;
        ConfigError(match line_of(&self.text, &key) {
            _ if is_override => format!("{name}: --set {key}: {reason}"),
            _ if key.is_empty() => format!("{name}: {reason}"),
            Some(line) => format!("{name}:{line}: {key}: {reason}"),
            None => format!("{name}: {key}: {reason}"),
        })
    }

    fn document(&self) -> Result<Document, ConfigError> {
        let table = self.text.parse().map_err(|error| self.syntax_error(&error))?;
        Document::from_table(table).map_err(|error| self.place(error, false))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> ConfigError {
        let (name, reason) = (&self.name, error.message());
        let Some(span) = error.span() else {
            return ConfigError(format!("{name}: not valid TOML: {reason}"));
        };
        let number = line_at(&self.text, span.start);
        let line = self.text.lines().nth(number - 1).unwrap_or_default().trim();
        let hint = match line.split_once('=') {
            _ if line.contains(['\u{201c}', '\u{201d}']) => "; use straight quotes",
            _ if line.contains('\u{a0}') => "; it has a non-breaking space",
            _ if line.starts_with("```") => "; remove the Markdown fence",
            _ if !line.is_ascii() && line.contains('\\') => "; save the file as UTF-8",
            Some((_, value)) if !value.contains(['"', '\'']) && value.contains(['*', '^', '(', '/']) => {
                "; an expression needs quotes around it"
            }
            _ => "",
        };
        ConfigError(format!("{name}:{number}: not valid TOML in {}: {reason}{hint}", quoted(line)))
    }
}

fn read_text(name: &str, file: io::Result<impl Read>) -> Result<String, ConfigError> {
    let refuse = |reason: &str| ConfigError(format!("cannot read {name}: {reason}"));
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(&error.to_string()))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(refuse("it is larger than the limit of 1 MiB for a problem file"));
    }
    encoding::decode(&bytes).ok_or_else(|| refuse("it is not text in UTF-8 or UTF-16"))
}
