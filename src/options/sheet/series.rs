//! A file of two columns of numbers, in any of the forms that a sheet of contracts may have.

use std::io::Cursor;

use super::decode::Lines;
use super::number::{Decimals, Mark, is_numeral, with_point};
use super::records::{Record, Records};
use crate::report::words::parse_number;

/// The two columns, in the file's order. The error names the line and the cause, but not the file.
pub(crate) fn read_two_columns(bytes: &[u8]) -> Result<[Vec<f64>; 2], String> {
    let mut best = (0, ',', Vec::new());
    for separator in [',', ';', '\t', '|', ' '] {
        let lines = Lines::new(Box::new(Cursor::new(bytes.to_vec())), None).map_err(|e| e.to_string())?;
        let (mut records, mut rows) = (Records::new(lines), Vec::new());
        while let Some(mut record) = records.next_record(separator).map_err(|e| e.to_string())? {
            record.cells.retain(|cell| !cell.is_empty());
            rows.push(record);
        }
        let count = rows.iter().filter(|row| is_point(row)).count();
        if count > best.0 {
            best = (count, separator, rows);
        }
    }
    let (_, separator, rows) = best;
    let first = rows.iter().position(is_point).ok_or("no line has two numbers and nothing else")?;
    let usual = if separator == ';' { Decimals::Unknown } else { Decimals::Seen(Mark::Point) };
    let cells = rows[first..].iter().flat_map(|row| &row.cells).map(String::as_str);
    let decimals = Decimals::seen_in(cells).unwrap_or(usual);
    let mut columns = [Vec::new(), Vec::new()];
    for row in rows[first..].iter().filter(|row| row.cells.iter().any(|cell| is_numeral(cell))) {
        if row.cells.len() != 2 {
            return Err(format!("line {} has {} cells, not 2", row.line, row.cells.len()));
        }
        for (column, cell) in columns.iter_mut().zip(&row.cells) {
            let number = with_point(cell, decimals).and_then(|text| parse_number(&text));
            column.push(number.map_err(|reason| format!("line {}: {reason}", row.line))?);
        }
    }
    Ok(columns)
}

fn is_point(row: &Record) -> bool {
    row.cells.len() == 2 && row.cells.iter().all(|cell| is_numeral(cell))
}
