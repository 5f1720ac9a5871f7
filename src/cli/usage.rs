//! Catches a misspelt or misplaced subcommand, which clap would take for the explorer's PROBLEM.

use std::ffi::OsString;
use std::path::Path;

use clap::Command;

use super::{Failure, Outcome};
use crate::config::{did_you_mean, preset};
use crate::report::words::quoted;

/// `words` are the arguments after the program's name.
pub(super) fn check_command(command: &Command, words: &[OsString]) -> Outcome {
    let names = || command.get_subcommands().map(Command::get_name).chain(["help"]);
    let Some(first) = words.first().map(|word| word.to_string_lossy()) else { return Ok(()) };
    if names().any(|name| name == first) || matches!(&*first, "-h" | "--help") {
        return Ok(());
    }
    if let Some(name) = names().find(|&name| words.iter().any(|word| word == name)) {
        return Err(Failure::bad_input(format!("`{name}` must come first, as in `freebound {name} ...`")));
    }
    let is_problem = first.starts_with('-') || preset(&first).is_ok() || Path::new(&*first).exists();
    match did_you_mean(&first, names()).filter(|_| !is_problem) {
        Some(hint) => Err(Failure::bad_input(format!(
            "there is no command, preset or file named {}{hint}",
            quoted(&first)
        ))),
        None => Ok(()),
    }
}
