//! Finds the header among titles, and with it the separator.

use std::io::Read;

use super::cells::Cells;
use super::error::SheetError;
use super::number::is_numeral;
use super::reading::Reading;
use super::records::{LONGEST_ROW, Position, Record, Records};
use super::term::split_side;

pub(super) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// No title names this many terms.
const SURE_TERMS: usize = 5;
/// A line with two terms and this many rows of numbers under it is the header, whatever comes later.
const SURE_ROWS: usize = 5;
/// A better header is looked for so many lines past the best one.
const PATIENCE: usize = 1000;
/// In bytes. A longer cell is prose.
const LONGEST_NAME: usize = 80;

pub(super) struct Header {
    pub(super) record: Record,
    pub(super) separator: u8,
    /// The text of the lines above it that have any.
    pub(super) titles: Vec<String>,
    /// Where the rows begin.
    pub(super) end: Position,
}

/// The line, and the separator, under which the most terms are named.
pub(super) fn find<R: Read>(records: &mut Records<R>, reading: &Reading) -> Result<Header, SheetError> {
    let (mut start, mut record) = (Position::default(), Record::default());
    let (mut best, mut best_score, mut rows_under) = (None::<Header>, 0, 0);
    let (mut is_empty, mut is_exhausted) = (true, false);
    while start.offset < LONGEST_ROW
        && best_score < 2 * SURE_TERMS
        && (best_score < 4 || rows_under < SURE_ROWS)
    {
        let mut ends = Vec::new();
        for separator in SEPARATORS {
            let mut end = start;
            if !records.peek(&mut end, separator, &mut record)? {
                continue;
            }
            ends.push(end);
            is_empty &= record.cells.filled().next().is_none();
            // A title such as `Spot,52.3,Rate,4%` names terms too, but has their values beside them.
            let named = terms_named(&record.cells, reading);
            let numbers = record.cells.filled().filter(|cell| is_numeral(cell)).count();
            let score = 2 * named - numbers.min(named);
            if score > best_score {
                best = Some(Header { record: record.clone(), separator, titles: Vec::new(), end });
                (best_score, rows_under) = (score, 0);
            } else if let Some(best) = best.as_ref().filter(|best| best.separator == separator) {
                rows_under += usize::from(numbers > 0 && record.cells.len() == best.record.cells.len());
            }
        }
        is_exhausted = ends.is_empty();
        start = ends.into_iter().min().unwrap_or(start);
        if is_exhausted || best.as_ref().is_some_and(|best| start.lines > best.end.lines + PATIENCE) {
            break;
        }
    }
    let mut header = best.ok_or_else(|| {
        let reason = match (is_empty, is_exhausted) {
            (true, true) => "the input is empty".to_owned(),
            (_, true) => "no header was found".to_owned(),
            (_, false) => format!("no header was found in the first MiB, which is {} lines", start.lines),
        };
        SheetError::Unusable(format!(
            "{reason}: a line must name the columns, such as type,spot,strike,rate,volatility,expiry, with \
             commas, semicolons or tabs between them; for other names, give --column TERM=HEADER"
        ))
    })?;
    let mut at = Position::default();
    while records.peek(&mut at, header.separator, &mut record)? && record.line < header.record.line {
        header.titles.extend(Some(text_of(&record.cells)).filter(|text| !text.is_empty()));
    }
    Ok(header)
}

/// How many different terms these cells name.
pub(super) fn terms_named(cells: &Cells, reading: &Reading) -> usize {
    let names = cells.filled().filter(|cell| cell.len() <= LONGEST_NAME && !is_numeral(cell));
    let terms = names
        .filter_map(|name| reading.term_named(name).or_else(|| reading.term_named(&split_side(name)?.1)));
    terms.fold(0u32, |set, term| set | 1 << term as u32).count_ones() as usize
}

/// A line's words, wherever the separator cut them.
pub(super) fn text_of(cells: &Cells) -> String {
    cells.filled().collect::<Vec<_>>().join(" ")
}
