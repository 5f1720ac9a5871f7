//! However the explorer ends, the terminal is usable afterwards.

use portable_pty::CommandBuilder;

use crate::driving::ENDLESS;
use crate::pty::{Pty, freebound, shell};

#[test]
fn signals_restore_the_terminal_even_during_a_run() {
    for signal in [libc::SIGTERM, libc::SIGINT, libc::SIGHUP] {
        let mut pty = Pty::explorer(freebound(ENDLESS));
        let status = pty.send("c").expect("running [").signal(signal).exit();
        assert!(status.signal().is_some() && pty.is_restored(), "{signal}: {status}");
    }
}

#[test]
fn control_c_quits_when_nothing_runs() {
    let mut pty = Pty::explorer(freebound(""));
    assert!(pty.send("\x03").exit().success() && pty.is_restored());
}

#[test]
fn suspending_gives_the_terminal_to_the_shell_until_continued() {
    // The second runs under a wrapper, which must stop too.
    for line in ["\"$FREEBOUND\" american-put\r", "sh -c '\"$FREEBOUND\" american-put; true'\r"] {
        let mut pty = Pty::spawn(shell("-i", None));
        pty.send(line).expect("q quit");
        for step in 1..=2 {
            pty.send("\x1a").until("the shell", |pty| !pty.screen().contains("q quit"));
            pty.send(&format!("echo $((1000 + {step}))\r")).expect(&format!("100{step}"));
            pty.send("fg\r").expect("q quit").send("n").expect(&format!("step {step}/120"));
            assert!(!pty.is_restored());
        }
        pty.send("q").until("the shell", |pty| !pty.screen().contains("q quit")).send("exit\r").exit();
    }
}

#[test]
fn without_a_shell_to_return_to_it_is_not_suspended() {
    for command in [freebound("american-put"), shell("-c", Some("\"$FREEBOUND\" american-put; true"))] {
        let mut pty = Pty::explorer(command);
        pty.send("\x1a").expect("no shell to suspend to").send("n").expect("step 1/120");
        assert!(pty.send("q").exit().success());
    }
    Pty::explorer(freebound("")).signal(libc::SIGTSTP).expect("no shell to suspend to");
}

#[test]
fn a_hang_up_ends_the_process_with_or_without_its_signal() {
    for is_controlling in [true, false] {
        for keys in ["", "c"] {
            let mut command = freebound(ENDLESS);
            command.set_controlling_tty(is_controlling);
            assert!(!Pty::explorer(command).send(keys).hang_up().exit().success());
        }
    }
}

#[test]
fn bad_input_is_reported_on_the_ordinary_screen() {
    let mut pty = Pty::spawn(freebound("american-putt"));
    assert_eq!(pty.exit().exit_code(), 2);
    assert!(pty.is_restored() && pty.screen().contains("american-put"), "{}", pty.screen());
}

/// The test runs itself again inside the terminal, and panics there.
#[test]
fn a_panic_is_reported_on_the_ordinary_screen() {
    if std::env::var_os("PANIC_ON_SCREEN").is_some() {
        freebound::bench::explorer::panic_on_screen();
    }
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_is_reported", "--nocapture"]);
    command.env("PANIC_ON_SCREEN", "1");
    command.env("RUST_BACKTRACE", "0");
    let mut pty = Pty::spawn(command);
    assert_eq!(pty.exit().exit_code(), 1);
    assert!(pty.is_restored() && pty.screen().contains("a deliberate panic"), "{}", pty.screen());
}
