//! Writing a model in any format.

use crate::format::{Format, extension};
use crate::{Document, Error, Model, Outputs};
use ferule_engine::suggestion;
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
    /// Whether to go on when the format cannot express all of the model.
    pub allow_loss: bool,
    /// Whether YAML has a record on each line (flow style) rather than an attribute (block style).
    pub flow_style: bool,
}

/// What was written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// The file, then any that go with it, such as a map of changed ids.
    pub files: Vec<PathBuf>,
    /// What of the model, or of its source, is not in them.
    pub losses: Vec<String>,
}

/// Writes a model that was built or changed by hand, after [validating](Model::validate) it.
pub fn write(model: &Model, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Written, Error> {
    write_beside(model, &[], path.as_ref(), options)
}

impl Document {
    /// Writes the model, whole or not at all, and never over a file that it was read from.
    ///
    /// A format for whole models refuses to lose anything unless the options allow it. MED, VTU and
    /// CSV hold a mesh by their nature, so they only list what they leave out.
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Written, Error> {
        let path = path.as_ref();
        if self.faults == 0 || target(path, options).ok() != Some(Format::Json) {
            return write_beside(&self.model, &self.files, path, options);
        }
        // What was at fault is missing from the model, so its copy must not be solved as if it were whole.
        let mut unknown = NotUnderstood::default();
        (unknown.name, unknown.count) = ("faults in the source".into(), self.faults);
        unknown.file = self.files.first().map(|file| file.display().to_string()).unwrap_or_default();
        let mut model = self.model.clone();
        model.not_understood.push(unknown);
        write_beside(&model, &self.files, path, options)
    }
}

fn target(path: &Path, options: &WriteOptions) -> Result<Format, Error> {
    let known = || Format::names().filter(|&name| name != "openbeam").collect::<Vec<_>>();
    let listed = known().join(", ");
    match &options.format {
        Some(name) => Format::named(name).ok_or_else(|| {
            Error::Usage(format!(
                "there is no format \"{name}\" to write (there are {listed}){}",
                suggestion(name, known())
            ))
        }),
        None => Format::of_extension(&extension(path)).ok_or_else(|| {
            Error::Usage(format!(
                "the extension of {} names no format; give one with --to ({listed})",
                path.display()
            ))
        }),
    }
}

fn write_beside(
    model: &Model,
    inputs: &[PathBuf],
    path: &Path,
    options: &WriteOptions,
) -> Result<Written, Error> {
    let format = target(path, options)?;
    model.validate().map_err(|fault| Error::Refused(format!("the model is not valid: {fault}")))?;
    let mut outputs = Outputs::new(inputs);
    let mut written = Written { files: vec![path.to_owned()], losses: Vec::new() };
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
            if !document.renumbered.is_empty() {
                let map = path.with_added_extension("ids.csv");
                outputs.write(&map, |out| csv::write_renumbering(&document.renumbered, out))?;
                written.files.push(map);
            }
        }
    }
    outputs.commit()?;
    Ok(written)
}

fn refuse_losses(losses: &[String], format: &str, options: &WriteOptions) -> Result<(), Error> {
    if losses.is_empty() || options.allow_loss {
        return Ok(());
    }
    let list: String = losses.iter().map(|loss| format!("\n  - {loss}")).collect();
    Err(Error::Refused(format!("writing {format} would lose:{list}\npass --allow-loss to write the rest")))
}

/// What the source said that matters and is not in the model.
fn not_understood(model: &Model) -> Vec<String> {
    model
        .not_understood
        .iter()
        .filter(|unknown| !unknown.harmless)
        .map(|unknown| format!("{unknown}, which is not understood"))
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
        ("couplings", model.couplings.len() + in_cases(|case| case.couplings.len())),
        ("loads", in_cases(|case| case.loads.len())),
    ];
    let present: Vec<_> = kinds.into_iter().filter(|&(_, count)| count > 0).map(|(name, _)| name).collect();
    (!present.is_empty())
        .then(|| format!("{}, since the format holds only a mesh", present.join(", ")))
        .into_iter()
        .collect()
}
