//! A file of two columns of numbers, in any of the forms that a sheet of contracts may have.

use super::cells::is_nothing;
use super::error::SheetError;
use super::header::SEPARATORS;
use super::notation::{Evidence, Notation};
use super::number::{Decimals, Mark, Shape, is_numeral, parse_amount, shape_of};
use super::records::{Position, Record, Records};
use crate::report::words::quoted;

/// `x` and the values. `x` is the first column, unless the header says that it is the second.
///
/// The error names the line and the cause, but not the file.
/// Titles, a header, comments and a footer are left out. Columns may also be separated by spaces.
pub(crate) fn read_two_columns(bytes: &[u8]) -> Result<[Vec<f64>; 2], String> {
    let (mut best_score, mut separator, mut lines) = ((0, 0), b',', Vec::new());
    for candidate in SEPARATORS.into_iter().chain([b' ']) {
        let split = lines_of(bytes, candidate).map_err(|error| error.to_string())?;
        let count = |test: fn(&Record) -> bool| split.iter().filter(|line| test(line)).count();
        let score = (count(is_numbers), count(is_point));
        if score > best_score {
            (best_score, separator, lines) = (score, candidate, split);
        }
    }
    // A line with a broken number belongs to the table too, so that it is refused and not left out.
    let is_broken = |line: &Record| {
        let mut cells = line.cells.filled();
        cells.clone().count() <= 2
            && cells.clone().any(is_numeral)
            && cells.all(|c| is_nothing(c) || c.contains(char::is_numeric))
            || line.cells.filled().next().is_some_and(is_numeral) && line.cells.filled().count() == 2
    };
    let first = lines
        .iter()
        .position(is_numbers)
        .ok_or("it has no data: no line has two numbers, x and the value, and no other column")?;
    let start = first - lines[..first].iter().rev().take_while(|line| is_broken(line)).count();
    let end = lines.iter().rposition(|line| is_numbers(line) || is_broken(line)).unwrap_or(first);
    let is_header = |line: &Record| start > 0 && line.cells.iter().eq(lines[start - 1].cells.iter());
    let table = || lines[start..=end].iter().filter(|line| !is_header(line));

    let evidence = Evidence::of(table().flat_map(|line| line.cells.filled()));
    let decimals = Notation::new(None, None, separator).in_file(evidence, Evidence::default(), true).decimals;
    let mut columns = [Vec::new(), Vec::new()];
    for Record { line, cells } in table() {
        match cells.filled().count() {
            2 => {}
            1 => {
                return Err(format!(
                    "line {line} has one number or word; a data file has two, x and the value"
                ));
            }
            count => {
                return Err(format!("line {line} has {count} columns; a data file has two, x and the value"));
            }
        }
        for (column, cell) in columns.iter_mut().zip(cells.filled()) {
            column.push(number(cell, decimals).map_err(|reason| format!("line {line}: {reason}"))?);
        }
    }
    if start > 0 && names_x_second(&lines[start - 1]) {
        columns.reverse();
    }
    Ok(columns)
}

/// The lines that are neither empty nor comments.
fn lines_of(bytes: &[u8], separator: u8) -> Result<Vec<Record>, SheetError> {
    let mut records = Records::new(bytes, None)?;
    let (mut at, mut record, mut lines) = (Position::default(), Record::default(), Vec::new());
    while records.take(&mut at, separator, &mut record)? {
        let first = record.cells.filled().next().unwrap_or_default();
        if !first.starts_with(['#', '%']) || is_nothing(first) {
            lines.push(record.clone());
        }
    }
    Ok(lines)
}

/// Whether a line starts with two numbers. With more cells it is refused, and not taken for a title or a footer.
fn is_numbers(line: &Record) -> bool {
    line.cells.filled().take(2).filter(|cell| is_numeral(cell) || cell.parse::<f64>().is_ok()).count() == 2
}

/// As in `bed,x` or `height (m);X (km)`.
fn names_x_second(header: &Record) -> bool {
    let is_x =
        |name: &str| name.split([' ', '(', '[']).next().is_some_and(|word| word.eq_ignore_ascii_case("x"));
    header.cells.filled().map(is_x).eq([false, true])
}

fn is_point(line: &Record) -> bool {
    is_numbers(line) && line.cells.filled().count() == 2
}

/// No flag can settle a data file's decimal mark, so the advice differs from a sheet's.
fn number(cell: &str, decimals: Decimals) -> Result<f64, String> {
    parse_amount(cell, decimals).map_err(|reason| match shape_of(cell) {
        Some(Shape::Either(mark)) => format!(
            "{} is ambiguous: its {} may be the decimal mark or may group thousands; write one more decimal, \
             or leave the grouping out",
            quoted(cell),
            if mark == Mark::Point { "point" } else { "comma" },
        ),
        _ => reason,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_the_same_numbers() {
        let forms = [
            "0,1.5\n0.25,-2\n1200,3e-2",
            "\u{feff}Bed survey, 2027\r\n\r\nx,height (m)\r\n0,1.5,\r\n0.25,-2,\r\n\"1,200\",0.03,\r\nEnd of data\r\n",
            "bed,X (m)\n1.5,0\n-2,0.25\n0.03,1200\n",
            "x;y\n0;1,5\n0,25;-2\nx;y\n1.200;0,03\n",
            "0\t1,5\n0,25\t−2\n1 200\t0,03\n",
            "# x y\n   0.    1.5\n   0.25  -2\n# gap\n1200.    .03\n",
            "| x | y |\n|---|---|\n| 0 | 1.5 |\n| 0.25 | -2 |\n| 1200 | 0.03 |\n",
        ];
        for form in forms {
            assert_eq!(
                read_two_columns(form.as_bytes()),
                Ok([vec![0.0, 0.25, 1200.0], vec![1.5, -2.0, 0.03]]),
                "{form}"
            );
        }
    }

    #[test]
    fn no_broken_line_is_left_out() {
        let cases = [
            ("x,y\n0,abc\n1,2\n2,3", "line 2: `abc` is not a number"),
            ("x,y\nO.5,1\n1,2\n2,3", "line 2: `O.5` is not a number"),
            ("0,1\n1,nan\n2,3", "line 2: `nan` is not a finite number"),
            ("0,1\n1,2\n2,", "line 3 has one number"),
            ("0,1\nbreak,here\n2,3", "line 2: `break` is not a number"),
            ("x,y,z\n0,1,2\n1,2,3", "line 2 has 3 columns"),
            ("x,y,note\n0,1,rock\n1,2,sand", "line 2 has 3 columns"),
            ("0,1\n1,2\n2,3,end", "line 3 has 3 columns"),
            ("0;1,200\n1;2", "line 1: `1,200` is ambiguous"),
            ("x,y", "no line has two numbers"),
        ];
        for (text, cause) in cases {
            let error = read_two_columns(text.as_bytes()).unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
