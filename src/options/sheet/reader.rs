//! Finds the table in a file, and reads its rows.

use std::collections::VecDeque;
use std::io::Read;

use encoding_rs::Encoding;

use super::SheetError;
use super::columns::{self, ByTerm, Column, Term, Unknown};
use super::decode::Lines;
use super::number::{Decimals, Mark, is_numeral, with_point};
use super::records::{Record, Records, split};
use super::terms::{Notation, Quoted, Terms};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// The header is looked for among this many lines.
const HEADER_SEARCH: usize = 100;
/// The table's width and decimal mark are judged from this many rows.
const SAMPLE_ROWS: usize = 1000;
/// Rows stop being gathered, for the sample or a batch, once their text has this many bytes.
const MOST_BYTES: usize = 4 << 20;

/// How to read contracts.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) unknown: Unknown,
    /// Terms from the command line, which hold for every row.
    pub(crate) flags: Vec<(Term, String)>,
    pub(crate) notation: Notation,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// One row of the input.
pub(crate) struct Row {
    pub(crate) line: usize,
    /// One for each column, with decimal points.
    pub(crate) cells: Vec<String>,
    /// The contract, or why there is none.
    pub(crate) content: Result<Quoted, String>,
}

impl Reading {
    /// The one row that the flags make. Its columns are the flags' terms.
    pub(crate) fn row_of_flags(&self) -> Row {
        let layout = Layout {
            columns: Default::default(),
            width: 0,
            usable_widths: 0..=0,
            decimals: Decimals::Seen(Mark::Point),
        };
        let content = layout.row(Record { line: 0, cells: Vec::new() }, self).content;
        Row { line: 0, cells: self.flags.iter().map(|(_, text)| text.clone()).collect(), content }
    }
}

/// A table of contracts that is being read.
pub(crate) struct Sheet {
    /// The columns' names, as the file has them.
    pub(crate) header: Vec<String>,
    /// Guesses that the user should hear of.
    pub(crate) notes: Vec<String>,
    reading: Reading,
    layout: Layout,
    records: Records,
    separator: char,
    sample: VecDeque<Record>,
}

impl Sheet {
    pub(crate) fn open(input: Box<dyn Read + Send>, reading: Reading) -> Result<Self, SheetError> {
        let mut records = Records::new(Lines::new(input, reading.encoding)?);
        let separator = skip_to_header(&mut records)?;
        let mut header = records.next_record(separator)?.map(|record| record.cells).unwrap_or_default();
        let flagged: Vec<Term> = reading.flags.iter().map(|&(term, _)| term).collect();
        let mut notes = Vec::new();
        let columns =
            columns::locate(&header, reading.unknown, &flagged, &mut notes).map_err(SheetError::Unusable)?;
        let sample = gather(SAMPLE_ROWS, || next_row(&mut records, separator))?;
        let layout = Layout::new(&header, columns, &sample, separator);
        header.truncate(layout.width);
        Ok(Self { header, notes, reading, layout, records, separator, sample: sample.into() })
    }

    /// Up to `count` more rows; none at the end.
    pub(crate) fn rows(&mut self, count: usize) -> Result<Vec<Row>, SheetError> {
        // Short rows are padded to the header's width, which takes memory too.
        let count = count.min(1 + MOST_BYTES / (size_of::<String>() * self.layout.width.max(1)));
        let records = gather(count, || match self.sample.pop_front() {
            Some(record) => Ok(Some(record)),
            None => next_row(&mut self.records, self.separator),
        })?;
        Ok(records.into_iter().map(|record| self.layout.row(record, &self.reading)).collect())
    }

    /// About how many bytes of the input the rows so far took.
    pub(crate) fn bytes_used(&self) -> u64 {
        let waiting: usize =
            self.sample.iter().flat_map(|record| &record.cells).map(|cell| cell.len() + 1).sum();
        self.records.lines.bytes_used().saturating_sub(waiting as u64)
    }

    /// Whether the text so far had bytes outside its encoding.
    pub(crate) fn has_foreign_bytes(&self) -> bool {
        self.records.lines.has_foreign_bytes()
    }
}

/// Skips titles, and returns the separator under which the header names the most terms.
fn skip_to_header(records: &mut Records) -> Result<char, SheetError> {
    let (mut most, mut best, mut is_empty) = (0, None, true);
    for distance in 0..HEADER_SEARCH {
        let Some(line) = records.peek(distance)? else { break };
        is_empty &= line.trim().is_empty();
        for separator in SEPARATORS {
            let count = columns::terms_named(&split(line, separator).0);
            if count > most {
                (most, best) = (count, Some((distance, separator)));
            }
        }
        // No title names this many, and a wider header further down would start a second table.
        if most >= 5 {
            break;
        }
    }
    let reason = if is_empty { "the input is empty" } else { "no header was found" };
    let (distance, separator) = best.ok_or_else(|| {
        SheetError::Unusable(format!(
            "{reason}: a line must name the columns, such as type,spot,strike,rate,volatility,expiry, \
             with commas, semicolons or tabs between them"
        ))
    })?;
    records.skip(distance);
    Ok(separator)
}

/// The next record that is not a comment or a Markdown fence.
fn next_row(records: &mut Records, separator: char) -> Result<Option<Record>, SheetError> {
    loop {
        match records.next_record(separator)? {
            Some(Record { cells, .. }) if matches!(&cells[..], [only] if only.starts_with("# ") || only == "```") =>
                {}
            record => return Ok(record),
        }
    }
}

fn gather(
    count: usize,
    mut next: impl FnMut() -> Result<Option<Record>, SheetError>,
) -> Result<Vec<Record>, SheetError> {
    let (mut records, mut bytes) = (Vec::new(), 0);
    while records.len() < count && bytes < MOST_BYTES {
        let Some(record) = next()? else { break };
        bytes += record.cells.iter().map(|cell| cell.len() + size_of::<String>()).sum::<usize>();
        records.push(record);
    }
    Ok(records)
}

/// What the header and the first rows say of every row.
struct Layout {
    columns: ByTerm<Option<Column>>,
    /// The number of columns, without unnamed empty ones at the end.
    width: usize,
    /// A row with more or fewer cells may have its numbers under the wrong names.
    usable_widths: std::ops::RangeInclusive<usize>,
    /// For rows whose own numbers do not show their mark.
    decimals: Decimals,
}

impl Layout {
    fn new(header: &[String], columns: ByTerm<Option<Column>>, sample: &[Record], separator: char) -> Self {
        let cells_at = |index: usize| sample.iter().filter_map(move |record| record.cells.get(index));
        let count_to_last =
            |test: &dyn Fn(usize) -> bool| (0..header.len()).rposition(test).map_or(0, |i| i + 1);
        let is_whole = |record: &&Record| record.cells.len() <= header.len();
        let is_filled = |index: usize| {
            sample
                .iter()
                .filter(is_whole)
                .any(|record| record.cells.get(index).is_some_and(|c| !c.is_empty()))
        };
        let width = count_to_last(&|index| !header[index].is_empty() || is_filled(index));

        // A row may leave out cells at its end if they never hold numbers: had it lost a cell
        // elsewhere instead, text would have moved into a term, and been refused there.
        let is_required = |index| {
            Term::ALL
                .iter()
                .any(|&t| t.is_required() && columns[t as usize].is_some_and(|c| c.index == index))
        };
        let fewest =
            count_to_last(&|index| is_required(index) || cells_at(index).any(|cell| is_numeral(cell)));
        // Some exports end every row but the header with a separator.
        let most = sample.iter().map(|record| record.cells.len()).min().unwrap_or(0).max(header.len());

        let numbers = columns.iter().flatten().flat_map(|column| cells_at(column.index));
        // Semicolons are the sign of a locale with decimal commas.
        let usual = if separator == ';' { Decimals::Unknown } else { Decimals::Seen(Mark::Point) };
        let decimals = Decimals::seen_in(numbers.map(String::as_str)).unwrap_or(usual);
        Self { columns, width, usable_widths: fewest..=most, decimals }
    }

    fn row(&self, record: Record, reading: &Reading) -> Row {
        let Record { line, mut cells } = record;
        let mut texts =
            self.columns.map(|column| column.and_then(|c| cells.get(c.index)).map_or("", String::as_str));
        let decimals = match reading.notation.decimal {
            Some(mark) => Decimals::Stated(mark),
            None => Decimals::seen_in(texts.into_iter()).unwrap_or(self.decimals),
        };
        for (term, text) in &reading.flags {
            if texts[*term as usize].is_empty() {
                texts[*term as usize] = text;
            }
        }
        let is_percent = self.columns.map(|column| column.is_some_and(|column| column.is_percent));
        let terms = Terms { texts, is_percent, decimals, date_order: reading.notation.date_order };
        let content = self.check_width(&cells).and_then(|()| terms.read(reading.unknown));

        cells.resize(self.width, String::new());
        for (index, cell) in cells.iter_mut().enumerate() {
            let is_term = || self.columns.iter().flatten().any(|column| column.index == index);
            if cell.contains(',') && (decimals.is_comma() || is_term()) {
                *cell =
                    if is_term() { term_with_points(cell, decimals) } else { or_as_it_is(cell, decimals) };
            }
        }
        Row { line, cells, content }
    }

    fn check_width(&self, cells: &[String]) -> Result<(), String> {
        let (count, width) = (cells.len(), self.width);
        let surplus = cells.get(width..).unwrap_or_default();
        if count < *self.usable_widths.start() {
            Err(format!("the row has only {count} of the header's {width} cells"))
        } else if count > *self.usable_widths.end() || surplus.iter().any(|cell| !cell.is_empty()) {
            Err(format!(
                "the row has {count} cells, but the header has {width} (left over: `{}`); \
                 a number or text with the separator in it needs quotes",
                surplus.join(" ")
            ))
        } else {
            Ok(())
        }
    }
}

fn or_as_it_is(text: &str, decimals: Decimals) -> String {
    with_point(text, decimals).unwrap_or(text.into()).into_owned()
}

/// A number, or each number of a curve or of dividends, with a decimal point.
fn term_with_points(cell: &str, decimals: Decimals) -> String {
    if !cell.contains(':') {
        return or_as_it_is(cell, decimals);
    }
    let convert = |word: &str| {
        let number = word.trim_end_matches([' ', ':', ';', ',']);
        or_as_it_is(number, decimals.within(cell)) + &word[number.len()..]
    };
    cell.split_inclusive([' ', ':', ';']).map(convert).collect()
}
