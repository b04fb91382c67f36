//! `ferule check`.

use super::input::Input;
use super::{Outcome, terminal};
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
    let unknown: Vec<_> = model.not_understood.iter().filter(|unknown| !unknown.harmless).collect();
    unknown.iter().for_each(|unknown| terminal::warn(format_args!("not understood: {unknown}")));
    if model.nodes.is_empty() {
        terminal::warn("the model has no nodes");
    }
    terminal::print(|out| {
        write!(
            out,
            "{}: no faults in {} nodes and {} elements",
            arguments.input.file.display(),
            model.nodes.len(),
            model.element_count()
        )?;
        for (count, what) in [(document.warnings.count(), "warnings"), (unknown.len(), "not understood")] {
            if count > 0 {
                write!(out, "; {what}: {count}")?;
            }
        }
        writeln!(out)
    })
}
