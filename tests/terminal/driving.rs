use std::time::Duration;

use crate::pty::{Pty, freebound};

/// A run that no test waits for.
pub const ENDLESS: &str = "american-put-following --nx 20000 --nt 100000";

#[test]
fn keys_move_the_real_solver() {
    let mut pty = Pty::explorer(freebound(""));
    pty.expect("american-put  step 0/120").send("11nss ").expect("step 12/120").expect("phase 3/4");
    pty.send("N").expect("step 11/120").expect("phase 4/4");
    pty.send("c").expect("step 120/120").expect("3.07010").send("?").expect("one correction phase");
    assert!(pty.send("q").exit().success() && pty.is_restored());
}

#[test]
fn a_contract_opens_from_flags() {
    let mut pty = Pty::explorer(freebound(
        "--type put --spot 100 --strike 100 --rate 0.1 --volatility 0.2 --expiry 0.25",
    ));
    pty.send("c").expect("end of the run").expect("3.07010").expect("89.748");
}

#[test]
fn a_burst_of_keys_loses_none_and_draws_few_frames() {
    let mut pty = Pty::explorer(freebound("american-put"));
    pty.send(&"sS".repeat(1200)).send(&" ".repeat(403)).expect("step 101/120").expect("phase 3/4");
    assert!(pty.bytes.len() < 200_000, "{} bytes", pty.bytes.len());
    // Esc and a key in one packet.
    pty.send(":\x1bN").expect("step 100/120");
}

#[test]
fn long_work_shows_progress_and_can_be_paused() {
    let mut pty = Pty::explorer(freebound(ENDLESS));
    for pause in [" ", "\x03"] {
        pty.send("c").expect("running [").send(pause).expect("stopped: paused");
    }
    assert!(pty.send("c").expect("running [").send("q").exit().success());
}

#[test]
fn idle_means_no_output_and_no_wake_ups() {
    let mut pty = Pty::explorer(freebound("obstacle"));
    pty.send("c\x1b[Z").expect("m shows the next quantity");
    while pty.listen(Duration::from_millis(500)) {}
    let switches = |pty: &Pty| -> Vec<String> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", pty.id())).into_iter().flatten().flatten();
        let status: String =
            threads.flat_map(|thread| std::fs::read_to_string(thread.path().join("status"))).collect();
        status.lines().filter(|line| line.contains("ctxt_switches")).map(str::to_owned).collect()
    };
    let before = switches(&pty);
    assert!(!pty.listen(Duration::from_secs(1)));
    assert_eq!(switches(&pty), before);
}

#[test]
fn it_survives_any_window_size() {
    let mut pty = Pty::explorer(freebound(""));
    pty.resize(0, 0).send("n").listen(Duration::from_millis(200));
    pty.resize(1, 1).send("n").listen(Duration::from_millis(200));
    for width in 80..120 {
        pty.resize(width, 24).send("n").expect(&format!("step {}/120", width - 77));
    }
    pty.resize(50, 6).expect("needs 60x18").resize(120, 36).expect("step 42/120").expect("p play");
}

#[test]
fn plain_terminals_get_plain_bytes() {
    let output = |arguments: &str, variable: &str, value: &str| {
        let mut command = freebound(arguments);
        command.env(variable, value);
        let mut pty = Pty::explorer(command);
        pty.send("c\t?").expect("Help").send("q").exit();
        String::from_utf8(std::mem::take(&mut pty.bytes)).unwrap()
    };
    let is_coloured =
        |text: &str| [";31m", ";32m", ";35m", ";36m", ";94m"].iter().any(|colour| text.contains(colour));
    let usual = output("", "TERM", "xterm");
    assert!(!usual.is_ascii() && is_coloured(&usual) && !usual.contains("38;") && !usual.contains("[6n"));
    assert!(output("--ascii", "TERM", "xterm").is_ascii() && output("", "LC_ALL", "C").is_ascii());
    let colourless = output("", "NO_COLOR", "1");
    assert!(!is_coloured(&colourless) && colourless.contains(";7m"));
}

#[test]
fn without_a_terminal_it_points_to_solve() {
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_freebound")).arg("obstacle").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        message.contains("needs a terminal") && message.contains("freebound solve obstacle"),
        "{message}"
    );
    assert!(output.status.code() == Some(2) && output.stdout.is_empty());
}
