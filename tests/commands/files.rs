//! Problem files as people save them.

use crate::support::{assert_close, number, numbers, run_beside};

const EQUATION: &str = include_str!("fixtures/format-1.toml");
const OPTION: &str = include_str!("fixtures/format-1-option.toml");

#[test]
fn an_equation_of_format_1_keeps_its_meaning() {
    let ran = run_beside(&[("a.toml", EQUATION.as_bytes())], "solve a.toml --format json");
    assert!(!ran.stderr.contains("reference"), "{}", ran.stderr);
    let phase = &ran.json()["phases"][3];
    assert_close(&[number(&phase["probes"][0]["value"])], &[1f64.sin() + 1.25 * 1.25 / 2.0], 1e-6);
    assert_close(&numbers(&phase["boundaries"]), &[-0.25], 1e-5);
}

#[test]
fn an_option_of_format_1_keeps_its_meaning() {
    let result = run_beside(&[("a.toml", OPTION.as_bytes())], "solve a.toml --format json").json();
    assert_eq!((number(&result["time"]), numbers(&result["x"]).len()), (1.0, 201));
    // From second-order differences on up to 32,000 by 2,000 points, extrapolated.
    assert_close(&[number(&result["phases"][3]["probes"][0]["value"])], &[8.9735060], 1e-3);
}

#[test]
fn every_way_of_saving_reads_as_the_clean_file() {
    let solve = |bytes: &[u8]| run_beside(&[("a.toml", bytes)], "solve a.toml --nx 40 --nt 20").success();
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let (clean, marked) = (solve(EQUATION.as_bytes()), format!("\u{feff}{}", EQUATION.replace('\n', "\r\n")));
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(EQUATION, u16::to_le_bytes),
        EQUATION.replace('\n', "\r").into_bytes(),
        EQUATION.replace(" = 1\n", " = 1.0\n").replace(" = -1\n", " = -1.0\n").into_bytes(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(solve(variant), clean, "variant {index}");
    }
}

#[test]
fn the_examples_in_the_reference_page_solve() {
    let blocks = include_str!("../../docs/problem-files.md").split("```toml\n").skip(1);
    let files: Vec<&str> = blocks.map(|rest| rest.split("```").next().unwrap()).collect();
    assert_eq!(files.len(), 4);
    for file in files {
        assert!(run_beside(&[("a.toml", file.as_bytes())], "solve a.toml").success().contains("phase"));
    }
}
