//! Text split into rows of cells.
//!
//! This is CSV as in RFC 4180, but for a quote that never closes properly. Most readers let that swallow the
//! rows below it; here it is an ordinary character, so no row is lost. Cells without quotes are trimmed.

use std::io::Read;

use encoding_rs::Encoding;

use super::cells::{Cells, trim};
use super::decode::{CHUNK, Decoded};
use super::error::SheetError;

/// In bytes. A row with three curves and dividends, each at its limit, takes a sixth of this.
pub(super) const LONGEST_ROW: usize = 1 << 20;

/// The start of a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    /// The bytes of text before it.
    pub(super) offset: usize,
    /// The lines before it.
    pub(super) lines: usize,
}

#[derive(Clone, Default)]
pub(super) struct Record {
    /// The number of its first line, from 1.
    pub(super) line: usize,
    pub(super) cells: Cells,
}

pub(super) struct Records<R> {
    pub(super) decoded: Decoded<R>,
    /// The bytes of text before the decoded window.
    dropped: usize,
}

impl<R: Read> Records<R> {
    pub(super) fn new(input: R, encoding: Option<&'static Encoding>) -> Result<Self, SheetError> {
        Ok(Self { decoded: Decoded::new(input, encoding)?, dropped: 0 })
    }

    /// Reads the row `at` a position, and moves that on. The text stays, to be read again. `false` at the end.
    pub(super) fn peek(
        &mut self,
        at: &mut Position,
        separator: u8,
        record: &mut Record,
    ) -> Result<bool, SheetError> {
        loop {
            let rest = self.decoded.text.get(at.offset - self.dropped..).unwrap_or_default();
            let is_last = self.decoded.is_exhausted;
            if is_last && rest.is_empty() {
                return Ok(false);
            }
            if let Some(taken) = split(rest, separator, is_last, &mut record.cells) {
                record.line = at.lines + 1;
                *at = Position { offset: at.offset + taken.offset, lines: at.lines + taken.lines };
                return Ok(true);
            }
            if rest.len() > LONGEST_ROW {
                let line = at.lines + 1;
                return Err(SheetError::Unusable(format!("line {line} is longer than the limit of 1 MiB")));
            }
            self.decoded.extend()?;
        }
    }

    /// As [`Self::peek`], but skips empty rows, and gives up the text that lies behind.
    pub(super) fn take(
        &mut self,
        at: &mut Position,
        separator: u8,
        record: &mut Record,
    ) -> Result<bool, SheetError> {
        while self.peek(at, separator, record)? {
            let behind = at.offset - self.dropped;
            if behind as u64 >= CHUNK && 2 * behind > self.decoded.text.len() {
                self.decoded.text.drain(..behind);
                self.dropped = at.offset;
            }
            if record.cells.filled().next().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// About how many bytes of the input lie before a position.
    pub(super) fn bytes_before(&self, at: Position) -> u64 {
        let share = at.offset as f64 / (self.dropped + self.decoded.text.len()).max(1) as f64;
        (share * self.decoded.bytes_read as f64) as u64
    }
}

/// Puts the first row of `text` in `cells`, and gives where the next starts. `None` if only more text can tell.
fn split(text: &str, separator: u8, is_last: bool, cells: &mut Cells) -> Option<Position> {
    let bytes = text.as_bytes();
    // A CR at the end may be half of a CRLF.
    let after_line = |end: usize| match bytes[end..] {
        [] | [b'\r'] if !is_last => None,
        [] => Some(end),
        [b'\r', b'\n', ..] => Some(end + 2),
        _ => Some(end + 1),
    };
    if let Some(end) = cells.split_plain(text, separator) {
        return after_line(end).map(|offset| Position { offset, lines: 1 });
    }
    let (mut start, mut lines) = (0, 1);
    cells.clear();
    loop {
        let length = bytes[start..].iter().position(|&byte| ends_cell(byte, separator));
        let mut end = length.map_or(bytes.len(), |length| start + length);
        let cell = trim(&text[start..end]);
        let inside = cell.starts_with('"').then(|| text[start..].split_once('"')).flatten();
        match inside.map(|(_, inside)| closing(inside, separator)) {
            Some(Closing::Found { content, after }) => {
                end = text.len() - after.len();
                if content.contains(['"', '\r', '\n']) {
                    let content = content.replace("\"\"", "\"").replace("\r\n", "\n").replace('\r', "\n");
                    lines += content.matches('\n').count();
                    cells.push(&content);
                } else {
                    cells.push(content);
                }
            }
            Some(Closing::Missing) if !is_last && text.len() <= LONGEST_ROW => return None,
            _ => cells.push(cell),
        }
        if bytes.get(end) != Some(&separator) {
            return after_line(end).map(|offset| Position { offset, lines });
        }
        start = end + 1;
    }
}

fn ends_cell(byte: u8, separator: u8) -> bool {
    byte == separator || byte == b'\n' || byte == b'\r'
}

/// How a cell that starts with a quote ends.
enum Closing<'a> {
    /// `after` starts with the separator or the end of the line.
    Found {
        content: &'a str,
        after: &'a str,
    },
    /// The next quote is in the middle of a cell.
    Stray,
    Missing,
}

fn closing(inside: &str, separator: u8) -> Closing<'_> {
    let mut searched = 0;
    while let Some(found) = inside[searched..].find('"') {
        let (content, rest) = inside.split_at(searched + found);
        if rest.starts_with("\"\"") {
            searched += found + 2;
            continue;
        }
        let after = rest[1..].trim_start_matches(|c| c == ' ' && separator != b' ');
        let is_end = after.bytes().next().is_none_or(|byte| ends_cell(byte, separator));
        return if is_end { Closing::Found { content, after } } else { Closing::Stray };
    }
    Closing::Missing
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(bytes: impl AsRef<[u8]>) -> Vec<(usize, String)> {
        let mut records = Records::new(bytes.as_ref(), None).unwrap();
        let (mut at, mut record, mut rows) = Default::default();
        while records.take(&mut at, b',', &mut record).unwrap() {
            Vec::push(&mut rows, (record.line, record.cells.iter().collect::<Vec<_>>().join("|")));
        }
        rows
    }

    #[test]
    fn quotes_hold_separators_quotes_spaces_and_line_breaks() {
        let expected = [(1, "a|b,\"c\"|x\n\ny| z\nw ".to_owned()), (7, "d|".to_owned())];
        assert_eq!(rows("a , \"b,\"\"c\"\"\" ,\"x\r\n\r\ny\",\" z\nw \"\n , ,\n\nd,"), expected);
        let long = "line\n".repeat(50_000);
        assert_eq!(rows(format!("a,\"{long}\"\nb")), [(1, format!("a|{long}")), (50_002, "b".to_owned())]);
    }

    #[test]
    fn a_stray_quote_swallows_no_rows() {
        let texts: Vec<String> =
            rows("a,\"5 inch\nb,c\nd,\"e\"\nf,\"g").into_iter().map(|row| row.1).collect();
        assert_eq!(texts, ["a|\"5 inch", "b|c", "d|e", "f|\"g"]);
        let row = "x".repeat(999) + "\n";
        assert_eq!(rows(format!("\"open\n{}", row.repeat(3000))).len(), 3001);
    }

    #[test]
    fn characters_quotes_and_line_ends_may_straddle_chunks() {
        for padding in CHUNK as usize - 16..=CHUNK as usize {
            let first = "x".repeat(padding) + "€";
            let text = format!("{first},\"\"\"\"\r\né\rlast");
            let expected = [(1, first + "|\""), (2, "é".to_owned()), (3, "last".to_owned())];
            assert_eq!(rows(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
            assert_eq!(rows(text), expected);
        }
    }

    #[test]
    fn an_endless_line_is_refused() {
        let mut records = Records::new(std::io::repeat(b'x'), None).unwrap();
        let error = records.take(&mut Position::default(), b',', &mut Record::default()).unwrap_err();
        assert_eq!(error.to_string(), "line 1 is longer than the limit of 1 MiB");
    }
}
