//! Failures are one plain message, and no output carries control characters.

use crate::run::{BINARY, run};

const HAZARDS: &str = "\u{9b}\u{7f}\u{202e}\u{2067}\u{200f}";

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_one_error_line() {
    for arguments in ["solve obstacle", "presets --format json", "man", "--help"] {
        let mut command = std::process::Command::new(BINARY);
        command.args(arguments.split(' ')).env("RUST_BACKTRACE", "1");
        let output = command.stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{arguments}: {message}");
        assert!(message.starts_with("error: cannot write to standard output"), "{message}");
    }
}

#[test]
fn a_flag_is_not_taken_for_a_value() {
    for (command, flag) in [("price", "--rate"), ("boundary", "--tolerance"), ("", "--cash-dividends")] {
        run(&format!("{command} {flag} --volatility 0.2"), "")
            .assert_refused(&format!("{flag} needs a value"));
    }
}

#[test]
fn control_characters_reach_neither_json_nor_messages() {
    let rows = format!("type,S,K,r,vol,T,n{HAZARDS}\n{HAZARDS},90,100,0,0.2,0,a{HAZARDS}\n");
    let json = run("price - --format json", rows.clone());
    let parsed: serde_json::Value = serde_json::from_str(&json.stdout).unwrap();
    assert_eq!(parsed[0][format!("n{HAZARDS}")], format!("a{HAZARDS}"));
    let others =
        ["price -", "price - --format csv", "price --format X", "price --X", "price X.csv", "solve X", "X"];
    for output in
        others.map(|arguments| run(&arguments.replace('X', HAZARDS), rows.clone())).iter().chain([&json])
    {
        let text = output.stdout.clone() + &output.stderr;
        assert!(output.status == 2 && !text.contains(|c| HAZARDS.contains(c)), "{text:?}");
    }
}

#[test]
fn the_method_is_passed_on() {
    let put = "--format csv --type put --spot 100 --strike 100 --rate 0.1 --expiry 0.25";
    let price = |flags| run(&format!("price {put} --volatility 0.2 {flags}"), "");
    let [corrections, integral] =
        ["--method corrections", "--method Integral"].map(|f| price(f).numbers("price")[0]);
    assert!(corrections != integral && (corrections - integral).abs() < 2e-5);
    price("--method integral --cash-dividends 0.1:1").assert_refused("method");
    run(&format!("implied {put} --quote 4 --method integral --cash-dividends 0.1:1"), "")
        .assert_refused("method");
    price("--method tree").assert_refused("auto, corrections, integral");
}
