//! Reading a file of any format.

use crate::catalogue::{catalogue, load, loaded};
use crate::document::{files_read, judge};
use crate::format::{Format, unpacked_extension};
use crate::keyword_files::{KeywordFiles, unchanged};
use crate::parametric::Parametric;
use crate::{Deck, Dependencies, Document, Error, Limits, Model, mesh};
use ferule_engine::{
    Diagnostic, Diagnostics, Draft, Formula, Override, Position, Request, Resolved, RuleSet, Severity,
    Source, Sources, suggestion,
};
use ferule_formats::{csv, json};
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
    /// Parameters to override, or fields of a deck as `SELECTOR.FIELD`: each name with a formula.
    pub set: Vec<(String, String)>,
    /// Which mesh to take from a MED file that has several.
    pub mesh: Option<String>,
    /// Whether a sound mesh is enough, so that faults elsewhere are only warnings.
    pub mesh_is_enough: bool,
    /// With `mesh_is_enough`, whether even missing included files and nodes are only warnings. The document is then
    /// [incomplete](Document::is_incomplete).
    pub goes_past_missing: bool,
    /// Whether [`check`] shows every fault of a deck's cards, and not only the first 50.
    pub shows_all: bool,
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
    deck: Option<(KeywordFiles, Request)>,
    overrides: Vec<Override>,
    options: ReadOptions,
}

/// Opens a file that must be a keyword deck, which is `needed` for something.
pub(crate) fn open_keyword_files(
    path: &Path,
    options: &ReadOptions,
    needed: &str,
) -> Result<KeywordFiles, Error> {
    let (sources, files) = open_files(path, options)?;
    match recognise(&files[0], options)? {
        Reader::Rules(rules) => Ok(KeywordFiles::new(rules, files, sources, options)),
        Reader::Own(format) => Err(Error::Refused(format!(
            "{} is {}, and only a keyword deck {needed}; `ferule convert` writes one",
            path.display(),
            format.name()
        ))),
    }
}

/// Reads a file as [`read`] does, and for a keyword deck also checks every field, reference and id of its
/// [cards](crate::Deck), whether the model uses them or not.
pub fn check(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Document, Error> {
    let (sources, files) = open_files(path.as_ref(), options)?;
    match recognise(&files[0], options)? {
        Reader::Rules(rules) => Deck::read(KeywordFiles::new(rules, files, sources, options))?.check(),
        own => Template::of(own, sources, files, options)?.into_document()?.refuse_unfit_elements(),
    }
}

/// As [`read`], and keeps the cards of a keyword deck, which saves [`Document::diff`] a second reading.
pub(crate) fn read_with_cards(path: &Path, options: &ReadOptions) -> Result<Document, Error> {
    let (sources, files) = open_files(path, options)?;
    match recognise(&files[0], options)? {
        Reader::Rules(rules) => {
            let deck = Deck::read_as(KeywordFiles::new(rules, files, sources, options), false)?;
            let mut document = deck.document()?;
            document.cards = Some(deck.into());
            Ok(document)
        }
        own => Template::of(own, sources, files, options)?.into_document(),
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
    Parametric(Arc<Parametric>),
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
        let (sources, opened) = open_files(path.as_ref(), options)?;
        Self::of(recognise(&opened[0], options)?, sources, opened, options)
    }

    fn of(
        reader: Reader,
        sources: Sources,
        opened: Vec<Arc<Source>>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut deck = None;
        let is_plain = matches!(reader, Reader::Own(format) if !matches!(format, Format::Yaml(_)));
        let overrides = if is_plain { parse_overrides(options)? } else { Vec::new() };
        let (format, mut content) = match reader {
            Reader::Rules(rules) => {
                let files = KeywordFiles::new(rules, opened, sources, options);
                let request = files.request(&[])?;
                let (files, request) = deck.insert((files, request));
                (files.rules().name().to_owned(), Content::Draft(Box::new(request.draft())))
            }
            Reader::Own(Format::Yaml(mut dialect)) => {
                let parametric = Parametric::open(sources, &opened, &mut dialect, options)?;
                (Format::Yaml(dialect).name().to_owned(), Content::Parametric(parametric.into()))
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
            Content::Parametric(parametric) => &parametric.script.base.sources,
            Content::Draft(draft) => {
                mesh::bring_in(draft, options)?;
                &draft.sources
            }
        };
        unchanged(sources)?;
        let files = files_read(sources, options);
        Ok(Self { format, files, content, deck, overrides, options: options.clone() })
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
            Content::Parametric(parametric) => parametric.script.dependencies(),
        }
    }

    pub(crate) fn parametric(&self) -> Option<&Arc<Parametric>> {
        if let Content::Parametric(parametric) = &self.content { Some(parametric) } else { None }
    }

    /// The model of a draft, unless it has faults.
    pub(crate) fn judged(&self, resolved: Resolved, draft: &Draft) -> Result<Model, Error> {
        let options = ReadOptions { goes_past_missing: false, ..self.options.clone() };
        judge(&resolved, Vec::new(), &draft.sources, &options).map(|()| resolved.model)
    }

    /// The model with some parameters, or fields of a deck named as `SELECTOR.FIELD`, at other values. They take
    /// precedence over [`ReadOptions::set`].
    pub fn model_with(&self, values: &[(&str, f64)]) -> Result<Model, Error> {
        let mut overrides = self.overrides.clone();
        overrides.retain(|(name, _)| values.iter().all(|(other, _)| other != name));
        for (name, value) in values {
            overrides.push(parse_override(name, &format!("{value:e}"), &Limits::default())?);
        }
        match (&self.content, &self.deck) {
            (Content::Plain { model, diagnostics, sources }, _) => {
                self.judge_plain(&overrides, diagnostics, sources).map(|_| Model::clone(model))
            }
            (Content::Draft(_), Some((files, _))) if !values.is_empty() => {
                let request = files.request(values)?;
                let mut draft = request.draft();
                mesh::bring_in(&mut draft, &self.options)?;
                unchanged(&draft.sources)?;
                self.judged(request.resolve(&draft, false), &draft)
            }
            (Content::Draft(draft), Some((_, request))) => self.judged(request.resolve(draft, false), draft),
            (Content::Draft(draft), None) => self.judged(draft.resolve(&[]), draft),
            (Content::Parametric(parametric), _) => {
                let draft = parametric.draft_with(values);
                self.judged(draft.resolve(&[]), &draft)
            }
        }
    }

    /// The model as the file and the options give it.
    pub fn into_document(mut self) -> Result<Document, Error> {
        match std::mem::replace(&mut self.content, Content::Draft(Box::default())) {
            Content::Plain { model, diagnostics, sources } => {
                self.judge_plain(&self.overrides, &diagnostics, &sources)?;
                Ok(Document::new(*model, self.format, &diagnostics, sources, &self.options))
            }
            Content::Parametric(parametric) => parametric.into_document(self.format, &self.options),
            Content::Draft(draft) => {
                let resolved = match &self.deck {
                    Some((_, request)) => {
                        draft.without_text(|| request.resolve(&draft, self.options.goes_past_missing))
                    }
                    None => draft.resolve(&self.overrides),
                };
                judge(&resolved, Vec::new(), &draft.sources, &self.options)?;
                Ok(Document::resolved(
                    resolved,
                    self.format,
                    &draft,
                    self.deck.map(|(files, _)| files),
                    &self.options,
                ))
            }
        }
    }

    fn judge_plain(
        &self,
        overrides: &[Override],
        diagnostics: &Diagnostics,
        sources: &Sources,
    ) -> Result<(), Error> {
        if diagnostics.count(Severity::Mesh) > 0 || diagnostics.has_faults() && !self.options.mesh_is_enough {
            return Err(Error::input(diagnostics, sources));
        }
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
    Rules(Arc<RuleSet>),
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
        (Some(path), _) => catalogue.open_file(path).map(Arc::new),
        (None, Some(name)) => load(&catalogue, catalogue.find(name).ok_or_else(|| {
            let (listed, hint) = (known().join(", "), suggestion(name, known()));
            Error::Usage(format!("there is no format \"{name}\" (there are {listed}){hint}{unusable}"))
        })?),
        (None, None) => load(&catalogue, catalogue.recognise(&extension, source.bytes()).ok_or_else(|| {
            Error::Refused(format!(
                "{}: the format is not recognised; name it with --from ({}), or give a rule file with --rules{unusable}",
                source.path().display(),
                known().join(", ")
            ))
        })?),
    };
    Ok(Reader::Rules(loaded(rules)?))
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
