//! Reading a file of any format.

use crate::catalogue::{catalogue, loaded};
use crate::format::{Format, unpacked_extension};
use crate::{Dependencies, Document, Error, Limits, Messages, Model, mesh};
use ferule_engine::{
    Diagnostic, Diagnostics, Draft, Formula, Origins, Override, Position, Reading, RuleSet, Severity, Source,
    Sources, suggestion,
};
use ferule_formats::{csv, json, yaml};
use ferule_model::NotUnderstood;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format's name. Without it or `rules`, the extension and then the content decide.
    pub format: Option<String>,
    /// A rule file to read with.
    pub rules: Option<PathBuf>,
    /// Further files of the same format that hold the rest of the model.
    pub more_files: Vec<PathBuf>,
    /// Parameters to override: each name with a formula.
    pub set: Vec<(String, String)>,
    /// Which mesh to take from a MED file that has several.
    pub mesh: Option<String>,
    /// Whether a sound mesh is enough, so that faults elsewhere are only warnings.
    pub mesh_is_enough: bool,
    /// Bounds on what the file may ask for.
    pub limits: Limits,
    /// A keyword, or `LINE` or `FILE:LINE`, of a deck, whose reading [`Template::trace`] then tells.
    pub trace: Option<String>,
    /// Kept up to date while a deck is read.
    pub progress: Progress,
    /// Whether the file is the mesh that another names.
    pub(crate) is_named: bool,
}

/// How far a reading has come. Its clones share one count, so another thread can watch.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub(crate) done: Arc<AtomicU64>,
    pub(crate) total: Arc<AtomicU64>,
}

impl Progress {
    /// The bytes read and the bytes to read, once the reader has told of any.
    pub fn bytes(&self) -> Option<(u64, u64)> {
        Some((self.done.load(Ordering::Relaxed), self.total.load(Ordering::Relaxed)))
            .filter(|&(done, _)| done > 0)
    }
}

/// Reads a file, evaluates its formulas and resolves its references.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Document, Error> {
    Template::open(path, options)?.into_document()
}

/// A file that is parsed but whose formulas are not yet evaluated: one parse for many models.
#[derive(Debug)]
pub struct Template {
    format: String,
    files: Vec<PathBuf>,
    content: Content,
    deck: Option<Deck>,
    overrides: Vec<Override>,
    mesh_is_enough: bool,
}

/// What it takes to run a deck's rules again. They see parameters as numbers, so other values need another run.
#[derive(Debug)]
pub(crate) struct Deck {
    pub rules: Box<RuleSet>,
    pub files: Vec<Arc<Source>>,
    pub sources: Sources,
    pub options: ReadOptions,
}

impl Deck {
    /// Opens a file for editing, with the options' overrides.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<(Self, Vec<Override>), Error> {
        let (overrides, (sources, files)) = (parse_overrides(options)?, open_files(path, options)?);
        match recognise(&files[0], options)? {
            Reader::Rules(rules) => Ok((Self { rules, files, sources, options: options.clone() }, overrides)),
            Reader::Own(format) => Err(Error::Refused(format!(
                "{} is {}, and only a keyword deck is edited in place; `ferule convert` writes one",
                path.display(),
                format.name()
            ))),
        }
    }

    pub fn reading(&self, overrides: &[Override]) -> Reading {
        let mut reading = Reading::default();
        reading.trace.clone_from(&self.options.trace);
        reading.overrides = overrides.to_vec();
        reading.progress = Some(self.options.progress.done.clone());
        reading
    }

    fn draft(&self, overrides: &[Override]) -> Draft {
        self.rules.read(
            Draft::new(self.sources.clone(), self.options.limits),
            &self.files,
            &self.reading(overrides),
        )
    }
}

#[derive(Debug)]
enum Content {
    /// A file without formulas or references.
    Plain {
        model: Box<Model>,
        diagnostics: Diagnostics,
        sources: Sources,
    },
    Draft(Box<Draft>),
}

fn parse_override(name: &str, formula: &str, limits: &Limits) -> Result<Override, Error> {
    let parsed = Formula::parse(formula, limits);
    Ok((
        name.to_owned(),
        parsed.map_err(|cause| Error::Usage(format!("cannot set {name} to \"{formula}\": {cause}")))?,
    ))
}

fn parse_overrides(options: &ReadOptions) -> Result<Vec<Override>, Error> {
    options.set.iter().map(|(name, formula)| parse_override(name, formula, &options.limits)).collect()
}

fn open_files(path: &Path, options: &ReadOptions) -> Result<(Sources, Vec<Arc<Source>>), Error> {
    let mut sources = Sources::default();
    let paths = std::iter::once(path).chain(options.more_files.iter().map(PathBuf::as_path));
    let opened = paths.map(|path| sources.open(path, &options.limits).map_err(Error::io(path)));
    let opened: Vec<_> = opened.collect::<Result<_, _>>()?;
    let total = opened.iter().map(|source| source.bytes().len() as u64).sum();
    options.progress.total.store(total, Ordering::Relaxed);
    Ok((sources, opened))
}

impl Template {
    /// Parses a file. Faults in it are reported when a model is asked for.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let limits = &options.limits;
        let (overrides, (sources, opened)) = (parse_overrides(options)?, open_files(path.as_ref(), options)?);
        let mut deck = None;
        let (format, mut content) = match recognise(&opened[0], options)? {
            Reader::Rules(rules) => {
                let deck = deck.insert(Deck { rules, files: opened, sources, options: options.clone() });
                (deck.rules.name().to_owned(), Content::Draft(Box::new(deck.draft(&overrides))))
            }
            Reader::Own(Format::Yaml(mut dialect)) => {
                let mut draft = Draft::new(sources, *limits);
                opened.iter().for_each(|source| dialect = Some(yaml::read(&mut draft, source, dialect)));
                (Format::Yaml(dialect).name().to_owned(), Content::Draft(Box::new(draft)))
            }
            Reader::Own(format) if opened.len() > 1 => {
                return Err(Error::Usage(format!("a {} model is one file", format.name())));
            }
            Reader::Own(format) => {
                (format.name().to_owned(), read_plain(format, &opened[0], sources, options)?)
            }
        };
        let sources = match &mut content {
            Content::Plain { sources, .. } => sources,
            Content::Draft(draft) => {
                mesh::bring_in(draft, options)?;
                &draft.sources
            }
        };
        let files =
            sources.files().map(|source| source.path().to_owned()).chain(options.rules.clone()).collect();
        Ok(Self { format, files, content, deck, overrides, mesh_is_enough: options.mesh_is_enough })
    }

    /// Every file that was read, the main one first.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// How the lines that [`ReadOptions::trace`] names were read: which rule fired, which columns became
    /// which values, and what was built.
    pub fn trace(&self) -> &[String] {
        if let Content::Draft(draft) = &self.content { &draft.trace } else { &[] }
    }

    /// What the file's kinds of record, and its parameters, need of each other. Empty for a format
    /// without references.
    pub fn dependencies(&self) -> Dependencies {
        match &self.content {
            Content::Plain { .. } => Dependencies::default(),
            Content::Draft(draft) => draft.dependencies(),
        }
    }

    /// The model with some parameters at other values, which take precedence over [`ReadOptions::set`].
    pub fn model_with(&self, values: &[(&str, f64)]) -> Result<Model, Error> {
        let mut overrides = self.overrides.clone();
        overrides.retain(|(name, _)| values.iter().all(|(other, _)| other != name));
        for (name, value) in values {
            overrides.push(parse_override(name, &format!("{value:e}"), &Limits::default())?);
        }
        let resolve = |draft: &Draft| {
            let resolved = draft.resolve(&overrides);
            self.judge(&resolved.diagnostics, &draft.sources, &resolved.model.not_understood)
                .map(|()| resolved.model)
        };
        match (&self.content, &self.deck) {
            (Content::Plain { model, diagnostics, sources }, _) => {
                self.judge_plain(&overrides, diagnostics, sources).map(|_| Model::clone(model))
            }
            (Content::Draft(_), Some(deck)) if !values.is_empty() => {
                let mut draft = deck.draft(&overrides);
                mesh::bring_in(&mut draft, &deck.options).and_then(|()| resolve(&draft))
            }
            (Content::Draft(draft), _) => resolve(draft),
        }
    }

    /// The model as the file and the options give it.
    pub fn into_document(mut self) -> Result<Document, Error> {
        let content = std::mem::replace(&mut self.content, Content::Draft(Box::default()));
        let (model, diagnostics, sources, origins) = match content {
            Content::Plain { model, diagnostics, sources } => {
                self.judge_plain(&self.overrides, &diagnostics, &sources)?;
                (*model, diagnostics, sources, Origins::default())
            }
            Content::Draft(draft) => {
                let resolved = draft.resolve(&self.overrides);
                self.judge(&resolved.diagnostics, &draft.sources, &resolved.model.not_understood)?;
                (resolved.model, resolved.diagnostics, draft.sources, resolved.origins)
            }
        };
        let warnings = Messages::of(&diagnostics, &[Severity::Analysis, Severity::Warning], &sources);
        let faults = diagnostics.count(Severity::Analysis);
        Ok(Document { model, format: self.format, files: self.files, warnings, faults, sources, origins })
    }

    fn judge(
        &self,
        diagnostics: &Diagnostics,
        sources: &Sources,
        unknown: &[NotUnderstood],
    ) -> Result<(), Error> {
        if diagnostics.count(Severity::Mesh) == 0 && (self.mesh_is_enough || !diagnostics.has_faults()) {
            return Ok(());
        }
        let mut error = Error::input(diagnostics, sources);
        // What is not understood is often the cause: it may define what seems to be missing.
        let list: String =
            unknown.iter().filter(|one| !one.harmless).map(|one| format!("\n  - {one}")).collect();
        if let (Error::Input { warnings, .. }, false) = (&mut error, list.is_empty()) {
            warnings.shown.push(format!("these are not understood:{list}").into());
        }
        Err(error)
    }

    fn judge_plain(
        &self,
        overrides: &[Override],
        diagnostics: &Diagnostics,
        sources: &Sources,
    ) -> Result<(), Error> {
        self.judge(diagnostics, sources, &[])?;
        overrides.first().map_or(Ok(()), |(name, _)| {
            Err(Error::Refused(format!(
                "there is no parameter \"{name}\" to set: a {} file has no formulas",
                self.format
            )))
        })
    }
}

/// What reads a file.
enum Reader {
    Own(Format),
    Rules(Box<RuleSet>),
}

/// The format that the options name, or else that of the extension, or else that of the content.
fn recognise(source: &Source, options: &ReadOptions) -> Result<Reader, Error> {
    let extension = unpacked_extension(source.path());
    let own = match (&options.format, Format::of_extension(&extension), Format::of_content(source.bytes())) {
        _ if options.rules.is_some() => None,
        (Some(name), ..) => Format::named(name),
        // JSON is YAML too.
        (None, Some(Format::Json), Some(yaml @ Format::Yaml(_))) => Some(yaml),
        (None, by_extension, by_content) => by_extension.or(by_content),
    };
    if let Some(format) = own {
        return Ok(Reader::Own(format));
    }
    let catalogue = catalogue();
    let known = || {
        let own = Format::names().filter(|&name| name != "vtu");
        let mut names: Vec<&str> = catalogue.formats().map(|entry| entry.name.as_str()).collect();
        own.for_each(|name| names.push(name));
        names
    };
    let unusable: String = catalogue.warnings().iter().map(|warning| format!("\n\n{warning}")).collect();
    let rules = match (&options.rules, &options.format) {
        (Some(path), _) => catalogue.load_file(path),
        (None, Some(name)) => catalogue.load(catalogue.find(name).ok_or_else(|| {
            let (listed, hint) = (known().join(", "), suggestion(name, known()));
            Error::Usage(format!("there is no format \"{name}\" (there are {listed}){hint}{unusable}"))
        })?),
        (None, None) => catalogue.load(catalogue.recognise(&extension, source.bytes()).ok_or_else(|| {
            Error::Refused(format!(
                "{}: the format is not recognised; name it with --from ({}), or give a rule file with --rules{unusable}",
                source.path().display(),
                known().join(", ")
            ))
        })?),
    };
    Ok(Reader::Rules(Box::new(loaded(rules)?)))
}

fn read_plain(
    format: Format,
    source: &Source,
    sources: Sources,
    options: &ReadOptions,
) -> Result<Content, Error> {
    let mut diagnostics = Diagnostics::default();
    let model = match format {
        Format::Json => json::read(source.text().as_bytes()).unwrap_or_else(|error| {
            let position = source.position(error.offset.unwrap_or(0).min(source.bytes().len()));
            diagnostics.push(Diagnostic::new(Severity::Mesh, position, error.message));
            Model::default()
        }),
        Format::Csv => csv::read(source, &mut diagnostics),
        Format::Med => mesh::read(
            source,
            options.mesh.as_deref(),
            &options.limits,
            Position::default(),
            &mut diagnostics,
        ),
        _ => {
            return Err(Error::Refused(format!(
                "{}: {} is written but not read",
                source.path().display(),
                format.name()
            )));
        }
    };
    Ok(Content::Plain { model: Box::new(model), diagnostics, sources })
}
