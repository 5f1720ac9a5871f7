//! `freebound presets`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::output::{Format, print_table, to_stdout};
use super::problem_args::PresetOrPath;
use crate::config::{preset, presets};
use crate::report::table::{Cell, Table};
use crate::report::text::wrap;

const WIDTH: usize = 80;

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
    if args.format == Format::Table {
        return Ok(to_stdout(|out| write_list(out))?);
    }
    let mut table = Table::new(["name", "title", "description"]);
    for preset in presets() {
        table.push([preset.name.to_owned(), preset.title(), preset.description()].map(Cell::Text).into());
    }
    Ok(print_table(&table, args.format)?)
}

/// Each name with its title, and the description below the title.
fn write_list(out: &mut dyn Write) -> io::Result<()> {
    let indent = 2 + presets().iter().map(|preset| preset.name.len()).max().unwrap_or(0);
    writeln!(out, "{:indent$}title", "name")?;
    for preset in presets() {
        writeln!(out, "{:indent$}{}", preset.name, preset.title())?;
        for line in wrap(&preset.description(), WIDTH - indent - 2, 0) {
            writeln!(out, "{:indent$}  {line}", "")?;
        }
    }
    Ok(())
}
