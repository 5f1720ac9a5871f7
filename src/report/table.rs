//! Rows under named columns, as aligned text, CSV or JSON.

use std::io::{self, Write};

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::number;
use super::text::{defuse_formula, sanitize};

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

    /// Empty where there is no finite number.
    pub(crate) fn csv(&self) -> String {
        match self {
            Self::Text(text) => defuse_formula(&sanitize(text)),
            Self::Count(count) => count.to_string(),
            _ => self.number().map(number::exact).unwrap_or_default(),
        }
    }

    /// `null` where there is no finite number.
    pub(crate) fn json(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Count(count) => (*count).into(),
            _ => self.number().into(),
        }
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
    fn lines(&self) -> Vec<String> {
        let (texts, widths) = self.texts();
        let is_text = |column: usize| {
            let mut cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.clone().any(|cell| matches!(cell, Cell::Text(text) if text.len() > 1))
                && cells.all(|cell| matches!(cell, Cell::Text(_) | Cell::Empty))
        };
        let layout: Vec<(usize, bool)> = widths.into_iter().zip((0..).map(is_text)).collect();
        let align = |(text, &(width, is_text)): (&String, &(usize, bool))| {
            let padding = " ".repeat(width - text.width());
            if is_text { format!("{text}{padding}") } else { format!("{padding}{text}") }
        };
        let line = |row: &Vec<String>| row.iter().zip(&layout).map(align).collect::<Vec<_>>().join("  ");
        texts.iter().map(|row| line(row).trim_end().to_owned()).collect()
    }

    pub(crate) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.lines().iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    pub(crate) fn to_csv(&self) -> io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|name| Cell::text(name).csv()))?;
        for row in &self.rows {
            writer.write_record(row.iter().map(Cell::csv))?;
        }
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    /// An array with one object for each row, under the columns' names.
    pub(crate) fn to_json(&self) -> Value {
        let object = |row: &Vec<Cell>| self.columns.iter().cloned().zip(row.iter().map(Cell::json)).collect();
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
        assert_eq!(table.lines(), ["name  value  error", "=a,b  0.333      -"]);
        assert_eq!(table.to_csv().unwrap(), b"name,value,error\n\"'=a,b\",0.3333333333333333,\n");
        assert_eq!(
            table.to_json().to_string(),
            r#"[{"name":"=a,b","value":0.3333333333333333,"error":null}]"#
        );
    }
}
