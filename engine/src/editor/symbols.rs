//! Ids, parameters and included files: which stands at a place, where it is defined, and where it is used.

use super::excerpt::{Excerpt, Spot};
use super::parameters::name_in;
use super::{Guide, Page, line_end, line_start, places_of, trimmed};
use crate::cards::index::unscoped;
use crate::cards::records::{Entry, Id, Link};
use crate::rules::program::Role;
use crate::rules::spaces::SpaceId;
use ferule_source::Position;
use std::ops::Range;

/// A part may have a million elements, and each would have to be read again.
const MOST_MEMBERS: usize = 2000;

/// Something that a deck names in several places.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Where its name stands on the page that was asked.
    pub range: Range<usize>,
    pub(super) meaning: Meaning,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Id(Key),
    /// With where the definition that counts there has its name.
    Parameter(String, Option<Range<Position>>),
    /// By its first position.
    File(Position),
}

/// An id, without the names of scopes before it.
#[derive(Clone, Debug)]
pub(super) struct Key {
    pub space: SpaceId,
    pub id: Id,
    /// What its file adds to it.
    pub offset: i64,
    /// The scopes in which it is sought, in order.
    scopes: Vec<u32>,
}

/// A place that defines or uses a symbol.
#[derive(Clone, Debug)]
pub(super) struct Mention {
    pub name: Range<Position>,
    /// The field around it and its width, if what follows must keep its columns.
    pub columns: Option<(Range<Position>, usize)>,
    pub defines: bool,
}

/// A record that gives an id.
pub(super) struct Giver<'g> {
    /// For a node or an element, its run.
    pub entry: Option<&'g Entry>,
    /// `None` for a node or an element.
    pub link: Option<&'g Link>,
    pub start: Position,
    scope: u32,
}

/// The part of a field that spells an id.
fn spelling(id: &Id, text: &[u8], field: Range<usize>) -> Range<usize> {
    let name = if let Id::Name(name) = id { places_of(name, text, field.clone()).next_back() } else { None };
    name.unwrap_or_else(|| trimmed(text, field))
}

impl Excerpt<'_> {
    pub fn mention(&self, spot: &Spot<'_>, name: Range<usize>, defines: bool) -> Mention {
        let place = |range: &Range<usize>| self.page.position(range.start)..self.page.position(range.end);
        let has_columns = self.page.guide.rules().layouts[self.landmark.layout].length > 0;
        let touches_next =
            || self.spots().any(|next| next.range.start == spot.range.end && !next.range.is_empty());
        let width = (spot.cell.site.width as usize).max(spot.range.len());
        let is_fixed = spot.cell.site.width > 0 || has_columns && touches_next();
        Mention { name: place(&name), columns: is_fixed.then(|| (place(&spot.range), width)), defines }
    }

    /// The id in a field.
    pub fn key(&self, spot: &Spot<'_>) -> Option<Key> {
        let (guide, link) = (self.page.guide, spot.links().next()?);
        let scope = guide.scope_at(self.page.position(spot.range.start));
        let mut key = guide.key(spot.entry, link, scope);
        if let Some(last) = link.last.filter(|_| link.cell != Some(spot.place)) {
            key.id = Id::Number(last);
        }
        Some(key)
    }
}

impl Page<'_> {
    /// What is named at an offset.
    pub fn symbol(&self, at: usize) -> Option<Symbol> {
        self.included(at).or_else(|| self.named(at)).or_else(|| self.named(at.checked_sub(1)?))
    }

    fn named(&self, at: usize) -> Option<Symbol> {
        let excerpt = self.excerpt(at..at)?;
        let spot = excerpt.spot(at)?;
        let parameters = excerpt.parameters_in(&spot);
        let here = parameters.iter().find(|(word, ..)| (word.start..=word.end).contains(&at));
        let Some((range, definition, _)) = here.or(parameters.first()) else {
            let key = excerpt.key(&spot)?;
            return Some(Symbol {
                range: spelling(&key.id, self.text, spot.range),
                meaning: Meaning::Id(key),
            });
        };
        let place = match excerpt.holds(definition) {
            true => name_in(&excerpt.source, definition).and_then(|name| {
                let start = self.position(excerpt.offset(excerpt.source.position(name.start))?);
                Some(start..start.plus(name.len()))
            }),
            false => self.guide.sources().find(definition.named_at).and_then(|(file, _)| {
                name_in(file, definition).map(|name| file.position(name.start)..file.position(name.end))
            }),
        };
        Some(Symbol { range: range.clone(), meaning: Meaning::Parameter(definition.name.clone(), place) })
    }

    /// The file that the line at an offset includes.
    pub(super) fn included(&self, at: usize) -> Option<Symbol> {
        let (then, line) = (self.position(at), line_start(self.text, at)..line_end(self.text, at));
        let inclusions = self.guide.cards.recording.records.inclusions.iter();
        let around =
            Vec::from_iter(inclusions.filter(|one| (one.lines.start..=one.lines.end).contains(&then)));
        let named = around
            .iter()
            .filter_map(|one| Some((one, places_of(&one.name, self.text, line.clone()).next()?)));
        // A name may be broken over lines. The further cards of such a keyword hold numbers and ids of their own.
        let is_piece = |name: &str| {
            let words = self.text[line.clone()].split(|byte| !byte.is_ascii_alphanumeric());
            words
                .filter(|word| word.iter().any(u8::is_ascii_alphabetic))
                .any(|word| memchr::memmem::find(name.as_bytes(), word).is_some())
        };
        let broken = || {
            around.iter().find(|one| is_piece(&one.name)).map(|one| (one, trimmed(self.text, line.clone())))
        };
        let (inclusion, range) = named.max_by_key(|(_, range)| range.len()).or_else(broken)?;
        Some(Symbol { range, meaning: Meaning::File(inclusion.file?) })
    }
}

impl Guide {
    fn scope_at(&self, at: Position) -> u32 {
        self.entry_before(at).map_or(0, |entry| entry.scope)
    }

    /// A scope, and then the one that it is a copy of.
    fn with_template(&self, scope: u32) -> impl Iterator<Item = u32> {
        let all = &self.cards.draft().scopes;
        let copied = all.get((scope as usize).wrapping_sub(1)).and_then(|own| own.copies.as_ref());
        let template = copied.and_then(|name| {
            all.iter().position(|one| one.copies.is_none() && one.name.eq_ignore_ascii_case(name))
        });
        std::iter::once(scope).chain(template.map(|row| row as u32 + 1))
    }

    fn key(&self, entry: &Entry, link: &Link, scope: u32) -> Key {
        let (rules, references) = (self.rules(), self.cards.recording.references());
        let is_given = |id: &Id| {
            let mut givers = references.index.givers(references.records, rules, link.space, id);
            let is_own = |(row, place): (usize, usize)| references.records.get(row).links[place].id == *id;
            matches!(id, Id::Number(_)) || givers.any(is_own)
        };
        let id = unscoped(&link.id, rules).find(is_given).unwrap_or_else(|| link.id.clone());
        // A copy is named before the id, or by another field of the record.
        let others = entry.links.iter().take(8).filter(|other| !link.gives_id() && other.space != link.space);
        let names = (id != link.id).then_some(link).into_iter().chain(others);
        let names =
            names.filter_map(|one| if let Id::Name(name) = &one.id { Some(name.split('.')) } else { None });
        let all = &self.cards.draft().scopes;
        let copy = |name: &str| {
            all.iter().position(|one| one.copies.is_some() && one.name.eq_ignore_ascii_case(name))
        };
        let scopes = names.flatten().filter_map(copy).map(|row| row as u32 + 1).chain([scope, 0]);
        let offset = entry.offsets.as_ref().and_then(|all| all.get(rules.spaces[link.space].offset)).copied();
        Key {
            space: link.space,
            id,
            offset: offset.filter(|_| matches!(link.id, Id::Number(_))).unwrap_or(0),
            scopes: scopes.flat_map(|scope| self.with_template(scope)).collect(),
        }
    }

    /// The records that give an id in any scope.
    pub(super) fn all_givers(&self, space: SpaceId, id: &Id) -> Vec<Giver<'_>> {
        let references = self.cards.recording.references();
        let mut all = Vec::new();
        for (row, place) in references.index.givers(references.records, self.rules(), space, id) {
            let entry = references.records.get(row);
            all.push(Giver {
                entry: Some(entry),
                link: Some(&entry.links[place]),
                start: entry.own_start,
                scope: entry.scope,
            });
        }
        if let Id::Number(id) = *id {
            for start in references.mesh.records_of(space, id..=id) {
                let giver = Giver { entry: None, link: None, start, scope: self.scope_at(start) };
                all.extend(all.iter().take(64).all(|known| known.start != start).then_some(giver));
            }
        }
        all
    }

    /// The one of some givers' scopes that a key means; `None` if it may mean any.
    fn scope_of(key: &Key, givers: &[Giver<'_>]) -> Option<u32> {
        key.scopes.iter().copied().find(|&scope| givers.iter().any(|giver| giver.scope == scope))
    }

    /// The records that define a key, or else those that are parts of it.
    pub(super) fn givers(&self, key: &Key) -> Vec<Giver<'_>> {
        let mut all = self.all_givers(key.space, &key.id);
        let scope = Self::scope_of(key, &all);
        all.retain(|giver| scope.is_none_or(|scope| giver.scope == scope));
        let joins = |giver: &Giver<'_>| giver.link.is_some_and(|link| link.role == Role::Joins);
        if !all.iter().all(joins) {
            all.retain(|giver| !joins(giver));
        }
        all
    }

    /// Where a record's link stands, if in a field.
    fn mention(&self, entry: &Entry, link: &Link, id: &Id) -> Option<Mention> {
        let cell = if link.last.map(Id::Number).as_ref() == Some(id) {
            link.last_cell.or(link.cell)
        } else {
            link.cell
        };
        let site = entry.cells.each().nth(cell? as usize)?.site;
        let (file, start) = self.sources().find(site.start)?;
        let field = start..(start + site.length as usize).min(file.bytes().len());
        // A line that a rule has generated is shown by the one that it comes from.
        let field = if file.position(start) == site.start { field } else { start..start };
        let name = spelling(id, file.bytes(), field.clone());
        Some(Mention {
            name: file.position(name.start)..file.position(name.end),
            columns: (site.width > 0).then(|| (site.start..file.position(field.end), site.width as usize)),
            defines: link.gives_id(),
        })
    }

    /// The fields that hold a key in the nodes or elements that start at some positions, which must be rising.
    fn mentions_in_members(&self, starts: &[Position], key: &Key, defines: bool) -> Vec<Mention> {
        const STEP: u64 = 8 << 10;
        let mut found = Vec::new();
        for near in starts.chunk_by(|a, b| a.0 / STEP == b.0 / STEP && self.is_one_file(*a, *b)) {
            let Some((file, first)) = self.sources().find(near[0]) else { continue };
            let (page, length) =
                (self.page(file, file.bytes()), (near[near.len() - 1].0 - near[0].0) as usize);
            let excerpt = page.excerpt(first..(first + length).min(file.bytes().len()));
            let mut missed = near.to_vec();
            for (excerpt, spot) in excerpt.iter().flat_map(|own| own.spots().map(move |spot| (own, spot))) {
                let start = excerpt.offset(spot.entry.own_start).map(|start| file.position(start));
                let holds = |link: &Link| {
                    link.gives_id() == defines
                        && self.rules().spaces.overlap(link.space, key.space)
                        // The excerpt of a file that is included twice has the offsets of the first time.
 && (defines && link.role == Role::Defines || unscoped(&link.id, self.rules()).any(|id| id == key.id))
                };
                if spot.entry.count == 0
                    && start.is_some_and(|own| near.contains(&own))
                    && spot.links().any(holds)
                {
                    missed.retain(|&own| Some(own) != start);
                    found.push(excerpt.mention(
                        &spot,
                        spelling(&key.id, page.text, spot.range.clone()),
                        defines,
                    ));
                }
            }
            // Such a record has the id from its keyword, or by a formula of its rule.
            let bare = |start| Mention { name: start..start, columns: None, defines };
            found.extend(missed.into_iter().filter(|_| defines || matches!(key.id, Id::Number(_))).map(bare));
        }
        found
    }

    fn is_one_file(&self, a: Position, b: Position) -> bool {
        self.sources().find(a).is_some_and(|(file, _)| super::offset_in(file, b).is_some())
    }

    fn mentions_of_givers(&self, givers: &[Giver<'_>], key: &Key) -> Vec<Mention> {
        let mention = |giver: &Giver<'_>| match giver.entry.zip(giver.link) {
            None => self.mentions_in_members(&[giver.start], key, true),
            Some((entry, link)) => {
                let bare = Mention { name: entry.start..entry.start, columns: None, defines: true };
                vec![self.mention(entry, link, &key.id).unwrap_or(bare)]
            }
        };
        givers.iter().take(MOST_MEMBERS).flat_map(mention).collect()
    }

    /// With how many uses by elements are left out.
    fn mentions_of_id(&self, key: &Key) -> (Vec<Mention>, usize) {
        let (rules, recording) = (self.rules(), &self.cards.recording);
        let all = self.all_givers(key.space, &key.id);
        let scope = Self::scope_of(key, &all);
        let is_same = |other: &Key| {
            other.id == key.id
                && scope.zip(Self::scope_of(other, &all)).is_none_or(|(own, other)| own == other)
        };
        let mut found = self.mentions_of_givers(&self.givers(key), key);
        let mut starts = Vec::new();
        for (row, entry) in recording.records.all().enumerate() {
            let may_be = |link: &&Link| {
                rules.spaces.overlap(link.space, key.space)
                    && (link.covers(&key.id) || unscoped(&link.id, rules).any(|id| id == key.id))
            };
            for link in entry.links.iter().filter(may_be) {
                let own = self.key(entry, link, entry.scope);
                if !is_same(&if link.last.is_some() { Key { id: key.id.clone(), ..own } } else { own }) {
                    continue;
                } else if row >= self.entries().len() && !link.gives_id() && matches!(key.id, Id::Number(_)) {
                    starts.push(entry.own_start);
                } else {
                    found.extend(self.mention(entry, link, &key.id));
                }
            }
        }
        let has_scopes = !self.cards.draft().scopes.is_empty();
        recording.mesh().references(
            |space| rules.spaces.overlap(space, key.space),
            |_, id, start| {
                let scopes = || self.with_template(self.scope_at(start)).chain([0]).collect();
                if *id == key.id && (!has_scopes || is_same(&Key { scopes: scopes(), ..key.clone() })) {
                    starts.push(start);
                }
            },
        );
        starts.sort_unstable();
        starts.dedup();
        let shown = starts.len().min(MOST_MEMBERS);
        found.extend(self.mentions_in_members(&starts[..shown], key, false));
        (found, starts.len() - shown)
    }

    /// Each place once, in the order of the files, with how many are left out.
    pub(super) fn mentions(&self, symbol: &Symbol) -> (Vec<Mention>, usize) {
        let (mut all, more) = match &symbol.meaning {
            Meaning::Id(key) => self.mentions_of_id(key),
            Meaning::Parameter(name, _) => (self.mentions_of_parameter(name), 0),
            Meaning::File(start) => {
                let inclusions = self.cards.recording.records.inclusions.iter();
                let mention = |lines: &Range<Position>, name: &str| {
                    let text = self.sources().bytes(lines.clone());
                    let own = places_of(name, text, 0..text.len()).next().unwrap_or(0..0);
                    Mention {
                        name: lines.start.plus(own.start)..lines.start.plus(own.end),
                        columns: None,
                        defines: false,
                    }
                };
                (
                    inclusions
                        .filter(|one| one.file == Some(*start))
                        .map(|one| mention(&one.lines, &one.name))
                        .collect(),
                    0,
                )
            }
        };
        all.sort_by_key(|one| (one.name.start, !one.defines));
        all.dedup_by_key(|one| one.name.start);
        (all, more)
    }

    /// Where a symbol is defined.
    pub fn definitions(&self, symbol: &Symbol) -> Vec<Range<Position>> {
        let mut all = match &symbol.meaning {
            Meaning::Id(key) => {
                self.mentions_of_givers(&self.givers(key), key).into_iter().map(|one| one.name).collect()
            }
            Meaning::Parameter(_, place) => Vec::from_iter(place.clone()),
            Meaning::File(start) => vec![*start..*start],
        };
        all.dedup();
        all
    }

    /// Where a symbol is used, or also defined. Then, how many more elements use it.
    pub fn uses(&self, symbol: &Symbol, with_definitions: bool) -> (Vec<Range<Position>>, usize) {
        let (all, more) = self.mentions(symbol);
        (all.into_iter().filter(|one| with_definitions || !one.defines).map(|one| one.name).collect(), more)
    }
}
