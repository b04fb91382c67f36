//! The command line. Each command is a file with its `Arguments` and a `run`.

pub mod allocator;
mod cards;
mod check;
mod completions;
mod convert;
mod diff;
mod edit;
mod explain;
mod info;
mod input;
mod lsp;
mod questions;
mod rework;
mod rules;
mod size;
mod solve;
mod sweep;
mod table;
mod terminal;
mod view;
mod watch;

use clap::{Parser, Subcommand};
use ferule::{Error, Outputs};
use std::ffi::OsString;

/// Reads finite element decks by rule files, then checks, converts, edits, draws or solves them
#[derive(Parser)]
#[command(name = "ferule", version, max_term_width = 110)]
#[command(after_help = "Exit status: 0 done, 1 the input is at fault or cannot be solved, 2 wrong usage.")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Arguments),
    Cards(cards::Arguments),
    Check(check::Arguments),
    Convert(convert::Arguments),
    Edit(edit::Arguments),
    Renumber(rework::Renumber),
    Extract(rework::Extract),
    Flatten(rework::Flatten),
    Solve(solve::Arguments),
    Sweep(sweep::Arguments),
    Size(size::Arguments),
    View(view::Arguments),
    Diff(diff::Arguments),
    Rules(rules::Arguments),
    Lsp(lsp::Arguments),
    Completions(completions::Arguments),
}

/// Why a command did not end with status 0.
enum Failure {
    /// To be shown.
    Error(Error),
    /// The command has said why: status 1.
    Reported,
    /// The reader of standard output has gone, which needs no message.
    PipeClosed,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Outcome = Result<(), Failure>;

/// Runs a command, whose first word is the program's name, and gives its exit status. It takes over the process's signals.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let command = CommandLine::parse_from(words).command;
    survive_large_files();
    // The handler is a thread, which commands that write no file need not wait for.
    if !matches!(command, Command::Info(_) | Command::Cards(_) | Command::Check(_) | Command::Diff(_)) {
        // Without the handler an interrupt only leaves hidden files behind, so its absence is no error.
        ctrlc::try_set_handler(|| Outputs::abandon_and_exit(130)).ok();
    }
    let outcome = match command {
        Command::Info(arguments) => info::run(arguments),
        Command::Cards(arguments) => cards::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Edit(arguments) => edit::run(arguments),
        Command::Renumber(arguments) => rework::renumber(arguments),
        Command::Extract(arguments) => rework::extract(arguments),
        Command::Flatten(arguments) => rework::flatten(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Size(arguments) => size::run(arguments),
        Command::View(arguments) => view::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Rules(arguments) => rules::run(arguments),
        Command::Lsp(arguments) => lsp::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    };
    match outcome {
        Ok(()) | Err(Failure::PipeClosed) => 0,
        Err(Failure::Reported) => 1,
        Err(Failure::Error(error)) => {
            terminal::show_error(&error);
            if matches!(error, Error::Usage(_)) { 2 } else { 1 }
        }
    }
}

/// Makes a write beyond `ulimit -f` fail, as on a full disk, instead of killing the process.
fn survive_large_files() {
    // SAFETY: ignoring a signal installs no handler.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
