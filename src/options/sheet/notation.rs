//! How numbers and dates are written, from the cells that give it away.
//!
//! `1,200` and `05/11/2027` can each be read in two ways. What the user states goes first, then the evidence of
//! the row, then that of the whole file. Where the evidence is missing or mixed, the cell is refused.

use super::number::{Decimals, Mark, Shape, plain_number, shape_of};
use crate::options::calendar::{Date, DateError, DateOrder, order_shown, parse_date};

/// What some cells show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Evidence {
    mark: Seen<Mark>,
    /// Some number has both marks, or one of them twice.
    has_grouping: bool,
    order: Seen<DateOrder>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Seen<T> {
    #[default]
    Nothing,
    Only(T),
    Mixed,
}

impl<T: Copy + PartialEq> Seen<T> {
    fn add(&mut self, other: Self) {
        if other != Self::Nothing && other != *self {
            *self = if *self == Self::Nothing { other } else { Self::Mixed };
        }
    }

    fn or(self, other: Self) -> Self {
        if self == Self::Nothing { other } else { self }
    }

    fn only(self) -> Option<T> {
        if let Self::Only(value) = self { Some(value) } else { None }
    }
}

impl Evidence {
    pub(super) fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut evidence = Self::default();
        for cell in cells {
            evidence.add(cell);
        }
        evidence
    }

    /// Returns the cell's value if it is a plain number, on the assumption that its point is a decimal mark.
    #[inline]
    pub(super) fn add(&mut self, cell: &str) -> Option<f64> {
        let plain = plain_number(cell);
        match plain {
            Some((_, Shape::Decimal(mark))) => self.mark.add(Seen::Only(mark)),
            Some(_) => {}
            None if cell.starts_with(|c: char| c.is_ascii_alphabetic()) => {}
            None => self.add_other(cell),
        }
        plain.map(|(value, _)| value)
    }

    fn add_other(&mut self, cell: &str) {
        // ISO dates are common, and show nothing.
        if matches!(cell.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _]) {
            return;
        }
        match shape_of(cell) {
            Some(Shape::Decimal(mark)) => {
                self.mark.add(Seen::Only(mark));
                self.has_grouping |= cell.len() > 6 && cell.contains(mark.other().character());
            }
            Some(Shape::Whole(Some(grouping))) => {
                self.mark.add(Seen::Only(grouping.other()));
                self.has_grouping = true;
            }
            None if cell.bytes().any(|byte| matches!(byte, b'/' | b'-')) => {
                words_of(cell).filter_map(order_shown).for_each(|order| self.order.add(Seen::Only(order)));
            }
            _ => {}
        }
    }

    pub(super) fn merge(mut self, other: Self) -> Self {
        self.mark.add(other.mark);
        self.order.add(other.order);
        self
    }
}

/// The numbers and dates in a cell, which may hold pairs or a time of day.
fn words_of(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([' ', ':', ';', 'T'])
}

/// Whether more evidence could change how the cell is read.
pub(super) fn is_ambiguous(cell: &str) -> bool {
    words_of(cell).any(|word| {
        matches!(shape_of(word), Some(Shape::Either(_)))
            || parse_date(word, None) == Err(DateError::Ambiguous)
    })
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Notation {
    pub(super) decimals: Decimals,
    stated_order: Option<DateOrder>,
    seen_order: Option<DateOrder>,
}

impl Notation {
    /// That of the text that this program makes.
    pub(super) const PLAIN: Self =
        Self { decimals: Decimals::Stated(Mark::Point), stated_order: None, seen_order: None };

    /// Before any evidence. Semicolons are the sign of a locale with decimal commas.
    pub(super) fn new(mark: Option<Mark>, order: Option<DateOrder>, separator: u8) -> Self {
        let usual = if separator == b';' { Decimals::Unknown } else { Decimals::Likely(Mark::Point) };
        Self { decimals: mark.map_or(usual, Decimals::Stated), stated_order: order, seen_order: None }
    }

    /// With the evidence of a file's `terms`, or else of its `other` columns. Only a whole file proves anything.
    pub(super) fn in_file(self, terms: Evidence, other: Evidence, is_whole: bool) -> Self {
        // A stray `1,5` in a note does not outweigh what is usual.
        let other_mark = match self.decimals {
            Decimals::Likely(usual) if other.mark != Seen::Only(usual) => Seen::Nothing,
            _ => other.mark,
        };
        let decimals = match (self.decimals, terms.mark.or(other_mark)) {
            (Decimals::Stated(_), _) | (_, Seen::Nothing) => self.decimals,
            (_, Seen::Only(mark)) if is_whole => Decimals::Proven(mark),
            (_, Seen::Only(mark)) => Decimals::Likely(mark),
            (_, Seen::Mixed) => Decimals::Unknown,
        };
        Self { decimals, seen_order: terms.order.or(other.order).only().filter(|_| is_whole), ..self }
    }

    /// With a row's own evidence, which goes before the file's.
    pub(super) fn in_row(self, row: Evidence) -> Self {
        let decimals = match (self.decimals, row.mark) {
            (Decimals::Stated(_), _) | (_, Seen::Nothing) => self.decimals,
            (file, Seen::Only(mark)) if row.has_grouping || file == Decimals::Proven(mark) => {
                Decimals::Proven(mark)
            }
            (_, Seen::Only(mark)) => Decimals::Likely(mark),
            (_, Seen::Mixed) => Decimals::Unknown,
        };
        Self { decimals, seen_order: row.order.only().or(self.seen_order), ..self }
    }

    /// A spreadsheet holds `time:value` pairs as text, so they need not have the mark of its numbers.
    pub(super) fn in_pairs(self, cell: &str) -> Self {
        let decimals = match Evidence::of(words_of(cell)).mark {
            Seen::Only(mark) if self.decimals != Decimals::Stated(mark) => Decimals::Likely(mark),
            Seen::Mixed => Decimals::Unknown,
            _ => self.decimals.for_small_numbers(),
        };
        Self { decimals, ..self }
    }

    /// `None` if `text` does not have the form of a date.
    pub(super) fn date(self, text: &str) -> Result<Option<Date>, String> {
        match parse_date(text, self.stated_order) {
            Err(DateError::Ambiguous) => parse_date(text, self.seen_order).map_err(|error| {
                let hint = ", or give --date-order dmy or --date-order mdy";
                error.explain(text) + if error == DateError::Ambiguous { hint } else { "" }
            }),
            date => date.map_err(|error| error.explain(text)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_and_doubtful_numbers_are_no_evidence_of_the_mark() {
        assert_eq!(Evidence::of(["03.04.2027", "1,000", "20%", "put", "05/11/2027"]), Evidence::default());
        assert_eq!(Evidence::of(["1.000", "0,5", "0.5:2"]).mark, Seen::Only(Mark::Comma));
        assert_eq!(Evidence::of(["0.5", "0,5"]).mark, Seen::Mixed);
    }
}
