//! Rows under named columns, as aligned text, CSV or JSON.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::text::sanitize;
use super::{csv, number};

/// One entry. A number's style applies to aligned text only: CSV and JSON carry every digit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    Count(usize),
    /// A number, and its significant digits.
    Digits(f64, usize),
    /// A number, and its decimals.
    Fixed(f64, usize),
    /// An error or a change, as `1.28e-04`.
    Small(f64),
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// For people.
    pub(crate) fn display(&self) -> String {
        match *self {
            Self::Empty => "-".to_owned(),
            Self::Text(ref text) => sanitize(text),
            Self::Count(count) => count.to_string(),
            Self::Digits(value, digits) => number::significant(value, digits),
            Self::Fixed(value, decimals) => number::fixed(value, decimals),
            Self::Small(value) => number::scientific(value, 2),
        }
    }

    /// Appends a CSV field, which is empty where there is no finite number.
    pub(crate) fn push_csv(&self, out: &mut String) {
        match self {
            Self::Text(text) => csv::push_text(out, text),
            Self::Count(count) => out.push_str(&count.to_string()),
            _ => self.number().into_iter().for_each(|value| number::push_exact(out, value)),
        }
    }

    /// `null` where there is no finite number.
    pub(crate) fn json(&self) -> Value {
        json!(self)
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Self::Digits(value, _) | Self::Fixed(value, _) | Self::Small(value) => {
                value.is_finite().then_some(value)
            }
            _ => None,
        }
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => text.serialize(serializer),
            Self::Count(count) => count.serialize(serializer),
            _ => self.number().serialize(serializer),
        }
    }
}

/// How one column of aligned text is laid out.
#[derive(Clone, Copy)]
pub(crate) struct Alignment {
    pub(crate) width: usize,
    pub(crate) is_left: bool,
}

/// Appends one line of aligned text. What is wider than its column is shown whole.
pub(crate) fn push_aligned(
    out: &mut String,
    texts: impl Iterator<Item = impl AsRef<str>>,
    columns: &[Alignment],
) {
    let mut spaces = 0;
    for (text, column) in texts.zip(columns) {
        let text = text.as_ref();
        let padding = column.width.saturating_sub(if text.is_ascii() { text.len() } else { text.width() });
        let (before, after) = if column.is_left { (0, padding) } else { (padding, 0) };
        spaces += before;
        // Spaces wait for text to follow them, so that no line ends in any.
        if !text.is_empty() {
            (0..std::mem::take(&mut spaces)).for_each(|_| out.push(' '));
            out.push_str(text);
        }
        spaces += after + 2;
    }
    out.push('\n');
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub(crate) fn push(&mut self, row: Vec<Cell>) {
        self.rows.push(row);
    }

    /// The header and the rows as people see them, and the width of each column.
    pub(crate) fn texts(&self) -> (Vec<Vec<String>>, Vec<usize>) {
        let header = self.columns.iter().map(|name| sanitize(name)).collect();
        let body = self.rows.iter().map(|row| row.iter().map(Cell::display).collect());
        let texts: Vec<Vec<String>> = std::iter::once(header).chain(body).collect();
        let widest =
            |column: usize| texts.iter().filter_map(|row| row.get(column)).map(|text| text.width()).max();
        let widths = (0..self.columns.len()).filter_map(widest).collect();
        (texts, widths)
    }

    /// The header and the rows, aligned: columns of text to the left, the others to the right.
    fn aligned(&self) -> String {
        let (texts, widths) = self.texts();
        let is_text = |column: usize| {
            let mut cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.clone().any(|cell| matches!(cell, Cell::Text(text) if text.len() > 1))
                && cells.all(|cell| matches!(cell, Cell::Text(_) | Cell::Empty))
        };
        let align = |(column, width)| Alignment { width, is_left: is_text(column) };
        let columns: Vec<Alignment> = widths.into_iter().enumerate().map(align).collect();
        let mut out = String::new();
        texts.iter().for_each(|row| push_aligned(&mut out, row.iter(), &columns));
        out
    }

    pub(crate) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.aligned().as_bytes())
    }

    pub(crate) fn to_csv(&self) -> io::Result<Vec<u8>> {
        let header: Vec<Cell> = self.columns.iter().map(Cell::text).collect();
        let mut out = String::new();
        for row in std::iter::once(&header).chain(&self.rows) {
            csv::push_row(&mut out, row, Cell::push_csv);
        }
        Ok(out.into_bytes())
    }

    /// An array with one object for each row, under the columns' names.
    pub(crate) fn to_json(&self) -> Value {
        let object = |row: &Vec<Cell>| self.columns.iter().zip(row.iter().map(Cell::json)).collect();
        Value::Array(self.rows.iter().map(object).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_get_rounded_numbers_and_scripts_every_digit() {
        let mut table = Table::new(["name", "value", "error"]);
        table.push(vec![Cell::text("=a,b"), Cell::Digits(1.0 / 3.0, 3), Cell::Small(f64::NAN)]);
        assert_eq!(table.aligned(), "name  value  error\n=a,b  0.333      -\n");
        assert_eq!(table.to_csv().unwrap(), b"name,value,error\n\"'=a,b\",0.3333333333333333,\n");
        assert_eq!(
            table.to_json().to_string(),
            r#"[{"name":"=a,b","value":0.3333333333333333,"error":null}]"#
        );
    }
}
