//! What the header and a survey of the rows say of every row, and how one line is read by it.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::cells::{Cells, is_nothing, trim};
use super::columns::Columns;
use super::notation::{Evidence, Notation, is_ambiguous};
use super::number::{Decimals, Mark, is_numeral, with_point};
use super::reading::Reading;
use super::records::Record;
use super::remarks::{Section, type_text};
use super::sides::Sides;
use super::symbol::Symbol;
use super::term::{ByTerm, Term};
use super::units::Unit;
use super::values::{Given, Quoted, Terms, Values};
use crate::report::words::quoted;

pub(super) struct Layout {
    pub(super) sides: Sides,
    pub(super) columns: Columns,
    /// The header's cells, without unnamed empty ones at the end.
    pub(super) width: usize,
    /// A line with more or fewer cells may have its numbers under the wrong names.
    pub(super) usable_widths: RangeInclusive<usize>,
    /// For rows whose own cells do not show theirs.
    pub(super) notation: Notation,
    /// What the nearest section line above has said.
    pub(super) section: Section,
    pub(super) flags: Flags,
}

/// The terms from the command line. Whoever types them need not share the file's notation.
pub(super) struct Flags {
    texts: ByTerm<String>,
    notation: Notation,
}

impl Flags {
    pub(super) fn new(reading: &Reading) -> Self {
        let evidence = Evidence::of(reading.flags.iter().map(|(_, text)| text.as_str()));
        let notation = Notation::new(reading.decimal, reading.date_order, b',');
        Self {
            texts: Term::ALL.map(|term| reading.flag(term).unwrap_or_default().to_owned()),
            notation: notation.in_file(evidence, Evidence::default(), true),
        }
    }
}

impl Terms for Flags {
    fn given(&self, term: Term) -> Given<'_> {
        Given { text: &self.texts[term as usize], notation: self.notation, unit: None }
    }
}

/// One row of a line.
pub(super) struct RowView<'a> {
    layout: &'a Layout,
    cells: &'a Cells,
    side: usize,
    /// Each term's cell; empty if it has no column.
    texts: ByTerm<&'a str>,
    /// The values of the cells that are plain numbers, if the row has decimal points.
    numbers: ByTerm<Option<f64>>,
    notation: Notation,
    symbol: Option<[String; 3]>,
}

impl Layout {
    /// The row with this number, from 0, of a line.
    pub(super) fn view<'a>(&'a self, cells: &'a Cells, side: usize) -> RowView<'a> {
        let (mut texts, mut evidence) = ([""; Term::ALL.len()], Evidence::default());
        let (view, mut numbers) = (&self.sides.views[side], [None; Term::ALL.len()]);
        for ((text, number), column) in texts.iter_mut().zip(&mut numbers).zip(&self.columns.by_term) {
            if let Some(column) = column {
                let cell = trim(cells.get(view[column.index]));
                // Our own output has an apostrophe before text that a spreadsheet would take for a formula.
                *text = cell.strip_prefix('\'').unwrap_or(cell);
                *number = evidence.add(text);
            }
        }
        // Where only the other side is listed, its symbol still has the strike and the expiry.
        let symbol = self.columns.by_term[Term::Symbol as usize].and_then(|column| {
            let beside = self.sides.views.iter().map(|view| trim(cells.get(view[column.index])));
            [texts[Term::Symbol as usize]].into_iter().chain(beside).find_map(Symbol::new).map(Symbol::texts)
        });
        let notation = self.notation.in_row(evidence);
        if notation.decimals.mark() != Some(Mark::Point) {
            numbers.fill(None);
        }
        RowView { layout: self, cells, side, texts, numbers, notation, symbol }
    }

    fn check_width(&self, cells: &Cells) -> Result<(), String> {
        let (count, width) = (cells.len(), self.width);
        let surplus = || (width..count).map(|index| cells.get(index));
        if count < *self.usable_widths.start() {
            Err(format!("the row has only {count} of the header's {width} cells"))
        } else if count > *self.usable_widths.end() || surplus().any(|cell| !cell.is_empty()) {
            Err(format!(
                "the row has {count} cells, but the header has {width} (left over: `{}`); \
                 a number or text with the separator in it needs quotes",
                surplus().collect::<Vec<_>>().join(" ")
            ))
        } else {
            Ok(())
        }
    }
}

impl RowView<'_> {
    /// The contract, or why there is none.
    pub(super) fn read(&self) -> Result<Quoted, String> {
        let Columns { doubt, plan, by_term, .. } = &self.layout.columns;
        self.layout.check_width(self.cells)?;
        if let Some(doubt) = doubt {
            return Err(doubt.clone());
        }
        if by_term[Term::Symbol as usize].is_some() && self.symbol.is_none() {
            let is_missing = |term: &&Term| self.given(**term).text.is_empty();
            if let Some(term) = self.layout.columns.derived.iter().find(is_missing) {
                let cell = quoted(self.texts[Term::Symbol as usize]);
                return Err(format!("{cell} is not an OCC symbol, so the {} is unknown", term.name()));
            }
        }
        Values(self).read(*plan)
    }

    /// Whether other rows might settle how a cell of this one is read.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.texts.iter().any(|text| is_ambiguous(text))
    }

    /// Appends the row's cells, with decimal points, and then the terms that have no column.
    pub(super) fn copy_to(&self, out: &mut Cells) {
        let (Layout { sides, columns, .. }, first) = (self.layout, out.len());
        let view = &sides.views[self.side];
        out.push_from(self.cells, view);
        let has_commas = self.notation.decimals.mark() == Some(Mark::Comma);
        for (index, &source) in view.iter().enumerate().filter(|_| has_commas) {
            let cell = self.cells.get(source);
            if cell.contains(',') {
                out.replace(first + index, &with_points(cell, self.notation.decimals));
            }
        }
        for ((column, text), number) in columns.by_term.iter().zip(self.texts).zip(self.numbers) {
            if let (Some(column), None) = (column, number)
                && (has_commas || text.bytes().any(|byte| byte == b','))
            {
                out.replace(
                    first + column.index,
                    &term_with_points(self.cells.get(view[column.index]), self.notation),
                );
            }
        }
        columns.derived.iter().for_each(|&term| out.push(self.given(term).text));
    }
}

impl Terms for RowView<'_> {
    #[inline]
    fn plain(&self, term: Term) -> Option<f64> {
        let is_as_written =
            self.layout.columns.by_term[term as usize].is_some_and(|column| column.unit == Unit::AsWritten);
        self.numbers[term as usize].filter(|_| is_as_written)
    }

    #[inline]
    fn is_absent(&self, term: Term) -> bool {
        self.texts[term as usize].is_empty() && self.layout.flags.texts[term as usize].is_empty()
    }

    /// A term comes from its cell, the layout, a flag or a symbol: the first of them that has it.
    fn given(&self, term: Term) -> Given<'_> {
        let column = self.layout.columns.by_term[term as usize];
        let cell =
            Given { text: self.texts[term as usize], notation: self.notation, unit: column.map(|c| c.unit) };
        if column.is_some() && !is_nothing(cell.text) {
            return cell;
        }
        let flag = self.layout.flags.given(term);
        let Some(place) = Symbol::TERMS.iter().position(|&other| other == term) else {
            return if flag.text.is_empty() { cell } else { flag };
        };
        let side = self.layout.sides.option_type(self.side).filter(|_| term == Term::Type).map(type_text);
        let section = self.layout.section.text(term).filter(|_| column.is_none() && self.symbol.is_none());
        match (side.or(section), &self.symbol) {
            (Some(text), _) => Given { text, unit: None, ..cell },
            _ if !flag.text.is_empty() => flag,
            (_, Some(texts)) => Given { text: &texts[place], notation: Notation::PLAIN, unit: None },
            _ => cell,
        }
    }
}

/// The header's cells, without unnamed ones at the end that the sample leaves empty.
pub(super) fn width(header: &Cells, sample: &[Record]) -> usize {
    let whole = || sample.iter().filter(|record| record.cells.len() <= header.len());
    let is_used =
        |index| !header.get(index).is_empty() || whole().any(|record| !record.cells.get(index).is_empty());
    (0..header.len()).rposition(is_used).map_or(0, |last| last + 1)
}

/// A row may leave out cells at its end if they never hold numbers: had it lost a cell elsewhere instead,
/// text would have moved into a term, and been refused there. Some exports end each row with a separator.
pub(super) fn usable_widths(
    header: &Cells,
    sample: &[Record],
    sides: &Sides,
    columns: &Columns,
) -> RangeInclusive<usize> {
    let required = Term::ALL.into_iter().filter(|term| !term.is_optional() && !term.is_market_price());
    let required = required.filter_map(|term| columns.by_term[term as usize]);
    let last_required =
        required.flat_map(|column| sides.views.iter().map(move |view| view[column.index])).max();
    let has_numbers = |index| sample.iter().any(|record| is_numeral(trim(record.cells.get(index))));
    let fewest = (0..header.len()).rposition(has_numbers).max(last_required).map_or(0, |last| last + 1);
    let most = sample.iter().map(|record| record.cells.len()).min().unwrap_or(0).max(header.len());
    fewest..=most
}

/// `text` with a decimal point, if it is a number.
fn with_points(text: &str, decimals: Decimals) -> Cow<'_, str> {
    with_point(text, decimals).unwrap_or(text.into())
}

/// A number, or each number of a curve or of dividends, with a decimal point.
fn term_with_points(cell: &str, notation: Notation) -> Cow<'_, str> {
    if !cell.contains(':') {
        return with_points(cell, notation.decimals);
    }
    let decimals = notation.in_pairs(cell).decimals;
    let convert = |word: &str| {
        let number = word.trim_end_matches([' ', ':', ';', ',']);
        with_points(number, decimals).into_owned() + &word[number.len()..]
    };
    cell.split_inclusive([' ', ':', ';']).map(convert).collect::<String>().into()
}
