//! The input's rows with results appended, as aligned text, CSV or JSON, a batch at a time.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io;

use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use super::cells::Cells;
use super::number::is_numeral;
use super::reader::Outline;
use crate::report::csv;
use crate::report::json::ArrayWriter;
use crate::report::table::{Alignment, Cell, push_aligned};
use crate::report::text::sanitize;

/// Wider text is shown whole, but does not widen its column.
const WIDEST_COLUMN: usize = 48;
/// A terminal shows passed-through columns if there are no more than this, such as a name and a note.
const MOST_PASSED_THROUGH: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Aligned,
    /// Aligned, and cut down to the contract and the results.
    Terminal,
    Csv,
    Json,
}

/// A batch of rows, and their results, each with a fixed number of cells a row.
#[derive(Default)]
pub(crate) struct Answered {
    pub(crate) cells: Cells,
    pub(crate) results: Vec<Cell>,
}

/// Where in a row of [`Answered`] a column is.
#[derive(Clone, Copy)]
enum Place {
    Input(usize),
    Result(usize),
}

#[derive(Clone, Copy)]
enum Entry<'a> {
    Input(&'a str),
    Result(&'a Cell),
}

pub(crate) struct SheetWriter {
    form: Form,
    columns: Vec<(String, Place)>,
    /// The input's cells in a row, and the results.
    counts: (usize, usize),
    /// The first batch decides it.
    alignment: Vec<Alignment>,
    array: ArrayWriter,
    has_started: bool,
}

impl SheetWriter {
    pub(crate) fn new(form: Form, outline: &Outline, results: &[&str]) -> Self {
        let (width, inputs) = (outline.names.len(), outline.names.len() + outline.derived.len());
        let appended: Vec<&str> =
            results.iter().copied().chain(outline.derived.iter().map(|t| t.name())).collect();
        let places = (0..width).map(Place::Input).chain((0..results.len()).map(Place::Result));
        let places = places.chain((width..inputs).map(Place::Input));
        let mut columns: Vec<_> = column_names(&outline.names, &appended).into_iter().zip(places).collect();
        if form == Form::Terminal {
            let is_passed =
                |place| matches!(place, Place::Input(i) if i < width && !outline.read.contains(&i));
            if columns.iter().filter(|column| is_passed(column.1)).count() > MOST_PASSED_THROUGH {
                columns.retain(|column| !is_passed(column.1));
            }
            columns.sort_by_key(|(name, place)| match place {
                Place::Input(index) => usize::from(*index < width),
                Place::Result(_) => 2 + usize::from(name == "status") + 2 * usize::from(name == "message"),
            });
        }
        let (counts, array) = ((inputs, results.len()), ArrayWriter::default());
        Self { form, columns, counts, alignment: Vec::new(), array, has_started: false }
    }

    /// How many columns are not shown.
    pub(crate) fn hidden(&self) -> usize {
        self.counts.0 + self.counts.1 - self.columns.len()
    }

    /// The text of these rows, after the header if they are the first.
    pub(crate) fn batch(&mut self, rows: &Answered) -> io::Result<String> {
        if rows.results.is_empty() { Ok(String::new()) } else { self.render(rows) }
    }

    /// The whole text for a single contract. People get one result a line, which fits any terminal.
    pub(crate) fn only_row(mut self, row: &Answered) -> io::Result<String> {
        if matches!(self.form, Form::Csv | Form::Json) {
            return Ok(self.batch(row)? + &self.finish()?);
        }
        let results =
            || entries(&self.columns, self.counts, row, 0).filter(|(_, e)| matches!(e, Entry::Result(_)));
        let width = results().map(|(name, _)| name.len()).max().unwrap_or(0);
        let mut out = String::new();
        for (name, text) in
            results().map(|(name, entry)| (name, entry.display())).filter(|(_, t)| !t.is_empty())
        {
            push_aligned(&mut out, [name, &text].into_iter(), &[Alignment { width, is_left: true }; 2]);
        }
        Ok(out)
    }

    /// What follows the last row.
    pub(crate) fn finish(mut self) -> io::Result<String> {
        match self.form {
            Form::Json => self.array.finish(),
            _ if self.has_started => Ok(String::new()),
            _ => self.render(&Answered::default()),
        }
    }

    fn render(&mut self, rows: &Answered) -> io::Result<String> {
        let is_first = !std::mem::replace(&mut self.has_started, true);
        let names = self.columns.iter().map(|(name, _)| name.as_str());
        let lines =
            (0..rows.results.len() / self.counts.1).map(|row| entries(&self.columns, self.counts, rows, row));
        let mut out = String::with_capacity(2 * rows.cells.size());
        match self.form {
            Form::Json => return self.array.items(lines.map(Object)),
            Form::Csv => {
                if is_first {
                    csv::push_row(&mut out, names, |name, out| csv::push_text(out, name));
                }
                lines.for_each(|line| csv::push_row(&mut out, line, |(_, entry), out| entry.push_csv(out)));
            }
            Form::Aligned | Form::Terminal => {
                let (names, lines) =
                    (names.map(sanitize), lines.map(|line| line.map(|(_, entry)| entry.display())));
                if is_first {
                    let texts: Vec<Vec<_>> = lines.clone().map(Iterator::collect).collect();
                    let column = |(index, name): (usize, String)| {
                        measure(&name, texts.iter().map(|line| &*line[index]))
                    };
                    self.alignment = names.clone().enumerate().map(column).collect();
                    push_aligned(&mut out, names, &self.alignment);
                }
                lines.for_each(|line| push_aligned(&mut out, line, &self.alignment));
            }
        }
        Ok(out)
    }
}

/// One row's entries, under their columns' names.
fn entries<'a>(
    columns: &'a [(String, Place)],
    (inputs, results): (usize, usize),
    rows: &'a Answered,
    row: usize,
) -> impl Iterator<Item = (&'a str, Entry<'a>)> + Clone {
    columns.iter().map(move |(name, place)| match place {
        Place::Input(index) => (name.as_str(), Entry::Input(rows.cells.get(row * inputs + index))),
        Place::Result(index) => (name.as_str(), Entry::Result(&rows.results[row * results + index])),
    })
}

/// Numbers go to the right.
fn measure<'a>(name: &'a str, mut texts: impl Iterator<Item = &'a str> + Clone) -> Alignment {
    let widths = texts.clone().chain([name]).map(str::width).filter(|&width| width <= WIDEST_COLUMN);
    Alignment { width: widths.max().unwrap_or(0), is_left: !texts.any(is_numeral) }
}

impl<'a> Entry<'a> {
    fn display(self) -> Cow<'a, str> {
        let text = match self {
            Self::Input(text) => text,
            Self::Result(Cell::Text(text)) => text,
            Self::Result(cell) => return cell.display().into(),
        };
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) { text.into() } else { sanitize(text).into() }
    }

    fn push_csv(self, out: &mut String) {
        match self {
            Self::Input(text) => csv::push_text(out, text),
            Self::Result(cell) => cell.push_csv(out),
        }
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Result(cell) => cell.serialize(serializer),
            Self::Input("") => serializer.serialize_none(),
            Self::Input(text) => match json_number(text) {
                Some(number) => number.serialize(serializer),
                None => serializer.serialize_str(text),
            },
        }
    }
}

/// A JSON object of names and values.
struct Object<I>(I);

impl<'a, I: Iterator<Item = (&'a str, Entry<'a>)> + Clone> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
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
fn json_number(text: &str) -> Option<serde_json::Number> {
    let is_long_integer = text.len() > 15 && !text.contains('.');
    let may_be_number = text.starts_with(|c: char| c == '-' || c.is_ascii_digit());
    if may_be_number && !is_long_integer { text.parse().ok() } else { None }
}
