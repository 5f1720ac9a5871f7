//! What `price` and `implied` share: rows in, a batch at a time; answers out, in the same order.

use std::io::{self, IsTerminal, Write};
use std::mem::take;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::answers::{Job, Tally};
use super::failure::{Failure, Outcome};
use super::output::{Format, progress_bar, tell, to_stdout};
use super::sheet_args::SheetArgs;
use crate::options::pricing::{Method, PriceOptions, check_tolerance};
use crate::options::sheet::error::SheetError;
use crate::options::sheet::input::Input;
use crate::options::sheet::reader::{Rows, Sheet};
use crate::options::sheet::reading::Reading;
use crate::options::sheet::term::Term;
use crate::options::sheet::writer::{Answered, Form, SheetWriter};
use crate::report::words::parse_number;

/// Batches grow from the first size while they take less than the time, to fill lanes and threads.
const FIRST_BATCH: usize = 512;
const LARGEST_BATCH: usize = 8192;
const BATCH_TIME: Duration = Duration::from_millis(250);
const MOST_THREADS: usize = 1024;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct BatchArgs {
    /// A CSV file of contracts, or - for standard input. Contract flags fill in what it lacks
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
    #[command(flatten)]
    sheet: SheetArgs,
    /// american or european [default: american]
    #[arg(long, value_name = "STYLE", help_heading = "Contract")]
    style: Option<String>,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Accuracy {
    /// The wanted price error, as a fraction of the strike
    #[arg(long, value_name = "X", default_value = "1e-7", value_parser = parse_tolerance)]
    #[arg(allow_hyphen_values = true)]
    tolerance: f64,
    /// auto takes the integral equation where that applies, and the paper's corrections elsewhere
    #[arg(long, default_value_t, ignore_case = true, value_parser = method_parser())]
    method: Method,
}

impl Accuracy {
    pub(super) fn options(&self) -> PriceOptions {
        PriceOptions { tolerance: self.tolerance, method: self.method, ..PriceOptions::default() }
    }
}

fn parse_tolerance(text: &str) -> Result<f64, String> {
    let tolerance = parse_number(text)?;
    check_tolerance(tolerance).map(|()| tolerance).map_err(|error| error.to_string())
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(["auto", "corrections", "integral"]).try_map(|name| {
        let is_it = |method: &Method| method.to_string().eq_ignore_ascii_case(&name);
        Method::ALL.into_iter().find(is_it).ok_or("there is no such method")
    })
}

impl BatchArgs {
    pub(super) fn run(&self, reading: Reading, job: &Job) -> Outcome {
        let has_terms = reading.flags.iter().any(|&(term, _)| term != Term::ValuationDate);
        let mut reading = self.sheet.apply(reading);
        reading.add_flags([(Term::Style, &self.style)]);
        // Flags about columns leave no doubt that a file is meant.
        let is_one_contract = has_terms && reading.columns.is_empty() && reading.scales.is_empty();
        let tally = match self.file.as_deref() {
            Some(path) => self.run_file(path, reading, job)?,
            None if is_one_contract => self.run_flags(&reading, job)?,
            None if !io::stdin().is_terminal() => self.run_file(Path::new("-"), reading, job)?,
            None => {
                return Err(Failure::bad_input(
                    "give a CSV file of contracts, or one contract as flags; --help has examples",
                ));
            }
        };
        tally.conclude()
    }

    fn form(&self, is_for_terminal: bool) -> Form {
        match self.format {
            Format::Table if is_for_terminal => Form::Terminal,
            Format::Table => Form::Aligned,
            Format::Csv => Form::Csv,
            Format::Json => Form::Json,
        }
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
        let (outline, row) = Rows::of_flags(reading).map_err(Failure::BadInput)?;
        let (columns, mut tally) = ((job.columns)(outline.plan), Tally::default());
        let answered = self.pool()?.install(|| job.answer(row, &columns, &mut tally));
        print(&SheetWriter::new(self.form(false), &outline, &columns).only_row(&answered)?)?;
        Ok(tally)
    }

    fn run_file(&self, path: &Path, reading: Reading, job: &Job) -> Result<Tally, Failure> {
        let name = if path == "-" { "standard input".to_owned() } else { path.display().to_string() };
        let failure = |error: SheetError| match error {
            SheetError::Unusable(reason) => Failure::BadInput(format!("{name}: {reason}")),
            SheetError::Io(cause) => Failure::other(format!("cannot read {name}: {cause}")),
        };
        let pool = self.pool()?;
        let input =
            Input::open(path).map_err(|cause| Failure::BadInput(format!("cannot read {name}: {cause}")))?;
        let size = input.size();
        keep_freed_memory();
        let mut sheet = Sheet::open(input, reading).map_err(failure)?;
        sheet.summary().into_iter().for_each(|summary| tell("note", summary));
        sheet.warnings().iter().for_each(|warning| tell("warning", warning));

        let outline = sheet.outline();
        let (columns, mut tally) = ((job.columns)(outline.plan), Tally::default());
        let mut writer = SheetWriter::new(self.form(io::stdout().is_terminal()), &outline, &columns);
        if writer.hidden() > 0 {
            tell(
                "note",
                &format!("{} other columns are not shown; --format csv has them all", writer.hidden()),
            );
        }
        let progress = size.map_or_else(row_counter, progress_bar).with_message("0 rows");
        let mut batch_size = FIRST_BATCH;
        let (mut rows, mut answered) = (sheet.rows(batch_size), Answered::default());
        while let Some(batch) = rows.as_mut().ok().map(take).filter(|batch| !batch.lines.is_empty()) {
            let (started, position) = (Instant::now(), sheet.bytes_used());
            // While one batch is computed, the one before is written and the one after is read.
            let exchange = || -> io::Result<_> {
                let text = writer.batch(&take(&mut answered))?;
                progress.suspend(|| print(&text))?;
                Ok(sheet.rows(batch_size))
            };
            let (exchanged, computed) = pool.join(exchange, || job.answer(batch, &columns, &mut tally));
            (rows, answered) = (exchanged?, computed);
            progress.set_message(format!("{} rows", tally.total()));
            progress.set_position(position);
            if started.elapsed() < BATCH_TIME {
                batch_size = LARGEST_BATCH.min(2 * batch_size);
            }
        }
        progress.finish_and_clear();
        // Even if reading broke off, the rows so far are written, and JSON is closed.
        print(&writer.batch(&answered)?)?;
        print(&writer.finish()?)?;
        sheet.closing_warnings().iter().for_each(|warning| tell("warning", warning));
        rows.map_err(failure)?;
        Ok(tally)
    }
}

/// By default glibc hands each batch's buffers back to the system, and has them zeroed again for the next.
/// That takes a third of the time of reading.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for limit in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        const LARGEST_ALLOWED: i32 = 32 << 20;
        // SAFETY: this sets a parameter of the allocator, under the allocator's own lock.
        unsafe { libc::mallopt(limit, LARGEST_ALLOWED) };
    }
}

/// For input of unknown length. Like the bar, it is drawn only on a terminal.
fn row_counter() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} in {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

fn print(text: &str) -> io::Result<()> {
    to_stdout(|out| out.write_all(text.as_bytes()))
}
