//! Bytes in any common encoding, as lines of text.

use std::io::Read;

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::SheetError;

const CHUNK: u64 = 1 << 16;
/// In bytes. A row with three curves and dividends, each at its limit, takes a sixth of this.
pub(super) const LONGEST_LINE: usize = 1 << 20;

/// Lines that end in LF, CRLF or CR.
pub(super) struct Lines {
    input: Box<dyn Read + Send>,
    /// `None` for UTF-8, where any other byte is taken as Windows-1252.
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    is_exhausted: bool,
    count: usize,
    bytes_read: u64,
    has_foreign_bytes: bool,
}

impl Lines {
    /// A byte-order mark overrules `encoding`.
    pub(super) fn new(
        input: Box<dyn Read + Send>,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, SheetError> {
        let mut lines = Self {
            input,
            decoder: None,
            undecoded: Vec::new(),
            text: String::new(),
            start: 0,
            is_exhausted: false,
            count: 0,
            bytes_read: 0,
            has_foreign_bytes: false,
        };
        lines.read_chunk()?;
        if let Some(kind) = other_format(&lines.undecoded) {
            return Err(SheetError::Unusable(format!("this is {kind}; save the contracts as CSV in UTF-8")));
        }
        let (marked, mark_length) = Encoding::for_bom(&lines.undecoded).unzip();
        lines.undecoded.drain(..mark_length.unwrap_or(0));
        let encoding = marked.or(encoding).or_else(|| unmarked_utf16(&lines.undecoded));
        lines.decoder = encoding.filter(|&e| e != UTF_8).map(Encoding::new_decoder_without_bom_handling);
        lines.decode();
        Ok(lines)
    }

    /// Whether some bytes so far were not text in the encoding that was assumed.
    pub(super) fn has_foreign_bytes(&self) -> bool {
        self.has_foreign_bytes
    }

    /// About how many bytes of the input the lines so far took.
    pub(super) fn bytes_used(&self) -> u64 {
        let share_unused = (self.text.len() - self.start) as f64 / self.text.len().max(1) as f64;
        self.bytes_read - (share_unused * self.bytes_read.min(CHUNK) as f64) as u64
    }

    /// The next line without its end, and its number from 1.
    pub(super) fn next_line(&mut self) -> Result<Option<(usize, String)>, SheetError> {
        loop {
            let rest = &self.text[self.start..];
            let end = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
            // A CR at the end of a chunk may be half of a CRLF.
            let is_whole = end.is_some_and(|end| &rest[end..] != "\r");
            if is_whole || (self.is_exhausted && !rest.is_empty()) {
                let (line, after) = rest.split_at(end.unwrap_or(rest.len()));
                self.start += line.len() + if after.starts_with("\r\n") { 2 } else { after.len().min(1) };
                self.count += 1;
                return Ok(Some((self.count, line.to_owned())));
            }
            if self.is_exhausted {
                return Ok(None);
            }
            if rest.len() > LONGEST_LINE {
                let line = self.count + 1;
                return Err(SheetError::Unusable(format!("line {line} is longer than the limit of 1 MiB")));
            }
            self.text.drain(..self.start);
            self.start = 0;
            self.read_chunk()?;
            self.decode();
        }
    }

    fn read_chunk(&mut self) -> Result<(), SheetError> {
        let count = self.input.by_ref().take(CHUNK).read_to_end(&mut self.undecoded)?;
        self.bytes_read += count as u64;
        self.is_exhausted = (count as u64) < CHUNK;
        Ok(())
    }

    fn decode(&mut self) {
        if let Some(decoder) = &mut self.decoder {
            let mut rest = self.undecoded.as_slice();
            loop {
                self.text.reserve(3 * rest.len() + 16);
                let (result, read, had_errors) =
                    decoder.decode_to_string(rest, &mut self.text, self.is_exhausted);
                self.has_foreign_bytes |= had_errors;
                rest = &rest[read..];
                if result == CoderResult::InputEmpty {
                    return self.undecoded.clear();
                }
            }
        }
        let mut used = 0;
        for chunk in self.undecoded.utf8_chunks() {
            self.text.push_str(chunk.valid());
            used += chunk.valid().len();
            let may_continue = !self.is_exhausted && used + chunk.invalid().len() == self.undecoded.len();
            if !chunk.invalid().is_empty() && !may_continue {
                self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                self.has_foreign_bytes = true;
                used += chunk.invalid().len();
            }
        }
        self.undecoded.drain(..used);
    }
}

/// What people pass by mistake, known by its first bytes.
fn other_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'P', b'K', 3, 4, ..] => Some("a workbook or a zip archive"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("an Excel workbook"),
        [0x1f, 0x8b, ..] => Some("a gzip archive"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32 text"),
        _ => None,
    }
}

/// A table is mostly ASCII, so in UTF-16 most of its even or odd bytes are zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let is_mostly_zero = |offset| {
        let zeros = start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        zeros > start.len() / 4
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn read(bytes: Vec<u8>) -> (Vec<String>, bool) {
        let mut lines = Lines::new(Box::new(Cursor::new(bytes)), None).unwrap();
        let all = std::iter::from_fn(|| lines.next_line().unwrap()).map(|(_, line)| line).collect();
        (all, lines.has_foreign_bytes())
    }

    #[test]
    fn characters_and_line_ends_may_straddle_chunks() {
        for padding in CHUNK as usize - 8..=CHUNK as usize {
            let first = "x".repeat(padding) + "€";
            let text = format!("{first}\r\né\rlast");
            let expected = (vec![first, "é".to_owned(), "last".to_owned()], false);
            assert_eq!(read(text.encode_utf16().flat_map(u16::to_be_bytes).collect()), expected);
            assert_eq!(read(text.into_bytes()), expected);
        }
    }

    #[test]
    fn bytes_that_are_not_utf8_are_windows_1252_and_reported() {
        assert_eq!(read(b"\xc3\xa9 \x80 caf\xe9".to_vec()), (vec!["é € café".to_owned()], true));
    }

    #[test]
    fn an_endless_line_is_refused() {
        let error = Lines::new(Box::new(std::io::repeat(b'x')), None).unwrap().next_line().unwrap_err();
        assert_eq!(error.to_string(), "line 1 is longer than the limit of 1 MiB");
    }
}
