//! Loads what holds for a whole format, and learns the keywords of its rules without compiling them.

use super::keywords::{Section, Sign, Target, in_word};
use super::mistakes::{Mistakes, count};
use super::notation::Notation;
use super::program::*;
use super::set::{Entry, Lazy, RuleSet};
use super::xml::{Deferred, Tag};
use crate::expr::expression::{Expr, Plain, Table};
use crate::expr::regex::Regex;
use crate::expr::value::{Value, any_value};
use crate::schema::spelling::Spelling;
use ferule_model::Shape;
use ferule_source::{Diagnostic, Diagnostics, Limits, Position, Severity, Sources};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// The most keywords that braces may stand for.
const MOST_CHOICES: usize = 4096;

#[derive(Default)]
pub(crate) struct Loader {
    pub(super) set: RuleSet,
    diagnostics: Diagnostics,
}

impl Mistakes for Loader {
    fn set(&self) -> &RuleSet {
        &self.set
    }

    fn diagnostics(&mut self) -> &mut Diagnostics {
        &mut self.diagnostics
    }
}

/// The keywords that a rule's attribute lists.
pub(super) fn keywords_in(list: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let list = list.trim();
    // A keyword may itself start with the bar.
    let keywords = list.split(move |c| c == '|' && !list.starts_with('|')).map(str::trim);
    keywords.filter(|keyword| !keyword.is_empty()).flat_map(|keyword| {
        let spelt = keyword.contains('{').then(|| choices(keyword));
        let plain = spelt.is_none().then_some(Cow::Borrowed(keyword));
        plain.into_iter().chain(spelt.into_iter().flatten().filter(|one| !one.is_empty()).map(Cow::Owned))
    })
}

/// Spells out `A{B,C}`. Braces with no comma between them are part of the keyword.
fn choices(mut rest: &str) -> Vec<String> {
    let mut all = vec![String::new()];
    while let Some((before, (inner, after))) =
        rest.split_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
    {
        if !inner.contains(',') {
            break;
        }
        let longer = all
            .iter()
            .flat_map(|start| inner.split(',').map(move |one| [start, before, one.trim()].concat()));
        (all, rest) = (longer.take(MOST_CHOICES).collect(), after);
    }
    all.into_iter().map(|start| start + rest).collect()
}

/// The attributes of all rules that are needed before any is compiled, end to end.
#[derive(Default)]
pub(super) struct Headings {
    text: String,
    /// For each rule, its keywords and its sections.
    ranges: Vec<[Range<usize>; 2]>,
}

impl Headings {
    pub fn keywords(&self, row: usize) -> impl Iterator<Item = Cow<'_, str>> {
        keywords_in(&self.text[self.ranges[row][0].clone()])
    }

    pub fn all_keywords(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.ranges.len()).flat_map(|row| self.keywords(row))
    }
}

impl Loader {
    /// `files` are a file and those that it extends, the oldest first, each as its root and its chapters.
    pub fn load(files: &[Vec<Tag>], sources: Sources) -> (RuleSet, Diagnostics) {
        let mut this = Self::default();
        (this.set.sources, this.set.file_count) = (sources, files.len());
        let roots = || files.iter().flatten();
        let all = |name: &'static str| roots().flat_map(move |root| root.all(name));
        let deferred =
            |name: &'static str| roots().flat_map(|root| &root.deferred).filter(move |one| one.name == name);
        let information: Vec<&Tag> = all("formatInformation").collect();
        let within = |name: &'static str| information.iter().flat_map(move |tag| tag.all(name));
        if information.is_empty() {
            this.fault(files[0][0].position, "<formatInformation> is missing".to_owned());
        }
        this.information(&information);
        this.tables(all("table"));
        within("map").chain(all("map")).for_each(|tag| this.map(tag));
        this.layouts(within("layout").collect());
        all("shapes").for_each(|tag| this.shapes(tag));
        for tag in this.set.spaces.declare(&Vec::from_iter(within("space").chain(all("space")))) {
            this.fault(
                tag.position,
                "within and names take a space that is declared, and is within no other".to_owned(),
            );
        }
        all("require").chain(all("forbid")).for_each(|tag| this.requirement(tag));
        deferred("fragment").for_each(|text| this.fragment(text));
        this.set.outputs = deferred("output").map(Lazy::new).collect();

        let headings = this.entries(files);
        this.sections(within("keywords").collect(), &headings);
        let includes_data = this.set.sources.files().any(|file| includes_data(file.bytes()));
        let encrypted = within("encrypted").last();
        for section in &mut this.set.sections {
            section.has_interrupts = includes_data;
            let marks =
                encrypted.map(|tag| ["from", "to"].map(|end| Vec::from(tag.get(end).unwrap_or_default())));
            section.encrypted = marks.filter(|marks| marks.iter().all(|mark| !mark.is_empty()));
        }
        for tag in within("harmless").chain(within("include")) {
            let section = this.section(tag, tag.get("section").unwrap_or("-"));
            let target = if tag.name == "include" { Target::Include } else { Target::Harmless };
            tag.text
                .split_whitespace()
                .for_each(|keyword| _ = this.set.sections[section].insert(keyword, target));
        }
        within("state").chain(all("state")).for_each(|tag| this.state(tag));
        this.piper(all("meshComponent").collect(), deferred("fragment"), &headings);
        (0..this.set.entries.len()).for_each(|row| this.insert(row, &headings));
        (this.set, this.diagnostics)
    }

    fn fragment(&mut self, text: &Deferred) {
        let mut name = String::new();
        text.attributes(|key, value| name.extend((key == "name").then_some(value)));
        self.set.fragments.insert(name, Lazy::new(text));
    }

    fn requirement(&mut self, tag: &Tag) {
        let mut names: Vec<String> = Vec::new();
        let mut field = |name: &str| {
            names.extend(names.iter().all(|known| known != name).then(|| name.to_owned()));
            Ok(crate::expr::expression::Expr::Slot(names.iter().position(|known| known == name).unwrap_or(0)))
        };
        let test = tag.get("test").map(|text| {
            Ok((crate::expr::expression::Expr::compile(text, &self.set.tables, &mut field)?, text.to_owned()))
        });
        match test.transpose() {
            Err(cause) => self.fault(tag.position_of("test"), cause),
            Ok(test) => self.set.requirements.push(super::set::Requirement {
                selector: tag.get("select").unwrap_or_default().to_owned(),
                test,
                names,
                is_warning: tag.get("level") == Some("warning"),
                reason: tag.text.split_whitespace().collect::<Vec<_>>().join(" "),
                position: tag.position,
            }),
        }
    }

    fn map(&mut self, tag: &Tag) {
        for name in tag.get("name").unwrap_or_default().split_whitespace() {
            self.set.final_maps.extend(tag.flag("final").then_some(self.set.tables.len()));
            self.set.tables.push(Table { name: name.to_owned(), rows: Vec::new(), is_map: true });
        }
    }

    fn entries(&mut self, files: &[Vec<Tag>]) -> Headings {
        let mut headings = Headings::default();
        for (file, root) in
            files.iter().enumerate().flat_map(|(k, roots)| roots.iter().map(move |root| (k, root)))
        {
            let mut rules: Vec<_> =
                root.deferred.iter().filter(|one| one.name == "rule").map(|one| (one, None)).collect();
            for family in root.all("family") {
                rules.extend(family.deferred.iter().map(|one| (one, Some(self.set.families.len()))));
                let Tag { name, position, attributes, children, .. } = family;
                let (name, attributes, children) = (name.clone(), attributes.clone(), children.clone());
                self.set.families.push(Tag {
                    name,
                    position: *position,
                    attributes,
                    children,
                    ..Tag::default()
                });
            }
            rules.sort_by_key(|(text, _)| text.position());
            self.set.entries.reserve(rules.len());
            for (text, family) in rules {
                let mut keep = |value: &str| {
                    headings.text.push_str(value);
                    headings.text.len() - value.len()..headings.text.len()
                };
                let shared = family.and_then(|family| self.set.families[family].get("section"));
                let (mut ranges, mut trigger) = ([0..0, keep(shared.unwrap_or("-"))], Trigger::Keyword);
                text.attributes(|key, value| match (key, value) {
                    ("keyword", _) => ranges[0] = keep(value),
                    ("section", _) => ranges[1] = keep(value),
                    ("at", "start") => trigger = Trigger::Start,
                    ("at", _) => trigger = Trigger::End,
                    ("anywhere", "true") if trigger == Trigger::Keyword => trigger = Trigger::Anywhere,
                    _ => {}
                });
                headings.ranges.push(ranges);
                self.set.entries.push(Entry {
                    text: text.clone(),
                    file,
                    family,
                    trigger,
                    compiled: Default::default(),
                });
            }
        }
        headings
    }

    /// Makes a rule's keywords lead to it. A section that does not exist is reported when the rule is compiled.
    fn insert(&mut self, row: usize, headings: &Headings) {
        let RuleSet { sections, entries, .. } = &mut self.set;
        for name in headings.text[headings.ranges[row][1].clone()].split_whitespace() {
            let Some(section) = sections.iter_mut().find(|section| section.name == name) else { continue };
            section.has_interrupts |= entries[row].trigger == Trigger::Anywhere;
            for (alias, keyword) in headings.keywords(row).enumerate() {
                if let Some(Target::Rule(other, _)) = section.insert(&keyword, Target::Rule(row, alias))
                    && entries[other].file == entries[row].file
                {
                    let at = entries[row].text.parse().unwrap_or_default().position_of("keyword");
                    let twice = Diagnostic::new(Severity::Mesh, at, format!("{keyword} has two rules"));
                    self.diagnostics.push(twice.related("the first is", entries[other].text.position()));
                }
            }
        }
    }

    pub(super) fn share(&mut self, name: &str) -> Slot {
        let slot = self.set.shared.slots.get(name).copied().unwrap_or_else(|| self.set.new_slot(name));
        self.set.shared.slots.insert(name.to_owned(), slot);
        slot
    }

    fn state(&mut self, tag: &Tag) {
        let first =
            tag.get("value").map(|text| self.constant(tag.position_of("value"), text)).unwrap_or_default();
        for name in tag.get("name").unwrap_or_default().split_whitespace() {
            let slot = self.share(name);
            self.set.shared.always.insert(slot);
            self.set.states.push(State { slot, first: first.clone(), is_final: tag.flag("final") });
        }
    }

    fn constant(&mut self, position: Position, text: &str) -> Value {
        let compiled = Expr::compile(text, &self.set.tables, &mut |name| {
            Err(format!("\"{name}\" needs quotes, as no variable can stand here"))
        });
        let value = compiled
            .and_then(|e| Ok(e.evaluate(&Plain(&[], &self.set.tables, &Limits::default()))?.into_owned()));
        self.checked(position, value).unwrap_or_default()
    }

    fn byte(&mut self, tag: &Tag, name: &str) -> Option<u8> {
        let text = tag.get(name)?;
        let byte = if let [byte] = text.as_bytes() {
            Ok(*byte)
        } else {
            Err(format!("{name} must be one ASCII character, not \"{text}\""))
        };
        self.checked(tag.position_of(name), byte)
    }

    fn information(&mut self, tags: &[&Tag]) {
        for tag in tags {
            self.set.name = tag.get("format").unwrap_or_default().to_owned();
            self.set.title = tag.get("title").unwrap_or(&self.set.title).to_owned();
            if let Some(extensions) = tag.get("extensions") {
                self.set.extensions = extensions.split_whitespace().map(str::to_lowercase).collect();
            }
            self.set.refuses_inside_out =
                tag.get("insideOut").map_or(self.set.refuses_inside_out, |how| how == "error");
            let starts = tag.get("massless").unwrap_or_default().split('|').map(str::trim);
            self.set.massless.extend(starts.filter(|start| !start.is_empty()).map(str::to_owned));
            self.set.exact_names = tag.get("names").map_or(self.set.exact_names, |names| names == "exact");
            for comment in tag.all("comment") {
                let place = match comment.get("where") {
                    Some("indented") => CommentPlace::Indented,
                    Some("item") => CommentPlace::Item,
                    Some("anywhere") => CommentPlace::Anywhere,
                    _ => CommentPlace::Start,
                };
                let exceptions = comment.get("except").unwrap_or_default().split_whitespace();
                self.set.comments.exceptions.extend(exceptions.map(Vec::from));
                for mark in comment.text.split_whitespace().map(str::as_bytes) {
                    self.set.comments.marks.push((mark.to_vec(), place));
                    self.set.comments.inner.extend((place > CommentPlace::Indented).then_some(mark[0]));
                }
            }
            if let Some(separator) = tag.child("separator") {
                self.set.separator = self.separator(separator.position, &separator.text);
            }
            if let Some(marks) = tag.child("formulas") {
                let brackets = marks.get("brackets").and_then(|pair| {
                    let pair = pair
                        .as_bytes()
                        .try_into()
                        .map_err(|_| "brackets must be two ASCII characters".to_owned());
                    self.checked(marks.position_of("brackets"), pair)
                });
                self.set.formulas = Some(FormulaMarks {
                    open: self.byte(marks, "open"),
                    close: self.byte(marks, "close"),
                    brackets,
                    divides_whole: marks.get("division") == Some("whole"),
                });
            }
            if let Some(ranges) = tag.child("ranges") {
                let words = |name| {
                    ranges.get(name).unwrap_or_default().split_whitespace().map(str::to_uppercase).collect()
                };
                self.set.ranges = ["through", "step"].map(words);
            }
        }
    }

    fn tables<'t>(&mut self, tags: impl Iterator<Item = &'t Tag>) {
        for tag in tags {
            let mut rows = Vec::new();
            for row in tag.all("row") {
                let value = self.constant(row.position, &row.text);
                for key in row.get("key").unwrap_or_default().split_whitespace() {
                    let prefix = key.strip_suffix("...");
                    rows.push((
                        prefix.map_or_else(|| any_value(key.as_bytes()), Value::from),
                        prefix.is_some(),
                        value.clone(),
                    ));
                }
            }
            let name = tag.get("name").unwrap_or_default().to_owned();
            match self.set.tables.iter_mut().find(|table| table.name == name) {
                Some(table) => drop(table.rows.splice(..0, rows)),
                None => self.set.tables.push(Table { name, rows, is_map: false }),
            }
        }
    }

    fn layouts(&mut self, tags: Vec<&Tag>) {
        let mut rows = Vec::new();
        for tag in &tags {
            let number = |name| count(tag, name).unwrap_or(0);
            let layout = Layout {
                name: tag.get("name").unwrap_or_default().to_owned(),
                length: number("length"),
                min_length: number("minLength"),
                separator: tag
                    .get("separator")
                    .map_or(self.set.separator, |text| self.separator(tag.position_of("separator"), text)),
                lead: number("lead"),
                fields_per_line: number("fieldsPerLine"),
                continuation: tag
                    .get("continuation")
                    .unwrap_or_default()
                    .bytes()
                    .filter(|byte| *byte != b' ')
                    .collect(),
                end: count(tag, "end"),
                mark: self.byte(tag, "mark"),
                wide: None,
                digits: count(tag, "digits"),
                sign_exponent: tag.get("exponent") == Some("sign"),
                has_labels: tag.flag("labels"),
                notation: Notation::of(tag, self),
            };
            if layout.fields_per_line > 0 && (layout.length == 0 || layout.fields_per_line > 256) {
                self.fault(tag.position, "fieldsPerLine needs a length, and is at most 256".to_owned());
            }
            let row = self
                .set
                .layouts
                .iter()
                .position(|known| known.name == layout.name)
                .unwrap_or(self.set.layouts.len());
            self.set.layouts.splice(row..(row + 1).min(self.set.layouts.len()), [layout]);
            rows.push(row);
        }
        for (tag, row) in tags.into_iter().zip(rows) {
            self.set.layouts[row].wide = self.layout_named(tag, "wide");
        }
        if self.set.layouts.is_empty() {
            self.set.layouts.push(Layout { separator: self.set.separator, ..Layout::default() });
        }
    }

    fn shapes(&mut self, tag: &Tag) {
        let mut spellings = Vec::new();
        for one in tag.all("shape") {
            let name = one.get("is").unwrap_or_default();
            let Some(shape) = Shape::from_name(name) else {
                self.unknown(one.position_of("is"), "shape", name, Shape::ALL.map(Shape::name));
                continue;
            };
            let nodes = one.get("nodes").map(|nodes| self.places(one.position_of("nodes"), nodes));
            let sides = one.get("sides").or(tag.get("sides")).into_iter().flat_map(|sides| sides.split(','));
            let sides: Vec<Vec<u8>> = sides.map(|side| self.places(one.position, side)).collect();
            let spelling =
                Spelling::new(shape, nodes.unwrap_or_else(|| Spelling::plain(shape).pattern.clone()), &sides);
            spellings.extend(self.checked(one.position, spelling).map(Arc::new));
        }
        let name = tag.get("name").unwrap_or_default().to_owned();
        self.set.shapes.retain(|known| known.name != name);
        self.set.shapes.push(Shapes { name, spellings, distinct: false });
    }

    fn sections(&mut self, tags: Vec<&Tag>, headings: &Headings) {
        let says_so = |tag: &&Tag| tag.get("start").is_some() || tag.get("pattern").is_some();
        let is_said = tags.iter().all(says_so) && tags.iter().any(|tag| tag.get("section").is_none());
        let keywords = (!is_said).then(|| headings.all_keywords()).into_iter().flatten();
        let firsts: BTreeSet<u8> = keywords.map(|keyword| keyword.as_bytes()[0]).collect();
        let shared_mark = firsts.first().copied().filter(|&mark| firsts.len() == 1 && !in_word(mark));
        let mut first = Section::default();
        (first.name, first.sign) = ("-".to_owned(), shared_mark.map_or(Sign::Letter, Sign::Mark));
        // Between blanks, columns mean nothing.
        if self.set.separator == Some(Separator::Blanks) {
            first.indent = usize::MAX;
        }
        self.set.sections.push(first);
        for tag in tags {
            let mut section = Section::default();
            let pattern = tag
                .get("pattern")
                .and_then(|pattern| self.checked(tag.position_of("pattern"), Regex::new(pattern)));
            let marks =
                tag.get("start").unwrap_or_default().split_whitespace().map(|mark| match mark.as_bytes() {
                    [byte] => Ok(*byte),
                    _ => {
                        Err(format!("start takes ASCII characters with blanks between them, not \"{mark}\""))
                    }
                });
            let marks: Vec<u8> = self.checked(tag.position_of("start"), marks.collect()).unwrap_or_default();
            let mark = marks.first().copied().or(shared_mark).map(Sign::Mark);
            section.other_marks = marks.into_iter().skip(1).collect();
            section.name = tag.get("section").unwrap_or("-").to_owned();
            section.sign = pattern.map(Sign::Pattern).or(mark).unwrap_or_default();
            section.indent = match tag.get("indented") {
                Some("true") => usize::MAX,
                Some("lead") => self.set.layouts[0].lead.saturating_sub(1),
                _ => 0,
            };
            section.ignores_blanks = tag.get("blanks") == Some("ignore");
            section.skips_blank_lines = tag.get("blankLines") == Some("skip");
            section.inline = tag.get("data") == Some("inline");
            section.options = self.byte(tag, "options");
            section.joiners = tag.get("joiners").unwrap_or_default().replace(' ', "").into();
            section.naming =
                tag.get("naming").unwrap_or_default().split_whitespace().map(str::to_uppercase).collect();
            section.abbreviates = tag.flag("abbreviations");
            match self.set.sections.iter_mut().find(|known| known.name == section.name) {
                Some(known) => *known = section,
                None => self.set.sections.push(section),
            }
        }
    }
}

/// Whether a rule file may read a keyword's lines from another file.
fn includes_data(text: &[u8]) -> bool {
    memchr::memmem::find_iter(text, b"<includeFile").any(|at| {
        let tag = text[at + 1..].split(|&byte| byte == b'<').next().unwrap_or_default();
        memchr::memmem::find_iter(tag, b"data").any(|at| tag[at + 4..].trim_ascii_start().starts_with(b"="))
    })
}
