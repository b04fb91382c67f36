//! One reading of a main file with all that it includes, and the faults that `check` finds in it.

use super::places::{Places, real_path};
use super::published::Faults;
use super::settings::Settings;
use super::text::Documents;
use crate::catalogue::{catalogue_after, loaded};
use crate::format::{Format, extension, unpacked_extension};
use crate::keyword_files::KeywordFiles;
use crate::parametric::Parametric;
use crate::{Catalogue, Deck, Document, Error, Message, Messages, ReadOptions, RuleSet};
use ferule_engine::editor::Guide;
use ferule_engine::{Quantity, Source, Sources, UnitSystem};
use lsp_types::Range;
use serde_json::json;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Editors become slow with more, and the first are the likelier causes.
const MOST_FAULTS: usize = 1000;
const MAIN_RULE_FILE: &str = "format.pfr";

/// As the protocol numbers them.
const ERROR: u8 = 1;
const WARNING: u8 = 2;

pub(super) enum Content {
    Deck(Box<Guide>, Box<Deck>),
    /// Each parameter with its value.
    Yaml(Vec<(String, String)>),
    /// A rule file, or what could not be read.
    Other,
}

/// One of a model's files.
pub(super) struct File {
    pub source: Arc<Source>,
    /// The editor's text, if it was read from that.
    held: Option<Arc<Vec<u8>>>,
}

pub(super) struct Model {
    pub main: PathBuf,
    pub real_main: PathBuf,
    /// By their real paths.
    pub files: BTreeMap<PathBuf, File>,
    pub sources: Sources,
    pub content: Content,
    pub faults: Faults,
}

/// The formats, with the rules of those that have been used.
pub(super) struct Formats {
    pub catalogue: Catalogue,
    loaded: HashMap<String, Arc<RuleSet>>,
}

impl Formats {
    pub fn new(settings: &Settings) -> Self {
        Self { catalogue: catalogue_after(settings.rules.clone()), loaded: HashMap::new() }
    }

    fn rules_for(
        &mut self,
        file: &Source,
        language: &str,
        settings: &Settings,
    ) -> Result<Arc<RuleSet>, Error> {
        let catalogue = &self.catalogue;
        let is_given = |path: &Path, given: &PathBuf| path == given || path == given.join(MAIN_RULE_FILE);
        let given = || {
            let formats = catalogue.formats();
            formats.filter(|own| {
                own.path().is_some_and(|path| settings.rules.iter().any(|one| is_given(path, one)))
            })
        };
        if let Some(lost) = settings.rules.iter().find(|path| given().next().is_none() && !path.is_dir()) {
            loaded(catalogue.open_file(lost))?;
        }
        let format = match &settings.format {
            Some(name) => catalogue.find(name),
            // A rule file that claims no extension can only be meant for every deck.
            None => (given().find(|own| own.extensions.is_empty()))
                .or_else(|| catalogue.recognise(&unpacked_extension(file.path()), file.bytes()))
                .or_else(|| catalogue.find(language))
                .or_else(|| given().next()),
        };
        let format = format.ok_or_else(|| {
            let names = Vec::from_iter(catalogue.formats().map(|own| own.name.as_str())).join(", ");
            let unusable =
                String::from_iter(catalogue.warnings().iter().map(|warning| format!("\n{warning}")));
            Error::Usage(match &settings.format {
                Some(name) => format!("there is no format \"{name}\" (there are {names}){unusable}"),
                None => format!(
                    "the format is not recognised; give the option format ({names}) or rules{unusable}"
                ),
            })
        })?;
        if !self.loaded.contains_key(&format.name) {
            self.loaded.insert(format.name.clone(), loaded(catalogue.load(format))?.into());
        }
        Ok(self.loaded[&format.name].clone())
    }
}

/// What a file is, as far as its name and its first lines tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Deck,
    Yaml,
    Rules,
    /// A table or a mesh that is not written by hand.
    Other,
}

impl Language {
    pub fn of(path: &Path, text: &[u8]) -> Self {
        match Format::of_extension(&unpacked_extension(path)).or_else(|| Format::of_content(text)) {
            _ if extension(path) == "pfr" => Self::Rules,
            Some(Format::Yaml(_)) => Self::Yaml,
            Some(_) => Self::Other,
            None => Self::Deck,
        }
    }
}

/// Whether a YAML file is a model, and not some other program's.
pub(super) fn is_yaml_model(text: &[u8]) -> bool {
    let has = |key: &[u8]| {
        let mut lines = text.split(|&byte| byte == b'\n').take(10_000);
        lines.any(|line| line.get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key)))
    };
    Format::of_content(text).is_some_and(|format| matches!(format, Format::Yaml(_)))
        || has(b"STRUCTURE")
        || has(b"include:") && (has(b"parameters:") || has(b"units:"))
}

/// What a reading is done with.
pub(super) struct Reader<'a> {
    pub settings: &'a Settings,
    pub documents: &'a Documents,
    pub formats: &'a mut Formats,
}

/// What one of the readers has found.
struct Reading {
    sources: Sources,
    content: Content,
    /// The faults, then the warnings.
    messages: [Messages; 2],
}

fn messages_of(error: Error) -> [Messages; 2] {
    match error {
        // Its warnings without a place sum up what is marked anyway.
        Error::Input { faults, mut warnings } => {
            warnings.shown.retain(|warning| warning.location.is_some());
            [faults, warnings]
        }
        Error::Usage(cause) => [Messages::default(), vec![cause.into()].into()],
        other => [vec![other.to_string().into()].into(), Messages::default()],
    }
}

fn verdict(checked: Result<Document, Error>) -> [Messages; 2] {
    checked.map_or_else(messages_of, |document| [Messages::default(), document.warnings])
}

fn shown(value: &Quantity, units: Option<&UnitSystem>) -> String {
    let unit = value.measured().ok().zip(units).map(|((_, dimension), units)| units.name_of(dimension));
    format!("{value} {}", unit.unwrap_or_default()).trim_end().to_owned()
}

impl Reader<'_> {
    pub fn sources(&self) -> Sources {
        let unsaved = self.documents.iter().map(|(real, document)| (real.clone(), document.bytes.clone()));
        // A file that was never saved has no real path to be found by.
        let named = self.documents.values().map(|document| (document.path.clone(), document.bytes.clone()));
        Sources::with_unsaved(unsaved.chain(named).collect())
    }

    /// `None` if it was given up.
    pub fn read(&mut self, main: &Path, is_outdated: &Arc<AtomicBool>) -> Option<Model> {
        let (mut sources, options) = (
            self.sources(),
            ReadOptions { shows_all: true, limits: self.settings.limits, ..Default::default() },
        );
        let failed =
            |sources, error| Reading { sources, content: Content::Other, messages: messages_of(error) };
        let reading = match sources.open(main, &options.limits) {
            Err(cause) => failed(sources, Error::io(main)(cause)),
            Ok(file) => match Language::of(main, file.bytes()) {
                Language::Rules => self.rule_file(sources, main),
                Language::Yaml if is_yaml_model(file.bytes()) => {
                    Self::yaml(sources.clone(), file, &options).unwrap_or_else(|error| failed(sources, error))
                }
                Language::Deck => match self.deck(sources.clone(), file, &options, is_outdated) {
                    Ok(reading) => reading?,
                    Err(error) => failed(sources, error),
                },
                _ => Reading { sources, content: Content::Other, messages: Default::default() },
            },
        };
        Some(self.model(main, reading))
    }

    /// Stands for a reading that has ended in a fault of ferule's own.
    pub fn broken(&self, main: &Path, cause: String) -> Model {
        let mut sources = self.sources();
        _ = sources.open(main, &Default::default());
        self.model(
            main,
            Reading { sources, content: Content::Other, messages: messages_of(Error::Refused(cause)) },
        )
    }

    fn deck(
        &mut self,
        sources: Sources,
        file: Arc<Source>,
        options: &ReadOptions,
        is_outdated: &Arc<AtomicBool>,
    ) -> Result<Option<Reading>, Error> {
        let language = self.documents.get(&real_path(file.path())).map_or("", |document| &document.language);
        let rules = self.formats.rules_for(&file, language, self.settings)?;
        let files = KeywordFiles::new(rules, vec![file], sources, options);
        let Some(guide) = Guide::read(files.request(&[])?, is_outdated) else { return Ok(None) };
        let (deck, sources) = (Deck { files, cards: guide.cards().clone() }, guide.sources().clone());
        let mut messages = verdict(deck.check());
        messages[1].shown.extend(guide.unknown().iter().map(|warning| warning.locate(&sources)));
        Ok(Some(Reading { sources, content: Content::Deck(guide.into(), deck.into()), messages }))
    }

    fn yaml(sources: Sources, file: Arc<Source>, options: &ReadOptions) -> Result<Reading, Error> {
        let parametric = Arc::new(Parametric::open(sources, &[file], &mut None, options)?);
        let mut values = Vec::new();
        if parametric.script.parameters().next().is_some() {
            let expansion = parametric.expand(&[]);
            let units = expansion.draft.units.and_then(|names| UnitSystem::new(names).ok());
            values.extend(
                expansion
                    .parameters
                    .iter()
                    .map(|(name, value)| (name.to_string(), shown(value, units.as_ref()))),
            );
        }
        let sources = parametric.script.base.sources.clone();
        let checked =
            parametric.into_document(String::new(), options).and_then(Document::refuse_unfit_elements);
        Ok(Reading { sources, content: Content::Yaml(values), messages: verdict(checked) })
    }

    /// A chapter is checked with its whole folder.
    fn rule_file(&self, mut sources: Sources, path: &Path) -> Reading {
        let (limits, whole) = (Default::default(), path.with_file_name(MAIN_RULE_FILE));
        let mut is_chapter = |path: &Path| {
            let mut own = self.sources();
            let holds = own
                .open(path, &limits)
                .is_ok_and(|file| memchr::memmem::find(file.bytes(), b"<chapter").is_some());
            holds && sources.open(path, &limits).is_ok()
        };
        let main = if whole.is_file() && is_chapter(path) { &whole } else { path };
        let beside = main.parent().filter(|_| main == whole).and_then(|folder| folder.read_dir().ok());
        for other in beside.into_iter().flatten().flatten().map(|entry| entry.path()) {
            _ = extension(&other) == "pfr" && is_chapter(&other);
        }
        _ = sources.open(main, &limits);
        let messages = match self.formats.catalogue.load_from(main, self.sources()) {
            Ok(rules) => [
                Vec::new(),
                [rules.warnings().to_vec(), rules.one_way_statements(), rules.slow_loops()].concat(),
            ],
            Err(faults) => [faults, Vec::new()],
        };
        Reading {
            sources,
            content: Content::Other,
            messages: messages.map(|shown| Messages { shown, more: 0 }),
        }
    }

    fn model(&self, main: &Path, Reading { sources, content, messages }: Reading) -> Model {
        let file = |source: &Arc<Source>| {
            let real = real_path(source.path());
            let held = self.documents.get(&real).map(|document| document.bytes.clone());
            (real, File { source: source.clone(), held })
        };
        let (files, faults) = (
            sources.files().map(file).collect(),
            faults_by_uri(&mut Places::new(self.documents, self.settings.unit), &sources, messages),
        );
        Model { main: main.to_owned(), real_main: real_path(main), files, sources, content, faults }
    }
}

/// The faults and then the warnings, as the protocol gives them.
pub(super) fn faults_by_uri(places: &mut Places<'_>, sources: &Sources, messages: [Messages; 2]) -> Faults {
    let mut all = Faults::new();
    let by_name: HashMap<_, _> =
        sources.files().map(|file| (file.path().display().to_string(), file)).collect();
    let Some(main) = sources.files().next() else { return all };
    for (Messages { mut shown, more }, severity) in messages.into_iter().zip([ERROR, WARNING]) {
        let more = more + shown.len().saturating_sub(MOST_FAULTS);
        shown.truncate(MOST_FAULTS);
        shown.extend((more > 0).then(|| Message::from(format!("{more} more are not shown"))));
        for message in shown {
            let related = |note: &String| {
                let (what, place) = note.split_once(" at ")?;
                let (name, line) = place.rsplit_once(':')?;
                let (file, line) = (by_name.get(name)?, line.split(',').next()?.parse::<usize>().ok()?);
                let place = places.of(file);
                let range =
                    place.lines.range(file.bytes(), place.lines.line(file.bytes(), line.checked_sub(1)?));
                Some(json!({"message": what, "location": {"uri": place.uri, "range": range}}))
            };
            let related = Vec::from_iter(message.notes.iter().filter_map(related));
            let own = message.location.as_ref().and_then(|at| Some((by_name.get(&at.file)?, at)));
            // A fault in a file that is no part of the model, such as its rule file, is told whole at the top.
            let (uri, range, text) = match own {
                Some((file, at)) => {
                    let (uri, range) = places.marked(file, at);
                    let cause = Message::from(message.cause.clone()).to_string();
                    (uri.to_owned(), range, [&[cause], &message.notes[..]].concat().join("\n"))
                }
                None => (places.uri(main), Range::default(), message.to_string()),
            };
            all.entry(uri).or_default().push(json!({
                    "range": range, "severity": severity, "source": "ferule", "message": text, "relatedInformation": related,
                }));
        }
    }
    all
}

impl Model {
    /// Those that the editor has changed, opened or closed.
    pub fn changed_files(&self, documents: &Documents) -> impl Iterator<Item = (&PathBuf, &File)> {
        self.files.iter().filter(|(real, file)| {
            file.held.as_ref().map(Arc::as_ptr) != documents.get(*real).map(|own| Arc::as_ptr(&own.bytes))
        })
    }

    /// Whether none of its files has changed, in the editor or on its disk.
    pub fn is_current(&self, documents: &Documents) -> bool {
        self.changed_files(documents).next().is_none() && self.sources.changed_file().is_none()
    }

    pub fn size(&self) -> usize {
        self.files.values().map(|file| file.source.bytes().len()).sum()
    }
}
