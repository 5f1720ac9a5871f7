//! Editing the problem, inside the explorer and beside it.

use std::fs;

use crate::pty::{Pty, at_home};

const OXYGEN: &str = include_str!("../../presets/oxygen.toml");

#[test]
fn a_preset_is_edited_as_a_copy_and_the_editor_gets_every_key() {
    let home = tempfile::tempdir().unwrap();
    let editor = r#"echo how many steps; read steps; sed "s/^nt = .*/nt = $steps/" "$1" > new; mv new "$1""#;
    fs::write(home.path().join("editor"), editor).unwrap();
    fs::write(home.path().join("oxygen.toml"), "mine").unwrap();
    let mut command = at_home(home.path(), "oxygen");
    command.env("EDITOR", "sh editor");
    let mut pty = Pty::explorer(command);
    assert!(pty.send("50n\te").expect("how many steps").is_restored());
    pty.send("200\r").expect("oxygen-2.toml  step 100/200").expect("[error]");
    assert_eq!(fs::read_to_string(home.path().join("oxygen.toml")).unwrap(), "mine");
    pty.send("u").expect("step 50/100");
}

#[test]
fn a_missing_editor_is_named() {
    let home = tempfile::tempdir().unwrap();
    let mut command = at_home(home.path(), "oxygen");
    command.env("EDITOR", "./no-such-editor");
    Pty::explorer(command).send("e").expect("`./no-such-editor` was not found").send("n").expect("step 1/");
}

#[test]
#[cfg(target_os = "linux")]
fn a_changed_file_reloads_without_a_key() {
    let home = tempfile::tempdir().unwrap();
    let (file, draft) = (home.path().join("mine.toml"), home.path().join("draft"));
    fs::write(&file, OXYGEN).unwrap();
    let mut pty = Pty::explorer(at_home(home.path(), "mine.toml"));
    pty.send("50n\t").expect("step 50/100").expect("[error]");
    fs::write(&file, OXYGEN.replace("nt = 100", "nt = 200")).unwrap();
    pty.expect("step 100/200").expect("reloaded").expect("[error]");
    fs::write(&file, OXYGEN.replace("nt = 100", "nt = = 1")).unwrap();
    pty.expect("not valid TOML").expect("step 100/200");
    // The fault is told once, and does not swallow the next command.
    pty.send("G").expect("step 200/200").send("100g").expect("step 100/200");
    // As most editors save.
    fs::write(&draft, OXYGEN.replace("nt = 100", "nt = 300")).unwrap();
    fs::rename(&draft, &file).unwrap();
    pty.expect("step 150/300");
}

#[test]
fn a_change_without_notice_is_found_at_the_next_key() {
    let (home, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (file, other_name) = (home.path().join("mine.toml"), elsewhere.path().join("same"));
    fs::write(&file, OXYGEN).unwrap();
    // A write through a link in another folder tells the watched one nothing, like a write over NFS.
    fs::hard_link(&file, &other_name).unwrap();
    let mut pty = Pty::explorer(at_home(home.path(), "mine.toml"));
    pty.send("50n").expect("step 50/100");
    fs::write(&other_name, OXYGEN.replace("nt = 100", "nt = 1000")).unwrap();
    pty.send("n").expect("step 501/1000");
}
