//! The commands that follow `:`, and their completion.

use std::path::{Path, PathBuf};

use crate::config;
use crate::debugger::breakpoints::{CONDITIONS, Condition, parse_count, parse_phase, parse_time};
use crate::debugger::{Direction, PHASES};

/// Each command as it is typed, and what it does.
pub(crate) const COMMANDS: [(&str, &str); 27] = [
    ("goto PLACE", "go to `N`, `step N phase P`, `time T`, `start` or `end`"),
    ("break CONDITION", "add a breakpoint; alone, at the present step and phase"),
    ("delete N", "delete breakpoint N, or `all`"),
    ("speed N", "play N phases a second"),
    ("view NAME", "show a view"),
    ("zoom FROM TO", "show this range of x; in the plane, two more numbers give that of y"),
    ("hide P", "hide phase P"),
    ("show P", "show phase P again"),
    ("set KEY=VALUE", "change a key, as in `set nx=100`, at the same time; alone, list the keys"),
    ("unset KEY", "take a change back"),
    ("why", "say what limits the accuracy here, and propose a change"),
    ("try", "pin this run, and make the change that `why` proposed"),
    ("double", "double the grid"),
    ("halve", "halve the grid"),
    ("undo", "take back a set, a grid change, a pin, a reload or an open"),
    ("redo", "make the change again"),
    ("pin", "keep this run beside the next, to compare them"),
    ("unpin", "drop the pinned run"),
    ("swap", "exchange this run and the pinned one"),
    ("info", "the problem, its changes and the run's warnings"),
    ("open PROBLEM", "open a preset, a problem file or a saved exploration"),
    ("edit", "open the problem in `$EDITOR`; a preset is copied first"),
    ("reload", "read the problem's file again"),
    ("save FILE", "save the exploration; `save!` replaces a file"),
    ("export FILE", "write the view as .csv or .svg; `export!` replaces a file"),
    ("mouse on", "use the mouse; `mouse off` lets the terminal select text"),
    ("quit", "leave the explorer; `freebound --resume` comes back"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Step { step: usize, phase: usize },
    Time(f64),
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    Goto(Place),
    Break(Option<Condition>),
    /// `None` is all.
    Delete(Option<usize>),
    Speed(f64),
    View(String),
    /// The ranges of `x` and `y`.
    Zoom((f64, f64), Option<(f64, f64)>),
    Show(usize, bool),
    Set(String),
    Unset(String),
    Keys,
    Double,
    Halve,
    /// Undo, or redo.
    Retrace(Direction),
    Pin,
    Unpin,
    Swap,
    Why,
    Try,
    Info,
    Open(String),
    Edit,
    Reload,
    /// A reload that nobody typed, for a file that may have changed.
    Refresh,
    Save {
        path: PathBuf,
        replace: bool,
    },
    Export {
        path: PathBuf,
        replace: bool,
    },
    /// `None` switches it.
    Mouse(Option<bool>),
    Help,
    Quit,
}

fn first_word(usage: &'static str) -> &'static str {
    usage.split(' ').next().unwrap_or(usage)
}

impl Command {
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let (name, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let (name, replace) = name.strip_suffix('!').map_or((name, false), |name| (name, true));
        let rest = rest.trim();
        let words: Vec<&str> = rest.split_whitespace().collect();
        Ok(match (name, &words[..]) {
            ("goto" | "g", [_, ..]) => Self::Goto(parse_place(rest)?),
            ("step" | "time", [_, ..]) => Self::Goto(parse_place(line)?),
            (number, []) if number.parse::<usize>().is_ok() => Self::Goto(parse_place(number)?),
            ("break" | "b", []) => Self::Break(None),
            ("break" | "b", _) => Self::Break(Some(rest.parse()?)),
            ("delete", ["all"]) => Self::Delete(None),
            ("delete", [number]) => Self::Delete(Some(parse_count(number)?)),
            ("speed", [speed]) => Self::Speed(parse_number(speed)?),
            ("view", [name]) => Self::View((*name).to_owned()),
            ("zoom", [from, to]) => Self::Zoom(parse_range(from, to)?, None),
            ("zoom", [left, right, bottom, top]) => {
                Self::Zoom(parse_range(left, right)?, Some(parse_range(bottom, top)?))
            }
            ("show" | "hide", [phase]) => Self::Show(parse_phase(phase)?, name == "show"),
            ("set", []) => Self::Keys,
            ("set", [key, ..]) if !rest.contains('=') => {
                Self::Set(format!("{key}={}", rest[key.len()..].trim()))
            }
            ("set", _) => Self::Set(rest.to_owned()),
            ("unset", [key]) => Self::Unset((*key).to_owned()),
            ("double", []) => Self::Double,
            ("halve", []) => Self::Halve,
            ("undo", []) => Self::Retrace(Direction::Backward),
            ("redo", []) => Self::Retrace(Direction::Forward),
            ("pin", []) => Self::Pin,
            ("unpin", []) => Self::Unpin,
            ("swap", []) => Self::Swap,
            ("why", []) => Self::Why,
            ("try", []) => Self::Try,
            ("info", []) => Self::Info,
            ("open", [_, ..]) => Self::Open(expand(rest).to_string_lossy().into_owned()),
            ("edit" | "e", []) => Self::Edit,
            ("reload", []) => Self::Reload,
            ("save" | "w", [_, ..]) => Self::Save { path: expand(rest), replace },
            ("export", [_, ..]) => Self::Export { path: expand(rest), replace },
            ("mouse", []) => Self::Mouse(None),
            ("mouse", [switch @ ("on" | "off")]) => Self::Mouse(Some(*switch == "on")),
            ("help", []) => Self::Help,
            ("quit" | "q", []) => Self::Quit,
            _ => return Err(usage(name)),
        })
    }
}

fn usage(name: &str) -> String {
    if let Some((usage, help)) = COMMANDS.into_iter().find(|(usage, _)| first_word(usage) == name) {
        return format!("usage is `{usage}`: {help}");
    }
    let hint = config::did_you_mean(name, COMMANDS.map(|(usage, _)| first_word(usage)));
    format!("unknown command `{name}`{}", hint.as_deref().unwrap_or("; ? lists them"))
}

fn parse_place(text: &str) -> Result<Place, String> {
    let text = text.replace('=', " ");
    Ok(match text.split_whitespace().collect::<Vec<_>>()[..] {
        ["start"] => Place::Step { step: 0, phase: PHASES },
        ["end"] => Place::End,
        ["time" | "t", time] => Place::Time(parse_time(time)?),
        [time] if time.contains('.') => Place::Time(parse_time(time)?),
        [step] | ["step", step] => Place::Step { step: parse_count(step)?, phase: PHASES },
        [step, "phase", phase] | ["step", step, "phase", phase] => {
            Place::Step { step: parse_count(step)?, phase: parse_phase(phase)? }
        }
        _ => return Err(usage("goto")),
    })
}

fn parse_number(word: &str) -> Result<f64, String> {
    word.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("`{word}` is not a number"))
}

fn parse_range(from: &str, to: &str) -> Result<(f64, f64), String> {
    let (from, to) = (parse_number(from)?, parse_number(to)?);
    let is_range = from < to && (to - from).is_finite();
    is_range.then_some((from, to)).ok_or_else(|| "zoom needs the lower end first".to_owned())
}

/// No shell has seen this path, so its quotes and `~/` are dealt with here.
fn expand(path: &str) -> PathBuf {
    let path =
        ['"', '\''].iter().find_map(|&quote| path.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(path);
    match (path.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

/// The words that depend on the problem.
pub(crate) struct Vocabulary {
    pub(crate) keys: Vec<String>,
    pub(crate) views: Vec<&'static str>,
}

/// Where the last word of `line` starts, and the words that it could become.
pub(crate) fn completions(line: &str, Vocabulary { keys, views }: &Vocabulary) -> (usize, Vec<String>) {
    let (name, word) = line.trim_start().split_once(' ').unwrap_or(("", line.trim_start()));
    let word = word.trim_start();
    let spaced = |usage: &'static str| usage.split_inclusive(' ').next().unwrap_or(usage).to_owned();
    let mut words: Vec<String> = match name.trim_end_matches('!') {
        "" => COMMANDS.map(|(usage, _)| spaced(usage)).into(),
        "goto" | "g" => ["step N", "time T", "start", "end"].map(spaced).into(),
        "break" | "b" => CONDITIONS.map(|(usage, _)| spaced(usage)).into(),
        "view" => views.iter().map(|&name| name.to_owned()).collect(),
        "mouse" => ["on", "off"].map(spaced).into(),
        "set" if word.contains('=') => {
            let choices =
                config::keys().iter().flat_map(|key| key.choices.iter().map(move |choice| (key, choice)));
            choices.map(|(key, choice)| format!("{}={choice}", key.name)).collect()
        }
        "set" => keys.iter().map(|key| format!("{key}=")).collect(),
        "unset" => keys.to_vec(),
        "open" => config::presets().iter().map(|preset| preset.name.to_owned()).chain(paths(word)).collect(),
        "save" | "w" | "export" => paths(word),
        _ => Vec::new(),
    };
    // `fit` finds `solver.fit_nodes`, unless a key starts so.
    let starts = words.iter().any(|whole| whole.starts_with(word));
    let is_key = name.ends_with("set");
    words.retain(|whole| {
        whole.starts_with(word) || (is_key && !starts && whole.contains(&format!(".{word}")))
    });
    (line.len() - word.len(), words)
}

fn paths(start: &str) -> Vec<String> {
    let folder = start.rfind('/').map_or("", |slash| &start[..=slash]);
    let entries = Path::new(".").join(expand(folder)).read_dir().into_iter().flatten().flatten();
    let path = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
        Some(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    };
    let mut paths: Vec<String> = entries.filter_map(path).collect();
    paths.sort();
    paths
}
