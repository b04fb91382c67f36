//! Gives ids new numbers wherever they stand.

use super::Reworked;
use crate::cards::edits::Edits;
use crate::cards::index::unscoped;
use crate::cards::numbers::Numbers;
use crate::cards::patch::NewValue;
use crate::cards::records::{Cell, Entry, Id, Link};
use crate::expr::value::Value;
use crate::read::Cards;
use crate::rules::RuleSet;
use crate::rules::program::Role;
use crate::rules::spaces::SpaceId;
use ferule_source::{Position, Sources, suggestion};
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

/// The records that one thread edits at a time.
const BATCH: usize = 4096;

/// How new ids are chosen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Numbering {
    /// This is added to each.
    Offset(i64),
    /// They count up from this one, in their old order.
    Compact(i64),
    /// Each space with an old id and its new one. The others stay.
    Table(Vec<(String, i64, i64)>),
}

/// Which ids change, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Renumbering {
    /// How they change.
    pub numbering: Numbering,
    /// The spaces whose ids change; all if there are none.
    pub spaces: Vec<String>,
    /// Only the ids that this file of the deck defines change.
    pub file: Option<PathBuf>,
}

impl Renumbering {
    /// Of every id in the deck.
    pub fn new(numbering: Numbering) -> Self {
        Self { numbering, spaces: Vec::new(), file: None }
    }
}

/// The ids of one outermost space.
#[derive(Default)]
struct Map {
    /// Each that the deck defines or names, rising, with its new number.
    pairs: Vec<(i64, i64)>,
    /// What is added to any id, if that is the same for all.
    offset: Option<i64>,
    /// The new numbers, rising, unless there is an offset.
    taken: Vec<i64>,
}

impl Map {
    fn new_id(&self, id: i64) -> i64 {
        let listed =
            || self.pairs.binary_search_by_key(&id, |pair| pair.0).map_or(id, |row| self.pairs[row].1);
        self.offset.map_or_else(listed, |offset| id.saturating_add(offset))
    }

    /// `None` if no range holds just the same things.
    fn new_range(&self, first: i64, last: i64) -> Option<[i64; 2]> {
        if self.offset.is_some() {
            return Some([self.new_id(first).max(1), self.new_id(last)]);
        }
        let within = |low: i64, high: i64| {
            self.taken
                .partition_point(|&id| id <= high)
                .saturating_sub(self.taken.partition_point(|&id| id < low))
        };
        let from = self.pairs.partition_point(|pair| pair.0 < first);
        let members = &self.pairs[from..self.pairs.partition_point(|pair| pair.0 <= last).max(from)];
        let new = || members.iter().map(|pair| pair.1);
        let beyond = self.taken.last().map_or(first, |last| last.saturating_add(1));
        let unchanged = (members.iter().all(|pair| pair.0 == pair.1) && within(first, last) == members.len())
            .then_some([first, last]);
        let [low, high] = unchanged.unwrap_or([new().min().unwrap_or(beyond), new().max().unwrap_or(beyond)]);
        (within(low, high) == members.len()).then_some([low, high])
    }
}

/// Rewrites the ids of records.
pub(super) struct Renumberer<F> {
    pub rules: Arc<RuleSet>,
    pub sources: Sources,
    /// The new first and last id of a record's link in a space, given the old and whether they are a range.
    pub ends: F,
}

/// A field's new content.
enum Written {
    Whole(i64),
    Text(String),
}

impl<F: Fn(&Entry, SpaceId, [i64; 2], bool) -> Result<[i64; 2], String>> Renumberer<F> {
    /// `more` are further fields to set.
    pub fn edit<'e>(&self, entry: &'e Entry, more: Vec<(&'e Cell, NewValue<'_>)>, edits: &mut Edits) {
        let mut written: Vec<(u32, Written)> = Vec::with_capacity(entry.links.len());
        for link in &entry.links {
            if let Err(cause) = self.write(entry, link, &mut written) {
                edits.refuse(
                    entry.position_of(link),
                    format!("cannot renumber {}: {cause}", entry.describe()),
                );
            }
        }
        // Several statements may say what one field holds. The first counts.
        written.sort_by_key(|one| one.0);
        written.dedup_by_key(|one| one.0);
        let mut values: Vec<(&Cell, NewValue<'_>)> = more;
        values.extend(written.iter().map(|(cell, new)| {
            let new = match new {
                Written::Whole(id) => NewValue::Whole(*id),
                Written::Text(text) => NewValue::Text(text),
            };
            (&entry.cells[*cell as usize], new)
        }));
        edits.set(&self.rules, &self.sources, entry, values);
    }

    fn write(&self, entry: &Entry, link: &Link, written: &mut Vec<(u32, Written)>) -> Result<(), String> {
        let (Some(place), Some(first)) = (link.cell, number(&link.id, &self.rules)) else { return Ok(()) };
        let (cell, old) = (&entry.cells[place as usize], [first, link.last.unwrap_or(first)]);
        let added =
            entry.offsets.as_ref().and_then(|all| all.get(self.rules.spaces[link.space].offset)).copied();
        let added = added.filter(|_| matches!(link.id, Id::Number(_))).unwrap_or(0);
        let new = (self.ends)(entry, link.space, old, link.last.is_some())?;
        let ([old, old_last], [new, new_last]) =
            (old.map(|id| id - added), new.map(|id| id.saturating_sub(added)));
        if [new, new_last] == [old, old_last] {
            return Ok(());
        } else if new.min(new_last) < 1 {
            return Err(format!(
                "its file would have to say {} for the id {first}; flatten the deck first",
                new.min(new_last)
            ));
        }
        match (&cell.value, cell.value.integer()) {
            (_, Some(given)) if given.checked_abs() == Some(old) => {
                written.push((place, Written::Whole(given.signum() * new)))
            }
            (Value::Text(text), _) if link.last.is_some() && link.last_cell.is_none() => {
                let rest = text.trim_start_matches(|c: char| c.is_ascii_digit()).replacen(
                    &old_last.to_string(),
                    &new_last.to_string(),
                    1,
                );
                written.push((place, Written::Text(format!("{new}{rest}"))))
            }
            (Value::Text(text), _) if text.ends_with(&old.to_string()) => {
                let scope = text.trim_end_matches(|c: char| c.is_ascii_digit());
                written.push((place, Written::Text(format!("{scope}{new}"))))
            }
            // Such a record takes the id of the one that it belongs to.
            _ if link.role == Role::Joins => {}
            _ => return Err(format!("the id {first} is worked out from {}", cell.name())),
        }
        let sign = |cell: u32| entry.cells[cell as usize].value.integer().map_or(1, i64::signum);
        written.extend(link.last_cell.map(|cell| (cell, Written::Whole(sign(cell) * new_last))));
        Ok(())
    }
}

/// An id that is a number, perhaps after the names of scopes.
fn number(id: &Id, rules: &RuleSet) -> Option<i64> {
    let plain = |id: &Id| if let Id::Number(number) = id { Some(*number) } else { None };
    plain(id).or_else(|| unscoped(id, rules).find_map(|id| plain(&id)))
}

impl Cards {
    /// The deck with other ids. The outer error says why the request makes no sense.
    pub fn renumbered(&self, how: &Renumbering) -> Result<io::Result<Reworked>, String> {
        let (rules, sources) = (self.recording.rules.clone(), self.draft().sources.clone());
        let maps = Arc::new(self.maps(how)?);
        let listed = maps.clone();
        let spaces = rules.clone();
        let ends = move |_: &Entry, space: SpaceId, [first, last]: [i64; 2], is_range: bool| {
            let map = &maps[usize::from(spaces.spaces.outer(space))];
            match is_range {
                false => Ok([map.new_id(first); 2]),
                true => map
                    .new_range(first, last)
                    .ok_or(format!("the ids from {first} to {last} would no longer be a range")),
            }
        };
        let renumberer = Arc::new(Renumberer { rules, sources, ends });
        let own = renumberer.clone();
        let mut edits =
            self.request().edit_members(Arc::new(move |entry, edits| own.edit(entry, Vec::new(), edits)));
        let edit = |entries: &[Entry]| {
            let (mut edits, mut open) = (Edits::default(), Entry::default());
            for entry in entries.iter().filter(|entry| !entry.links.is_empty()) {
                // Unpacked in their place, the cells of all records would stay so.
                open.clone_from(entry);
                open.cells = entry.cells.opened();
                renumberer.edit(&open, Vec::new(), &mut edits);
            }
            edits
        };
        let others: Vec<Edits> = self.recording.records.entries.par_chunks(BATCH).map(edit).collect();
        others.into_iter().for_each(|others| edits.append(others));
        let ids = || {
            let changed =
                |map: &Map| Vec::from_iter(map.pairs.iter().copied().filter(|(old, new)| old != new));
            let all = renumberer
                .rules
                .spaces
                .all
                .iter()
                .zip(&*listed)
                .map(|(space, map)| (space.name.clone(), changed(map)));
            all.filter(|(_, pairs)| !pairs.is_empty()).collect()
        };
        let (reworked, (ids, doubts)) =
            rayon::join(|| self.reworked(edits), || (ids(), self.hidden_ids(|_| true)));
        Ok(reworked.map(|reworked| Reworked { ids, doubts, ..reworked }))
    }

    /// For each space, its ids in rising order, each with whether it may change.
    fn known_ids(&self, is_inside: impl Fn(Position) -> bool) -> Vec<Vec<(i64, bool)>> {
        let (rules, mesh) = (&*self.recording.rules, self.recording.mesh());
        // For each space, all its ids and those that may change.
        let mut known =
            Vec::from_iter(rules.spaces.all.iter().map(|_| [Numbers::default(), Numbers::default()]));
        let mut add = |space: SpaceId, id: i64, is_free: bool| {
            known[usize::from(space)].iter_mut().take(1 + usize::from(is_free)).for_each(|ids| ids.insert(id))
        };
        let mut counted = HashSet::default();
        for entry in self.recording.records.all() {
            for link in entry.links.iter().filter(|link| link.last.is_none()) {
                let space = rules.spaces.outer(link.space);
                number(&link.id, rules)
                    .inspect(|&id| add(space, id, link.gives_id() && is_inside(entry.start)));
                // Such an id is a record's place in the deck, and stands in no field.
                if link.role == Role::Defines && link.cell.is_none() {
                    counted.insert(usize::from(space));
                }
            }
        }
        for space in rules.spaces.mesh {
            mesh.ids(space).for_each(|(id, at)| add(space, id, is_inside(at)));
        }
        mesh.references(
            |space| mesh.kind_of(space).is_none(),
            |space, id, _| {
                if let Id::Number(id) = *id {
                    add(rules.spaces.outer(space), id, false)
                }
            },
        );
        let listed = |(space, [all, free]): (usize, &[Numbers; 2])| match counted.contains(&space) {
            true => Vec::new(),
            false => all.rising().into_iter().map(|id| (id, free.contains(id))).collect(),
        };
        known.par_iter().enumerate().map(listed).collect()
    }

    fn maps(&self, how: &Renumbering) -> Result<Vec<Map>, String> {
        let (spaces, sources) = (&self.recording.rules.spaces, &self.draft().sources);
        let outer = |name: &String| {
            let missing = || format!("there is no space \"{name}\"{}", suggestion(name, spaces.names()));
            spaces.find(name).map(|space| usize::from(spaces.outer(space))).ok_or_else(missing)
        };
        let chosen: Vec<usize> = how.spaces.iter().map(outer).collect::<Result<_, _>>()?;
        let mut table = HashMap::default();
        for (space, old, new) in if let Numbering::Table(rows) = &how.numbering { &rows[..] } else { &[] } {
            if table.insert((outer(space)?, *old), *new).is_some_and(|other| other != *new) {
                return Err(format!("the table has two new ids for {space} {old}"));
            }
        }
        let stretch = how.file.as_ref().map(|path| {
            let is_it = |own: &std::path::Path| {
                own.ends_with(path)
                    || own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|path| own == path))
            };
            let file = sources.files().find(|file| is_it(file.path()));
            file.map(|file| file.position(0)..=file.position(file.bytes().len()))
                .ok_or(format!("the deck does not include {}", path.display()))
        });
        let stretch = stretch.transpose()?;
        let known = self.known_ids(|at| stretch.as_ref().is_none_or(|stretch| stretch.contains(&at)));
        let unknown = table
            .keys()
            .filter(|(space, old)| known[*space].binary_search_by_key(old, |id| id.0).is_err())
            .min();
        if let Some((space, old)) = unknown {
            return Err(format!("the table has {} {old}, which the deck lacks", spaces.all[*space].name));
        }
        let map = |(space, ids): (usize, Vec<(i64, bool)>)| {
            if ids.is_empty() || !chosen.is_empty() && !chosen.contains(&space) {
                return Ok(Map { offset: Some(0), ..Map::default() });
            }
            let offset = if let (Numbering::Offset(offset), None) = (&how.numbering, &stretch) {
                Some(*offset)
            } else {
                None
            };
            let stays = |id: &i64| ids.binary_search(&(*id, false)).is_ok();
            let mut free = (if let Numbering::Compact(first) = how.numbering { first } else { 1 }..i64::MAX)
                .filter(|id| !stays(id));
            let mut new = |id: i64, is_free: bool| match &how.numbering {
                Numbering::Offset(by) if is_free || offset.is_some() => id.saturating_add(*by),
                Numbering::Compact(_) if is_free => free.next().unwrap_or(id),
                _ => table.get(&(space, id)).copied().filter(|_| is_free || stretch.is_none()).unwrap_or(id),
            };
            let pairs: Vec<(i64, i64)> = ids.iter().map(|&(id, is_free)| (id, new(id, is_free))).collect();
            let name = &spaces.all[space].name;
            if offset.is_some() && pairs[0].1 >= 1 && pairs[pairs.len() - 1].1 < i64::MAX {
                return Ok(Map { pairs, offset, taken: Vec::new() });
            }
            let mut taken: Vec<i64> = pairs.iter().map(|pair| pair.1).collect();
            taken.sort_unstable();
            match (taken[0], taken.array_windows().find(|[a, b]| a == b)) {
                (least @ ..1, _) => Err(format!("a {name} would get the id {least}")),
                (_, Some([twice, _])) => Err(format!("two of the space {name} would get the id {twice}")),
                _ => Ok(Map { pairs, offset, taken }),
            }
        };
        known.into_par_iter().enumerate().map(map).collect::<Vec<_>>().into_iter().collect()
    }
}
