//! Bytes in any common encoding, as text.

use std::io::{self, Read};

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::SheetError;

/// The bytes that are read at a time.
pub(super) const CHUNK: u64 = 1 << 16;

/// A window on the input's text.
pub(super) struct Decoded<R> {
    pub(super) input: R,
    /// What is decoded, and not yet dropped by the reader.
    pub(super) text: String,
    /// Whether `text` reaches to the end of the input.
    pub(super) is_exhausted: bool,
    pub(super) bytes_read: u64,
    /// Whether some bytes so far were not text in the encoding that was assumed.
    pub(super) has_foreign_bytes: bool,
    /// `None` for UTF-8, where any other byte is taken as Windows-1252.
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
}

impl<R: Read> Decoded<R> {
    /// A byte-order mark overrules `encoding`.
    pub(super) fn new(input: R, encoding: Option<&'static Encoding>) -> Result<Self, SheetError> {
        let mut decoded = Self {
            input,
            text: String::new(),
            is_exhausted: false,
            bytes_read: 0,
            has_foreign_bytes: false,
            decoder: None,
            undecoded: Vec::new(),
        };
        decoded.read_chunk()?;
        if let Some(kind) = other_format(&decoded.undecoded) {
            return Err(SheetError::Unusable(format!("this is {kind}; save the table as CSV in UTF-8")));
        }
        let (marked, mark_length) = Encoding::for_bom(&decoded.undecoded).unzip();
        decoded.undecoded.drain(..mark_length.unwrap_or(0));
        let encoding = marked.or(encoding).or_else(|| unmarked_utf16(&decoded.undecoded));
        decoded.decoder = encoding.filter(|&e| e != UTF_8).map(Encoding::new_decoder_without_bom_handling);
        decoded.decode();
        Ok(decoded)
    }

    /// Appends the next chunk to `text`.
    pub(super) fn extend(&mut self) -> io::Result<()> {
        self.read_chunk().map(|()| self.decode())
    }

    fn read_chunk(&mut self) -> io::Result<()> {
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
        if let Ok(text) = str::from_utf8(&self.undecoded) {
            self.text.push_str(text);
            return self.undecoded.clear();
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
        [b'P', b'A', b'R', b'1', 0x15, ..] => Some("a Parquet file"),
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
    use super::*;

    #[test]
    fn bytes_that_are_not_utf8_are_windows_1252_and_reported() {
        let decoded = Decoded::new(&b"\xc3\xa9 \x80 caf\xe9"[..], None).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.has_foreign_bytes), ("é € café", true));
    }
}
