use std::path::Path;

use super::*;

fn source(preset: &str, overrides: &str) -> Source {
    let mut source = Source::open(Path::new(preset)).unwrap();
    overrides.split_whitespace().for_each(|assignment| source.set(assignment));
    source
}

#[test]
fn it_can_be_stopped() {
    let source = source("oxygen", "");
    let solver = source.setup().unwrap().solver().unwrap();
    assert_eq!(diagnose(&source, &solver, &AtomicBool::new(true)), None);
}

#[test]
#[ignore]
fn scratch() {
    for line in std::fs::read_to_string("/tmp/files_cases").unwrap().lines() {
        let (step, line) = line.split_once(' ').unwrap();
        let (name, rest) = line.split_once(' ').unwrap_or((line, ""));
        let source = source(name, rest);
        let mut solver = source.setup().unwrap().solver().unwrap();
        (0..step.parse().unwrap()).for_each(|_: usize| drop(solver.finish_step()));
        let start = std::time::Instant::now();
        let d = diagnose(&source, &solver, &AtomicBool::new(false)).unwrap();
        println!(
            "== {step} {line}: {:?} {:?} {:.1?}\n   {}",
            d.cause,
            d.proposal,
            start.elapsed(),
            d.evidence.join("\n   ")
        );
    }
}
