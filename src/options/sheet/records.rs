//! Lines split into cells.
//!
//! This is CSV as in RFC 4180, but for a quote that never closes properly. The `csv` crate lets
//! that swallow the rows below it; here it is an ordinary character, so no row is lost.

use std::collections::VecDeque;

use super::SheetError;
use super::decode::{LONGEST_LINE, Lines};

/// The most lines that one quoted cell may span.
const LONGEST_CELL: usize = 200;

/// One row of trimmed cells.
pub(super) struct Record {
    /// The number of its first line, from 1.
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

pub(super) struct Records {
    pub(super) lines: Lines,
    ahead: VecDeque<(usize, String)>,
    bytes_ahead: usize,
}

impl Records {
    pub(super) fn new(lines: Lines) -> Self {
        Self { lines, ahead: VecDeque::new(), bytes_ahead: 0 }
    }

    /// The line this far past the next one, unless the input or the room to look ahead ends first.
    pub(super) fn peek(&mut self, distance: usize) -> Result<Option<&str>, SheetError> {
        while self.ahead.len() <= distance && self.bytes_ahead <= LONGEST_LINE {
            let Some(line) = self.lines.next_line()? else { break };
            self.bytes_ahead += line.1.len();
            self.ahead.push_back(line);
        }
        Ok(self.ahead.get(distance).map(|(_, text)| text.as_str()))
    }

    /// Drops lines that were peeked at.
    pub(super) fn skip(&mut self, count: usize) {
        self.bytes_ahead -= self.ahead.drain(..count).map(|(_, text)| text.len()).sum::<usize>();
    }

    /// The next row that has anything in it.
    pub(super) fn next_record(&mut self, separator: char) -> Result<Option<Record>, SheetError> {
        while let Some(first) = self.peek(0)? {
            let (cells, length) = match split(first, separator) {
                (cells, false) => (cells, 1),
                (cells, true) => self.split_across_lines(separator)?.unwrap_or((cells, 1)),
            };
            let line = self.ahead[0].0;
            self.skip(length);
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(Some(Record { line, cells }));
            }
        }
        Ok(None)
    }

    /// The cells of a row whose first line leaves a quote open, and its number of lines.
    fn split_across_lines(&mut self, separator: char) -> Result<Option<(Vec<String>, usize)>, SheetError> {
        let mut text = self.ahead[0].1.clone();
        for length in 2..=LONGEST_CELL {
            let Some(line) = self.peek(length - 1)? else { break };
            text.extend(["\n", line]);
            if line.contains('"')
                && let (cells, false) = split(&text, separator)
            {
                // Every line break must have ended up between quotes.
                let is_sound = quoted_breaks(&text, separator) == length - 1;
                return Ok(is_sound.then_some((cells, length)));
            }
        }
        Ok(None)
    }
}

/// How a cell begins.
enum Opening<'a> {
    Plain,
    /// The text between the quotes, and what follows the cell from its separator on.
    Quoted(&'a str, &'a str),
    Unclosed,
}

fn opening(text: &str, separator: char) -> Opening<'_> {
    let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') else { return Opening::Plain };
    let mut searched = 0;
    while let Some(found) = inside[searched..].find('"') {
        let end = searched + found;
        if inside[end + 1..].starts_with('"') {
            searched = end + 2;
            continue;
        }
        let after = inside[end + 1..].trim_start_matches(' ');
        let ends_cell = after.is_empty() || after.starts_with(separator);
        return if ends_cell { Opening::Quoted(&inside[..end], after) } else { Opening::Plain };
    }
    Opening::Unclosed
}

/// Each cell's raw text and how it begins.
fn raw_cells(text: &str, separator: char) -> impl Iterator<Item = (&str, Opening<'_>)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let opening = opening(text, separator);
        let (cell, after) = match opening {
            Opening::Quoted(inside, after) => (inside, after),
            _ => text.split_at(text.find(separator).unwrap_or(text.len())),
        };
        rest = after.strip_prefix(separator);
        Some((cell, opening))
    })
}

fn quoted_breaks(text: &str, separator: char) -> usize {
    let quoted = raw_cells(text, separator).filter(|(_, opening)| matches!(opening, Opening::Quoted(..)));
    quoted.map(|(cell, _)| cell.matches('\n').count()).sum()
}

/// The trimmed cells, and whether a quote was left open.
pub(super) fn split(text: &str, separator: char) -> (Vec<String>, bool) {
    // Files joined with `cat` have byte-order marks inside, and fixed-width exports pad with NUL.
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}');
    let mut is_open = false;
    let cells = raw_cells(text, separator).map(|(cell, opening)| {
        is_open |= matches!(opening, Opening::Unclosed);
        let cell = cell.trim_matches(is_padding);
        if matches!(opening, Opening::Quoted(..)) { cell.replace("\"\"", "\"") } else { cell.to_owned() }
    });
    (cells.collect(), is_open)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &'static str) -> Vec<(usize, String)> {
        let mut records = Records::new(Lines::new(Box::new(text.as_bytes()), None).unwrap());
        let all = std::iter::from_fn(|| records.next_record(',').unwrap());
        all.map(|record| (record.line, record.cells.join("|"))).collect()
    }

    #[test]
    fn quotes_hold_separators_quotes_and_line_breaks() {
        let expected = [(1, "a|b,\"c\"|x\n\ny|z\nw".to_owned()), (7, "d|".to_owned())];
        assert_eq!(rows("a , \"b,\"\"c\"\"\" ,\"x\r\n\r\ny\",\"z\nw\"\n , ,\n\nd,"), expected);
    }

    #[test]
    fn a_stray_quote_swallows_no_rows() {
        let texts: Vec<String> =
            rows("a,\"5 inch\nb,c\nd,\"e\"\nf,\"g").into_iter().map(|row| row.1).collect();
        assert_eq!(texts, ["a|\"5 inch", "b|c", "d|e", "f|\"g"]);
    }
}
