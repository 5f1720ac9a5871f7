//! Windows in place of the view: help, the preset picker, the breakpoint list and long messages.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Padding, Paragraph, Widget};

use super::app::{App, Overlay};
use super::command::COMMANDS;
use super::keys::KEYS;
use super::panel::fit;
use super::theme::Ink;
use super::views::View;
use crate::config;
use crate::debugger::breakpoints::CONDITIONS;
use crate::report::text::{sanitize, wrap};

/// The width of the first column of the help.
const TERM: usize = 18;

pub(super) fn draw(app: &mut App, area: Rect, cells: &mut Buffer) {
    let Some(overlay) = &app.overlay else { return };
    let block = Block::bordered().padding(Padding::horizontal(1));
    let inside = block.inner(area);
    let (width, height) = (usize::from(inside.width), usize::from(inside.height));
    let (title, hint, lines) = match overlay {
        Overlay::Help => ("Help", "Space or Down for more, Enter closes", help(width)),
        Overlay::Text(title, lines) => {
            let rows = lines.iter().flat_map(|line| wrap(&sanitize(line), width, hanging_indent(line)));
            (*title, "Up and Down scroll, Enter closes", rows.map(Line::from).collect())
        }
        Overlay::Presets => {
            let entries =
                config::presets().iter().map(|preset| format!("{:<28} {}", preset.name, preset.title()));
            ("Presets", "Up and Down choose, Enter opens, o closes", menu(entries, app.selected, width))
        }
        Overlay::Breakpoints => {
            ("Breakpoints", "b adds, Space switches, d deletes, B closes", breakpoints(app, width))
        }
    };
    let first = if matches!(overlay, Overlay::Help | Overlay::Text(..)) {
        app.selected = app.selected.min(lines.len().saturating_sub(height));
        app.selected
    } else {
        (app.selected + 1).saturating_sub(height)
    };
    block
        .title(Span::styled(format!(" {title} "), Ink::Strong))
        .title_bottom(format!(" {hint} "))
        .render(area, cells);
    Paragraph::new(lines.into_iter().skip(first).take(height).collect::<Vec<_>>()).render(inside, cells);
}

/// A line in two columns wraps inside the second.
fn hanging_indent(line: &str) -> usize {
    let second = line.find("  ").map(|gap| line.len() - line[gap..].trim_start().len());
    second.filter(|&column| column < 30).unwrap_or(0)
}

fn menu(entries: impl Iterator<Item = String>, selected: usize, width: usize) -> Vec<Line<'static>> {
    let line = |(index, entry): (usize, String)| {
        let (pointer, ink) = if index == selected { ('>', Ink::Selected) } else { (' ', Ink::Plain) };
        Span::styled(fit(&format!("{pointer} {entry}"), width), ink).into()
    };
    entries.enumerate().map(line).collect()
}

fn section<'a>(
    heading: &'static str,
    entries: impl IntoIterator<Item = (impl AsRef<str>, &'a str)>,
    width: usize,
) -> Vec<Line<'static>> {
    let entry = |(term, help): (_, &str)| {
        let line = format!("  {:<TERM$}{}", AsRef::<str>::as_ref(&term), help.replace('`', ""));
        wrap(&line, width, TERM + 2).into_iter().map(Line::from)
    };
    [Span::styled(heading, Ink::Strong).into()]
        .into_iter()
        .chain(entries.into_iter().flat_map(entry))
        .collect()
}

fn help(width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for (heading, bindings) in KEYS {
        let entries =
            bindings.iter().map(|binding| (binding.names().collect::<Vec<_>>().join(" "), binding.help));
        lines.extend(section(heading, entries, width));
    }
    lines.extend(section("Views", View::ALL.map(|view| (view.name(), view.help())), width));
    lines.extend(section("Commands, after :", COMMANDS, width));
    lines.extend(section("Breakpoints, after b", CONDITIONS, width));
    lines
}

fn breakpoints(app: &App, width: usize) -> Vec<Line<'static>> {
    let entries = app.session.debugger.breakpoints.iter().zip(1..).map(|(breakpoint, number)| {
        format!("{number}  {}  {}", if breakpoint.is_enabled { "on " } else { "off" }, breakpoint.condition)
    });
    let mut lines = menu(entries, app.selected, width);
    if lines.is_empty() {
        lines.push("None is set.".into());
    }
    lines.push(Line::default());
    lines.extend(section("Press b and type one of these", CONDITIONS, width));
    lines
}
