//! The problems of `tests/data/field` and their mirror images, solved by the real binary.
//!
//! The tests try some grids, and `cargo bench --bench field` all of them.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value as Json;
use toml::{Table, Value};

pub struct FieldProblem {
    pub name: String,
    /// The file without its answers, so that the solver cannot see them.
    text: String,
    pub is_moving: bool,
    values: Vec<f64>,
    boundaries: Vec<f64>,
}

/// One solve's errors, beside what it says of them.
#[derive(Debug)]
pub struct Verdict {
    pub is_ok: bool,
    pub nx: usize,
    /// The largest error at a probe, and the estimate, both over the largest `|V|`.
    pub error: f64,
    pub estimate: f64,
    /// The largest error of a boundary over its size or 1; infinite if their number is wrong.
    pub boundary_error: f64,
}

/// Each file, followed by its mirror image.
pub fn all() -> Vec<FieldProblem> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/field");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let both = |path: &std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_string_lossy();
        let mut file: Table = fs::read_to_string(path).unwrap().parse().unwrap();
        // These two files give their boundaries in a comment only, as one of each pair is at a kink.
        let at_kinks = match &*name {
            "american-butterfly" => Some(vec![100.0, 110.45382959]),
            "callable-put" => Some(vec![65.437970144789, 100.0]),
            _ => None,
        };
        file["reference"].as_table_mut().unwrap().extend(at_kinks.map(|x| ("boundaries".into(), x.into())));
        [
            FieldProblem::new(name.to_string(), file.clone()),
            FieldProblem::new(format!("{name}, mirrored"), mirrored(file)),
        ]
    };
    paths.iter().flat_map(both).collect()
}

impl FieldProblem {
    fn new(name: String, mut file: Table) -> Self {
        let reference = file["reference"].as_table_mut().unwrap();
        let [values, boundaries] =
            ["values", "boundaries"].map(|key| numbers(&reference.remove(key).unwrap()));
        Self { name, is_moving: file.contains_key("time"), text: file.to_string(), values, boundaries }
    }

    pub fn tolerance(&self) -> f64 {
        if self.is_moving { 1e-6 } else { 1e-8 }
    }

    pub fn json(&self, command: &str, flags: &str) -> Json {
        let mut program = Command::new(env!("CARGO_BIN_EXE_freebound"));
        program.args([command, "-", "--format", "json"]).args(flags.split_whitespace());
        let piped = program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        child.stdin.take().unwrap().write_all(self.text.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success(),
            "{} {flags}: {}",
            self.name,
            String::from_utf8_lossy(&output.stderr)
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    pub fn solve(&self, flags: &str) -> Verdict {
        let result = self.json("solve", flags);
        let number = |json: &Json| json.as_f64().unwrap_or(f64::NAN);
        let list = |json: &Json| json.as_array().unwrap().iter().map(number).collect::<Vec<f64>>();
        let (phase, x) = (&result["phases"][3], list(&result["x"]));
        let field = |name: &str| {
            phase["probes"].as_array().unwrap().iter().map(|probe| number(&probe[name])).collect()
        };
        let (places, values, found): (Vec<f64>, Vec<f64>, _) =
            (field("x"), field("value"), list(&phase["boundaries"]));
        // With an infinite end, only the span of the probes and boundaries counts.
        let marks = || places.iter().chain(&found);
        let counts =
            |x: &f64| !self.text.contains("inf\n") || marks().any(|a| a <= x) && marks().any(|b| x <= b);
        let nodes = x.iter().zip(list(&phase["values"])).filter(|(x, _)| counts(x)).map(|(_, value)| value);
        let size = largest(nodes.chain(values.iter().copied()));
        let misses = found.iter().zip(&self.boundaries).map(|(x, truth)| (x - truth) / truth.abs().max(1.0));
        Verdict {
            is_ok: result["status"] == "ok",
            nx: x.len() - 1,
            error: largest(values.iter().zip(&self.values).map(|(value, truth)| value - truth)) / size,
            estimate: number(&result["error_estimate"]["value"]) / size,
            boundary_error: if found.len() == self.boundaries.len() {
                largest(misses)
            } else {
                f64::INFINITY
            },
        }
    }
}

impl Verdict {
    pub fn meets(&self, tolerance: f64) -> bool {
        self.is_ok && self.error <= 2.0 * tolerance && self.boundary_error <= 200.0 * tolerance
    }

    /// The answers in the files are good to about 1e-12 of the largest value where there is no time.
    pub fn is_honest(&self) -> bool {
        !self.is_ok || self.error <= 2.0 * self.estimate + 1e-12
    }
}

/// NaN if any term is.
fn largest(terms: impl Iterator<Item = f64>) -> f64 {
    terms.map(f64::abs).max_by(f64::total_cmp).unwrap()
}

fn numbers(array: &Value) -> Vec<f64> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap();
    array.as_array().unwrap().iter().map(number).collect()
}

/// The same problem in `-x`.
fn mirrored(mut file: Table) -> Table {
    for name in ["parameters", "equation", "domain", "time"] {
        file.get_mut(name).into_iter().for_each(substitute);
    }
    file["equation"].get_mut("drift").into_iter().for_each(negate);
    let domain = file["domain"].as_table_mut().unwrap();
    for (a, b) in [("from", "to"), ("left", "right")] {
        (domain[a], domain[b]) = (domain[b].clone(), domain[a].clone());
    }
    ["from", "to"].into_iter().for_each(|end| negate(&mut domain[end]));
    ["left", "right"].into_iter().for_each(|end| domain[end].get_mut("slope").into_iter().for_each(negate));
    reflect(&mut file["reference"], &["probes", "boundaries"]);
    file
}

/// Puts `-x` for `x` in expressions and data.
fn substitute(value: &mut Value) {
    match value {
        Value::String(text) => {
            let words = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
            let is_x = |word: &str| word.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_') == "x";
            *text =
                words.map(|word| if is_x(word) { word.replace('x', "(-x)") } else { word.into() }).collect();
        }
        Value::Table(table) if table.contains_key("x") => reflect(value, &["x"]),
        Value::Table(table) => table.iter_mut().for_each(|(_, value)| substitute(value)),
        _ => {}
    }
}

/// Reverses a table's arrays, and negates those that hold `places`.
fn reflect(table: &mut Value, places: &[&str]) {
    for (key, value) in table.as_table_mut().unwrap() {
        let Some(array) = value.as_array_mut() else { continue };
        array.reverse();
        array.iter_mut().filter(|_| places.contains(&key.as_str())).for_each(negate);
    }
}

fn negate(value: &mut Value) {
    *value = match &*value {
        Value::Integer(whole) => (-whole).into(),
        Value::Float(number) => (-number).into(),
        expression => format!("-({})", expression.as_str().unwrap()).into(),
    };
}
