//! `ferule check`.

mod quality;

use super::input::{self, Input};
use super::{Failure, Outcome, terminal};
use ferule::{Card, Deck, Document, Error, Messages, Outputs};
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;

/// How many things of one kind are named, unless all are asked for.
const NAMED: usize = 10;

/// Report every fault in a file: wrong fields, references that lead nowhere, and ids that are defined twice
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ferule check bracket.k\n  ferule check car.k --unused\n  ferule check car.k --quality --bound aspect=3 --out quality.vtu"
)]
pub struct Arguments {
    /// Also list the records and nodes that nothing refers to
    #[arg(long)]
    unused: bool,
    /// Show more than the first 50 faults, and every unused record
    #[arg(long)]
    all: bool,
    /// Also measure the shapes of the elements, their time steps, and how the mesh hangs together
    #[arg(long)]
    quality: bool,
    /// A limit for aspect, warpage, skew, jacobian, edge or time_step, or the distance for coincident nodes
    #[arg(long, value_name = "NAME=VALUE", value_parser = quality::limit, requires = "quality")]
    bound: Vec<(String, f64)>,
    /// Fail if any element is beyond a limit
    #[arg(long, requires = "quality")]
    strict: bool,
    /// Write the mesh with the measures of each element
    #[arg(long, value_name = "FILE.vtu", requires = "quality")]
    out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

fn list_unused(deck: &Deck, shows_all: bool) -> Outcome {
    let mut unused = deck.unused();
    unused.sort_by(|a, b| a.space().cmp(&b.space()));
    terminal::print(|out| {
        for alike in unused.chunk_by(|a, b| a.space() == b.space()) {
            let (space, shown) =
                (alike[0].space().unwrap_or_default(), if shows_all { alike.len() } else { NAMED });
            let describe = |card: &Card| {
                let name = card.name().map(|name| format!(" \"{name}\"")).unwrap_or_default();
                format!(
                    "{space} {}{name} ({}, {}:{})",
                    card.id().unwrap_or_default(),
                    card.keyword(),
                    card.file().display(),
                    card.line()
                )
            };
            alike
                .iter()
                .take(shown)
                .try_for_each(|card| writeln!(out, "unused: {}", terminal::printable(describe(card))))?;
            if alike.len() > shown {
                writeln!(out, "unused: {} more of the space {space}; --all lists them", alike.len() - shown)?;
            }
        }
        Ok(())
    })
}

pub fn run(arguments: Arguments) -> Outcome {
    let (file, mut options) = (&arguments.input.file, arguments.input.reading.options());
    options.shows_all = arguments.all;
    if options.trace.is_some() {
        input::show_trace(ferule::Template::open(file, &options)?.trace(), &options);
        options.trace = None;
    }
    let deck = arguments.unused.then(|| Deck::open(file, &options)).transpose()?;
    let check = || deck.as_ref().map_or_else(|| ferule::check(file, &options), Deck::check);
    let checked = terminal::with_progress("reading", || options.progress.bytes(), check);
    // A fault that leaves the mesh sound is no reason to withhold its measures.
    let lenient = (arguments.quality && checked.is_err())
        .then(|| ferule::read(file, &arguments.input.lenient()).ok())
        .flatten();
    let measured = checked.as_ref().ok().or(lenient.as_ref()).filter(|_| arguments.quality);
    let report = measured.map(|document| {
        terminal::busy("measuring", || quality::Report::of(&document.model, &arguments.bound))
    });
    if let Some(((path, document), report)) = arguments.out.as_ref().zip(measured).zip(report.as_ref()) {
        let mut outputs = Outputs::new(&document.files);
        outputs.write(path, |out| {
            ferule_formats::vtu::write_with(&document.model, None, &report.arrays(), out)
        })?;
        outputs.commit()?;
    }
    let beyond = report.as_ref().map(quality::Report::beyond).filter(|&count| count > 0 && arguments.strict);
    if arguments.json {
        return print_json(checked, deck.as_ref(), report.as_ref(), beyond.is_none());
    }
    deck.iter().try_for_each(|deck| list_unused(deck, arguments.all))?;
    report.iter().try_for_each(|report| terminal::print(|out| report.write(out, arguments.all)))?;
    let document = checked?;
    beyond.map_or_else(
        || sum_up(file, &document),
        |count| Err(Error::Refused(format!("{count} measures of elements are beyond their limits")).into()),
    )
}

fn print_json(
    checked: Result<Document, Error>,
    deck: Option<&Deck>,
    quality: Option<&quality::Report>,
    is_within: bool,
) -> Outcome {
    let list = |messages: &Messages| {
        let one = |one: &ferule::Message| {
            let at = one.location.as_ref();
            json!({"message": one.cause, "file": at.map(|at| &at.file), "line": at.map(|at| at.line), "column": at.map(|at| at.column), "notes": one.notes})
        };
        Value::from_iter(messages.shown.iter().map(one))
    };
    let (faults, warnings, unknown) = match checked {
        Ok(document) => (Messages::default(), document.warnings, document.model.not_understood),
        Err(Error::Input { faults, warnings }) => (faults, warnings, Vec::new()),
        Err(error @ Error::Usage(_)) => return Err(error.into()),
        Err(error) => (vec![error.to_string().into()].into(), Messages::default(), Vec::new()),
    };
    let is_sound = faults.count() == 0 && is_within;
    let mut report = json!({"ok": is_sound, "errors": list(&faults), "warnings": list(&warnings), "error_count": faults.count(), "warning_count": warnings.count(), "not_understood": unknown});
    if let Some(deck) = deck {
        report["unused"] =
            deck.unused().iter().map(|card| json!(super::cards::json::Heading::of(card))).collect();
    }
    quality.into_iter().for_each(|quality| report["quality"] = json!(quality));
    terminal::print(|out| writeln!(out, "{report:#}"))?;
    if is_sound { Ok(()) } else { Err(Failure::Reported) }
}

fn sum_up(file: &std::path::Path, document: &Document) -> Outcome {
    terminal::show_warnings(&document.warnings);
    let model = &document.model;
    let unknown: Vec<_> =
        model.not_understood.iter().filter(|unknown| !unknown.harmless && !unknown.known).collect();
    unknown.iter().for_each(|unknown| terminal::warn(format_args!("not understood: {unknown}")));
    if model.nodes.is_empty() {
        terminal::warn("the model has no nodes");
    }
    let unsolved = model.not_understood.iter().filter(|unknown| !unknown.harmless && unknown.known);
    let names: Vec<&str> = unsolved.map(|known| &*known.name).collect();
    if !names.is_empty() {
        let more =
            names.len().checked_sub(2).map(|more| format!(" and {} more, which `info` lists", more + 1));
        terminal::note(format_args!("beyond ferule's own solver: {}{}", names[0], more.unwrap_or_default()));
    }
    terminal::print(|out| {
        write!(
            out,
            "{}: no faults in {} nodes and {} elements",
            file.display(),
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
