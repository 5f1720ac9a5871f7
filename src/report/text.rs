//! Makes text from files safe to show, and breaks it into lines.

use unicode_width::UnicodeWidthStr;

/// `text` on one line, with nothing in it that a terminal or a viewer would obey.
pub(crate) fn sanitize(text: &str) -> String {
    text.chars().map(harmless).collect()
}

/// As [`sanitize`], but keeps the line breaks.
pub(crate) fn sanitize_lines(text: &str) -> String {
    text.lines().map(sanitize).collect::<Vec<_>>().join("\n")
}

/// `text` broken at spaces into at least one line of `width`, with the later lines indented.
pub(crate) fn wrap(text: &str, width: usize, indent: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    // A word longer than a line, such as a path, is broken anywhere.
    let pieces = text.split_inclusive(' ').flat_map(|word| {
        let is_long = indent + word.trim_end().width() > width;
        word.split_inclusive(move |_| is_long)
    });
    for piece in pieces {
        if lines.last().is_some_and(|line| line.width() + piece.trim_end().width() > width) {
            lines.push(" ".repeat(indent));
        }
        lines.last_mut().into_iter().for_each(|line| line.push_str(piece));
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

fn harmless(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        c if is_hazard(c) => '?',
        c => c,
    }
}

/// Control characters, separators of lines, what reorders bidirectional text, and what XML forbids.
pub(super) fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_sequences_do_not_pass() {
        assert_eq!(sanitize("a\u{1b}[2J\u{9b}1m\u{202e}b\nσ"), "a?[2J?1m?b σ");
        assert_eq!(sanitize_lines("a\u{7}\r\nb"), "a?\nb");
    }
}
