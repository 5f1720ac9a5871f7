//! JSON that is safe to show on a terminal.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, PrettyFormatter};

use super::text::is_hazard;

/// `value` on indented lines.
pub(crate) fn pretty(value: &impl Serialize) -> io::Result<String> {
    Ok(escape_hazards(serde_json::to_string_pretty(value)?))
}

/// An array with one item a line, written a few items at a time.
#[derive(Default)]
pub(crate) struct ArrayWriter {
    formatter: PrettyFormatter<'static>,
    is_open: bool,
}

impl ArrayWriter {
    /// The text of these further items.
    pub(crate) fn items(&mut self, items: impl Iterator<Item = impl Serialize>) -> io::Result<String> {
        let mut out = Vec::new();
        for item in items {
            let is_first = self.open(&mut out)?;
            self.formatter.begin_array_value(&mut out, is_first)?;
            serde_json::to_writer(&mut out, &item)?;
            self.formatter.end_array_value(&mut out)?;
        }
        into_text(out)
    }

    /// What follows the last item.
    pub(crate) fn finish(&mut self) -> io::Result<String> {
        let mut out = Vec::new();
        self.open(&mut out)?;
        self.formatter.end_array(&mut out)?;
        writeln!(out)?;
        into_text(out)
    }

    /// Begins the array, and says so, unless that is done.
    fn open(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        let was_closed = !std::mem::replace(&mut self.is_open, true);
        if was_closed {
            self.formatter.begin_array(out)?;
        }
        Ok(was_closed)
    }
}

fn into_text(json: Vec<u8>) -> io::Result<String> {
    String::from_utf8(json).map(escape_hazards).map_err(io::Error::other)
}

/// JSON itself escapes only the C0 controls. The others can occur only in strings, where `\u` keeps their value.
fn escape_hazards(json: String) -> String {
    if json.is_ascii() && !json.contains('\u{7f}') {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if character > ' ' && is_hazard(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_escaped_and_read_back() {
        let text = "é\u{1b}\u{7f}\u{9b}\u{202e}\u{200f}\u{2028}";
        let json = pretty(&text).unwrap();
        assert_eq!(json, r#""é\u001b\u007f\u009b\u202e\u200f\u2028""#);
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }
}
