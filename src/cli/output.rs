//! Where results, warnings and progress go.

use std::io::{self, BufWriter, StdoutLock, Write};

use clap::ValueEnum;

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
    write(&mut out)?;
    out.flush()
}

/// Prints `label: message` on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn tell(label: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", sanitize_lines(message));
}
