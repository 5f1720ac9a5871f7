//! The one key table. Dispatch, the footer, the help page and the manual all read it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::debugger::Direction::{self, Backward, Forward};
use crate::debugger::Stride;

/// What a key asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Move(Stride, Direction),
    /// One phase on, or a pause if something runs.
    PhaseOrPause,
    Play(Direction),
    Speed(Direction),
    GoToStep,
    /// Runs a line as if typed after `:`.
    Run(&'static str),
    /// Opens the command line on these words.
    Prompt(&'static str),
    Breakpoints,
    View(Direction),
    Zoom(Direction),
    Pan(Direction),
    Cursor(Direction),
    Scroll(Direction),
    Follow,
    NextBoundary,
    ResetView,
    TogglePhase,
    Presets,
    Ascii,
    Help,
    Guide,
    Cancel,
    Repaint,
    Suspend,
    Interrupt,
    Quit,
}

/// Keys that belong together, with one line of help.
pub(crate) struct Binding {
    keys: &'static [(&'static str, Action)],
    pub(crate) help: &'static str,
    /// Its place in a footer too narrow for all, and its words there.
    pub(crate) footer: Option<(u8, &'static str)>,
}

const fn bind(keys: &'static [(&'static str, Action)], help: &'static str) -> Binding {
    Binding { keys, help, footer: None }
}

impl Binding {
    const fn in_footer(mut self, rank: u8, words: &'static str) -> Self {
        self.footer = Some((rank, words));
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.keys.iter().map(|(name, _)| *name)
    }
}

use Action::{Cursor, Move, Pan, Play, Prompt, Run, Scroll, Speed, View, Zoom};

/// Every key, under its heading.
pub(crate) const KEYS: [(&str, &[Binding]); 4] =
    [("Moving", MOVING), ("Seeing", SEEING), ("Experimenting", EXPERIMENTING), ("Terminal", TERMINAL)];

const MOVING: &[Binding] = &[
    bind(
        &[("Space", Action::PhaseOrPause), ("s", Move(Stride::Phase, Forward))],
        "one correction phase; Space also pauses a run",
    )
    .in_footer(2, "phase"),
    bind(&[("n", Move(Stride::Step, Forward))], "to the end of the time step").in_footer(3, "step"),
    bind(&[("i", Move(Stride::Iteration, Forward))], "one penalty iteration").in_footer(9, "iterate"),
    bind(&[("c", Move(Stride::Breakpoint, Forward))], "continue to a breakpoint or the end")
        .in_footer(4, "continue"),
    bind(
        &[
            ("S", Move(Stride::Phase, Backward)),
            ("N", Move(Stride::Step, Backward)),
            ("I", Move(Stride::Iteration, Backward)),
            ("C", Move(Stride::Breakpoint, Backward)),
        ],
        "the same, backwards; a count repeats any move: 12n",
    )
    .in_footer(6, "back"),
    bind(&[("p", Play(Forward)), ("P", Play(Backward))], "play forwards, backwards").in_footer(11, "play"),
    bind(&[("]", Speed(Forward)), ("[", Speed(Backward))], "play faster, slower"),
    bind(&[("g", Action::GoToStep)], "go to a step or time; 37g goes to step 37"),
    bind(&[("r", Run("goto start")), ("Home", Run("goto start"))], "restart"),
    bind(&[("G", Run("goto end")), ("End", Run("goto end"))], "go to the end, past any breakpoint"),
    bind(&[("b", Prompt("break "))], "add a breakpoint").in_footer(8, "break"),
    bind(&[("B", Action::Breakpoints)], "list and edit the breakpoints"),
];

const SEEING: &[Binding] = &[
    bind(&[("Tab", View(Forward)), ("Shift-Tab", View(Backward))], "next view, previous view")
        .in_footer(5, "view"),
    bind(&[("+", Zoom(Forward)), ("=", Zoom(Forward)), ("-", Zoom(Backward))], "zoom in, zoom out")
        .in_footer(12, "zoom"),
    bind(&[("<", Pan(Backward)), (">", Pan(Forward))], "pan left, right"),
    bind(
        &[
            ("Left", Cursor(Backward)),
            ("Right", Cursor(Forward)),
            ("h", Cursor(Backward)),
            ("l", Cursor(Forward)),
        ],
        "move the cursor by a node, and read its values",
    ),
    bind(
        &[
            ("Up", Scroll(Backward)),
            ("Down", Scroll(Forward)),
            ("k", Scroll(Backward)),
            ("j", Scroll(Forward)),
        ],
        "scroll a table or list; in the plane, move the cursor",
    ),
    bind(&[("f", Action::Follow)], "follow the boundary, or stop following"),
    bind(&[("m", Action::NextBoundary)], "choose the next boundary, where there are several"),
    bind(&[("z", Action::ResetView)], "reset zoom, pan and cursor"),
    bind(&[("v", Action::TogglePhase)], "2v hides or shows phase 2; v alone shows all"),
];

const EXPERIMENTING: &[Binding] = &[
    bind(&[(":", Prompt(""))], "command line; Tab completes, Up recalls").in_footer(10, "command"),
    bind(&[("y", Run("why"))], "why: what limits the accuracy here, and what to try").in_footer(7, "why"),
    bind(&[("t", Run("try"))], "try what y proposed, beside this run"),
    bind(&[("d", Run("double")), ("D", Run("halve"))], "double, halve the grid"),
    bind(&[("u", Run("undo")), ("U", Run("redo"))], "undo, redo a change of the problem or the grid"),
    bind(&[("o", Action::Presets)], "open a preset").in_footer(13, "open"),
    bind(&[("e", Run("edit"))], "edit the problem in $EDITOR; a preset is copied first"),
    bind(&[("R", Run("reload"))], "reload the problem's file"),
    bind(&[("w", Prompt("save "))], "save the exploration"),
    bind(&[("x", Prompt("export "))], "export the view as CSV or SVG"),
];

const TERMINAL: &[Binding] = &[
    bind(&[("?", Action::Help)], "help").in_footer(0, "help"),
    bind(&[("H", Action::Guide)], "what the view on show means, and what healthy looks like"),
    bind(&[("a", Action::Ascii)], "switch between Braille and 7-bit drawing"),
    bind(&[("Esc", Action::Cancel)], "close a window; drop a count, a message or the cursor"),
    bind(&[("Ctrl-L", Action::Repaint)], "redraw the screen"),
    bind(&[("Ctrl-Z", Action::Suspend)], "suspend"),
    bind(&[("Ctrl-C", Action::Interrupt)], "pause a run or close a window; otherwise quit"),
    bind(&[("q", Action::Quit)], "quit; freebound --resume comes back").in_footer(1, "quit"),
];

pub(crate) fn bindings() -> impl Iterator<Item = &'static Binding> {
    KEYS.iter().flat_map(|(_, group)| *group)
}

/// What `key` does outside the command line.
pub(crate) fn action(key: KeyEvent) -> Option<Action> {
    let name = match key.code {
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            format!("Ctrl-{}", letter.to_ascii_uppercase())
        }
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(letter) => letter.to_string(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        code => format!("{code:?}"),
    };
    bindings().flat_map(|binding| binding.keys).find(|(known, _)| *known == name).map(|(_, action)| *action)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice() {
        let mut names: Vec<_> = bindings().flat_map(Binding::names).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
