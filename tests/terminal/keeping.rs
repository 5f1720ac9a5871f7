//! However the explorer ends, `--resume` returns to where it was.

use std::fs;

use crate::pty::{Pty, at_home};

#[test]
fn every_ending_keeps_the_exploration() {
    let home = tempfile::tempdir().unwrap();
    let endings: [fn(&mut Pty) -> &mut Pty; 4] =
        [|pty| pty.send("q"), |pty| pty.signal(libc::SIGTERM), |pty| pty.signal(libc::SIGHUP), Pty::hang_up];
    let mut pty = Pty::explorer(at_home(home.path(), "american-put"));
    pty.send(":pin\r:set nx=100\r\t").expect("nx=100").expect("[error]");
    for (end, step) in endings.into_iter().zip(1..) {
        end(pty.send("n").expect(&format!("step {step}/120"))).exit();
        pty = Pty::explorer(at_home(home.path(), "--resume"));
        pty.expect(&format!("step {step}/120")).expect("nx=100").expect("pinned").expect("[error]");
    }
    assert!(home.path().join(".local/state/freebound").is_dir());
}

#[test]
fn keys_typed_just_before_quitting_are_kept() {
    let home = tempfile::tempdir().unwrap();
    Pty::explorer(at_home(home.path(), "american-put")).send("20nq").exit();
    Pty::explorer(at_home(home.path(), "--resume")).expect("step 20/120");
}

#[test]
fn two_explorers_keep_a_file_each_and_a_glance_hides_neither() {
    let (home, state) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let open = |arguments| {
        let mut command = at_home(home.path(), arguments);
        command.env("XDG_STATE_HOME", state.path());
        Pty::explorer(command)
    };
    let (mut first, mut second) = (open("oxygen"), open("american-put"));
    first.send("3n").expect("step 3/").send("q").exit();
    second.send("5n").expect("step 5/").send("q").exit();
    open("").expect("step 59/120").send("q").exit();
    assert_eq!(fs::read_dir(state.path().join("freebound")).unwrap().count(), 2);
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
    open("--resume").expect("american-put  step 5/");
    open("--resume oxygen").expect("oxygen  step 3/");
}

#[test]
fn opening_another_problem_keeps_the_one_before() {
    let home = tempfile::tempdir().unwrap();
    let open = |arguments| Pty::explorer(at_home(home.path(), arguments));
    open("oxygen").send(":set nx=77\r4n:open torsion\r ").expect("torsion  phase 1/4").send("q").exit();
    open("--resume").expect("torsion  phase 1/4").send("q").exit();
    open("--resume oxygen").expect("oxygen  step 4/").expect("nx=77");
}

#[test]
fn a_glance_at_a_problem_hides_no_work_on_it() {
    let home = tempfile::tempdir().unwrap();
    let open = |arguments| Pty::explorer(at_home(home.path(), arguments));
    open("oxygen").send("4n").expect("step 4/").send("q").exit();
    open("torsion").expect("phase 0/4").send("q").exit();
    open("--resume").expect("torsion").send("q").exit();
    open("oxygen").expect("step 0/").send("q").exit();
    open("--resume").expect("oxygen  step 4/");
}

#[test]
fn a_home_that_cannot_be_written_only_warns() {
    let home = tempfile::tempdir().unwrap();
    // Unlike permissions, a file in the way stops the superuser too.
    fs::write(home.path().join(".local"), "").unwrap();
    let mut pty = Pty::explorer(at_home(home.path(), "obstacle"));
    pty.expect("will not keep").send(" ").expect("phase 1/4");
    assert!(pty.send("q").exit().success() && pty.is_restored());
    assert!(pty.screen().contains("warning: the exploration was not kept"), "{}", pty.screen());
}

#[test]
fn with_nothing_kept_resume_says_so() {
    let home = tempfile::tempdir().unwrap();
    let mut pty = Pty::spawn(at_home(home.path(), "--resume"));
    assert_eq!(pty.exit().exit_code(), 2);
    assert!(pty.screen().contains("there is no exploration to resume"), "{}", pty.screen());
}
