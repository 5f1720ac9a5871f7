//! Problem files as people save them.

use crate::support::{assert_close, number, numbers, run, run_beside, run_in};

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

#[test]
fn a_data_file_is_read_beside_its_problem_however_it_was_saved() {
    // V'' = -x has V = x (4 - x^2) / 6, which stays above the obstacle.
    let problem = "parameters.load.file = 'load.csv'
        equation = { diffusion = 1, source = 'load', obstacle = -1 }
        domain = { from = 0, to = 2, left = { value = 0 }, right = { value = 0 } }";
    let solve = |data: &str| {
        let folder = tempfile::tempdir().unwrap();
        let inner = folder.path().join("inner");
        std::fs::create_dir(&inner).unwrap();
        std::fs::write(inner.join("a.toml"), problem).unwrap();
        std::fs::write(inner.join("load.csv"), data).unwrap();
        run_in(folder.path(), "solve inner/a.toml --nx 20 --format json")
    };
    for data in
        ["0,0\n0.5,0.5\n2,2", "\u{feff}x;load\r\n0;0\r\n0,5;0,5\r\n2;2\r\n", "x\tload\n0\t0\n\n2\t2e0\n"]
    {
        assert_close(&[number(&solve(data).json()["phases"][3]["probes"][0]["value"])], &[0.5], 1e-12);
    }
    solve("0,0\n2,2\n1,1").refused("a.toml:1: parameters.load: the data in `load.csv` must be sorted");
    solve("x,load\n0,0\n1,none\n2,2").refused("load.csv: line 3");
    solve(&(0..=10_000).map(|k| format!("{k},1\n")).collect::<String>()).refused("the limit is 10000");
}

#[test]
fn the_gallery_has_a_picture_of_each_preset_that_it_names() {
    let pictures = include_str!("../../docs/gallery.md").split("](gallery/").skip(1);
    let names: Vec<&str> = pictures.map(|rest| rest.split(".svg").next().unwrap()).collect();
    assert!(names.len() >= 6);
    for name in names {
        let file = run(&format!("presets {name}")).success();
        let title = file.split('"').nth(1).unwrap();
        let picture =
            std::fs::read_to_string(format!("{}/docs/gallery/{name}.svg", env!("CARGO_MANIFEST_DIR")));
        assert!(picture.unwrap().contains(title.split(':').next().unwrap()), "{name}");
    }
}
