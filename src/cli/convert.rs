//! `ferule convert`.

use super::input::{self, Input};
use super::{Outcome, terminal};
use ferule::WriteOptions;
use std::path::PathBuf;

/// Write a model in another format
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferule convert bracket.k bracket.inp
  ferule convert jacket.ufo jacket.yaml --style flow
  ferule convert bracket.k nodes.csv")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The file to write; its extension gives the format
    #[arg(help_heading = None::<&str>)]
    out: PathBuf,
    /// The format to write, where the extension does not tell
    #[arg(long, value_name = "FORMAT", help_heading = "Writing")]
    to: Option<String>,
    /// A rule file to write by, instead of a format
    #[arg(long, value_name = "FILE", conflicts_with = "to", help_heading = "Writing")]
    to_rules: Option<PathBuf>,
    /// Write what the format can express, and list the rest instead of stopping
    #[arg(long, help_heading = "Writing")]
    allow_loss: bool,
    /// In the deck's own format, write the model anew instead of keeping the deck's text
    #[arg(long, help_heading = "Writing")]
    rewrite: bool,
    /// How YAML is laid out
    #[arg(long, value_enum, default_value = "block", help_heading = "Writing")]
    style: Style,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Style {
    Block,
    Flow,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut options = WriteOptions { format: arguments.to, rules: arguments.to_rules, ..Default::default() };
    (options.allow_loss, options.keeps_text) = (arguments.allow_loss, !arguments.rewrite);
    options.flow_style = arguments.style == Style::Flow;
    let document = input::read(&arguments.input.file, &arguments.input.lenient())?;
    let written = terminal::busy("writing", || document.write(&arguments.out, &options))?;
    written.losses.iter().for_each(|loss| terminal::warn(format_args!("not written: {loss}")));
    written.notes.iter().for_each(terminal::note);
    for map in &written.files[1..] {
        terminal::warn(format_args!("some ids or names had to change; {} lists them", map.display()));
    }
    // The process is about to end, and freeing a large model piece by piece takes a while.
    std::mem::forget(document);
    Ok(())
}
