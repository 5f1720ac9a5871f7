//! What `price` and `implied` say of each row, and of all the rows together.

use indicatif::HumanCount;

use super::failure::{Failure, Outcome};
use super::output::tell;
use crate::Status;
use crate::options::sheet::reader::Rows;
use crate::options::sheet::values::{Plan, Quoted};
use crate::options::sheet::writer::Answered;
use crate::report::table::Cell;

/// Why a row that expires on its valuation date cannot be trusted.
pub(super) const HOURS_UNKNOWN: &str = "it expires on the valuation date, and the hours left are unknown; give \
                                        both dates a time of day, or the years with --column expiry= --expiry YEARS";

/// One row's `status`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Ok,
    Imprecise,
    Undetermined,
    Invalid,
}

impl Verdict {
    fn name(self) -> &'static str {
        ["ok", "imprecise", "undetermined", "invalid"][self as usize]
    }
}

impl From<Status> for Verdict {
    fn from(status: Status) -> Self {
        if status == Status::Ok { Self::Ok } else { Self::Imprecise }
    }
}

pub(super) struct Answer {
    /// One for each of the job's columns other than `status` and `message`; missing ones are empty.
    pub(super) numbers: Vec<Cell>,
    pub(super) verdict: Verdict,
    pub(super) message: String,
}

impl Answer {
    pub(super) fn without_number(verdict: Verdict, reason: impl ToString) -> Self {
        Self { numbers: Vec::new(), verdict, message: reason.to_string() }
    }
}

/// What a command computes.
pub(super) struct Job<'a> {
    /// The appended columns, `status` and `message` among them.
    pub(super) columns: &'a (dyn Fn(Plan) -> Vec<&'static str> + Sync),
    /// One answer for each contract, in order.
    pub(super) compute: &'a (dyn Fn(Vec<Quoted>) -> Vec<Answer> + Sync),
}

impl Job<'_> {
    pub(super) fn answer(&self, rows: Rows, columns: &[&str], tally: &mut Tally) -> Answered {
        let mut answers = (self.compute)(rows.contracts).into_iter();
        let mut results = Vec::with_capacity(rows.lines.len() * columns.len());
        for (line, fault) in rows.lines {
            let answer = match fault {
                Ok(()) => answers.next(),
                Err(reason) => Some(Answer::without_number(Verdict::Invalid, reason)),
            };
            let Some(Answer { numbers, verdict, mut message }) = answer else { break };
            tally.count(line, verdict, &message);
            let mut numbers = numbers.into_iter();
            results.extend(columns.iter().map(|&name| match name {
                "status" => Cell::text(verdict.name()),
                "message" => Cell::Text(std::mem::take(&mut message)),
                _ => numbers.next().unwrap_or(Cell::Empty),
            }));
        }
        Answered { cells: rows.cells, results }
    }
}

/// The number of rows with each verdict, and the line and message of the first.
#[derive(Default)]
pub(super) struct Tally {
    counts: [u64; 4],
    firsts: [Option<(usize, String)>; 4],
}

impl Tally {
    fn count(&mut self, line: usize, verdict: Verdict, message: &str) {
        self.counts[verdict as usize] += 1;
        self.firsts[verdict as usize].get_or_insert_with(|| (line, message.to_owned()));
    }

    pub(super) fn total(&self) -> HumanCount {
        HumanCount(self.counts.iter().sum())
    }

    fn summary(&self, verdict: Verdict) -> Option<String> {
        let (line, message) = self.firsts[verdict as usize].as_ref()?;
        let (total, name) = (self.total(), verdict.name());
        Some(match self.counts[verdict as usize] {
            _ if *line == 0 => message.clone(),
            1 => format!("the row on line {line} is {name}: {message}"),
            count => format!(
                "{} of {total} rows are {name}, the first on line {line}: {message}",
                HumanCount(count)
            ),
        })
    }

    /// Warns of the rows that are not `ok`, and fails if any is invalid.
    pub(super) fn conclude(&self) -> Outcome {
        for warning in [Verdict::Imprecise, Verdict::Undetermined].into_iter().filter_map(|v| self.summary(v))
        {
            tell("warning", &warning);
        }
        self.summary(Verdict::Invalid).map_or(Ok(()), |message| Err(Failure::BadInput(message)))
    }
}
