//! Text from the bytes of a file, however an editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, with `\n` line ends; `None` if the bytes are not text.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    // TOML begins with an ASCII character, which gives away UTF-16 without a byte-order mark.
    let unmarked: &Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // A wrong guess of the code page can only garble titles and comments.
        _ => WINDOWS_1252,
    };
    let (text, _, is_malformed) = unmarked.decode(bytes);
    (!is_malformed && !text.contains('\0')).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}
