//! Mistakes on the command line that clap would misread, or repeat unsafely.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, Command};

use super::output::cannot_print;
use super::{Failure, Outcome};
use crate::config::{did_you_mean, preset};
use crate::report::words::quoted;

/// Catches a misspelt or misplaced subcommand, which clap would take for the explorer's PROBLEM.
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

/// A flag whose value may start with a dash, as a rate may, would take the next flag for it.
pub(super) fn check_values(command: &Command, words: &[OsString]) -> Outcome {
    let command = words.first().and_then(|name| command.find_subcommand(name)).unwrap_or(command);
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).take_while(|w| w != "--").collect();
    let takes_dashes = |flag: &str| {
        let is_it =
            |argument: &&Arg| argument.get_long().is_some_and(|long| flag.strip_prefix("--") == Some(long));
        command.get_arguments().find(is_it).is_some_and(Arg::is_allow_hyphen_values_set)
    };
    match words
        .windows(2)
        .find(|pair| takes_dashes(&pair[0]) && (pair[1].starts_with("--") || pair[1] == "-h"))
    {
        Some([flag, next]) => {
            Err(Failure::bad_input(format!("{flag} needs a value, but the flag {} follows it", quoted(next))))
        }
        _ => Ok(()),
    }
}

/// Prints clap's help or version. Its complaints repeat arguments, so they go the way of our own, which
/// takes out control characters.
pub(super) fn answer(answer: &clap::Error) -> Outcome {
    if !answer.use_stderr() {
        return Ok(answer.print().map_err(cannot_print)?);
    }
    Err(Failure::bad_input(answer.to_string().trim_start_matches("error: ").trim_end()))
}
