//! `ferule check`.

use super::input::Input;
use super::{Failure, Outcome, terminal};
use std::io::Write;

/// Report every fault in a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferule check bracket.k")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: Arguments) -> Outcome {
    let document = arguments.input.read()?;
    let model = &document.model;
    for unknown in model.not_understood.iter().filter(|unknown| !unknown.harmless) {
        terminal::warn(format_args!("{} is not understood", unknown.name));
    }
    if model.nodes.is_empty() {
        return Err(Failure::Reported);
    }
    terminal::print(|out| writeln!(out, "no faults"))
}
