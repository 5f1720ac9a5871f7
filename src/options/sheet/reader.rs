//! Opens a table of contracts, and reads its rows a batch at a time.

use super::cells::Cells;
use super::columns::{Columns, Finder};
use super::error::SheetError;
use super::header::{self, Header, text_of};
use super::input::Input;
use super::layout::{self, Flags, Layout};
use super::notation::{Evidence, Notation};
use super::number::Mark;
use super::reading::Reading;
use super::records::{Position, Record, Records};
use super::remarks::{Line, Section, classify, says_total};
use super::sides::Sides;
use super::survey::{Profile, add_line};
use super::term::Term;
use super::units::Unit;
use super::values::{Plan, Quoted, Values};
use crate::report::words::quoted;

/// The layout is judged from this many rows. The whole file is surveyed only if they leave a doubt.
const SAMPLE_ROWS: usize = 1000;
/// Rows stop being gathered, for the sample or a batch, once they take this many bytes.
const MOST_BYTES: usize = 4 << 20;
/// For a line without digits right under the header. To skip it would be to ignore a `%` or a `days`.
const UNITS_ADVICE: &str = "if this line gives units, move them into the header, as in `rate (%)`";

/// A batch of rows.
#[derive(Default)]
pub(crate) struct Rows {
    /// For each row in turn, a cell for each column and for each derived term.
    pub(crate) cells: Cells,
    /// Each row's line, and its fault if it has one.
    pub(crate) lines: Vec<(usize, Result<(), String>)>,
    /// The contracts of the rows without a fault.
    pub(crate) contracts: Vec<Quoted>,
}

/// What the rows are like, for whoever writes them out.
#[derive(Default)]
pub(crate) struct Outline {
    /// The columns' names, as the file has them.
    pub(crate) names: Vec<String>,
    /// The columns that are read.
    pub(crate) read: Vec<usize>,
    /// The terms that come from the layout or from a symbol.
    pub(crate) derived: Vec<Term>,
    pub(crate) plan: Plan,
}

impl Rows {
    /// The one row that the flags make. The error lists the flags that are missing.
    pub(crate) fn of_flags(reading: &Reading) -> Result<(Outline, Self), String> {
        let has = |term| reading.flag(term).is_some();
        let plan = Plan {
            unknown: reading.unknown,
            has_days: has(Term::Days),
            has_middle: has(Term::Bid) || has(Term::Ask),
        };
        let missing: Vec<String> =
            plan.terms().filter(|&t| !t.is_optional() && !has(t)).map(Term::flag).collect();
        if !missing.is_empty() {
            return Err(format!("the contract also needs {}", missing.join(", ")));
        }
        let (flags, mut rows) = (Flags::new(reading), Self::default());
        reading.flags.iter().for_each(|(_, text)| rows.cells.push(text));
        rows.push(0, Values(&flags).read(plan));
        let names = reading.flags.iter().map(|(term, _)| term.name().to_owned()).collect();
        Ok((Outline { names, plan, ..Outline::default() }, rows))
    }

    fn push(&mut self, line: usize, content: Result<Quoted, String>) {
        self.lines.push((line, content.map(|quoted| self.contracts.push(quoted))));
    }

    /// Every contract, or the first fault.
    pub(crate) fn into_contracts(self) -> Result<Vec<Quoted>, String> {
        self.lines.into_iter().try_for_each(|(_, fault)| fault).map(|()| self.contracts)
    }
}

/// The lines under a header.
struct Source {
    records: Records<Input>,
    header: Header,
    reading: Reading,
    /// Whether the layout rests on all the rows.
    is_surveyed: bool,
}

impl Source {
    /// The decimal mark to assume for rough values.
    fn usual_mark(&self) -> Mark {
        self.reading.decimal.unwrap_or(if self.header.separator == b';' { Mark::Comma } else { Mark::Point })
    }

    /// The first rows, and what the section lines among them say.
    fn sample(&mut self) -> Result<(Vec<Record>, Section), SheetError> {
        let (mut sample, mut section, mut lines_above) =
            (Vec::new(), Section::default(), Vec::<String>::new());
        let (mut at, mut record, mut bytes) = (self.header.end, Record::default(), 0);
        while sample.len() < SAMPLE_ROWS && bytes < MOST_BYTES && !self.is_surveyed {
            // A line that is too long is reported when its turn comes, after the rows above it.
            match self.records.peek(&mut at, self.header.separator, &mut record) {
                Err(SheetError::Unusable(_)) => break,
                is_there => self.is_surveyed = !is_there?,
            }
            bytes += record.cells.size();
            match classify(&record.cells, &self.header.record.cells, &self.reading) {
                _ if self.is_surveyed => {}
                Line::Row => {
                    // A footer has no row below it, and so is no section line.
                    lines_above.drain(..).for_each(|line| section.update(&line, true));
                    sample.push(record.clone());
                }
                Line::Markup => {}
                Line::OtherTable => self.is_surveyed = true,
                Line::Header | Line::Remark => lines_above.push(text_of(&record.cells)),
            }
        }
        Ok((sample, section))
    }

    /// The profiles of all the rows, from a second reading.
    fn survey(&mut self, sides: &Sides) -> Result<Vec<Profile>, SheetError> {
        let (mut profiles, mark) = (vec![Profile::default(); sides.names.len()], self.usual_mark());
        let Self { records, header, reading, .. } = self;
        records.decoded.input.reread(|input| {
            // Whatever ends this reading early will be reported by the main one.
            let Ok(mut records) = Records::new(input, reading.encoding) else { return };
            let (mut at, mut record) = (header.end, Record::default());
            while let Ok(true) = records.take(&mut at, header.separator, &mut record) {
                if classify(&record.cells, &header.record.cells, reading) == Line::Row {
                    add_line(&mut profiles, &sides.views, &record.cells, mark);
                }
            }
        })?;
        self.is_surveyed = true;
        Ok(profiles)
    }

    fn notation(&self, profiles: &[Profile], columns: &Columns) -> Notation {
        let terms = columns.by_term.iter().flatten().map(|column| profiles[column.index].evidence);
        let all = profiles.iter().map(|profile| profile.evidence);
        Notation::new(self.reading.decimal, self.reading.date_order, self.header.separator).in_file(
            terms.fold(Evidence::default(), Evidence::merge),
            all.fold(Evidence::default(), Evidence::merge),
            self.is_surveyed,
        )
    }

    /// What the titles say of the first rows. A flag goes before a title, unless section lines follow.
    fn first_section(&self, below: &Section) -> Section {
        let mut section = Section::default();
        for title in self.header.titles.iter().chain([&text_of(&self.header.record.cells)]) {
            section.update(title, below.expiry.is_some());
        }
        let counts = |term| below.text(term).is_some() || self.reading.flag(term).is_none();
        Section {
            option_type: section.option_type.filter(|_| counts(Term::Type)),
            expiry: section.expiry.filter(|_| counts(Term::Expiry)),
        }
    }

    fn layout(&mut self) -> Result<Layout, SheetError> {
        let (sample, below) = self.sample()?;
        let (header, mark) = (self.header.record.clone(), self.usual_mark());
        let width = layout::width(&header.cells, &sample);
        let names: Vec<String> = header.cells.iter().take(width).map(str::to_owned).collect();
        let banner = self.header.titles.last().map_or("", String::as_str);
        let sides = Sides::new(&names, banner, &sample, &self.reading, mark);
        let mut profiles = vec![Profile::default(); sides.names.len()];
        sample.iter().for_each(|record| add_line(&mut profiles, &sides.views, &record.cells, mark));

        let section = self.first_section(&below);
        let locate = |profiles: &[Profile], reading: &Reading| {
            let says = |term: &Term| section.text(*term).or(below.text(*term)).is_some();
            let from_sections: Vec<Term> = [Term::Type, Term::Expiry].into_iter().filter(says).collect();
            let finder = Finder::new(&sides, profiles, reading, &from_sections);
            finder.and_then(|finder| finder.locate()).map_err(|reason| match header.line {
                1 => SheetError::Unusable(reason),
                line => SheetError::Unusable(format!("the header on line {line}: {reason}")),
            })
        };
        let mut columns = locate(&profiles, &self.reading)?;
        let may_be_percent =
            columns.by_term.iter().flatten().any(|column| column.unit == Unit::PerhapsPercent);
        if (columns.doubt.is_some() || may_be_percent) && !self.is_surveyed {
            profiles = self.survey(&sides)?;
            columns = locate(&profiles, &self.reading)?;
        }
        Ok(Layout {
            usable_widths: layout::usable_widths(&header.cells, &sample, &sides, &columns),
            notation: self.notation(&profiles, &columns),
            flags: Flags::new(&self.reading),
            sides,
            columns,
            width,
            section,
        })
    }
}

/// A table of contracts that is being read.
pub(crate) struct Sheet {
    source: Source,
    layout: Layout,
    at: Position,
    record: Record,
    /// What ended the last batch early.
    error: Option<SheetError>,
    /// How many lines were left out, and the first with its text.
    remarks: (usize, Option<(usize, String)>),
    /// The first line of a quoted cell that holds what looks like rows.
    swallowing_line: Option<usize>,
}

impl Sheet {
    pub(crate) fn open(input: Input, reading: Reading) -> Result<Self, SheetError> {
        let mut records = Records::new(input, reading.encoding)?;
        let header = header::find(&mut records, &reading)?;
        let at = header.end;
        let mut source = Source { records, header, reading, is_surveyed: false };
        let layout = source.layout()?;
        Ok(Self {
            source,
            layout,
            at,
            record: Record::default(),
            error: None,
            remarks: (0, None),
            swallowing_line: None,
        })
    }

    pub(crate) fn outline(&self) -> Outline {
        let Columns { by_term, derived, plan, .. } = &self.layout.columns;
        // The terms in a symbol are among the derived ones.
        let read = by_term[..Term::Symbol as usize].iter().flatten().map(|column| column.index).collect();
        Outline { names: self.layout.sides.names.clone(), read, derived: derived.clone(), plan: *plan }
    }

    /// Which column serves which term, where its name does not say.
    pub(crate) fn summary(&self) -> Option<&str> {
        self.layout.columns.summary.as_deref()
    }

    /// What the user should know of the header.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.layout.columns.warnings
    }

    /// What the user should know of the lines that have been read.
    pub(crate) fn closing_warnings(&self) -> Vec<String> {
        let remarks = self.remarks.1.as_ref().map(|(line, text)| match self.remarks.0 {
            1 => format!("line {line} is no contract, and is left out: {text}"),
            count => {
                format!("{count} lines are no contracts, and are left out; the first is line {line}: {text}")
            }
        });
        let swallowed = self.swallowing_line.map(|line| {
            format!(
                "a quoted cell on line {line} holds what looks like more rows; if they are, remove its quote"
            )
        });
        let foreign = self.source.records.decoded.has_foreign_bytes.then(|| {
            let fallback = if self.source.reading.encoding.is_none() { " and were read as windows-1252" } else { "" };
            format!(
                "some bytes of the input are outside its encoding{fallback}; numbers are not affected, but if \
                 text looks wrong, name its code page with --encoding"
            )
        });
        [remarks, swallowed, foreign].into_iter().flatten().collect()
    }

    /// About how many bytes of the input the rows so far took.
    pub(crate) fn bytes_used(&self) -> u64 {
        self.source.records.bytes_before(self.at)
    }

    /// About `count` more rows; none at the end. The rows before an error come first, as a batch of their own.
    pub(crate) fn rows(&mut self, count: usize) -> Result<Rows, SheetError> {
        let mut rows = Rows::default();
        rows.contracts.reserve(count);
        while self.error.is_none() && rows.lines.len() < count && rows.cells.size() < MOST_BYTES {
            match self.read_line(&mut rows) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.error = Some(error),
            }
        }
        self.error.take_if(|_| rows.lines.is_empty()).map_or(Ok(rows), Err)
    }

    /// `false` at the end.
    fn read_line(&mut self, rows: &mut Rows) -> Result<bool, SheetError> {
        if !self.source.records.take(&mut self.at, self.source.header.separator, &mut self.record)? {
            return Ok(false);
        }
        if self.at.lines > self.record.line {
            self.watch_for_swallowed_rows();
        }
        let mut side = 0;
        while side < self.layout.sides.views.len() {
            let view = self.layout.view(&self.record.cells, side);
            let mut content = view.read();
            // Only a line that cannot be read is examined further, which keeps the others fast.
            if content.is_err() || says_total(&self.record.cells) {
                let kind =
                    classify(&self.record.cells, &self.source.header.record.cells, &self.source.reading);
                if kind != Line::Row && side == 0 {
                    return self.leave_out(kind).map(|()| true);
                }
                if self.record.line == self.source.header.end.lines + 1
                    && self.record.cells.iter().all(|cell| !cell.contains(char::is_numeric))
                {
                    content = content.map_err(|reason| format!("{reason}; {UNITS_ADVICE}"));
                }
                if !self.source.is_surveyed && view.is_ambiguous() {
                    let profiles = self.source.survey(&self.layout.sides)?;
                    self.layout.notation = self.source.notation(&profiles, &self.layout.columns);
                    continue;
                }
            }
            view.copy_to(&mut rows.cells);
            rows.push(self.record.line, content);
            side += 1;
        }
        Ok(true)
    }

    fn leave_out(&mut self, kind: Line) -> Result<(), SheetError> {
        let (line, text) = (self.record.line, text_of(&self.record.cells));
        if kind == Line::OtherTable {
            return Err(SheetError::Unusable(format!(
                "line {line} starts a table with other columns; put each table in a file of its own"
            )));
        }
        if kind == Line::Remark {
            self.remarks.0 += 1;
            self.remarks.1.get_or_insert_with(|| (line, quoted(&text)));
        }
        if kind != Line::Markup {
            self.layout.section.update(&text, true);
        }
        Ok(())
    }

    /// Two stray quotes, as for inches, make one cell of all the rows between them.
    fn watch_for_swallowed_rows(&mut self) {
        let separator = char::from(self.source.header.separator);
        let is_row = |line: &str| line.matches(separator).count() + 1 >= self.layout.width.max(2);
        if self.record.cells.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
            self.swallowing_line.get_or_insert(self.record.line);
        }
    }
}
