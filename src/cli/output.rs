//! Where results, warnings and progress go.

use std::io::{self, BufWriter, StdoutLock, Write};

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use crate::report::json;
use crate::report::table::Table;
use crate::report::text::sanitize_lines;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Aligned and rounded, for people
    #[default]
    Table,
    /// Comma-separated, at full precision
    Csv,
    /// JSON, at full precision
    Json,
}

/// Runs `write` on buffered standard output, and flushes it.
pub(crate) fn to_stdout(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(cannot_print)
}

pub(super) fn cannot_print(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
}

pub(crate) fn print_json(value: &Value) -> io::Result<()> {
    to_stdout(|out| writeln!(out, "{}", json::pretty(value)?))
}

pub(crate) fn print_table(table: &Table, format: Format) -> io::Result<()> {
    match format {
        Format::Table => to_stdout(|out| table.write_text(out)),
        Format::Csv => to_stdout(|out| out.write_all(&table.to_csv()?)),
        Format::Json => print_json(&table.to_json()),
    }
}

/// A bar on standard error, drawn only if that is a terminal, and wiped when it is dropped.
pub(crate) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Prints `label: message` on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn tell(label: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", sanitize_lines(message));
}
