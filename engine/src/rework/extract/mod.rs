//! Takes some parts out of a deck, with all that they need and all that acts on them alone.
//!
//! The selected records bring their elements and nodes. Any other record that names a node, an element or a part is
//! cut down to those that remain, or left behind. Last, a definition goes if nothing that remains uses it.

mod cutting;
mod instances;
mod members;

use super::records::delete;
use super::{Reworked, attached_nodes};
use crate::cards::records::{Entry, Id, Link};
use crate::cards::selector::Selector;
use crate::lower::resolve::Resolved;
use crate::read::Cards;
use crate::rules::spaces::SpaceId;
use cutting::{Fate, cut, fate};
use ferule_model::{ElementIndex, Family};
use ferule_source::Position;
use foldhash::{HashMap, HashSet};
use instances::Scopes;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::io;

/// What is known to be kept, as that grows.
struct Choice<'a> {
    cards: &'a Cards,
    resolved: &'a Resolved,
    /// By their places among all records.
    kept: Vec<bool>,
    waiting: Vec<usize>,
    /// The starts of the records of nodes and elements.
    members: BTreeSet<Position>,
    /// The members that say more than their columns hold, by their starts.
    detailed: HashMap<Position, usize>,
    /// The id and the row of each node and of each element, by rising id.
    rows: [Vec<(i64, u32)>; 2],
    nodes: Vec<bool>,
    part: Option<SpaceId>,
    scopes: Scopes,
}

impl<'a> Choice<'a> {
    fn entry(&self, row: usize) -> &'a Entry {
        self.cards.recording.records.get(row)
    }

    /// Whether a link leads to the mesh or to a part. Those are chosen, and not pulled in by what names them.
    fn is_structural(&self, space: SpaceId) -> bool {
        self.cards.recording.mesh().kind_of(space).is_some()
            || Some(self.cards.recording.rules.spaces.outer(space)) == self.part
    }

    fn keep(&mut self, row: usize) {
        self.waiting.extend((!std::mem::replace(&mut self.kept[row], true)).then_some(row));
    }

    fn keep_member(&mut self, start: Position) {
        self.members.insert(start);
        self.detailed.get(&start).copied().into_iter().for_each(|row| self.keep(row));
    }

    fn keep_node(&mut self, row: usize) {
        if !std::mem::replace(&mut self.nodes[row], true) {
            self.keep_member(self.resolved.origins.node(ferule_model::NodeIndex::new(row)));
        }
    }

    fn keep_element(&mut self, index: ElementIndex) {
        self.keep_member(self.resolved.origins.element(index));
        let nodes = self.resolved.model.element(index).map(|element| element.nodes()).unwrap_or_default();
        nodes.iter().for_each(|node| self.keep_node(node.row()));
    }

    /// The records that give the ids of a link.
    fn targets(&self, link: &Link) -> Vec<usize> {
        let (recording, references) = (&self.cards.recording, self.cards.recording.references());
        let givers = |id: &Id| {
            let all = references.index.givers(&recording.records, &recording.rules, link.space, id);
            // A scope is kept or left whole, and has ids of its own.
            all.map(|giver| giver.0).filter(|&row| !self.scopes.exist() || self.entry(row).scope == 0)
        };
        match (&link.id, link.last) {
            (&Id::Number(first), Some(last)) if last.saturating_sub(first) < 1 << 16 => {
                (first..=last).flat_map(|id| givers(&Id::Number(id))).collect()
            }
            (_, Some(_)) => {
                let is_in = |own: &Link| {
                    own.gives_id()
                        && link.covers(&own.id)
                        && recording.rules.spaces.overlap(own.space, link.space)
                };
                (0..self.kept.len()).filter(|&row| self.entry(row).links.iter().any(is_in)).collect()
            }
            (id, None) => givers(id).collect(),
        }
    }

    /// The rows in the model of the nodes or elements of a link, each with the start of its record.
    fn members_of(&self, link: &Link) -> Vec<(usize, Position)> {
        let (mesh, origins) = (self.cards.recording.mesh(), &self.resolved.origins);
        let (Some(kind), &Id::Number(first)) = (mesh.kind_of(link.space), &link.id) else {
            return Vec::new();
        };
        let (rows, last) = (&self.rows[kind], link.last.unwrap_or(first));
        let found = rows[rows.partition_point(|row| row.0 < first)..].iter().take_while(|row| row.0 <= last);
        let start = |row: u32| {
            if kind == 0 {
                origins.node(ferule_model::NodeIndex(row))
            } else {
                origins.element(ElementIndex(row))
            }
        };
        found.map(|&(_, row)| (row as usize, start(row))).collect()
    }

    /// Keeps all that the waiting records name. Without `with_structure`, lists of nodes, elements and parts bring nothing.
    fn follow(&mut self, is_gone: &[bool], with_structure: bool) {
        // Thousands of loads may share the id of their set.
        let mut shared = HashSet::default();
        while let Some(row) = self.waiting.pop() {
            let entry = self.entry(row);
            let shares_its_id =
                |link: &&Link| link.gives_id() && row < self.cards.recording.records.entries.len();
            for link in
                entry.links.iter().filter(|link| !link.gives_id() || shares_its_id(link)).collect::<Vec<_>>()
            {
                let is_passed = if with_structure { link.gives_id() } else { self.is_structural(link.space) };
                if is_passed || !shared.insert((link.gives_id(), link.space, &link.id, link.last)) {
                    continue;
                }
                self.targets(link)
                    .into_iter()
                    .filter(|&target| !is_gone[target])
                    .for_each(|target| self.keep(target));
                let kind = self.cards.recording.mesh().kind_of(link.space);
                for (member, _) in if link.gives_id() { Vec::new() } else { self.members_of(link) } {
                    if kind == Some(0) {
                        self.keep_node(member)
                    } else {
                        self.keep_element(ElementIndex::new(member))
                    }
                }
            }
        }
    }

    /// Keeps the elements of the parts that are kept, and the parts of the elements. Says whether anything was new.
    fn join_parts_and_elements(&mut self, whole: &HashSet<usize>) -> bool {
        let (model, before) = (&self.resolved.model, (self.members.len(), self.waiting.len()));
        let Some(space) = self.part else { return false };
        let records = |part: &ferule_model::Part| {
            let id = part.label.id.map(|id| Id::Number(id as i64));
            let link = |id| Link::to(space, id);
            id.map(|id| self.targets(&link(id))).unwrap_or_default()
        };
        let records: Vec<Vec<usize>> = model.parts.iter().map(records).collect();
        let is_whole: Vec<bool> =
            records.iter().map(|rows| rows.iter().any(|row| whole.contains(row))).collect();
        for (index, part) in model.elements().map(|element| element.part()).enumerate() {
            let (index, Some(part)) = (ElementIndex::new(index), part) else { continue };
            if is_whole[part.row()] {
                self.keep_element(index);
            } else if self.members.contains(&self.resolved.origins.element(index)) {
                records[part.row()].iter().for_each(|&row| self.keep(row));
            }
        }
        before != (self.members.len(), self.waiting.len())
    }

    /// Keeps the nodes that only constraints tie to those that are kept, and the point masses on all of them. Says
    /// whether there are any.
    fn keep_what_hangs_on(&mut self) -> bool {
        let (model, before) = (&self.resolved.model, self.members.len());
        attached_nodes(model, |node| self.nodes[node.row()])
            .into_iter()
            .for_each(|node| self.keep_node(node.row()));
        for (row, element) in model.elements().enumerate() {
            if element.block.formulation.family == Family::Mass
                && element.nodes().iter().all(|node| self.nodes[node.row()])
            {
                self.keep_element(ElementIndex::new(row));
            }
        }
        self.members.len() > before
    }

    /// Whether anything that a link leads to remains; `None` if it leads to nothing that could go.
    fn remains(&self, link: &Link, is_gone: &[bool]) -> Option<bool> {
        if let Some(stays) = self.scopes.keeps_target(link) {
            return Some(stays);
        }
        let is_structural = self.is_structural(link.space);
        let stays = |&row: &usize| {
            !is_gone[row]
                && (self.kept[row]
                    || !is_structural
                    || row < self.cards.recording.records.entries.len()
                        && Some(self.cards.recording.rules.spaces.outer(link.space)) != self.part)
        };
        let (targets, members) = (self.targets(link), self.members_of(link));
        let is_left =
            targets.iter().any(stays) || members.iter().any(|(_, start)| self.members.contains(start));
        (!targets.is_empty() || !members.is_empty()).then_some(is_left)
    }

    /// The records that cannot stay, since they name what is not kept.
    fn casualties(&self) -> Vec<bool> {
        let (count, mut is_gone) = (self.cards.recording.records.entries.len(), vec![false; self.kept.len()]);
        loop {
            let goes = |&row: &usize| {
                let entry = self.entry(row);
                let is_part = || {
                    entry.links.iter().any(|link| {
                        link.role == crate::rules::program::Role::Defines
                            && Some(self.cards.recording.rules.spaces.outer(link.space)) == self.part
                    })
                };
                let is_empty_run = || entry.count > 0 && !self.has_members(entry);
                self.scopes.keeps(entry) == Some(false)
                    || is_part()
                    || is_empty_run()
                    || self.fate(entry, &is_gone) == Fate::Gone
            };
            let open = (0..count).into_par_iter().filter(|&row| !self.kept[row] && !is_gone[row]);
            let going: Vec<usize> = open.filter(goes).collect();
            if going.is_empty() {
                return is_gone;
            }
            going.into_iter().for_each(|row| is_gone[row] = true);
        }
    }

    fn has_members(&self, run: &Entry) -> bool {
        let rules = &self.cards.recording.rules;
        // Where each member repeats the keyword, the run has no line of its own.
        let is_inline = run.rule(rules).is_none_or(|rule| rules.sections[rule.section].inline);
        is_inline || self.members.range(run.start..=run.end.max(run.start)).next().is_some()
    }

    fn fate(&self, entry: &Entry, is_gone: &[bool]) -> Fate {
        if self.scopes.keeps(entry).is_some() {
            return Fate::Whole;
        }
        fate(entry, &self.cards.recording.rules, self.remaining(entry, is_gone))
    }

    /// As [`Self::remains`], for the links of one record.
    fn remaining(&self, entry: &Entry, is_gone: &[bool]) -> impl Fn(&Link) -> Option<bool> {
        let (mesh, is_of_an_instance) = (self.cards.recording.mesh(), self.is_of_an_instance(entry));
        move |link| match is_of_an_instance && mesh.kind_of(link.space).is_some() {
            true => None,
            false => self.remains(link, is_gone),
        }
    }
}

impl Cards {
    /// The records that some selectors pick with what belongs to them, from a deck that is one file and whose model is
    /// `resolved`. The outer error says why that makes no sense.
    pub fn extracted(&self, selectors: &[&str], resolved: &Resolved) -> Result<io::Result<Reworked>, String> {
        let (records, rules, model) = (&self.recording.records, &*self.recording.rules, &resolved.model);
        let scopes =
            if model.instances.is_empty() { Scopes::default() } else { Scopes::chosen(self, selectors)? };
        let is_own = |row: &usize| model.nodes.instance.get(*row).is_none_or(Option::is_none);
        let elements = model.elements().zip(0..).filter(|(element, _)| element.instance().is_none());
        let mut rows: [Vec<(i64, u32)>; 2] = [
            (0..model.nodes.len())
                .filter(is_own)
                .map(|row| (model.nodes.id[row].0 as i64, row as u32))
                .collect(),
            elements.map(|(element, row)| (element.id().0 as i64, row)).collect(),
        ];
        rows.iter_mut().for_each(|rows| rows.par_sort());
        let count = records.entries.len();
        let mut choice = Choice {
            cards: self,
            resolved,
            kept: vec![false; records.all().count()],
            waiting: Vec::new(),
            members: BTreeSet::new(),
            detailed: records.members.iter().map(|member| member.own_start).zip(count..).collect(),
            rows,
            nodes: vec![false; model.nodes.len()],
            part: rules.spaces.find("part"),
            scopes,
        };
        let nothing = vec![false; choice.kept.len()];
        if choice.scopes.exist() {
            choice.keep_instances();
            choice.follow(&nothing, false);
        } else {
            let whole = self.choose(selectors, &mut choice)?;
            let settle = |choice: &mut Choice<'_>| {
                while choice.join_parts_and_elements(&whole) || !choice.waiting.is_empty() {
                    choice.follow(&nothing, true);
                }
            };
            settle(&mut choice);
            if choice.keep_what_hangs_on() {
                settle(&mut choice);
            }
        }

        let is_gone = choice.casualties();
        let named: HashSet<SpaceId> = records
            .all()
            .flat_map(|entry| &entry.links)
            .filter(|link| !link.gives_id())
            .map(|link| rules.spaces.outer(link.space))
            .collect();
        let needs_a_user = |entry: &Entry| {
            let is_passive =
                |own: &Link| !rules.spaces[own.space].acts && named.contains(&rules.spaces.outer(own.space));
            entry.identity().is_some_and(is_passive)
                && entry.links.iter().all(|link| !choice.is_structural(link.space))
        };
        let free: Vec<usize> =
            (0..count).filter(|&row| !is_gone[row] && !needs_a_user(records.get(row))).collect();
        free.into_iter().for_each(|row| choice.keep(row));
        choice.follow(&is_gone, false);
        Ok(self.write_extract(&choice, &is_gone))
    }

    /// Keeps what is selected, and gives the places of those records.
    fn choose(&self, selectors: &[&str], choice: &mut Choice<'_>) -> Result<HashSet<usize>, String> {
        let (records, rules, mut whole) =
            (&self.recording.records, &*self.recording.rules, HashSet::default());
        for (text, selector) in selectors.iter().zip(self.selectors(selectors)?) {
            let rows = Vec::from_iter(
                (0..records.entries.len()).filter(|&row| selector.picks(records.get(row), rules)),
            );
            let range = selector.ids().map(|(space, ids)| Link {
                last: Some(*ids.end()),
                ..Link::to(space, Id::Number(*ids.start()))
            });
            let members = range.as_ref().map(|range| choice.members_of(range)).unwrap_or_default();
            if rows.is_empty() && members.is_empty() && self.choose_unwritten_part(&selector, choice) {
                continue;
            } else if rows.is_empty() && members.is_empty() {
                return Err(format!("cannot extract {text}: the deck has no such record"));
            }
            let are_nodes = range.is_some_and(|range| self.recording.mesh().kind_of(range.space) == Some(0));
            for (row, _) in members {
                if are_nodes { choice.keep_node(row) } else { choice.keep_element(ElementIndex::new(row)) }
            }
            for &row in &rows {
                let run = records.get(row);
                let is_inside = |&index: &ElementIndex| {
                    (run.start..=run.end).contains(&choice.resolved.origins.element(index))
                };
                let all = (0..if run.count > 0 { choice.resolved.model.element_count() } else { 0 })
                    .map(ElementIndex::new);
                all.filter(is_inside)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|index| choice.keep_element(index));
                choice.keep(row);
            }
            whole.extend(rows);
        }
        // A selected set of parts brings them whole.
        let lists: Vec<&Link> =
            whole.iter().flat_map(|&row| &records.get(row).links).filter(|link| !link.gives_id()).collect();
        whole.extend(lists.into_iter().flat_map(|link| choice.targets(link)).collect::<Vec<_>>());
        Ok(whole)
    }

    /// Keeps the elements of a part that the model has by a name, though no record defines it. Says whether there is one.
    fn choose_unwritten_part(&self, selector: &Selector, choice: &mut Choice<'_>) -> bool {
        let Selector::Name(space, name, false) = selector else { return false };
        let model = &choice.resolved.model;
        let is_it = |part: &ferule_model::Part| {
            Some(*space) == choice.part
                && part.label.name.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        let parts = Vec::from_iter(model.parts.iter().map(is_it));
        let elements =
            model.elements().enumerate().filter(|(_, own)| own.part().is_some_and(|part| parts[part.row()]));
        elements.map(|(row, _)| choice.keep_element(ElementIndex::new(row))).count() > 0
    }

    fn write_extract(&self, choice: &Choice<'_>, is_gone: &[bool]) -> io::Result<Reworked> {
        let (records, rules, sources) =
            (&self.recording.records, &self.recording.rules, &self.draft().sources);
        let with = |is_kept: bool| {
            let is_plain_run = |entry: &Entry| entry.count > 0 && choice.has_members(entry);
            records
                .entries
                .iter()
                .zip(&choice.kept)
                .filter(move |(entry, kept)| (**kept || is_plain_run(entry)) == is_kept)
                .map(|(entry, _)| entry)
        };
        let mut edits = self.without_members(|start| !choice.members.contains(&start), with(false));
        delete(&mut edits, sources, with(false), with(true));
        let mut notes = Vec::new();
        for entry in with(true) {
            if let Fate::Cut(items) = choice.fate(entry, is_gone) {
                cut(entry, &items, rules, sources, &mut edits);
                notes.push(format!("cut down: {}", entry.describe()));
            }
        }
        // What touches nothing that remains is not worth a word.
        let touches = |entry: &Entry| {
            let reaches = |link: &&Link| {
                choice.is_structural(link.space)
                    || choice.targets(link).iter().any(|&row| {
                        choice
                            .entry(row)
                            .links
                            .iter()
                            .any(|own| !own.gives_id() && choice.is_structural(own.space))
                    })
            };
            let remains = choice.remaining(entry, is_gone);
            let links =
                entry.links.iter().filter(|link| !link.gives_id() && choice.scopes.keeps(entry).is_none());
            links.filter(reaches).any(|link| remains(link) == Some(true))
        };
        let (mut others, kept) =
            (BTreeSet::new(), BTreeSet::from_iter(with(true).map(|entry| &*entry.keyword)));
        let gone: Vec<&Entry> = with(false).collect();
        let touching: Vec<bool> = gone.par_iter().map(|entry| touches(entry)).collect();
        for (entry, touches) in gone.into_iter().zip(touching) {
            match touches {
                true => notes.push(format!(
                    "left behind: {}, which also names what is not extracted",
                    entry.describe()
                )),
                false => others.extend(Some(&*entry.keyword).filter(|keyword| !kept.contains(keyword))),
            }
        }
        notes.extend((!others.is_empty()).then(|| {
            format!("left behind, for what is not extracted: {}", Vec::from_iter(others).join(", "))
        }));
        self.reworked(edits).map(|reworked| Reworked { notes, doubts: self.hidden_ids(|_| true), ..reworked })
    }
}
