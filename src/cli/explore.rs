//! `freebound [PROBLEM]`: the explorer.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::contract_args::ContractArgs;
use super::problem_args::{Overrides, PresetOrPath};
use super::{Failure, Outcome};
use crate::config::Source;
use crate::debugger::saved::Exploration;
use crate::debugger::session::OpenError;
use crate::tui::app::App;
use crate::tui::theme::Theme;

#[derive(Args)]
pub(super) struct ExploreArgs {
    /// A preset's name, a problem file or a saved exploration, to open in the explorer [default: american-put]
    #[arg(value_parser = PresetOrPath, value_hint = ValueHint::FilePath, hide_possible_values = true)]
    problem: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    /// Draw with 7-bit characters only
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &ExploreArgs) -> Outcome {
    let problem = args.problem.as_deref().unwrap_or(Path::new("american-put"));
    let contract = args.contract.contract()?;
    let mut exploration = match &contract {
        Some(_) if args.problem.is_some() => {
            return Err(Failure::bad_input(
                "give either a problem or a contract's flags; to change a problem's contract, use --set option.KEY=VALUE",
            ));
        }
        Some(contract) => Source::from_contract(contract).into(),
        None => Exploration::read(problem)?,
    };
    args.overrides.apply(&mut exploration.source);
    let view = exploration.view.clone();
    let session = exploration.resume()?;

    // With the problem on standard input, keys come from the terminal itself.
    if !(io::stdout().is_terminal() && (io::stdin().is_terminal() || problem == Path::new("-"))) {
        let instead = match contract {
            Some(_) => "`freebound price` with the same flags, or `freebound solve PROBLEM`".to_owned(),
            None if view.is_some() => "`freebound solve PROBLEM`".to_owned(),
            None => format!("`freebound solve {}`", problem.display()),
        };
        return Err(Failure::bad_input(format!(
            "the explorer needs a terminal (over SSH, use ssh -t); for results without one, run {instead}"
        )));
    }
    let mut theme = Theme::detect(|name| std::env::var(name).ok());
    theme.ascii |= args.ascii;
    Ok(crate::tui::run(App::new(session, view.as_deref(), theme))?)
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        if error.is_bad_input { Self::bad_input(error) } else { Self::other(error) }
    }
}
