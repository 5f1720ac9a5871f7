//! The fields of CSV output, as in RFC 4180.

use super::text::sanitize;

/// Appends one line, in which `push` writes each item's field.
pub(crate) fn push_row<T>(
    out: &mut String,
    items: impl IntoIterator<Item = T>,
    push: impl Fn(T, &mut String),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        push(item, out);
    }
    out.push('\n');
}

/// Appends `text`, in quotes if a reader would otherwise split or trim it.
fn push_field(out: &mut String, text: &str) {
    let has_outer_space = text.trim().len() < text.len();
    if has_outer_space || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
        out.extend(["\"", &text.replace('"', "\"\""), "\""]);
    } else {
        out.push_str(text);
    }
}

/// Appends text from a file. It keeps its tabs and line breaks, but is no formula and no terminal command.
#[inline]
pub(crate) fn push_text(out: &mut String, text: &str) {
    let is_plain = |byte: u8| matches!(byte, b'!' | b'#'..=b'+' | b'-'..=b'~');
    if text.bytes().all(is_plain) && !is_formula(text) {
        out.push_str(text)
    } else {
        push_unusual_text(out, text)
    }
}

fn push_unusual_text(out: &mut String, text: &str) {
    let mut safe = String::from(if is_formula(text.trim()) { "'" } else { "" });
    for piece in text.split_inclusive(['\t', '\n']) {
        let body = piece.trim_end_matches(['\t', '\n']);
        safe.extend([&sanitize(body), &piece[body.len()..]]);
    }
    push_field(out, &safe);
}

/// Whether a spreadsheet would run `text`. It runs no signed number, and no lone dash.
#[inline]
fn is_formula(text: &str) -> bool {
    match text.as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', ..] => {
            let is_inert = |c: char| c.is_ascii_digit() || ".,%'’$€£¥₹ \u{a0}\u{202f}".contains(c);
            !(text[1..].chars().all(is_inert) || text == "--" || text.parse().is_ok_and(f64::is_finite))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_all_else_is_kept() {
        let cases = [
            ("=1+1", "'=1+1"),
            ("-2+3", "'-2+3"),
            (" @x", "' @x"),
            ("-1.5e-3", "-1.5e-3"),
            ("-1,399", "\"-1,399\""),
            ("-", "-"),
            (" a ", "\" a \""),
            ("a\"\n\tb\u{9b}", "\"a\"\"\n\tb?\""),
        ];
        for (text, expected) in cases {
            let mut out = String::new();
            push_text(&mut out, text);
            assert_eq!(out, expected);
        }
    }
}
