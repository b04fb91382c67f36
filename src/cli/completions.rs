//! `ferule completions`.

use super::{CommandLine, Outcome, terminal};
use clap::CommandFactory;
use std::io::Write;

/// Print a script that completes ferule's commands in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferule completions bash > ~/.local/share/bash-completion/completions/ferule"
)]
pub struct Arguments {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), "ferule", &mut script);
    terminal::print(|out| out.write_all(&script))
}
