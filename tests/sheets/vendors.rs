//! Chains in the layouts of ten real exports, against values from QuantLib.

use serde_json::Value;

use crate::run::{Run, run};

const VOLATILITY_BOUND: f64 = 2e-5;
/// As a fraction of the strike.
const PRICE_BOUND: f64 = 2e-7;
const MARKET: &str = "--spot 52.3 --rate 4% --valuation-date 2027-01-04";

fn path(name: &str) -> String {
    format!("{}/tests/data/chains/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn run_on(name: &str, arguments: &str) -> Run {
    run(&format!("{arguments} -"), std::fs::read(path(name)).unwrap())
}

#[test]
fn every_case_gives_its_expected_rows() {
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(path("expected.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 19);
    for case in cases {
        let flags: Vec<&str> = case["flags"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let command = format!("{} --format json {}", case["command"].as_str().unwrap(), flags.join(" "));
        let output = run_on(case["file"].as_str().unwrap(), &command);
        let context = format!("{}: {command}\n{}", case["file"], output.stderr);
        let rows: Vec<Value> = serde_json::from_str(&output.stdout).expect(&context);
        let Some(expected) = case["rows"].as_array() else {
            assert!(!rows.is_empty() && rows.iter().all(|row| row["status"] != "ok"), "{context}");
            assert!(output.stderr.contains("--column") || output.stderr.contains("--scale"), "{context}");
            continue;
        };
        assert_eq!((output.status, rows.len()), (0, expected.len()), "{context}");
        for (row, expected) in rows.iter().zip(expected) {
            let (name, bound) = match expected.get("price") {
                Some(_) => ("price", PRICE_BOUND * expected["strike"].as_f64().unwrap()),
                None => ("implied_volatility", VOLATILITY_BOUND),
            };
            let is_right = match expected[name].as_f64() {
                Some(value) => row["status"] == "ok" && (row[name].as_f64().unwrap() - value).abs() <= bound,
                None => row["status"] == "undetermined" && row[name].is_null(),
            };
            assert!(is_right, "{context}{row}\nis not {expected}");
            assert!(row.get("type").is_none_or(|own| *own == expected["type"]), "{context}{row}");
        }
    }
}

#[test]
fn a_middle_comes_with_the_volatilities_of_its_bid_and_ask() {
    let implied = |flags| run_on("yfinance.csv", &format!("implied --format csv {MARKET} {flags}"));
    let middle = implied("");
    let appended = "implied_volatility,status,message,quote_used,bid_volatility,ask_volatility,type,expiry";
    assert!(middle.header().ends_with(&format!("currency,{appended}")), "{}", middle.header());
    assert_eq!(middle.column("quote_used")[..3], ["4.185", "", "0.025"]);
    assert_eq!(middle.column("expiry"), ["2027-03-19"; 7]);
    for (name, flag) in [("bid_volatility", "--column quote=bid"), ("ask_volatility", "--column quote=ask")] {
        assert_eq!(middle.column(name)[..5], implied(flag).column("implied_volatility")[..5]);
    }
    let note = "note: reading type from the symbols in `contractSymbol`, expiry from the symbols in";
    assert!(middle.stderr.starts_with(note), "{}", middle.stderr);
}

#[test]
fn each_side_has_its_own_columns_and_the_shared_ones() {
    let implied = run_on("cboe.csv", &format!("implied --format csv {MARKET}"));
    let columns =
        "Expiration Date,contract,Last Sale,Net,Bid,Ask,Volume,IV,Delta,Gamma,Open Interest,Strike,";
    assert!(implied.header().starts_with(columns), "{}", implied.header());
    assert_eq!(implied.column("contract")[..2], ["XYZ270219C00037500", "XYZ270219P00037500"]);
    assert_eq!(implied.column("Volume")[..2], ["679", "363"]);
    assert_eq!(implied.column("Strike")[..2], ["37.50"; 2]);
    let last =
        |name| run_on("optionsdx.csv", &format!("implied --format csv --rate 4% --column quote={name}"));
    assert_eq!(last("[C_LAST]").stdout, last("last").stdout);
}

#[test]
fn our_own_output_is_read_again() {
    for name in ["cboe.csv", "yfinance.csv", "barchart.csv"] {
        let expiry = if name == "barchart.csv" { "--expiry 0.45" } else { "" };
        let command = format!("implied --format csv {MARKET} {expiry}");
        let first = run_on(name, &command);
        let second = run(&format!("{command} -"), first.stdout.clone());
        assert_eq!(second.column("implied_volatility"), first.column("implied_volatility"), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_shows_the_contract_and_the_results_alone() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(crate::run::BINARY);
    command.args(["implied", &path("optionsdx.csv"), "--rate", "4%"]);
    command.env("TERM", "dumb");
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    let mut shown = String::new();
    // Reading a terminal ends in an error on some systems, once its other side has closed.
    let _ = terminal.master.try_clone_reader().unwrap().read_to_string(&mut shown);
    assert!(child.wait().unwrap().success() && shown.contains("columns are not shown"), "{shown}");
    let header = shown.lines().find(|line| line.starts_with("type")).expect(&shown);
    let expected = "type [QUOTE_DATE] [UNDERLYING_LAST] [EXPIRE_DATE] [BID] [ASK] [STRIKE] implied_volatility \
                    quote_used bid_volatility ask_volatility status message";
    assert_eq!(header.split_whitespace().collect::<Vec<_>>().join(" "), expected);
    assert!(run_on("optionsdx.csv", "implied --rate 4%").stdout.contains("[GAMMA]"));
}
