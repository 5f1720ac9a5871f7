//! What a key costs in the explorer: time, bytes on the link, and memory.
//!
//! `cargo bench --bench explorer` prints all; `-- presets`, `-- time`, `-- bytes` or `-- memory` prints one.

use std::hint::black_box;
use std::time::Instant;

use freebound::bench::explorer::Explorer;

const WINDOW: (u16, u16) = (120, 36);
const SMALL_WINDOW: (u16, u16) = (80, 24);
const VIEWS: [&str; 7] = ["overview", "error", "boundary", "penalty", "map", "derivatives", "analysis"];

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    // Memory comes first, since a process's peak never falls.
    for (name, run) in [("memory", memory as fn()), ("presets", presets), ("time", time), ("bytes", bytes)] {
        if wanted.as_deref().is_none_or(|wanted| wanted == name) {
            run();
        }
    }
}

/// Milliseconds from a key to its bytes, for each of `presses`, sorted.
fn latencies(explorer: &mut Explorer, key: &str, presses: usize) -> Vec<f64> {
    let press = |_| {
        let start = Instant::now();
        explorer.type_keys(key);
        black_box(explorer.paint(WINDOW));
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = (0..presses).map(press).collect();
    times.sort_by(f64::total_cmp);
    times
}

/// The promises: a key is answered within 16 ms, and a step sends at most 4 KB.
fn presets() {
    println!(
        "\neach preset at 80x24, stepping on and back and jumping to the end, in every view but convergence"
    );
    println!("{:<30} {:>10} {:>10} {:>10} {:>12}", "preset", "median ms", "99% ms", "most ms", "most bytes");
    for preset in Explorer::presets() {
        let mut explorer = Explorer::open(preset, &[]);
        let (mut times, mut most_bytes) = (Vec::new(), 0);
        for _ in 1..explorer.views() {
            explorer.type_keys("r");
            explorer.paint(SMALL_WINDOW);
            for key in "    nnnnnnnnnnnnnnnnnnnn    SSNNG".chars() {
                let start = Instant::now();
                explorer.answer(key);
                let first = explorer.paint(SMALL_WINDOW).len();
                times.push(start.elapsed().as_secs_f64() * 1e3);
                explorer.settle();
                let start = Instant::now();
                let bytes = first + explorer.paint(SMALL_WINDOW).len();
                // The frame at the end of a jump holds up the next key, but is no step.
                match key {
                    'G' => times.push(start.elapsed().as_secs_f64() * 1e3),
                    _ => most_bytes = most_bytes.max(bytes),
                }
            }
            explorer.type_keys("\t");
        }
        times.sort_by(f64::total_cmp);
        let [median, high, most] = [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        println!("{preset:<30} {median:>10.2} {high:>10.2} {most:>10.2} {most_bytes:>12}");
    }
}

fn time() {
    println!("\namerican-put at (1635, 960), 120x36: milliseconds for a key and its redraw");
    println!("{:<12} {:>10} {:>10} {:>10} {:>10}", "view", "n median", "n 99%", "N median", "N 99%");
    let mut explorer = Explorer::open("american-put", &["grid.nx=1635", "grid.nt=960"]);
    for view in VIEWS {
        explorer.type_keys(&format!(":view {view}\n500g"));
        let [on, back] = ["n", "N"].map(|key| latencies(&mut explorer, key, 200));
        println!("{view:<12} {:>10.2} {:>10.2} {:>10.2} {:>10.2}", on[100], on[197], back[100], back[197]);
    }
}

fn bytes() {
    println!("\namerican-put, 120x36: mean bytes for a key, over the whole run");
    println!("{:<12} {:>10} {:>10} {:>10}", "view", "Space", "n", "N");
    let mean = |explorer: &mut Explorer, key: &str, presses: usize| {
        explorer.paint(WINDOW);
        let press = |_| {
            explorer.type_keys(key);
            explorer.paint(WINDOW).len()
        };
        (0..presses).map(press).sum::<usize>() / presses
    };
    let mut explorer = Explorer::open("american-put", &[]);
    for view in VIEWS {
        explorer.type_keys(&format!(":view {view}\nr"));
        let phase = mean(&mut explorer, " ", 480);
        let back = mean(&mut explorer, "N", 120);
        println!("{view:<12} {phase:>10} {:>10} {back:>10}", mean(&mut explorer, "n", 120));
    }
    explorer.type_keys("60g");
    println!("Tab, round all views: {}", mean(&mut explorer, "\t", 8));
}

fn memory() {
    println!("american-put at (16000, 10000): seconds, and the process's peak memory so far");
    let mut explorer = Explorer::open("american-put", &["grid.nx=16000", "grid.nt=10000"]);
    for (keys, name) in [
        ("c", "run and estimate"),
        ("N", "one step back"),
        ("100N", "100 steps back"),
        ("5000g", "to step 5000"),
    ] {
        let seconds = latencies(&mut explorer, keys, 1)[0] / 1e3;
        println!("{name:<16} {seconds:>8.2} s {:>10}", peak_memory().unwrap_or_else(|| "unknown".to_owned()));
    }
}

/// The peak resident set, which only Linux reports this way.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    let kibibytes: f64 = line.split_whitespace().nth(1)?.parse().ok()?;
    Some(format!("{:.0} MB", kibibytes * 1024.0 / 1e6))
}
