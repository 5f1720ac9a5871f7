//! The input's rows with results appended, as aligned text, CSV or JSON, a batch at a time.

use std::collections::HashSet;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::number::is_numeral;
use crate::report::csv;
use crate::report::table::Cell;
use crate::report::text::sanitize;

/// Wider text is shown whole, but does not widen its column.
const WIDEST_COLUMN: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Aligned,
    Csv,
    Json,
}

/// The input's cells, and the results that follow them.
pub(crate) type Answered = (Vec<String>, Vec<Cell>);

pub(crate) struct SheetWriter {
    style: Style,
    names: Vec<String>,
    /// Each aligned column's width, and whether it goes to the right. The first batch decides.
    alignment: Vec<(usize, bool)>,
    has_started: bool,
}

impl SheetWriter {
    pub(crate) fn new(style: Style, input: &[String], appended: &[&str]) -> Self {
        Self { style, names: column_names(input, appended), alignment: Vec::new(), has_started: false }
    }

    /// The text of these rows, after the header if they are the first.
    pub(crate) fn batch(&mut self, rows: &[Answered]) -> io::Result<Vec<u8>> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let text = self.render(rows);
        self.has_started = true;
        text
    }

    /// The whole text for a single contract. People get one result a line, which fits any terminal.
    pub(crate) fn only_row(mut self, row: &[Answered]) -> io::Result<Vec<u8>> {
        let (Style::Aligned, [(input, results)]) = (self.style, row) else {
            return Ok([self.batch(row)?, self.finish()?].concat());
        };
        let names = &self.names[input.len()..];
        let width = names.iter().map(String::len).max().unwrap_or(0);
        let shown = names.iter().zip(results.iter().map(Cell::display)).filter(|(_, text)| !text.is_empty());
        Ok(shown.flat_map(|(name, text)| format!("{name:width$}  {text}\n").into_bytes()).collect())
    }

    /// What follows the last row.
    pub(crate) fn finish(mut self) -> io::Result<Vec<u8>> {
        match (self.style, self.has_started) {
            (Style::Json, true) => Ok(b"\n]\n".to_vec()),
            (Style::Json, false) => Ok(b"[]\n".to_vec()),
            (_, true) => Ok(Vec::new()),
            (_, false) => self.render(&[]),
        }
    }

    fn render(&mut self, rows: &[Answered]) -> io::Result<Vec<u8>> {
        match self.style {
            Style::Aligned => Ok(self.aligned(rows).into_bytes()),
            Style::Csv => self.csv(rows),
            Style::Json => self.json(rows),
        }
    }

    fn csv(&self, rows: &[Answered]) -> io::Result<Vec<u8>> {
        let mut out = String::new();
        if !self.has_started {
            csv::push_row(&mut out, &self.names, |name, out| csv::push_text(out, name));
        }
        for (input, results) in rows {
            let cells = input.iter().map(Cell::text).chain(results.iter().cloned());
            csv::push_row(&mut out, cells, |cell, out| cell.push_csv(out));
        }
        Ok(out.into_bytes())
    }

    /// One object a line.
    fn json(&self, rows: &[Answered]) -> io::Result<Vec<u8>> {
        let keys: Vec<String> = self.names.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
        let mut out = Vec::new();
        for (input, results) in rows {
            out.extend(if self.has_started || !out.is_empty() { b",\n  {" } else { b"[\n  {" });
            for (index, key) in keys.iter().enumerate() {
                write!(out, "{}{key}: ", if index == 0 { "" } else { ", " })?;
                match input.get(index) {
                    Some(cell) if cell.is_empty() => out.extend(b"null"),
                    Some(cell) if is_json_number(cell) => out.extend(cell.as_bytes()),
                    Some(cell) => serde_json::to_writer(&mut out, cell)?,
                    None => serde_json::to_writer(&mut out, &results[index - input.len()])?,
                }
            }
            out.push(b'}');
        }
        Ok(out)
    }

    fn aligned(&mut self, rows: &[Answered]) -> String {
        let shown = |(input, results): &Answered| -> Vec<String> {
            input.iter().map(|cell| sanitize(cell)).chain(results.iter().map(Cell::display)).collect()
        };
        let mut lines: Vec<Vec<String>> = rows.iter().map(shown).collect();
        if !self.has_started {
            lines.insert(0, self.names.iter().map(|name| sanitize(name)).collect());
            let measure = |column: usize| {
                let widths = lines.iter().map(|line| line[column].width()).filter(|&w| w <= WIDEST_COLUMN);
                (widths.max().unwrap_or(0), lines[1..].iter().any(|line| is_numeral(&line[column])))
            };
            self.alignment = (0..self.names.len()).map(measure).collect();
        }
        let mut out = String::new();
        for line in &lines {
            for (text, &(width, is_right)) in line.iter().zip(&self.alignment) {
                let padding = " ".repeat(width.saturating_sub(text.width()));
                out.extend(if is_right {
                    [&padding, text.as_str(), "  "]
                } else {
                    [text.as_str(), &padding, "  "]
                });
            }
            out.truncate(out.trim_end_matches(' ').len());
            out.push('\n');
        }
        out
    }
}

/// The input's names and the appended ones, all different, so that no JSON key hides another.
fn column_names(input: &[String], appended: &[&str]) -> Vec<String> {
    let is_appended = |name: &str| appended.iter().any(|result| result.eq_ignore_ascii_case(name));
    let mut taken: HashSet<String> = input.iter().cloned().collect();
    let mut seen = HashSet::new();
    let rename = |(index, name): (usize, &String)| {
        let mut fresh = match name {
            _ if name.is_empty() => format!("column_{}", index + 1),
            _ if !seen.insert(name.clone()) => format!("{name}_{}", index + 1),
            _ if is_appended(name) => format!("input_{name}"),
            _ => return name.clone(),
        };
        while !taken.insert(fresh.clone()) {
            fresh.insert_str(0, "input_");
        }
        fresh
    };
    input.iter().enumerate().map(rename).chain(appended.iter().map(|&name| name.to_owned())).collect()
}

/// Identifiers such as `007`, or those too long for a double, stay text.
fn is_json_number(text: &str) -> bool {
    let is_long_integer = text.len() > 15 && !text.contains('.');
    let may_be_number = text.starts_with(|c: char| c == '-' || c.is_ascii_digit());
    may_be_number && !is_long_integer && text.parse::<serde_json::Number>().is_ok()
}
