//! The arguments that name a problem and override its keys.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{NonEmptyStringValueParser, PossibleValue, TypedValueParser};
use clap::{Args, ValueHint};

use super::Failure;
use super::output::tell;
use crate::config::{Setup, Source, presets};
use crate::debugger::saved::Exploration;

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// Intervals in space
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = NonEmptyStringValueParser::new())]
    nx: Option<String>,
    /// Intervals in y, for a problem in two dimensions
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = NonEmptyStringValueParser::new())]
    ny: Option<String>,
    /// Steps in time
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = NonEmptyStringValueParser::new())]
    nt: Option<String>,
    /// Override a key of the problem file, as in grid.kind=following or just kind=following; an empty value removes the key
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Overrides {
    pub(crate) fn apply(&self, source: &mut Source) {
        let sizes = [("grid.nx", &self.nx), ("grid.ny", &self.ny), ("grid.nt", &self.nt)];
        let sizes = sizes.into_iter().filter_map(|(key, size)| Some(format!("{key}={}", size.as_ref()?)));
        self.set.iter().cloned().chain(sizes).for_each(|assignment| source.set(assignment));
    }
}

#[derive(Args)]
pub(super) struct ProblemArgs {
    /// A preset's name, a problem file, a saved exploration, or - for standard input
    #[arg(value_parser = PresetOrPath, value_hint = ValueHint::FilePath, hide_possible_values = true)]
    problem: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl ProblemArgs {
    /// The problem's text, with the overrides.
    pub(super) fn source(&self) -> Result<Source, Failure> {
        let mut source = Exploration::read(&self.problem)?.source;
        self.overrides.apply(&mut source);
        Ok(source)
    }
}

/// Reads a problem in one dimension, and tells the user what there is to note about it.
pub(super) fn set_up(source: &Source) -> Result<Setup, Failure> {
    let setup = source.setup()?;
    setup.notes.iter().for_each(|note| tell("warning", note));
    Ok(setup)
}

/// Takes any path, and offers the presets' names to a shell's completion.
#[derive(Clone)]
pub(super) struct PresetOrPath;

impl TypedValueParser for PresetOrPath {
    type Value = PathBuf;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<PathBuf, clap::Error> {
        Ok(value.into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(presets().iter().map(|preset| PossibleValue::new(preset.name))))
    }
}
