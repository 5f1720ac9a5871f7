//! `freebound presets`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::output::{Format, print_table, to_stdout};
use super::problem_args::PresetOrPath;
use crate::config::{preset, presets};
use crate::report::table::{Cell, Table};

#[derive(Args)]
pub(super) struct PresetsArgs {
    /// The preset to print as a problem file
    #[arg(value_parser = PresetOrPath, hide_possible_values = true)]
    name: Option<PathBuf>,
    /// How to print the list
    #[arg(long, value_enum, default_value_t, conflicts_with = "name")]
    format: Format,
}

pub(super) fn run(args: &PresetsArgs) -> Outcome {
    if let Some(name) = &args.name {
        let text = preset(&name.to_string_lossy())?.text;
        return Ok(to_stdout(|out| out.write_all(text.as_bytes()))?);
    }
    let mut table = Table::new(["name", "title"]);
    table
        .rows
        .extend(presets().iter().map(|preset| vec![Cell::text(preset.name), Cell::text(preset.title())]));
    Ok(print_table(&table, args.format)?)
}
