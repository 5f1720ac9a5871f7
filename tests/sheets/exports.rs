//! An export that fails or is interrupted leaves nothing behind, and costs no results.

#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Output, Stdio};

use crate::run::{BINARY, run};

/// Runs the shell's `script` in `folder`, with the binary as `$0`.
fn shell(folder: &Path, script: &str) -> Output {
    Command::new("sh").args(["-c", script, BINARY]).current_dir(folder).output().unwrap()
}

fn names_in(folder: &Path) -> Vec<String> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_that_takes_no_files_is_noticed_before_the_solve() {
    // The solve would refuse this equation, had it begun.
    let output = run("solve obstacle --set equation.diffusion=-x --export /proc/chart.svg", "");
    assert!(
        output.status != 0 && output.stderr.contains("error: cannot write /proc/chart.svg"),
        "{}",
        output.stderr
    );
}

#[test]
fn results_are_printed_even_if_the_export_fails() {
    let folder = tempfile::tempdir().unwrap();
    for command in ["solve obstacle", "converge obstacle --levels 2"] {
        let output = shell(folder.path(), &format!("ulimit -f 1; exec \"$0\" {command} --export a.svg"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("error: cannot write a.svg"),
            "{message}"
        );
        assert_eq!(String::from_utf8(output.stdout).unwrap(), run(command, "").stdout);
        assert_eq!(names_in(folder.path()), [""; 0]);
    }
}

#[test]
fn a_signal_during_an_export_leaves_no_draft() {
    let mut caught_writing = 0;
    for signal in [libc::SIGTERM, libc::SIGINT, libc::SIGHUP] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(BINARY);
        command
            .args(["solve", "obstacle", "--nx", "2000"])
            .args((0..200).map(|n| format!("--export={n}.csv")));
        let mut child = command.current_dir(folder.path()).stdout(Stdio::null()).spawn().unwrap();
        let is_draft = |name: &String| !name.ends_with(".csv");
        while child.try_wait().unwrap().is_none() {
            let names = names_in(folder.path());
            if names.len() > 1 && names.iter().any(is_draft) {
                caught_writing += 1;
                // SAFETY: the child has not been waited for, so the number is still its own.
                unsafe { libc::kill(child.id() as i32, signal) };
                break;
            }
        }
        child.wait().unwrap();
        assert!(!names_in(folder.path()).iter().any(is_draft), "{:?}", names_in(folder.path()));
    }
    assert!(caught_writing > 0);
}
