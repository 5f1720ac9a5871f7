//! Bad input gets exit status 2 and a message that names the place and the cause.

use crate::support::{run, run_beside};

const FILE: &str = r#"[parameters]
sigma = 0.5
[equation]
diffusion = 1
obstacle = "sigma - x^2"
[domain]
from = -1
to = 1
left = { value = 0 }
right = { value = 0 }
"#;

#[test]
fn a_fault_in_a_file_is_given_with_its_line_and_key() {
    let deep = format!("{}x{}", "(".repeat(5000), ")".repeat(5000));
    let cases = [
        (
            "sigma -",
            "sigm -",
            "a.toml:5: equation.obstacle: column 1: unknown name `sigm`; did you mean `sigma`?",
        ),
        ("x^2", "x^", "a.toml:5: equation.obstacle: column 11: the expression ends"),
        ("x^2", "x*t", "`t` has no meaning without a [time] table"),
        ("x^2", &deep, "limit of 200 levels"),
        (
            "diffusion",
            "difusion",
            "a.toml:4: equation.difusion: unknown key; did you mean `equation.diffusion`?",
        ),
        ("[domain]", "[domian]", "a.toml:6: domian: unknown key; did you mean `domain`?"),
        ("diffusion = 1", "", "a.toml:3: equation.diffusion: is missing"),
        ("diffusion = 1", "diffusion = 1 + x^2", "a.toml:4: not valid TOML"),
        ("diffusion = 1", "diffusion = nan", "not a finite number"),
        ("diffusion = 1", "diffusion = true", "must be a number, or an expression"),
        ("to = 1", "to = -1", "a.toml:8: domain.to: must be greater than domain.from"),
        (
            "left = { value = 0 }",
            "left = 0",
            "a.toml:9: domain.left: must be { value = ... } or { slope = ... }",
        ),
        ("left = { value = 0 }", "left = { value = 0, slope = 0 }", "not both"),
        ("sigma = 0.5", "x = 0.5", "a.toml:2: parameters.x: this name is built in"),
        ("[parameters]", "format = 2\nnew = 1\n[parameters]", "reads format 1, not 2"),
        ("[parameters]", "[time]\n[parameters]", "time.end: is missing"),
        ("[parameters]", "[option]\n[parameters]", "both [option] and [equation]"),
        (FILE, "", "needs either [equation] with [domain], or [option]"),
        ("diffusion = 1", "diffusion = 'x'", "a.toml:4: equation.diffusion: diffusion must be positive"),
        ("sigma -", "sqrt(x) -", "a.toml:5: equation.obstacle: the obstacle is not finite (NaN) at x = -1"),
        (
            "right = { value = 0 }",
            "right = { value = -3 }",
            "a.toml:10: domain.right: the right end value -3",
        ),
        ("value = 0 }\nright = { value = 0", "slope = -1 }\nright = { slope = 1", "singular"),
    ];
    for (old, new, words) in cases {
        assert!(FILE.contains(old), "{old}");
        run_beside(&[("a.toml", FILE.replace(old, new).as_bytes())], "solve a.toml").refused(words);
    }
}

#[test]
fn a_fault_in_the_arguments_is_given_with_its_key() {
    let cases = [
        ("slove obstacle", "no command, preset or file named `slove`; did you mean `solve`?"),
        ("--nx 40 solve obstacle", "`solve` must come first"),
        ("solve obstacle --nx=", "--nx"),
        ("solve obstacel", "did you mean `obstacle`?"),
        ("presets nothing", "the presets are american-put, "),
        ("solve folder/a.toml", "cannot read folder/a.toml"),
        ("solve .", "cannot read ."),
        ("solve obstacle --nx 3", "grid.nx"),
        ("solve obstacle --nx -5", "grid.nx: must be a whole number"),
        ("solve obstacle --nx 1e30", "limit"),
        ("solve oxygen --nt 0", "grid.nt"),
        ("solve oxygen --nt 99999999999", "at most 10000000"),
        ("converge obstacle --levels 20", "limit"),
        ("converge obstacle --levels 0", "--levels"),
        ("solve obstacle --set grid.nx", "must be KEY=VALUE"),
        ("solve obstacle --set nxx=40", "did you mean `grid.nx`?"),
        ("solve obstacle --set grid.kind=streched", "did you mean `stretched`?"),
        ("solve obstacle --set grid.kind=following", "for an [option] only"),
        ("solve obstacle --set grid.width=1", "needs grid.kind = \"stretched\""),
        ("solve obstacle --set grid.ladder=[60,30]", "finer than the one before"),
        ("solve obstacle --set solver.fit_nodes=40", "solver.fit_nodes"),
        ("solve obstacle --set reference.probes=7", "7 is outside the domain"),
        ("solve obstacle --set reference.values=[1,2]", "has 2 for 1"),
        ("solve perpetual-call --set parameters.sigm=1", "did you mean `sigma`?"),
        ("solve oxygen --set equation.source=ln(0.1-t)", "equation.source"),
        ("solve american-put --set option.volatility=-1", "--set option.volatility: must not be negative"),
        ("solve american-put --set option.volatility=20", "write 20%"),
        ("solve american-put --set option.expiry=03/04/2027", "YYYY-MM-DD"),
        ("solve american-put --set option.expiry=2027-03-04", "option.valuation_date: is missing"),
        ("solve american-put --set option.cash_dividends=5", "time:amount"),
    ];
    for (line, words) in cases {
        run(line).refused(words);
    }
}

#[test]
fn what_is_no_problem_file_is_refused_at_once() {
    let cases: [(Vec<u8>, &str); 4] = [
        (vec![b'#'; (1 << 20) + 1], "limit of 1 MiB"),
        (b"PK\x03\x04\x00\x00".to_vec(), "not text"),
        (format!("a = {}", "[".repeat(100_000)).into_bytes(), "not valid TOML"),
        (
            (0..3000).map(|k| format!("parameters.a{k} = 1\n")).collect::<String>().into_bytes(),
            "limit of 2000 keys",
        ),
    ];
    for (bytes, words) in cases {
        run_beside(&[("a.toml", &bytes)], "solve a.toml").refused(words);
    }
}

#[test]
fn a_result_that_overflows_is_a_failure_and_not_a_null() {
    let overrides = "--set equation.source=1e300 --set equation.diffusion=1e-10 --set domain.from=0.999";
    for command in ["solve", "converge"] {
        let line = format!("{command} a.toml {overrides} --format json");
        let ran = run_beside(&[("a.toml", FILE.as_bytes())], &line);
        assert_eq!((ran.status, ran.stdout.as_str()), (Some(1), ""), "{}", ran.stderr);
        assert!(ran.stderr.contains("not finite at x = 0.999"), "{}", ran.stderr);
    }
}
