//! The released commands, flags and output fields.

use std::process::Command;

use serde_json::Value;

const TERMS: &str = "--type put --spot 100 --strike 100 --rate 0.1 --expiry 0.25";

fn output(line: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_freebound")).args(line.split(' ')).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn flags() {
    let study = "nx nt set format export force";
    let contract = "type spot strike rate dividend-yield expiry cash-dividends valuation-date decimal date-order \
                    format tolerance";
    let commands = [
        ("", vec!["nx nt set ascii version"]),
        ("solve ", vec![study]),
        ("converge ", vec![study, "levels"]),
        ("presets ", vec!["format"]),
        ("price ", vec![contract, "volatility threads encoding greeks"]),
        ("implied ", vec![contract, "threads encoding quote"]),
        ("boundary ", vec![contract, "volatility"]),
        ("completions ", vec!["help"]),
        ("man ", vec!["help"]),
    ];
    for (command, flags) in commands {
        let help = output(&format!("{command}--help"));
        for flag in flags.join(" ").split(' ') {
            assert!(help.split_whitespace().any(|word| word == format!("--{flag}")), "{command}--{flag}");
        }
    }
}

#[test]
fn columns_keep_their_names_and_places() {
    let terms = "type,spot,strike,rate";
    let headers = [
        ("solve obstacle".to_owned(), "x,obstacle,phase_1,phase_2,phase_3,phase_4".to_owned()),
        (
            "converge obstacle --levels 2".to_owned(),
            "nx,nt,phase,iterations,cumulative_iterations,x,value,error,change,order,limit,max_error,max_change,\
             max_order,max_limit,boundary_error,boundary_change,boundary_order,boundary_limit,boundary"
                .to_owned(),
        ),
        ("presets".to_owned(), "name,title".to_owned()),
        (
            format!("price {TERMS} --volatility 0.2 --greeks"),
            format!("{terms},volatility,expiry,price,error_estimate,status,message,delta,gamma,theta,vega,rho,boundary"),
        ),
        (format!("implied {TERMS} --quote 3.07"), format!("{terms},expiry,quote,implied_volatility,status,message")),
        (format!("boundary {TERMS} --volatility 0.2"), "time,boundary,far_boundary".to_owned()),
    ];
    for (line, header) in headers {
        let csv = output(&format!("{line} --format csv"));
        assert!(csv.starts_with(&header), "{line}: {:?}", csv.lines().next());
        if !line.starts_with("solve") {
            let rows: Value = serde_json::from_str(&output(&format!("{line} --format json"))).unwrap();
            assert!(header.split(',').all(|name| rows[0].get(name).is_some()), "{line}: {}", rows[0]);
        }
    }
}

#[test]
fn the_fields_of_a_solve() {
    let result: Value = serde_json::from_str(&output("solve american-put --format json")).unwrap();
    let numbers = "nx steps time x/0 obstacle/0 phases/3/phase phases/3/iterations phases/3/values/0 \
                   phases/3/boundaries/0 phases/3/jumps/0/2 phases/3/probes/0/x phases/3/probes/0/value \
                   phases/3/probes/0/slope phases/3/probes/0/curvature errors/3/probes/0 errors/3/boundary";
    let at = |path: &str| result.pointer(&format!("/{path}"));
    numbers.split(' ').for_each(|path| assert!(at(path).is_some_and(Value::is_number), "{path}"));
    assert!(at("errors/3/max").is_some());
    assert!(
        ["warnings/0/code", "warnings/0/message"].iter().all(|path| at(path).is_some_and(Value::is_string))
    );
}

#[test]
fn presets() {
    let names = "american-put american-put-volatile obstacle moving-boundary two-boundaries perpetual-call \
                 membrane-over-ball travelling-front oxygen american-put-following american-call-yield \
                 american-put-negative-rates american-put-dividends";
    names.split(' ').for_each(|name| assert!(output(&format!("presets {name}")).contains("title"), "{name}"));
}
