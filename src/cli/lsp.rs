//! `ferule lsp`.

use super::{Failure, Outcome};
use crate::Error;
use crate::lsp::{Settings, serve};
use std::path::PathBuf;

/// Serve an editor by the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
#[command(
    after_help = "An editor starts this by itself; docs/editors.md shows how to set one up.\n\nExample:\n  ferule lsp --rules acme.pfr"
)]
pub struct Arguments {
    /// Also use this rule file, or folder of them
    #[arg(long, value_name = "FILE.pfr")]
    rules: Vec<PathBuf>,
    /// The format of every deck, where extensions and content do not tell
    #[arg(long, value_name = "FORMAT")]
    from: Option<String>,
    /// Some editors add this to any server's command.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    let settings = Settings { rules: arguments.rules, format: arguments.from, ..Settings::default() };
    match serve(settings).map_err(Error::io("standard input"))? {
        true => Ok(()),
        // The protocol asks for status 1 if the editor leaves without a shutdown.
        false => Err(Failure::Reported),
    }
}
