//! Runs the binary and reads what it prints.

use std::fs;

use assert_cmd::Command;
use serde_json::Value;

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `freebound` with the words of `line`, in a new folder that has these files.
pub fn run_beside(files: &[(&str, &[u8])], line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, contents)| fs::write(folder.path().join(name), contents).unwrap());
    run_in(folder.path(), line)
}

pub fn run_in(folder: &std::path::Path, line: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freebound"));
    let output = command.current_dir(folder).args(line.split_whitespace()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn run(line: &str) -> Ran {
    run_beside(&[], line)
}

impl Ran {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.success()).unwrap()
    }

    /// Asserts exit status 2, no results, and a message with these words in it.
    #[track_caller]
    pub fn refused(self, words: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(2), ""), "{words}: {}", self.stderr);
        assert!(self.stderr.contains(words), "no `{words}` in: {}", self.stderr);
    }
}

pub fn json(line: &str) -> Value {
    run(&format!("{line} --format json")).json()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn numbers(array: &Value) -> Vec<f64> {
    array.as_array().unwrap().iter().map(number).collect()
}

/// Fails on NaN, and on another length.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{found:?} against {expected:?}");
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "entry {index}: {a} is {:e} from {b}", (a - b).abs());
    }
}
