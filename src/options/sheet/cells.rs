//! Many short texts in one allocation.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cells {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The bytes that the cells take in memory.
    pub(super) fn size(&self) -> usize {
        self.text.len() + size_of_val(self.ends.as_slice())
    }

    /// Empty past the last cell.
    pub(super) fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).and_then(|before| self.ends.get(before)).copied().unwrap_or(0);
        self.ends.get(index).map_or("", |&end| &self.text[start..end])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The cells that have anything in them, trimmed.
    pub(super) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().map(trim).filter(|cell| !cell.is_empty())
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }
}

/// Files joined with `cat` have byte-order marks inside, and fixed-width exports pad with NUL.
pub(super) fn trim(cell: &str) -> &str {
    let is_tight = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_tight(cell.as_bytes().first()) && is_tight(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}'))
}

/// Whether the cell is empty, or has a dash for nothing.
pub(super) fn is_dash(cell: &str) -> bool {
    matches!(cell, "" | "-" | "--" | "---" | "–" | "—")
}

/// Whether the cell has one of the ways to write that there is no value.
pub(super) fn is_nothing(cell: &str) -> bool {
    const WORDS: [&str; 9] = ["n/a", "#n/a", "na", "n.a.", "<na>", "nan", "nat", "null", "none"];
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (is_dash(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}
