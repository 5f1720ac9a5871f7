//! Why a command ended early, and the exit status that says so.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use crate::SolveError;
use crate::config::{ConfigError, Source};
use crate::report::file::WriteError;

pub(crate) type Outcome = Result<(), Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad input or usage: exit status 2.
    BadInput(String),
    /// Anything else: exit status 1.
    Other(String),
    /// The reader of the output has gone, as `head` does: exit status 0, quietly.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self::BadInput(message.to_string())
    }

    pub(crate) fn of_solver(source: &Source, error: &SolveError) -> Self {
        let message = source.explain(error);
        if error.is_bad_input() { Self::bad_input(message) } else { Self::other(message) }
    }

    pub(crate) fn other(message: impl Display) -> Self {
        Self::Other(message.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == ErrorKind::BrokenPipe { Self::ClosedPipe } else { Self::other(error) }
    }
}

impl From<ConfigError> for Failure {
    fn from(error: ConfigError) -> Self {
        Self::bad_input(error)
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        use ErrorKind::{InvalidInput, NotFound};
        match &error {
            WriteError::Exists(_) => Self::bad_input(format!("{error}; add --force to replace it")),
            WriteError::Io { cause, .. } if !matches!(cause.kind(), NotFound | InvalidInput) => {
                Self::other(error)
            }
            _ => Self::bad_input(error),
        }
    }
}
