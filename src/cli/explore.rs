//! `freebound [PROBLEM]`: the explorer.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};

use super::contract_args::ContractArgs;
use super::output::tell;
use super::problem_args::{Overrides, PresetOrPath};
use super::{Failure, Outcome};
use crate::config::Source;
use crate::debugger::background::Background;
use crate::debugger::saved::{Exploration, Resumed};
use crate::debugger::session::OpenError;
use crate::tui::app::App;
use crate::tui::event_loop;
use crate::tui::keeper::Keeper;
use crate::tui::theme::Theme;

/// What a bare `freebound` opens.
const FIRST_PRESET: &str = "american-put";

/// Setting up for longer than this is announced.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Args)]
pub(super) struct ExploreArgs {
    /// A preset's name, a problem file or a saved exploration, to open in the explorer [default: american-put]
    #[arg(value_parser = PresetOrPath, value_hint = ValueHint::FilePath, hide_possible_values = true)]
    problem: Option<PathBuf>,
    /// Reopen the last exploration, or the last one of PROBLEM
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    overrides: Overrides,
    /// Draw with 7-bit characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &ExploreArgs) -> Outcome {
    let keeper = Arc::new(Keeper::of_user());
    let problem = args.problem.as_deref().unwrap_or(Path::new(FIRST_PRESET));
    let contract = args.contract.contract()?;
    let mut exploration = match &contract {
        Some(_) if args.problem.is_some() || args.resume => {
            return Err(Failure::bad_input(
                "give either a problem or a contract's flags; to change a problem's contract, use --set option.KEY=VALUE",
            ));
        }
        Some(contract) => Source::from_contract(contract).into(),
        None if args.resume => keeper.last(args.problem.as_deref())?,
        None => Exploration::read(problem)?,
    };
    args.overrides.apply(&mut exploration.source);
    let is_saved = exploration.is_saved();
    let resumed = set_up(exploration)?;

    // With the problem on standard input, keys come from the terminal itself.
    if !(io::stdout().is_terminal() && (io::stdin().is_terminal() || problem == Path::new("-"))) {
        let instead = match contract {
            Some(_) => "`freebound price` with the same flags, or `freebound solve PROBLEM`".to_owned(),
            None if is_saved => "`freebound solve PROBLEM`".to_owned(),
            None => format!("`freebound solve {}`", problem.display()),
        };
        return Err(Failure::bad_input(format!(
            "the explorer needs a terminal (over SSH, use ssh -t); for results without one, run {instead}"
        )));
    }
    let mut theme = Theme::detect(|name| std::env::var(name).ok());
    theme.ascii |= args.ascii;
    let mut app = App::new(resumed, theme);
    app.wants_mouse = !args.no_mouse;
    let is_bare = args.problem.is_none() && contract.is_none() && !args.resume;
    if is_bare {
        app.introduce();
    }
    if let Err(reason) = keeper.prepare() {
        app.say(format!("warning: quitting will not keep this exploration ({reason}); w saves it"));
    }

    // Someone who forgot `--resume` and quits at once still finds the work that they came for.
    let keeps_untouched = !is_bare || keeper.is_empty();
    let keep = {
        let keeper = Arc::clone(&keeper);
        Arc::new(move || {
            if let Err(reason) = keeper.keep() {
                tell("warning", &format!("the exploration was not kept: {reason}"));
            }
        })
    };
    let ending = event_loop::run(app, &keeper, keeps_untouched, keep.clone());
    keep();
    Ok(ending?)
}

/// The first guess on a large grid in the plane takes seconds, before there is anything to draw.
fn set_up(exploration: Exploration) -> Result<Resumed, OpenError> {
    let mut name = Some(exploration.source.name.clone()).filter(|_| io::stderr().is_terminal());
    let work = Background::start(move |_| exploration.resume());
    loop {
        match work.wait(Instant::now() + PATIENCE) {
            Some(result) => return result,
            None => name.take().iter().for_each(|name| tell("setting up", name)),
        }
    }
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        if error.is_bad_input { Self::bad_input(error) } else { Self::other(error) }
    }
}
