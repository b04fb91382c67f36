//! `ferule diff`.

use super::input::{self, Input};
use super::{Failure, Outcome, terminal};
use clap::builder::PossibleValuesParser;
use ferule::model::{Difference, Topic};
use serde_json::json;
use std::io::{self, Write};
use std::path::PathBuf;

/// Say what differs between two models, in any formats
///
/// Numbering, order and spelling do not count: differences in names are listed as notes. The status
/// is 0 if the models are the same and 1 if they differ. --from, --rules, --set, --with and --mesh
/// apply to the first file.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferule diff bracket.k bracket.inp
  ferule diff bracket.k bracket.med --only nodes,elements --tolerance 1e-9")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The model to compare it with
    #[arg(help_heading = None::<&str>)]
    other: PathBuf,
    /// The second file's format
    #[arg(long, value_name = "FORMAT", conflicts_with = "other_rules")]
    other_from: Option<String>,
    /// The second file's rule file [default: that of --rules, if the extensions are the same]
    #[arg(long, value_name = "FILE.pfr")]
    other_rules: Option<PathBuf>,
    /// Relative to the size of the mesh, to the largest load of a kind, or to a property's value
    #[arg(long, default_value = "1e-6", value_parser = tolerance, help_heading = "Comparing")]
    tolerance: f64,
    /// Compare only these, and count names as differences if they are among them
    #[arg(long, value_name = "TOPIC", value_delimiter = ',', help_heading = "Comparing")]
    #[arg(value_parser = PossibleValuesParser::new(Topic::ALL.iter().map(|topic| topic.name())))]
    only: Vec<String>,
    /// Print the differences as JSON
    #[arg(long, help_heading = "Comparing")]
    json: bool,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|tolerance| (0.0..1.0).contains(tolerance))
        .ok_or("expected a number from 0 up to 1")
}

pub fn run(arguments: Arguments) -> Outcome {
    let options = arguments.input.lenient();
    let mut other = ferule::ReadOptions::default();
    (other.mesh_is_enough, other.limits) = (true, options.limits);
    (other.format, other.rules) = (arguments.other_from, arguments.other_rules);
    if other.format.is_none()
        && other.rules.is_none()
        && arguments.other.extension() == arguments.input.file.extension()
    {
        other.rules = options.rules.clone();
    }
    let documents = [input::read(&arguments.input.file, &options)?, input::read(&arguments.other, &other)?];
    for unknown in documents
        .iter()
        .flat_map(|document| &document.model.not_understood)
        .filter(|unknown| !unknown.harmless)
    {
        terminal::warn(format_args!("not understood, and so not compared: {unknown}"));
    }
    let mut found = terminal::busy("comparing", || {
        ferule::compare(&documents[0].model, &documents[1].model, arguments.tolerance)
    });
    found.retain(|difference| {
        arguments.only.is_empty() || arguments.only.iter().any(|topic| topic == difference.topic.name())
    });
    let (differences, notes): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|found| found.topic != Topic::Names || !arguments.only.is_empty());
    let printed = terminal::print(|out| {
        if arguments.json {
            write_json(out, &differences, &notes)
        } else {
            write_text(out, &differences, &notes)
        }
    });
    match printed {
        Ok(()) | Err(Failure::PipeClosed) if !differences.is_empty() => Err(Failure::Reported),
        printed => printed,
    }
}

fn write_text(out: &mut impl Write, differences: &[Difference], notes: &[Difference]) -> io::Result<()> {
    differences.iter().try_for_each(|difference| writeln!(out, "{}", terminal::printable(difference)))?;
    notes.iter().try_for_each(|note| writeln!(out, "note on {}", terminal::printable(note)))?;
    writeln!(out, "{}", if differences.is_empty() { "the models are the same" } else { "the models differ" })
}

fn write_json(out: &mut impl Write, differences: &[Difference], notes: &[Difference]) -> io::Result<()> {
    let list = |found: &[Difference]| -> Vec<_> {
        found.iter().map(|d| json!({"topic": d.topic.name(), "what": d.what, "count": d.count, "examples": d.examples})).collect()
    };
    writeln!(
        out,
        "{:#}",
        json!({"same": differences.is_empty(), "differences": list(differences), "notes": list(notes)})
    )
}
