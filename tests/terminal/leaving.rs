//! However the explorer ends, the terminal is usable afterwards.

use portable_pty::CommandBuilder;

use crate::driving::ENDLESS;
use crate::pty::{Pty, freebound};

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
fn suspending_gives_the_terminal_back_until_continued() {
    let mut pty = Pty::explorer(freebound(""));
    for step in 1..=2 {
        let _ = if step == 1 { pty.send("\x1a") } else { pty.signal(libc::SIGTSTP) };
        let mut status = 0;
        // SAFETY: the process is this test's own child, and `status` outlives the call.
        unsafe {
            libc::waitpid(
                pty.until("a usable terminal", |pty| pty.is_restored()).id() as i32,
                &raw mut status,
                libc::WUNTRACED,
            )
        };
        assert!(libc::WIFSTOPPED(status));
        pty.signal(libc::SIGCONT).expect("q quit").send("n").expect(&format!("step {step}/120"));
        assert!(!pty.is_restored());
    }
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
