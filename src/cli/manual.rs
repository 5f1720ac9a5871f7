//! `freebound completions` and `freebound man`.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::Outcome;
use super::output::to_stdout;
use crate::config::presets;

pub(super) fn completions(shell: Shell, command: Command) -> Outcome {
    let mut command = if shell == Shell::Zsh { presets_as_subcommands(&command) } else { command };
    // The generator panics on a failed write, so it does not get the pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "freebound", &mut script);
    let script = String::from_utf8_lossy(&script);
    Ok(to_stdout(|out| script.lines().try_for_each(|line| writeln!(out, "{}", with_files(line))))?)
}

/// The zsh script would take `solve` for the explorer's PROBLEM, and then look for a subcommand after it.
fn presets_as_subcommands(command: &Command) -> Command {
    let flags = || command.get_arguments().filter(|argument| !argument.is_positional());
    let explore =
        presets().iter().map(|preset| Command::new(preset.name).about(preset.title()).args(flags()));
    Command::new("freebound").args(flags()).subcommands(command.get_subcommands().cloned().chain(explore))
}

/// Where a problem is due, the zsh script would offer no files. Other lines and shells pass unchanged.
fn with_files(line: &str) -> String {
    let parts = line.rsplit_once(":(").and_then(|(head, rest)| Some((head, rest.split_once(')')?)));
    match parts.filter(|_| line.contains(":problem -- ")) {
        Some((head, (presets, tail))) => format!("{head}:{{compadd {presets}; _files}}{tail}"),
        None => line.replace(":: :_freebound_commands", ":: :{_freebound_commands; _files}"),
    }
}

pub(super) fn man(command: Command) -> Outcome {
    Ok(to_stdout(|out| write_man(command, out))?)
}

/// One page, with a section for each subcommand.
fn write_man(command: Command, out: &mut dyn Write) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        writeln!(out, ".SH \"FREEBOUND {}\"", subcommand.get_name().to_uppercase())?;
        let page = Man::new(subcommand.clone());
        let mut sections = Vec::new();
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        for line in String::from_utf8_lossy(&sections).lines() {
            writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    page.render_extra_section(out)?;
    page.render_version_section(out)
}
