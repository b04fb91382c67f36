//! The formats that are known: those shipped, and the user's own.

use crate::expr::regex::Regex;
use crate::rules::RuleSet;
use crate::rules::grammar;
use crate::rules::load::Loader;
use crate::rules::xml::{self, Tag};
use ferule_source::Limits;
use ferule_source::{Diagnostic, Diagnostics, Message, Severity, suggestion};
use ferule_source::{Position, Source, Sources};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How much of a file is searched for a format's pattern.
const HEAD: usize = 256 << 10;
const LONGEST_CHAIN: usize = 16;
/// The file that makes a folder a format.
const MAIN_FILE: &str = "format.pfr";
/// Checking more rules than this would take longer than reading a small deck.
const CHECKED_AT_ONCE: usize = 200;

#[derive(Clone, Debug)]
enum Origin {
    Shipped(&'static str, &'static str),
    File(PathBuf),
}

/// A format that has a rule file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FormatEntry {
    /// The name for `--from` and `--to`.
    pub name: String,
    /// A line about it.
    pub title: String,
    /// Its file extensions, without dots.
    pub extensions: Vec<String>,
    pattern: Option<String>,
    origin: Origin,
}

impl FormatEntry {
    /// The rule file, unless it is a shipped one.
    pub fn path(&self) -> Option<&Path> {
        if let Origin::File(path) = &self.origin { Some(path) } else { None }
    }

    /// The text of the rule file, with its chapters in it.
    pub fn text(&self) -> std::io::Result<String> {
        let sources = &mut Sources::default();
        let files = self
            .origin
            .open(sources, Position::default())
            .and_then(|main| Ok((main, self.origin.chapters(sources)?)));
        let (main, chapters) = files.map_err(|fault| std::io::Error::other(fault.message))?;
        let mut text = main.text().into_owned();
        for chapter in chapters.iter().map(|chapter| chapter.text()) {
            let inner = chapter.split_once("<chapter>").and_then(|(_, rest)| rest.rsplit_once("</chapter>"));
            text.insert_str(
                text.rfind("</format_description").unwrap_or(text.len()),
                inner.unwrap_or_default().0,
            );
        }
        Ok(text)
    }
}

/// Every format with a rule file. Only the heads of the files are read until one is needed.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    /// The user's first, so that they win.
    entries: Vec<FormatEntry>,
    warnings: Vec<Message>,
}

impl Origin {
    /// A folder stands for its main file.
    fn file(path: &Path) -> Self {
        Self::File(if path.is_dir() { path.join(MAIN_FILE) } else { path.to_owned() })
    }

    fn open(&self, sources: &mut Sources, named_at: Position) -> Result<Arc<Source>, Diagnostic> {
        let (opened, path) = match self {
            Self::Shipped(name, text) => {
                (sources.add_static(name.as_ref(), text.as_bytes()), Path::new(name))
            }
            Self::File(path) => (sources.open(path, &Limits::default()), &**path),
        };
        let fault = |error| format!("cannot read the rule file {}: {error}", path.display());
        opened.map_err(|error| Diagnostic::new(Severity::Mesh, named_at, fault(error)))
    }

    /// The chapters beside a format's main file.
    fn chapters(&self, sources: &mut Sources) -> Result<Vec<Arc<Source>>, Diagnostic> {
        let Self::File(path) = self else { return Ok(Vec::new()) };
        let folder = path.parent().filter(|_| path.ends_with(MAIN_FILE)).map(|folder| folder.join("."));
        let files = folder
            .iter()
            .flat_map(|folder| rule_files(folder))
            .map(|file| path.with_file_name(file.file_name().unwrap_or_default()));
        let opened = files
            .map(|file| Self::File(file).open(sources, Position::default()))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(opened.into_iter().filter(|file| xml::is_chapter(file)).collect())
    }

    /// The root of a file, then those of its chapters.
    fn parse(&self, sources: &mut Sources, named_at: Position) -> Result<Vec<Tag>, Diagnostic> {
        let main = self.open(sources, named_at)?;
        if xml::is_chapter(&main) {
            return Err(Diagnostic::new(
                Severity::Mesh,
                main.position(0),
                "this is one chapter of a format: name its folder",
            ));
        }
        std::iter::once(main).chain(self.chapters(sources)?).map(|file| xml::parse(&file)).collect()
    }
}

/// The rule files in a folder, by their names.
fn rule_files(folder: &Path) -> Vec<PathBuf> {
    let listed = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> =
        listed.filter(|path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("pfr"))).collect();
    files.sort();
    files
}

impl Catalogue {
    /// `shipped` holds file names and texts. Each of `places` is a `.pfr` file, or a folder of them and of formats' folders.
    pub fn new(shipped: &[(&'static str, &'static str)], places: &[PathBuf]) -> Self {
        let mut origins = Vec::new();
        for place in places {
            let listed = std::fs::read_dir(place).into_iter().flatten().flatten();
            let mut folders: Vec<PathBuf> =
                listed.map(|entry| entry.path().join(MAIN_FILE)).filter(|main| main.is_file()).collect();
            folders.sort();
            let files =
                rule_files(place).into_iter().chain(folders).chain(place.is_file().then(|| place.clone()));
            origins.extend(files.map(Origin::File));
        }
        origins.extend(shipped.iter().map(|&(name, text)| Origin::Shipped(name, text)));
        let mut this = Self::default();
        for origin in origins {
            let mut sources = Sources::default();
            match origin
                .open(&mut sources, Position::default())
                .and_then(|file| xml::head(&file, "formatInformation"))
            {
                Ok(tag) => this.entries.push(FormatEntry {
                    name: tag.get("format").unwrap_or_default().to_owned(),
                    title: tag.get("title").unwrap_or_default().to_owned(),
                    extensions: tag
                        .get("extensions")
                        .unwrap_or_default()
                        .split_whitespace()
                        .map(str::to_lowercase)
                        .collect(),
                    pattern: tag.get("recognise").map(str::to_owned),
                    origin,
                }),
                Err(fault) => this.warnings.push(fault.locate(&sources)),
            }
        }
        this.entries.retain(|entry| !entry.name.is_empty());
        this
    }

    /// The formats. One of the user's hides a shipped one of the same name.
    pub fn formats(&self) -> impl Iterator<Item = &FormatEntry> {
        self.entries
            .iter()
            .filter(|entry| self.find(&entry.name).is_some_and(|first| std::ptr::eq(first, *entry)))
    }

    /// Why some of the user's files are not among the formats.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The format of this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<&FormatEntry> {
        self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// The first format that has this extension, in lower case and without a dot.
    pub fn with_extension(&self, extension: &str) -> Option<&FormatEntry> {
        self.find(
            &self.entries.iter().find(|entry| entry.extensions.iter().any(|own| own == extension))?.name,
        )
    }

    /// The format of a file: one whose extension and pattern fit; else whose pattern does; else
    /// whose extension does.
    pub fn recognise(&self, extension: &str, content: &[u8]) -> Option<&FormatEntry> {
        let head = &content[..content.len().min(HEAD)];
        let (likely, others): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|entry| entry.extensions.iter().any(|own| own == extension));
        let fits = |entry: &&&FormatEntry| match entry.pattern.as_deref().map(Regex::new) {
            Some(pattern) => pattern.is_ok_and(|pattern| pattern.is_match(head)),
            None => entry.extensions.iter().any(|own| own == extension),
        };
        self.find(&likely.iter().chain(&others).find(fits).or(likely.first())?.name)
    }

    /// Loads a format's rule file. A user's is checked whole, unless it has more than 200 rules; each of those is
    /// checked when a deck first needs it.
    pub fn load(&self, format: &FormatEntry) -> Result<RuleSet, Vec<Message>> {
        self.compile(format.origin.clone(), Sources::default(), CHECKED_AT_ONCE)
    }

    /// As [`load`](Self::load), for any rule file or folder of one.
    pub fn open_file(&self, path: &Path) -> Result<RuleSet, Vec<Message>> {
        self.compile(Origin::file(path), Sources::default(), CHECKED_AT_ONCE)
    }

    /// Loads any rule file, or a folder of one, and checks all of it.
    pub fn load_file(&self, path: &Path) -> Result<RuleSet, Vec<Message>> {
        self.compile(Origin::file(path), Sources::default(), usize::MAX)
    }

    /// Loads a rule file from its text, and checks all of it. `path` names it in messages.
    pub fn load_text(&self, path: &Path, text: &[u8]) -> Result<RuleSet, Vec<Message>> {
        let mut sources = Sources::default();
        if let Err(error) = sources.add(path, text.to_vec(), &Limits::default()) {
            return Err(vec![format!("cannot read {}: {error}", path.display()).into()]);
        }
        self.compile(Origin::File(path.to_owned()), sources, usize::MAX)
    }

    /// As [`load_file`](Self::load_file), with the files that some sources hold or stand in for.
    pub fn load_from(&self, path: &Path, sources: Sources) -> Result<RuleSet, Vec<Message>> {
        self.compile(Origin::file(path), sources, usize::MAX)
    }

    /// A file and those that it extends, the oldest first, each with its chapters.
    fn chain(&self, mut origin: Origin, sources: &mut Sources) -> Result<Vec<Vec<Tag>>, Diagnostic> {
        let (mut files, mut named_at) = (Vec::new(), Position::default());
        loop {
            files.insert(0, origin.parse(sources, named_at)?);
            let Some(name) = files[0][0].get("extends") else { return Ok(files) };
            named_at = files[0][0].position_of("extends");
            let fault = |message: String| Diagnostic::new(Severity::Mesh, named_at, message);
            if files.len() == LONGEST_CHAIN {
                return Err(fault(format!(
                    "rule files extend each other in a cycle, or more than {LONGEST_CHAIN} deep"
                )));
            }
            // A user's file that takes a shipped format's name extends the shipped one.
            let own_name = files[0][0].child("formatInformation").and_then(|tag| tag.get("format"));
            let is_namesake = own_name.is_some_and(|own| own.eq_ignore_ascii_case(name));
            let mut named = self.entries.iter().filter(|entry| entry.name.eq_ignore_ascii_case(name));
            origin = match (if is_namesake { named.next_back() } else { named.next() }, origin) {
                (_, Origin::File(path)) if name.to_lowercase().ends_with(".pfr") => {
                    Origin::File(path.with_file_name(name))
                }
                (Some(entry), _) => entry.origin.clone(),
                _ => {
                    return Err(fault(format!(
                        "there is no format \"{name}\"{}",
                        suggestion(name, self.entries.iter().map(|e| &e.name))
                    )));
                }
            };
        }
    }

    /// Checks the file's own rules if they are at most so many.
    fn compile(
        &self,
        origin: Origin,
        mut sources: Sources,
        most_checked: usize,
    ) -> Result<RuleSet, Vec<Message>> {
        let is_shipped = matches!(origin, Origin::Shipped(..));
        let files = self.chain(origin, &mut sources).map_err(|fault| vec![fault.locate(&sources)])?;
        let mut diagnostics = Diagnostics::default();
        files.iter().flatten().for_each(|root| grammar::check(root, false, &mut diagnostics));
        let mut set = RuleSet::default();
        if diagnostics.has_faults() {
            files.iter().flatten().for_each(|root| grammar::check_deferred(root, &mut diagnostics));
        } else {
            (set, diagnostics) = Loader::load(&files, sources.clone());
            let own = set.entries.iter().filter(|entry| entry.file + 1 == files.len()).count();
            if !is_shipped && own <= most_checked {
                check(&set, &files, most_checked, &mut diagnostics);
            }
        }
        let mut found: Vec<&Diagnostic> = diagnostics.iter().collect();
        found.sort_by_key(|diagnostic| diagnostic.position);
        let messages = found.into_iter().map(|diagnostic| diagnostic.locate(&sources)).collect();
        if diagnostics.has_faults() {
            return Err(messages);
        }
        set.warnings = messages;
        Ok(set)
    }
}

/// Reports the mistakes in the last of some files, and in the others too if all have at most so many rules.
fn check(set: &RuleSet, files: &[Vec<Tag>], most: usize, diagnostics: &mut Diagnostics) {
    let own = files.last().into_iter().flatten();
    let mut grammatical = Diagnostics::default();
    own.clone().for_each(|root| grammar::check_deferred(root, &mut grammatical));
    if grammatical.has_faults() {
        return *diagnostics = grammatical;
    }
    let rows = (0..set.entries.len())
        .filter(|&row| set.entries.len() <= most || set.entries[row].file + 1 == files.len());
    rows.clone().for_each(|row| diagnostics.append(set.rule(row).mistakes.clone()));
    if diagnostics.has_faults() {
        return;
    }
    rows.for_each(|row| set.check_examples(set.rule(row), diagnostics));
    // An inherited `output` may not suit the file's own rules, which does not keep it from reading.
    if own.flat_map(|root| &root.deferred).any(|element| element.name == "output") {
        crate::export::check(set, diagnostics);
    }
    for tag in files.iter().filter_map(|file| file[0].child("formatInformation")) {
        if let Some(Err(cause)) = tag.get("recognise").map(Regex::new) {
            diagnostics.push(Diagnostic::new(Severity::Mesh, tag.position_of("recognise"), cause));
        }
    }
}
