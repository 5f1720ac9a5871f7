//! The command line: arguments, subcommands and exit status.

mod answers;
mod batch;
mod boundary;
mod contract_args;
mod converge;
mod explore;
mod failure;
mod implied;
mod manual;
mod output;
mod plane;
mod presets;
mod price;
mod problem_args;
mod results_args;
mod sheet_args;
#[cfg(unix)]
mod signals;
mod solve;
mod usage;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::{Failure, Outcome};

#[derive(Parser)]
#[command(name = "freebound", version, about, max_term_width = 110, args_conflicts_with_subcommands = true)]
#[command(after_long_help = "Exit status: 0 for success, 2 for bad input or usage, 1 for any other failure.")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::ExploreArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem once, and print every phase's result
    Solve(solve::SolveArgs),
    /// Solve a problem on finer and finer grids, and print errors and orders
    Converge(converge::ConvergeArgs),

    /// Price American options from a CSV file, or one from flags
    Price(price::PriceArgs),
    /// Find the volatility at which each option is worth its quote
    Implied(implied::ImpliedArgs),
    /// Print an option's exercise boundary from today to expiry
    Boundary(boundary::BoundaryArgs),
    /// List the presets, or print one as a file to start from
    Presets(presets::PresetsArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

fn dispatch(cli: Cli) -> Outcome {
    match cli.command {
        None => explore::run(&cli.explore),

        Some(Command::Solve(args)) => solve::run(&args),
        Some(Command::Converge(args)) => converge::run(&args),

        Some(Command::Price(args)) => price::run(&args),
        Some(Command::Implied(args)) => implied::run(&args),
        Some(Command::Boundary(args)) => boundary::run(&args),
        Some(Command::Presets(args)) => presets::run(&args),
        Some(Command::Completions { shell }) => manual::completions(shell, Cli::command()),
        Some(Command::Man) => manual::man(Cli::command()),
    }
}

fn parse_and_dispatch() -> Outcome {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    usage::check_command(&Cli::command(), &words)?;
    usage::check_values(&Cli::command(), &words)?;
    Cli::try_parse().map_or_else(|answer| usage::answer(&answer), dispatch)
}

/// Runs the command that the process was given, and reports its failure in one message.
pub fn run() -> color_eyre::Result<ExitCode> {
    let (message, status) = match parse_and_dispatch() {
        Ok(()) | Err(Failure::ClosedPipe) => return Ok(ExitCode::SUCCESS),
        Err(Failure::BadInput(message)) => (message, 2),
        Err(Failure::Other(message)) => (message, 1),
    };
    output::tell("error", &message);
    Ok(ExitCode::from(status))
}
