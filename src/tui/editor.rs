//! Runs the user's editor.

use std::path::Path;
use std::process::Command;

/// Edits `file` with `$EDITOR`, or else `$VISUAL`, and waits. The terminal must be free.
pub(super) fn edit(file: &Path) -> Result<(), String> {
    let named = ["EDITOR", "VISUAL"].into_iter().flat_map(std::env::var).find(|name| !name.trim().is_empty());
    let editor = named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.to_owned());
    // A name that starts with a dash must not be taken for a flag.
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let reason = match command(&editor).arg(&file).status() {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) if status.code() == Some(NOT_FOUND) => "was not found; set EDITOR".to_owned(),
        Ok(status) => format!("failed with {status}"),
        Err(error) => format!("could not be started: {error}"),
    };
    Err(format!("the editor `{editor}` {reason}; the file is {}", file.display()))
}

/// A shell's exit status for an unknown command.
const NOT_FOUND: i32 = 127;

/// The editor may have flags, as in `code --wait`, so a shell reads it. The file's name stays one argument.
#[cfg(unix)]
fn command(editor: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &format!("{editor} \"$1\""), "sh"]);
    // Standard input may have been the problem.
    if let Ok(terminal) = std::fs::OpenOptions::new().read(true).write(true).open("/dev/tty")
        && !std::io::IsTerminal::is_terminal(&std::io::stdin())
    {
        command.stdin(terminal);
    }
    command
}

#[cfg(not(unix))]
fn command(editor: &str) -> Command {
    let mut command = Command::new("cmd");
    command.arg("/C").args(editor.split_whitespace());
    command
}
