//! Writing a model in any format.

use crate::by_rules::RuleWriter;
use crate::format::{Format, extension};
use crate::id_map::commit_with_map;
use crate::keyword_files::KeywordFiles;
use crate::{Document, Error, Model, Outputs};
use ferule_engine::{FormatEntry, RuleSet, suggestion};
use ferule_formats::yaml::{self, Dialect, Style};
use ferule_formats::{csv, json, med};
use ferule_model::NotUnderstood;
use std::io::Write;
use std::path::{Path, PathBuf};

/// How to write a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format's name. Without it, the extension decides.
    pub format: Option<String>,
    /// A rule file to write by, instead of a format.
    pub rules: Option<PathBuf>,
    /// Whether to go on when the format cannot express all of the model.
    pub allow_loss: bool,
    /// Whether YAML has a record on each line (flow style) rather than an attribute (block style).
    pub flow_style: bool,
    /// Whether a [`Document`] that was read from a keyword deck is written in the same format as that deck's own
    /// text, with its included files in place. That keeps every keyword, but no change to the model.
    pub keeps_text: bool,
}

/// What was written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// The file, then any that go with it, such as a map of changed ids.
    pub files: Vec<PathBuf>,
    /// What of the model, or of its source, is not in them.
    pub losses: Vec<String>,
    /// What is in them in another form, or is left out without changing an answer.
    pub notes: Vec<String>,
}

/// Writes a model that was built or changed by hand, after [validating](Model::validate) it.
pub fn write(model: &Model, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Written, Error> {
    write_beside(model, None, path.as_ref(), target(path.as_ref(), options)?, options)
}

impl Document {
    /// Writes the model, whole or not at all, and never over a file that it was read from.
    ///
    /// A format for whole models refuses to lose anything unless the options allow it. MED, VTU and
    /// CSV hold a mesh by their nature, so they only list what they leave out.
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Written, Error> {
        let path = path.as_ref();
        let target = target(path, options)?;
        self.refuse_if_incomplete()?;
        let is_same = |deck: &&KeywordFiles| match (&target, &options.format) {
            (Target::Rules(rules), Some(_)) => rules.name() == deck.rules().name(),
            (Target::Rules(rules), None) => {
                rules.name() == deck.rules().name() || deck.rules().has_extension(&extension(path))
            }
            (Target::Own(_), _) => false,
        };
        if let Some(deck) =
            self.deck.as_ref().filter(|_| options.keeps_text && options.rules.is_none()).filter(is_same)
            && let Some(mut written) = crate::copy::write(deck, &self.files, path)?
        {
            written.notes.extend(self.beyond_the_model());
            return Ok(written);
        }
        // JSON lists what is not understood itself, and a table of nodes is meant to hold nothing else.
        let harmless = self
            .model
            .not_understood
            .iter()
            .filter(|one| one.harmless && !matches!(target, Target::Own(Format::Json)));
        let left_out = harmless
            .map(ToString::to_string)
            .chain(self.inert.iter().cloned())
            .filter(|_| !matches!(target, Target::Own(Format::Csv)));
        let notes: Vec<String> =
            left_out.map(|name| format!("{name} is left out; it cannot change a linear answer")).collect();
        let doubt = options
            .format
            .is_none()
            .then(|| namesakes(path, &target))
            .flatten()
            .filter(|_| options.rules.is_none());
        let mut written = self.write_model(path, target, options)?;
        written.notes.extend(doubt);
        written.notes.extend(notes);
        Ok(written)
    }

    /// What only a copy of the text keeps, for a user who goes on to another format.
    fn beyond_the_model(&self) -> Option<String> {
        const SHOWN: usize = 12;
        let unknown = self.model.not_understood.iter().map(|one| &one.name);
        let names: Vec<&str> = unknown.chain(&self.inert).map(String::as_str).collect();
        let more = names.len().checked_sub(SHOWN + 1).map(|more| format!(" and {} more", more + 1));
        let listed = names[..names.len().min(SHOWN)].join(", ") + &more.unwrap_or_default();
        (!names.is_empty()).then(|| format!("kept as they stand, though not in the model: {listed}"))
    }

    fn write_model(&self, path: &Path, target: Target, options: &WriteOptions) -> Result<Written, Error> {
        if self.faults == 0 || !matches!(target, Target::Own(Format::Json)) {
            return write_beside(&self.model, Some(self), path, target, options);
        }
        // What was at fault is missing from the model, so its copy must not be solved as if it were whole.
        let mut unknown = NotUnderstood::default();
        (unknown.name, unknown.count) = ("faults in the source".into(), self.faults);
        unknown.file = self.files.first().map(|file| file.display().to_string()).unwrap_or_default();
        let mut model = self.model.clone();
        model.not_understood.push(unknown);
        write_beside(&model, Some(self), path, target, options)
    }
}

enum Target {
    Own(Format),
    Rules(Box<RuleWriter>),
}

fn target(path: &Path, options: &WriteOptions) -> Result<Target, Error> {
    let (catalogue, extension) = (crate::catalogue(), extension(path));
    if let Some(file) = &options.rules {
        return Ok(Target::Rules(RuleWriter::new(catalogue.open_file(file).map(Into::into), true)?.into()));
    }
    let (own, entry) = match &options.format {
        Some(name) => (Format::named(name), catalogue.find(name)),
        None => (Format::of_extension(&extension), catalogue.with_extension(&extension)),
    };
    let load = |entry: &FormatEntry| {
        RuleWriter::new(crate::catalogue::load(&catalogue, entry), entry.path().is_some())
    };
    let known = || {
        let writes = |entry: &&FormatEntry| load(entry).is_ok_and(|rules| rules.can_write());
        let by_rules = catalogue.formats().filter(writes).map(|entry| entry.name.as_str());
        by_rules
            .chain(Format::names().filter(|&name| name != "openbeam").map(|name| name as &str))
            .collect::<Vec<_>>()
    };
    match (own, entry, &options.format) {
        (Some(format), ..) => Ok(Target::Own(format)),
        (_, Some(entry), _) => match load(entry)? {
            rules if rules.can_write() => Ok(Target::Rules(rules.into())),
            _ => Err(Error::Usage(format!(
                "{} is read but not written (these are: {})",
                entry.name,
                known().join(", ")
            ))),
        },
        (.., Some(name)) => Err(Error::Usage(format!(
            "there is no format \"{name}\" to write (there are {}){}",
            known().join(", "),
            suggestion(name, known())
        ))),
        _ => Err(Error::Usage(format!(
            "the extension of {} names no format; give one with --to ({})",
            path.display(),
            known().join(", ")
        ))),
    }
}

/// A note for an extension that several formats have, unless it is the usual one of the format that it chose.
fn namesakes(path: &Path, target: &Target) -> Option<String> {
    let Target::Rules(rules) = target else { return None };
    let (catalogue, extension) = (crate::catalogue(), extension(path));
    let is_rival = |entry: &&FormatEntry| entry.name != rules.name() && entry.extensions.contains(&extension);
    let is_usual = catalogue.find(rules.name())?.extensions.first() == Some(&extension);
    let others: Vec<&str> = catalogue.formats().filter(is_rival).map(|entry| entry.name.as_str()).collect();
    (!is_usual && !others.is_empty()).then(|| {
        format!(".{extension} is written as {}; for {}, give --to", rules.name(), others.join(" or "))
    })
}

fn write_beside(
    model: &Model,
    source: Option<&Document>,
    path: &Path,
    target: Target,
    options: &WriteOptions,
) -> Result<Written, Error> {
    model.validate().map_err(|fault| Error::Refused(format!("the model is not valid: {fault}")))?;
    let inputs = source.map_or(&[][..], |source| &source.files);
    let rules = source.and_then(|source| source.deck.as_ref()).map(KeywordFiles::rules);
    let not_understood = |model| not_understood(model, rules);
    let mut outputs = Outputs::new(&[inputs, options.rules.as_slice()].concat());
    let mut written = Written { files: vec![path.to_owned()], ..Written::default() };
    let format = match target {
        Target::Own(format) => format,
        Target::Rules(rules) => {
            let deck = rules.write(model)?;
            (written.losses, written.notes) =
                ([not_understood(model), deck.losses.clone()].concat(), deck.notes);
            refuse_losses(if deck.is_mesh { &deck.losses } else { &written.losses }, rules.name(), options)?;
            written.losses.extend(beyond_the_mesh(model).into_iter().filter(|_| deck.is_mesh));
            outputs.write(path, |out| deck.text.iter().try_for_each(|piece| out.write_all(piece)))?;
            let written = commit_with_map(outputs, written, &deck.renamed);
            crate::free_later(deck.renamed);
            return written;
        }
    };
    let mut changes = Vec::new();
    match format {
        Format::Json => outputs.write(path, |out| json::write(model, out))?,
        Format::Csv => outputs.write(path, |out| csv::write(model, out))?,
        Format::Med => {
            written.losses = [not_understood(model), beyond_the_mesh(model), med::losses(model)].concat();
            outputs.write(path, |out| med::write(model, None, out))?;
        }
        Format::Vtu => {
            written.losses = [not_understood(model), beyond_the_mesh(model)].concat();
            outputs.write(path, |out| ferule_formats::vtu::write(model, None, out))?;
        }
        Format::Yaml(Some(Dialect::OpenBeam)) => {
            return Err(Error::Usage("openbeam is read but not written; structure-yaml is both".into()));
        }
        Format::Yaml(_) => {
            let document = yaml::write(model, if options.flow_style { Style::Flow } else { Style::Block });
            written.losses = [not_understood(model), document.losses].concat();
            refuse_losses(&written.losses, "structure-yaml", options)?;
            outputs.write(path, |out| out.write_all(document.text.as_bytes()))?;
            changes
                .extend(document.renumbered.into_iter().map(|(kind, old, new)| (kind, old, new.to_string())));
        }
    }
    commit_with_map(outputs, written, &changes)
}

fn refuse_losses(losses: &[String], format: &str, options: &WriteOptions) -> Result<(), Error> {
    if losses.is_empty() || options.allow_loss {
        return Ok(());
    }
    let list: String = losses.iter().map(|loss| format!("\n  - {loss}")).collect();
    Err(Error::Refused(format!("writing {format} would lose:{list}\npass --allow-loss to write the rest")))
}

/// What the source said that matters and is not in the model.
fn not_understood(model: &Model, rules: Option<&RuleSet>) -> Vec<String> {
    model
        .not_understood
        .iter()
        .filter(|unknown| !unknown.harmless && !rules.is_some_and(|rules| rules.carries(&unknown.name)))
        .map(|unknown| {
            format!("{unknown}, which is not {}", if unknown.known { "in the model" } else { "understood" })
        })
        .collect()
}

fn beyond_the_mesh(model: &Model) -> Vec<String> {
    let in_cases = |count: fn(&ferule_model::Case) -> usize| model.cases.iter().map(count).sum::<usize>();
    let kinds = [
        ("materials", model.materials.len()),
        ("sections", model.sections.len()),
        ("frames", model.frames.len()),
        ("joints", model.joints.len()),
        ("supports", model.supports.len() + in_cases(|case| case.supports.len())),
        ("couplings", model.ties.len() + model.couplings.len() + in_cases(|case| case.couplings.len())),
        ("loads", in_cases(|case| case.loads.len())),
        ("searches for modes", in_cases(|case| case.modes.iter().len())),
    ];
    let present: Vec<_> = kinds.into_iter().filter(|&(_, count)| count > 0).map(|(name, _)| name).collect();
    (!present.is_empty())
        .then(|| format!("{}, since the format holds only a mesh", present.join(", ")))
        .into_iter()
        .collect()
}
