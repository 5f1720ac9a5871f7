//! `freebound completions` and `freebound man`.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::Outcome;
use super::output::to_stdout;

pub(super) fn completions(shell: Shell, mut command: Command) -> Outcome {
    // The generator panics on a failed write, so it does not get the pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "freebound", &mut script);
    Ok(to_stdout(|out| out.write_all(&script))?)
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
