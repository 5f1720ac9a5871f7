//! What is wrong with an expression, and where.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SyntaxError {
    /// Bytes of the expression.
    place: Range<usize>,
    reason: String,
}

impl SyntaxError {
    pub(super) fn new(place: Range<usize>, reason: impl Into<String>) -> Self {
        Self { place, reason: reason.into() }
    }

    /// The column and the reason, and below them the part of `text` around the place, underlined.
    pub(crate) fn explain(&self, text: &str) -> String {
        const CONTEXT: usize = 34;
        let column = text[..self.place.start].chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let on_one_line = |c: char| if c.is_whitespace() { ' ' } else { c };
        let mut shown = text.chars().map(on_one_line).skip(skipped);
        let excerpt: String = shown.by_ref().take(2 * CONTEXT).collect();
        let (before, after) = (if skipped > 0 { "..." } else { "" }, shown.next().map_or("", |_| "..."));
        let indent = " ".repeat(before.len() + column - skipped);
        let marks = "^".repeat(text[self.place.clone()].chars().count().clamp(1, CONTEXT));
        format!("column {}: {}\n    {before}{excerpt}{after}\n    {indent}{marks}", column + 1, self.reason)
    }
}
