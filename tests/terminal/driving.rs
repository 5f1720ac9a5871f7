use std::time::Duration;

use crate::pty::{Pty, at_home, freebound};

/// A run that no test waits for.
pub const ENDLESS: &str = "american-put-following --nx 20000 --nt 100000";

#[test]
fn keys_move_the_real_solver() {
    let mut pty = Pty::explorer(freebound("american-put"));
    pty.expect("american-put  step 0/120").send("11nss ").expect("step 12/120").expect("phase 3/4");
    pty.send("N").expect("step 11/120").expect("phase 4/4");
    pty.send("c").expect("step 120/120").expect("3.07010").send("?").expect("one correction phase");
    assert!(pty.send("q").exit().success() && pty.is_restored());
}

#[test]
fn a_bare_start_opens_where_the_corrections_work() {
    let mut pty = Pty::explorer(freebound(""));
    pty.expect("american-put  step 59/120").expect("phase 1/4").expect("Each Space adds one");
    pty.send(" ").expect("phase 2/4").send("r").expect("step 0/120");
}

#[test]
fn pasted_text_is_never_keys() {
    let mut pty = Pty::explorer(freebound("american-put"));
    pty.paste("dnq\r").expect("pasted text is not taken as keys").send("n").expect("step 1/120");
    pty.send(":").paste("goto 7\r").expect(":goto 7").send("0\r").expect("step 70/120");
}

#[test]
fn alt_backspace_deletes_a_word() {
    let mut pty = Pty::explorer(freebound("american-put"));
    pty.send(":goto 99\x1b\x7f7\r").expect("step 7/120");
}

#[test]
fn the_mouse_picks_tabs_and_nodes_and_can_be_given_back() {
    let mut pty = Pty::explorer(freebound("obstacle"));
    assert!(pty.reports_mouse());
    let column = pty.screen().lines().nth(22).unwrap().find("penalty").unwrap();
    pty.send("c").mouse(0, column, 22).expect("[penalty]").mouse(0, 2, 22).expect("[overview]");
    pty.mouse(0, 25, 6).until("the cursor's line", |pty| pty.screen().contains("\nnode "));
    pty.send(":mouse off\r").until("the mouse given back", |pty| !pty.reports_mouse());
    pty.send(":mouse\r").until("the mouse taken", |pty| pty.reports_mouse());
    assert!(pty.send("q").exit().success() && pty.is_restored());
    assert!(!Pty::explorer(freebound("--no-mouse")).reports_mouse());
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
fn a_long_solve_in_the_plane_shows_progress_and_keys_still_answer() {
    let home = tempfile::tempdir().unwrap();
    let mut pty = Pty::explorer(at_home(home.path(), "ball --nx 400"));
    pty.send("c?").expect("running [").expect(", iteration ").expect("one correction phase");
    pty.send("? ").expect("stopped: paused");
    assert!(!pty.screen().contains("phase 4/4") && pty.send("q").exit().success());
    Pty::explorer(at_home(home.path(), "--resume")).expect("ball ");
}

#[test]
fn idle_means_no_output_and_no_wake_ups() {
    // A file, so that the watch on it is counted too.
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("mine.toml"), include_str!("../../presets/obstacle.toml")).unwrap();
    let mut pty = Pty::explorer(at_home(home.path(), "mine.toml"));
    pty.send("c\x1b[Z").expect("[convergence]");
    pty.until("a second of rest", |pty| {
        let before = context_switches(pty);
        !pty.listen(Duration::from_secs(1)) && context_switches(pty) == before
    });
    let before = context_switches(&pty);
    assert!(!pty.listen(Duration::from_secs(1)));
    assert_eq!(context_switches(&pty), before);
    // The count does move when there is work.
    pty.send("\t").expect("[overview]");
    assert!(!cfg!(target_os = "linux") || context_switches(&pty) > before);
}

/// Over all threads. Only Linux tells.
fn context_switches(pty: &Pty) -> Option<u64> {
    let threads = cfg!(target_os = "linux").then(|| std::fs::read_dir(format!("/proc/{}/task", pty.id())))?;
    let read = |thread: std::fs::DirEntry| std::fs::read_to_string(thread.path().join("status"));
    let status: String = threads.unwrap().flatten().flat_map(read).collect();
    let counts = status.lines().filter_map(|line| line.split_once("ctxt_switches:"));
    let total = counts.map(|(_, count)| count.trim().parse::<u64>().unwrap()).sum();
    assert!(total > 0, "/proc reports no context switches:\n{status}");
    Some(total)
}

#[test]
fn it_survives_any_window_size() {
    let mut pty = Pty::explorer(freebound("american-put"));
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
