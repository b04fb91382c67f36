//! The faults that an edit of a small file brings or mends, as far as they show without reading the deck again.

use super::excerpt::Excerpt;
use super::{Page, line_start, next_line, offset_in};
use crate::cards::index::unscoped;
use crate::cards::records::{Entry, Id, Link, Standing};
use crate::rules::program::Role;
use crate::rules::spaces::SpaceId;
use ferule_source::{Diagnostic, Position, Severity, Source, Sources};
use foldhash::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

/// The whole check tells of the rest. Seeking one node takes a millisecond or two.
const MOST: usize = 20;

/// What is likely to differ from the faults of the whole reading.
pub struct Forecast {
    /// The deck's files, and after them the new text.
    pub sources: Sources,
    /// All that shows in the changed lines, and what is new in others.
    pub faults: Vec<Diagnostic>,
    /// A fault on the line of such a place is gone if its message holds the text.
    pub mended: Vec<(Position, String)>,
    /// The lines that have changed, counted from 0: as they were, and as they are.
    pub lines: [Range<usize>; 2],
}

/// In an outermost space.
type Ids = HashMap<(SpaceId, Id), usize>;

/// The old and the new text of a file.
struct Edit<'a> {
    page: &'a Page<'a>,
    old: Excerpt<'a>,
    new: Excerpt<'a>,
    file: Arc<Source>,
    /// The changed lines of the new text.
    changed: Range<usize>,
}

impl Excerpt<'_> {
    fn links(&self) -> impl Iterator<Item = (&Entry, &Link)> {
        self.entries.iter().flat_map(|entry| entry.links.iter().map(move |link| (entry, link)))
    }

    /// How often it gives each id.
    fn given(&self) -> Ids {
        let (spaces, mut all) = (&self.page.guide.rules().spaces, Ids::default());
        for (_, link) in self.links().filter(|(_, link)| link.gives_id()) {
            *all.entry((spaces.outer(link.space), link.id.clone())).or_default() += 1;
        }
        all
    }
}

impl Edit<'_> {
    fn is_own(&self, at: Position) -> bool {
        offset_in(self.page.file, at).is_some()
    }

    /// Those that the rules raise as they read.
    fn of_fields(&self, forecast: &mut Forecast) {
        let key = |own: &Excerpt<'_>, fault: &Diagnostic| {
            Some((own.page.position(own.offset(fault.position)?), fault.message.clone()))
        };
        let [before, now] = [&self.old, &self.new]
            .map(|own| HashSet::from_iter(own.faults.iter().filter_map(|fault| key(own, fault))));
        for fault in self.new.faults.iter() {
            let Some((at, key)) = self.new.offset(fault.position).zip(key(&self.new, fault)) else {
                continue;
            };
            if self.changed.contains(&at) || !before.contains(&key) {
                let mut fault = fault.clone();
                (fault.position, fault.related) = (self.file.position(at), None);
                forecast.faults.push(fault);
            }
        }
        forecast.mended.extend(before.difference(&now).cloned());
    }

    fn undefined(&self, at: Position, entry: &Entry, link: &Link) -> Diagnostic {
        let space = &self.page.guide.rules().spaces[link.space].name;
        let message = format!("{} uses {space} {}, which is not defined", entry.describe(), link.id);
        Diagnostic::new(Severity::Analysis, at, message)
    }

    fn of_ids(&self, forecast: &mut Forecast) {
        let (guide, rules) = (self.page.guide, self.page.guide.rules());
        let (before, now, references) =
            (self.old.given(), self.new.given(), guide.cards.recording.references());
        let outer = |link: &Link| (rules.spaces.outer(link.space), link.id.clone());
        let others = |space, id: &Id| {
            let givers = unscoped(id, rules).flat_map(|id| guide.all_givers(space, &id));
            Vec::from_iter(givers.filter(|giver| !self.is_own(giver.start)))
        };
        let is_undefined = |space: SpaceId, id: &Id| {
            unscoped(id, rules).all(|id| !now.contains_key(&(rules.spaces.outer(space), id)))
                && references.doubt(id).is_none()
                && others(space, id).is_empty()
        };
        let differing = before.keys().chain(now.keys()).filter(|key| before.get(*key) != now.get(*key));
        let differing = HashSet::from_iter(differing.take(MOST));
        let lost =
            HashSet::from_iter(differing.iter().copied().filter(|(space, id)| is_undefined(*space, id)));
        // A bare mesh numbers its parts without defining them.
        let counts = |link: &Link| {
            link.role == Role::Refers
                && (references.mesh.kind_of(link.space).is_some() || references.index.has_any(outer(link).0))
        };

        let mut sought = 0;
        for (entry, link) in self.new.links().filter(|(_, link)| link.cell.is_some()) {
            let Some(at) = self.new.offset(entry.position_of(link)) else { continue };
            let is_new = self.changed.contains(&at) && sought < MOST;
            sought += usize::from(is_new);
            if counts(link) && (lost.contains(&outer(link)) || is_new && is_undefined(link.space, &link.id)) {
                forecast.faults.push(self.undefined(self.file.position(at), entry, link));
            } else if is_new
                && link.role == Role::Defines
                && !link.is_inferred
                && guide.cards.draft().scopes.is_empty()
            {
                let defines = |other: &Link| {
                    other.role == Role::Defines && other.space == link.space && other.id == link.id
                };
                let is_twice = self.new.links().filter(|(_, other)| defines(other)).count() > 1
                    || others(link.space, &link.id).iter().any(|giver| giver.link.is_some_and(defines));
                let message = format!("{} {} is defined twice", rules.spaces[link.space].name, link.id);
                forecast.faults.extend(
                    is_twice.then(|| Diagnostic::new(Severity::Analysis, self.file.position(at), message)),
                );
            }
        }
        if differing.is_empty() {
            return;
        }
        for entry in references.records.all().filter(|entry| entry.count == 0) {
            for link in entry.links.iter().filter(|link| differing.iter().any(|(_, id)| *id == link.id)) {
                let key = outer(link);
                let site = || Some(entry.cells.each().nth(link.cell? as usize)?.site.start);
                if lost.contains(&key)
                    && counts(link)
                    && !self.is_own(entry.own_start)
                    && forecast.faults.len() < MOST
                {
                    forecast.faults.extend(site().map(|at| self.undefined(at, entry, link)));
                } else if differing.contains(&key) && forecast.mended.len() < 50 * MOST {
                    let is_mended = match link.gives_id() {
                        true => now.get(&key) < before.get(&key),
                        false => !before.contains_key(&key),
                    };
                    forecast.mended.extend(site().filter(|_| is_mended).map(|at| (at, link.id.to_string())));
                }
            }
        }
    }
}

impl Page<'_> {
    /// Reads the whole page twice, so it is meant for a small one.
    pub fn forecast(&self) -> Option<Forecast> {
        let (guide, was) = (self.guide, self.file.bytes());
        let (original, mut sources) = (guide.page(self.file, was), guide.sources().clone());
        let file = sources.add(self.file.path(), self.text.to_vec(), &guide.cards.request().limits).ok()?;
        if file.bytes().len() != self.text.len() {
            return None;
        }
        let start = line_start(self.text, self.same[0]);
        let lines = [was, self.text].map(|text| {
            let count = |end: usize| memchr::memchr_iter(b'\n', &text[..end]).count();
            count(start)..count(text.len() - self.same[1]) + 1
        });
        let changed = start..next_line(self.text, self.text.len() - self.same[1]);
        let (old, new) = (original.excerpt(0..was.len())?, self.excerpt(0..self.text.len())?);
        let (edit, mut forecast) = (
            Edit { page: self, old, new, file, changed },
            Forecast { sources, faults: Vec::new(), mended: Vec::new(), lines },
        );
        edit.of_fields(&mut forecast);

        // What the lines alone cannot tell of ids is left to the whole check.
        let inclusions = guide.cards.recording.records.inclusions.iter();
        let may_hide = |entry: &Entry| {
            entry.standing != Standing::Known
                || entry.alternative != 0
                || !entry.unread.is_empty()
                || entry.rule(guide.rules()).is_some_and(|rule| rule.hides_ids)
        };
        if edit.old.included == edit.new.included
            && inclusions.filter(|one| one.file == Some(self.file.position(0))).count() <= 1
            && !edit.new.entries.iter().any(may_hide)
        {
            edit.of_ids(&mut forecast);
        }
        Some(forecast)
    }
}
