//! Many short texts in one allocation.

#[derive(Clone, Debug, Default)]
pub(crate) struct Cells {
    text: String,
    /// Where each cell starts and ends in `text`. Batches are far below 4 GiB.
    spans: Vec<[u32; 2]>,
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    /// The bytes that the cells take in memory.
    pub(super) fn size(&self) -> usize {
        self.text.len() + size_of_val(self.spans.as_slice())
    }

    /// Empty past the last cell.
    #[inline]
    pub(super) fn get(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |&[start, end]| &self.text[start as usize..end as usize])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The cells that have anything in them, trimmed.
    pub(super) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().map(trim).filter(|cell| !cell.is_empty())
    }

    pub(super) fn push(&mut self, cell: &str) {
        let start = self.text.len() as u32;
        self.text.push_str(cell);
        self.spans.push([start, self.text.len() as u32]);
    }

    /// Appends some of `other`'s cells, with one copy for all their text.
    pub(super) fn push_from(&mut self, other: &Self, indices: &[usize]) {
        let shift = self.text.len() as u32;
        self.text.push_str(&other.text);
        let span = |&index: &usize| other.spans.get(index).map_or([0; 2], |span| span.map(|at| at + shift));
        self.spans.extend(indices.iter().map(span));
    }

    /// Gives the cell other text.
    pub(super) fn replace(&mut self, index: usize, cell: &str) {
        self.push(cell);
        self.spans.swap_remove(index);
    }

    /// Takes the cells of `text`'s first line, and gives its length without the line's end. This short cut
    /// serves lines of printable ASCII with no quote and no padding; for others it gives `None`.
    pub(super) fn split_plain(&mut self, text: &str, separator: u8) -> Option<usize> {
        self.clear();
        let (bytes, mut start) = (text.as_bytes(), 0);
        for (at, &byte) in bytes.iter().enumerate() {
            if byte == separator || byte == b'\n' || byte == b'\r' {
                self.spans.push([start as u32, at as u32]);
                start = at + 1;
                if byte != separator {
                    self.text.push_str(&text[..at]);
                    return Some(at);
                }
            } else if !(b'#'..=b'~').contains(&byte) {
                let is_inner =
                    at > start && bytes.get(at + 1).is_some_and(|&next| next > b' ' && next != separator);
                if !(byte == b' ' && is_inner) {
                    return None;
                }
            }
        }
        None
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }
}

/// Files joined with `cat` have byte-order marks inside, and fixed-width exports pad with NUL.
#[inline]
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
#[inline]
pub(super) fn is_nothing(cell: &str) -> bool {
    const WORDS: [&str; 10] = ["n/a", "#n/a", "#n/a n/a", "na", "n.a.", "<na>", "nan", "nat", "null", "none"];
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (is_dash(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}
