//! The text of a problem, where it came from, and the overrides to it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::data::{self, DataFiles};
use super::document::{Document, line_at, line_of};
use super::error::{ConfigError, KeyError};
use super::field::{self, Fields};
use super::keys::{self, PARAMETERS, inside};
use super::presets::{preset, unknown_preset};
use super::setup::Setup;
use super::{encoding, option, overrides, parameters};
use crate::SolveError;
use crate::options::contract::Contract;
use crate::options::sheet::series::read_two_columns;
use crate::report::words::quoted;

const MAX_PROBLEM_BYTES: usize = 1 << 20;
/// Of any file. A saved exploration holds a problem or two, with their data.
const MAX_FILE_BYTES: u64 = 32 << 20;
const MAX_DATA_FILES: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    /// The preset's name, or the file's path.
    pub(crate) name: String,
    /// The file to read again on a reload.
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
    /// `KEY=VALUE`, applied in order. An empty value removes the key.
    pub(crate) overrides: Vec<String>,
    /// The data files as they were last read, so that a saved exploration needs none of them.
    pub(crate) data: DataFiles,
}

impl Source {
    pub(crate) fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            path: None,
            text: text.into(),
            overrides: Vec::new(),
            data: DataFiles::new(),
        }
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
            return Ok(
                Self::from_text("standard input", read_text("standard input", Ok(io::stdin()))?).with_data()
            );
        }
        let file = File::open(problem);
        let is_missing = file.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if is_missing && problem.components().count() <= 1 {
            return Err(unknown_preset("preset or file", &name));
        }
        let text = read_text(&name, file)?;
        Ok(Self { path: Some(problem.to_owned()), ..Self::from_text(name, text) }.with_data())
    }

    /// With the text and the data that its files have now.
    pub(crate) fn reloaded(&self) -> Result<Self, ConfigError> {
        let Some(path) = &self.path else { return Ok(self.clone()) };
        let text = read_text(&self.name, File::open(path))?;
        Ok(Self { text, data: DataFiles::new(), ..self.clone() }.with_data())
    }

    /// Adds `KEY=VALUE` in place of any earlier override of that key. [`setup`](Self::setup) checks it.
    pub(crate) fn set(&mut self, assignment: impl Into<String>) {
        let mut assignment = assignment.into();
        if let Some((key, value)) = overrides::split(&assignment) {
            let full_key = self.full_key(key);
            self.overrides
                .retain(|earlier| overrides::split(earlier).is_none_or(|(other, _)| other != full_key));
            if full_key != key {
                assignment = format!("{full_key}={value}");
            }
        }
        self.overrides.push(assignment);
        self.keep_data();
    }

    /// `grid.nx` for `nx`; `name` itself unless it is short for one key.
    pub(crate) fn full_key(&self, name: &str) -> String {
        let document = self.documents().map(|(_, document)| document).or_else(|_| self.document());
        overrides::full_key(&document.unwrap_or_default(), name).unwrap_or_else(|_| name.to_owned())
    }

    /// Whether the problem has two dimensions, so that [`setup`](Self::setup) cannot read it.
    pub(crate) fn is_plane(&self) -> bool {
        self.documents()
            .map(|(_, document)| document)
            .or_else(|_| self.document())
            .is_ok_and(|found| found.is_plane())
    }

    pub(crate) fn setup(&self) -> Result<Setup, ConfigError> {
        self.read(|fields, file| Setup::read(self, fields, file))
    }

    /// The overrides, but for those of the grid's size, which every result names anyway.
    pub(crate) fn changes(&self) -> impl Iterator<Item = &str> {
        let is_size =
            |change: &&str| ["grid.nx", "grid.ny", "grid.nt"].iter().any(|key| change.starts_with(key));
        self.overrides.iter().map(String::as_str).filter(move |change| !is_size(change))
    }

    /// `title`, and how the problem was changed.
    pub(super) fn caption(&self, title: &str) -> String {
        let changes: Vec<&str> = self.changes().collect();
        if changes.is_empty() { title.to_owned() } else { format!("{title}, with {}", changes.join(" and ")) }
    }

    /// Calls `reader` with the fields after the overrides, and the file before them.
    pub(super) fn read<T>(
        &self,
        reader: impl FnOnce(Fields, &Document) -> field::Read<T>,
    ) -> Result<T, ConfigError> {
        let (file, document) = self.documents()?;
        let read = || {
            let parameters = parameters::read(&document, &self.data_of(&document)?)?;
            reader(Fields { document: &document, parameters: &parameters }, &file)
        };
        read().map_err(|error| self.blame(&error.key, &error.reason))
    }

    /// The data files that a reload would read.
    pub(crate) fn data_paths(&self) -> Vec<PathBuf> {
        let (_, document) = self.documents().unwrap_or_default();
        data_files(&document).map(|(_, name)| self.beside(name)).collect()
    }

    fn with_data(mut self) -> Self {
        self.keep_data();
        self
    }

    /// Reads the data files that are not held yet. A fault is left for [`read`](Self::read) to report.
    fn keep_data(&mut self) {
        if let Ok((_, document)) = self.documents() {
            self.data.extend(self.data_of(&document).unwrap_or_default());
        }
    }

    fn data_of(&self, document: &Document) -> field::Read<DataFiles> {
        let mut files = DataFiles::new();
        for (key, name) in data_files(document) {
            let from_disk = || {
                let path = self.beside(name);
                let bytes =
                    read_bytes(&path.to_string_lossy(), File::open(&path)).map_err(|error| error.0)?;
                let [x, values] =
                    read_two_columns(&bytes).map_err(|reason| format!("{}: {reason}", path.display()))?;
                Ok::<_, String>(x.into_iter().zip(values).map(<[f64; 2]>::from).collect())
            };
            let points = self.data.get(name).cloned().map_or_else(from_disk, Ok);
            files.insert(name.to_owned(), points.map_err(|reason| KeyError::new(key, reason))?);
            if files.len() > MAX_DATA_FILES {
                return Err(KeyError::new(key, format!("the limit is {MAX_DATA_FILES} data files")));
            }
        }
        Ok(files)
    }

    /// The path of a file that the problem names.
    fn beside(&self, name: &str) -> PathBuf {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(name)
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

    /// The file, and the file with the overrides applied.
    fn documents(&self) -> Result<(Document, Document), ConfigError> {
        let file = self.document()?;
        let document = overrides::apply(&file, &self.overrides).map_err(|error| self.place(error, true))?;
        Ok((file, document))
    }

    fn document(&self) -> Result<Document, ConfigError> {
        if self.text.len() > MAX_PROBLEM_BYTES {
            return Err(unreadable(&self.name, "it is larger than the limit of 1 MiB for a problem file"));
        }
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

/// Each parameter's key that names a data file, and that name.
fn data_files(document: &Document) -> impl Iterator<Item = (&str, &str)> {
    let parameters = document.entries.iter().filter(|entry| inside(PARAMETERS, &entry.key).is_some());
    parameters.filter_map(|entry| Some((entry.key.as_str(), data::file_name(&entry.value)?)))
}

fn unreadable(name: &str, reason: &str) -> ConfigError {
    ConfigError(format!("cannot read {name}: {reason}"))
}

fn read_bytes(name: &str, file: io::Result<impl Read>) -> Result<Vec<u8>, ConfigError> {
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(name, &error.to_string()))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limits = "it is larger than the limit of 1 MiB for a problem file, and of 32 MiB for any other";
        return Err(unreadable(name, limits));
    }
    Ok(bytes)
}

fn read_text(name: &str, file: io::Result<impl Read>) -> Result<String, ConfigError> {
    encoding::decode(&read_bytes(name, file)?)
        .ok_or_else(|| unreadable(name, "it is not text in UTF-8 or UTF-16"))
}
