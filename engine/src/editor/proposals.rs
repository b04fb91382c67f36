//! What may be typed at a place: keywords, options, ids and parameters.

use super::blank_cards::blank_cards;
use super::excerpt::{Excerpt, Spot};
use super::{Guide, Page, line_end, line_start, trimmed};
use crate::cards::records::Id;
use crate::rules::keywords::{Section, Sign, Target, in_word};
use crate::rules::spaces::SpaceId;
use crate::scan::{Pass, Reading};
use ferule_source::{Sources, encoding};
use foldhash::HashSet;
use std::ops::Range;

/// An editor asks again as more is typed.
const MOST: usize = 300;

/// A part of the text that a proposal puts in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// It stays as it is.
    Text(String),
    /// The user goes there to fill it in.
    Field(String),
}

/// What kind of thing is proposed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// It starts a record.
    Keyword,
    /// An option, an attribute or a key.
    Key,
    /// An id, or one of the words that a value may be.
    Value,
    /// A parameter or a function.
    Name,
}

/// One thing that may be typed.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// How a list shows it.
    pub label: String,
    /// What it is.
    pub topic: Topic,
    /// A line about it.
    pub detail: String,
    /// Its text.
    pub pieces: Vec<Piece>,
}

impl Proposal {
    /// One whose text is its label.
    pub fn new(label: &str, topic: Topic, detail: &str) -> Self {
        Self { label: label.into(), topic, detail: detail.into(), pieces: vec![Piece::Text(label.into())] }
    }
}

/// All that may take the place of a stretch of one line.
#[derive(Clone, Debug, Default)]
pub struct Proposals {
    /// That stretch.
    pub range: Range<usize>,
    /// The likeliest first.
    pub all: Vec<Proposal>,
}

fn starts_with(text: &str, start: &[u8]) -> bool {
    text.as_bytes().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

impl Page<'_> {
    /// For a cursor at an offset.
    pub fn proposals(&self, at: usize) -> Option<Proposals> {
        let keywords = self.keywords(at).filter(|found| !found.all.is_empty());
        keywords.or_else(|| {
            let excerpt = self.excerpt(at..at)?;
            excerpt.options(at).or_else(|| excerpt.parameter_names(at)).or_else(|| self.ids(&excerpt, at))
        })
    }

    fn keywords(&self, at: usize) -> Option<Proposals> {
        let (guide, rules, (landmark, _)) = (self.guide, self.guide.rules(), self.landmark(at));
        let (section, start) = (&rules.sections[landmark.section], line_start(self.text, at));
        let start = start + section.indent(&self.text[start..at]);
        let squeezed = |text: &[u8]| {
            Vec::from_iter(text.iter().filter(|&&byte| byte != b' ').map(u8::to_ascii_uppercase))
        };
        let (typed, rest) = (squeezed(&self.text[start..at]), &self.text[at..line_end(self.text, at)]);
        let is_field =
            typed.is_empty() && (at > start || !rest.is_empty() || matches!(section.sign, Sign::Mark(_)));
        // After a keyword and a blank come its fields.
        if is_field && !self.is_bare_line(at) || section.inline && self.text[start..at].ends_with(b" ") {
            return None;
        }
        let mut found = Vec::new();
        for rule in rules.rules() {
            for (alias, (stem, _)) in rule.keywords.iter().enumerate().filter(|(_, keyword)| !keyword.1) {
                let own = squeezed(stem.as_bytes());
                let suffixed = rule.suffixes.iter().zip(0..64).filter(|_| typed.starts_with(&own));
                let forms = suffixed.map(|(suffix, bit)| (format!("{stem}{suffix}"), 1u64 << bit));
                let plain = own.starts_with(&typed).then(|| (stem.to_string(), 0));
                let forms = forms.filter(|(name, _)| squeezed(name.as_bytes()).starts_with(&typed));
                found.extend(plain.into_iter().chain(forms).map(|(name, bits)| (name, rule, (alias, bits))));
            }
        }
        // A later rule may have replaced it, or it may be of another section.
        let leads_to =
            |section: &Section, name: &str| section.find(name.as_bytes(), rules).map(|found| found.target);
        found.retain(|(name, rule, _)| matches!(leads_to(section, name), Some(Target::Rule(row, _)) if row == rule.row));
        found.sort_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
        found.dedup_by(|a, b| a.0 == b.0);
        found.truncate(MOST);
        found.sort_by(|a, b| a.0.cmp(&b.0));

        let (limits, reading) = (guide.cards.request().limits, Reading::default());
        let files = [Sources::default().add("".as_ref(), Vec::new(), &limits).ok()?];
        let pass = Pass { rules, files: &files, limits, reading: &reading, section: 0 };
        let length = rest.iter().take_while(|&&byte| in_word(byte)).count();
        let proposal = |(name, rule, form): (String, _, _)| {
            let pieces = match rest[length..].trim_ascii().is_empty() {
                true => blank_cards(pass.view_at(&guide.landmarks, &landmark), rule, form, &name),
                false => vec![Piece::Text(name.clone())],
            };
            Proposal { pieces, ..Proposal::new(&name, Topic::Keyword, &rule.doc) }
        };
        Some(Proposals { range: start..at + length, all: found.into_iter().map(proposal).collect() })
    }

    /// Whether the cursor is on an empty line that is no card which takes an id first.
    fn is_bare_line(&self, at: usize) -> bool {
        let is_empty = line_start(self.text, at) == line_end(self.text, at);
        is_empty && self.excerpt(at..at).and_then(|excerpt| self.ids(&excerpt, at)).is_none()
    }

    fn ids(&self, excerpt: &Excerpt<'_>, at: usize) -> Option<Proposals> {
        let (text, spaces) = (self.text, &self.guide.rules().spaces);
        let word =
            at - text[line_start(text, at)..at].iter().rev().take_while(|&&byte| in_word(byte)).count();
        // Statements tell of a field only if it holds an id, so one is put there.
        let is_open = word == at && text.get(at).is_none_or(|&byte| !in_word(byte));
        let replaced = usize::from(text.get(at) == Some(&b' '));
        let tried = is_open.then(|| self.excerpt_with(at, replaced, b"1")).flatten();
        let spot = tried.as_ref().unwrap_or(excerpt).spot(if word < at { at - 1 } else { at })?;
        let link = spot.links().next().map(|link| (link.role, link.space)).or(spot.cell.column.link);
        let (role, space) = link.filter(|(role, _)| *role != crate::rules::program::Role::Defines)?;
        let added = usize::from(tried.is_some()) - replaced.min(usize::from(tried.is_some()));
        let length = (spot.cell.site.length as usize).saturating_sub(added);
        let field = spot.range.start..(spot.range.start + length).clamp(at, line_end(text, at));
        let own = trimmed(text, field.clone());
        let typed = &text[own.start.min(at)..at];
        let offset = spot.entry.offsets.as_ref().and_then(|all| all.get(spaces[space].offset)).copied();
        let named = spaces[space].names.filter(|_| role != crate::rules::program::Role::Joins);
        let mut all = Vec::new();
        for space in named.into_iter().chain([space]) {
            self.guide.add_ids(space, offset.unwrap_or(0), typed, &mut all);
        }
        let width = spot.cell.site.width as usize;
        if width == 0 {
            return Some(Proposals {
                range: own.start.min(at)..if own.is_empty() { at } else { own.end.max(at) },
                all,
            });
        }
        all.retain(|one| one.label.len() <= width);
        all.iter_mut().for_each(|one| one.pieces = vec![Piece::Text(format!("{:>width$}", one.label))]);
        Some(Proposals { range: field, all })
    }
}

impl Guide {
    /// Adds the ids of a space that start with a text, as a file that adds an offset must write them.
    fn add_ids(&self, space: SpaceId, offset: i64, typed: &[u8], all: &mut Vec<Proposal>) {
        let (spaces, mut seen) = (&self.rules().spaces, HashSet::default());
        let mut digits = itoa::Buffer::new();
        let mut number = |id: i64| {
            let own = Some(id.saturating_sub(offset)).filter(|&own| own > 0)?;
            Some(digits.format(own)).filter(|own| starts_with(own, typed)).map(str::to_owned)
        };
        for entry in self.entries() {
            for link in entry.links.iter().filter(|link| link.gives_id() && spaces.overlap(link.space, space))
            {
                let label = match &link.id {
                    Id::Number(id) => number(*id),
                    Id::Name(name) if starts_with(name, typed) => {
                        let cell = link.cell.and_then(|cell| entry.cells.each().nth(cell as usize));
                        cell.map(|cell| cell.value.to_string())
                    }
                    Id::Name(_) => None,
                };
                if all.len() == MOST {
                    return;
                } else if let Some(label) = label.filter(|_| seen.insert(link.id.clone())) {
                    all.push(Proposal::new(&label, Topic::Value, &Self::summary(entry)));
                }
            }
        }
        let members = self.cards.recording.mesh().ids(space).filter_map(|(id, _)| Some((id, number(id)?)));
        let members = members.filter(|(id, _)| seen.insert(Id::Number(*id))).take(MOST - all.len());
        all.extend(members.map(|(_, label)| Proposal::new(&label, Topic::Value, &spaces[space].name)));
    }
}

impl Excerpt<'_> {
    fn options(&self, at: usize) -> Option<Proposals> {
        let (separator, text) = (self.section().options?, self.page.text);
        let line = line_start(text, at);
        let rule = self
            .entries
            .iter()
            .find(|one| self.offset(one.head) == Some(line))?
            .rule(self.page.guide.rules())?;
        let start = line + memchr::memrchr(separator, &text[line..at])? + 1;
        let start = at - text[start..at].trim_ascii_start().len();
        let mut names = Vec::from_iter(
            rule.options.iter().filter(|name| *name != "..." && starts_with(name, &text[start..at])),
        );
        names.sort();
        names.dedup();
        let all = names.into_iter().map(|name| Proposal::new(name, Topic::Key, "")).collect();
        (!text[start..at].contains(&b'=')).then_some(Proposals { range: start..at, all })
    }

    fn parameter_names(&self, at: usize) -> Option<Proposals> {
        let text = self.page.text;
        let marks = self.page.guide.rules().formulas.filter(|marks| marks.open.is_some());
        let spot: Spot<'_> = self.spot(at.checked_sub(1)?).filter(|spot| self.is_formula(spot))?;
        let before = text.get(spot.range.start..at)?;
        let start = at - before.iter().rev().take_while(|&&byte| in_word(byte)).count();
        let typed = &text[start..at];
        if marks.is_none() && typed.is_empty() {
            return None;
        }
        let known = self
            .parameters
            .earlier()
            .into_iter()
            .chain([&self.parameters])
            .flat_map(|table| &table.definitions);
        let mut seen = HashSet::default();
        let fitting = known.filter(|one| starts_with(&one.name, typed) && seen.insert(&one.name)).take(MOST);
        let close =
            marks.filter(|marks| marks.open == text[..start].last().copied()).and_then(|marks| marks.close);
        let close = encoding::text(
            close.filter(|close| !text[at..spot.range.end.max(at)].contains(close)).as_slice(),
        )
        .into_owned();
        let all = Vec::from_iter(fitting.map(|one| Proposal {
            pieces: vec![Piece::Text(format!("{}{close}", one.name))],
            ..Proposal::new(&one.name, Topic::Name, &one.value.to_string())
        }));
        (!all.is_empty()).then_some(Proposals { range: start..at, all })
    }
}
