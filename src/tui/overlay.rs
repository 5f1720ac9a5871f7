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
use crate::config;
use crate::debugger::breakpoints::CONDITIONS;
use crate::report::text::{sanitize, wrap};
use crate::study::diagnosis::Diagnosis;

/// The width of the first column of the help.
const TERM: usize = 18;
const SCROLLING: &str = "Up and Down scroll, Enter closes";
const MOUSE: [(&str, &str); 2] = [
    ("click", "on a tab, show that view; on a chart, place the cursor"),
    ("wheel", "over a chart, zoom; elsewhere, scroll"),
];

pub(super) fn draw(app: &mut App, area: Rect, cells: &mut Buffer) {
    let Some(overlay) = &app.overlay else { return };
    let block = Block::bordered().padding(Padding::horizontal(1));
    let inside = block.inner(area);
    let (width, height) = (usize::from(inside.width), usize::from(inside.height));
    let text = |lines: &[String]| {
        let rows = lines.iter().flat_map(|line| wrap(&sanitize(line), width, hanging_indent(line)));
        rows.map(Line::from).collect()
    };
    let (title, hint, lines) = match overlay {
        Overlay::Help => ("Help", "Space for more, H explains this view, Enter closes", help(app, width)),
        Overlay::Guide => ("Help", "Space for more, ? lists the keys, Enter closes", guide(app, width)),
        Overlay::Why => {
            let can_try = app.diagnosis().is_some_and(|diagnosis| !diagnosis.proposal.is_empty());
            let hint = if can_try { "t tries it, Up and Down scroll, Enter closes" } else { SCROLLING };
            ("Why", hint, why(app.diagnosis(), width))
        }
        Overlay::Text(title, lines) => (*title, SCROLLING, text(lines)),
        Overlay::Refusal(lines) => ("Nothing was changed", SCROLLING, text(lines)),
        Overlay::Presets => {
            ("Presets", "Up and Down choose, Enter opens, o closes", presets(app.selected, width, height))
        }
        Overlay::Breakpoints => {
            ("Breakpoints", "b adds, Space switches, d deletes, B closes", breakpoints(app, width))
        }
    };
    let first = match overlay {
        Overlay::Presets => 0,
        Overlay::Breakpoints => (app.selected + 1).saturating_sub(height),
        _ => {
            app.selected = app.selected.min(lines.len().saturating_sub(height));
            app.selected
        }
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

fn why(diagnosis: Option<&Diagnosis>, width: usize) -> Vec<Line<'static>> {
    let paragraph = |text: &str, indent, ink: Ink| {
        wrap(&sanitize(text), width, indent).into_iter().map(move |row| Line::from(Span::styled(row, ink)))
    };
    let Some(Diagnosis { headline, evidence, proposal, .. }) = diagnosis else {
        return paragraph("Solving this problem in other ways to find out. Keys still work.", 0, Ink::Plain)
            .collect();
    };
    let mut lines: Vec<Line> = paragraph(headline, 0, Ink::Strong).chain([Line::default()]).collect();
    lines.extend(evidence.iter().flat_map(|fact| paragraph(&format!("- {fact}"), 2, Ink::Plain)));
    if !proposal.is_empty() {
        lines.push(Line::default());
        lines.extend(paragraph("Press t to pin this run and try beside it:", 0, Ink::Plain));
        lines.extend(
            proposal.iter().flat_map(|change| paragraph(&format!("  :set {change}"), 4, Ink::Strong)),
        );
    }
    lines
}

/// The list, and under it the description of the chosen preset.
fn presets(selected: usize, width: usize, height: usize) -> Vec<Line<'static>> {
    let presets = config::presets();
    let descriptions: Vec<_> = presets.iter().map(|preset| wrap(&preset.description(), width, 0)).collect();
    let longest = descriptions.iter().map(Vec::len).max().unwrap_or(0);
    let rows = height.saturating_sub(1 + longest.min(height / 2)).max(1);
    let names = presets.iter().map(|preset| preset.name.len()).max().unwrap_or(0);
    let entries = presets.iter().map(|preset| format!("{:<names$}  {}", preset.name, preset.title()));
    let list =
        menu(entries, selected, width).into_iter().skip((selected + 1).saturating_sub(rows)).take(rows);
    let rule = Line::from(format!("{:─>width$}", format!(" {}/{}", selected + 1, presets.len())));
    list.chain([rule]).chain(descriptions[selected].iter().cloned().map(Line::from)).collect()
}

/// What each chart of the view on show is, and what healthy and unhealthy look like.
fn guide(app: &App, width: usize) -> Vec<Line<'static>> {
    let heading = |words: String| Line::from(Span::styled(words, Ink::Strong));
    let mut lines = vec![heading(format!("This view: {}", app.view.name()))];
    for (chart, text) in app.view.guide(app.session.is_plane()) {
        lines.push(heading(format!("  {chart}")));
        lines.extend(wrap(&format!("    {text}"), width, 4).into_iter().map(Line::from));
    }
    lines
}

/// The moves come first, and then the view on show.
fn help(app: &App, width: usize) -> Vec<Line<'static>> {
    let mut groups = KEYS.into_iter().map(|(heading, bindings)| {
        let entries =
            bindings.iter().map(|binding| (binding.names().collect::<Vec<_>>().join(" "), binding.help));
        section(heading, entries, width)
    });
    let mut lines = groups.next().unwrap_or_default();
    lines.extend(guide(app, width).into_iter().chain(groups.flatten()));
    lines.extend(section("Mouse", MOUSE, width));
    lines.extend(section("Views", app.views().iter().map(|view| (view.name(), view.help())), width));
    lines.extend(section("Commands, after :", COMMANDS, width));
    lines.extend(section("Breakpoints, after b", CONDITIONS, width));
    lines
}

fn breakpoints(app: &App, width: usize) -> Vec<Line<'static>> {
    let entries = app.session.run().breakpoints().iter().zip(1..).map(|(breakpoint, number)| {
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
