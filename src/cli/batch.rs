//! What `price` and `implied` share: rows in, a batch at a time; answers out, in the same order.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use encoding_rs::Encoding;
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

use super::contract_args::require_every_flag;
use super::output::{Format, progress_bar, tell, to_stdout};
use super::{Failure, Outcome};
use crate::options::pricing::Status;
use crate::options::sheet::SheetError;
use crate::options::sheet::columns::Term;
use crate::options::sheet::reader::{Reading, Row, Sheet};
use crate::options::sheet::terms::Quoted;
use crate::options::sheet::writer::{Answered, SheetWriter, Style};
use crate::report::table::Cell;

/// Batches grow from the first size while they take less than the time, to fill lanes and threads.
const FIRST_BATCH: usize = 512;
const LARGEST_BATCH: usize = 8192;
const BATCH_TIME: Duration = Duration::from_millis(250);
const MOST_THREADS: usize = 1024;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct BatchArgs {
    /// A CSV file of contracts, or - for standard input. Contract flags fill in columns that it lacks
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    pub(super) accuracy: Accuracy,
    /// Threads to use [default: one for each processor]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The file's code page, such as windows-1251 or shift_jis [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, hide_short_help = true)]
    encoding: Option<&'static Encoding>,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Accuracy {
    /// The wanted price error, as a fraction of the strike
    #[arg(long, value_name = "X", default_value = "1e-7", value_parser = parse_tolerance)]
    #[arg(allow_hyphen_values = true)]
    pub(super) tolerance: f64,
}

fn parse_tolerance(text: &str) -> Result<f64, String> {
    let tolerance = crate::report::words::parse_number(text)?;
    crate::options::pricing::check_tolerance(tolerance).map(|()| tolerance).map_err(|error| error.to_string())
}

fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    let lower = name.to_ascii_lowercase();
    // Windows numbers of code pages that the web's list knows under other names.
    let label = match lower.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        label => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "not a known encoding; try utf-8, windows-1251, gbk or shift_jis".to_owned())
}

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
    pub(super) columns: &'a [&'a str],
    /// One answer for each contract, in order.
    pub(super) compute: &'a (dyn Fn(Vec<Quoted>) -> Vec<Answer> + Sync),
}

impl Job<'_> {
    fn answer(&self, rows: Vec<Row>, tally: &mut Tally) -> Vec<Answered> {
        let mut valid = Vec::with_capacity(rows.len());
        let split = |row: Row| (row.line, row.cells, row.content.map(|quoted| valid.push(quoted)));
        let rows: Vec<_> = rows.into_iter().map(split).collect();
        let mut answers = (self.compute)(valid).into_iter();
        let answered = rows.into_iter().filter_map(|(line, cells, content)| {
            let answer = match content {
                Ok(()) => answers.next()?,
                Err(reason) => Answer::without_number(Verdict::Invalid, reason),
            };
            tally.count(line, &answer);
            let mut numbers = answer.numbers.into_iter();
            let results = self.columns.iter().map(|&name| match name {
                "status" => Cell::text(answer.verdict.name()),
                "message" => Cell::text(&answer.message),
                _ => numbers.next().unwrap_or(Cell::Empty),
            });
            Some((cells, results.collect()))
        });
        answered.collect()
    }
}

/// The number of rows with each verdict, and the line and message of the first.
#[derive(Default)]
struct Tally {
    counts: [u64; 4],
    firsts: [Option<(usize, String)>; 4],
}

impl Tally {
    fn count(&mut self, line: usize, answer: &Answer) {
        self.counts[answer.verdict as usize] += 1;
        self.firsts[answer.verdict as usize].get_or_insert_with(|| (line, answer.message.clone()));
    }

    fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    fn summary(&self, verdict: Verdict) -> Option<String> {
        let (line, message) = self.firsts[verdict as usize].as_ref()?;
        let (total, name) = (HumanCount(self.total()), verdict.name());
        Some(match self.counts[verdict as usize] {
            _ if *line == 0 => message.clone(),
            1 => format!("the row on line {line} is {name}: {message}"),
            count => format!(
                "{} of {total} rows are {name}, the first on line {line}: {message}",
                HumanCount(count)
            ),
        })
    }

    fn conclude(&self) -> Outcome {
        for warning in [Verdict::Imprecise, Verdict::Undetermined].into_iter().filter_map(|v| self.summary(v))
        {
            tell("warning", &warning);
        }
        self.summary(Verdict::Invalid).map_or(Ok(()), |message| Err(Failure::BadInput(message)))
    }
}

impl BatchArgs {
    pub(super) fn run(&self, mut reading: Reading, job: &Job) -> Outcome {
        reading.encoding = self.encoding;
        let has_terms = reading.flags.iter().any(|&(term, _)| term != Term::ValuationDate);
        let tally = match self.file.as_deref() {
            Some(path) => self.run_file(path, reading, job)?,
            None if has_terms => self.run_flags(&reading, job)?,
            None if !io::stdin().is_terminal() => self.run_file(Path::new("-"), reading, job)?,
            None => {
                return Err(Failure::bad_input(
                    "give a CSV file of contracts, or one contract as flags; --help has examples",
                ));
            }
        };
        tally.conclude()
    }

    fn writer(&self, header: &[String], job: &Job) -> SheetWriter {
        let style = match self.format {
            Format::Table => Style::Aligned,
            Format::Csv => Style::Csv,
            Format::Json => Style::Json,
        };
        SheetWriter::new(style, header, job.columns)
    }

    fn pool(&self) -> Result<rayon::ThreadPool, Failure> {
        if let Some(threads) = self.threads.filter(|threads| !(1..=MOST_THREADS).contains(threads)) {
            return Err(Failure::BadInput(format!(
                "--threads must be from 1 to {MOST_THREADS}, not {threads}"
            )));
        }
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build().map_err(Failure::other)
    }

    fn run_flags(&self, reading: &Reading, job: &Job) -> Result<Tally, Failure> {
        require_every_flag(reading)?;
        let header: Vec<String> = reading.flags.iter().map(|(term, _)| term.name().to_owned()).collect();
        let mut tally = Tally::default();
        let answered = self.pool()?.install(|| job.answer(vec![reading.row_of_flags()], &mut tally));
        print(&self.writer(&header, job).only_row(&answered)?)?;
        Ok(tally)
    }

    fn run_file(&self, path: &Path, reading: Reading, job: &Job) -> Result<Tally, Failure> {
        let name = if path == "-" { "standard input".to_owned() } else { path.display().to_string() };
        let failure = |error: SheetError| match error {
            SheetError::Unusable(reason) => Failure::BadInput(format!("{name}: {reason}")),
            SheetError::Io(cause) => Failure::other(format!("cannot read {name}: {cause}")),
        };
        let pool = self.pool()?;
        let (input, size) =
            open(path).map_err(|cause| Failure::BadInput(format!("cannot read {name}: {cause}")))?;
        let mut sheet = Sheet::open(input, reading).map_err(failure)?;
        sheet.notes.iter().for_each(|note| tell("warning", note));

        let (mut writer, mut tally) = (self.writer(&sheet.header, job), Tally::default());
        let progress = size.map_or_else(row_counter, progress_bar).with_message("0 rows");
        let mut batch_size = FIRST_BATCH;
        let mut rows = sheet.rows(batch_size);
        let mut answered = Vec::new();
        while let Some(batch) = rows.as_mut().ok().map(std::mem::take).filter(|batch| !batch.is_empty()) {
            let (started, position) = (Instant::now(), sheet.bytes_used());
            // While one batch is computed, the one before is written and the one after is read.
            let exchange = || -> io::Result<_> {
                let text = writer.batch(&std::mem::take(&mut answered))?;
                progress.suspend(|| print(&text))?;
                Ok(sheet.rows(batch_size))
            };
            let (exchanged, computed) = pool.join(exchange, || job.answer(batch, &mut tally));
            (rows, answered) = (exchanged?, computed);
            progress.set_message(format!("{} rows", HumanCount(tally.total())));
            progress.set_position(position);
            if started.elapsed() < BATCH_TIME {
                batch_size = LARGEST_BATCH.min(2 * batch_size);
            }
        }
        progress.finish_and_clear();
        // Even if reading broke off, the rows so far are written, and JSON is closed.
        print(&writer.batch(&answered)?)?;
        print(&writer.finish()?)?;
        rows.map_err(failure)?;
        if sheet.has_foreign_bytes() {
            let fallback = if self.encoding.is_none() { " and were read as windows-1252" } else { "" };
            let advice =
                "numbers are not affected, but if text looks wrong, name its code page with --encoding";
            tell("warning", &format!("some bytes of {name} are outside its encoding{fallback}; {advice}"));
        }
        Ok(tally)
    }
}

/// The input, and its size if that is known.
fn open(path: &Path) -> io::Result<(Box<dyn Read + Send>, Option<u64>)> {
    if path == "-" {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    Ok((Box::new(file), metadata.is_file().then_some(metadata.len())))
}

/// For input of unknown length. Like the bar, it is drawn only on a terminal.
fn row_counter() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} in {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

fn print(text: &[u8]) -> io::Result<()> {
    to_stdout(|out| out.write_all(text))
}
